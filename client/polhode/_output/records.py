"""Results as named columns, and those as text, JSON or CSV. The command line and the query API share them."""

from __future__ import annotations

import csv
import io
import json
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from polhode_shared.files.safe_text import printable
from polhode_shared.units import Ints

from .._earth import Earth
from .._earth.eop import Eop, status_at
from .._earth.epochs import Epochs
from .._time import Time

FORMATS = ("text", "json", "csv")
# Text is for reading, so it rounds by unit. JSON and CSV keep every digit.
_DECIMALS_BY_UNIT = {"arcsec": 7, "s": 8, "rad": 13, "uas": 3}


def eop_columns(eop: Eop) -> dict[str, Any]:
    names = [field.name for field in fields(eop.sigma)]
    values = {name: getattr(eop, name) for name in [*names, "tai_utc_s"]}
    sigmas = {f"sigma_{name}": getattr(eop.sigma, name) for name in names if name != "ut1_tai_s"}
    return _labels(eop.time, eop.status) | values | sigmas


def matrix_columns(earth: Earth, time: Time, source: str, target: str, harmonics: bool) -> dict[str, Any]:
    """The elements are m11, m12, ... m33, by row."""
    matrix = earth.matrix(time, source, target, harmonics)
    elements = {f"m{i + 1}{j + 1}": matrix[..., i, j][()] for i in range(3) for j in range(3)}
    timeline = earth._rotation(source, target, harmonics).timeline
    return _labels(time, _status(earth, Epochs(time, timeline).tai_ns()).reshape(time.shape)[()]) | elements


def _status(earth: Earth, tai_ns: Ints) -> Any:
    """Outside the data, where only a rotation that needs none has an answer, it is "extrapolated"."""
    inside_ns = tai_ns.clip(*earth._model.span_ns)
    return np.where(inside_ns == tai_ns, status_at(earth._model, Time._of(inside_ns, "tai")), "extrapolated")


def _labels(time: Time, status: Any) -> dict[str, Any]:
    scale = np.full(time.shape, time.scale) if time.shape else time.scale
    return {"time": time.iso, "scale": scale, "status": status}


def plain(value: Any) -> Any:
    """The value in JSON's types, with null for NaN."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {name: plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def record_text(record: Mapping[str, Any], format: str) -> str:
    values = plain(record)
    if format == "json":
        return json.dumps(values, indent=2) + "\n"
    if format == "csv":
        return _csv([list(values), list(values.values())])
    width = max(map(len, values)) + 2
    lines = []
    for name, value in values.items():
        parts = value if isinstance(value, list) and value else [value]
        lines += [f"{name * (not at):{width}}{_readable(name, part)}\n" for at, part in enumerate(parts)]
    return "".join(lines)


def table_text(pieces: Iterable[Mapping[str, Any]], format: str) -> Iterator[str]:
    """JSON is an array with an object for each row."""
    widths: list[int] = []
    count = 0
    for count, piece in enumerate(pieces, start=1):
        names, rows = list(piece), list(zip(*plain(list(piece.values())), strict=True))
        if format == "json":
            objects = (json.dumps(dict(zip(names, row, strict=True))) for row in rows)
            yield ("[\n" if count == 1 else ",\n") + ",\n".join(objects)
        elif format == "csv":
            yield _csv([names, *rows] if count == 1 else rows)
        else:
            cells = [names] * (count == 1) + [list(map(_readable, names, row)) for row in rows]
            widths = widths or [max(map(len, column)) + 1 for column in zip(*cells, strict=True)]
            yield "".join(" ".join(map(str.rjust, row, widths))[1:] + "\n" for row in cells)
    if format == "json":
        yield "\n]\n" if count else "[]\n"


def _readable(name: str, value: Any) -> str:
    if isinstance(value, list):
        return "  ".join(_readable(name, item) for item in value)
    if isinstance(value, dict):
        return ", ".join(f"{key} {_readable(key, item)}" for key, item in value.items())
    if isinstance(value, float):
        if name.rstrip("123") in ("m", "matrix"):
            return f"{value: .15f}"
        decimals = _DECIMALS_BY_UNIT.get(name.rpartition("_")[2])
        return f"{value:.{decimals}f}" if decimals else f"{value:.12g}"
    return "-" if value is None else printable(str(value))


def _csv(rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, list | dict):
        return json.dumps(value)
    if not isinstance(value, str):
        return value
    text = value if value.isprintable() else printable(value)
    is_formula = text.lstrip().startswith(("=", "+", "-", "@"))  # to a spreadsheet
    return "'" + text if is_formula else text
