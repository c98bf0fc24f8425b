"""A `Sheet` from CSV or from columns apart by blanks, as a publisher, a spreadsheet or a script saves it."""

from __future__ import annotations

import csv
import re
from typing import NamedTuple

from .dates import FIRST_MJD
from .headings import heading_of, is_unit, key_of
from .sheet import MAX_CELLS, MAX_COLUMNS, NO_VALUE, Sheet, check_needed, lacking, with_dated_index
from .text import MAX_LINE_CHARACTERS, Rows, Text, decimals_of

_BLANKS = " "
_COMMENT = "#%!/"
_MOST_TITLE_LINES = 300
_ROWS_TO_SHOW_A_FIXED_FORMAT = 100
# Between blanks: quoted words, or a date with its time, or a word with its unit in brackets, or a word.
_WORD = re.compile(
    r'"([^"\s][^"]*|)"(?!\S)|(\d{4}-\d\d-\d\d \d\d:\S+|[^\s(\[]+ ?[(\[][^()\[\]]*[)\]](?!\S)|\S+)'
)
_DATE_UNIT = "|utc|mjd|jd|date|yyyymmdd"
_RULE = re.compile(r'[-=+:|;,"`\s]*')  # a line drawn around the table, or a spreadsheet's empty row


class Header(NamedTuple):
    """`is_whole` if it has all that a table needs, and as many names as the row below has cells."""

    line_number: int
    separator: str
    names: list[str]
    is_whole: bool


def find_header(text: Text) -> Header | None:
    """Of the lines above the numbers that name half of what a table needs, the best and then the last."""
    candidates: list[tuple[tuple[int, bool, int], Header]] = []
    for number, line in enumerate(text.head.split("\n")[:_MOST_TITLE_LINES], 1):
        line = line[:MAX_LINE_CHARACTERS].rstrip()
        if _is_row(line) and any(header.is_whole for _, header in candidates):
            break
        if not re.search(r"(?i)ut1|dut|mjd|date|pole|\bxp?\b", line):
            continue
        separator, names = _names(line)
        if len(missing := lacking(names[:MAX_COLUMNS])) <= 2:
            rank = (-len(missing), line.lstrip()[0] not in _COMMENT, number)
            candidates.append((rank, Header(number, separator, names, not missing)))
    if not candidates:
        return None
    header = max(candidates)[1]
    return header._replace(
        is_whole=header.is_whole and len(_cells(line, header.separator)) == len(header.names)
    )


def sheet_of_text(text: Text, header: Header) -> Sheet:
    lines = text.lines[text.lines.numbers.index(header.line_number) :]
    names = list(header.names)
    while not names[-1]:
        names.pop()
    if len(names) > MAX_COLUMNS:
        raise lines.error(0, f"more than the limit of {MAX_COLUMNS} columns")
    if len(names) * len(lines) > MAX_CELLS:
        raise text.error(f"more than the limit of {MAX_CELLS} cells")
    below = lines[1:].where(lambda line: not _RULE.fullmatch(line) and line != lines.lines[0])
    if below and (units := _units(below.lines[0], header.separator)):
        names, below = _with_units(names, units, below, header.separator), below[1:]
    rows = below.where(lambda line: line.lstrip()[0] not in _COMMENT)
    if not rows:
        check_needed(text.name, names)
        raise text.error("no rows below the headings; the file is cut. Download it again")
    separator, names = _fitted(rows.lines[0], header.separator, _with_ecsv_units(text, names))
    check_needed(text.name, with_dated_index(names))
    _check_one_header(below[below.numbers.index(rows.numbers[0]) :], header)
    columns = list(zip(*(_row(rows, row, separator, len(names)) for row in range(len(rows))), strict=True))
    _check_end(rows, columns[-1], text.content.endswith("\n"))
    return Sheet(rows, names, columns)


def _names(line: str) -> tuple[str, list[str]]:
    """The separator and the cells of what may be a line of headings."""
    bare = re.sub(r"(?i)^(columns?|fields|format) ?: *", "", line.lstrip(_COMMENT + " "))
    separator = _separator(bare)
    return separator, _cells(bare, separator)


def _separator(line: str) -> str:
    return max((_BLANKS, *";,\t|"), key=lambda mark: 0.5 if mark == _BLANKS else line.count(mark))


def _fitted(first_row: str, separator: str, names: list[str]) -> tuple[str, list[str]]:
    """The separator of the rows, and a name for each of their cells."""
    cells = _cells(first_row, separator)
    if len(cells) == len(names) + 1 and cells[-1]:  # pandas and R give an index no heading
        is_row_number = re.fullmatch("[0-9]{1,5}", cells[0]) and int(cells[0]) < FIRST_MJD
        if is_row_number or with_dated_index(["", *names])[0]:
            return separator, ["", *names]
    if len(cells) < len(names):  # headings typed by hand, as for numpy.savetxt, may be set apart otherwise
        typed = [names[0], *filter(None, names[1:])]
        cells = _cells(first_row, own := _separator(first_row))
        if len(cells) == len(typed) and all(cells):
            return own, typed
    return separator, names


def _check_one_header(lines: Rows, header: Header) -> None:
    """Other headings further down, in a comment or not, would give their rows another meaning."""
    wordy = lines.where(lambda line: "x" in line.lower())[:_MOST_TITLE_LINES]
    for row, line in enumerate(wordy):
        if (names := _names(line)[1]) != header.names and not lacking(names[:MAX_COLUMNS]):
            raise wordy.error(row, "a table with other headings is joined here; give the two as a list")


def _row(rows: Rows, row: int, separator: str, count: int) -> list[str]:
    cells = _cells(rows.lines[row], separator)
    if separator == "\t":  # trailing tabs went with the trailing blanks
        cells += [""] * (count - len(cells))
    if len(cells) < count or any(cells[count:]):
        raise rows.error(row, f"{len(cells)} fields under {count} headings; the row is cut or garbled")
    return cells[:count]


def _is_row(line: str) -> bool:
    return line.lstrip()[:1] not in _COMMENT and len(re.findall(r"\d[.,]\d", line)) >= 2


def _cells(line: str, separator: str) -> list[str]:
    if separator == _BLANKS:
        return [quoted or word for quoted, word in _WORD.findall(line)]
    if '"' not in line:
        return list(map(str.strip, line.split(separator)))
    cells = next(csv.reader([line.replace("\0", "?")], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def _units(line: str, separator: str) -> list[str]:
    """The cells of a line of units. A remark that mentions a unit has other words too."""
    cells = _cells(line.lstrip(_COMMENT), separator)
    others = [cell for cell in cells if not is_unit(cell)]
    is_remark = line[0] in _COMMENT and not all(re.fullmatch(_DATE_UNIT, key_of(cell)) for cell in others)
    return [] if others == cells or is_remark or re.search(r"\d\d", line) else cells


def _with_units(names: list[str], units: list[str], below: Rows, separator: str) -> list[str]:
    """Names with the units of the line below them. Between blanks, only quantities may have one there."""
    headings = list(map(heading_of, names))
    measured = [place for place, own in enumerate(headings) if own and own.role.endswith(("_arcsec", "_s"))]
    places = measured if separator == _BLANKS and len(units) != len(names) else range(len(units))
    if len(places) != len(units):
        raise below.error(0, "these units cannot be matched to the headings; put each in its heading")
    stated = {place: unit for place, unit in zip(places, units, strict=True) if unit.lower() not in NO_VALUE}
    return [
        f"{name} ({stated[place]})" if place in stated and place in measured else name
        for place, name in enumerate(names)
    ]


def _with_ecsv_units(text: Text, names: list[str]) -> list[str]:
    """astropy's ECSV states units in its comments."""
    stated = dict(re.findall(r"^# - \{name: ([^,\n]{1,60}), unit: ([^,}\n]{1,60})", text.head, re.MULTILINE))
    return [f"{name} ({stated[name]})" if name in stated else name for name in names]


def _check_end(rows: Rows, last_column: tuple[str, ...], ends_in_newline: bool) -> None:
    """A spreadsheet drops trailing zeros in any row; a download cuts only the last."""
    *above, last = (cell.replace(",", ".") for cell in last_column)
    if last[-1:].isalpha() and last.lower() in NO_VALUE:
        return
    if ends_in_newline and (len(above) < _ROWS_TO_SHOW_A_FIXED_FORMAT or last in NO_VALUE):
        return
    decimals = {decimals_of(cell) for cell in above if re.fullmatch(r"-?\d*\.?\d+(e[-+]\d+)?", cell)}
    if len(decimals) == 1 and (last or above[-1]) and decimals_of(last) < min(decimals):
        raise rows.error(
            len(above), "the row is cut in its last number, or needs as many decimals as the rest"
        )
