"""Files that disagree, through `load` and both methods of `build`."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from support.data import SHARED
from support.issues import ROUTES, UT1, X, Y, issue, true_values, use

TODAY, FINAL_END = 59_000, 58_980
AFTER = np.arange(FINAL_END + 2.0, TODAY - 3)
FINAL = issue("c04", TODAY - 400, FINAL_END)
every_route = pytest.mark.parametrize("route", ROUTES)


@every_route
@pytest.mark.parametrize("first_mjd", [FINAL_END - 30, FINAL_END + 1], ids=["overlapping", "after"])
@pytest.mark.parametrize("bad_layout", ["ivs", "erp", "finals"])
def test_the_one_that_continues_the_final_values_stays(route, tmp_path, bad_layout, first_mjd):
    good = issue("ivs" if bad_layout == "erp" else "erp", first_mjd, TODAY - 1)
    bad = issue(bad_layout, first_mjd, TODAY).changed(X, 0.1)
    outcome = use(route, tmp_path, {"c04": FINAL, "good": good, "bad": bad})
    (sentence,) = outcome.words
    assert "bad: x_arcsec differs" in sentence
    assert np.abs(outcome.eop(AFTER)[0] - true_values(AFTER)[:, :3]).max() < 1e-3


@every_route
def test_two_that_agree_do_not_outvote_one_that_continues_the_final_values(route, tmp_path):
    bad = {layout: issue(layout, FINAL_END + 1, TODAY).changed(Y, -0.03) for layout in ("finals", "ivs")}
    outcome = use(route, tmp_path, {"c04": FINAL, "good": issue("erp", FINAL_END, TODAY - 1), **bad})
    assert len(outcome.words) == 2
    assert outcome.sigmas_off(AFTER)[:, :2].max() < 5 and outcome.eop(AFTER)[1].max() < 1e-3


@every_route
@pytest.mark.parametrize("bad", ["finals", "erp"])
def test_with_no_final_values_the_one_that_breaks_away_goes(route, tmp_path, bad):
    files = {"finals": issue("finals", TODAY - 100, TODAY), "erp": issue("erp", TODAY - 100, TODAY)}
    files["ivs"] = issue("ivs", TODAY - 100, TODAY - 30)
    outcome = use(route, tmp_path, files | {bad: files[bad].changed(X, 0.02, TODAY - 12)})
    (sentence,) = outcome.words
    assert f"{bad}: x_arcsec differs" in sentence and "left out" in sentence
    assert outcome.sigmas_off(AFTER)[:, 0].max() < 5


@every_route
@pytest.mark.parametrize("bad", ["finals", "erp"])
@pytest.mark.parametrize("by_arcsec", [0.002, 0.1])
def test_if_nothing_decides_the_sigma_covers_both_and_both_are_named(route, tmp_path, bad, by_arcsec):
    files = {"finals": issue("finals", TODAY - 60, TODAY, 30), "erp": issue("erp", TODAY - 60, TODAY - 1)}
    outcome = use(route, tmp_path, files | {bad: files[bad].changed(X, by_arcsec)})
    assert sum("nothing shows which is right" in sentence for sentence in outcome.words) == 2
    days = np.arange(TODAY - 58.0, TODAY + 2)
    assert outcome.sigmas_off(days)[:, 0].max() < 2
    assert outcome.eop(days)[1][:, 0].min() > 0.7 * by_arcsec


@every_route
def test_a_final_series_that_all_the_others_contradict_is_the_damaged_one(route, tmp_path):
    others = {"finals": issue("finals", TODAY - 100, TODAY), "erp": issue("erp", TODAY - 60, TODAY - 1)}
    outcome = use(route, tmp_path, {"c04": FINAL.changed(Y, 0.05), **others})
    (sentence,) = outcome.words
    assert "c04: y_arcsec differs" in sentence
    assert outcome.sigmas_off(np.arange(TODAY - 90, TODAY)).max() < 5


@pytest.mark.parametrize("method", ["combine", "splice"])
@pytest.mark.parametrize(
    "bad",
    [
        issue("finals", TODAY - 100, TODAY).changed(UT1, 1.0),
        issue("finals", TODAY - 100, TODAY).changed(X, 0.02),
        issue("c04", TODAY - 100, TODAY - 5).changed(X, -0.02),
    ],
    ids=["a second", "rapid", "final"],
)
def test_a_file_that_is_left_out_leaves_no_trace(method, tmp_path, bad):
    good = {"c04": FINAL, "erp": issue("erp", TODAY - 60, TODAY - 1), "ivs": issue("ivs", TODAY - 60, TODAY)}
    outcome = use(method, tmp_path, good | {"bad": bad})
    assert outcome.names("input_set_aside input=bad")
    assert outcome.earth.id == use(method, tmp_path, good).earth.id


def test_load_refuses_files_that_are_a_second_apart(tmp_path):
    outcome = use(
        "load", tmp_path, {"c04": FINAL, "bad": issue("finals", TODAY - 60, TODAY).changed(UT1, -1)}
    )
    assert outcome.earth is None and outcome.names("bad: ut1_utc_s differs") and outcome.names("leap second")


@every_route
def test_predictions_that_are_flagged_as_observed_do_not_outrank_a_newer_issue(route, tmp_path):
    stale = issue("finals", TODAY - 150, TODAY - 40, 90)
    stale = replace(stale, predicted=np.zeros_like(stale.predicted))
    outcome = use(route, tmp_path, {"stale": stale, "new": issue("finals", TODAY - 100, TODAY, 90)})
    assert outcome.names("stale: from 2020-04-2") and outcome.eop(AFTER)[1].max() < 2e-4


@every_route
def test_a_step_in_a_lone_file_is_named(route, tmp_path):
    outcome = use(route, tmp_path, {"lone": issue("finals", TODAY - 100, TODAY).changed(Y, 0.01, TODAY - 1)})
    assert outcome.names("lone: y_arcsec leaves the course") and outcome.names("from 2020-05-30")


@every_route
def test_a_table_of_unknown_standing_only_fills_in(route, tmp_path):
    """It is the longer and the newer, and a little off."""
    table = issue("table", TODAY - 200, TODAY + 10).changed(X, 2e-4)
    known = {"finals": issue("finals", TODAY - 100, TODAY, 30)}
    outcome, days = use(route, tmp_path, {"table.csv": table, **known}), np.arange(TODAY - 80.0, TODAY + 1)
    assert not outcome.words and outcome.span_mjd[0] == TODAY - 200
    assert outcome.eop(days)[0] == pytest.approx(use(route, tmp_path, known).eop(days)[0], abs=1e-4)
    assert outcome.status(TODAY + 5) == ["predicted"]
    assert "final" not in outcome.status(np.arange(TODAY - 199, TODAY))


@every_route
def test_old_predictions_in_a_table_do_not_displace_a_real_issue(route, tmp_path, shared_data):
    files = [SHARED / "cases/old-predictions.csv", shared_data / "vintages/finals2000A-2024-08-01.txt.gz"]
    for order in itertools.permutations(files):
        outcome = use(route, tmp_path, order)
        assert outcome.eop(60_462)[0][0, 0] == pytest.approx(0.033925, abs=2e-6)
        assert outcome.status(60_462) == ["rapid"] and outcome.names("old-predictions.csv: ")
