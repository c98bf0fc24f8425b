"""IERS Bulletin B, the monthly text, in the layout since 2009 and in the one before.

    2017   2   6   57790   31.200  282.100  551.2345  0.120 -0.080  0.020 0.030 0.0140 0.040 0.050
    FEB    6   57790  .03120  .28210   .551234   -.210   1.100   .12  -.08

The first has the date, the MJD, x, y, UT1 - UTC, dX, dY and their errors, in mas and ms. The older has the
date, the MJD, x, y (arcsec), UT1 - UTC (s), then UT1 - UT1R, LOD and the offsets in ms and mas.
"""

from __future__ import annotations

import numpy as np

from ..message.series import Series, Status
from ..units import Floats
from .parsing.dates import month_number
from .parsing.gather import DPSI_DEPS, DX_DY, ROTATION, Gathered
from .parsing.iers_products import BULLETIN_B
from .parsing.text import Rows, Text, is_figures

_SECTION = r"^\s*{} - [a-z]"
_PRELIMINARY = r"Preliminary extension"


def recognises(text: Text) -> bool:
    return text.has(r"^[ \t]*BULLETIN B +\d+")


def read(text: Text) -> Series:
    gathered = Gathered(text)
    if text.has(r"1 - DAILY FINAL VALUES"):
        _add_since_2009(text, gathered)
    else:
        _add_before_2009(text, gathered)
    return gathered.series(BULLETIN_B.label)


def _section(text: Text, number: int) -> Rows:
    section = text.lines.between(_SECTION.format(number), _SECTION.format(r"\d"))
    if not section:
        raise text.error(f"Bulletin B without its section {number}; it is cut. Download it again")
    if section.numbers[-1] == text.lines.numbers[-1]:
        raise section.error(len(section) - 1, f"the bulletin is cut: it ends inside section {number}")
    return section


def _add_since_2009(text: Text, gathered: Gathered) -> None:
    """Sections 1 and 3, in milliarcseconds and milliseconds."""
    first = _section(text, 1)
    split = first.find(_PRELIMINARY)
    for part, status in ((first[:split], Status.FINAL), (first[split:], Status.RAPID)):
        rows, table = _dated(part, 14)
        gathered.add(rows, table[:, 3], ROTATION + DX_DY, table[:, 4:9], table[:, 9:], status, 1000)
    rows, table = _dated(_section(text, 3), 8)
    gathered.add(rows, table[:, 3], ("lod_s",), table[:, 4:5], table[:, 5:6], Status.FINAL, 1000)


def _dated(part: Rows, count: int) -> tuple[Rows, Floats]:
    rows = part.figures().where(lambda line: not line.lstrip()[:3].isalpha())
    table = rows.table(count)
    rows.check_dates(table[:, 3], *table.T[:3])
    return rows, table


def _add_before_2009(text: Text, gathered: Gathered) -> None:
    """Section 2, the daily values. Section 1 holds UT1R, and serves only to tell where the final ones end."""
    first, second = _section(text, 1), _section(text, 2)
    _, final = _by_month(first[: first.find(_PRELIMINARY)], 8)
    rows, table = _by_month(second, 9)
    mjd = table[:, 1]
    status = np.where(mjd <= final[:, 1].max(initial=0), Status.FINAL, Status.RAPID)
    gathered.add(rows, mjd, ROTATION, table[:, 2:5], np.nan, status)
    gathered.add(rows, mjd, ("lod_s",), table[:, 6:7], np.nan, status, 1000)
    offsets = table[:, 7:]
    # The bulletin fills the days after its last offsets with zeros.
    offsets[np.flatnonzero(offsets.any(axis=1)).max(initial=-1) + 1 :] = np.nan
    names = DPSI_DEPS if second.find(r"\bMJD\b.*\bUT1.*\bdpsi\b") < len(second) else DX_DY
    gathered.add(rows, mjd, names, offsets, np.nan, status, 1000)


def _is_month_row(line: str) -> bool:
    word = line.split()[0]
    if len(word) == 3 and month_number(word):
        return True
    return is_figures(line) and "MJD" not in line.upper() and '"' not in line


def _by_month(part: Rows, count: int) -> tuple[Rows, Floats]:
    """Rows that start with a month's name and a day."""
    rows = part.where(_is_month_row)
    table = rows.without_words(1).table(count)
    month = np.array([month_number(line.split()[0]) for line in rows], dtype=np.float64)
    rows.check_dates(table[:, 1], None, month, table[:, 0])
    return rows, table
