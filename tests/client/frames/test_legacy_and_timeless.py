"""The IAU 1976/1980 frames, other names, and the rotations that need no data."""

import erfa
import numpy as np
import pytest
from numpy.testing import assert_allclose

import polhode
from polhode import Time
from support import reference
from support.messages import steady_earth
from support.reference import angle_nrad, random_times

# From the first day that a Time can hold to its last.
ALL_TIME = Time.from_mjd([-54376, *random_times(30, -54376, 146507).mjd, 146506.999], scale="tt")


def equation_of_equinoxes_1994(*date):
    return erfa.rz(erfa.eqeq94(*date), np.eye(3))


WITHOUT_DATA = {
    ("gcrs", "eme2000"): lambda *date: erfa.bp06(*date)[0],
    ("gcrs", "mod"): erfa.pmat06,
    ("eme2000", "mod"): lambda *date: erfa.bp06(*date)[1],
    ("fk5", "mod76"): erfa.pmat76,
    ("mod76", "tod76"): erfa.nutm80,
    ("fk5", "tod76"): erfa.pnm80,
    ("tod76", "teme"): equation_of_equinoxes_1994,
    ("fk5", "teme"): lambda *date: equation_of_equinoxes_1994(*date) @ erfa.pnm80(*date),
    ("tirs", "pef"): lambda *date: erfa.rz(erfa.sp00(*date), np.eye(3)),
    ("itrs", "ecef"): lambda *date: np.eye(3),
}


@pytest.mark.parametrize("pair", WITHOUT_DATA)
def test_theory_alone_holds_at_any_epoch(each_kernel, pair):
    expected = WITHOUT_DATA[pair](ALL_TIME.jd1, ALL_TIME.jd2)
    assert angle_nrad(each_kernel.matrix(ALL_TIME, *pair), expected).max() < 0.005


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("scale", ["utc", "ut1", "glonass", "tdb", "tcb"])
def test_on_any_scale_and_without_a_warning(scale):
    earth, t = steady_earth(59000, 0, 0, -37.2), Time.from_mjd(ALL_TIME.mjd, scale=scale)
    matrices = earth.matrix(t, "gcrs", "mod")
    # Precession turns by 0.008 nrad a second, and only GLONASS time is further than two minutes from TT.
    expected = erfa.pmat06(t.jd1, t.jd2 - (scale == "glonass") / 8)
    assert angle_nrad(matrices, expected).max() < 1.2
    assert (matrices == [earth.matrix(one, "gcrs", "mod") for one in t]).all()


def test_every_method_follows(earth):
    assert_allclose(
        earth.rotator("1950-01-01", "gcrs", "mod")(0), earth.matrix("1950-01-01", "gcrs", "mod"), atol=0
    )
    moved = earth.transform("2030-01-01", [0, 0, 1], None, "gcrs", "eme2000")
    assert_allclose(
        moved[:2] / erfa.DMAS2R, [16.617, 6.819], atol=0.001
    )  # the frame bias, IERS equation 5.21
    date = ALL_TIME.jd1, ALL_TIME.jd2
    assert_allclose(earth.equation_of_equinoxes(ALL_TIME), erfa.ee06a(*date), rtol=0, atol=1e-9)


@pytest.mark.parametrize("pair", [("itrs", "pef"), ("cirs", "gcrs"), ("teme", "eme2000"), ("fk5", "gcrs")])
def test_the_others_still_need_data(earth, pair):
    with pytest.raises(polhode.OutOfRangeError, match="extrapolate=True"):
        earth.matrix("1950-01-01 TT", *pair)


def test_the_chain_from_the_ground_equals_erfa(each_kernel):
    t = random_times(40)
    eop, date = each_kernel.eop(t), (t.jd1, t.jd2)
    sidereal = erfa.gmst82(*reference.ut1_date(t, eop)) + erfa.eqeq94(*date)
    polar = erfa.pom00(eop.x_arcsec * erfa.DAS2R, eop.y_arcsec * erfa.DAS2R, 0.0)
    expected = erfa.c2teqx(erfa.pnm80(*date), sidereal, polar)
    assert angle_nrad(each_kernel.matrix(t, "fk5", "itrs", harmonics=False), expected).max() < 0.005


def test_a_state_of_sgp4(each_kernel):
    t, teme_km = "2000-06-30T18:50:19.733568", [-9060.47373569, 4658.70952502, 813.68673153]
    fk5_km = [-9059.941469, 4659.697224, 813.957753]  # by ERFA's routines of 1976 and 1980
    assert np.linalg.norm(each_kernel.transform(t, teme_km, source="teme", target="fk5") - fk5_km) < 0.0002
    apart_km = np.linalg.norm(each_kernel.transform(t, teme_km, source="teme", target="eme2000") - fk5_km)
    assert apart_km == pytest.approx(0.0009, abs=0.0001)


@pytest.mark.parametrize(
    ("year", "expected_mas"), [(2015, (-3.36, -4.33, 0.75)), (1915, (7.64, 14.67, -6.25))]
)
def test_itrf93_is_turned_as_the_iers_says(each_kernel, year, expected_mas):
    matrix = each_kernel.matrix(Time.from_jd(*erfa.epj2jd(year), scale="tt"), "itrs", "itrf93")
    assert_allclose(matrix[[2, 0, 1], [1, 2, 0]] / erfa.DMAS2R, expected_mas, rtol=0, atol=1e-5)


def test_other_names(earth):
    assert (earth.matrix("2020-01-01", "ECEF", "icrf") == earth.matrix("2020-01-01")).all()
    with pytest.raises(polhode.ArgumentError, match=r"target='ECI' could mean.*gcrs.*eme2000.*fk5.*teme"):
        earth.matrix("2020-01-01", "ecef", "ECI")


def test_the_arithmetic_holds_back_to_1710(each_kernel):
    earth, t = polhode.Earth(each_kernel._loaded, extrapolate=True), random_times(40, -54376, 37665)
    assert angle_nrad(earth.matrix(t, harmonics=False), reference.itrs_to_gcrs(t, earth.eop(t))).max() < 0.005
    assert np.isfinite(earth.matrix("1710-01-01")).all()
    assert earth.sidereal_time("1901-01-01 UT1") == pytest.approx(1.7444397, abs=1e-7)
