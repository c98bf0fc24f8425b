"""JPL's EOP2 files, short and long: a Fortran namelist with a row a day at 0 h TAI.

    MJD      PMx      PMy       TAI-UT1     their sigmas    3 correlations  DX    DY     sigmas  correlation
    57790.0, 31.2000, 282.1000, 36448.7655, .05, .04, .005, -.18, .05, .03, 0.12, -0.08, .03, .03, 0.0, $ date

Angles are in milliarcseconds, and times in milliseconds.
"""

from __future__ import annotations

import re

import numpy as np

from ..message.series import Series, Status
from ..units import Codes, Floats
from .parsing.checks import Label, checked_series, column
from .parsing.dates import mjd_of, utc_mjd
from .parsing.text import Rows, Text

_START, _END = r"^[ \t]*EOP2[ \t]*=[ \t]*$", r"^[ \t]*[$&]END\b"
_HEADER_LINE = r"^[ \t]*(?:\$ *|EOP2L\w\w *=.{0,20})"
_FIELDS = (
    *("mjd_tai", "x", "y", "tai_ut1", "x_sigma", "y_sigma", "tai_ut1_sigma", "x_y", "x_ut1", "y_ut1"),
    *("dx", "dy", "dx_sigma", "dy_sigma", "dx_dy"),
)
_SETTINGS = {"EOP2UT1": "UT1", "EOP2PNM": "IAU 2006/2000A"}  # UT1R lacks the zonal tides


def recognises(text: Text) -> bool:
    return text.has(_START)


def read(text: Text) -> Series:
    text.check_single(_START)
    for key, expected in _SETTINGS.items():
        found = text.search(rf"^[ \t]*{key}[ \t]*=[ \t]*'([^'\n]*)'")
        if found and found[1].strip().upper() != expected:
            raise text.error(
                f"{key} is {found[1][:20]!a}, and only {expected} is read. Use latest_eop2.short"
            )
    if text.lines.find(_END) == len(text.lines):
        raise text.lines.error(-1, "the file is cut: $END is missing")
    rows = text.lines.between(_START, _END).where(lambda line: line.lstrip()[0] != "$")
    numbers = [line.partition("$")[0].replace(",", " ") for line in rows]
    fields = Rows(text.name, numbers, rows.numbers).columns(_FIELDS, last_decimals=0)
    mjd_tai = fields["mjd_tai"]
    days_apart = np.floor(mjd_tai) - [_remarked_mjd(line) for line in rows]
    rows.refuse(np.abs(days_apart) > 0, "the date and the MJD disagree")
    rotation, offsets = (_status(text, what, mjd_tai) for what in ("UTPM", "DX, ?DY"))
    columns = {
        name: column(fields[field], fields[f"{field}_sigma"], status, unit)
        for name, field, status, unit in (
            ("x_arcsec", "x", rotation, 1000),
            ("y_arcsec", "y", rotation, 1000),
            ("ut1_tai_s", "tai_ut1", rotation, -1000),
            ("dx_arcsec", "dx", offsets, 1000),
            ("dy_arcsec", "dy", offsets, 1000),
        )
    }
    return checked_series(rows, Label("JPL EOP2", "rapid", "JPL", "EOP2"), utc_mjd(mjd_tai, "tai"), columns)


def _remarked_mjd(line: str) -> float:
    """The date after a row's dollar sign, or NaN."""
    found = re.search(r"\$ *(\d{4})-(\d\d)-(\d\d)", line)
    return mjd_of(*map(int, found.groups())) if found else np.nan


def _status(text: Text, what: str, mjd_tai: Floats) -> Codes:
    """The header dates the last observation twice: in a remark, and in a label."""
    found = text.search(rf"{_HEADER_LINE}Last +{what} +(?:Data Point|DATUM) +(\d{{4}})-(\d\d)-(\d\d)")
    last_mjd = mjd_of(*map(int, found.groups())) if found else np.nan
    if np.isnan(last_mjd):
        raise text.error("EOP2 without the dates of its last observations. Restore the header")
    return np.where(mjd_tai <= last_mjd, Status.RAPID, Status.PREDICTED).astype(np.uint8)
