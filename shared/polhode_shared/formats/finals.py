"""IERS Rapid Service finals and finals2000A (.all, .data, .daily), after USNO's readme.finals2000A.

    17 2 6 57790.00 I  0.031200 0.000020  0.282100 0.000030  I 0.5512345 0.0000140  1.1000 0.0070  I  ...

Fields are told by position: the date, the MJD, then the pole, UT1 - UTC with LOD, and the offsets, each
after its flag and with its errors. I is observed and P predicted. Bulletin B's values end the row.
"""

from __future__ import annotations

import re

import numpy as np

from ..message.series import Series, Status
from ..units import Floats
from .parsing.checks import checked_series, column
from .parsing.fixed_columns import FixedColumns
from .parsing.iers_products import FINALS
from .parsing.nutation import are_from_1980
from .parsing.text import Text

_ROW = r"^[ \d]\d[ \d]\d[ \d]\d \d{5}\.\d\d [IP] "
WIDTH = 187
# The column of the flag; then first column, last column and decimals of the value and of its error.
FIELDS = {
    "x_arcsec": (17, (19, 27, 6), (28, 36, 6)),
    "y_arcsec": (17, (38, 46, 6), (47, 55, 6)),
    "ut1_utc_s": (58, (59, 68, 7), (69, 78, 7)),
    "lod_s": (58, (80, 86, 4), (87, 93, 4)),
    "dx_arcsec": (96, (98, 106, 3), (107, 115, 3)),
    "dy_arcsec": (96, (117, 125, 3), (126, 134, 3)),
}
IN_THOUSANDTHS = ("lod_s", "dx_arcsec", "dy_arcsec")
BULLETIN_B_FIELDS = {
    "x_arcsec": (135, 144, 6),
    "y_arcsec": (145, 154, 6),
    "ut1_utc_s": (155, 165, 7),
    "dx_arcsec": (166, 175, 3),
    "dy_arcsec": (176, 185, 3),
}
_SEPARATORS = (7, 16, 18, 37, 56, 57, 79, 94, 95, 97, 116)


def recognises(text: Text) -> bool:
    return text.has(_ROW)


def read(text: Text) -> Series:
    """The Bulletin A columns, which are one even series. Those of Bulletin B are only checked."""
    fields = FixedColumns.of_text(text, _ROW, WIDTH)
    rows = fields.rows
    mjd = fields.number("the MJD", 8, 15, 2)
    rows.check_dates(mjd, *(fields.number("the date", first, first + 1) for first in (1, 3, 5)))
    columns = {}
    for name, (flag_column, value_field, sigma_field) in FIELDS.items():
        value, sigma = fields.number(name, *value_field), fields.number(f"the error of {name}", *sigma_field)
        flag = fields.character(flag_column)
        predicted, observed = (flag | 0x20 == letter for letter in b"pi")  # either case
        given = ~np.isnan(value)
        if name != "lod_s":
            rows.refuse(given & ~predicted & ~observed, f"the flag of {name} is neither I nor P")
            rows.refuse(~given & (flag != ord(" ")), f"{name} has a flag and no value; the row is cut")
        status = np.where(observed, np.uint8(Status.RAPID), np.uint8(Status.PREDICTED))
        columns[name] = column(value, sigma, status, 1000 if name in IN_THOUSANDTHS else 1)
    for name, field in BULLETIN_B_FIELDS.items():
        fields.check(f"Bulletin B's {name}", *field)
    for position in _SEPARATORS:
        rows.refuse(fields.character(position) != ord(" "), f"column {position} is not blank")
    lone = np.isnan(columns["x_arcsec"].value) != np.isnan(columns["ut1_utc_s"].value)
    rows.refuse(lone, "only one of the pole and UT1 is given; the row is cut")

    if not _holds_dpsi(text, mjd, columns["dx_arcsec"].value, columns["dy_arcsec"].value):
        return checked_series(rows, FINALS.label._replace(format="finals2000A"), mjd, columns)
    columns["dpsi_arcsec"], columns["deps_arcsec"] = columns.pop("dx_arcsec"), columns.pop("dy_arcsec")
    return checked_series(rows, FINALS.label, mjd, columns)


def _holds_dpsi(text: Text, mjd: Floats, first_arcsec: Floats, second_arcsec: Floats) -> bool:
    """finals and finals2000A have the same columns and no header. Only a publisher's own name is trusted."""
    if (by_values := are_from_1980(mjd, first_arcsec, second_arcsec)) is not None:
        return by_values
    if re.search(r"2000a|iau2000", text.file_name):
        return False
    if re.search(r"iau1980|^finals\.(all|data|daily)\b", text.file_name):
        return True
    raise text.error(
        "in these years its offsets may be dX, dY from IAU 2000 or dpsi, deps from IAU 1980. "
        "Name the file finals2000A.all for the first, or finals.all for the second"
    )
