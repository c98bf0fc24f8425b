! A station in the celestial frame, and the EOP of that moment. Usage: station SOURCE
program station
    use, intrinsic :: iso_fortran_env, only: int64, real64
    use polhode
    implicit none
    real(real64), parameter :: wettzell_m(3) = [4075580, 931854, 4801568]
    type(polhode_earth) :: earth
    type(polhode_eop_row) :: eop
    character(500) :: source, message
    integer(int64) :: tai_ns
    real(real64) :: m(3, 3)

    call get_command_argument(1, source)
    if (polhode_load(source, earth, message) /= POLHODE_OK) error stop trim(message)
    call check(polhode_to_tai(earth, POLHODE_UTC, polhode_clock_ns(60370, 21600.0_real64), tai_ns))
    call check(polhode_matrix(earth, POLHODE_ITRS, POLHODE_GCRS, tai_ns, m))
    call check(polhode_eop(earth, tai_ns, eop))
    call polhode_close(earth)
    print "(3f12.1)", matmul(m, wettzell_m)
    print "(a, f8.4, a)", "UT1 - UTC is", eop%value%ut1_utc_s, " s"
contains
    subroutine check(status)
        integer, intent(in) :: status
        if (status /= POLHODE_OK) error stop trim(polhode_status_text(status))
    end subroutine
end program
