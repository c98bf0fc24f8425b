"""CelesTrak's EOP files, text form. `table` reads the CSV form.

2017 02 06 57790  0.031200  0.282100  0.5512345  0.0011000 -0.099000 -0.011000  0.000120 -0.000080  37
"""

from __future__ import annotations

import re

import numpy as np

from ..message.series import Series, Status
from .parsing.checks import Label
from .parsing.fixed_columns import aligned_columns
from .parsing.gather import DPSI_DEPS, DX_DY, ROTATION, Gathered
from .parsing.text import JOINED, Text

_START = r"^[ \t]*BEGIN OBSERVED"
_FIELDS = ("year", "month", "day", "mjd", *ROTATION, "lod_s", *DPSI_DEPS, *DX_DY, "tai_utc_s")
_USED = (*ROTATION, "lod_s", *DX_DY)


def recognises(text: Text) -> bool:
    return text.has(_START)


def read(text: Text) -> Series:
    """dPsi, dEpsilon and TAI - UTC are left out: CelesTrak derives the first two, and rounds the last."""
    gathered, lines = Gathered(text), text.lines
    for part, status in (("OBSERVED", Status.RAPID), ("PREDICTED", Status.PREDICTED)):
        if (end := lines.find(rf"^\s*END {part}")) == len(lines):
            raise text.lines.error(-1, f"the file is cut: END {part} is missing")
        rows, lines = lines[lines.find(rf"^\s*BEGIN {part}") + 1 : end], lines[end + 1 :]
        fields = aligned_columns(rows, _FIELDS, last_decimals=0)
        rows.check_decimals()
        rows.check_dates(fields["mjd"], fields["year"], fields["month"], fields["day"])
        declared = re.search(rf"NUM_{part}_POINTS +(\d{{1,9}})", text.content)
        if declared and int(declared[1]) != len(rows):
            raise text.error(f"{len(rows)} {part} rows where it declares {declared[1]}. Download it again")
        gathered.add(rows, fields["mjd"], _USED, np.column_stack([fields[name] for name in _USED]), 0, status)
    if lines.find(_START) < len(lines):
        raise text.error(JOINED)
    return gathered.series(Label("CelesTrak", "rapid", "CelesTrak", "EOP"))
