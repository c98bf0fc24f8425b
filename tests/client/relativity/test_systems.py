import erfa
import numpy as np
import pytest

import polhode
from polhode import relativity
from polhode.relativity import JulianDate
from support.solar_system import YEAR, bodies, clock_rate, integral, tt

PAPERS_L_C = 1.480826855667e-8
DAYS = np.linspace(-20 * YEAR, 20 * YEAR, 301)


def printed(t, first, derivative=0):
    """A vector from three successive tables, in metres."""
    return np.stack([relativity.table(t, first + i, derivative) for i in range(3)], axis=-1) * erfa.DAU


def test_time_function_is_the_integral_of_equation_16_from_1977():
    days = 2443144.5003725 - erfa.DJ00 + np.arange(0, 20 * YEAR, 3.0)
    # Twenty years of the c^-4 terms, which (16) leaves out, are 70 ns.
    assert np.abs(relativity.time_function(tt(days)) - integral(clock_rate, days) * 86400).max() < 3e-7
    assert abs(relativity.time_function(tt(days[0]))) < 2e-8


def test_time_function_is_tcb_minus_tcg():
    tdb = erfa.tttdb(erfa.DJ00, DAYS, erfa.dtdb(erfa.DJ00, DAYS, 0, 0, 0, 0))
    expected = (erfa.tdbtcb(*tdb)[1] - erfa.tttcg(erfa.DJ00, DAYS)[1]) * 86400
    assert relativity.time_function(tt(DAYS)) == pytest.approx(expected, abs=3e-7)


def test_rate_of_the_time_function_agrees_with_its_series():
    slope = (relativity.time_function(tt(DAYS + 0.125)) - relativity.time_function(tt(DAYS - 0.125))) / 21600
    assert relativity.time_function(tt(DAYS), derivative=1) == pytest.approx(slope, abs=5e-15)


def test_tdb_minus_tt_is_the_periodic_part_of_equation_21():
    linear = PAPERS_L_C * (DAYS + erfa.DJ00 - 2443144.5003725) * 86400 + 65.5e-6
    assert relativity.tdb_minus_tt(tt(DAYS)) == pytest.approx(
        relativity.time_function(tt(DAYS)) - linear, abs=1e-6
    )


def test_scale_factors_give_the_papers_l_c_and_the_iers_masses():
    assert relativity.scale_factor("tdb", "tt") - 1 == pytest.approx(PAPERS_L_C, abs=5e-16)
    assert 3.986004418e14 * relativity.scale_factor("tcg", "tt") == pytest.approx(3.986004415e14, rel=1e-10)
    assert 1.32712442099e20 * relativity.scale_factor("TCB", "TDB") == pytest.approx(
        1.32712440041e20, rel=1e-11
    )


@pytest.mark.parametrize(("option", "powers"), [(1, [0, 1, 0, 1]), (2, [1 / 3, 2 / 3, -1 / 3, 0])])
def test_astronomical_units_follow_equations_28_to_31(option, powers):
    expected = (1 - 1.550519768e-8) ** np.array(powers)
    assert relativity.astronomical_unit_factors(option) == pytest.approx(expected, abs=1e-15, rel=0)


@pytest.mark.parametrize(("first", "bound_km"), [(21, 75_000), (24, 16_000), (30, 10_000), (36, 4_200)])
def test_printed_positions_are_rough_ephemerides(first, bound_km):
    heliocentric, barycentric = (state["p"] for state in erfa.epv00(erfa.DJ00, DAYS))
    to_ecliptic = relativity.frame_matrix(tt(0), "brs", "brsc").T
    expected = {
        21: barycentric,
        24: (barycentric - heliocentric) @ to_ecliptic,
        30: -heliocentric @ to_ecliptic,
        36: erfa.moon98(erfa.DJ00, DAYS)["p"] @ to_ecliptic,
    }
    assert erfa.pm(printed(tt(DAYS), first) - expected[first] * erfa.DAU).max() < bound_km * 1e3


@pytest.mark.parametrize(("x", "z", "bound_m"), [(24, 27, 3), (36, 39, 0.5)])
def test_equation_22_links_the_printed_positions(x, z, bound_m):
    in_tt, in_tdb = printed(tt(DAYS), z), printed(JulianDate(erfa.DJ00, DAYS, scale="tdb"), x)
    assert erfa.pm(in_tt - in_tdb * relativity.scale_factor("tdb", "tt")).max() < bound_m


@pytest.mark.parametrize(("x", "w", "frame", "bound_m"), [(30, 33, "dgrsc", 100), (36, 42, "kgrsc", 2.5)])
def test_equation_18_links_the_printed_positions(x, w, frame, bound_m):
    """The Sun's last printed digit is 150 m and the Moon's 1.5 m. The Moon's printed terms stop above
    the geodesic precession, and above the 1.8 m that it moves in TDB - TT."""
    t = tt(DAYS)
    to_icrs = relativity.frame_matrix(tt(0), "brsc", "brs").T
    found = relativity.geocentric_position(t, printed(t, x) @ to_icrs, printed(t, x, 1) @ to_icrs, frame)
    assert erfa.pm(found - printed(t, w)).max() < bound_m


def test_a_station_moves_as_in_the_iers_conventions():
    """Conventions (2010), equation 11.19: r_TDB = r_TT (1 - U / c^2 - L_C) - (V . r_TT) V / (2 c^2)."""
    station = np.array([4e6, -3e6, 3.9e6])
    velocity, others = bodies(DAYS)
    beta, potential = velocity / erfa.DC, others[0][0] / erfa.pm(others[0][1]) / erfa.DC**2
    expected = np.outer(1 - potential - 1.48082686741e-8, station) - erfa.sxp(beta @ station / 2, beta)
    assert np.abs(relativity.barycentric_position(tt(DAYS), station, [0, 0, 0]) - expected).max() < 5e-5


def test_a_moving_body_follows_the_lorentz_transformation():
    """Its velocity matters only through simultaneity: the Earth's frame sees it V . r / c^2 later."""
    r, v, t = np.array([3e8, 2e8, 1e8]), np.array([-500.0, 800.0, 300.0]), tt(DAYS[:20])
    later_s = bodies(DAYS[:20])[0] / erfa.DC @ r / erfa.CMPS
    shift = relativity.geocentric_position(t, r, v) - relativity.geocentric_position(t, r, 0 * v)
    assert shift == pytest.approx(np.outer(later_s, v), abs=2e-7)


@pytest.mark.parametrize("frame", ["gcrs", "kgrsq", "dgrs", "dgrsc"])
def test_positions_go_there_and_back(frame):
    t, r, v = tt(DAYS[::30]), np.array([3e8, 2e8, 1e8]), np.array([-500.0, 800.0, 300.0])
    there = relativity.geocentric_position(t, r, v, frame)
    back = relativity.barycentric_position(t, there, relativity.frame_matrix(t, "gcrs", frame) @ v, frame)
    assert np.abs(back - r).max() < 1e-6


def test_one_instant_gives_one_answer_however_it_is_written():
    tt_days = 7305 + 69.184 / 86400
    tdb_days = tt_days + erfa.dtdb(erfa.DJ00, tt_days, 0, 0, 0, 0) / 86400
    forms = [
        "2020-01-01T12:00:00",
        np.datetime64("2020-01-01T12"),
        polhode.Time("2020-01-01T12:00:37", scale="tai"),
        JulianDate(erfa.DJ00, tdb_days, scale="tdb"),
    ]
    for first in (21, 30):  # one in TT, one in TDB; the Earth moves 3 cm in a microsecond
        for t in forms:
            assert np.abs(printed(t, first) - printed(tt(tt_days), first)).max() < 0.03
