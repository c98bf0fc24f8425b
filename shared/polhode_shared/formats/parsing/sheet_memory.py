"""A `Sheet` from a DataFrame, an astropy Table or a mapping of columns. Neither library is imported."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...errors import FormatError
from ...units import DAY_S, MJD_1970, Floats
from .headings import heading_of
from .sheet import MAX_COLUMNS, Dates, Numbers, Sheet, check_needed
from .sheet_epochs import IN_A_LEAP_SECOND
from .text import MAX_LINES, Rows

_EPOCH_ROLES = ("mjd", "jd", "date")
_MJD = np.dtype([("mjd", np.float64)])  # tells dates from other numbers
_DAY = np.timedelta64(1, "D")


def sheet_of_columns(table: Any, name: str) -> Sheet:
    """A column of one value, which has no length, stands for every row."""
    given = _named_columns(table)
    if len(given) > MAX_COLUMNS:
        raise FormatError(f"{name}: more than the limit of {MAX_COLUMNS} columns")
    if not given:
        check_needed(name, ())
    headings, columns = zip(*(_converted(name, heading, own) for heading, own in given), strict=True)
    lengths = {heading: len(own) for heading, own in zip(headings, columns, strict=True) if own.ndim}
    count = max(lengths.values(), default=1)
    if short := [heading for heading, length in lengths.items() if length < count]:
        raise FormatError(
            f"{name}: the column {short[0]!a} has {lengths[short[0]]} rows, and another has {count}"
        )
    if not count:
        raise FormatError(f"{name}: the table has no rows")
    cells = [_cells(np.broadcast_to(own, count)) for own in columns]
    return Sheet(Rows(name, [""] * count, range(count), "row"), headings, cells)


def _named_columns(table: Any) -> list[tuple[str, Any]]:
    if hasattr(table, "colnames"):
        return [(heading, table[heading]) for heading in table.colnames]
    if hasattr(table, "data_vars"):  # xarray's Dataset, whose items leave out its coordinates
        return [(str(heading), column.values) for heading, column in table.variables.items()]
    if hasattr(table, "reset_index") and (
        any(table.index.names) or type(table.index).__name__ != "RangeIndex"
    ):
        table = table.reset_index(allow_duplicates=True)
    return [(str(heading), column) for heading, column in table.items()]


def _converted(name: str, heading: str, column: Any) -> tuple[str, Any]:
    """The heading, with any unit or time scale that the column carries, and the column as a plain array."""
    known = heading_of(heading)
    if known and isinstance(column, Mapping):
        raise FormatError(f"{name}: the column {heading!a} is a dict. Give a list, or the DataFrame itself")
    if hasattr(column, "scale") and hasattr(column, "mjd"):  # a Time, of astropy or of polhode
        if known is None or known.role not in _EPOCH_ROLES:
            return heading, np.array("")
        heading, values = f"date_{column.scale}", _readings(column)
    else:
        values = _array(column)
        if known and (unit := str(getattr(column, "unit", None) or "")):
            heading = f"{heading} ({unit})" if known.role.endswith(("_arcsec", "_s", "jd")) else heading
    if values.ndim > 1:
        if known:
            raise FormatError(
                f"{name}: the column {heading!a} has the shape {values.shape}. Give one value a row"
            )
        return heading, np.array("")
    if values.size > MAX_LINES:
        raise FormatError(f"{name}: more than the limit of {MAX_LINES} rows")
    is_narrow = values.dtype.kind == "f" and values.itemsize < 8
    if known and known.role in _EPOCH_ROLES and is_narrow and (known.role != "mjd" or (values % 1).any()):
        raise FormatError(
            f"{name}: {heading!a} is {values.dtype}, which is too coarse for epochs. Use float64"
        )
    return heading, values


def _array(column: Any) -> Any:
    """With NaN, NaT or None for whatever is masked or missing."""
    if getattr(getattr(column, "dtype", None), "tz", None) is not None:
        return np.asarray(column, dtype="datetime64[ns]")  # pandas then gives UTC
    try:
        values = np.asarray(getattr(column, "unmasked", column))
    except (ValueError, TypeError):  # rows of different lengths, or a list of quantities
        values = np.fromiter(column, object)
    missing = np.asarray(column.isna() if hasattr(column, "isna") else np.ma.getmask(column))
    if missing.any() and values.dtype.kind != "M":
        return np.where(missing, np.nan if values.dtype.kind in "fiu" else None, values)  # type: ignore[arg-type]
    return values


def _readings(time: Any) -> Any:
    """What the clock of a Time's own scale shows. Its MJD would stretch the day of a leap second."""
    if not hasattr(time, "ymdhms"):
        return np.asarray(time.iso)
    parts = np.asarray(time.ymdhms)
    months = ((parts["year"] - 1970) * 12 + parts["month"] - 1).astype("datetime64[M]")
    seconds = ((parts["day"] - 1) * 24 + parts["hour"]) * 3600.0 + parts["minute"] * 60 + parts["second"]
    mjd = np.where(parts["second"] < 60, _mjd(months) + seconds / DAY_S, IN_A_LEAP_SECOND)
    return np.where(np.asarray(time.mask), np.nan, mjd).view(_MJD)


def _mjd(dates: Any) -> Floats:
    days = dates.astype("datetime64[D]")
    return np.asarray((days - np.datetime64(0, "D")) / _DAY + MJD_1970 + (dates - days) / _DAY)


def _cells(values: Any) -> Sequence[str]:
    if values.dtype == _MJD or values.dtype.kind == "M":
        return Dates(values["mjd"] if values.dtype == _MJD else _mjd(values))
    if values.dtype.kind in "fiu":
        return Numbers(values.astype(np.float64))
    words = (np.char.decode(values, "latin-1") if values.dtype.kind == "S" else values).tolist()
    return ["" if word is None else str(word).strip() for word in words]
