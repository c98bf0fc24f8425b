"""Effective angular momentum functions from GFZ (ESMGFZ): chi 1, 2 and 3, dimensionless.

An analysis or a ten-day forecast holds one fluid, and the 90-day prediction the sum of all:

    YYYY MM DD HH  MJD        mass x, y, z                      motion x, y, z
    2017 02 06 12  57790.500  -5.0e-08  6.0e-08  7.0e-11        3.0e-08  -2.0e-07  2.5e-09

    MJD        x         y         z        flag
    57790.500  -2.0e-08  -1.4e-07  2.6e-09  P
"""

from __future__ import annotations

import re

import numpy as np

from ..message.series import AngularMomentum, Fluid, Status
from ..units import Floats
from .parsing.checks import check_epochs
from .parsing.dates import mjd_of
from .parsing.text import Rows, Text

_MJD_AND_CHI = r"\d{5}\.\d*([ \t]+[-+]?\d?\.\d+e[-+]\d+){3}"
_ROW = r"^[ \t]*\d{4}([ \t]+\d\d?){3}[ \t]+" + _MJD_AND_CHI
_SUM_ROW = rf"^[ \t]*{_MJD_AND_CHI}[ \t]+[CAP][ \t]*$"
_FLUIDS: dict[str, Fluid] = {"aam": "atmosphere", "oam": "ocean", "ham": "hydrology", "slam": "sea level"}
_MAX_CHI = 1e-5  # the largest, with its mean, is 2e-6
_DAYS_TO_TELL_BY_SIZE = 180
# Winds vary the motion term of chi 3 by some 3e-9, currents by 1e-10 and rivers by 1e-13.
_LEAST_SCATTER: dict[Fluid, float] = {"atmosphere": 6e-10, "ocean": 3e-12, "hydrology": 0.0}


def recognises(text: Text) -> bool:
    return text.has(_ROW) or text.has(_SUM_ROW)


def read(text: Text) -> AngularMomentum:
    return _read_fluid(text) if text.has(_ROW) else _read_sum(text)


def _read_fluid(text: Text) -> AngularMomentum:
    rows = text.lines.body(_ROW)
    year, month, day, hour, mjd, *chi = _table(rows, 11).T
    rows.check_dates(mjd, year, month, day)
    rows.refuse(np.abs(mjd % 1 * 24 - hour) > 0.1, "the hour and the MJD disagree")
    mass, motion = np.hsplit(_checked_chi(rows, mjd, chi), 2)
    is_forecast = text.has(r"^File name.*\d{3}F\.|^File contents.*(forecast|predict)") or re.search(
        r"\d{3}f\.", text.file_name
    )  # it is named by its day of the year and an F
    predicted = bool(is_forecast) | (mjd >= _issue_mjd(text) + 1)
    status = np.where(predicted, Status.PREDICTED, Status.FINAL).astype(np.uint8)
    return AngularMomentum(text.name, _fluid(text, mjd, motion[:, 2]), mjd, mass, motion, status)


def _read_sum(text: Text) -> AngularMomentum:
    """The header's count of rows is a day short in every issue, and is not checked."""
    rows = text.lines.body(_SUM_ROW)
    flags = np.array([line[-2:].strip().upper() for line in rows])
    rows.refuse(~np.isin(flags, ("C", "A", "P")), "the flag is not C, A or P; the row is cut or garbled")
    mjd, *chi = _table(Rows(text.name, [line[:-1].rstrip() for line in rows], rows.numbers), 4).T
    total = _checked_chi(rows, mjd, chi)
    predicted = (flags == "P") | (mjd >= _issue_mjd(text))
    status = np.where(predicted, Status.PREDICTED, Status.FINAL).astype(np.uint8)
    return AngularMomentum(text.name, "all", mjd, total, np.zeros_like(total), status)


def _table(rows: Rows, count: int) -> Floats:
    has_exponent = np.array([line[-4:-3] in ("e", "E") for line in rows])
    rows.refuse(~has_exponent, "the row is cut or garbled at its end")
    return rows.table(count, last_decimals=0)


def _checked_chi(rows: Rows, mjd: Floats, columns: list[Floats]) -> Floats:
    check_epochs(rows, mjd)
    chi = np.column_stack(columns)
    rows.refuse((np.abs(chi) > _MAX_CHI).any(axis=1), "a value is impossibly large; check the unit")
    return chi


def _issue_mjd(text: Text) -> float:
    """Nothing after the day of issue is analysed."""
    issued = text.search(r"^Issue date[ :]*(\d{4})-(\d\d)-(\d\d)")
    return mjd_of(*map(int, issued.groups())) if issued else np.inf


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
    scatter = axial_motion.std()
    return next((fluid for fluid, least in _LEAST_SCATTER.items() if scatter > least), "sea level")
