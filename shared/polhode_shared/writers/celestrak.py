"""CelesTrak's EOP-All, as text and as CSV. Unknown dX, dY are zero, as the layout has no blanks."""

from __future__ import annotations

import datetime
from collections.abc import Sequence

import numpy as np

from ..formats.parsing.dates import MONTHS
from ..formats.parsing.nutation import to_1980
from ..message import Message
from .daily import daily
from .span import Span

_DECIMALS = (6, 6, 7, 7, 6, 6, 6, 6)
_TEXT_ROW = "%4d %02d %02d %5d" + "".join(f"%{decimals + 4}.{decimals}f" for decimals in _DECIMALS) + "%4d"
_CSV_ROW = "%4d-%02d-%02d,%d," + "".join(f"%.{decimals}f," for decimals in _DECIMALS) + "%d,"
_NAMES = ("X", "Y", "UT1-UTC", "LOD", "DPSI", "DEPS", "DX", "DY")
_TEXT_WHOLE_DIGITS, _CSV_WHOLE_DIGITS = 2, 9  # before the point, with the sign


def write_celestrak(message: Message, span: Span) -> bytes:
    made = datetime.datetime(1970, 1, 1) + datetime.timedelta(seconds=message.provenance.made_unix_s)
    lines = [
        "VERSION 1.1",
        f"UPDATED {made.year} {MONTHS[made.month - 1][:3]} {made:%d %H:%M:%S} UTC",
        f"# Written by polhode from message {message.id}; not an issue of CelesTrak",
        "# FORMAT(I4,I3,I3,I6,2F10.6,2F11.7,4F10.6,I4)",
        "# Date (0h UTC), MJD, x, y (arcsec), UT1-UTC, LOD (s), dPsi, dEpsilon, dX, dY (arcsec), TAI-UTC (s)",
        "#",
    ]
    for part, rows in zip(("OBSERVED", "PREDICTED"), _rows(message, span, _TEXT_WHOLE_DIGITS), strict=True):
        lines += [f"NUM_{part}_POINTS {len(rows)}", f"BEGIN {part}"]
        lines += [*(_TEXT_ROW % tuple(row) for row in rows), f"END {part}", ""]
    return "\n".join(lines).encode()


def write_celestrak_csv(message: Message, span: Span) -> bytes:
    lines = [",".join(("DATE", "MJD", *_NAMES, "DAT", "DATA_TYPE"))]
    for flag, rows in zip("OP", _rows(message, span, _CSV_WHOLE_DIGITS), strict=True):
        lines += [_CSV_ROW % tuple(row) + flag for row in rows]
    return "\n".join([*lines, ""]).encode()


def _rows(
    message: Message, span: Span, whole_digits: int
) -> tuple[list[Sequence[float]], list[Sequence[float]]]:
    """The observed rows and the predicted ones."""
    days = daily(message, span)
    dx, dy = np.nan_to_num([days.dx_arcsec.value, days.dy_arcsec.value])
    columns = (
        *(column.value for column in (days.x_arcsec, days.y_arcsec, days.ut1_utc_s, days.lod_s)),
        *to_1980(days.mjd_utc, dx, dy),
        *(dx, dy),
    )
    numbers = [
        days.fitting(name, column, whole_digits + 1 + decimals, decimals)
        for name, column, decimals in zip(_NAMES, columns, _DECIMALS, strict=True)
    ]
    rows = list(days.rows(*numbers, np.rint(days.tai_utc_s)))
    return rows[: days.observed], rows[days.observed :]
