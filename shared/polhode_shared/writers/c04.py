"""eopc04.1962-now, in the 20 C04 layout."""

from __future__ import annotations

import numpy as np

from ..errors import OutOfRangeError
from ..formats.c04 import RAPID_NOTE
from ..message import Message
from ..message.series import Status
from ..units import mjd_to_date
from .daily import daily, has_offsets
from .span import Span

# The columns after the date, as _HEADINGS names them: eight values, then their errors.
_DECIMALS = (6, 6, 7, 6, 6, 6, 6, 7) * 2
_ROW = "%4d%4d%4d   0%10.2f" + "".join(f"%12.{decimals}f" for decimals in _DECIMALS) + "\n"
_HEADINGS = (
    *('x(")', 'y(")', "UT1-UTC(s)", 'dX(")', 'dY(")', 'xrt("/day)', 'yrt("/day)', "LOD(s)"),
    *(f"{name} Er" for name in ("x", "y", "UT1-UTC", "dX", "dY", "xrt", "yrt", "LOD")),
)


def write_c04(message: Message, span: Span) -> bytes:
    """Observed days only, as the layout cannot mark a prediction. An error of zero is unknown."""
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
    numbers = [
        days.fitting(heading, np.nan_to_num(column) * observed, 11, decimals)
        for heading, column, decimals in zip(_HEADINGS, columns, _DECIMALS, strict=True)
    ]
    rapid = days.mjd_utc[observed & (days.status != Status.FINAL)]
    notes = [f"{RAPID_NOTE} {mjd_to_date(rapid[0])}" if rapid.size else "All values are final"]
    if not has_offsets(message):
        notes.append("dX and dY are unknown, and written as zero")
    # astropy skips exactly six lines; Orekit and brahe know the layout by the second and the last.
    header = (
        f"Written by polhode from message {message.id}; not an issue of the IERS",
        "EOP (IERS) 20 C04 TIME SERIES layout - sampled at 0h UTC",
        ". ".join(notes),
        "Reference Precession-Nutation Model: IAU 2000",
        "format(4(i4),f10.2,2(f12.6),f12.7,2(f12.6),2(f12.6),f12.7,2(f12.6),f12.7,2(f12.6),2(f12.6),f12.7)",
        "YR  MM  DD  HH       MJD" + "".join(heading.rjust(12) for heading in _HEADINGS),
    )
    rows = (_ROW % tuple(row) for row, kept in zip(days.rows(*numbers), observed, strict=True) if kept)
    return "".join([*(f"# {line}\n" for line in header), *rows]).encode()
