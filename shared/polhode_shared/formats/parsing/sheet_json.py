"""A `Sheet` from JSON: rows as polhode writes them, one such row, pandas's headed layouts or Cesium's."""

from __future__ import annotations

import json
from itertools import islice
from typing import Any

from .headings import READABLE
from .sheet import EPOCH, MAX_CELLS, MAX_COLUMNS, Sheet, lacking
from .text import MAX_LINES, Rows, Text

CESIUM_COLUMNS = {
    "dateIso8601": "date",
    "modifiedJulianDateUtc": "mjd",
    "xPoleWanderRadians": "x_rad",
    "yPoleWanderRadians": "y_rad",
    "ut1MinusUtcSeconds": "ut1_utc_s",
    "lengthOfDayCorrectionSeconds": "lod_s",
    "xCelestialPoleOffsetRadians": "dx_rad",
    "yCelestialPoleOffsetRadians": "dy_rad",
    "taiMinusUtcSeconds": "tai_utc_s",
}


def sheet_of_json(text: Text) -> Sheet:
    if sum(map(text.content.count, ",[{")) > MAX_CELLS:
        raise text.error(f"more than the limit of {MAX_CELLS} cells")
    try:
        columns = _columns(text, _parsed(text.content))
    except json.JSONDecodeError as error:
        problem = f"the JSON is cut or garbled at line {error.lineno} ({error.msg})"
        raise text.error(f"{problem}. Write the file again") from None
    except RecursionError:
        raise text.error("the JSON is nested too deeply to be a table") from None
    if len(columns) > MAX_COLUMNS:
        raise text.error(f"more than the limit of {MAX_COLUMNS} columns")
    counts = set(map(len, columns.values()))
    if len(counts) != 1 or not 0 < (count := counts.pop()) <= MAX_LINES:
        raise text.error(f"the JSON is not a table of 1 to {MAX_LINES} rows. {READABLE}")
    cells = [[_cell(value) for value in values] for values in columns.values()]
    rows = Rows(text.name, [",".join(row) for row in zip(*cells, strict=True)], range(1, count + 1), "row")
    return Sheet(rows, list(columns), cells)


def _parsed(content: str) -> Any:
    """Numbers stay as they were written. JSON Lines, a row a line, give a list."""
    decode = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str).decode
    try:
        return decode(content)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
    return decode("[" + ",\n".join(line for line in content.split("\n") if line.strip()) + "]")


def _columns(text: Text, document: Any) -> dict[str, list[Any]]:
    """Empty if it is no table."""
    if not isinstance(document, dict):
        return _of_rows(text, document)
    lists = {name: own for name, own in document.items() if isinstance(own, list) and own}
    tables = [own for own in lists.values() if isinstance(own[0], dict)]
    if len(tables) == 1:  # the rows, among remarks on them
        return _of_rows(text, tables[0])
    if {"columns", "data"} <= lists.keys():
        return _of_split(lists)
    if {"columnNames", "samples"} <= lists.keys():
        names = [CESIUM_COLUMNS.get(name, name) for name in map(_cell, lists["columnNames"])]
        return {name: lists["samples"][place :: len(names)] for place, name in enumerate(names)}
    if len(lists) > 1:  # the columns, among remarks on them
        return lists
    if document and all(isinstance(own, dict) for own in document.values()):
        return _of_indexed(text, document)
    return _of_rows(text, [document])


def _of_rows(text: Text, rows: list[Any]) -> dict[str, list[Any]]:
    if not all(isinstance(row, dict) for row in rows):
        return {}
    names = dict.fromkeys(name for row in rows for name in row)
    if len(names) * len(rows) > MAX_CELLS:
        raise text.error(f"more than the limit of {MAX_CELLS} cells")
    return {name: [row.get(name) for row in rows] for name in names}


def _of_split(parts: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """pandas's {"columns": headings, "index": labels, "data": rows}."""
    names, rows = list(map(_cell, parts["columns"])), parts["data"]
    if not all(isinstance(row, list) and len(row) == len(names) for row in rows):
        return {}
    columns = {name: [row[place] for row in rows] for place, name in enumerate(names)}
    return ({"index": parts["index"]} if "index" in parts else {}) | columns


def _of_indexed(text: Text, document: dict[str, dict[str, Any]]) -> dict[str, list[Any]]:
    """pandas's {label: {heading: cell}} or {heading: {label: cell}}."""
    inner_keys = islice(next(iter(document.values())), MAX_COLUMNS)
    if lacking(inner_keys) in ([], [EPOCH]):
        return _of_rows(text, [{"index": label, **row} for label, row in document.items()])
    rows: dict[str, dict[str, Any]] = {}
    for name, cells in document.items():
        for label, cell in cells.items():
            rows.setdefault(label, {"index": label})[name] = cell
    return _of_rows(text, list(rows.values()))


def _cell(value: Any) -> str:
    if isinstance(value, str | bool):
        return str(value).strip()
    return "" if value is None else "?"
