"""What a publisher's UT1 habitually gets wrong, learnt from its own past issues and taken out of the next.

From 2023 on, Bulletin A's predicted UT1 gained 20 to 50 microseconds a day too much on days 5 to 10. And a
last day that no VLBI session had reached yet was far worse in some years than in others. Publishers change
their methods, so both are measured over the last two years. The shipped constants stand in for the part of
those years that they cover, and any other day without an issue counts as showing no habit.
"""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from ..dynamics.constants import Habits
from ..dynamics.samples import LOD, InputSeries
from ..dynamics.source_errors import USUAL_UT1_SIGMA_MS
from ..message.leap import LeapTable
from ..message.series import Series, Status
from ..message.track import ut1_minus_tai_s
from ..units import Floats
from .external import WEATHER_DAYS
from .inputs import Inputs

_WINDOW_DAYS = 730
_SCORED_AFTER_DAYS = 30 + WEATHER_DAYS  # by then an issue's first predictions have final values
_ISSUE_DAYS = 7  # issues that are closer than this share their weather, and so their weight
# The error of a provisional last day before any is seen, and the days of issues that this guess counts for.
_FIRST_GUESS_MS, _FIRST_GUESS_DAYS = 0.1, 60
# A provisional day is made from GNSS and angular momentum. Where those are at hand it would count them twice,
# so it gets an error that leaves it next to no weight.
_SUPERSEDED_MS = 0.4
_LARGEST_ERROR_MS = 0.5  # of a day's change. It is counted as no more, so that one bad issue teaches little
_FORMAT = 1


class PastIssue(NamedTuple):
    """What is kept of one issue.

    Attributes:
        mjd: Its last observed day.
        is_provisional: Whether it stated an unusually large error for that day.
        change_ms: By how much its UT1 - TAI changed on that day, and on each of its first predicted days.
    """

    publisher: str
    mjd: int
    is_provisional: bool
    change_ms: tuple[float, ...]


History: TypeAlias = tuple[PastIssue, ...]


def remembered(history: History, inputs: Iterable[Series], leaps: LeapTable) -> History:
    """With the issues among the inputs added, and without those that are too old to count."""
    new = filter(None, (as_issue(series, leaps) for series in inputs))
    issues = sorted({(issue.publisher, issue.mjd): issue for issue in (*history, *sorted(new))}.values())
    newest_mjd = max((issue.mjd for issue in issues), default=0)
    return tuple(issue for issue in issues if issue.mjd > newest_mjd - _SCORED_AFTER_DAYS - _WINDOW_DAYS)


def corrected(inputs: Inputs, history: History, shipped: dict[str, Habits]) -> list[InputSeries]:
    """The series without their publishers' drift, and with a fair sigma for a provisional last day."""
    observed, leaps = [source.series for source in inputs.readable], inputs.leaps
    measured_mjd = [source.samples(LOD).mjd for source in inputs.readable if not source.is_combined]
    measured_mjd += [file.mjd_utc for file in inputs.momentum().values()]
    last_measured_mjd = np.concatenate([[0], *measured_mjd]).max()

    def correct(source: InputSeries) -> InputSeries:
        if (issue := as_issue(source.series, leaps)) is None:
            return source
        start = shipped.get(issue.publisher)
        if start and start.last_mjd + WEATHER_DAYS > issue.mjd:  # It would tell of this issue's own future.
            start = None
        habits = learnt(issue.publisher, history, observed, leaps, issue.mjd - _SCORED_AFTER_DAYS, start)
        if last_measured_mjd > issue.mjd - 1:
            habits = habits._replace(provisional_ms=_SUPERSEDED_MS)
        return InputSeries.of(source.number, _without(habits, source.series, issue), leaps)

    return list(map(correct, inputs.readable))


def _without(habits: Habits, series: Series, issue: PastIssue) -> Series:
    column, lead_days = series.ut1_utc_s, series.mjd_utc - issue.mjd
    # The first day's mean error changes its sign from one half-year to the next, so it is left alone.
    drift_ms = np.interp(lead_days, np.arange(1, WEATHER_DAYS + 1), np.cumsum((0, *habits.drift_ms[1:])))
    fair_s = np.maximum(column.sigma, (USUAL_UT1_SIGMA_MS + habits.provisional_ms) / 1e3)
    sigma_s = np.where((lead_days == 0) & issue.is_provisional, fair_s, column.sigma)
    return replace(series, ut1_utc_s=replace(column, value=column.value - drift_ms / 1e3, sigma=sigma_s))


def learnt(
    publisher: str,
    history: History,
    observed: Sequence[Series],
    leaps: LeapTable,
    end_mjd: int,
    start: Habits | None = None,
) -> Habits:
    """From the issues of the two years up to `end_mjd`. `start` stands for those up to its own date."""
    start = start or Habits(0, (0.0,) * WEATHER_DAYS, _FIRST_GUESS_MS)
    since_mjd = max(end_mjd - _WINDOW_DAYS, start.last_mjd)
    share = min((since_mjd - end_mjd) / _WINDOW_DAYS + 1, 1)
    issues = [one for one in history if one.publisher == publisher and since_mjd < one.mjd <= end_mjd]
    mjd = np.array([one.mjd for one in issues], dtype=float)
    true_ms = np.diff(_observed_ms(observed, leaps, mjd[:, None] + np.arange(-1, WEATHER_DAYS + 1)))
    error_ms = np.reshape([one.change_ms for one in issues], true_ms.shape) - true_ms
    days = np.minimum(np.diff(mjd, prepend=since_mjd), _ISSUE_DAYS) * ~np.isnan(error_ms).any(axis=1)
    error_ms = np.nan_to_num(error_ms).clip(-_LARGEST_ERROR_MS, _LARGEST_ERROR_MS)

    drift_ms = share * np.array(start.drift_ms) + days @ error_ms[:, 1:] / _WINDOW_DAYS
    guess = share * start.provisional_ms**2 + (1 - share) * _FIRST_GUESS_MS**2
    provisional_days = days * [one.is_provisional for one in issues]
    variance = np.average([guess, *error_ms[:, 0] ** 2], weights=[_FIRST_GUESS_DAYS, *provisional_days])
    return Habits(end_mjd, tuple(drift_ms.tolist()), float(np.sqrt(variance)))


def encoded(history: History) -> bytes:
    return json.dumps({"format": _FORMAT, "issues": history}, separators=(",", ":")).encode() + b"\n"


def decoded(data: bytes) -> History:
    """Raises `ValueError` for anything that `encoded` would not have written."""
    try:
        fields = json.loads(data)
        history = tuple(
            PastIssue(str(publisher), int(mjd), bool(is_provisional), tuple(map(float, change_ms)))
            for publisher, mjd, is_provisional, change_ms in fields["issues"]
        )
        is_whole = all(len(one.change_ms) == 1 + WEATHER_DAYS for one in history)
        if fields["format"] == _FORMAT and is_whole and np.isfinite([one.change_ms for one in history]).all():
            return tuple(sorted(history))
    except (KeyError, TypeError, OverflowError):
        pass
    raise ValueError(f"it is not a record of past issues in format {_FORMAT}")


def as_issue(series: Series, leaps: LeapTable) -> PastIssue | None:
    """None unless it is a publisher's daily observations of UT1, followed by its daily predictions."""
    column = series.ut1_utc_s
    observed = np.flatnonzero((column.status <= Status.RAPID) & ~np.isnan(column.value))
    if series.kind != "rapid" or not series.publisher or observed.size < 2:
        return None
    last = observed[-1]
    days = series.take(slice(last - 1, last + WEATHER_DAYS + 1))
    mjd = round(series.mjd_utc[last])
    change_ms = np.diff(ut1_minus_tai_s(days, leaps)) * 1e3
    if not np.array_equal(days.mjd_utc, mjd + np.arange(-1, WEATHER_DAYS + 1)) or np.isnan(change_ms).any():
        return None
    is_provisional = bool(column.sigma[last] * 1e3 > USUAL_UT1_SIGMA_MS)
    return PastIssue(series.publisher, mjd, is_provisional, tuple(change_ms.round(4).tolist()))


def _observed_ms(observed: Sequence[Series], leaps: LeapTable, mjd: Floats) -> Floats:
    """UT1 - TAI on each row of dates, from the first series that observed them all. NaN if none did."""
    found_ms = np.full(mjd.shape, np.nan)
    for series in observed:
        if not (wanted := np.isnan(found_ms).any(axis=1)).any():
            break
        rows = series.mjd_utc.searchsorted(mjd[wanted]).clip(max=series.mjd_utc.size - 1)
        is_observed = (series.mjd_utc[rows] == mjd[wanted]) & (series.ut1_utc_s.status[rows] <= Status.RAPID)
        found_ms[wanted] = np.where(is_observed, ut1_minus_tai_s(series, leaps)[rows] * 1e3, np.nan)
    return found_ms
