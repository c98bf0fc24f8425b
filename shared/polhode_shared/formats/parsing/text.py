"""A decoded file as numbered lines, and tables of numbers apart by blanks."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from ...errors import FormatError
from ...units import Bools, Floats
from .dates import calendar_of

MAX_LINES = 250_000
MAX_LINE_CHARACTERS = 2000
JOINED = "several files are joined in this one. Give them as a list"
_HEAD_CHARACTERS = 20_000
_ROWS_TO_SHOW_ZEROS, _NUMBERS_TO_SHOW_ZEROS = 50, 50
_LONGEST_NUMBER = 40  # characters
_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[de][-+]?0?[0-9]{1,2})?", re.IGNORECASE)
_ISO_DATE = r"\d{4}-\d\d-\d\d"
_NOT_PLAIN = re.compile(r"[^-+.0-9]")


def plain_numbers(words: Sequence[str]) -> list[float] | None:
    """Quickly, if all are plain decimals. Otherwise `Rows.number` must read each, or name the bad one."""
    try:
        numbers = None if _NOT_PLAIN.search("".join(words)) else list(map(float, words))
    except ValueError:
        return None
    return numbers if numbers and max(map(len, words)) <= _LONGEST_NUMBER else None


def decimals_of(number: str) -> int:
    return len(number.partition(".")[2])


def is_figures(line: str) -> bool:
    digits, letters = sum(map(str.isdigit, line)), sum(map(str.isalpha, line))
    return digits >= (max(5, 3 * letters) if letters else 1)


def usual(counts: Iterable[int]) -> int:
    """The commonest, and of those the largest, as damage seldom adds anything."""
    return max((times, count) for count, times in Counter(counts).items())[1]


class Text:
    """A whole file, with "\\n" line ends. `head` is enough of its start to tell the format by.

    It may be given as ASCII bytes, which are decoded only if a reader asks for `content`.
    """

    def __init__(self, name: str, content: str | bytes) -> None:
        head = content[:_HEAD_CHARACTERS]
        self.name, self.head, self._given = name, head if isinstance(head, str) else head.decode(), content

    @cached_property
    def content(self) -> str:
        return self._given if isinstance(self._given, str) else self._given.decode()

    def to_ascii(self) -> bytes:
        """A byte for each character, with "?" for any that ASCII lacks."""
        return self._given if isinstance(self._given, bytes) else self._given.encode("ascii", "replace")

    @cached_property
    def lines(self) -> Rows:
        """Every line that is not blank, without its trailing blanks."""
        lines = self.content.split("\n", MAX_LINES)
        if len(lines) > MAX_LINES:
            raise self.error(f"more than the limit of {MAX_LINES} lines")
        lines = [line.rstrip() for line in lines]
        numbers = [number for number, line in enumerate(lines, 1) if line]
        rows = Rows(self.name, [line for line in lines if line], numbers)
        too_long = np.fromiter(map(len, rows.lines), int) > MAX_LINE_CHARACTERS
        rows.refuse(too_long, f"longer than the limit of {MAX_LINE_CHARACTERS} characters")
        return rows

    @property
    def file_name(self) -> str:
        """The last part of the name, in lower case: a hint where the content leaves a doubt."""
        return self.name.replace("\\", "/").rpartition("/")[2].lower()

    def has(self, pattern: str) -> bool:
        """Whether the start of the file matches, in any letter case."""
        return self.search(pattern) is not None

    def search(self, pattern: str) -> re.Match[str] | None:
        """The first match in the start of the file, in any letter case."""
        return re.search(pattern, self.head, re.IGNORECASE | re.MULTILINE)

    def check_single(self, title: str) -> None:
        """Refuse files joined end to end, in a format whose reader would see only the first."""
        if len(list(islice(re.finditer(title, self.content, re.IGNORECASE | re.MULTILINE), 2))) > 1:
            raise self.error(JOINED)

    def error(self, problem: str) -> FormatError:
        return FormatError(f"{self.name}: {problem}")


@dataclass(frozen=True)
class Rows:
    """Some lines of a file, each with its number. JSON has rows and no lines, and `place` says so.

    The rows of a table in memory have no text, and count from 0.
    """

    name: str
    lines: Sequence[str]
    numbers: Sequence[int]
    place: str = "line"

    def __len__(self) -> int:
        return len(self.lines)

    def __iter__(self) -> Iterator[str]:
        return iter(self.lines)

    def __getitem__(self, part: slice) -> Rows:
        return Rows(self.name, self.lines[part], self.numbers[part], self.place)

    def take(self, indices: Sequence[int]) -> Rows:
        return Rows(
            self.name, [self.lines[i] for i in indices], [self.numbers[i] for i in indices], self.place
        )

    def where(self, keep: Callable[[str], object]) -> Rows:
        return self.take([index for index, line in enumerate(self.lines) if keep(line)])

    def find(self, pattern: str) -> int:
        """The first row that matches in any letter case, or the number of rows."""
        search = re.compile(pattern, re.IGNORECASE).search
        return next((index for index, line in enumerate(self.lines) if search(line)), len(self))

    def between(self, start: str, stop: str) -> Rows:
        """The rows after the first match of `start` and before the next of `stop`."""
        rest = self[self.find(start) + 1 :]
        return rest[: rest.find(stop)]

    def figures(self) -> Rows:
        """The rows that are mostly digits: a table's, garbled or not, without its headings."""
        return self.where(is_figures)

    def without_words(self, count: int) -> Rows:
        """Each row less its first words."""
        return Rows(self.name, [line.split(None, count)[-1] for line in self.lines], self.numbers)

    def body(self, first_row: str) -> Rows:
        """The rows from the first that matches, but for comments. A header may say anything.

        A line of figures just above the first match is kept, as it is a garbled row, unless it is a date.
        """
        start = self.find(first_row)
        while start and is_figures(above := self.lines[start - 1]) and not re.search(_ISO_DATE, above):
            start -= 1
        rows = self[start:]
        if any("#" in line for line in rows.lines):
            rows = rows.where(lambda line: line.lstrip()[0] != "#")
        if not rows:
            raise FormatError(f"{self.name}: no rows of data; the file is cut. Download it again")
        return rows

    def error(self, row: int, problem: str) -> FormatError:
        shown = self.lines[row].strip()
        shown = shown if len(shown) <= 40 else shown[:40] + "..."
        advice = f" (in {shown!a}). Correct the line or download the file again" if shown else ""
        return FormatError(f"{self.name}, {self.place} {self.numbers[row]}: {problem}{advice}")

    def refuse(self, bad: Bools | np.bool_, problem: str) -> None:
        """Raise for the first bad row."""
        if bad.any():
            raise self.error(int(bad.argmax()), problem)

    def number(self, row: int, word: str) -> float:
        """One field of a row; Fortran's D exponent is allowed."""
        if len(word) > _LONGEST_NUMBER or not _NUMBER.fullmatch(word):
            raise self.error(row, f"{word[:20]!a} is not a number")
        return float(word.lower().replace("d", "e"))

    def table(self, count: int, last_decimals: int | None = None) -> Floats:
        """`count` numbers a row, apart by blanks.

        A last number short of `last_decimals`, by default the usual, has been cut. 0 allows any decimals.
        """
        if not self:
            return np.empty((0, count))
        if last_decimals is None:
            last_decimals = usual(decimals_of(line.split()[-1]) for line in self.lines)
        if last_decimals and self.lacks_trailing_zeros():
            self._check_ragged_end()
        elif last_decimals:
            whole = np.array(
                [
                    line[-last_decimals:].isdigit() and line[-last_decimals - 1 :][0] == "."
                    for line in self.lines
                ]
            )
            self.refuse(~whole, "the row is cut or garbled at its end")
            self.check_decimals()
        try:
            if len(self.lines[0].split()) == count:
                table = np.loadtxt(self.lines, comments=None, ndmin=2)
                if len(table) == len(self) and (np.abs(table) < 1e100).all():
                    return table
        except ValueError:
            pass  # the slow way names the line
        table = np.empty((len(self), count))
        for row, line in enumerate(self.lines):
            words = line.split()
            if len(words) != count:
                raise self.error(row, f"{len(words)} fields where {count} belong; the row is cut or garbled")
            table[row] = [self.number(row, word) for word in words]
        return table

    def columns(self, names: Sequence[str], last_decimals: int | None = None) -> dict[str, Floats]:
        """`table`, with a name for each column."""
        return dict(zip(names, self.table(len(names), last_decimals).T, strict=True))

    def dated(self, count: int) -> tuple[Floats, Floats]:
        """The MJD, and the `count` numbers after it, of rows that start with year, month, day and MJD."""
        dates, numbers = np.hsplit(self.table(4 + count), [4])
        year, month, day, mjd = dates.T
        self.check_dates(mjd, year, month, day)
        return mjd, numbers

    def lacks_trailing_zeros(self) -> bool:
        """Whether a spreadsheet saved the rows: of so many numbers, a tenth would otherwise end in a zero."""
        last_digits = re.findall(r"\.\d*(\d)(?!\S)", " ".join(self.lines[:_ROWS_TO_SHOW_ZEROS]))
        return len(last_digits) >= _NUMBERS_TO_SHOW_ZEROS and "0" not in last_digits

    def _check_ragged_end(self) -> None:
        """A download cuts only the last number, which then is far shorter than any near it."""
        *above, last = (decimals_of(line.split()[-1]) for line in self.lines[-_ROWS_TO_SHOW_ZEROS:])
        if last < min(above, default=0) - 1:
            raise self.error(-1, "the row is cut in its last number, or needs as many decimals as the rest")

    def check_decimals(self) -> None:
        """Refuse a row that has lost or gained a decimal, in a table whose columns have fixed decimals."""
        lengths = np.fromiter(map(len, self.lines), int)
        odd = lengths != usual([0, *lengths.tolist()])
        if not odd.any():
            return
        layout = list(map(decimals_of, self.lines[odd.argmin()].split()))
        for row in np.flatnonzero(odd).tolist():
            if list(map(decimals_of, self.lines[row].split())) != layout:
                raise self.error(row, "the fields or their decimals differ from those of the other rows")

    def check_dates(self, mjd: Floats, year: Floats | None, month: Floats, day: Floats) -> None:
        """Refuse a row whose MJD is not on its calendar date. A year may have two digits."""
        self.refuse(~((mjd > 15_000) & (mjd < 125_000)), "the MJD is missing or impossible")
        years, months, days = calendar_of(mjd)
        same_year = year is None or (year == years) | (year == years % 100)
        same = same_year & (month == months) & (day == days)
        self.refuse(~same, "the date and the MJD disagree")
