"""finals2000A.all, as the IERS Rapid Service lays it out."""

from __future__ import annotations

import numpy as np

from ..formats.finals import BULLETIN_B_FIELDS, FIELDS, IN_THOUSANDTHS, WIDTH
from ..message import Message
from ..message.series import Column, Status
from ..units import Codes, Floats
from .daily import Daily, daily
from .span import Span

FIRST_MJD = 41_684  # 1973-01-02: Skyfield counts leap seconds from the first row, taking it for this day


def write_finals(message: Message, span: Span) -> bytes:
    """Final values are in the columns of both bulletins. An error of zero is unknown."""
    days = daily(message, span, FIRST_MJD)
    page = np.full((days.mjd_utc.size, WIDTH + 1), ord(" "), dtype=np.uint8)
    page[:, -1] = ord("\n")
    _put(page, 1, [f"{year % 100:2}{month:2}{day:2} {mjd:8.2f}" for year, month, day, mjd in days.rows()])
    for name, (flag_column, value_field, sigma_field) in FIELDS.items():
        column: Column = getattr(days, name)
        if np.isnan(column.value).any():
            continue
        unit = 1000 if name in IN_THOUSANDTHS else 1
        page[:, flag_column - 1] = np.where(column.status >= Status.PREDICTED, ord("P"), ord("I"))
        _put_numbers(page, days, name, value_field, column.value * unit)
        _put_numbers(page, days, f"the error of {name}", sigma_field, np.nan_to_num(column.sigma) * unit)
        if name in BULLETIN_B_FIELDS:
            _put_numbers(page, days, name, BULLETIN_B_FIELDS[name], column.value * unit)
    page[days.status != Status.FINAL, BULLETIN_B_FIELDS["x_arcsec"][0] - 1 : WIDTH] = ord(" ")
    return page.tobytes()


def _put_numbers(page: Codes, days: Daily, what: str, field: tuple[int, int, int], values: Floats) -> None:
    first, last, decimals = field
    width = last - first + 1
    layout = f"%{width}.{decimals}f"
    _put(page, first, [layout % value for value in days.fitting(what, values, width, decimals).tolist()])


def _put(page: Codes, first_column: int, cells: list[str]) -> None:
    block = np.frombuffer("".join(cells).encode(), dtype=np.uint8).reshape(len(cells), -1)
    page[:, first_column - 1 : first_column - 1 + block.shape[1]] = block
