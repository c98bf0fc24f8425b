"""IERS C04, in the layout of 20 and in the older one of 14. An error of zero is unknown."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..errors import OutOfRangeError
from ..formats.c04 import STATUS_NOTES
from ..message import Message
from ..message.series import QUANTITIES, Status
from ..units import Floats, mjd_to_date
from .daily import Daily, daily, has_offsets
from .span import Span

# The width and decimals of each column after the date: the values, and then their errors.
_FIELDS_20 = tuple((12, decimals) for decimals in (6, 6, 7, 6, 6, 6, 6, 7) * 2)
_HEADINGS_20 = (
    *('x(")', 'y(")', "UT1-UTC(s)", 'dX(")', 'dY(")', 'xrt("/day)', 'yrt("/day)', "LOD(s)"),
    *(f"{name} Er" for name in ("x", "y", "UT1-UTC", "dX", "dY", "xrt", "yrt", "LOD")),
)
_FIELDS_14 = tuple(zip((11, 11, 12, 12, 11, 11, 11, 11, 11, 11, 12, 12), (6, 6, 7, 7, 6, 6) * 2, strict=True))
_HEADINGS_14 = (
    "x",
    "y",
    "UT1-UTC",
    "LOD",
    "dX",
    "dY",
    "x Err",
    "y Err",
    "UT1 Err",
    "LOD Err",
    "dX Err",
    "dY Err",
)
_UNITS_14 = ('"', '"', "s", "s", '"', '"') * 2


def write_c04(message: Message, span: Span) -> bytes:
    """Observed days only, as the programs that read this layout take every row for an observation."""
    days = daily(message, span)
    observed = np.arange(days.mjd_utc.size) < days.observed
    if days.observed < 2:
        raise OutOfRangeError("C04 holds observed days only, and there are none to write. Use finals2000a")
    if span.stop_ns is not None and not observed.all():
        last = mjd_to_date(days.mjd_utc[observed][-1])
        raise OutOfRangeError(f"C04 holds observed days only, and they end on {last}. Use finals2000a")
    given = (days.x_arcsec, days.y_arcsec, days.ut1_utc_s, days.dx_arcsec, days.dy_arcsec)
    unknown = np.zeros(observed.size)
    columns = (
        *(column.value for column in given),
        *(days.x_rate_arcsec_day, days.y_rate_arcsec_day, days.lod_s.value),
        *(column.sigma for column in given),
        *(unknown, unknown, unknown),
    )
    rows = _rows(days, "%4d%4d%4d   0%10.2f", _FIELDS_20, _HEADINGS_20, [own * observed for own in columns])
    # astropy skips exactly six lines; Orekit and brahe know the layout by the second and the last.
    header = (
        f"Written by polhode from message {message.id}; not an issue of the IERS",
        "EOP (IERS) 20 C04 TIME SERIES layout - sampled at 0h UTC",
        _notes(message, days, days.observed),
        "Reference Precession-Nutation Model: IAU 2000",
        "format(4(i4),f10.2,2(f12.6),f12.7,2(f12.6),2(f12.6),f12.7,2(f12.6),f12.7,2(f12.6),2(f12.6),f12.7)",
        "YR  MM  DD  HH       MJD" + _aligned(_HEADINGS_20, _FIELDS_20),
    )
    return "".join([*(f"# {line}\n" for line in header), *rows[: days.observed]]).encode()


def write_c04_14(message: Message, span: Span) -> bytes:
    """With the predictions, as the file that GMAT ships has. The header says where they start."""
    days = daily(message, span)
    columns = [getattr(getattr(days, name), part) for part in ("value", "sigma") for name in QUANTITIES]
    rows = _rows(days, "%4d%4d%4d%7d", _FIELDS_14, _HEADINGS_14, columns)
    # The header has the 14 lines of the original. tempo2 cuts other columns out unless it finds this very
    # FORMAT, and GMAT starts after the line that begins with "(0h".
    header = (
        f"Written by polhode from message {message.id}; not an issue of the IERS",
        "",
        "EOP (IERS) 14 C04 TIME SERIES layout",
        _notes(message, days, days.mjd_utc.size),
        "Reference Precession-Nutation Model: IAU 2000",
        *("", ""),
        "FORMAT(3(I4),I7,2(F11.6),2(F12.7),2(F11.6),2(F11.6),2(F11.7),2F12.6)",
        *("", ""),
        "    Date      MJD" + _aligned(_HEADINGS_14, _FIELDS_14),
        " " * 17 + _aligned(_UNITS_14, _FIELDS_14),
        "  (0h UTC)",
        "",
    )
    return "".join([*(f"  {line}".rstrip() + "\n" for line in header), *rows]).encode()


def _rows(
    days: Daily,
    date: str,
    fields: Sequence[tuple[int, int]],
    headings: Sequence[str],
    columns: Sequence[Floats],
) -> list[str]:
    """Each field keeps a blank before it, as most programs split the rows there."""
    numbers = [
        days.fitting(heading, np.nan_to_num(column), width - 1, decimals)
        for heading, column, (width, decimals) in zip(headings, columns, fields, strict=True)
    ]
    layout = date + "".join(f"%{width}.{decimals}f" for width, decimals in fields) + "\n"
    return [layout % tuple(row) for row in days.rows(*numbers)]


def _aligned(words: Sequence[str], fields: Sequence[tuple[int, int]]) -> str:
    return "".join(word.rjust(width) for word, (width, _) in zip(words, fields, strict=True))


def _notes(message: Message, days: Daily, count: int) -> str:
    """What the first `count` rows cannot say of themselves."""
    status = np.minimum(days.status[:count], Status.PREDICTED)
    notes = [
        f"{note} {mjd_to_date(mjd)}"
        for own, note in STATUS_NOTES.items()
        for mjd in days.mjd_utc[:count][status == own][:1]
    ]
    unknown = [] if has_offsets(message) else ["dX and dY are unknown, and written as zero"]
    return ". ".join([*(notes or ["All values are final"]), *unknown])
