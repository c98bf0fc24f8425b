"""CelesTrak's EOP files, text form. `table` reads the CSV form.

2017 02 06 57790  0.031200  0.282100  0.5512345  0.0011000 -0.099000 -0.011000  0.000120 -0.000080  37
"""

from __future__ import annotations

import re

import numpy as np

from ..message.leap import BUILT_IN_LEAPS
from ..message.series import Series, Status
from .parsing.checks import Label, check_epochs
from .parsing.fixed_columns import aligned_columns
from .parsing.gather import DPSI_DEPS, DX_DY, ROTATION, Gathered
from .parsing.sheet_text import find_header
from .parsing.text import JOINED, Rows, Text

_START = r"^[ \t]*BEGIN OBSERVED"
_ROW = r"^\d{4}[ \t]\d\d?[ \t]\d\d?[ \t]\d{5}([ \t]+-?\d(\.\d+)?(e-\d\d)?){8}[ \t]+\d\d?[ \t]*$"
_FIELDS = ("year", "month", "day", "mjd", *ROTATION, "lod_s", *DPSI_DEPS, *DX_DY, "tai_utc_s")
_USED = (*ROTATION, "lod_s", *DX_DY)
_MOST_UNKNOWN_LEAPS = 5  # that the file or polhode may lack; a field cut to one digit is further off


def recognises(text: Text) -> bool:
    """People remove the header for programs that want only numbers. With headings it is a table."""
    return text.has(_START) or (text.has(_ROW) and not ((header := find_header(text)) and header.is_whole))


def read(text: Text) -> Series:
    """dPsi, dEpsilon and TAI - UTC are left out: CelesTrak derives the first two, and rounds the last."""
    gathered, lines = Gathered(text), text.lines
    marks_predictions = text.has(_START) or lines.find(r"^\s*END OBSERVED") < len(lines)
    if not marks_predictions:
        _add(gathered, lines.body(_ROW), Status.RAPID)
        return gathered.series(Label("CelesTrak", "unknown", "CelesTrak", "EOP"))
    for part, status in (("OBSERVED", Status.RAPID), ("PREDICTED", Status.PREDICTED)):
        if (end := lines.find(rf"^\s*END {part}")) == len(lines):
            raise text.lines.error(-1, f"the file is cut: END {part} is missing")
        start = lines[:end].find(rf"^\s*BEGIN {part}")
        rows, lines = lines[start + 1 : end] if start < end else lines[:end].body(_ROW), lines[end + 1 :]
        _add(gathered, rows, status)
        declared = re.search(rf"NUM_{part}_POINTS +(\d{{1,9}})", text.content)
        if declared and int(declared[1]) != len(rows):
            raise text.error(f"{len(rows)} {part} rows where it declares {declared[1]}. Download it again")
    if lines.find(_START) < len(lines):
        raise text.error(JOINED)
    return gathered.series(Label("CelesTrak", "rapid", "CelesTrak", "EOP"))


def _add(gathered: Gathered, rows: Rows, status: Status) -> None:
    fields = aligned_columns(rows, _FIELDS, last_decimals=0)
    if not rows.lacks_trailing_zeros():
        rows.check_decimals()
    mjd = fields["mjd"]
    rows.check_dates(mjd, fields["year"], fields["month"], fields["day"])
    check_epochs(rows, mjd)
    is_other = np.abs(fields["tai_utc_s"] - BUILT_IN_LEAPS.tai_minus_utc_s(mjd)) > _MOST_UNKNOWN_LEAPS
    rows.refuse(is_other, "the last field is not TAI - UTC; the row is cut or garbled")
    gathered.add(rows, mjd, _USED, np.column_stack([fields[name] for name in _USED]), 0, status)
