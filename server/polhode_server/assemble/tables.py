"""Observations and forecasts, put together as a message's tables."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from polhode_shared.message import LAST_TAI_NS, Table
from polhode_shared.message.leap import LeapTable
from polhode_shared.message.series import Status
from polhode_shared.message.spline import Spline
from polhode_shared.message.track import MIN_STEP_NS, joined, rows_of
from polhode_shared.models import free_core
from polhode_shared.models.excitation import RAD_PER_MAS, ROTATION_SCALE
from polhode_shared.units import Codes, Floats

from ..combine import contributors as quantity
from ..combine.channels import OFFSETS, POLE, UT1, Channel, DailyValues
from ..combine.contributors import Contributor
from ..combine.observed import Observed
from ..forecast.predict import MAX_GUIDE_AGE_DAYS, Guide, Prediction

# Far below any error, and far above the last bits, in which the arithmetic of processors differs.
_STEP = 2.0**-14  # mas or ms
PARTS: dict[Channel, tuple[tuple[quantity.Quantity, complex], ...]] = {
    POLE: ((quantity.X, 1), (quantity.Y, -1j)),
    UT1: ((quantity.UT1, 1),),
    OFFSETS: ((quantity.DX, 1), (quantity.DY, 1j)),
}
_MAX_GUIDE_STEP_DAYS = 10
_RATE_DAYS = 30  # for so long an error in the starting rate adds up


def guides_of(channel: Channel, sources: Sequence[Contributor], leaps: LeapTable) -> list[Guide]:
    """The predictions of each upstream that has some, at midnights, the newest first."""
    guides = []
    for source in sources:
        parts = [source.samples(name, Status.PREDICTED) for name, _ in PARTS[channel]]
        issued_mjd = source.samples(PARTS[channel][0][0]).mjd.max(initial=-np.inf)
        if not (source.is_combined and issued_mjd > 0 and np.array_equal(parts[0].mjd, parts[-1].mjd)):
            continue
        rows = parts[0].mjd >= issued_mjd - MAX_GUIDE_AGE_DAYS
        for gap in np.flatnonzero(np.diff(parts[0].mjd) > _MAX_GUIDE_STEP_DAYS):
            rows[slice(gap + 1, None) if parts[0].mjd[gap] >= issued_mjd else slice(gap + 1)] = False
        known_mjd = parts[0].mjd[rows]
        if known_mjd[-1] >= issued_mjd + 1:
            mjd = np.arange(math.ceil(known_mjd[0]), math.floor(known_mjd[-1]) + 1.0)
            spline = Spline(
                leaps.utc_mjd_to_tai_ns(known_mjd), np.column_stack([part.value[rows] for part in parts])
            )
            values = (spline(leaps.utc_mjd_to_tai_ns(mjd)) * [unit for _, unit in PARTS[channel]]).sum(axis=1)
            guides.append(Guide(source.number, DailyValues(int(mjd[0]), values + 0j), math.floor(issued_mjd)))
    return sorted(guides, key=lambda guide: -guide.issued_mjd)


def rotation_of(observed: Observed, pole: Prediction, ut1: Prediction, leaps: LeapTable) -> Table:
    first_mjd, settled = observed.first_merged_mjd, observed.settled
    forecasts = (
        (POLE, -pole.values.imag, pole.sigma.imag),
        (POLE, pole.values.real, pole.sigma.real),
        (UT1, ut1.values.real, ut1.sigma.real),
    )
    values, sigmas = [], []
    for axis, (merged, (channel, value, sigma)) in enumerate(zip(observed.merged, forecasts, strict=True)):
        today = observed.histories[channel].last_mjd
        known = merged.daily.where(slice(today + 1 - first_mjd))
        start = known.sigma[-3:]
        if not start.size and settled is not None:
            start = settled.sigma_rad[-1:, axis] / abs(ROTATION_SCALE[axis])
        values.append(np.append(known.value, value))
        sigmas.append(np.append(known.sigma, _from(start, today - merged.last_observed_mjd, sigma)))
    mjd = first_mjd + np.arange(float(values[0].size))
    status = np.where(mjd <= observed.last_mjd, Status.RAPID, Status.PREDICTED).astype(np.uint8)
    return _after(settled, _table(mjd, values, sigmas, ROTATION_SCALE, leaps, status))


def offsets_of(
    observed: Observed, forecast: Prediction | None, rotation: Table, leaps: LeapTable
) -> Table | None:
    table = observed.offsets
    if table is None:
        return None
    if forecast is not None:
        mjd = observed.histories[OFFSETS].last_mjd + np.arange(1.0, forecast.values.size + 1)
        values, sigmas = ([part.real, part.imag] for part in (forecast.values, forecast.sigma))
        status = np.full(mjd.size, Status.PREDICTED, dtype=np.uint8)
        table = _after(table, _table(mjd, values, sigmas, np.full(2, RAD_PER_MAS), leaps, status))
    return free_core.covering(table, rotation.tai_ns, LAST_TAI_NS)


def _from(start: Floats, unobserved_days: float, sigma: Floats) -> Floats:
    """A forecast's sigmas, widened where it starts from worse values than they were measured with.

    `start` is the sigmas of the last days. Where they differ, observations are sparse and the rate is loose.
    """
    days = np.arange(sigma.size)
    sigma = np.interp(days + max(unobserved_days, 0), days, sigma)
    loose_rate = np.fmax(np.ptp(start) - sigma[0] / 2, 0)
    return np.asarray(
        np.hypot(sigma + np.fmax(start[-1] - sigma[0], 0), loose_rate * np.minimum(days + 1, _RATE_DAYS))
    )


def _table(
    mjd: Floats,
    values: Sequence[Floats],
    sigmas: Sequence[Floats],
    scale: Floats,
    leaps: LeapTable,
    status: Codes,
) -> Table:
    value, sigma = np.rint(np.column_stack(values) / _STEP), np.ceil(np.column_stack(sigmas) / _STEP)
    return Table(leaps.utc_mjd_to_tai_ns(mjd), value * _STEP * scale, sigma * _STEP * np.abs(scale), status)


def _after(earlier: Table | None, later: Table) -> Table:
    if earlier is None:
        return later
    return joined([earlier, rows_of(later, later.tai_ns >= earlier.tai_ns[-1] + MIN_STEP_NS)])
