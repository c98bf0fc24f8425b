"""Which sources to leave out whole, and how far each one lies from the result."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from polhode_shared.message.leap import LeapTable
from polhode_shared.message.spline import Spline
from polhode_shared.models.excitation import ROTATION_SCALE
from polhode_shared.units import DAY_S, Floats, mjd_to_date

from .contributors import LOD, UT1, Contributor, Quantity, Samples, X, Y

RECENT_DAYS = 60
# Far beyond any real bias, and far below a wrong unit, sign or leap second.
_LIMITS = {X: (5.0, "mas", "x"), Y: (5.0, "mas", "y"), UT1: (2.0, "ms", "UT1")}
_LIMIT_SIGMAS = 10
_MAX_STEP_DAYS = 5.5


def disagreements(sources: Sequence[Contributor]) -> dict[int, str]:
    """Reasons by source number. The one at odds with most others goes; of equals, the less trusted."""
    quarrels = {pair: reason for pair in combinations(sources, 2) if (reason := _quarrel(*pair))}
    reasons = {}
    while quarrels:
        worst = max(reversed(sources), key=lambda source: sum(source in pair for pair in quarrels))
        pair = next(pair for pair in quarrels if worst in pair)
        other = pair[pair[0] is worst]
        reasons[worst.number] = (
            f"differs from {other.series.name} {quarrels[pair]}; check its units and leap seconds"
        )
        quarrels = {pair: reason for pair, reason in quarrels.items() if worst not in pair}
    return reasons


def _quarrel(one: Contributor, other: Contributor) -> str | None:
    for quantity, (limit, unit, label) in _LIMITS.items():
        apart = _differences(one, other, quantity)
        if apart.mjd.size:
            gap = float(np.median(np.abs(apart.value)))
            if gap > limit + _LIMIT_SIGMAS * np.median(apart.sigma):
                return f"by {gap:.1f} {unit} in {label} up to {mjd_to_date(apart.mjd[-1])}"
    return None


def _differences(one: Contributor, other: Contributor, quantity: Quantity) -> Samples:
    """Over the last weeks that both cover. Straight lines between rows are good enough for the limits."""
    first, second = one.samples(quantity), other.samples(quantity)
    if first.mjd.size < 2 or not second.mjd.size:
        return first.where(slice(0))
    second = second.where((second.mjd >= first.mjd[0]) & (second.mjd <= first.mjd[-1]))
    row = first.mjd[1:-1].searchsorted(second.mjd)
    second = second.where(first.mjd[row + 1] - first.mjd[row] <= _MAX_STEP_DAYS)
    second = second.where(second.mjd >= second.mjd.max(initial=0) - RECENT_DAYS)

    def at(values: Floats) -> Floats:
        return np.asarray(np.interp(second.mjd, first.mjd, values))

    sigma = np.hypot(np.nan_to_num(second.sigma), at(np.nan_to_num(first.sigma)))
    return Samples(second.mjd, second.value - at(first.value), sigma)


def residuals(source: Contributor, rotation: Spline, leaps: LeapTable) -> dict[Quantity, Floats]:
    """The source's last weeks of observations minus the result, in arcseconds and seconds."""
    found = {}
    for quantity, axis in ((X, 1), (Y, 0), (UT1, 2), (LOD, 2)):
        samples = source.samples(quantity)
        samples = samples.where(samples.mjd >= samples.mjd.max(initial=0) - RECENT_DAYS)
        tai_ns = leaps.utc_mjd_to_tai_ns(samples.mjd)
        inside = (tai_ns >= rotation.tai_ns[0]) & (tai_ns <= rotation.tai_ns[-1])
        if inside.any():
            result = rotation(tai_ns[inside], derivative=int(quantity == LOD))[:, axis] / ROTATION_SCALE[axis]
            found[quantity] = (samples.value[inside] - result * (-DAY_S if quantity == LOD else 1)) / 1e3
    return found
