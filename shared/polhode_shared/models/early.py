"""A message continued back to 1710, on a published TT - UT1 and what little is known of the pole."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..message import EARLIEST_TAI_NS, EarlyPole, Message, Table
from ..message.leap import BUILT_IN_LEAPS, LeapTable
from ..message.series import Status
from ..message.spline import SLOPE_ROWS, Spline
from ..message.track import joined, rows_of
from ..units import (
    DAY_NS,
    JULIAN_YEAR_DAYS,
    RAD_PER_ARCSEC,
    ROTATION_RAD_S,
    SECOND_NS,
    TT_MINUS_TAI_NS,
    Floats,
    Ints,
    julian_year,
    mjd_to_ns,
)
from . import delta_t
from .slopes import with_end_slope

_STEP_NS = 30 * DAY_NS  # follows the wobble to 0.1 mas
_MAX_GAP_NS = 2 * _STEP_NS  # a longer one between observations is left to the model

# The mean pole is the origin in 1900, by the definition of the Conventional International Origin, and
# meets the secular pole of the IERS Conventions (2010, as updated in 2018, equation 7.21) by 1962.
_MEAN_POLE_YEARS = (1900, 1962, 2200)
_MEAN_X_ARCSEC, _MEAN_Y_ARCSEC = (0.0, -0.0087, 0.3904), (0.0, 0.1890, 1.0125)
_DRIFT_ARCSEC_PER_YEAR = 0.003  # of that secular pole in each axis; before 1846 it was not observed
_FIRST_OBSERVED_YEAR = 1846
# The Chandler and annual wobbles as one circle, whose phase is soon lost. The scatter is that of IERS C01.
_WOBBLE_DAYS, _WOBBLE_MEMORY_YEARS, _WOBBLE_ARCSEC = 410.0, 2.0, 0.15

# The published sigmas leave out the spline's distance from IERS C04. Its RMS in the 1960s stands for
# earlier years too.
_MISFIT_YEARS, _MISFIT_S = (1970, 1975), (0.5, 0.1)
_UT1_MEMORY_YEARS = 2.0
_UT1_WANDER_S = 0.08  # a year from any known value; it grows as the 1.25th power of the time
# dX, dY: the free core nutation, and the error of the IAU 2006 rate of precession.
_OFFSETS_ARCSEC, _OFFSETS_ARCSEC_PER_YEAR, _OFFSETS_MEMORY_YEARS = 3e-4, 1e-5, 1.0


class _Rows(NamedTuple):
    """Angles and their sigmas in radians, (n, k), at n epochs."""

    tai_ns: Ints
    values_rad: Floats
    sigma_rad: Floats


def extend_back(message: Message) -> Message:
    """The same message, with extrapolated rows from 1710 to its first.

    They form a spline of their own, so nothing changes inside the span. It ends with the value and
    the rate that start the next.
    """
    rotation, offsets = message.rotation, message.offsets
    if rotation.tai_ns[0] < EARLIEST_TAI_NS + 2 * _MAX_GAP_NS:
        return message
    known_pole = _known_pole(message.early_pole, rotation)
    tai_ns = _epochs(known_pole.tai_ns)
    pole, ut1 = _pole(known_pole, tai_ns), _ut1(rotation, tai_ns)
    values_rad = np.hstack([pole.values_rad, ut1.values_rad])
    rotation = _prepended(rotation, _Rows(tai_ns, values_rad, np.hstack([pole.sigma_rad, ut1.sigma_rad])))
    if offsets is not None and offsets.tai_ns[0] >= EARLIEST_TAI_NS + 2 * _MAX_GAP_NS:
        offsets = _prepended(offsets, _offsets(offsets, _ending_at(tai_ns, int(offsets.tai_ns[0]))))
    return replace(message, rotation=rotation, offsets=offsets, leaps=_from_1961(message.leaps))


def _known_pole(early: EarlyPole | None, rotation: Table) -> _Rows:
    """The early observations, if there are any, and then the first row of E(t)."""
    first = _Rows(rotation.tai_ns[:1], rotation.values_rad[:1, :2], rotation.sigma_rad[:1, :2])
    if early is None:
        return first
    tai_ns = mjd_to_ns(early.mjd_ut1)  # within 40 s, in which the pole moves by 0.002 mas
    used = tai_ns < rotation.tai_ns[0] - 2 * DAY_NS
    sigma_rad = np.nan_to_num(early.sigma_rad, nan=_WOBBLE_ARCSEC * RAD_PER_ARCSEC)
    return _Rows(
        np.append(tai_ns[used], first.tai_ns),
        np.vstack([early.values_rad[used], first.values_rad]),
        np.vstack([sigma_rad[used], first.sigma_rad]),
    )


def _epochs(known_ns: Ints) -> Ints:
    """The known epochs, and even steps before them and in their long gaps."""
    steps = (int(known_ns[-1]) - EARLIEST_TAI_NS) // _STEP_NS
    grid_ns = (EARLIEST_TAI_NS // DAY_NS + np.arange(steps) * (_STEP_NS // DAY_NS)) * DAY_NS
    bounds_ns = np.append(EARLIEST_TAI_NS - _MAX_GAP_NS, known_ns)
    after = bounds_ns.searchsorted(grid_ns)
    start_ns, stop_ns = bounds_ns[after - 1], bounds_ns[after]
    is_clear = (start_ns + _STEP_NS // 2 < grid_ns) & (grid_ns < stop_ns - _STEP_NS // 2)
    in_gap = is_clear & (start_ns + _MAX_GAP_NS < stop_ns)
    return _ending_at(np.union1d(grid_ns[in_gap], known_ns), int(known_ns[-1]))


def _ending_at(tai_ns: Ints, end_ns: int) -> Ints:
    """Those before an epoch, then that one. The row a day before it is there to set the rate."""
    return np.append(tai_ns[tai_ns < end_ns - 2 * DAY_NS], [end_ns - DAY_NS, end_ns])


def _mean_pole_rad(year: Floats) -> Floats:
    """x - iy, in which the wobble turns counterclockwise."""
    x, y = (np.interp(year, _MEAN_POLE_YEARS, arcsec) for arcsec in (_MEAN_X_ARCSEC, _MEAN_Y_ARCSEC))
    return np.asarray((x - 1j * y) * RAD_PER_ARCSEC)


def _pole(known: _Rows, tai_ns: Ints) -> _Rows:
    """y, x: the mean pole, and the wobble of the known rows on either side, fading with distance."""
    year, known_year = julian_year(tai_ns), julian_year(known.tai_ns)
    wobble = known.values_rad @ [-1j, 1] - _mean_pole_rad(known_year)
    after = known.tai_ns.searchsorted(tai_ns)
    before = np.maximum(after - 1, 0)
    since, until = year - known_year[before], known_year[after] - year
    share = np.divide(since, since + until, out=np.ones_like(year), where=after > 0)

    def carried(rows: Ints, years: Floats) -> Floats:
        turn = 1j * math.tau * years * JULIAN_YEAR_DAYS / _WOBBLE_DAYS
        return np.asarray(wobble[rows] * np.exp(turn - np.abs(years) / _WOBBLE_MEMORY_YEARS))

    pole = _mean_pole_rad(year) + (1 - share) * carried(before, since) + share * carried(after, -until)
    nearest = np.where(share < 0.5, before, after)
    memory = np.exp(-np.abs(year - known_year[nearest]) / _WOBBLE_MEMORY_YEARS)
    drift_arcsec = _DRIFT_ARCSEC_PER_YEAR * np.maximum(_FIRST_OBSERVED_YEAR - year, 0)
    unknown_rad = np.hypot(_WOBBLE_ARCSEC, drift_arcsec) * RAD_PER_ARCSEC
    sigma_rad = _faded_sigma(known.sigma_rad[nearest], unknown_rad, memory)
    return _Rows(tai_ns, np.column_stack([-pole.imag, pole.real]), sigma_rad)


def _ut1(rotation: Table, tai_ns: Ints) -> _Rows:
    """E3: the published series, blended in its last years to meet the first row of E(t)."""
    year = julian_year(tai_ns)
    published_rad = (delta_t.tt_minus_ut1_s(year) - TT_MINUS_TAI_NS / SECOND_NS) * ROTATION_RAD_S
    memory = np.exp((year - year[-1]) / _UT1_MEMORY_YEARS)
    # From the end of that series to data that start later, UT1 is a straight line.
    unpublished_years = np.maximum(year - delta_t.LAST_YEAR, 0)
    blend = np.maximum(memory, unpublished_years / (unpublished_years[-1] or 1))
    values_rad = published_rad + blend * (rotation.values_rad[0, 2] - published_rad[-1])
    wander_s = _UT1_WANDER_S * np.minimum(unpublished_years, year[-1] - year) ** 1.25
    misfit_s = np.interp(year, _MISFIT_YEARS, _MISFIT_S)
    unknown_s = np.sqrt(delta_t.published_sigma_s(year) ** 2 + misfit_s**2 + wander_s**2)
    sigma_rad = _faded_sigma(rotation.sigma_rad[0, 2:], unknown_s * ROTATION_RAD_S, memory)
    return _Rows(tai_ns, values_rad[:, None], sigma_rad)


def _offsets(offsets: Table, tai_ns: Ints) -> _Rows:
    """dX, dY fade to zero, which leaves the IAU 2006/2000A model."""
    age_years = julian_year(tai_ns[-1:]) - julian_year(tai_ns)
    memory = np.exp(-age_years / _OFFSETS_MEMORY_YEARS)
    unknown_rad = np.hypot(_OFFSETS_ARCSEC, _OFFSETS_ARCSEC_PER_YEAR * age_years) * RAD_PER_ARCSEC
    sigma_rad = _faded_sigma(offsets.sigma_rad[0], unknown_rad, memory)
    return _Rows(tai_ns, np.outer(memory, offsets.values_rad[0]), sigma_rad)


def _faded_sigma(known_rad: Floats, unknown_rad: Floats, memory: Floats) -> Floats:
    """Of a value that keeps the share `memory` of a known one, and has the scatter `unknown_rad` alone."""
    fresh_rad = unknown_rad * np.sqrt(1 - memory**2)
    return np.asarray(np.hypot(np.nan_to_num(known_rad) * memory[:, None], fresh_rad[:, None]))


def _prepended(table: Table, rows: _Rows) -> Table:
    """`rows`, which end at the first epoch of `table`, and then `table`."""
    breaks = np.flatnonzero(np.diff(table.tai_ns[:SLOPE_ROWS]) == 0)
    first = rows_of(table, slice(breaks.min(initial=SLOPE_ROWS - 1) + 1))
    values_rad = np.vstack([rows.values_rad[:-1], table.values_rad[:1]])
    # Only the row of the day before is moved.
    nudge = (np.arange(rows.tai_ns.size) == rows.tai_ns.size - 2)[:, None].astype(np.float64)
    values_rad = with_end_slope(rows.tai_ns, values_rad, -1, Spline(first.tai_ns, first.values_rad), nudge)
    status = np.full(rows.tai_ns.size, Status.EXTRAPOLATED, dtype=np.uint8)
    return joined([Table(rows.tai_ns, values_rad, rows.sigma_rad, status), table])


def _from_1961(leaps: LeapTable) -> LeapTable:
    """With the early UTC that a table may lack, so that only civil time before 1961 is read as UT1."""
    lacking = BUILT_IN_LEAPS.start_mjd < leaps.start_mjd[0]
    return replace(
        leaps,
        start_mjd=np.append(BUILT_IN_LEAPS.start_mjd[lacking], leaps.start_mjd),
        offset_s=np.append(BUILT_IN_LEAPS.offset_s[lacking], leaps.offset_s),
        drift_s_per_day=np.append(BUILT_IN_LEAPS.drift_s_per_day[lacking], leaps.drift_s_per_day),
    )
