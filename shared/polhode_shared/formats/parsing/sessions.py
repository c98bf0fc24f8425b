"""What the layouts of VLBI series share: a row for each session, in any order, some with failed estimates."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...message.series import Series, Status
from ...units import Floats
from .checks import Label
from .dates import FIRST_MJD, LAST_MJD, utc_mjd
from .gather import DPSI_DEPS, DX_DY, Gathered
from .nutation import are_from_1980
from .text import Rows, Text, plain_numbers, usual

USED = ("x", "y", "ut1", "offset_1", "offset_2", "lod")
POLE, UT1, OFFSETS, LOD = slice(0, 2), slice(2, 3), slice(3, 5), slice(5, 6)  # among those used
# A session on one baseline gives numbers for what it cannot see, with errors past these (arcsec, s).
_USELESS_SIGMA = np.array([0.02, 0.02, 0.002, 0.005, 0.005, 0.002])
_FILLER = re.compile(r"-0|na|nan|\*+", re.IGNORECASE)  # Fortran prints stars for a number that overflows
# A network measures dX and dY about equally well. dpsi is dX / sin(obliquity), with 2.5 times its error.
_ERRORS_OF_DX_TO_DY, _SESSIONS_TO_SHOW_ERRORS = (0.7, 1.4), 30


class Sessions(NamedTuple):
    """`values` and `sigmas` have a column for each of `USED`, in arcseconds and seconds."""

    rows: Rows
    mjd_utc: Floats
    values: Floats
    sigmas: Floats

    def offsets_by_evidence(self) -> tuple[str, ...]:
        """The names of the offsets where no header gives them. Empty if the numbers leave a doubt."""
        if are_from_1980(self.mjd_utc, *self.values[:, OFFSETS].T):
            return DPSI_DEPS
        first, second = self.sigmas[~np.isnan(self.values[:, OFFSETS]).any(axis=1), OFFSETS].T
        least, most = _ERRORS_OF_DX_TO_DY
        return (
            DX_DY
            if first.size >= _SESSIONS_TO_SHOW_ERRORS and least < np.median(first / second) < most
            else ()
        )

    def series(self, text: Text, label: Label, ut1: str, offsets: tuple[str, ...]) -> Series:
        """`ut1` and `offsets` name those columns. Of two sessions at one epoch the better stands."""
        gathered = Gathered(text)
        groups = ((("x_arcsec", "y_arcsec"), POLE), ((ut1,), UT1), (offsets, OFFSETS), (("lod_s",), LOD))
        for names, own in filter(lambda group: group[0], groups):
            given = np.flatnonzero(~np.isnan(self.values[:, own]).any(axis=1))
            best_first = given[np.argsort(self.sigmas[given, own.start], kind="stable")]
            kept = best_first[np.unique(self.mjd_utc[best_first], return_index=True)[1]]
            values, sigmas = self.values[kept, own], self.sigmas[kept, own]
            gathered.add(
                self.rows.take(kept.tolist()), self.mjd_utc[kept], names, values, sigmas, Status.RAPID
            )
        return gathered.series(label)


def places_of(fields: Sequence[str]) -> tuple[list[int], list[int]]:
    """Where in a row of these fields the values of `USED` are, and their errors."""
    return [fields.index(name) for name in USED], [fields.index(f"{name}_sigma") for name in USED]


def read_sessions(
    rows: Rows, fields: Sequence[str], fewest_fields: int, scale: str, units: Sequence[Sequence[float]]
) -> Sessions:
    """A value with no error was not estimated, and is missing.

    `units` says how many of each value's unit, and then of each error's, make an arcsecond or a second.
    """
    wanted = [0, *(place for places in places_of(fields) for place in places)]
    cells = [line.split() for line in rows]
    # A field after the last one that is used shows that one to be whole. Comments may follow.
    needed = max(fewest_fields, usual([0, *(min(len(words), len(fields) + 1) for words in cells)]))
    table = np.empty((len(rows), len(wanted)))
    for row, words in enumerate(cells):
        if len(words) < needed:
            raise rows.error(row, "the row is cut")
        own = [words[place] if place < len(words) else "NA" for place in wanted]
        table[row] = ("-0" not in own and plain_numbers(own)) or [
            np.nan if _FILLER.fullmatch(word) else rows.number(row, word) for word in own
        ]
    mjd = table[:, 0]
    rows.refuse(~((mjd > FIRST_MJD) & (mjd <= LAST_MJD)), "the MJD is missing or outside 1961 to 2199")
    values, sigmas = np.hsplit(table[:, 1:] / np.concatenate(units), 2)
    values[~((sigmas > 0) & (sigmas < _USELESS_SIGMA))] = np.nan
    return Sessions(rows, utc_mjd(mjd, scale.lower()), values, sigmas)


def stated_time_scale(text: Text) -> str | None:
    """From the comment that Calc/Solve's getpar writes."""
    found = text.search(r"^#[ \t]*Time argument:[ \t](UTC|TAI|TT|TDT)\b")
    return found[1] if found else None
