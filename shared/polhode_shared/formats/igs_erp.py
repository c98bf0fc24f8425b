"""IGS Earth rotation parameters, format version 2 (IGSMAIL-1943)."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ..message.leap import BUILT_IN_LEAPS
from ..message.series import Series, Status
from ..units import Floats
from .parsing.checks import check_epochs, checked_series, column
from .parsing.text import Rows, Text

_HEADING = (
    r"^[ \t]*MJD[ \t]+X\S*[ \t]+Y\S*[ \t]+(UT1\S*( ?-? ?(UTC|TAI))?)[ \t]+LOD\S*[ \t]+(X.?sig|S.?X|sig)"
)
_ROW = r"^\s*\d{5}\.\d+\s"
_FIELDS = 9  # MJD, four values and their errors; counts and optional fields follow
_WITH_RATES = 16  # three counts, the pole's two rates and their errors
_MAX_FIELDS = 40
_UNITS = {"x_arcsec": 1e6, "y_arcsec": 1e6, "ut1_utc_s": 1e7, "lod_s": 1e7}


def recognises(text: Text) -> bool:
    return text.has(_HEADING)


def read(text: Text) -> Series:
    if not text.has(r"^[ \t]*version +2\b"):
        raise text.error(
            "an IGS ERP file without the line 'version 2'; version 1 has other units and is not read"
        )
    heading = re.search(_HEADING, text.head, re.IGNORECASE | re.MULTILINE)
    ut1_label = heading[1].upper() if heading else ""
    if "UT1R" in ut1_label:
        raise text.error(
            "this ERP file holds UT1R, with zonal tides removed. Use one with UT1-UTC, as the IGS's are"
        )
    rows = text.lines[text.lines.find(_HEADING) + 1 :].body(_ROW)
    table = _table(rows, text.content.endswith("\n"))
    mjd = table[:, 0]
    check_epochs(rows, mjd)
    if "TAI" in ut1_label:
        table[:, 3] += BUILT_IN_LEAPS.tai_minus_utc_s(mjd) * _UNITS["ut1_utc_s"]
    status = np.full(len(rows), Status.RAPID)
    is_ultra_rapid = text.has(r"ultra|\bIGU\b") or re.match(r"igu|\w{7}ult", text.file_name)
    if is_ultra_rapid and len(rows) > 1:  # its last day is predicted
        status[mjd > mjd[-1] - 1] = Status.PREDICTED
    columns = {
        name: column(table[:, field], table[:, field + 4], status, unit)
        for field, (name, unit) in enumerate(_UNITS.items(), 1)
    }
    series = checked_series(rows, "IGS ERP", "gnss", mjd, columns)
    x_rate, y_rate = (column(table[:, field], table[:, field + 2], status, 1e6) for field in (12, 13))
    return replace(series, x_rate_arcsec_per_day=x_rate, y_rate_arcsec_per_day=y_rate)


def _table(rows: Rows, ends_in_newline: bool) -> Floats:
    """Counts over 99 run together, so a row is cut only if it is also shorter than the one above."""
    table = np.full((len(rows), _WITH_RATES), np.nan)
    for row, line in enumerate(rows):
        words, above = line.split(), rows.lines[max(row - 1, 0)]
        unfinished = row == len(rows) - 1 and not ends_in_newline
        if len(words) <= _FIELDS or (
            len(line) < len(above) and (unfinished or len(words) < len(above.split()))
        ):
            raise rows.error(row, "the row is cut")
        if len(words) > _MAX_FIELDS:
            raise rows.error(row, f"more than the limit of {_MAX_FIELDS} fields")
        count = _WITH_RATES if len(words) >= _WITH_RATES else _FIELDS
        table[row, :count] = [rows.number(row, word) for word in words][:count]
    return table
