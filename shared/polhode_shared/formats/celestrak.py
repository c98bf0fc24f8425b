"""CelesTrak's EOP files, text form. `table` reads the CSV form.

2017 02 06 57790  0.031200  0.282100  0.5512345  0.0011000 -0.099000 -0.011000  0.000120 -0.000080  37
"""

from __future__ import annotations

import re

import numpy as np

from ..message.series import Series, Status
from .parsing.checks import Label
from .parsing.gather import DPSI_DEPS, DX_DY, ROTATION, Gathered
from .parsing.text import Text

_START = r"^[ \t]*BEGIN OBSERVED"
_FIELDS = ("year", "month", "day", "mjd", *ROTATION, "lod_s", *DPSI_DEPS, *DX_DY, "tai_utc_s")
_USED = (*ROTATION, "lod_s", *DX_DY)


def recognises(text: Text) -> bool:
    return text.has(_START)


def read(text: Text) -> Series:
    """dPsi, dEpsilon and TAI - UTC are left out: CelesTrak derives the first two, and rounds the last."""
    text.check_single(_START)
    gathered, lines = Gathered(text), text.lines
    for part, status in (("OBSERVED", Status.RAPID), ("PREDICTED", Status.PREDICTED)):
        end = rf"^\s*END {part}"
        rows = lines.between(rf"^\s*BEGIN {part}", end)
        if lines.find(end) == len(lines):
            raise lines.error(len(lines) - 1, f"the file is cut: END {part} is missing")
        fields = rows.columns(_FIELDS, last_decimals=0)
        rows.check_decimals()
        rows.check_dates(fields["mjd"], fields["year"], fields["month"], fields["day"])
        declared = re.search(rf"NUM_{part}_POINTS +(\d{{1,9}})", text.content)
        if declared and int(declared[1]) != len(rows):
            raise text.error(f"{len(rows)} {part} rows where it declares {declared[1]}. Download it again")
        gathered.add(rows, fields["mjd"], _USED, np.column_stack([fields[name] for name in _USED]), 0, status)
    return gathered.series(Label("CelesTrak", "rapid", "CelesTrak", "EOP"))
