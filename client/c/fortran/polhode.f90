! polhode for Fortran 2018. Compile this file with your program, and link with -lpolhode.
!
! The functions, types and constants are those of polhode.h, which documents them. The differences are:
!   - An epoch is a scalar or an array, and the result has its shape. Unequal sizes give POLHODE_BAD_ARGUMENT,
!     and leave the result undefined.
!   - A matrix is m(3, 3) or m(3, 3, n), with r_target = matmul(m, r_source). A state is s(6) or s(6, n).
!   - The flags, the derivative, the air and the options of polhode_load are optional arguments, given last.
!   - Text is Fortran's: trailing blanks are ignored.
module polhode
    use, intrinsic :: iso_c_binding
    implicit none
    private

    public :: polhode_load, polhode_close, polhode_get_info, polhode_status_text
    public :: polhode_parse_time, polhode_format_time, polhode_clock_ns, polhode_to_tai, polhode_from_tai
    public :: polhode_matrix, polhode_transform, polhode_eop, polhode_sidereal_time, polhode_observe, polhode_look

    integer(c_int), parameter, public :: &
        POLHODE_OK = 0, POLHODE_BAD_ARGUMENT = 1, POLHODE_BAD_TIME = 2, POLHODE_OUT_OF_RANGE = 3, &
        POLHODE_UNKNOWN_LEAPS = 4, POLHODE_BAD_MESSAGE = 5, POLHODE_BAD_SIGNATURE = 6, POLHODE_UNAVAILABLE = 7, &
        POLHODE_STALE = 8, POLHODE_NO_MEMORY = 9
    integer(c_int), parameter, public :: &
        POLHODE_UTC = 0, POLHODE_TAI = 1, POLHODE_TT = 2, POLHODE_TDB = 3, POLHODE_GPS = 4, POLHODE_UT1 = 5, &
        POLHODE_BDT = 6, POLHODE_GALILEO = 7, POLHODE_GLONASS = 8, POLHODE_TCG = 9, POLHODE_TCB = 10
    integer(c_int), parameter, public :: &
        POLHODE_ITRF93 = 0, POLHODE_ITRS = 1, POLHODE_PEF = 2, POLHODE_TIRS = 3, POLHODE_TOD = 4, &
        POLHODE_TEME = 5, POLHODE_CIRS = 6, POLHODE_TOD76 = 7, POLHODE_MOD76 = 8, POLHODE_FK5 = 9, &
        POLHODE_MOD = 10, POLHODE_EME2000 = 11, POLHODE_DGRS = 12, POLHODE_GCRS = 13
    integer(c_int), parameter, public :: &
        POLHODE_DEFAULT = 0, POLHODE_WITH_HARMONICS = 1, POLHODE_WITHOUT_HARMONICS = 2
    integer(c_int), parameter, public :: &
        POLHODE_FINAL = 0, POLHODE_RAPID = 1, POLHODE_PREDICTED = 2, POLHODE_EXTRAPOLATED = 3, POLHODE_NO_DATA = 4
    integer(c_int), parameter, public :: POLHODE_APPARENT = 0, POLHODE_MEAN = 1, POLHODE_ROTATION_ANGLE = 2

    type, public :: polhode_earth
        type(c_ptr) :: handle = c_null_ptr ! a polhode_earth *, for calls into C
    end type

    type, public :: polhode_info
        character(64) :: id = ""
        real(c_double) :: made_unix_s = 0, next_due_unix_s = 0
        integer(c_int64_t) :: first_tai_ns = 0, last_tai_ns = 0, last_observed_tai_ns = 0, leaps_expire_tai_ns = 0
    end type

    type, bind(c), public :: polhode_parameters
        real(c_double) :: x_arcsec, y_arcsec, ut1_utc_s, ut1_tai_s, lod_s, dx_arcsec, dy_arcsec
    end type

    type, bind(c), public :: polhode_eop_row
        type(polhode_parameters) :: value
        real(c_double) :: tai_utc_s
        type(polhode_parameters) :: sigma
        integer(c_int) :: status
    end type

    type, bind(c), public :: polhode_site
        real(c_double) :: latitude_deg, longitude_deg, height_m
    end type

    type, bind(c), public :: polhode_air
        real(c_double) :: pressure_hpa, temperature_c, relative_humidity, wavelength_um
    end type

    type, bind(c), public :: polhode_pointing
        real(c_double) :: azimuth_deg, elevation_deg, hour_angle_deg, declination_deg
        real(c_double) :: azimuth_rate_deg_s, elevation_rate_deg_s, hour_angle_rate_deg_s, declination_rate_deg_s
    end type

    type, bind(c), public :: polhode_sighting
        real(c_double) :: azimuth_deg, elevation_deg, range_m
        real(c_double) :: azimuth_rate_deg_s, elevation_rate_deg_s, range_rate_m_s
    end type

    type, bind(c) :: c_error
        integer(c_int) :: status
        character(kind=c_char) :: message(508)
    end type

    type, bind(c) :: c_options
        type(c_ptr) :: keys = c_null_ptr, cache = c_null_ptr, ca_file = c_null_ptr
        real(c_double) :: timeout_s = 0, max_age_s = 0
        integer(c_int) :: offline = 0
    end type

    type, bind(c) :: c_info
        character(kind=c_char) :: id(72)
        real(c_double) :: made_unix_s, next_due_unix_s
        integer(c_int64_t) :: first_tai_ns, last_tai_ns, last_observed_tai_ns, leaps_expire_tai_ns
    end type

    abstract interface
        integer(c_int) function conversion(earth, scale, count, given_ns, result_ns) bind(c)
            import
            type(c_ptr), value :: earth, given_ns, result_ns
            integer(c_int), value :: scale
            integer(c_size_t), value :: count
        end function
    end interface
    procedure(conversion), bind(c, name="polhode_to_tai") :: c_to_tai
    procedure(conversion), bind(c, name="polhode_from_tai") :: c_from_tai

    interface
        integer(c_int) function c_load(source, options, earth, why) bind(c, name="polhode_load")
            import
            character(kind=c_char), intent(in) :: source(*)
            type(c_options), intent(in) :: options
            type(c_ptr), intent(out) :: earth
            type(c_error), intent(out) :: why
        end function

        subroutine c_close(earth) bind(c, name="polhode_close")
            import
            type(c_ptr), value :: earth
        end subroutine

        type(c_ptr) function c_get_info(earth) bind(c, name="polhode_get_info")
            import
            type(c_ptr), value :: earth
        end function

        type(c_ptr) function c_status_text(status) bind(c, name="polhode_status_text")
            import
            integer(c_int), value :: status
        end function

        integer(c_int) function c_parse_time(earth, text, tai_ns) bind(c, name="polhode_parse_time")
            import
            type(c_ptr), value :: earth
            character(kind=c_char), intent(in) :: text(*)
            integer(c_int64_t), intent(out) :: tai_ns
        end function

        integer(c_int) function c_format_time(earth, scale, tai_ns, text) bind(c, name="polhode_format_time")
            import
            type(c_ptr), value :: earth
            character(kind=c_char), intent(out) :: text(*)
            integer(c_int), value :: scale
            integer(c_int64_t), value :: tai_ns
        end function

        integer(c_int) function c_matrix(earth, source, target, flags, count, tai_ns, m) &
                bind(c, name="polhode_matrix")
            import
            type(c_ptr), value :: earth, tai_ns, m
            integer(c_int), value :: source, target, flags
            integer(c_size_t), value :: count
        end function

        integer(c_int) function c_matrix_rate(earth, source, target, flags, derivative, count, tai_ns, rate) &
                bind(c, name="polhode_matrix_rate")
            import
            type(c_ptr), value :: earth, tai_ns, rate
            integer(c_int), value :: source, target, flags, derivative
            integer(c_size_t), value :: count
        end function

        integer(c_int) function c_transform(earth, source, target, flags, count, tai_ns, states, transformed) &
                bind(c, name="polhode_transform")
            import
            type(c_ptr), value :: earth, tai_ns, states, transformed
            integer(c_int), value :: source, target, flags
            integer(c_size_t), value :: count
        end function

        integer(c_int) function c_eop(earth, flags, count, tai_ns, rows) bind(c, name="polhode_eop")
            import
            type(c_ptr), value :: earth, tai_ns, rows
            integer(c_int), value :: flags
            integer(c_size_t), value :: count
        end function

        integer(c_int) function c_sidereal_time(earth, kind, flags, count, tai_ns, angle_rad) &
                bind(c, name="polhode_sidereal_time")
            import
            type(c_ptr), value :: earth, tai_ns, angle_rad
            integer(c_int), value :: kind, flags
            integer(c_size_t), value :: count
        end function

        integer(c_int) function c_observe(earth, site, air, ra_deg, dec_deg, flags, count, tai_ns, seen) &
                bind(c, name="polhode_observe")
            import
            type(c_ptr), value :: earth, tai_ns, seen
            type(polhode_site), intent(in) :: site
            type(polhode_air), intent(in), optional :: air
            real(c_double), value :: ra_deg, dec_deg
            integer(c_int), value :: flags
            integer(c_size_t), value :: count
        end function

        integer(c_int) function c_look(earth, site, air, source, flags, count, tai_ns, states, seen) &
                bind(c, name="polhode_look")
            import
            type(c_ptr), value :: earth, tai_ns, states, seen
            type(polhode_site), intent(in) :: site
            type(polhode_air), intent(in), optional :: air
            integer(c_int), value :: source, flags
            integer(c_size_t), value :: count
        end function
    end interface

contains

    ! `message` explains a failure. After a success it is blank, or holds a warning.
    integer function polhode_load(source, earth, message, keys, cache, ca_file, timeout_s, max_age_s, offline)
        character(*), intent(in) :: source
        type(polhode_earth), intent(out) :: earth
        character(*), intent(out), optional :: message
        character(*), intent(in), optional :: keys, cache, ca_file
        real(c_double), intent(in), optional :: timeout_s, max_age_s
        logical, intent(in), optional :: offline
        character(:, kind=c_char), allocatable, target :: c_keys, c_cache, c_ca_file
        type(c_options) :: options
        type(c_error) :: why

        if (present(keys)) call to_c(keys, c_keys, options%keys)
        if (present(cache)) call to_c(cache, c_cache, options%cache)
        if (present(ca_file)) call to_c(ca_file, c_ca_file, options%ca_file)
        if (present(timeout_s)) options%timeout_s = timeout_s
        if (present(max_age_s)) options%max_age_s = max_age_s
        if (present(offline)) options%offline = merge(1, 0, offline)
        polhode_load = c_load(trim(source) // c_null_char, options, earth%handle, why)
        if (present(message)) call from_c(why%message, message)
    end function

    subroutine polhode_close(earth)
        type(polhode_earth), intent(inout) :: earth
        call c_close(earth%handle)
        earth%handle = c_null_ptr
    end subroutine

    type(polhode_info) function polhode_get_info(earth) result(info)
        type(polhode_earth), intent(in) :: earth
        type(c_info), pointer :: own
        info = polhode_info()
        if (.not. c_associated(earth%handle)) return
        call c_f_pointer(c_get_info(earth%handle), own)
        info = polhode_info("", own%made_unix_s, own%next_due_unix_s, own%first_tai_ns, own%last_tai_ns, &
                            own%last_observed_tai_ns, own%leaps_expire_tai_ns)
        call from_c(own%id, info%id)
    end function

    character(100) function polhode_status_text(status) result(text)
        integer, intent(in) :: status
        character(kind=c_char), pointer :: letters(:)
        call c_f_pointer(c_status_text(status), letters, [len(text)])
        call from_c(letters, text)
    end function

    integer function polhode_parse_time(earth, text, tai_ns)
        type(polhode_earth), intent(in) :: earth
        character(*), intent(in) :: text
        integer(c_int64_t), intent(out) :: tai_ns
        polhode_parse_time = c_parse_time(earth%handle, trim(text) // c_null_char, tai_ns)
    end function

    ! The text takes up to 29 characters.
    integer function polhode_format_time(earth, scale, tai_ns, text)
        type(polhode_earth), intent(in) :: earth
        integer, intent(in) :: scale
        integer(c_int64_t), intent(in) :: tai_ns
        character(*), intent(out) :: text
        character(40, kind=c_char) :: buffer
        polhode_format_time = c_format_time(earth%handle, scale, tai_ns, buffer)
        call from_c(buffer, text)
        if (index(buffer, c_null_char) > len(text) + 1) polhode_format_time = POLHODE_BAD_ARGUMENT
    end function

    ! The clock reading, for polhode_to_tai, of a Modified Julian Date and the seconds since its midnight.
    elemental integer(c_int64_t) function polhode_clock_ns(mjd, seconds)
        integer, intent(in) :: mjd
        real(c_double), intent(in) :: seconds
        integer(c_int64_t), parameter :: MJD_1970 = 40587, DAY_NS = 86400000000000_c_int64_t
        polhode_clock_ns = (mjd - MJD_1970) * DAY_NS + nint(seconds * 1e9_c_double, c_int64_t)
    end function

    integer function polhode_to_tai(earth, scale, clock_ns, tai_ns) result(status)
        type(polhode_earth), intent(in) :: earth
        integer, intent(in) :: scale
        integer(c_int64_t), intent(in), contiguous, target :: clock_ns(..)
        integer(c_int64_t), intent(out), contiguous, target :: tai_ns(..)
        status = POLHODE_BAD_ARGUMENT
        if (size(tai_ns) == size(clock_ns)) &
            status = c_to_tai(earth%handle, scale, size(tai_ns, kind=c_size_t), c_loc(clock_ns), c_loc(tai_ns))
    end function

    integer function polhode_from_tai(earth, scale, tai_ns, clock_ns) result(status)
        type(polhode_earth), intent(in) :: earth
        integer, intent(in) :: scale
        integer(c_int64_t), intent(in), contiguous, target :: tai_ns(..)
        integer(c_int64_t), intent(out), contiguous, target :: clock_ns(..)
        status = POLHODE_BAD_ARGUMENT
        if (size(tai_ns) == size(clock_ns)) &
            status = c_from_tai(earth%handle, scale, size(tai_ns, kind=c_size_t), c_loc(tai_ns), c_loc(clock_ns))
    end function

    ! `derivative` is 0 for the matrix, or 1 or 2 for its rates.
    integer function polhode_matrix(earth, source, target, tai_ns, m, flags, derivative) result(status)
        type(polhode_earth), intent(in) :: earth
        integer, intent(in) :: source, target
        integer(c_int64_t), intent(in), contiguous, target :: tai_ns(..)
        real(c_double), intent(out), contiguous, target :: m(..)
        integer, intent(in), optional :: flags, derivative
        real(c_double), pointer :: each(:, :, :)
        real(c_double) :: by_rows(3, 3)
        integer(c_size_t) :: count, i

        count = size(tai_ns, kind=c_size_t)
        status = POLHODE_BAD_ARGUMENT
        if (.not. holds(m, 3, 9, tai_ns)) return
        if (or_zero(derivative) == 0) then
            status = c_matrix(earth%handle, source, target, or_zero(flags), count, c_loc(tai_ns), c_loc(m))
        else
            status = c_matrix_rate(earth%handle, source, target, or_zero(flags), derivative, count, &
                                   c_loc(tai_ns), c_loc(m))
        end if
        call c_f_pointer(c_loc(m), each, [3_c_size_t, 3_c_size_t, count])
        do i = 1, count
            by_rows = each(:, :, i)
            each(:, :, i) = transpose(by_rows)
        end do
    end function

    integer function polhode_transform(earth, source, target, tai_ns, states, transformed, flags) result(status)
        type(polhode_earth), intent(in) :: earth
        integer, intent(in) :: source, target
        integer(c_int64_t), intent(in), contiguous, target :: tai_ns(..)
        real(c_double), intent(in), contiguous, target :: states(..)
        real(c_double), intent(out), contiguous, target :: transformed(..)
        integer, intent(in), optional :: flags
        status = POLHODE_BAD_ARGUMENT
        if (holds(states, 6, 6, tai_ns) .and. holds(transformed, 6, 6, tai_ns)) &
            status = c_transform(earth%handle, source, target, or_zero(flags), size(tai_ns, kind=c_size_t), &
                                 c_loc(tai_ns), c_loc(states), c_loc(transformed))
    end function

    integer function polhode_eop(earth, tai_ns, rows, flags) result(status)
        type(polhode_earth), intent(in) :: earth
        integer(c_int64_t), intent(in), contiguous, target :: tai_ns(..)
        type(polhode_eop_row), intent(out), contiguous, target :: rows(..)
        integer, intent(in), optional :: flags
        status = POLHODE_BAD_ARGUMENT
        if (size(rows) == size(tai_ns)) &
            status = c_eop(earth%handle, or_zero(flags), size(tai_ns, kind=c_size_t), c_loc(tai_ns), c_loc(rows))
    end function

    integer function polhode_sidereal_time(earth, kind, tai_ns, angle_rad, flags) result(status)
        type(polhode_earth), intent(in) :: earth
        integer, intent(in) :: kind
        integer(c_int64_t), intent(in), contiguous, target :: tai_ns(..)
        real(c_double), intent(out), contiguous, target :: angle_rad(..)
        integer, intent(in), optional :: flags
        status = POLHODE_BAD_ARGUMENT
        if (size(angle_rad) == size(tai_ns)) &
            status = c_sidereal_time(earth%handle, kind, or_zero(flags), size(tai_ns, kind=c_size_t), &
                                     c_loc(tai_ns), c_loc(angle_rad))
    end function

    integer function polhode_observe(earth, site, ra_deg, dec_deg, tai_ns, seen, air, flags) result(status)
        type(polhode_earth), intent(in) :: earth
        type(polhode_site), intent(in) :: site
        real(c_double), intent(in) :: ra_deg, dec_deg
        integer(c_int64_t), intent(in), contiguous, target :: tai_ns(..)
        type(polhode_pointing), intent(out), contiguous, target :: seen(..)
        type(polhode_air), intent(in), optional :: air
        integer, intent(in), optional :: flags
        status = POLHODE_BAD_ARGUMENT
        if (size(seen) == size(tai_ns)) &
            status = c_observe(earth%handle, site, air, ra_deg, dec_deg, or_zero(flags), &
                               size(tai_ns, kind=c_size_t), c_loc(tai_ns), c_loc(seen))
    end function

    integer function polhode_look(earth, site, source, tai_ns, states, seen, air, flags) result(status)
        type(polhode_earth), intent(in) :: earth
        type(polhode_site), intent(in) :: site
        integer, intent(in) :: source
        integer(c_int64_t), intent(in), contiguous, target :: tai_ns(..)
        real(c_double), intent(in), contiguous, target :: states(..)
        type(polhode_sighting), intent(out), contiguous, target :: seen(..)
        type(polhode_air), intent(in), optional :: air
        integer, intent(in), optional :: flags
        status = POLHODE_BAD_ARGUMENT
        if (holds(states, 6, 6, tai_ns) .and. size(seen) == size(tai_ns)) &
            status = c_look(earth%handle, site, air, source, or_zero(flags), size(tai_ns, kind=c_size_t), &
                            c_loc(tai_ns), c_loc(states), c_loc(seen))
    end function

    ! Whether an array has `each` numbers an epoch, and `rows` on its first axis: (n, 6) would be misread.
    pure logical function holds(array, rows, each, tai_ns)
        real(c_double), intent(in) :: array(..)
        integer, intent(in) :: rows, each
        integer(c_int64_t), intent(in) :: tai_ns(..)
        holds = size(array, kind=c_size_t) == each * size(tai_ns, kind=c_size_t)
        if (holds) holds = size(array, 1) == rows
    end function

    pure integer function or_zero(number)
        integer, intent(in), optional :: number
        or_zero = 0
        if (present(number)) or_zero = number
    end function

    ! `address` is good for as long as `copy` is.
    subroutine to_c(text, copy, address)
        character(*), intent(in) :: text
        character(:, kind=c_char), allocatable, target, intent(out) :: copy
        type(c_ptr), intent(out) :: address
        copy = trim(text) // c_null_char
        address = c_loc(copy)
    end subroutine

    subroutine from_c(letters, text)
        character(kind=c_char), intent(in) :: letters(*)
        character(*), intent(out) :: text
        integer :: i
        text = ""
        do i = 1, len(text)
            if (letters(i) == c_null_char) exit
            text(i:i) = letters(i)
        end do
    end subroutine
end module
