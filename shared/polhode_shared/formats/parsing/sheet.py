"""A CSV file as columns with names, as its publisher writes it or as a spreadsheet saves it again."""

from __future__ import annotations

import csv
import re

import numpy as np

from ...units import Floats
from .text import Text, decimals_of

_MAX_COLUMNS = 100
_MAX_CELLS = 4_000_000
_ROWS_TO_SHOW_A_FIXED_FORMAT = 100
_NO_VALUE = ("", "nan", "na", "n/a")


def _key(name: str) -> str:
    return re.sub("[-_ ]", "", name.lower())


class Sheet:
    """The header is the first line that matches `header_pattern`. Names match in any case and spacing."""

    def __init__(self, text: Text, header_pattern: str) -> None:
        lines = text.lines[text.lines.find(header_pattern) :]
        if not lines:
            raise text.error("the CSV header is missing")
        self._separator = max(";,\t|", key=lines.lines[0].count)
        lines = lines.where(lambda line: line.strip(self._separator + '" ') and not line.startswith("#"))
        if sum(line.count(self._separator) for line in lines) > _MAX_CELLS:
            raise text.error(f"more than the limit of {_MAX_CELLS} cells")
        self.rows = lines[1:]
        if not self.rows:
            raise text.error("no rows below the CSV header; the file is cut. Download it again")
        self.names = [_key(name) for name in self._split(lines.lines[0])]
        while self.names and not self.names[-1]:
            self.names.pop()
        if not 0 < len(self.names) <= _MAX_COLUMNS:
            raise lines.error(0, f"a header must name from 1 to {_MAX_COLUMNS} columns")
        self._cells = [self._row(row) for row in range(len(self.rows))]
        self._check_end(text.content.endswith("\n"))

    def __contains__(self, name: str) -> bool:
        return _key(name) in self.names

    def cells(self, name: str) -> list[list[str]]:
        """Every column of that name."""
        return [[row[i] for row in self._cells] for i, own in enumerate(self.names) if own == _key(name)]

    def numbers(self, name: str) -> Floats:
        """NaN for a blank cell, and for all cells if there is no such column."""
        columns = self.cells(name) or [[""] * len(self.rows)]
        if len(columns) > 1:
            raise self.rows.error(0, f"the header above names {name} twice")
        return np.array(
            [
                np.nan if cell.lower() in _NO_VALUE else self.rows.number(row, self._with_point(cell))
                for row, cell in enumerate(columns[0])
            ]
        )

    def _with_point(self, cell: str) -> str:
        # With a comma between fields, one inside a field may group thousands.
        return cell if self._separator == "," else cell.replace(",", ".")

    def _split(self, line: str) -> list[str]:
        if '"' not in line:
            return [cell.strip() for cell in line.split(self._separator)]
        cells = next(csv.reader([line], delimiter=self._separator, skipinitialspace=True))
        return [cell.strip() for cell in cells]

    def _row(self, row: int) -> list[str]:
        cells, count = self._split(self.rows.lines[row]), len(self.names)
        if self._separator == "\t":  # trailing tabs went with the trailing blanks
            cells += [""] * (count - len(cells))
        if len(cells) < count or any(cells[count:]):
            raise self.rows.error(
                row, f"{len(cells)} fields under a header of {count}; the row is cut or garbled"
            )
        return cells

    def _check_end(self, ends_in_newline: bool) -> None:
        """A spreadsheet drops trailing zeros in any row; a download cuts only the last."""
        *above, last = (self._with_point(row[len(self.names) - 1]) for row in self._cells)
        if ends_in_newline and (len(above) < _ROWS_TO_SHOW_A_FIXED_FORMAT or not last):
            return
        decimals = {decimals_of(cell) for cell in above if re.fullmatch(r"-?\d*\.?\d+", cell)}
        if len(decimals) == 1 and (last or above[-1]) and decimals_of(last) < min(decimals):
            raise self.rows.error(len(above), "the row is cut in its last number")
