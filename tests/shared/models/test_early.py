from dataclasses import replace

import numpy as np
import pytest
import skyfield.api

from polhode_shared.errors import FormatError
from polhode_shared.message import EARLIEST_TAI_NS, EarlyPole
from polhode_shared.message.leap import BUILT_IN_LEAPS, LeapTable
from polhode_shared.message.series import Status
from polhode_shared.message.spline import Spline
from polhode_shared.message.track import rows_of
from polhode_shared.models import delta_t
from polhode_shared.models.early import extend_back
from polhode_shared.units import DAY_NS, RAD_PER_ARCSEC, julian_year, mjd_to_ns
from support import messages


def starting(message, year, rows=400):
    """The embedded data from a later start."""
    first = int(julian_year(message.rotation.tai_ns).searchsorted(year))
    rotation = rows_of(message.rotation, slice(first, first + rows))
    first = int(message.offsets.tai_ns.searchsorted(rotation.tai_ns[0], side="right")) - 1
    return messages.message(rotation, rows_of(message.offsets, slice(first, first + rows + 2)))


def errors_in_sigmas(table, tai_ns, truth_rad):
    spline = Spline(table.tai_ns, table.values_rad)
    columns = slice(truth_rad.shape[1])
    return (
        np.abs(spline(tai_ns)[:, columns] - truth_rad)
        / table.sigma_rad[table.tai_ns.searchsorted(tai_ns, side="right") - 1, columns]
    )


def test_the_series_is_the_one_that_skyfield_carries():
    year = np.linspace(1650, 1970, 3000)
    expected_s = skyfield.api.load.timescale().J(year).delta_t
    np.testing.assert_allclose(delta_t.tt_minus_ut1_s(year), expected_s, rtol=0, atol=1e-9)


@pytest.mark.parametrize("name", ["rotation", "offsets"])
@pytest.mark.parametrize(("year", "rows"), [(1962, 400), (1973, 3), (2024.5, 2)])
def test_nothing_changes_inside_the_span_and_value_and_rate_run_back(earth, name, year, rows):
    message = starting(earth._message, year, rows)
    old, new = getattr(message, name), getattr(extend_back(message), name)
    before, after = (Spline(table.tai_ns, table.values_rad) for table in (old, new))
    inside_ns, edge_ns = old.tai_ns[:-1] + DAY_NS // 3, old.tai_ns[:1]
    assert (before(inside_ns) == after(inside_ns)).all()
    np.testing.assert_allclose(after(edge_ns - 1), before(edge_ns), rtol=0, atol=1e-18)
    np.testing.assert_allclose(after(edge_ns - 1, 1), before(edge_ns, 1), rtol=1e-7, atol=1e-24)
    assert (
        new.tai_ns[0] == EARLIEST_TAI_NS and (new.status[new.tai_ns < edge_ns] == Status.EXTRAPOLATED).all()
    )


@pytest.mark.parametrize("year", [1973, 1990, 2010, 2020, 2025.5])
def test_sigmas_cover_the_years_before_a_later_start(earth, year):
    truth, message = earth._message.rotation, starting(earth._message, year)
    rows = np.flatnonzero(truth.tai_ns < message.rotation.tai_ns[0] - DAY_NS)[::7]
    errors = errors_in_sigmas(extend_back(message).rotation, truth.tai_ns[rows], truth.values_rad[rows])
    assert errors.max() < 3 and (np.mean(errors < 1, axis=0) > 0.55).all() and (errors.max(axis=0) > 1).all()


def test_sigma_covers_the_pole_of_c01(earth, shared_data):
    rows = np.loadtxt(shared_data / "more/EOP_C01_IAU2000_1846-now.txt.gz", usecols=(0, 2, 1))
    rows = rows[rows[:, 0] < 37_665]
    table = extend_back(earth._message).rotation
    errors = errors_in_sigmas(table, mjd_to_ns(rows[:, 0]), rows[:, 1:] * RAD_PER_ARCSEC)
    assert 0.6 < np.mean(errors < 1) < 0.76 and errors.max() < 3.5


def test_observations_are_kept_and_their_gaps_left_to_the_model(earth):
    mjd = np.concatenate([np.arange(15_000.0, 16_000, 18), np.arange(30_000.0, 31_000, 36)])
    turn = mjd[:, None] / 69 + [0, np.pi / 2]
    early = EarlyPole(mjd, 0.2 * RAD_PER_ARCSEC * np.sin(turn), np.full(turn.shape, 1e-7))
    table = extend_back(replace(starting(earth._message, 1962), early_pole=early)).rotation
    observed = np.isin(table.tai_ns, mjd_to_ns(mjd))
    np.testing.assert_allclose(table.values_rad[observed, :2], early.values_rad, rtol=0, atol=1e-20)
    np.testing.assert_allclose(table.sigma_rad[observed, :2], 1e-7)
    far = np.abs(julian_year(table.tai_ns) - 1920) < 5
    assert far.sum() > 100 and (table.sigma_rad[far, :2] > 0.14 * RAD_PER_ARCSEC).all()
    assert np.abs(table.values_rad[far, :2]).max() < 0.1 * RAD_PER_ARCSEC


def test_a_leap_table_from_1972_gains_the_early_utc(earth):
    whole = BUILT_IN_LEAPS
    kept = whole.drift_s_per_day == 0
    leaps = LeapTable(whole.start_mjd[kept], whole.offset_s[kept], whole.drift_s_per_day[kept], 60_000)
    extended = extend_back(replace(starting(earth._message, 2000), leaps=leaps))
    assert (extended.leaps.offset_s == whole.offset_s).all() and extended.leaps.expires_mjd == 60_000
    assert extend_back(extended) is extended


def test_only_extrapolated_rows_may_be_older_than_utc():
    with pytest.raises(FormatError, match="outside 1961"):
        messages.message(messages.table(mjd_to_ns([15_000, 15_001]), [0, 0, 0]))
    backwards = messages.table(mjd_to_ns([120_000, -50_000]), [0, 0, 0])  # the step wraps round an int64
    with pytest.raises(FormatError, match="must increase"):
        messages.message(replace(backwards, status=backwards.status + np.uint8(Status.EXTRAPOLATED)))
