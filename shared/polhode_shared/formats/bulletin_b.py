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
_OLD_SECTION_1 = ("day", "mjd", "x", "y", "ut1r_utc", "ut1r_tai", "offset_1_mas", "offset_2_mas")
_OLD_SECTION_2 = ("day", "mjd", *ROTATION, "ut1_ut1r_ms", "lod_ms", "offset_1_mas", "offset_2_mas")


def recognises(text: Text) -> bool:
    return text.has(r"^[ \t]*BULLETIN B +\d+")


def read(text: Text) -> Series:
    text.check_single(r"^[ \t]*1 - (DAILY FINAL|EARTH ORIENTATION)")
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
        rows, names = _dated_rows(part), ROTATION + DX_DY
        mjd, numbers = rows.dated(2 * len(names))
        values, errors = np.hsplit(numbers, 2)
        gathered.add(rows, mjd, names, values, errors, status, 1000)
    rows = _dated_rows(_section(text, 3))
    mjd, numbers = rows.dated(4)
    lod, lod_error, _angular_velocity, _its_error = np.hsplit(numbers, 4)
    gathered.add(rows, mjd, ("lod_s",), lod, lod_error, Status.FINAL, 1000)


def _dated_rows(part: Rows) -> Rows:
    return part.figures().where(lambda line: not line.lstrip()[:3].isalpha())


def _add_before_2009(text: Text, gathered: Gathered) -> None:
    """Section 2, the daily values. Section 1 holds UT1R, and serves only to tell where the final ones end."""
    first, second = _section(text, 1), _section(text, 2)
    _, final = _by_month(first[: first.find(_PRELIMINARY)], _OLD_SECTION_1)
    rows, fields = _by_month(second, _OLD_SECTION_2)
    mjd = fields["mjd"]
    status = np.where(mjd <= final["mjd"].max(initial=0), Status.FINAL, Status.RAPID)
    gathered.add(rows, mjd, ROTATION, np.column_stack([fields[name] for name in ROTATION]), np.nan, status)
    gathered.add(rows, mjd, ("lod_s",), fields["lod_ms"][:, None], np.nan, status, 1000)
    offsets = np.column_stack([fields["offset_1_mas"], fields["offset_2_mas"]])
    # The bulletin fills the days after its last offsets with zeros.
    offsets[np.flatnonzero(offsets.any(axis=1)).max(initial=-1) + 1 :] = np.nan
    names = DPSI_DEPS if second.find(r"\bMJD\b.*\bUT1.*\bdpsi\b") < len(second) else DX_DY
    gathered.add(rows, mjd, names, offsets, np.nan, status, 1000)


def _is_month_row(line: str) -> bool:
    word = line.split()[0]
    if len(word) == 3 and month_number(word):
        return True
    return is_figures(line) and "MJD" not in line.upper() and '"' not in line


def _by_month(part: Rows, names: tuple[str, ...]) -> tuple[Rows, dict[str, Floats]]:
    """Rows that start with a month's name."""
    rows = part.where(_is_month_row)
    fields = rows.without_words(1).columns(names)
    month = np.array([month_number(line.split()[0]) for line in rows], dtype=np.float64)
    rows.check_dates(fields["mjd"], None, month, fields["day"])
    return rows, fields
