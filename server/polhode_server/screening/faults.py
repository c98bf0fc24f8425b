"""Faults of a whole input that its reader cannot see. Noise and single outliers are the combination's."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from polhode_shared.errors import FormatError, PolhodeError
from polhode_shared.message.leap import BUILT_IN_LEAPS, LeapTable
from polhode_shared.message.series import Series
from polhode_shared.message.track import ut1_minus_tai_s
from polhode_shared.splice import splice
from polhode_shared.units import Floats, mjd_to_date

from .dataset import Dataset, leaps_of, observed

# Far above what real series differ by, and far below the values themselves. Ten times more before 1985.
_TOLERANCES = {"x_arcsec": 0.03, "y_arcsec": 0.03, "ut1_utc_s": 0.01}
_MJD_1985 = 46_066
_RECENT_EPOCHS = 30
_LEAST_POLE_ARCSEC = 0.002  # the pole is some 0.3" from the origin, and drifts away from it
_MAX_UT1_UTC_S = 0.9  # ITU-R TF.460, which is to hold until 2035
_MJD_1972, _MJD_2035 = 41_317, 64_328
_HORIZON_SLACK_DAYS = 14  # how far the end of a publisher's predictions may move back
_TRUST = ("final", "rapid", "message", "vlbi", "gnss", "unknown")


def inspect(dataset: Dataset, leaps: LeapTable) -> None:
    """Raise `FormatError` for what is wrong with an input taken alone."""
    if dataset.leaps:
        _compare_leaps(dataset.name, dataset.leaps, BUILT_IN_LEAPS)
        leaps = leaps.merged(dataset.leaps)
    series = dataset.series
    if series is None:
        return
    ut1_minus_tai_s(series, leaps)
    mjd, ut1 = series.mjd_utc, series.ut1_utc_s
    bounded = observed(ut1) & (mjd >= _MJD_1972) & (mjd < _MJD_2035)
    for row in np.flatnonzero(bounded & (np.abs(ut1.value) > _MAX_UT1_UTC_S))[:1]:
        raise FormatError(
            f"{dataset.name}: UT1 - UTC is {ut1.value[row]:+.3f} s on {mjd_to_date(mjd[row])}, "
            f"past the {_MAX_UT1_UTC_S} s that UTC allows: it is off by a second or in another unit"
        )
    radius_arcsec = np.hypot(series.x_arcsec.value, series.y_arcsec.value)
    for rows in (observed(series.x_arcsec), ~np.isnan(radius_arcsec)):
        if rows.any() and radius_arcsec[rows][-1] < _LEAST_POLE_ARCSEC:
            raise FormatError(
                f"{dataset.name}: the pole is impossibly near the origin on {mjd_to_date(mjd[rows][-1])}: "
                "it is in another unit"
            )


def check_successor(new: Dataset, held: Dataset, leaps: LeapTable, held_is_frozen: bool) -> None:
    """Raise `FormatError` unless `new` can be a later issue of `held`.

    Fresh observations outweigh a frozen copy's longer predictions, which would bar them for months.
    """
    name, before, after = new.name, held.document.input, new.document.input
    if new.kind != held.kind:
        raise FormatError(f"{name}: it holds {new.kind} data, where the last good copy has {held.kind} data")
    if new.leaps and held.leaps:
        _compare_leaps(name, new.leaps, held.leaps)
    if (new.last_observed_mjd or 0) < (held.last_observed_mjd or 0):
        raise FormatError(
            f"{name}: its observations end on {mjd_to_date(new.last_observed_mjd or 0)}, before those of the "
            f"last good copy ({mjd_to_date(held.last_observed_mjd or 0)}): it is cut or frozen on old data"
        )
    if not held_is_frozen and (after.last_mjd or 0) < (before.last_mjd or 0) - _HORIZON_SLACK_DAYS:
        raise FormatError(
            f"{name}: it ends on {mjd_to_date(after.last_mjd or 0)}, before the last good copy does "
            f"({mjd_to_date(before.last_mjd or 0)}): it is cut or frozen on old data"
        )
    if difference := _disagreement(new, held, leaps):
        raise FormatError(f"{name}: {difference.format(other='the last good copy')}")
    if (fault := damage(new, leaps)) and not damage(held, leaps):
        raise FormatError(fault)


def damage(dataset: Dataset, leaps: LeapTable) -> str | None:
    """A gap or a jump of the pole in a series that is published for every day."""
    if dataset.series and dataset.kind in ("final", "rapid"):
        try:
            splice([dataset.series], leaps)
        except FormatError as error:
            return str(error)
    return None


def screen(datasets: Sequence[Dataset]) -> dict[Dataset, str]:
    """The inputs to set aside, with the reasons. Of two that disagree, the outvoted or less final goes."""
    reasons: dict[Dataset, str] = {}
    leaps = BUILT_IN_LEAPS
    for dataset in sorted(datasets, key=lambda each: each.leaps is None):
        try:
            inspect(dataset, leaps)
            leaps = leaps.merged(leaps_of([dataset]))
        except PolhodeError as error:
            reasons[dataset] = str(error)
    pairs = combinations([each for each in datasets if each not in reasons and each.series], 2)
    disputes = {pair: text for pair in pairs if (text := _disagreement(*pair, leaps))}
    while disputes:
        parties = [dataset for pair in disputes for dataset in pair]
        worst = max(parties, key=lambda each: (parties.count(each), _TRUST.index(each.kind), each.name))
        for pair in [pair for pair in disputes if worst in pair]:
            other = pair[1] if pair[0] is worst else pair[0]
            reasons[worst] = f"{worst.name}: {disputes.pop(pair).format(other=other.name)}"
    return reasons


def _compare_leaps(name: str, table: LeapTable, known: LeapTable) -> None:
    """`table` must have each whole second that is known from its first entry to its expiry."""
    mjd = known.start_mjd
    mjd = mjd[(mjd >= max(table.start_mjd[0], _MJD_1972)) & (mjd < table.expires_mjd)]
    for wrong in mjd[np.abs(table.tai_minus_utc_s(mjd) - known.tai_minus_utc_s(mjd)) > 0.5][:1]:
        raise FormatError(f"{name}: it lacks the leap second of {mjd_to_date(wrong)}: it is cut or wrong")


def _disagreement(one: Dataset, other: Dataset, leaps: LeapTable) -> str | None:
    """A sentence with the field {other}, if most of their common or latest common observations differ."""
    if not (one.series and other.series):
        return None
    for quantity, tolerance in _TOLERANCES.items():
        own, theirs = (_observations(series, quantity, leaps) for series in (one.series, other.series))
        mjd, difference = min(_differences(own, theirs), _differences(theirs, own), key=lambda d: d[0].size)
        wrong = difference > tolerance * np.where(mjd < _MJD_1985, 10, 1)
        if wrong.any() and max(wrong.mean(), wrong[-_RECENT_EPOCHS:].mean()) > 0.5:
            cause = "off by a second or in another unit" if quantity == "ut1_utc_s" else "in another unit"
            return (
                f"{quantity} differs from that of {{other}} by {difference[wrong][-1]:.3f} "
                f"on {mjd_to_date(mjd[wrong][-1])}: it is {cause}"
            )
    return None


def _observations(series: Series, quantity: str, leaps: LeapTable) -> tuple[Floats, Floats]:
    column = getattr(series, quantity)
    rows = observed(column)
    mjd = series.mjd_utc[rows]
    return mjd, column.value[rows] - (leaps.tai_minus_utc_s(mjd) if quantity == "ut1_utc_s" else 0)


def _differences(own: tuple[Floats, Floats], theirs: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
    """At our epochs that are within a day of one of theirs, in which time neither moves by a tolerance."""
    (mjd, value), (their_mjd, _) = own, theirs
    near = their_mjd.searchsorted(mjd + 1, side="right") > their_mjd.searchsorted(mjd - 1)
    mjd = mjd[near]
    return mjd, np.abs(value[near] - np.interp(mjd, *theirs)) if mjd.size else mjd
