"""Leap second tables against each other and against the steps in UT1 - UTC."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import reduce
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..message import Input
from ..message.leap import BUILT_IN_LEAPS, CONTINUOUS_UTC_MJD, LeapTable
from ..message.series import Series, Status
from ..message.track import is_ut1_jump
from ..units import MJD_1972, Bools, Ints, mjd_to_date

_NOTICE_DAYS = 150  # Bulletin C comes nearly six months ahead, and predictions follow it within days
_VALID_DAYS = 366  # the IERS's table expires within a year of its issue
_USUAL_DATES = ("-01-01", "-07-01")
_MAX_STEP_DAYS = 31  # between rows that show whether there was a leap second
_USUAL_UT1_UTC_S = 0.9  # ITU-R TF.460: while there are leap seconds, they keep UT1 - UTC within this


class _Testimony(NamedTuple):
    """What one series shows at a midnight."""

    name: str
    step_s: int
    ut1_utc_s: float  # just before
    lead_days: float  # since its last observation; zero or less if the step itself was observed


def contradiction(name: str, table: LeapTable, other: LeapTable, other_name: str) -> str | None:
    """A sentence if one table has a leap second at a date on which the other holds and has none."""
    mjd = _first_conflict(table, other)
    if mjd is None:
        return None
    if _step_s(table, mjd):
        return (
            f"{name}: it has a leap second before {mjd_to_date(mjd)}, but {other_name}, which covers "
            "that day, has no such second. Download the table again"
        )
    return _lacking(name, mjd, other_name)


def lost_second(name: str, new: LeapTable, held: LeapTable, held_name: str) -> str | None:
    """A sentence if `new` cannot follow `held`. One that expires later and loses no entry always can."""
    if new.start_mjd[-1] < held.start_mjd[-1]:
        return _lacking(name, int(held.start_mjd[-1]), held_name)
    return None if new.expires_mjd > held.expires_mjd else contradiction(name, new, held, held_name)


def _lacking(name: str, mjd: int, other_name: str) -> str:
    return (
        f"{name}: it lacks the leap second of {mjd_to_date(mjd)}, which {other_name} has: "
        "it is cut or wrong. Download the table again"
    )


def agreed_table(
    tables: Mapping[Input, LeapTable], series: Sequence[Series]
) -> tuple[LeapTable, dict[Input, str], dict[Input, str]]:
    """All that the tables can be believed on, the faults of those refused, and warnings on the others."""
    faults: dict[Input, str] = {}
    warnings: dict[Input, str] = {}
    for entry, table in tables.items():
        if fault := contradiction(entry.name, table, BUILT_IN_LEAPS, "the built-in table"):
            faults[entry] = fault
            continue
        for mjd in table.start_mjd[table.start_mjd > CONTINUOUS_UTC_MJD].tolist():
            if denial := _denial(mjd, _step_s(table, mjd), series):
                (faults if denial.lead_days <= 0 else warnings)[entry] = (
                    f"{entry.name}: it has a leap second before {mjd_to_date(mjd)}, but UT1 - UTC in "
                    f"{denial.name} has no such step. Download both again"
                )
    undisputed = []
    for one, other in combinations([entry for entry in tables if entry not in faults], 2):
        if (mjd := _first_conflict(tables[one], tables[other])) is None:
            continue
        shown = {each.step_s for each in _testimonies(mjd, series) if each.step_s or _is_informed(each)}
        for entry, opponent in ((one, other), (other, one)):
            if shown != {_step_s(tables[entry], mjd)}:
                faults[entry] = (
                    contradiction(entry.name, tables[entry], tables[opponent], opponent.name) or ""
                )
        if one in faults and other in faults:
            undisputed.append(tables[one].before(mjd))
    believed = [table for entry, table in tables.items() if entry not in faults]
    return reduce(LeapTable.merged, [*believed, *undisputed], BUILT_IN_LEAPS), faults, warnings


def with_observed_steps(
    leaps: LeapTable, series: Series, others: Sequence[Series]
) -> tuple[LeapTable, str | None]:
    """The table with each later leap second that `series` has observed, and a sentence."""
    added = []
    while (found := _unlisted_step(series, leaps)) is not None:
        mjd, step = found
        is_denied = any(
            each.lead_days <= 0 and each.step_s != step.step_s for each in _testimonies(mjd, others)
        )
        if step.lead_days > 0 or mjd <= CONTINUOUS_UTC_MJD or is_denied:
            break
        leaps = leaps.with_step(mjd, step.step_s)
        added.append(mjd_to_date(mjd))
    if not added:
        return leaps, None
    return leaps, (
        f"{series.name}: UT1 - UTC shows a leap second before {' and '.join(added)}, which the leap second "
        "table lacks, so it is taken from this file. Add a current Leap_Second.dat"
    )


def until_unlisted_step(leaps: LeapTable, series: Series) -> LeapTable:
    """The table, expiring before a leap second that the series has and it lacks, so that users are warned."""
    found = _unlisted_step(series, leaps)
    return leaps.before(found[0]) if found and found[0] > CONTINUOUS_UTC_MJD else leaps


def before_unlisted_step(series: Series, leaps: LeapTable) -> tuple[Series, str | None]:
    """The rows before a leap second that the series has and the table lacks, and a sentence."""
    if (found := _unlisted_step(series, leaps)) is None:
        return series, None
    mjd, step = found
    return series.take(series.mjd_utc < mjd), (
        f"{series.name}: UT1 jumps by {step.step_s:+d} s on {mjd_to_date(mjd)}, a leap second that the leap "
        "second table lacks, so only the rows before it are used. Add a current Leap_Second.dat"
    )


def _first_conflict(one: LeapTable, other: LeapTable) -> int | None:
    first_mjd = max(one.start_mjd[0], other.start_mjd[0], MJD_1972)
    mjd = np.union1d(
        one.start_mjd[_speaks_of(other, one.start_mjd)], other.start_mjd[_speaks_of(one, other.start_mjd)]
    )
    mjd = mjd[mjd >= first_mjd]
    differs = np.abs(one.tai_minus_utc_s(mjd) - other.tai_minus_utc_s(mjd)) > 0.5
    return int(mjd[differs][0]) if differs.any() else None


def _speaks_of(table: LeapTable, mjd: Ints) -> Bools:
    """Whether a table would list a leap second on these days. A far expiry only assumes that none comes."""
    was_announced = mjd <= max(CONTINUOUS_UTC_MJD, table.start_mjd[-1])
    return np.asarray((mjd <= table.expires_mjd) & (was_announced | (table.expires_mjd - mjd < _VALID_DAYS)))


def _step_s(table: LeapTable, mjd: int) -> int:
    before, after = table.tai_minus_utc_s([max(mjd - 1, table.start_mjd[0]), mjd])
    return round(float(after - before))


def _testimonies(mjd: int, series: Sequence[Series]) -> list[_Testimony]:
    """From each series that has UT1 - UTC on both sides of that midnight."""
    found = []
    for one in series:
        given = ~np.isnan(one.ut1_utc_s.value)
        dates, ut1 = one.mjd_utc[given], one.ut1_utc_s.take(given)
        row = int(dates.searchsorted(mjd))
        is_around = 0 < row < dates.size and dates[row] - dates[row - 1] <= _MAX_STEP_DAYS
        if is_around and one.tai_minus_utc_s is None:
            lead_days = mjd - dates[ut1.status < Status.PREDICTED].max(initial=dates[0])
            before_s, after_s = ut1.value[row - 1 : row + 1].tolist()
            found.append(_Testimony(one.name, round(after_s - before_s), before_s, float(lead_days)))
    return found


def _is_informed(testimony: _Testimony) -> bool:
    return testimony.lead_days < _NOTICE_DAYS


def _denial(mjd: int, step_s: int, series: Sequence[Series]) -> _Testimony | None:
    """The latest series that speaks against a leap second, unless another one shows it."""
    testimonies = _testimonies(mjd, series)
    if not testimonies or any(each.step_s == step_s for each in testimonies):
        return None
    latest = min(testimonies, key=lambda each: each.lead_days)
    is_needless = abs(latest.ut1_utc_s + step_s) > max(_USUAL_UT1_UTC_S, abs(latest.ut1_utc_s))
    return latest if _is_informed(latest) or is_needless else None


def _unlisted_step(series: Series, leaps: LeapTable) -> tuple[int, _Testimony] | None:
    """The first step of one second, at the start of a month, that comes after the table's last."""
    later = ~np.isnan(series.ut1_utc_s.value) & (series.mjd_utc >= leaps.start_mjd[-1])
    mjd, step_s = series.mjd_utc[later], np.diff(series.ut1_utc_s.value[later])
    days = np.diff(mjd)
    for row in np.flatnonzero(is_ut1_jump(step_s, days))[:1]:
        month_mjd = int(mjd[row + 1]) + 1 - int(mjd_to_date(mjd[row + 1])[-2:])
        # The built-in table is sure of its own time, in which only the two usual dates are not damage.
        is_due = month_mjd > CONTINUOUS_UTC_MJD or mjd_to_date(month_mjd).endswith(_USUAL_DATES)
        if is_due and month_mjd > mjd[row] and not is_ut1_jump(np.abs(step_s) - 1, days)[row]:
            return next(((month_mjd, each) for each in _testimonies(month_mjd, [series])), None)
    return None
