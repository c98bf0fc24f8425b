"""How far each source lies from the result."""

from __future__ import annotations

from ..dynamics.samples import LOD, UT1, InputSeries, Quantity, X, Y
from ..message.leap import LeapTable
from ..message.spline import Spline
from ..models.excitation import ROTATION_SCALE
from ..units import DAY_S, Floats

RECENT_DAYS = 60


def residuals(source: InputSeries, rotation: Spline, leaps: LeapTable) -> dict[Quantity, Floats]:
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
