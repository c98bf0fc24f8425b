"""E(t) and the leap seconds as a NERS message holds them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...errors import ArgumentError
from ...formats.parsing.ners_bytes import EPOCH_MJD, BSpline, to_ns, to_seconds
from ...message import Message, Table
from ...message.harmonics import HarmonicTable
from ...message.leap import LeapTable
from ...message.series import Status
from ...message.spline import Spline
from ...units import DAY_NS, DAY_S, MJD_1972, SECOND_NS, Floats, Ints, tt_s_since_j2000

# Past the forecast part a NERS client warns, on standard output, or stops. A server with no newer inputs
# keeps its message, so the part runs on for as long as that client may ask ahead (future90d).
_FORECAST_DAYS = 90  # after the message was made
_MOST_FORECAST_DAYS = 180  # after the last observation, by when the warning is deserved

_FIRST_NS = 2191 * DAY_NS  # 1976, like NASA's message: its client is known to work from there
_FORECAST_INTERVALS = 76  # at most, which is about NASA's count
# A client refuses less than 524,288 bytes, and each knot of the final part brings 32.
_LEAST_FINAL_INTERVALS = 16_384
_OVERLAP_NS = np.array([1, 2, 3]) * 3600 * SECOND_NS
_LEAST_STEP_NS = 5 * SECOND_NS
_FIRST_LEAP_MJD = MJD_1972  # the format has no drifting UTC
_CLOSING_MJD = 69_623  # 2049-07-01


@dataclass(frozen=True)
class Parts:
    """The TAI epochs at which the final, forecast and long-term parts end."""

    final_ns: int
    forecast_ns: int
    long_term_ns: int


def last_epoch_ns(table: Table, status: Status) -> int:
    """The last epoch that is at least this certain, or the day before the table if there is none."""
    return int(table.tai_ns[table.status <= status].max(initial=table.tai_ns[0] - DAY_NS))


def forecast_end_ns(message: Message) -> int:
    """The last epoch before the long-term prediction. A table that came from NERS has a break there."""
    table = message.rotation
    observed_ns, breaks_ns = last_epoch_ns(table, Status.RAPID), _breaks(table)
    if breaks_ns.size and breaks_ns[-1] >= observed_ns:
        return int(breaks_ns[-1])
    made_ns = round(message.provenance.made_unix_s) * SECOND_NS
    reach_ns = max(observed_ns, made_ns) + _FORECAST_DAYS * DAY_NS
    return min(reach_ns, observed_ns + _MOST_FORECAST_DAYS * DAY_NS, last_epoch_ns(table, Status.PREDICTED))


def divide(message: Message) -> Parts:
    """Where to cut E(t) into the three parts, each of which needs an interval. A break must be a cut."""
    table = message.rotation
    epochs_ns = _knots(table)
    breaks = epochs_ns.searchsorted(_breaks(table))
    if breaks.size > 2:
        raise ArgumentError(f"E(t) has {breaks.size + 1} pieces, and the NERS format holds three")
    forecast = np.clip(epochs_ns.searchsorted(forecast_end_ns(message)), 2, epochs_ns.size - 2)
    if breaks.size == 2:
        final, forecast = breaks
    elif breaks.size and breaks[0] < forecast:
        final = breaks[0]
    else:
        forecast = breaks[0] if breaks.size else forecast
        final = epochs_ns.searchsorted(last_epoch_ns(table, Status.FINAL))
        final = np.clip(final, max(forecast - _FORECAST_INTERVALS, 1), forecast - 1)
    return Parts(*epochs_ns[[int(final), int(forecast), -1]].tolist())


def splines(table: Table, parts: Parts, tides: HarmonicTable) -> tuple[BSpline, BSpline, BSpline]:
    """E1, E2, E3 of the final, forecast and long-term parts, the last two without these zonal tides."""
    curve, epochs_ns = Spline(table.tai_ns, table.values_rad), _knots(table)

    def between(start_ns: int, stop_ns: int) -> Ints:
        return epochs_ns[(epochs_ns >= start_ns) & (epochs_ns <= stop_ns)]

    def prediction(start_ns: int, stop_ns: int) -> BSpline:
        knots_ns = np.append(start_ns - _OVERLAP_NS[::-1], between(start_ns, stop_ns))
        return _b_spline(curve, knots_ns, start_ns, stop_ns, tides)

    # The final part holds only up to its fourth knot from the end.
    knots_ns = _refined(between(epochs_ns[0], parts.final_ns), _LEAST_FINAL_INTERVALS)
    knots_ns = np.append(knots_ns, parts.final_ns + _OVERLAP_NS)
    return (
        _b_spline(curve, knots_ns, knots_ns[0], parts.final_ns, None),
        prediction(parts.final_ns, parts.forecast_ns),
        prediction(parts.forecast_ns, parts.long_term_ns),
    )


def leap_entries(leaps: LeapTable, end_tai_ns: int) -> tuple[Floats, Floats]:
    """UTC epochs and UTC - TAI, closed by a fictitious entry: a NERS client stops once it passes the last."""
    whole = leaps.start_mjd >= _FIRST_LEAP_MJD
    start_days, offset_s = leaps.start_mjd[whole] - EPOCH_MJD, leaps.offset_s[whole]
    closing_days = _CLOSING_MJD - EPOCH_MJD
    while closing_days < max(start_days[-1], float(to_seconds(end_tai_ns)) / DAY_S) + 3653:
        closing_days += 1461  # four years, to stay on the first of July
    return np.append(start_days, closing_days) * float(DAY_S), -np.append(offset_s, offset_s[-1] + 1)


def _breaks(table: Table) -> Ints:
    epochs_ns = table.tai_ns[table.status < Status.EXTRAPOLATED]
    return np.asarray(epochs_ns[1:][(np.diff(epochs_ns) == 0) & (epochs_ns[1:] > _FIRST_NS + DAY_NS)])


def _knots(table: Table) -> Ints:
    """The epochs to be written: from 1976 unless that leaves too few, and never extrapolated ones."""
    epochs_ns = np.unique(table.tai_ns[table.status < Status.EXTRAPOLATED])
    if epochs_ns.size < 2:
        raise ArgumentError("E(t) is all extrapolated, and the NERS format has no way to say so")
    first = max(int(epochs_ns.searchsorted(_FIRST_NS, side="right")) - 1, 0)
    return _refined(epochs_ns[first:] if epochs_ns.size - first > 3 else epochs_ns, 3)


def _refined(knots_ns: Ints, least_intervals: int) -> Ints:
    """The same knots, and enough others between them."""
    width_ns = np.diff(knots_ns)
    if width_ns.size >= least_intervals:
        return knots_ns
    if width_ns.sum() < least_intervals * _LEAST_STEP_NS:
        raise ArgumentError("E(t) is too short for the NERS format: give it four days or more")
    pieces = np.ceil(width_ns / width_ns.sum() * least_intervals).astype(np.int64)
    place = np.arange(pieces.sum()) - np.repeat(np.cumsum(pieces) - pieces, pieces)
    step_ns = width_ns // pieces // 1000 * 1000
    return np.append(np.repeat(knots_ns[:-1], pieces) + place * np.repeat(step_ns, pieces), knots_ns[-1])


def _b_spline(
    curve: Spline, knots_ns: Ints, start_ns: int, stop_ns: int, tides: HarmonicTable | None
) -> BSpline:
    """The spline on these knots through `curve`, whose cubics at `start_ns` and `stop_ns` run on outside."""
    knots_s = to_seconds(knots_ns)
    # With one more epoch in each end interval, a not-a-knot spline has exactly the knots asked for.
    inside_s = [knots_s[:2].mean(), knots_s[-2:].mean()]
    epochs_ns = to_ns(np.insert(knots_s, [1, knots_s.size - 1], inside_s))
    nearest_ns = np.clip(epochs_ns, start_ns, stop_ns - 1)
    beyond_s = ((epochs_ns - nearest_ns) / SECOND_NS)[:, None]
    value, slope, square, cubic = curve.taylor(nearest_ns)
    values_rad = value + beyond_s * (slope + beyond_s * (square + beyond_s * cubic))
    if tides is not None:
        values_rad -= tides.evaluate(tt_s_since_j2000(epochs_ns))
    # Each coefficient is the cubic's blossom at three successive knots (de Boor and Fix, 1973).
    padded_s = np.pad(knots_s, 2, mode="edge")
    before_s, after_s = np.diff(padded_s)[:-1, None], np.diff(padded_s)[1:, None]
    value, slope, square, _ = Spline(epochs_ns, values_rad).taylor(to_ns(padded_s[1:-1]))
    return BSpline(knots_s, (value + ((after_s - before_s) * slope - before_s * after_s * square) / 3).T)
