"""An Earth that extrapolates, back to 1710."""

import pickle

import erfa
import numpy as np
import pytest
import skyfield.api
import skyfield.framelib

import polhode
from polhode import Time
from polhode._time.names import SCALES
from polhode_shared.units import RAD_PER_ARCSEC
from support import made_files

SECOND = np.timedelta64(1, "s")


@pytest.fixture(scope="module")
def long():
    return polhode.load(extrapolate=True)


def test_sidereal_time_in_1901_is_erfas(long, earth):
    for t in ("1901-01-01", "1901-01-01 UT1", "1901-01-01T03:00 GLONASS"):
        assert long.sidereal_time(t) == pytest.approx(1.7444397, abs=1e-7)
    with pytest.raises(polhode.OutOfRangeError, match="extrapolate=True"):
        earth.sidereal_time("1901-01-01")


def test_it_agrees_with_skyfield(long):
    theirs = skyfield.api.load.timescale().J(np.random.default_rng(0).uniform(1710.1, 1950, 60))
    eop = long.eop(theirs)
    np.testing.assert_allclose(32.184 - eop.ut1_tai_s, theirs.delta_t, rtol=0, atol=0.002)
    assert (eop.status == "extrapolated").all() and (eop.ut1_utc_s == pytest.approx(0, abs=1e-8))
    # Skyfield has no pole here, which leaves its ITRS on the axes of the TIRS.
    expected = skyfield.framelib.itrs.rotation_at(theirs).transpose(2, 0, 1)
    assert (
        np.abs(long.matrix(theirs, "gcrs", "tirs", harmonics=False) - expected).max() < 0.03 * RAD_PER_ARCSEC
    )


def test_matrices_are_erfas_for_the_same_parameters(long):
    tt = Time.from_mjd(np.random.default_rng(1).uniform(-54_370, 30_000, 40), "tt")
    eop, ut1 = long.eop(tt), tt.to("ut1", long)
    pole_rad = eop.x_arcsec * RAD_PER_ARCSEC, eop.y_arcsec * RAD_PER_ARCSEC
    expected = erfa.c2t06a(tt.jd1, tt.jd2, ut1.jd1, ut1.jd2, *pole_rad)
    assert np.abs(long.matrix(tt, "gcrs", "itrs", harmonics=False) - expected).max() < 1e-12


def test_there_is_no_step_at_1962_and_nothing_changes_after_it(long, earth):
    start = earth.span[0]
    before = start - np.timedelta64(1, "ns")
    assert (long.eop(before).status, long.eop(start).status) == ("extrapolated", "final")
    for derivative, limit in ((0, 2e-13), (1, 1e-16)):
        step = long.matrix(start, derivative=derivative) - long.matrix(before, derivative=derivative)
        assert np.abs(step).max() < limit
    later = start + np.arange(0, 3000, 7) * np.timedelta64(5, "h")
    assert (long.matrix(later) == earth.matrix(later)).all()


def test_civil_time_is_ut1_until_utc_begins(long):
    civil = Time(["1800-01-01", "1960-12-31T23:59:59", "1961-01-01", "NaT"])
    assert civil.to("ut1", long).iso[:2].tolist() == civil.to("tai", long).to("ut1", long).iso[:2].tolist()
    assert (civil.to("ut1", long).datetime64[:2] == civil.datetime64[:2]).all()
    tai = civil.to("tai", long)
    assert tai[2].iso == "1961-01-01T00:00:01.422818" and (tai[2] - tai[1]) / SECOND == pytest.approx(
        1, abs=0.05
    )
    assert (tai.to("utc", long).iso == civil.iso).all()


@pytest.mark.parametrize("scale", SCALES)
def test_the_first_instant_of_1710_has_an_answer(long, scale):
    assert np.isfinite(long.matrix(Time("1710-01-01", scale))).all()
    assert np.isfinite(long.matrix(Time(["1710-01-01", "2020-01-01"], scale))).all()
    assert long.eop(long.span[0].iso + " TAI").sigma.x_arcsec > 0.4


def test_c01_gives_the_observed_pole_from_1846(shared_data):
    path = shared_data / "more/EOP_C01_IAU2000_1846-now.txt.gz"
    mjd, x, y, x_sigma = np.loadtxt(path, usecols=(0, 1, 2, 6), unpack=True)
    early = mjd < 37_665
    observed = pickle.loads(pickle.dumps(polhode.load(path, extrapolate=True)))
    eop = observed.eop(Time.from_mjd(mjd[early]))
    np.testing.assert_allclose([eop.x_arcsec, eop.y_arcsec], [x[early], y[early]], rtol=0, atol=1e-5)
    np.testing.assert_allclose(eop.sigma.x_arcsec, x_sigma[early], rtol=0, atol=1e-5)
    assert observed.eop("1800-01-01").sigma.x_arcsec > 0.15


@pytest.mark.parametrize("scale", ["utc", "ut1", "glonass"])
def test_a_rotation_with_no_data_reads_any_epoch_alone_as_in_an_array(long, earth, scale):
    days = ["1710-01-02", "1950-01-01", "1961-06-01", "1962-01-01T12:00", "2020-01-01", "2259-06-01", "NaT"]
    t = Time(days, scale)
    together = earth.matrix(t, "gcrs", "mod")
    np.testing.assert_array_equal(together, [earth.matrix(t[n : n + 1], "gcrs", "mod")[0] for n in range(7)])
    np.testing.assert_array_equal(together, [earth.matrix(one, "gcrs", "mod") for one in t])
    tt = t[:5].to("tt", long)
    expected = erfa.pmat06(tt.jd1, tt.jd2)
    assert np.abs(together[:5] - expected).max() < 1e-12


def test_a_few_early_rows_are_kept_and_used_only_when_asked(tmp_path):
    (path := tmp_path / "c01.txt").write_text(made_files.c01())
    t = Time.from_mjd([-4000.5, 36_000.5])
    eop = polhode.load(path, extrapolate=True).eop(t)
    np.testing.assert_allclose([eop.x_arcsec, eop.y_arcsec], [[0.1, 0.2], [-0.2, 0.3]], rtol=0, atol=1e-5)
    with pytest.raises(polhode.OutOfRangeError):
        polhode.load(path).eop(t)
