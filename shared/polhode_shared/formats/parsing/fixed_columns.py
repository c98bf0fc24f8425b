"""Numbers that a row holds by position, where a blank field is a missing value."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ...errors import FormatError
from ...units import Codes, Floats
from .text import Rows, decimals_of

_BLANK, _POINT, _MINUS, _PLUS, _ZERO = b" .-+0"
_ROWS_IN_CACHE = 128
_WIDEST_EXACT_FIELD = 16  # characters, so that a float holds its digits as a whole number


class FixedColumns:
    """Rows whose fields are told by position, counted from 1 as format descriptions do."""

    def __init__(self, rows: Rows, width: int) -> None:
        self._rows = rows
        rows.refuse(np.fromiter(map(len, rows.lines), int) > width, f"longer than {width} characters")
        padded = "".join([line.ljust(width) for line in rows.lines]).encode("ascii", "replace")
        characters = np.frombuffer(padded, np.uint8).reshape(-1, width)
        self._columns = np.empty((width, len(rows)), np.uint8)
        for row in range(0, len(rows), _ROWS_IN_CACHE):  # twice as fast as one transposition
            self._columns[:, row : row + _ROWS_IN_CACHE] = characters[row : row + _ROWS_IN_CACHE].T

    def character(self, column: int) -> Codes:
        return np.asarray(self._columns[column - 1])

    def number(self, what: str, first: int, last: int, decimals: int | None = None) -> Floats:
        """A right-aligned Fortran F field, or I field with no `decimals`. NaN where it is blank."""
        field = self._columns[first - 1 : last]
        point = len(field) if decimals is None else len(field) - decimals - 1
        digits, blank = field - np.uint8(_ZERO), field == _BLANK
        is_digit = digits < 10
        # Up to the point: blanks, then at most one sign, then digits.
        good = blank | is_digit | (field == _MINUS) | (field == _PLUS)
        good[1:] &= blank[:-1] | is_digit[1:]
        good[point:] = is_digit[point:]
        if decimals is not None:
            good[point] = field[point] == _POINT
        missing = blank.all(axis=0)
        bad = ~(missing | (good.all(axis=0) & is_digit[-1]))
        self._rows.refuse(bad, f"{what}, in columns {first} to {last}, is cut or garbled")
        whole = np.zeros(field.shape[1])
        for position, digit in enumerate(digits * is_digit):
            if position != point:
                whole = whole * 10 + digit
        value = np.where((field == _MINUS).any(axis=0), -whole, whole) / 10.0 ** (decimals or 0)
        return np.where(missing, np.nan, value)


def aligned_columns(rows: Rows, names: Sequence[str], last_decimals: int) -> dict[str, Floats]:
    """`Rows.columns`, three times as fast where every row is laid out as the first, as publishers' are."""
    words = list(re.finditer(r" *[^ ]+", rows.lines[0])) if rows else []
    if (
        len(words) == len(names)
        and last_decimals in (0, decimals_of(words[-1][0]))
        and max(len(word[0]) for word in words) <= _WIDEST_EXACT_FIELD
    ):
        try:
            fields = FixedColumns(rows, words[-1].end())
            columns = {
                name: fields.number(name, word.start() + 1, word.end(), decimals_of(word[0]) or None)
                for name, word in zip(names, words, strict=True)
            }
            are_apart = all((fields.character(word.start() + 1) == _BLANK).all() for word in words[1:])
            if are_apart and not any(np.isnan(own).any() for own in columns.values()):
                return columns
        except FormatError:
            pass  # the slow way allows other spacing, and names a bad line
    return rows.columns(names, last_decimals)
