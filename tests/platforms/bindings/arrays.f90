! What the Fortran module adds to the C library: shapes, clock readings and the message's facts.
! Usage: arrays fixtures/conformance/recent.polhode
program arrays
    use, intrinsic :: iso_fortran_env, only: int64, real64
    use polhode
    implicit none
    type(polhode_earth) :: earth
    type(polhode_info) :: info
    type(polhode_eop_row) :: rows(2)
    character(1000) :: path
    character(10) :: short
    integer(int64) :: utc_ns(3), tai_ns(3), again_ns(3), parsed_ns
    real(real64) :: m(3, 3, 3), one(3, 3), states(6, 3), wrong_way(3, 6), angles(3), angle

    call get_command_argument(1, path)
    call expect(polhode_load(path, earth) == POLHODE_OK, "load")
    info = polhode_get_info(earth)
    call expect(nint(info%next_due_unix_s - info%made_unix_s) == 3600, "the dates of the message")
    call expect(info%last_tai_ns == polhode_clock_ns(60400, 37.0_real64), "the span")
    call expect(info%leaps_expire_tai_ns == polhode_clock_ns(60394, 37.0_real64), "the expiry")

    utc_ns = polhode_clock_ns([60370, 60371, 60372], 0.25_real64)
    call expect(polhode_to_tai(earth, POLHODE_UTC, utc_ns, tai_ns) == POLHODE_OK, "to_tai")
    call expect(polhode_parse_time(earth, "2024-03-01T00:00:00.25   ", parsed_ns) == POLHODE_OK, "parse_time")
    call expect(parsed_ns == tai_ns(1), "a date as text and as an MJD")
    call expect(polhode_from_tai(earth, POLHODE_UTC, tai_ns, again_ns) == POLHODE_OK, "from_tai")
    call expect(all(again_ns == utc_ns), "the round trip")

    call expect(polhode_matrix(earth, POLHODE_ITRS, POLHODE_GCRS, tai_ns, m) == POLHODE_OK, "matrices")
    call expect(polhode_matrix(earth, POLHODE_ITRS, POLHODE_GCRS, tai_ns(3), one) == POLHODE_OK, "one matrix")
    call expect(all(transfer(one, tai_ns) == transfer(m(:, :, 3), tai_ns)), "a scalar as in an array")
    call expect(polhode_sidereal_time(earth, POLHODE_MEAN, tai_ns(1:3:2), angles(1:3:2)) == POLHODE_OK, "sections")
    call expect(polhode_sidereal_time(earth, POLHODE_MEAN, tai_ns(3), angle) == POLHODE_OK, "one angle")
    call expect(transfer(angle, parsed_ns) == transfer(angles(3), parsed_ns), "a scalar as in a section")

    wrong_way = 1
    call expect(polhode_matrix(earth, POLHODE_ITRS, POLHODE_GCRS, tai_ns, one) == POLHODE_BAD_ARGUMENT, "too few")
    call expect(polhode_eop(earth, tai_ns, rows) == POLHODE_BAD_ARGUMENT, "too few rows")
    call expect(polhode_transform(earth, POLHODE_ITRS, POLHODE_GCRS, tai_ns, wrong_way, states) == &
                POLHODE_BAD_ARGUMENT, "states as (n, 6)")
    call expect(polhode_format_time(earth, POLHODE_UTC, parsed_ns, short) == POLHODE_BAD_ARGUMENT, "cut text")
    call polhode_close(earth)
    call expect(polhode_eop(earth, tai_ns(1:2), rows) == POLHODE_BAD_ARGUMENT, "a closed Earth")
    call expect(index(polhode_status_text(POLHODE_OUT_OF_RANGE), "outside") > 0, "status_text")
contains
    subroutine expect(holds, what)
        logical, intent(in) :: holds
        character(*), intent(in) :: what
        if (.not. holds) error stop what
    end subroutine
end program
