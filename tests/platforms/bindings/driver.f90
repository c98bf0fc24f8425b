! Answers requests with the Fortran module, as driver.c does with the C library.
program driver
    use, intrinsic :: iso_fortran_env, only: int64, real64, output_unit
    use polhode
    implicit none
    character(14), parameter :: names(*) = [character(14) :: "itrf93", "itrs", "pef", "tirs", "tod", "teme", "cirs", &
        "tod76", "mod76", "fk5", "mod", "eme2000", "dgrs", "gcrs", "utc", "tai", "tt", "tdb", "gps", "ut1", "bdt", &
        "galileo", "glonass", "tcg", "tcb", "apparent", "mean", "rotation angle"]
    integer, parameter :: constants(0:size(names)) = [-1, POLHODE_ITRF93, POLHODE_ITRS, POLHODE_PEF, POLHODE_TIRS, &
        POLHODE_TOD, POLHODE_TEME, POLHODE_CIRS, POLHODE_TOD76, POLHODE_MOD76, POLHODE_FK5, POLHODE_MOD, &
        POLHODE_EME2000, POLHODE_DGRS, POLHODE_GCRS, POLHODE_UTC, POLHODE_TAI, POLHODE_TT, POLHODE_TDB, POLHODE_GPS, &
        POLHODE_UT1, POLHODE_BDT, POLHODE_GALILEO, POLHODE_GLONASS, POLHODE_TCG, POLHODE_TCB, POLHODE_APPARENT, &
        POLHODE_MEAN, POLHODE_ROTATION_ANGLE]
    type(polhode_earth) :: earth
    character(1000) :: request, texts(4)
    real(real64) :: numbers(14)
    integer :: ended

    do
        read (*, *, iostat=ended) request, texts, numbers
        if (ended /= 0) exit
        if (request == "load") then
            call load
        else
            call answer
        end if
        flush (output_unit)
    end do
    call polhode_close(earth)
contains
    integer function named(text)
        integer, intent(in) :: text
        named = constants(findloc(names == texts(text), .true., 1))
    end function

    subroutine load
        character(:), allocatable :: keys, cache ! absent as arguments while they are not allocated
        character(600) :: message
        type(polhode_info) :: info
        integer :: status
        if (texts(2) /= "-") keys = texts(2)
        if (texts(3) /= "-") cache = texts(3)
        call polhode_close(earth)
        status = polhode_load(texts(1), earth, message, keys, cache, timeout_s=numbers(1), max_age_s=numbers(2), &
                              offline=numbers(3) > 0)
        info = polhode_get_info(earth)
        if (status /= POLHODE_OK) info%id = "-"
        print "(i0, 2(1x, a))", status, trim(info%id), trim(message)
    end subroutine

    subroutine answer
        integer(int64) :: tai_ns
        character(30) :: text
        real(real64), allocatable :: found(:)
        integer :: status, later
        status = polhode_parse_time(earth, texts(1), tai_ns)
        if (status /= POLHODE_OK .and. status /= POLHODE_UNKNOWN_LEAPS) then
            print "(i0)", status
        else if (request == "time") then
            later = polhode_format_time(earth, named(2), tai_ns, text)
            print "(i0, 1x, i0, 1x, a)", merge(status, later, later == POLHODE_OK), tai_ns, trim(text)
        else
            later = compute(tai_ns, found)
            print "(i0, *(1x, z16.16))", merge(status, later, later == POLHODE_OK), transfer(found, [0_int64])
        end if
    end subroutine

    ! Matrices and states go by way of arrays of two epochs, and the rest by way of scalars.
    integer function compute(tai_ns, found) result(status)
        integer(int64), intent(in) :: tai_ns
        real(real64), allocatable, intent(out) :: found(:)
        real(real64) :: m(3, 3, 2), states(6, 2), angle_rad
        type(polhode_site) :: site
        type(polhode_air), allocatable :: air
        type(polhode_eop_row) :: eop
        type(polhode_pointing) :: star
        type(polhode_sighting) :: body
        integer :: flags

        flags = nint(numbers(1))
        site = polhode_site(numbers(2), numbers(3), numbers(4))
        if (numbers(5) > 0) air = polhode_air(numbers(5), numbers(6), numbers(7), numbers(8))
        select case (request)
        case ("matrix")
            status = polhode_matrix(earth, named(2), named(3), [tai_ns, tai_ns], m, flags, nint(numbers(2)))
            found = [m(1, :, 2), m(2, :, 2), m(3, :, 2)]
        case ("transform")
            status = polhode_transform(earth, named(2), named(3), [tai_ns, tai_ns], spread(numbers(2:7), 2, 2), &
                                       states, flags)
            found = states(:, 2)
        case ("sidereal_time")
            status = polhode_sidereal_time(earth, named(2), tai_ns, angle_rad, flags)
            found = [angle_rad]
        case ("observe")
            status = polhode_observe(earth, site, numbers(9), numbers(10), tai_ns, star, air, flags)
            found = transfer(star, numbers)
        case ("look")
            status = polhode_look(earth, site, named(2), tai_ns, numbers(9:14), body, air, flags)
            found = transfer(body, numbers)
        case default
            status = polhode_eop(earth, tai_ns, eop, flags)
            found = [transfer(eop%value, numbers), eop%tai_utc_s, transfer(eop%sigma, numbers), &
                     real(eop%status, real64)]
        end select
    end function
end program
