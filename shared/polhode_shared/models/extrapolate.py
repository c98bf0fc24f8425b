"""A message continued past its end by a seasonal model. docs/forecast.md gives the method."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..message import LAST_TAI_NS, Message, Table
from ..message.series import Status
from ..message.spline import Spline
from ..message.track import joined, rows_of
from ..units import DAY_NS, DAY_S, JULIAN_YEAR_DAYS, Floats, Ints, ns_to_mjd
from . import free_core
from .excitation import ROTATION_SCALE, excited_pole, pole_excitation, tides_ms
from .seasons import LOD_MS, POLE_MAS
from .slopes import with_end_slope

HORIZON_YEARS = 50
_LEVEL_DAYS = 365  # a whole round of the seasons, over which the excitation's present level is measured
_PRIOR_DAYS = 3  # for the pole, the long-term mean weighs as much as this many days of the table
_LOD_MEMORY_DAYS = 3650  # the core takes a decade to bring the length of day back to its mean
_SMALLEST_TIDE_MS = 0.05  # smaller zonal tides are lost in the error of the first days
# One sigma at a lead: the error that about 68 per cent of this model's forecasts stayed within, from cuts of
# C04 every 130 days since 1977. That is only four decades, and the cuts since 1990 erred more in UT1,
# so from five years on its sigmas lean towards theirs. A power law runs between two rows, and past the last.
_SIGMAS = np.array(
    [  # lead (days), y (mas), x (mas), UT1 (ms)
        (1, 0.2, 0.22, 0.035),
        (10, 2.3, 3.4, 1.05),
        (30, 4.5, 7.4, 3.9),
        (90, 11.3, 14.8, 13.2),
        (365, 26, 25, 76),
        (730, 36, 37, 195),
        (1826, 47, 45, 830),
        (3652, 52, 55, 2000),
        (7305, 61, 67, 4400),
    ]
)
# A table of one day has sigmas larger by this share, since it shows little of the excitation's level. The
# share falls as the square root of the table's length, as the error of a mean does. From cuts of 10 days.
_SHORT_TABLE_SHARE = 1.5
# How long a rate out of the ordinary lasts: weather, in the pole and in UT1.
_ROTATION_MEMORY_DAYS, _OFFSETS_MEMORY_DAYS = (4.0, 4.0, 30.0), (4.0, 4.0)


def extend(message: Message) -> Message:
    """The same message, with extrapolated rows to `HORIZON_YEARS` past its last predicted one.

    They start a new spline, so nothing changes inside the span, with the value and rate that ended the old.
    """
    rotation, offsets = message.rotation, message.offsets
    known_ns = rotation.tai_ns[rotation.status < Status.EXTRAPOLATED].max(initial=rotation.tai_ns[0])
    end_ns = min(int(known_ns) + round(HORIZON_YEARS * JULIAN_YEAR_DAYS) * DAY_NS, LAST_TAI_NS)
    tai_ns = rotation.tai_ns[-1] + np.arange((end_ns - int(rotation.tai_ns[-1])) // DAY_NS + 1) * DAY_NS
    if tai_ns.size < 2:
        return message
    spline = _last_piece(rotation)
    values_rad = _seasonal(spline, tai_ns) * ROTATION_SCALE
    sigma_rad = _sigmas(rotation, tai_ns)
    rotation = _appended(rotation, spline, tai_ns, values_rad, sigma_rad, _ROTATION_MEMORY_DAYS)
    if offsets is not None and offsets.tai_ns[-1] < tai_ns[-1]:
        covered = free_core.covering(offsets, tai_ns, LAST_TAI_NS)
        tail = rows_of(covered, slice(offsets.tai_ns.size - 1, None))
        offsets = _appended(
            offsets, _last_piece(offsets), tail.tai_ns, tail.values_rad, tail.sigma_rad, _OFFSETS_MEMORY_DAYS
        )
    return replace(message, rotation=rotation, offsets=offsets)


def _last_piece(table: Table) -> Spline:
    start = np.flatnonzero(np.diff(table.tai_ns) == 0).max(initial=-1) + 1
    return Spline(table.tai_ns[start:], table.values_rad[start:])


def _seasonal(spline: Spline, tai_ns: Ints) -> Floats:
    """y, x (mas) and UT1 - TAI (ms) at daily epochs, of which the first is the spline's last."""
    count = min(_LEVEL_DAYS, int(tai_ns[0] - spline.tai_ns[0]) // DAY_NS)
    past_ns = tai_ns[0] + np.arange(-count, 1) * DAY_NS
    y, x, ut1 = (spline(past_ns) / ROTATION_SCALE).T
    past_mjd, mjd = ns_to_mjd(past_ns), ns_to_mjd(tai_ns)

    pole = x - 1j * y
    level = (pole_excitation(pole) - POLE_MAS.mean(past_mjd[1:])).sum() / (count + _PRIOR_DAYS)
    pole = np.append(pole[-1], excited_pole(pole[-1], POLE_MAS.mean(mjd[1:]) + level))

    ut1 = ut1 - tides_ms(past_mjd, _SMALLEST_TIDE_MS)
    level = (-np.diff(ut1) - LOD_MS.mean(past_mjd[1:]).real).sum() / max(count, 1)
    lod = LOD_MS.mean(mjd[1:]).real + level * np.exp((mjd[0] - mjd[1:]) / _LOD_MEMORY_DAYS)
    ut1 = ut1[-1] - np.append(0, np.cumsum(lod)) + tides_ms(mjd, _SMALLEST_TIDE_MS)
    return np.column_stack([-pole.imag, pole.real, ut1])


def _sigmas(table: Table, tai_ns: Ints) -> Floats:
    """In radians: `_SIGMAS` at the time since the last observation, shifted to start from the last row's."""
    lead_days = (tai_ns - table.last_observed_ns) / DAY_NS
    span_days = (tai_ns[0] - table.tai_ns[0]) / DAY_NS
    row = _SIGMAS[1:-1, 0].searchsorted(lead_days)
    before, growth = _SIGMAS[row], np.diff(np.log(_SIGMAS), axis=0)[row]
    law = before[:, 1:] * (lead_days[:, None] / before[:, :1]) ** (growth[:, 1:] / growth[:, :1])
    law_rad = law * (1 + _SHORT_TABLE_SHARE / np.sqrt(1 + span_days)) * np.abs(ROTATION_SCALE)
    return np.asarray(law_rad + np.nan_to_num(table.sigma_rad[-1] - law_rad[0]))


def _appended(
    table: Table,
    spline: Spline,
    tai_ns: Ints,
    values_rad: Floats,
    sigma_rad: Floats,
    memory_days: tuple[float, ...],
) -> Table:
    """`table` and new rows from its last epoch on, with a fading change of rate that makes the two meet."""
    start_ns = tai_ns[:1]
    fading = -np.expm1((start_ns - tai_ns)[:, None] / DAY_NS / np.array(memory_days)) * DAY_S
    change_rad = with_end_slope(tai_ns, values_rad - values_rad[0], 0, spline, fading)
    status = np.full(tai_ns.size, Status.EXTRAPOLATED, dtype=np.uint8)
    status[0] = table.status[-1]
    sigma_rad = np.vstack([table.sigma_rad[-1:], sigma_rad[1:]])
    return joined([table, Table(tai_ns, spline(start_ns) + change_rad, sigma_rad, status)])
