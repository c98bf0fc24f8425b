"""E(t) from several files."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from polhode_shared.codec.table_parts import QUANTUM_RAD
from polhode_shared.errors import ArgumentError, FormatError
from polhode_shared.formats import read_document, read_file
from polhode_shared.message.leap import BUILT_IN_LEAPS as LEAPS
from polhode_shared.message.series import Status
from polhode_shared.message.spline import Spline
from polhode_shared.splice import embedded, message_from, splice
from polhode_shared.units import DAY_NS, RAD_PER_ARCSEC, ROTATION_RAD_S, mjd_to_ns, ns_to_mjd
from support.eop_files import (
    C04,
    FINALS,
    HEO_TEXT,
    LEAP_2017_MJD,
    c04_text,
    content,
    finals_text,
    gfz_text,
    published,
    read_text,
)

EXACT = QUANTUM_RAD / RAD_PER_ARCSEC  # a sealed message rounds angles to 3e-12 arcsec
UNITS = np.array([RAD_PER_ARCSEC, RAD_PER_ARCSEC, -ROTATION_RAD_S])


@pytest.fixture(scope="module")
def message():
    return embedded.message()


def tai_ns(mjd, leaps=LEAPS):
    return leaps.utc_to_tai_ns(mjd_to_ns(np.atleast_1d(mjd)))


def at(table, mjd, leaps=LEAPS):
    """y, x and UT1 - TAI, in arcseconds and seconds."""
    return Spline(table.tai_ns, table.values_rad)(tai_ns(mjd, leaps)) / UNITS


def tabulated(series, leaps=LEAPS):
    ut1_tai_s = series.ut1_utc_s.value - leaps.tai_minus_utc_s(series.mjd_utc)
    return np.column_stack([series.y_arcsec.value, series.x_arcsec.value, ut1_tai_s])


def days_of(table):
    return np.rint(ns_to_mjd(table.tai_ns))


def c04(first_mjd, last_mjd):
    return read_text(c04_text(first_mjd, last_mjd), "c04")


def finals(first_mjd, last_mjd, predicted_from=np.inf, name="finals"):
    series = read_text(finals_text(first_mjd, last_mjd), name)
    for column in (series.x_arcsec, series.y_arcsec, series.ut1_utc_s):
        column.status[series.mjd_utc >= predicted_from] = Status.PREDICTED
    return series


def shifted(series, quantity, by):
    column = getattr(series, quantity)
    return replace(series, **{quantity: replace(column, value=column.value + by)})


def loosened(series, quantity, sigma):
    column = getattr(series, quantity)
    return replace(series, **{quantity: replace(column, sigma=np.full(column.sigma.size, sigma))})


def document(text, name):
    return read_document(text.encode(), name, "test")


def test_known_values(message):
    y, x, ut1_tai_s = at(message.rotation, [57_754, 38_761, 59_114, 57_753.5]).T
    assert (x[0], y[0]) == pytest.approx((0.080549, 0.263128), abs=EXACT)
    assert ut1_tai_s[:3] + np.array([37, 3.54013, 37]) == pytest.approx(
        [0.591287, -0.0182914, -0.1770351], abs=1e-11
    )
    assert ut1_tai_s[3] + 36 == pytest.approx(-0.40823, abs=1e-4)


def test_ut1_runs_through_the_step_of_utc_into_1972(message):
    before, noon, after = at(message.rotation, [41_316, 41_316.5, 41_317])[:, 2]
    assert before > noon > after
    assert noon == pytest.approx((before + after) / 2, abs=1e-4)


def test_no_day_is_missing_and_each_has_its_status(message):
    final, rapid = content(C04), content(FINALS)
    mjd, status = days_of(message.rotation), message.rotation.status
    assert_array_equal(mjd, np.arange(37_665, rapid.mjd_utc[-1] + 1))
    assert_array_equal(mjd[status == Status.FINAL], final.mjd_utc)
    assert_array_equal(
        mjd[status == Status.PREDICTED], rapid.mjd_utc[rapid.x_arcsec.status == Status.PREDICTED]
    )
    assert (np.diff(status.astype(int)) >= 0).all()


def test_tabulated_values_and_final_sigmas_stay_and_no_sigma_shrinks(message):
    final, rapid, table = content(C04), content(FINALS), message.rotation
    assert_allclose(at(table, final.mjd_utc), tabulated(final), rtol=0, atol=EXACT)
    offsets = Spline(message.offsets.tai_ns, message.offsets.values_rad)(tai_ns(final.mjd_utc))
    assert_allclose(offsets.T / RAD_PER_ARCSEC, [final.dx_arcsec.value, final.dy_arcsec.value], atol=EXACT)
    later, unbent = (rapid.mjd_utc > final.mjd_utc[-1] + days for days in (0, 9))
    expected = tabulated(rapid, message.leaps)[unbent]
    assert_allclose(at(table, rapid.mjd_utc[unbent], message.leaps), expected, rtol=0, atol=EXACT)
    for axis, name in enumerate(("y_arcsec", "x_arcsec", "ut1_utc_s")):
        sigma = np.append(getattr(final, name).sigma, getattr(rapid, name).sigma[later])
        found, count = table.sigma_rad[:, axis] / abs(UNITS[axis]), final.mjd_utc.size
        assert_allclose(found[:count], sigma[:count])
        assert not (found < sigma * (1 - 1e-7)).any()


def test_sigma_grows_with_lead(message):
    table = message.rotation
    sigma = table.sigma_rad[table.status == Status.PREDICTED]
    assert (sigma[[0, 10, 30, 90]] < sigma[[10, 30, 90, 300]]).all()
    assert (sigma[0] > table.sigma_rad[table.status == Status.RAPID][-1]).all()


@pytest.mark.parametrize("quantity", ["x_arcsec", "ut1_utc_s"])
def test_a_join_adds_no_step_to_a_value_or_its_rate(quantity):
    """The lesser source is the better one plus a bias and a drift, so the truth is known."""
    truth, bias, drift = c04(58_000, 58_100), 1e-3, 1e-4
    lesser = shifted(truth, quantity, bias + drift * (truth.mjd_utc - 58_050))
    for column in (lesser.x_arcsec, lesser.y_arcsec, lesser.ut1_utc_s):
        column.status[:] = Status.RAPID
    table, _ = splice([loosened(lesser, quantity, bias), c04(58_000, 58_050)], LEAPS)
    added = (at(table, truth.mjd_utc) - tabulated(truth)).sum(axis=1)
    assert np.abs(added[:51]).max() < EXACT
    assert_allclose(added[60:], bias + drift * np.arange(10, 51))
    # Fading over ten days needs a curvature of at most (6 bias / 10 + 4 drift) / 10 a day squared.
    assert np.abs(np.diff(added, 2)).max() <= 0.06 * bias + 0.4 * drift
    assert abs(added[51]) <= 0.03 * bias + 0.2 * drift


def test_the_real_join_is_no_rougher_than_its_sources(message):
    join = np.count_nonzero(message.rotation.status == Status.FINAL)
    roughness = np.abs(np.diff(message.rotation.values_rad, 3, axis=0))
    assert (
        roughness[join - 3 : join + 10].max(axis=0) < 1.5 * roughness[join - 1000 : join - 3].max(axis=0)
    ).all()


def test_the_newer_issue_wins_in_any_order(shared_data):
    dates = ("2024-01-04", "2024-02-01", "2024-02-08")
    issues = [read_file(shared_data / f"vintages/finals2000A-{date}.txt.gz") for date in dates]
    messages = [message_from(order) for order in permutations(issues)]
    assert len({message.id for message in messages}) == 1
    newest, table = issues[-1].content, messages[0].rotation
    assert_allclose(at(table, newest.mjd_utc), tabulated(newest), rtol=0, atol=EXACT)
    assert days_of(table)[0] == issues[0].content.mjd_utc[0]
    assert_array_equal(table.status[-newest.mjd_utc.size :], newest.x_arcsec.status)


@pytest.mark.parametrize("days_newer", [0, 3])
def test_a_short_daily_file_overrides_its_dates_and_removes_nothing(days_newer):
    long = loosened(finals(57_000, 58_400, predicted_from=58_100, name="all"), "x_arcsec", 1e-4)
    daily = shifted(finals(58_020, 58_200, 58_100 + days_newer, name="daily"), "x_arcsec", 1e-4)
    for order in permutations([long, daily]):
        table, _ = splice(order, LEAPS)
        assert_array_equal(days_of(table), long.mjd_utc)
        assert_allclose(at(table, daily.mjd_utc), tabulated(daily), rtol=0, atol=EXACT)
        untouched = (long.mjd_utc <= 58_010) | (long.mjd_utc >= 58_260)
        added = at(table, long.mjd_utc) - tabulated(long)
        assert np.abs(added[untouched]).max() < EXACT
        assert np.abs(np.diff(added, axis=0)).max() < 2e-5


def test_final_values_replace_an_old_prediction():
    stale = shifted(finals(58_900, 59_300, predicted_from=59_000), "ut1_utc_s", 0.02)
    table, _ = splice([stale, c04(58_950, 59_200)], LEAPS)
    assert at(table, 59_114)[0, 2] + 37 == pytest.approx(-0.1770351, abs=1e-11)
    assert at(table, 59_201)[0, 2] == pytest.approx(tabulated(c04(59_201, 59_201))[0, 2], abs=1e-4)


def test_a_prediction_that_did_not_foresee_a_leap_second_stays_smooth():
    knowing = finals(57_700, 57_800, predicted_from=57_720)
    unaware = shifted(knowing, "ut1_utc_s", -1.0 * (knowing.mjd_utc >= LEAP_2017_MJD))
    assert_allclose(at(splice([unaware], LEAPS)[0], knowing.mjd_utc), tabulated(knowing), rtol=0, atol=EXACT)


def test_a_new_leap_second_needs_its_table():
    text = "".join(
        f"2029  12  {day}   0  {62_470 + day}.00"
        + f"    0.100000    0.300000 {ut1:11.7f}"
        + "   0.0000100" * 13
        + "\n"
        for day, ut1 in ((29, -0.4), (30, -0.401), (31, -0.402), (32, 0.597))
    ).replace("2029  12  32", "2030   1   1")
    rows = document(text, "c04")
    with pytest.raises(FormatError, match=r"c04: UT1 jumps by \+0.999 s on 2030-01-01.*Leap_Second.dat"):
        splice([rows.content], LEAPS)
    leaps = document("57754.0 1 1 2017 37\n62502.0 1 1 2030 38\n", "leaps")
    assert_allclose(
        message_from([rows, leaps]).rotation.values_rad[:, 2] / UNITS[2], -37.4 - np.arange(4) / 1000
    )


@pytest.mark.parametrize("first_mjd", [58_000, 58_051], ids=["overlapping", "adjacent"])
def test_files_a_second_apart_are_an_error(first_mjd):
    with pytest.raises(FormatError, match="UT1 jumps between c04 and finals"):
        splice([c04(58_000, 58_050), shifted(finals(first_mjd, 58_100), "ut1_utc_s", -1)], LEAPS)


def test_a_jump_of_the_pole_is_an_error():
    series = c04(58_000, 58_050)
    with pytest.raises(FormatError, match=r"c04: the pole jumps by 0.* on 2017-09-14"):
        splice([shifted(series, "y_arcsec", 0.1 * (series.mjd_utc == 58_010))], LEAPS)


def test_a_long_gap_is_an_error_unless_another_file_fills_it():
    parts = [c04(58_000, 58_050), c04(58_057, 58_100)]
    with pytest.raises(FormatError, match="no data from 2017-10-24 to 2017-10-31"):
        splice(parts, LEAPS)
    table, _ = splice([*parts, finals(57_990, 58_110)], LEAPS)
    assert_array_equal(days_of(table), np.arange(57_990, 58_111))
    assert_array_equal(table.status[60:68], [Status.FINAL, *[Status.RAPID] * 6, Status.FINAL])


def test_a_short_gap_is_interpolated():
    table, _ = splice([c04(58_000, 58_050), c04(58_053, 58_100)], LEAPS)
    assert_allclose(at(table, [58_051, 58_052]), tabulated(c04(58_051, 58_052)), atol=5e-4)


def test_epochs_need_not_be_midnights():
    gnss = read_text(published("igs/igs17127.erp"))
    table, _ = splice([c04(56_200, 56_230), gnss], LEAPS)
    assert_allclose(np.diff(table.tai_ns)[-6:] / DAY_NS, [0.5, 1, 1, 1, 1, 0.5], atol=1e-3)
    assert_allclose(at(table, 56_233), tabulated(c04(56_233, 56_233)), atol=2e-4)


def test_the_message_is_dated_by_its_last_observation_and_lists_its_inputs():
    rows, heo = document(c04_text(58_000, 58_010), "c04"), document(HEO_TEXT, "heo")
    message = message_from([heo, rows, rows])
    assert message.provenance.made_unix_s == (58_010 - 40_587) * 86_400
    assert [(entry.name, entry.last_mjd) for entry in message.provenance.inputs] == [
        ("c04", 58_010),
        ("heo", None),
    ]
    assert message.harmonics.name == "Two tides"


@pytest.mark.parametrize(
    ("texts", "error", "cause"),
    [
        ([HEO_TEXT], ArgumentError, "none of the files holds the pole"),
        ([c04_text(58_000, 58_000)], FormatError, "one epoch is too few"),
        ([c04_text(58_000, 58_009), gfz_text()], ArgumentError, "angular momentum"),
        ([c04_text(58_000, 58_009), HEO_TEXT, HEO_TEXT + "#"], ArgumentError, "Give only one"),
    ],
    ids=["no-eop", "one-day", "momentum", "two-models"],
)
def test_files_that_make_no_message(texts, error, cause):
    with pytest.raises(error, match=cause):
        message_from([document(text, f"file{number}") for number, text in enumerate(texts)])
