"""Leap second files."""

from __future__ import annotations

import re

import numpy as np

from ..errors import FormatError
from ..leap import LeapTable
from ..units import Floats
from .dates import mjd_of, month_number
from .text import Rows, Text

_IERS_ROW = r"^ *\d{5}\.0[ \t]+\d\d?[ \t]+\d\d?[ \t]+\d{4}[ \t]+\d+[ \t]*$"


def recognises(text: Text) -> bool:
    return text.has(_IERS_ROW)


def read(text: Text) -> LeapTable:
    rows = text.lines.body(_IERS_ROW)
    mjd, day, month, year, offset_s = rows.table(5).T
    rows.check_dates(mjd, year, month, day)
    expires = None
    if found := re.search(r"expires on +(\d\d?) +([a-z]+) +(\d{4})", text.head, re.IGNORECASE):
        expires = mjd_of(int(found[3]), month_number(found[2]), int(found[1]))
    return _table(rows, mjd, offset_s, np.zeros(mjd.size), expires)


def _table(rows: Rows, mjd: Floats, offset_s: Floats, drift: Floats, expires_mjd: float | None) -> LeapTable:
    try:
        return LeapTable(mjd.astype(np.int64), offset_s, drift, int(expires_mjd or mjd[-1]))
    except FormatError as error:
        raise FormatError(f"{rows.name}: {error}") from None
