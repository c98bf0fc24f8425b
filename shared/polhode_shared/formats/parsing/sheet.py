"""A table as columns of cells under headings, whatever it was saved as."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from ...errors import FormatError
from ...units import Floats
from .headings import READABLE, Heading, heading_of, key_of
from .text import Rows, plain_numbers

MAX_COLUMNS, MAX_CELLS = 100, 4_000_000
NO_VALUE = frozenset(("", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--"))
UNKNOWN = "unknown"  # the role of a column whose heading says nothing known
UT1_ROLES = ("ut1_utc_s", "utc_ut1_s", "ut1_tai_s", "tai_ut1_s")  # the first that a table has is used
EPOCH = "mjd or date"
_INDEX = re.compile("|index|unnamed0")
_NEEDED = {
    EPOCH: ("mjd", "jd", "date", "year"),
    "x": ("x_arcsec",),
    "y": ("y_arcsec",),
    "ut1_utc": UT1_ROLES,
}


def lacking(names: Iterable[str]) -> list[str]:
    """The needed headings that are not among these."""
    roles = {heading.role for heading in map(heading_of, names) if heading and not heading.is_error}
    return [need for need, any_of in _NEEDED.items() if roles.isdisjoint(any_of)]


def with_dated_index(names: Sequence[str]) -> list[str]:
    """pandas leaves an index without a heading. If no other column dates the rows, that one must."""
    is_index = names and _INDEX.fullmatch(key_of(names[0]))
    return ["date", *names[1:]] if is_index and _unmet(names) == [EPOCH] else list(names)


def _unmet(names: Sequence[str]) -> list[str]:
    """The pole alone or UT1 alone will do, unless something hints that the other was meant too."""
    missing = lacking(names)
    is_half = [need for need in missing if need != EPOCH] in (["x", "y"], ["ut1_utc"])
    roles = {
        (heading_of(name) or Heading(UNKNOWN)).role for name in names if not _INDEX.fullmatch(key_of(name))
    }
    hints = {UNKNOWN, *(role for need in missing for role in _NEEDED[need])}  # such as its column of errors
    if is_half and roles.isdisjoint(hints):
        return [need for need in missing if need == EPOCH]
    return missing


def check_needed(file_name: str, names: Sequence[str]) -> None:
    if missing := _unmet(names):
        raise FormatError(f"{file_name}: the table lacks these columns: {', '.join(missing)}. {READABLE}")


class Numbers(Sequence[str]):
    """The cells of a column that is already numbers. They are spelled out only if someone asks."""

    def __init__(self, values: Floats) -> None:
        self.values = values

    def __len__(self) -> int:
        return self.values.size

    def __getitem__(self, row: Any) -> Any:
        return repr(float(self.values[row])).removesuffix(".0")


class Dates(Numbers):
    """Likewise of one that is already dates, as MJDs."""


@dataclass(frozen=True)
class Field:
    """One column. `place` counts from 0."""

    name: str
    place: int
    heading: Heading
    cells: Sequence[str]


class Sheet:
    """`columns` has the cells of each of `names`, one for each of `rows`."""

    def __init__(self, rows: Rows, names: Sequence[str], columns: Sequence[Sequence[str]]) -> None:
        self.rows, self.names = rows, with_dated_index(names)
        check_needed(rows.name, self.names)
        self.fields = [
            Field(name, place, heading_of(name) or Heading(UNKNOWN), cells)
            for place, (name, cells) in enumerate(zip(self.names, columns, strict=True))
        ]

    def all(self, role: str, is_error: bool = False) -> list[Field]:
        return [own for own in self.fields if (own.heading.role, own.heading.is_error) == (role, is_error)]

    def one(self, role: str, is_error: bool = False) -> Field | None:
        fields = self.all(role, is_error)
        for first, other in pairwise(fields):
            if ([*other.cells], other.heading) != ([*first.cells], first.heading):
                raise self.error(f"the columns {first.name!a} and {other.name!a} name one thing. Remove one")
        return next(iter(fields), None)

    def numbers(self, field: Field | None) -> Floats:
        """NaN for a blank cell, and for all cells if there is no such column."""
        if field is None:
            return np.full(len(self.rows), np.nan)
        if isinstance(field.cells, Numbers):
            self.rows.refuse(np.abs(field.cells.values) > 1e100, f"{field.name[:20]!a} is impossibly large")
            return field.cells.values.copy()
        given = [row for row, cell in enumerate(field.cells) if cell.lower() not in NO_VALUE]
        words = [field.cells[row].replace(",", ".") for row in given]
        numbers = np.full(len(self.rows), np.nan)
        numbers[given] = plain_numbers(words) or list(map(self.rows.number, given, words))
        return numbers

    def error(self, problem: str) -> FormatError:
        return FormatError(f"{self.rows.name}: {problem}")
