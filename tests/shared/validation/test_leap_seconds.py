"""Leap seconds that are added, lost, negative or not yet listed, through `load` and `build`."""

import numpy as np
import pytest

import polhode
from support.data import SHARED
from support.eop_files import FINALS, lines_of
from support.issues import ROUTES, UT1, issue, leap_text, use

LEAP_MJD = 62_502  # 2030-01-01
KNOWING, UNAWARE = "28 June 2030", "28 June 2029"
every_route = pytest.mark.parametrize("route", ROUTES)


def around_2030(days_ahead, step_s, stepped=True):
    """An issue of so many days before a leap second, with UT1 - UTC near half a second then."""
    past = issue("finals", 58_300, 58_500, 200)
    moved = past.moved(LEAP_MJD - days_ahead - 58_500, 0.1 - 0.5 * step_s)
    return moved.changed(UT1, step_s * stepped, LEAP_MJD)


def ut1_utc_step_s(outcome):
    return float(np.diff(outcome.eop([LEAP_MJD - 1, LEAP_MJD])[0][:, UT1])[0])


@every_route
@pytest.mark.parametrize(
    "text",
    [
        leap_text(added=[(60_310, 1)]),
        leap_text(added=[(61_406, 1)]),
        leap_text(added=[(61_406, -1)], expires="28 December 2027"),
    ],
    ids=["2024", "2027", "negative"],
)
def test_a_row_that_another_valid_table_lacks_is_refused(route, tmp_path, text):
    finals = {"finals": "".join(lines_of(FINALS)[-700:])}
    outcome = use(route, tmp_path, finals | {"Leap_Second.dat": text})
    assert outcome.names("Leap_Second.dat: it has a leap second before") and outcome.names("no such second")
    assert (outcome.earth is None) == (route == "load")
    if outcome.earth:
        assert outcome.earth.id == use(route, tmp_path, finals).earth.id


@every_route
def test_an_old_table_that_has_expired_is_no_contradiction(route, tmp_path):
    table = leap_text(lost=[57_754], expires="28 December 2016")
    outcome = use(route, tmp_path, {"finals": issue("finals", 57_700, 57_800), "old": table})
    assert not outcome.words and outcome.sigmas_off([57_753, 57_754]).max() < 5


@every_route
@pytest.mark.parametrize("step_s", [1, -1])
@pytest.mark.parametrize("days_ahead", [-20, 40])
def test_a_new_leap_second_of_either_sign_passes_with_its_table(route, tmp_path, step_s, days_ahead):
    tables = {"new": leap_text([(LEAP_MJD, step_s)], expires=KNOWING), "old": leap_text(expires=UNAWARE)}
    outcome = use(route, tmp_path, {"finals": around_2030(days_ahead, step_s), **tables})
    assert not outcome.words and ut1_utc_step_s(outcome) == pytest.approx(step_s, abs=0.003)


@every_route
@pytest.mark.parametrize("step_s", [1, -1])
def test_a_leap_second_that_only_finals_announces_cuts_it_short_and_says_so(route, tmp_path, step_s):
    finals = around_2030(40, step_s)
    outcome = use(route, tmp_path, {"finals": finals})
    assert outcome.names("2030-01-01, a leap second that the leap second table lacks")
    assert outcome.eop(LEAP_MJD - 40)[0][0] == pytest.approx(finals.values[200, :3], abs=2e-6)
    assert route == "combine" or outcome.span_mjd[1] == LEAP_MJD - 1


def test_a_forecast_past_an_announced_leap_second_warns_though_the_table_claims_to_hold(tmp_path):
    outcome = use("combine", tmp_path, {"finals": around_2030(40, 1), "table": leap_text(expires=KNOWING)})
    outcome.earth.matrix("2029-12-30")
    with pytest.warns(polhode.LeapSecondWarning):
        outcome.earth.matrix("2030-01-02")


@every_route
@pytest.mark.parametrize("step_s", [1, -1])
def test_one_that_was_observed_after_the_table_expired_is_taken_from_finals(route, tmp_path, step_s):
    finals = around_2030(-20, step_s)
    outcome = use(route, tmp_path, {"finals": finals})
    assert outcome.names("shows a leap second before 2030-01-01")
    assert outcome.eop(LEAP_MJD + 20)[0][0] == pytest.approx(finals.values[200, :3], abs=2e-6)


@every_route
def test_a_table_that_observations_deny_is_refused(route, tmp_path):
    table = leap_text([(LEAP_MJD, 1)], expires=KNOWING)
    outcome = use(route, tmp_path, {"finals": around_2030(-20, 1, stepped=False), "table": table})
    assert outcome.names("table: it has a leap second before 2030-01-01, but UT1 - UTC in")
    assert route == "load" or abs(ut1_utc_step_s(outcome)) < 0.003


@every_route
@pytest.mark.parametrize(("days_ahead", "step_s", "warns"), [(40, 1, True), (190, 1, False), (190, -1, True)])
def test_a_table_that_predictions_make_unlikely_is_named(route, tmp_path, days_ahead, step_s, warns):
    """An issue from before the announcement cannot know; but no leap second takes UT1 - UTC further out."""
    table = leap_text([(LEAP_MJD, step_s)], expires=KNOWING)
    outcome = use(route, tmp_path, {"finals": around_2030(days_ahead, 1, stepped=False), "table": table})
    assert outcome.names("has no such step") == warns


@pytest.mark.parametrize("method", ["combine", "splice"])
@pytest.mark.parametrize("stepped", [True, False])
def test_between_two_valid_tables_the_steps_of_ut1_decide(method, tmp_path, stepped):
    tables = {"with": leap_text([(LEAP_MJD, 1)], expires=KNOWING), "without": leap_text(expires=KNOWING)}
    outcome = use(method, tmp_path, {"finals": around_2030(40, 1, stepped), **tables})
    refused = [name for name in tables if outcome.names(f"input_set_aside input={name} ")]
    assert refused == ["without" if stepped else "with"]
    assert ut1_utc_step_s(outcome) == pytest.approx(float(stepped), abs=0.003)


def test_two_valid_tables_that_nothing_decides_between_are_believed_up_to_their_difference(tmp_path):
    tables = {"with": leap_text([(LEAP_MJD, 1)], expires=KNOWING), "without": leap_text(expires=KNOWING)}
    files = {"finals": around_2030(190, 1, stepped=False), **tables}
    assert use("load", tmp_path, files).earth is None
    outcome = use("splice", tmp_path, files)
    assert outcome.names("input=with ") and outcome.names("input=without ")
    outcome.earth.matrix("2029-12-30")
    with pytest.warns(polhode.LeapSecondWarning):
        outcome.earth.matrix("2030-01-02")


@every_route
@pytest.mark.parametrize("first_mjd", [59_000, 61_300, 63_000, 66_000])
@pytest.mark.parametrize("ut1_utc_s", [0.9, -0.9, 2.5])
def test_ut1_utc_may_pass_its_old_limit_in_any_year(route, tmp_path, first_mjd, ut1_utc_s):
    finals = issue("finals", 58_300, 58_340)
    finals = finals.moved(first_mjd - 58_300)
    finals = finals.changed(UT1, ut1_utc_s - finals.values[20, UT1])
    outcome = use(route, tmp_path, {"finals": finals})
    assert not outcome.words and outcome.eop(first_mjd + 20)[0][0, UT1] == pytest.approx(ut1_utc_s, abs=2e-6)


@every_route
def test_the_case_of_2032(route, tmp_path, shared_data):
    outcome = use(route, tmp_path, [SHARED / "cases/ut1-past-0.9.txt"])
    assert not outcome.words and outcome.eop(63_406)[0][0, UT1] == pytest.approx(0.8688842, abs=2e-6)
    assert outcome.eop(63_446)[0][0, UT1] > 0.9
