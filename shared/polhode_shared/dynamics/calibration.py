"""Sigmas that hold for a published value, by its kind of source and its lead.

Publishers state formal errors, which are often several times too small. These are errors against final C04.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..message.series import Column, Series, Status
from ..message.track import MESSAGE_FORMAT
from ..units import Floats
from . import samples as quantity
from .channels import CHANNELS, OFFSETS, POLE, UT1, Channel
from .samples import Quantity
from .source_errors import ANGLES, FINAL, RATES, Errors

# For values as published, where they differ from what the combination weighs. Chosen on the same data.
_OTHER_ANGLES = {
    (POLE, "gnss"): Errors(0.07, (), usual_stated=0.02, per_stated=1.4, assumed_stated=0.05),
    (UT1, "gnss"): Errors(0.055, (), usual_stated=0.02, per_stated=5, assumed_stated=0.03),
    (OFFSETS, "rapid"): Errors(0.1, (), usual_stated=1.0),
}
_PROVISIONAL = 10  # a last UT1 that no VLBI session has reached errs by so many times what it admits
_MOST_UNUSUAL = 0.4  # mas or ms; a stated sigma well over this is no formal error, and is believed
# The error that 68 per cent of Bulletin A's predictions stayed within, in mas and ms, on 346 issues to June
# 2025. The last lead, ten years, is that of a forecast from C04.
_LEADS = (1, 2, 3, 5, 7, 10, 15, 20, 30, 60, 90, 180, 360, 3650)
_OFFSET_ERRORS = (0.06, 0.07, 0.09, 0.13, 0.14, 0.15, 0.16, 0.16, 0.17, 0.18, 0.2, 0.2, 0.2, 0.25)
_PREDICTED: dict[Quantity, tuple[float, ...]] = {
    quantity.X: (0.32, 0.71, 1.1, 2.1, 2.8, 3.6, 5.2, 6.2, 9.1, 15, 19, 28, 31, 55),
    quantity.Y: (0.24, 0.47, 0.7, 1.25, 1.7, 2.3, 3.0, 3.9, 5.3, 9.3, 12, 23, 36, 55),
    quantity.UT1: (0.062, 0.091, 0.12, 0.22, 0.32, 0.51, 1.2, 2.2, 3.9, 9.6, 14, 26, 72, 2000),
    quantity.DX: _OFFSET_ERRORS,
    quantity.DY: _OFFSET_ERRORS,
}


def observed_sigma(channel: Channel, kind: str, stated: Floats, is_rate: bool = False) -> Floats:
    """For each part of the channel, in mas or ms, and never less than the stated one, which may be NaN."""
    if is_rate:
        errors = RATES.get((channel, kind), RATES[channel, "gnss"])
    elif kind == "final":
        return np.asarray(np.fmax(stated, np.sqrt(FINAL[channel].usual_variance / len(channel.parts))))
    else:
        table = ANGLES | _OTHER_ANGLES
        errors = table.get((channel, kind), table[channel, "rapid"])
    unusual = errors.per_stated * errors.unusual(stated)
    if channel is UT1 and kind == "rapid" and not is_rate:
        unusual[-1:] *= _PROVISIONAL
    variance = np.minimum(unusual, _MOST_UNUSUAL) ** 2 + errors.usual_variance
    return np.asarray(np.fmax(stated, np.sqrt(variance / len(channel.parts))))


def predicted_sigma(name: Quantity, lead_days: Floats) -> Floats:
    """In mas or ms, so many days after the last observation."""
    logs = np.interp(np.log(np.maximum(lead_days, 1)), np.log(_LEADS), np.log(_PREDICTED[name]))
    return np.asarray(np.exp(logs))


def calibrated(series: Series, ends_mjd: Sequence[float] = ()) -> Series:
    """With sigmas that hold, and are never less than those stated.

    Final values and messages keep theirs. A table of unknown standing that states none gets none, since it
    may hold anything. `ends_mjd`, in order, are the last observations of series that its predictions are
    blended into.
    """
    for channel in CHANNELS if series.format != MESSAGE_FORMAT else ():
        for name in channel.names:
            column: Column = getattr(series, name)
            given = ~np.isnan(column.sigma if series.kind == "unknown" else column.value)
            seen = given & (column.status < Status.PREDICTED)
            rapid, ahead = (
                np.flatnonzero(seen & (column.status == Status.RAPID)),
                np.flatnonzero(given & ~seen),
            )
            sigma = column.sigma.copy()
            sigma[rapid] = observed_sigma(channel, series.kind, sigma[rapid] * 1e3) / 1e3
            if ahead.size:
                mjd = series.mjd_utc[ahead]
                lead_days = mjd - series.mjd_utc[seen].max(initial=series.mjd_utc[0] - 1)
                since_days = mjd - np.append(0, ends_mjd)[np.searchsorted(ends_mjd, mjd)]
                # A blend mends where a prediction starts, but not the course that it takes.
                least = (
                    predicted_sigma(name, np.minimum(lead_days, np.maximum(since_days, lead_days / 2))) / 1e3
                )
                sigma[ahead] = np.fmax(sigma[ahead], np.maximum(least, sigma[rapid[-1:]].sum()))
            series = series.changed(name, sigma=sigma)
    return series
