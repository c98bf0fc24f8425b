"""IGS Earth rotation parameters, format version 2 (IGSMAIL-1943), for GNSS programs."""

from __future__ import annotations

import numpy as np

from ..message import Message
from .daily import daily
from .span import Span

_MICROARCSEC, _TENTH_MICROSECOND = 1e6, 1e7  # in an arcsecond and in a second
# Heading, unit and width. A blank goes before each field, so a number that outgrows its width stays apart.
_COLUMNS = (
    *(("Xpole", '10**-6"', 8), ("Ypole", '10**-6"', 8), ("UT1-UTC", ".1us", 9), ("LOD", ".1us/d", 7)),
    *(("Xsig", '10**-6"', 7), ("Ysig", '10**-6"', 7), ("UTsig", ".1us", 7), ("LODsig", ".1us/d", 7)),
    *(("Nr", "", 3), ("Nf", "", 2), ("Nt", "", 2)),
    *(
        ("Xrt", '10**-6"/d', 9),
        ("Yrt", '10**-6"/d', 9),
        ("Xrtsig", '10**-6"/d', 9),
        ("Yrtsig", '10**-6"/d', 9),
    ),
)
_ROW = "%8.2f" + "".join(f" %{width}d" for _, _, width in _COLUMNS)


def write_igs_erp(message: Message, span: Span) -> bytes:
    """A row for each 0 h UTC. Zero stands for an unknown error, and for each count of stations."""
    days = daily(message, span)
    x, y, ut1, lod = days.x_arcsec, days.y_arcsec, days.ut1_utc_s, days.lod_s
    units = np.array([[_MICROARCSEC], [_MICROARCSEC], [_TENTH_MICROSECOND], [_TENTH_MICROSECOND]])
    zero = np.zeros(days.mjd_utc.size)
    columns = [
        *(units * [x.value, y.value, ut1.value, lod.value]),
        *(units * np.nan_to_num([x.sigma, y.sigma, ut1.sigma, lod.sigma])),
        *(zero, zero, zero),
        *(days.x_rate_arcsec_day * _MICROARCSEC, days.y_rate_arcsec_day * _MICROARCSEC, zero, zero),
    ]
    lines = [
        "version 2",
        f"Written by polhode from message {message.id}; not a product of the IGS",
        *(f"Predicted from MJD {mjd:.2f}" for mjd in days.mjd_utc[days.observed :][:1]),
        "  MJD   " + "".join(f" {heading:>{width}}" for heading, _, width in _COLUMNS),
        " " * 8 + "".join(f" {unit:>{width}}" for _, unit, width in _COLUMNS),
        *(_ROW % tuple(row) for row in np.column_stack([days.mjd_utc, *np.rint(columns)]).tolist()),
    ]
    return "\n".join([*lines, ""]).encode()
