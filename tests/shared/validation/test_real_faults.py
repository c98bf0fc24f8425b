"""Real files, whole or spoiled in one way. The truth is final C04."""

from dataclasses import replace

import numpy as np
import pytest

import polhode
from polhode_shared.errors import FormatError
from polhode_shared.estimate.methods import assemble
from polhode_shared.formats import read_document, read_file
from polhode_shared.message.leap import BUILT_IN_LEAPS
from polhode_shared.message.series import Status
from polhode_shared.splice import message_from
from polhode_shared.units import DAY_S, MJD_1970
from polhode_shared.validation import arbitration, downloads, judge
from polhode_shared.validation.dataset import Dataset
from support.eop_files import FINALS, finals_text
from support.forecasts import document
from support.issues import UT1, X, issue, true_values, use
from support.real_issues import METHODS, as_of, gnss_rows, made, real_issue, rows_between

every_method = pytest.mark.parametrize("method", METHODS)


def spoiled(given, name="spoiled", **changes):
    """Each change takes the values of the column of its name."""
    series = replace(given.content, name=name)
    for column, change in changes.items():
        series = series.changed(column, value=change(getattr(series, column).value))
    return document(series)


@pytest.mark.parametrize("route", ["load", "combine"])
def test_rows_that_state_an_error_of_a_second_are_predictions(route, tmp_path, shared_data):
    gmat, finals = shared_data.parent / "samples/gmat-eopc04_08.62-now.gz", tmp_path / "finals"
    finals.write_text(finals_text(61_000, 61_330))
    alone, beside = use(route, tmp_path, [gmat]), use(route, tmp_path, [gmat, finals])
    assert alone.status([61_116, 61_117, 61_293]) == ["final", "predicted", "predicted"]  # to 2026-09-10
    assert alone.sigmas_off(61_293).max() < 5
    assert not beside.words and beside.eop(61_293)[0][0, UT1] == pytest.approx(-0.00145, abs=1e-4)


@every_method
@pytest.mark.parametrize("factor", [-1, 0])
def test_a_wrong_length_of_day_from_gnss_is_named_and_moves_nothing(method, factor, shared_data):
    documents, today = as_of(real_issue("2021-03-11"))
    outcome = made(method, [*documents, spoiled(gnss_rows(today), lod_s=lambda lod: factor * lod)])
    (sentence,) = outcome.words
    assert sentence.startswith("spoiled: lod_s") and "covers" not in sentence
    assert outcome.eop(59_277)[0][0, UT1] == pytest.approx(-0.17158, abs=1e-4)  # 2021-03-04
    assert outcome.sigmas_off(np.arange(today - 29, today + 30)).max() < 5


@every_method
def test_an_ultra_rapid_file_dated_a_week_late_is_left_out(method, shared_data):
    documents, today = as_of(real_issue("2022-10-13"))
    rows = rows_between(gnss_rows(today), today - 0.5, today + 0.5).content.take(slice(None, None, 4))
    late = replace(rows, name="late", mjd_utc=rows.mjd_utc + 7)
    for name in ("x_arcsec", "y_arcsec", "ut1_utc_s", "lod_s"):
        late = late.changed(name, status=np.array([Status.RAPID, Status.PREDICTED], dtype=np.uint8))
    outcome = made(method, [*documents, document(late)])
    (sentence,) = outcome.words
    assert sentence.startswith("late: ") and "left out" in sentence
    assert outcome.sigmas_off(np.arange(today, today + 30)).max() < 5
    with pytest.raises(FormatError, match=r"late: .* 2022-10-19, which lies in the future"):
        downloads.inspect(Dataset(document(late)), BUILT_IN_LEAPS, (today + 0.2 - MJD_1970) * DAY_S)


def repeated(values, count):
    return np.append(values[:-count], np.full(count, values[-count]))


@every_method
@pytest.mark.parametrize("count", [3, 10, 25])
@pytest.mark.parametrize("layout", ["table", "gnss"])
def test_last_rows_that_repeat_are_named_and_covered(method, count, layout, shared_data):
    documents, today = as_of(real_issue("2021-03-11"))
    table = read_document(issue("table", today - 60, today).text().encode(), "table", "test")
    given, others = (table, []) if layout == "table" else (gnss_rows(today), documents)
    changes = dict.fromkeys(("x_arcsec", "y_arcsec", "ut1_utc_s"), lambda values: repeated(values, count))
    outcome = made(method, [*others, spoiled(given, **changes)])
    assert any(each.startswith("spoiled: ") and "the Earth" in each for each in outcome.words)
    assert not (outcome.sigmas_off(np.arange(today - 29, today + 7 * bool(others) + 1)) > 5).any()


@every_method
@pytest.mark.parametrize("date", ["2023-07-13", "2024-06-06"])
def test_sound_predictions_are_not_blamed_for_a_poor_last_observation(method, date, shared_data):
    documents, today = as_of(real_issue(date))
    outcome = made(method, documents)
    assert not outcome.words and outcome.sigmas_off(np.arange(today, today + 30))[:, UT1].max() < 3


@every_method
@pytest.mark.parametrize("lod_ms", [-0.55, 0.55])
@pytest.mark.parametrize("from_day", [0, 1])
def test_a_predicted_length_of_day_that_strays_is_doubted_and_covered(method, lod_ms, from_day, shared_data):
    (given, final), today = as_of(real_issue("2023-09-07"))
    days = np.maximum(given.content.mjd_utc - today - from_day, 0)
    outcome = made(method, [final, spoiled(given, ut1_utc_s=lambda s: s + lod_ms / 1e3 * days)])
    assert outcome.names("spoiled: ut1_utc_s") and outcome.sigmas_off(np.arange(today, today + 30)).max() < 5


@pytest.mark.parametrize("has_tides", [False, True])
def test_an_hourly_table_is_kept_and_its_tides_count_once(has_tides, tmp_path, earth):
    t = polhode.Time.from_mjd(mjd := 59_580 + np.arange(241) / 24)
    eop = earth.eop(t, harmonics=has_tides)
    rows = np.column_stack([mjd, eop.x_arcsec, eop.y_arcsec, eop.ut1_utc_s])
    np.savetxt(tmp_path / "hourly", rows, fmt="%.10f", header="mjd x y ut1_utc")
    outcome = use("load", tmp_path, [tmp_path / "hourly"])
    assert ["sub-daily tides" in each for each in outcome.words] == [True] * has_tides
    assert np.abs(outcome.earth.eop(t, harmonics=has_tides).x_arcsec - eop.x_arcsec).max() < 2e-6
    found, true = (own.eop(t, harmonics=True) for own in (outcome.earth, earth))
    assert (
        np.abs(found.y_arcsec - true.y_arcsec).max()
        < 2e-6
        < np.abs(true.y_arcsec - earth.eop(t).y_arcsec).max()
    )


@pytest.mark.parametrize("decimals", [2, 3, 4])
@pytest.mark.parametrize("step_days", [1, 5])
def test_a_table_with_few_digits_is_neither_too_rough_nor_too_smooth(decimals, step_days):
    for first_mjd in range(56_827, 60_000, 400):
        mjd = first_mjd + np.arange(0, 90, step_days)
        rows = np.column_stack([mjd, true_values(mjd)[:, :3].round(decimals)])
        text = "mjd,x,y,ut1_utc\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)
        assert not judge([read_document(text.encode(), "rounded", "test")]).sentences


def test_wild_sessions_are_dropped_and_counted_and_the_file_is_kept(shared_data):
    """A session of 1982 has the pole 1.6 arcseconds off."""
    whole = read_file(shared_data.parent / "samples/nju2021a.eob.gz")
    early = rows_between(whole, 44_000, 46_000)
    judgement = judge([early])
    assert not judgement.left_out and 0 < judgement.rejected[early.input] < early.content.mjd_utc.size / 4
    assert np.nanmax(np.abs(judgement.series[early.input].y_arcsec.value)) < 0.6
    assert any("of its values are rejected" in each for each in judgement.sentences)


def test_the_server_counts_a_wild_session_and_uses_the_others():
    files = {"c04": issue("c04", 58_600, 58_970), "erp": issue("erp", 58_950, 59_000)}
    vlbi = issue("ivs", 58_900, 59_000)
    files["ivs"] = vlbi.changed(UT1, 0.3 * (vlbi.mjd == vlbi.mjd[-4]))
    documents = [read_document(one.text().encode(), name, "test") for name, one in files.items()]
    finding = assemble(list(map(Dataset, documents)), "combine").findings[documents[-1].input]
    assert not finding.set_aside and finding.outliers == 1 and "1 of its values" in finding.warning


@pytest.mark.parametrize("count", [1, 2, 3])
def test_any_list_of_erp_rows_covers_its_days_in_gps_time_too(count, shared_data):
    earth = polhode.load([shared_data / f"more/igr2226{day}.erp" for day in range(count)])
    t = polhode.Time.from_gps(week=2226, seconds=[0, 21_600, count * 86_400])  # from 2022-09-04
    eop, true = earth.eop(t), true_values(59_826 + np.array([0, 0.25, count]))
    assert (np.abs(eop.x_arcsec - true[:, X]) < 3 * eop.sigma.x_arcsec).all()
    assert (np.abs(eop.ut1_utc_s - true[:, UT1]) < 3 * eop.sigma.ut1_utc_s).all()
    assert eop.sigma.x_arcsec.max() < 2e-4


def test_formal_errors_of_a_centre_are_not_passed_on(tmp_path, shared_data):
    outcome = use("load", tmp_path, [shared_data / "more/COD20464.ERP"])
    assert not outcome.words and outcome.sigmas_off(np.arange(58_569, 58_573)).max() < 5


def test_predictions_that_state_too_little_get_the_errors_of_their_lead():
    """A Bulletin A of late 2026 stated 47 and 55 microseconds at 5 and 7 days, and missed by 312 and 748."""
    given = read_document(issue("finals", 58_900, 59_000, 30).text().encode(), "finals", "test").content
    modest = given.changed("ut1_utc_s", sigma=np.minimum(given.ut1_utc_s.sigma, 5e-5))
    sigma_s = made("load", [document(modest)]).eop([59_005, 59_007])[1][:, UT1]
    assert (np.array([312e-6, 748e-6]) < 3 * sigma_s).all() and (sigma_s < 5e-4).all()
    assert made("load", [read_file(FINALS)]).words == []


def daily_files(count, shared_data):
    rows = gnss_rows(59_000, days=count).content.take(slice(2, None, 4))
    return [document(replace(rows.take(slice(day, day + 1)), name=f"day {day}")) for day in range(count)]


def test_small_files_are_asked_together_so_that_the_work_is_linear(shared_data, monkeypatch):
    asked, ask = [], arbitration.given_its_past
    monkeypatch.setattr(arbitration, "given_its_past", lambda record: asked.append(record) or ask(record))
    documents = daily_files(300, shared_data)
    assert message_from(documents, warn=pytest.fail).rotation.tai_ns.size == 302
    assert len(asked) <= 5


def test_one_wrong_file_among_many_small_ones_is_left_out(shared_data):
    documents = daily_files(40, shared_data)
    documents[20] = spoiled(documents[20], x_arcsec=lambda x: x + 0.004)
    assert [entry.name for entry in judge(documents).left_out] == ["spoiled"]


def dataset(given):
    return Dataset(read_document(given.text().encode(), "finals", "test"))


def test_a_held_copy_that_is_wrong_by_itself_bars_no_later_one():
    bad, good = (
        issue("finals", 58_900, 59_005, 90).changed(X, 0.02, 58_990),
        issue("finals", 58_900, 59_001, 90),
    )
    downloads.check_successor(dataset(good), dataset(bad), BUILT_IN_LEAPS, held_is_frozen=False)
    with pytest.raises(FormatError, match="finals: x_arcsec differs from that of the last good copy"):
        downloads.check_successor(dataset(bad), dataset(good), BUILT_IN_LEAPS, held_is_frozen=True)


def test_where_nothing_decides_the_held_copy_stays_only_while_it_is_fresh():
    held, new = issue("finals", 58_900, 59_000, 90).changed(X, 0.02), issue("finals", 58_900, 59_001, 90)
    downloads.check_successor(dataset(new), dataset(held), BUILT_IN_LEAPS, held_is_frozen=True)
    with pytest.raises(FormatError, match="differs"):
        downloads.check_successor(dataset(new), dataset(held), BUILT_IN_LEAPS, held_is_frozen=False)
