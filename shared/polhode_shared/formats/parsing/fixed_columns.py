"""Numbers that a row holds by position, where a blank field is a missing value."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...errors import FormatError
from ...units import Bools, Codes, Floats
from .text import MAX_LINES, Rows, Text, decimals_of

_BLANK, _POINT, _MINUS, _PLUS, _ZERO, _NEWLINE = b" .-+0\n"
_ROWS_IN_CACHE = 128
_WIDEST_EXACT_FIELD = 16  # characters, so that a float holds its digits as a whole number
_WIDEST_INT32_FIELD = 9


class _EvenLines(Sequence[str]):
    """The lines of a text in which all have one length. Each is cut out only if someone asks."""

    def __init__(self, content: bytes, length: int) -> None:
        self._content, self._starts = content, range(0, len(content), length)

    def __len__(self) -> int:
        return len(self._starts)

    def __getitem__(self, row: Any) -> Any:
        return self._content[self._starts[row] : self._starts[row] + self._starts.step].decode().rstrip()


class FixedColumns:
    """Rows whose fields are told by position, counted from 1 as format descriptions do."""

    def __init__(self, rows: Rows, characters: Codes) -> None:
        self.rows = rows
        self._columns = np.empty(characters.shape[::-1], np.uint8)
        for row in range(0, len(rows), _ROWS_IN_CACHE):  # twice as fast as one transposition
            self._columns[:, row : row + _ROWS_IN_CACHE] = characters[row : row + _ROWS_IN_CACHE].T

    @classmethod
    def of_rows(cls, rows: Rows, width: int) -> FixedColumns:
        rows.refuse(np.fromiter(map(len, rows.lines), int) > width, f"longer than {width} characters")
        padded = "".join([line.ljust(width) for line in rows.lines]).encode("ascii", "replace")
        return cls(rows, np.frombuffer(padded, np.uint8).reshape(-1, width))

    @classmethod
    def of_text(cls, text: Text, first_row: str, width: int) -> FixedColumns:
        """`Rows.body` of the text. A file of nothing but full rows, as published, is not split into lines."""
        data = text.to_ascii()
        count, rest = divmod(len(data), width + 1)
        if not rest and count <= MAX_LINES and b"#" not in data and re.match(first_row, text.head):
            characters = np.frombuffer(data, np.uint8).reshape(count, -1)
            may_have_blank_rows = (characters[:, 1] == _BLANK).any()
            if (characters[:, width] == _NEWLINE).all() and not may_have_blank_rows:
                rows = Rows(text.name, _EvenLines(data, width + 1), range(1, count + 1))
                return cls(rows, characters)
        return cls.of_rows(text.lines.body(first_row), width)

    def character(self, column: int) -> Codes:
        return np.asarray(self._columns[column - 1])

    def check(self, what: str, first: int, last: int, decimals: int | None = None) -> tuple[Codes, Bools]:
        """Refuse anything but blanks or a right-aligned Fortran F field, or I field with no `decimals`.

        Returns the value of each digit, with zero for the other characters, and which rows are blank.
        """
        field = self._columns[first - 1 : last]
        point = len(field) if decimals is None else len(field) - decimals - 1
        digits, blank, whole = field - np.uint8(_ZERO), field == _BLANK, field[:point]
        is_digit = digits < 10
        # Up to the point: blanks, then at most one sign, then digits.
        good = blank[:point] | is_digit[:point] | (whole == _MINUS) | (whole == _PLUS)
        good[1:] &= blank[: len(good[1:])] | is_digit[1:point]
        is_number = good.all(axis=0) & is_digit[point + 1 :].all(axis=0) & is_digit[-1]
        if decimals is not None:
            is_number &= field[point] == _POINT
        missing = np.asarray(blank.all(axis=0))
        self.rows.refuse(~(missing | is_number), f"{what}, in columns {first} to {last}, is cut or garbled")
        digits *= is_digit.view(np.uint8)
        return digits, missing

    def number(self, what: str, first: int, last: int, decimals: int | None = None) -> Floats:
        """The value of a field that passes `check`. NaN where it is blank."""
        digits, missing = self.check(what, first, last, decimals)
        point = len(digits) if decimals is None else len(digits) - decimals - 1
        whole: Any = np.zeros(len(self.rows), np.int32 if len(digits) <= _WIDEST_INT32_FIELD else np.int64)
        for digit in (*digits[:point], *digits[point + 1 :]):
            whole *= 10
            whole += digit
        value: Floats = whole / 10.0 ** (decimals or 0)
        np.negative(
            value, out=value, where=(self._columns[first - 1 : first - 1 + point] == _MINUS).any(axis=0)
        )
        value[missing] = np.nan
        return value


def aligned_columns(rows: Rows, names: Sequence[str], last_decimals: int) -> dict[str, Floats]:
    """`Rows.columns`, three times as fast where every row is laid out as the first, as publishers' are."""
    words = list(re.finditer(r" *[^ ]+", rows.lines[0])) if rows else []
    if (
        len(words) == len(names)
        and last_decimals in (0, decimals_of(words[-1][0]))
        and max(len(word[0]) for word in words) <= _WIDEST_EXACT_FIELD
    ):
        try:
            fields = FixedColumns.of_rows(rows, words[-1].end())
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
