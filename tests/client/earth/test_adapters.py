"""The adapters, in the real astropy, Skyfield and pandas."""

import sys

import numpy as np
import pandas as pd
import pytest
from astropy import units as u
from astropy.coordinates import GCRS, ITRS, CartesianRepresentation
from astropy.time import Time as AstropyTime
from astropy.utils import iers
from numpy.testing import assert_allclose, assert_array_equal
from skyfield.framelib import itrs

import polhode
from polhode import Time
from support.eop_files import C04, FINALS, c04_text, content

MAS_RAD = np.radians(1 / 3.6e6)
DAYS = np.arange(41_317.0, 60_000)
NOONS = np.arange(57_000.5, 60_000, 7)
LEAP = ["2016-12-31T23:59:59.5", "2016-12-31T23:59:60.5", "2017-01-01T00:00:00.5"]


@pytest.fixture(autouse=True)
def _no_downloads():
    with iers.conf.set_temp("auto_download", False), iers.conf.set_temp("auto_max_age", None):
        yield


def test_astropy_gives_our_values_at_midnight(earth):
    table, ours = earth.to_astropy(), earth.eop(Time.from_mjd(DAYS))
    times = AstropyTime(DAYS, format="mjd")
    with iers.earth_orientation_table.set(table):
        assert_allclose(times.delta_ut1_utc, ours.ut1_utc_s, rtol=0, atol=1e-12)
    theirs = u.Quantity([*table.pm_xy(times), *table.dcip_xy(times)]).to_value(u.arcsec)
    assert_allclose(
        theirs, [ours.x_arcsec, ours.y_arcsec, ours.dx_arcsec, ours.dy_arcsec], rtol=0, atol=1e-12
    )


def test_astropy_knows_the_status_and_the_end(earth):
    table, last_final, last = earth.to_astropy(), content(C04).mjd_utc[-1], content(FINALS).mjd_utc[-1]
    _, status = table.ut1_utc(2_400_000.5, np.array([50_000, last_final + 2, last - 9]), return_status=True)
    assert status.tolist() == [iers.FROM_IERS_B, iers.FROM_IERS_A, iers.FROM_IERS_A_PREDICTION]
    with pytest.raises(iers.IERSRangeError):
        table.ut1_utc(2_400_000.5, last + 1)


def test_astropy_uses_the_table_and_not_its_own(tmp_path):
    path = tmp_path / "edited"
    path.write_text(
        c04_text(57_750, 57_760).replace("0.080549", "0.090549").replace("0.5912870", "0.6012870")
    )
    with pytest.warns(polhode.PolhodeWarning, match="out of line"):
        earth, time = polhode.load(path), AstropyTime("2017-01-01")
    with iers.earth_orientation_table.set(earth.to_astropy()):
        axes = ITRS(CartesianRepresentation(np.eye(3) * u.km), obstime=time).transform_to(GCRS(obstime=time))
    # The edits are 10 and 150 mas. astropy leaves out dX, dY, which were 0.120 and -0.168 mas.
    assert_allclose(
        axes.cartesian.xyz.value, earth.matrix("2017-01-01", harmonics=False), atol=0.21 * MAS_RAD
    )


def test_skyfield_gives_our_values_at_midnight(earth):
    ours, times = earth.eop(Time.from_mjd(DAYS)), earth.to_skyfield().utc(1858, 11, 17 + DAYS)
    assert_allclose(times.dut1, ours.ut1_utc_s, rtol=0, atol=1e-9)
    assert_allclose(times.polar_motion_angles()[1:], [ours.x_arcsec, ours.y_arcsec], rtol=0, atol=1e-9)


def test_skyfield_turns_the_earth_as_we_do(earth):
    times = earth.to_skyfield().utc(1858, 11, 17 + NOONS)
    ours = earth.matrix(Time.from_mjd(NOONS), harmonics=False)
    # Skyfield leaves out dX, dY (under 1 mas) and interpolates UT1 linearly (under 0.9 mas).
    assert_allclose(itrs.rotation_at(times).T, ours, rtol=0, atol=1.5 * MAS_RAD)


def test_linear_interpolation_costs_what_the_manual_says(earth):
    mjd = np.arange(51_544.5, 60_000)
    ours, times = earth.eop(Time.from_mjd(mjd)), earth.to_skyfield().utc(1858, 11, 17 + mjd)
    assert np.abs(times.dut1 - ours.ut1_utc_s).max() < 60e-6
    assert np.abs(np.subtract(times.polar_motion_angles()[1:], [ours.x_arcsec, ours.y_arcsec])).max() < 3e-4


def test_the_adapters_follow_an_extrapolation(tmp_path):
    (tmp_path / "c04").write_text(c04_text(57_000, 57_800))
    earth = polhode.load(tmp_path / "c04", extrapolate=True)
    expected_s = earth.eop("2018-01-01").ut1_utc_s
    assert earth.to_skyfield().utc(2018, 1, 1).dut1 == pytest.approx(expected_s, abs=1e-9)
    assert earth.to_astropy().ut1_utc(AstropyTime("2018-01-01")).value == pytest.approx(expected_s, abs=1e-9)


def with_leap_second(tmp_path, offset_s):
    (tmp_path / "leaps").write_text(f"57754.0 1 1 2017 37\n73050.0 18 11 2058 {offset_s}\n")
    (tmp_path / "c04").write_text(c04_text(57_750, 57_760))
    return polhode.load([tmp_path / "leaps", tmp_path / "c04"])


def test_skyfield_learns_of_a_new_leap_second(tmp_path):
    timescale = with_leap_second(tmp_path, 38).to_skyfield()
    assert timescale.tai(2058, 11, 18, 0, 0, 37).utc_iso() == "2058-11-17T23:59:60Z"
    assert timescale.utc(2017, 1, 1).dut1 == pytest.approx(0.5912870, abs=1e-9)
    with pytest.raises(polhode.OutOfRangeError, match="negative leap second"):
        with_leap_second(tmp_path, 36).to_skyfield()


def test_pandas(earth):
    frame = earth.eop(
        np.array([["2017-01-01", "NaT"], ["2020-09-22", "1965-01-01"]], "datetime64[s]")
    ).to_pandas()
    row = frame.loc[pd.Timestamp("2017-01-01", tz="UTC")]
    assert (row.x_arcsec, row.ut1_utc_s, row.tai_utc_s) == pytest.approx((0.080549, 0.591287, 37))
    assert row.sigma_x_arcsec == earth.eop("2017-01-01").sigma.x_arcsec
    assert_allclose(frame.ut1_utc_s, [0.591287, np.nan, -0.1770351, -0.0182914])
    assert (frame.status < "predicted").tolist() == [True, False, True, True]


def test_pandas_keeps_a_leap_second_apart_by_tai_utc(earth):
    frame = earth.eop(LEAP).to_pandas()
    tai = frame.index.tz_localize(None) + pd.to_timedelta(frame.tai_utc_s.to_numpy(), "s")
    in_tai = earth.eop(Time(LEAP).to("tai")).to_pandas().index
    assert (in_tai.name, in_tai.tz) == ("time_tai", None)
    assert_array_equal(tai, in_tai)


@pytest.mark.parametrize("scale", ["utc", "tai", "tt", "gps"])
def test_astropy_table_of_results(earth, scale):
    table = earth.eop(Time(LEAP).to(scale)).to_astropy()
    assert (abs(table["time"] - AstropyTime(LEAP)) < 1 * u.ns).all()
    assert table["ut1_utc"].to_value(u.ms) == pytest.approx([-408.713, -408.713, 591.287], abs=1e-3)
    assert table["x"][2].to_value(u.mas) == pytest.approx(80.549, abs=1e-3)
    assert (table["sigma_dx"].unit, table["status"][0]) == (u.arcsec, "final")


@pytest.mark.parametrize(("dates", "count"), [("2017-01-01", 1), ([], 0), (["NaT", "2017-01-01"], 2)])
def test_any_shape_gives_rows(earth, dates, count):
    eop = earth.eop(np.array(dates, "datetime64[s]"))
    assert len(eop.to_pandas()) == len(eop.to_astropy()) == count
    assert_array_equal(eop.to_astropy()["time"].mask, np.isnan(np.ravel(eop.x_arcsec)))


def test_a_missing_package_is_named(earth, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(polhode.PolhodeError, match="pip install pandas"):
        earth.eop("2017-01-01").to_pandas()
