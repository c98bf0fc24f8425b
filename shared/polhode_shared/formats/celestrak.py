"""CelesTrak's EOP files, text form. `eop_csv` reads the CSV form."""

from __future__ import annotations

import re

from ..message.series import Series, Status
from .parsing.checks import Label
from .parsing.gather import DX_DY, ROTATION, Gathered
from .parsing.text import Text


def recognises(text: Text) -> bool:
    return text.has(r"^[ \t]*BEGIN OBSERVED")


def read(text: Text) -> Series:
    """dPsi, dEpsilon and TAI - UTC are left out: CelesTrak derives the first two, and rounds the last."""
    gathered, lines = Gathered(text), text.lines
    for part, status in (("OBSERVED", Status.RAPID), ("PREDICTED", Status.PREDICTED)):
        end = rf"^\s*END {part}"
        rows = lines.between(rf"^\s*BEGIN {part}", end)
        if lines.find(end) == len(lines):
            raise lines.error(len(lines) - 1, f"the file is cut: END {part} is missing")
        table = rows.table(13, last_decimals=0)
        rows.check_decimals()
        rows.check_dates(table[:, 3], *table.T[:3])
        declared = re.search(rf"NUM_{part}_POINTS +(\d{{1,9}})", text.content)
        if declared and int(declared[1]) != len(rows):
            raise text.error(f"{len(rows)} {part} rows where it declares {declared[1]}. Download it again")
        gathered.add(
            rows, table[:, 3], (*ROTATION, "lod_s", *DX_DY), table[:, [4, 5, 6, 7, 10, 11]], 0, status
        )
    return gathered.series(Label("CelesTrak", "rapid", "CelesTrak", "EOP"))
