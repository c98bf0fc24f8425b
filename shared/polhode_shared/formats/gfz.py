"""Effective angular momentum functions from GFZ (ESMGFZ), analysed or forecast, one fluid a file."""

from __future__ import annotations

import re
from typing import Literal, TypeAlias

import numpy as np

from ..message.series import AngularMomentum, Status
from ..units import Floats
from .parsing.checks import check_epochs
from .parsing.dates import mjd_of
from .parsing.text import Text

Fluid: TypeAlias = Literal["atmosphere", "ocean", "hydrology", "sea level"]

_ROW = r"^[ \t]*\d{4}([ \t]+\d\d?){3}[ \t]+\d{5}\.\d*([ \t]+[-+]?\d?\.\d+e[-+]\d+){3}"
_FLUIDS: dict[str, Fluid] = {"aam": "atmosphere", "oam": "ocean", "ham": "hydrology", "slam": "sea level"}
_MAX_CHI = 1e-5  # the largest, with its mean, is 2e-6
_DAYS_TO_TELL_BY_SIZE = 180


def recognises(text: Text) -> bool:
    return text.has(_ROW)


def read(text: Text) -> AngularMomentum:
    rows = text.lines.body(_ROW)
    whole = np.array([line[-4:-3] in ("e", "E") for line in rows])
    rows.refuse(~whole, "the row is cut or garbled at its end")
    table = rows.table(11, last_decimals=0)
    mjd = table[:, 4]
    rows.check_dates(mjd, *table.T[:3])
    rows.refuse(np.abs(mjd % 1 * 24 - table[:, 3]) > 0.1, "the hour and the MJD disagree")
    check_epochs(rows, mjd)
    rows.refuse((np.abs(table[:, 5:]) > _MAX_CHI).any(axis=1), "a value is impossibly large; check the unit")
    status = np.where(mjd >= _forecast_from_mjd(text), Status.PREDICTED, Status.FINAL).astype(np.uint8)
    return AngularMomentum(
        text.name, _fluid(text, mjd, table[:, 10]), mjd, table[:, 5:8], table[:, 8:], status
    )


def _forecast_from_mjd(text: Text) -> float:
    """A forecast is named by its day of the year and an F. Nothing after the day of issue is analysed."""
    if text.has(r"^File name.*\d{3}F\.|^File contents.*(forecast|predict)") or re.search(
        r"\d{3}f\.", text.file_name
    ):
        return -np.inf
    issued = re.search(r"^Issue date[ :]*(\d{4})-(\d\d)-(\d\d)", text.head, re.IGNORECASE | re.MULTILINE)
    return mjd_of(*map(int, issued.groups())) + 1 if issued else np.inf


def _fluid(text: Text, mjd: Floats, axial_motion: Floats) -> Fluid:
    """By the column heading (the title of a hydrology file says "Oceanic"), else the name, else the size."""
    labels = "|".join(_FLUIDS)
    found = re.search(rf"\b({labels}) mass term", text.head.lower()) or re.search(
        rf"(?<![a-z])({labels})(?![a-z])", text.file_name
    )
    if found:
        return _FLUIDS[found[1]]
    if np.ptp(mjd) < _DAYS_TO_TELL_BY_SIZE:
        raise text.error("angular momentum with no header. Put AAM, OAM, HAM or SLAM in the file's name")
    # Winds vary chi 3 by some 3e-9, currents by 1e-10 and rivers by 1e-13.
    scatter = axial_motion.std()
    return (
        "atmosphere"
        if scatter > 6e-10
        else "ocean"
        if scatter > 3e-12
        else "hydrology"
        if scatter
        else "sea level"
    )
