"""Real rows as spreadsheets, pandas and scripts leave them. The truth is final C04."""

import warnings
from dataclasses import replace

import numpy as np
import pytest

import polhode
from polhode_shared.formats import read_file
from polhode_shared.message.series import Status
from polhode_shared.validation.outliers import filled_in
from support.forecasts import c04, document
from support.issues import UT1, Outcome, true_values
from support.real_issues import METHODS, as_of, gnss_rows, made, real_issue, rows_between

every_method = pytest.mark.parametrize("method", METHODS)
TODAY = 59_284  # 2021-03-11


def renamed(series, **changes):
    return document(replace(series, name="spoiled", **changes))


def table(mjd, values):
    return {"mjd": mjd, "status": ["rapid"] * mjd.size} | dict(
        zip(("x", "y", "ut1_utc"), values.T, strict=False)
    )


def final_values(days):
    return rows_between(c04(TODAY), TODAY - days, TODAY).content


@pytest.mark.parametrize("days", [-2, 1, 7, 365])
def test_a_lone_file_with_wrong_dates_is_named_by_its_tides(days):
    series = final_values(100)
    (sentence,) = made("load", [renamed(series, mjd_utc=series.mjd_utc + days)]).words
    assert sentence.startswith("spoiled: ut1_utc_s does not hold the tides of its dates")


@pytest.mark.parametrize("first_mjd", range(50_500, 60_500, 500))
def test_a_slice_of_final_values_has_the_tides_of_its_dates(first_mjd):
    assert not made("load", [rows_between(c04(first_mjd + 52), first_mjd, np.inf)]).words


def test_a_month_of_ut1_that_a_curve_fills_in_is_named():
    mjd = np.arange(TODAY - 120.0, TODAY)
    values, hole, edges = true_values(mjd), slice(60, 95), [58, 59, 95, 96]
    values[hole, UT1] = np.polynomial.Polynomial.fit(mjd[edges], values[edges, UT1], 3)(mjd[hole])
    with pytest.warns(polhode.PolhodeWarning, match="table: ut1_utc_s .* too smoothly"):
        polhode.load(table(mjd, values))


@pytest.mark.parametrize("hours", [1, 6])
def test_days_that_are_interpolated_to_hours_are_not_too_smooth(hours, earth):
    time = polhode.Time.from_mjd(np.arange(61_041, 61_100, hours / 24))  # y is straight on 2026-01-29
    given = earth.eop(time)
    with warnings.catch_warnings(action="error"):
        assert polhode.load(given.to_pandas()).eop(time).y_arcsec == pytest.approx(given.y_arcsec, abs=1e-8)


@pytest.mark.parametrize("decimals", [2, 3])
def test_the_sigma_covers_the_rounding_of_a_table(decimals):
    mjd = np.arange(TODAY - 90.0, TODAY)
    with warnings.catch_warnings(action="error"):
        earth = polhode.load(table(mjd, true_values(mjd).round(decimals)))
    assert 1.5 < Outcome(earth).sigmas_off(mjd).max() < 2


@every_method
def test_rows_called_predictions_amid_observations_are_asked_too(method, shared_data):
    (given, _), today = as_of(real_issue("2021-11-04"))
    series = given.content
    rows = np.isin(series.mjd_utc, [today - 9, today - 8])
    for name in ("x_arcsec", "y_arcsec", "ut1_utc_s"):
        status = np.where(rows, np.uint8(Status.PREDICTED), getattr(series, name).status)
        series = series.changed(name, status=status)
    outcome = made(method, [renamed(series.changed("x_arcsec", value=series.x_arcsec.value + 0.009 * rows))])
    assert outcome.names("spoiled: x_arcsec")
    assert outcome.sigmas_off(np.arange(today - 20, today)).max() < 5


@pytest.mark.parametrize(("axis", "by", "words"), [(1, 0.0035, r"y .* 3\.5 mas"), (UT1, 0.0012, r"1\.2 ms")])
def test_a_product_that_is_far_from_its_filler_is_named(axis, by, words):
    mjd = np.arange(TODAY - 10.0, TODAY)
    values = true_values(mjd)
    values[:, axis] += by
    with pytest.warns(polhode.PolhodeWarning, match=f"table: .*{words}"):
        polhode.load(table(mjd, values), fill="embedded")


@every_method
def test_a_file_that_loses_only_to_a_wrong_one_stays(method, shared_data):
    (given, final), today = as_of(real_issue("2022-10-13"))
    series = rows_between(final, today - 400, today).content
    backwards = renamed(series.changed("ut1_utc_s", value=series.ut1_utc_s.value[::-1]))
    (sentence,) = made(method, [rows_between(given, today - 200, np.inf), backwards, gnss_rows(today)]).words
    assert sentence.startswith("spoiled: ") and "left out" in sentence


@every_method
def test_rates_are_not_blamed_for_angles_that_leave_their_own_course(method, shared_data):
    (given, _), today = as_of(real_issue("2021-11-11"))
    series = given.content
    ut1, last = series.ut1_utc_s.value.copy(), series.mjd_utc.searchsorted(today - 10)
    ut1[last : last + 11] = ut1[last] + (ut1[last] - ut1[last - 1]) * np.arange(11)
    gnss = rows_between(gnss_rows(today), 0, today - 0.6)
    words = made(method, [renamed(series.changed("ut1_utc_s", value=ut1)), gnss]).words
    assert words and all(sentence.startswith("spoiled: ") for sentence in words)


def test_an_error_of_ut1_is_covered_in_the_small_files_that_carry_it_on(shared_data):
    documents, today = as_of(real_issue("2020-10-08"))
    days = rows_between(gnss_rows(today), today + 3, today + 7).content.take(slice(None, None, 4))
    days = days.changed("ut1_utc_s", value=days.ut1_utc_s.value - 0.0018)
    small = [document(replace(days.take([row]), name=f"day {row}")) for row in range(days.mjd_utc.size)]
    outcome = made("load", [*documents, *small])
    assert outcome.sigmas_off(np.arange(today + 3, today + 8))[:, UT1].max() < 5


@pytest.mark.parametrize("slope", [0, 1])
def test_angular_momentum_that_is_filled_in_is_named_and_not_used(slope, shared_data):
    documents, today = as_of(real_issue("2024-09-05"))
    air = read_file(shared_data / "eam/ESMGFZ_AAM_v1.0_03h_2024.asc.gz").content
    assert filled_in(air) is None
    motion, row = air.motion.copy(), air.mjd_utc.searchsorted(today - 5)
    motion[row:, 2] = motion[row, 2] + slope * 1e-12 * np.arange(len(motion) - row)
    (sentence,) = made("combine", [*documents, renamed(air, motion=motion)]).words
    assert sentence.startswith("spoiled: ") and "from 2024-08-31 a column stands still" in sentence
