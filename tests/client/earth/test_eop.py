import pickle
import warnings
from dataclasses import replace

import numpy as np
import pytest
from astropy_iers_data import IERS_B_FILE
from numpy.testing import assert_allclose

import polhode
from polhode import Time
from support.messages import steady_earth, variant
from support.reference import later, random_times


def test_published_values(earth):
    eop = earth.eop("2017-01-01")
    assert_allclose([eop.x_arcsec, eop.y_arcsec, eop.ut1_utc_s], [0.080549, 0.263128, 0.5912870], atol=1e-9)
    assert (eop.status, type(eop.x_arcsec)) == ("final", float)
    assert earth.eop("1965-01-01").ut1_utc_s == pytest.approx(-0.0182914, abs=1e-9)
    assert earth.eop("1965-01-01").tai_utc_s == pytest.approx(3.54013, abs=1e-9)
    assert earth.eop("2020-09-22").ut1_utc_s == pytest.approx(-0.1770351, abs=1e-9)


def test_passes_through_every_row_of_c04(earth):
    rows = np.loadtxt(IERS_B_FILE, usecols=(4, 5, 6, 7, 8, 9, 12, 13, 15)).T
    eop = earth.eop(Time.from_mjd(rows[0], scale="utc"))
    values = [eop.x_arcsec, eop.y_arcsec, eop.ut1_utc_s, eop.dx_arcsec, eop.dy_arcsec]
    assert_allclose(values, rows[1:6], rtol=0, atol=1e-9)
    assert_allclose([eop.sigma.x_arcsec, eop.sigma.ut1_utc_s], rows[7:], rtol=1e-3, atol=1e-9)
    # The length of day is the slope of UT1, where C04 gives a separate estimate.
    assert np.std((eop.lod_s - rows[6])[rows[0] > 51544]) < 2e-5


def test_ut1_is_not_interpolated_across_steps_of_utc(earth):
    assert earth.eop("2016-12-31T12:00").ut1_utc_s == pytest.approx(-0.40823, abs=1e-4)
    before, noon, after = earth.eop(["1971-12-31", "1971-12-31T12:00", "1972-01-01"]).ut1_tai_s
    assert before > noon > after > before - 0.004
    inside = earth.eop("2016-12-31T23:59:60.5")
    assert (inside.tai_utc_s, round(inside.ut1_utc_s, 3)) == (36, -0.409)


def test_each_epoch_has_its_own_status_and_sigma_grows(earth):
    eop = earth.eop(Time.from_mjd(earth.span[1].mjd + np.arange(-480, -250, 0.5), scale="tai"))
    ranks = [["final", "rapid", "predicted"].index(status) for status in eop.status]
    assert ranks == sorted(ranks) and set(ranks) == {0, 1, 2}
    for sigma in (eop.sigma.x_arcsec, eop.sigma.ut1_utc_s):
        assert (np.diff(sigma[eop.status == "predicted"][4::20]) > 0).all()


def test_harmonics_are_added_on_request(earth):
    t = random_times(50, 59000, 59010)
    plain, full, h = earth.eop(t), earth.eop(t, harmonics=True), earth.harmonics(t)
    assert_allclose(np.radians((full.x_arcsec - plain.x_arcsec) / 3600), h[:, 1], rtol=0, atol=1e-18)
    assert_allclose((full.ut1_utc_s - plain.ut1_utc_s) * -7.292115e-5, h[:, 2], rtol=0, atol=1e-15)
    ut1_s = [earth.eop(later(t, step), harmonics=True).ut1_tai_s for step in (-30, 30)]
    assert_allclose(full.lod_s, (ut1_s[0] - ut1_s[1]) / 60 * 86400, rtol=0, atol=1e-7)


def test_a_source_without_offsets_gives_nan(earth):
    assert np.isnan(variant(earth, offsets=None).eop("2020-01-01").dx_arcsec)


@pytest.mark.parametrize(
    "t",
    ["1961-12-31T23:59:59", "1950-01-01", "1600-01-01", "2150-01-01", "2150-01-01 UT1", "1900-01-01 TDB"],
)
@pytest.mark.parametrize("method", ["matrix", "eop", "euler", "harmonics", "angles", "sidereal_time"])
@pytest.mark.filterwarnings("error")
def test_outside_the_data_is_an_error_that_gives_the_span(earth, method, t):
    with pytest.raises(polhode.OutOfRangeError, match=r"cover 1962-01-01T00:00:00 to 20\d\d-"):
        getattr(earth, method)([t])


def test_the_span_includes_its_ends_and_nothing_more(each_kernel):
    for end, step_s in zip(each_kernel.span, (-1e-6, 1e-6), strict=True):
        assert np.isfinite(each_kernel.matrix(end)).all()
        with pytest.raises(polhode.OutOfRangeError):
            each_kernel.matrix(later(end, step_s))
    with pytest.raises(polhode.OutOfRangeError, match="For newer data"):
        each_kernel.matrix(np.array(["2020-01-01", "NaT", "2150-01-01"], dtype="datetime64[s]"))


def test_utc_past_the_leap_tables_expiry_warns_once():
    earth = steady_earth(60000, 0, 0, -37)
    earth = variant(earth, leaps=replace(earth._message.leaps, expires_mjd=60001))
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always")
        earth.matrix(Time.from_mjd(60000.0)), earth.matrix(Time.from_mjd(60002.0, scale="tai"))
        assert not seen
        earth.matrix(Time.from_mjd(60002.0)), earth.matrix(Time.from_mjd([60003.0])), earth.eop("2023-02-28")
    assert [(warning.category, warning.filename) for warning in seen] == [
        (polhode.LeapSecondWarning, __file__)
    ]
    assert "may yet be announced" in str(seen[0].message)


def test_without_zonal_tides_the_fortnightly_wave_is_gone(earth):
    t = Time.from_mjd(np.arange(58000, 59000.0))
    wave = np.exp(2j * np.pi * t.mjd / 13.6608)  # Mf, 0.36 ms in the length of day
    whole, smooth = earth.eop(t), earth.eop(t, zonal=False)
    amplitudes_s = [2 * abs(np.mean((eop.lod_s - eop.lod_s.mean()) * wave)) for eop in (whole, smooth)]
    assert amplitudes_s[0] > 2e-4 and amplitudes_s[1] < 2e-5
    # What leaves UT1 is the integral of what leaves the length of day, less what daily differences miss.
    tides_s = whole.ut1_tai_s - smooth.ut1_tai_s
    np.testing.assert_allclose(-np.gradient(tides_s)[1:-1], (whole.lod_s - smooth.lod_s)[1:-1], atol=4e-5)
    np.testing.assert_allclose(whole.ut1_utc_s - smooth.ut1_utc_s, tides_s, rtol=0, atol=1e-13)
    assert (smooth.x_arcsec == whole.x_arcsec).all()
    one = earth.eop(t[5], zonal=False)
    assert type(one.lod_s) is float and one.lod_s == pytest.approx(smooth.lod_s[5], abs=1e-16)
    assert np.isnan(earth.eop(["NaT", "2020-01-01"], zonal=False).lod_s).tolist() == [True, False]


@pytest.mark.parametrize("scale", ["utc", "tai"])
def test_a_table_survives_xarray_and_netcdf(earth, scale, tmp_path):
    import pandas
    import xarray

    t = Time(["2020-01-01T00:00:00.000000001", "2020-01-02", "2020-01-03"], scale)
    frame = earth.eop(t).to_pandas()
    frame[1:].to_xarray().to_netcdf(tmp_path / "part.nc")
    frame.to_xarray().to_netcdf(tmp_path / "eop.nc")
    back = xarray.load_dataset(tmp_path / "eop.nc").to_dataframe()
    assert (back.index == t.datetime64).all() and back["status"].tolist() == ["final"] * 3
    np.testing.assert_array_equal(back.drop(columns="status"), frame.drop(columns="status"))
    assert frame["status"].cat.ordered and type(pickle.loads(pickle.dumps(frame))) is pandas.DataFrame
    pandas.testing.assert_frame_equal(pandas.DataFrame(frame), frame)  # as a program with stored results does
