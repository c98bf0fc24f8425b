"""How a model of H(t) that polhode has fitted is known by its name, and what a message takes of it.

The name is all that a HEO file or a message keeps of a model's origin:

    polhode fit: iers2010; tides to 2024.12.31; nutation 1984.01.04-2025.06.26
"""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ..message import Table
from ..message.harmonics import HarmonicTable
from ..units import MJD_1970, ROTATION_RAD_S, Bools, mjd_to_date

COLUMNS = ("phase_rad", "frequency_rad_s", "acceleration_rad_s2", "amplitude_rad", "amplitude_rate_rad_s")
_PREFIX = "polhode fit: "
_DATE = r"(\d{4}\.\d\d\.\d\d)"
_NUTATION = re.compile(rf"; nutation {_DATE}-{_DATE}$")


def fitted_name(prior: str, tides_end_mjd: float | None, nutation_mjd: tuple[float, float] | None) -> str:
    """The last date in it is the one past which a client warns, if the model holds nutation."""
    tides = f"; tides to {_date(tides_end_mjd)}" if tides_end_mjd else ""
    nutation = f"; nutation {'-'.join(map(_date, nutation_mjd))}" if nutation_mjd else ""
    return _PREFIX + prior + tides + nutation


def nutation_span_mjd(model: HarmonicTable) -> tuple[int, int] | None:
    """The first and last day of the dX, dY that the model was fitted to. None for any other model."""
    if not (model.name.startswith(_PREFIX) and (found := _NUTATION.search(model.name))):
        return None
    try:
        first, last = (
            np.datetime64(date.replace(".", "-")).astype(int) + MJD_1970 for date in found.groups()
        )
    except ValueError:
        return None
    return int(first), int(last)


def beside_offsets(model: HarmonicTable, offsets: Table | None) -> HarmonicTable:
    """The H(t) of a message with those dX, dY.

    Observed dX, dY hold all that was fitted to them, and more. So a fit's nutation is kept only by a
    message that has none. Other people's models stay whole.
    """
    if offsets is None or nutation_span_mjd(model) is None:
        return model
    tides = terms_of(model, np.abs(model.frequency_rad_s / ROTATION_RAD_S + 1) >= 0.5)
    return replace(tides, name=_NUTATION.sub("", model.name), includes_nutation=False)


def terms_of(model: HarmonicTable, kept: Bools) -> HarmonicTable:
    return replace(model, **{name: getattr(model, name)[kept] for name in COLUMNS})


def _date(mjd: float) -> str:
    return mjd_to_date(mjd).replace("-", ".")
