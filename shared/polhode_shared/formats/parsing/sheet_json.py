"""A `Sheet` from JSON: rows as polhode writes them, one such row, or any of pandas's headed layouts."""

from __future__ import annotations

import json
from itertools import islice
from typing import Any

from .headings import READABLE
from .sheet import EPOCH, MAX_CELLS, MAX_COLUMNS, Sheet, lacking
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
        lists = {name: own for name, own in document.items() if isinstance(own, list) and own}
        tables = [own for own in lists.values() if isinstance(own[0], dict)]
        if len(tables) == 1:  # the rows, among remarks on them
            document = tables[0]
        elif {"columns", "data"} <= lists.keys():  # pandas's "split"
            names = list(map(_cell, lists["columns"]))
            if not all(isinstance(row, list) and len(row) == len(names) for row in lists["data"]):
                return {}
            columns = {name: [row[place] for row in lists["data"]] for place, name in enumerate(names)}
            return ({"index": lists["index"]} if "index" in lists else {}) | columns
        elif len(lists) > 1:  # columns, among remarks
            return lists
        elif not document or not all(isinstance(own, dict) for own in document.values()):
            document = [document]
        elif lacking(islice(inner := next(iter(document.values())), MAX_COLUMNS)) in ([], [EPOCH]):
            document = [{"index": index, **row} for index, row in document.items()]  # pandas's "index"
        else:  # its "columns"
            return {"index": [*inner]} | {name: [*own.values()] for name, own in document.items()}
    if not all(isinstance(row, dict) for row in document):
        return {}
    names = dict.fromkeys(name for row in document for name in row)
    if len(names) * len(document) > MAX_CELLS:
        raise text.error(f"more than the limit of {MAX_CELLS} cells")
    return {name: [row.get(name) for row in document] for name in names}


def _cell(value: Any) -> str:
    if isinstance(value, str | bool):
        return str(value).strip()
    return "" if value is None else "?"
