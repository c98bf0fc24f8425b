"""A publisher's habits in UT1: learnt from its issues, kept between runs, and taken out of the next issue."""

from dataclasses import replace

import numpy as np
import pytest

from polhode_shared.dynamics.constants import Habits
from polhode_shared.dynamics.fitted import CONSTANTS
from polhode_shared.estimate import habits
from polhode_shared.estimate.estimate import estimate
from polhode_shared.message.leap import BUILT_IN_LEAPS
from support.data import ROOT
from support.forecasts import TODAY, c04, document, errors, source, values

DRIFT_MS = 0.05  # a day
UNTAUGHT = replace(CONSTANTS, habits={})


def issue(today, drift_ms=DRIFT_MS, last_day_ms=None, offset_ms=0.0):
    """Its predictions are the truth, but for the drift. `last_day_ms` is the error of a provisional day."""
    lead = np.arange(-60.0, 30)
    error_ms = offset_ms + drift_ms * lead.clip(0, 8) + (last_day_ms or 0) * (lead == 0)
    made = source("finals", "rapid", today + lead, pole=(0.02, 0), ut1=(1e-4, error_ms), last_observed=today)
    if last_day_ms is not None:
        made.content.ut1_utc_s.sigma[lead == 0] = 55e-6
    return document(replace(made.content, publisher="USNO"))


def history(days, **habit):
    return habits.remembered((), [issue(TODAY - day, **habit).content for day in days], BUILT_IN_LEAPS)


def learnt(past, start=None):
    return habits.learnt("USNO", past, [c04(TODAY, 900).content], BUILT_IN_LEAPS, TODAY - 38, start)


def error_in_a_week_ms(past=(), constants=UNTAUGHT):
    return errors(estimate([c04(days=900), issue(TODAY)], constants, past).rotation, [TODAY + 7.0])[0, 2]


def test_drift_of_past_issues_comes_out_of_the_forecast():
    removed_ms = error_in_a_week_ms() - error_in_a_week_ms(history(range(7, 800, 7)))
    assert removed_ms == pytest.approx(6 * DRIFT_MS, rel=0.15)


def test_daily_issues_weigh_no_more_than_weekly_ones():
    weekly, daily = (learnt(history(range(40, 110, step))).drift_ms for step in (7, 1))
    assert daily == pytest.approx(weekly, rel=0.12)
    assert weekly == pytest.approx([DRIFT_MS * 70 / 730] * 8, rel=0.02)


@pytest.mark.parametrize(("age_days", "share"), [(0, 1), (365, 0.5), (730, 0), (2000, 0)])
def test_shipped_habits_give_way_to_issues_without_them(age_days, share):
    start = Habits(TODAY - 38 - age_days, (DRIFT_MS,) * 8, 0.1)
    assert learnt(history(range(7, 800, 7), drift_ms=0), start).drift_ms == pytest.approx(
        [share * DRIFT_MS] * 8, abs=1e-3
    )


def test_shipped_habits_serve_only_the_issues_after_them():
    before, after = (
        error_in_a_week_ms(constants=replace(CONSTANTS, habits={"USNO": Habits(mjd, (DRIFT_MS,) * 8, 0.1)}))
        for mjd in (TODAY - 38, TODAY - 7)
    )
    assert after == error_in_a_week_ms()
    assert after - before == pytest.approx(6 * DRIFT_MS, rel=0.15)


def test_one_absurd_issue_teaches_little():
    assert np.abs(learnt(history([100], drift_ms=20)).drift_ms).max() < 0.005


def test_provisional_day_is_believed_as_far_as_such_days_have_been_right():
    def moved_ms(past_error_ms):
        past, today = history(range(7, 800, 7), drift_ms=0, last_day_ms=past_error_ms), issue(TODAY, 0, 0.2)
        return 0.2 - errors(estimate([c04(days=900), today], UNTAUGHT, past).rotation, [float(TODAY)])[0, 2]

    assert moved_ms(0.3) > 0.14
    assert moved_ms(0.0) < 0.08


def test_offset_from_final_values_leaves_no_step_in_todays_length_of_day():
    days = TODAY + np.arange(-2.0, 3)
    plain, offset = (
        values(estimate([c04(), issue(TODAY, 0, offset_ms=own)]).rotation, days)[:, 2] for own in (0, 0.06)
    )
    assert np.abs(np.diff(offset - plain)).max() < 0.002


def test_record_keeps_one_issue_a_day_for_two_years():
    kept = estimate([c04(), issue(TODAY)], UNTAUGHT, history([0, 7, 700, 760])).history
    later = habits.remembered(kept, [issue(TODAY + 20).content], BUILT_IN_LEAPS)
    assert [TODAY - past.mjd for past in kept] == [760, 700, 7, 0]
    assert [TODAY - past.mjd for past in later] == [700, 7, 0, -20]


def test_stored_record_opens_and_is_written_the_same():
    stored = (ROOT / "fixtures/past-issues-1.json").read_bytes()
    assert [past.mjd for past in habits.decoded(stored)] == [TODAY - 7, TODAY]
    assert habits.encoded(habits.decoded(stored)) == stored


@pytest.mark.parametrize(
    "data",
    [b"", b"[]", b'{"format":2,"issues":[]}', b'{"format":1,"issues":[["USNO",1,true,[1]]]}', b"\xff\x00"],
)
def test_damaged_record_is_refused(data):
    with pytest.raises(ValueError):
        habits.decoded(data)
