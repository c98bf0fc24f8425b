"""IERS C04: the 20 layout, and the one that 05, 08 and 14 share."""

from __future__ import annotations

import re

import numpy as np

from ..message.series import Series, Status
from .parsing.checks import checked_series, column
from .parsing.dates import mjd_of
from .parsing.iers_products import C04
from .parsing.text import Text

_ROW = r"^ *\d{4}[ \t]+\d\d?[ \t]+\d\d?[ \t]+(\d\d?[ \t]+\d{5}\.\d+|\d{5})([ \t]+-?\d*\.\d+){6}"
# The fields that hold x, y, UT1 - UTC, LOD and the two offsets, and those that hold their errors.
_FIELDS_20 = ((5, 6, 7, 12, 8, 9), (13, 14, 15, 20, 16, 17))
_FIELDS_14 = ((4, 5, 6, 7, 8, 9), (10, 11, 12, 13, 14, 15))
RAPID_NOTE = "Values are rapid, not final, from"  # in the header of a file that polhode wrote


def recognises(text: Text) -> bool:
    return text.has(_ROW)


def read(text: Text) -> Series:
    rows = text.lines.body(_ROW)
    header = "\n".join(text.lines[: text.lines.find(_ROW)])
    is_20 = re.match(r"\s*(\S+\s+){4}\d{5}\.", rows.lines[rows.find(_ROW) % len(rows)]) is not None
    table = rows.table(21, last_decimals=7) if is_20 else rows.table(16, last_decimals=6)
    mjd = table[:, 4 if is_20 else 3]
    rows.check_dates(mjd, *table.T[:3])
    if is_20:
        rows.refuse(abs(mjd % 1 * 24 - table[:, 3]) > 0.2, "the hour and the MJD disagree")

    if re.search(r"\bdpsi\b", header, re.IGNORECASE):
        offsets = ("dpsi_arcsec", "deps_arcsec")
    elif is_20 or re.search(r"\bdx\b", header, re.IGNORECASE):
        offsets = ("dx_arcsec", "dy_arcsec")
    else:
        raise text.error("C04 without its header, which tells dX, dY from dPsi, dEps. Restore the header")
    note = re.search(RAPID_NOTE + r" (\d{4})-(\d\d)-(\d\d)", header)
    status = np.where(
        mjd >= (mjd_of(*map(int, note.groups())) if note else np.inf), Status.RAPID, Status.FINAL
    )
    names = ("x_arcsec", "y_arcsec", "ut1_utc_s", "lod_s", *offsets)
    columns = {
        name: column(table[:, value], table[:, sigma], status)
        for name, value, sigma in zip(names, *(_FIELDS_20 if is_20 else _FIELDS_14), strict=True)
    }
    return checked_series(rows, C04.label, mjd, columns)
