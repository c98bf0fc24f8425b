"""A `Sheet` from JSON: rows as polhode writes them, one such row, or columns as pandas writes them."""

from __future__ import annotations

import json
from typing import Any

from .headings import READABLE
from .sheet import MAX_CELLS, MAX_COLUMNS, Sheet
from .text import MAX_LINES, Rows, Text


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
    if isinstance(document, dict):
        lists = [value for value in document.values() if isinstance(value, list) and value]
        tables = [value for value in lists if isinstance(value[0], dict)]
        if len(tables) == 1:  # the rows, among remarks on them
            document = tables[0]
        elif all(isinstance(value, list | dict) for value in document.values()):
            return {name: [*own.values()] if isinstance(own, dict) else own for name, own in document.items()}
        else:
            document = [document]
    if not all(isinstance(row, dict) for row in document):
        return {}
    names = dict.fromkeys(name for row in document for name in row)
    if len(names) * len(document) > MAX_CELLS:
        raise text.error(f"more than the limit of {MAX_CELLS} cells")
    return {name: [row.get(name) for row in document] for name in names}


def _cell(value: Any) -> str:
    return "" if value is None else value.strip() if isinstance(value, str) else "?"
