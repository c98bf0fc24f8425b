"""The a priori file of Calc/Solve and of VLBI correlators (usno_finals.erp): EOP-MOD 2.0 and 2.1.

    EOP-MOD Ver 2.0  2457790.5   1.0      2  UT1-TAI   UNDEF
    2457790.5  0.3120  2.8210 -36448766 0.0002 0.0003     14.  .000  .000  .000

The first line gives the first Julian Date, the step and the count of rows. A row has its Julian Date in TAI,
the pole in tenths of an arcsecond, UT1 - TAI in microseconds, their errors, and three correlations.
GSFC's smoother gives an error a minus sign on days with no session.
"""

from __future__ import annotations

import re

import numpy as np

from ..message.series import Series, Status
from ..units import JD_MINUS_MJD
from .parsing.checks import Label, checked_series, column
from .parsing.dates import mjd_of, utc_mjd
from .parsing.text import Rows, Text

_LABEL = r"^EOP-MOD Ver"
_FIRST_LINE = _LABEL + r" 2\.[01] +(?P<first_jd>\d{7}\.\d{1,3}).*?(?P<count>\d{1,5}) +(?P<ut1>UT1\S*)"
_FIELDS = ("jd", "x", "y", "ut1", "x_sigma", "y_sigma", "ut1_sigma", "x_y", "x_ut1", "y_ut1")
_QUANTITIES = {"x_arcsec": ("x", 10), "y_arcsec": ("y", 10), "ut1_tai_s": ("ut1", 1e6)}


def recognises(text: Text) -> bool:
    return text.has(_LABEL)


def read(text: Text) -> Series:
    """Only a comment tells observations from predictions. Without it the standing is unknown."""
    lines = text.lines[text.lines.find(_LABEL) :]
    first = re.match(_FIRST_LINE, lines.lines[0], re.IGNORECASE)
    if first is None or first["ut1"].upper() != "UT1-TAI":
        raise lines.error(0, "only EOP-MOD versions 2.0 and 2.1, with UT1-TAI, are read")
    rows = lines[1:].where(lambda line: not line.startswith("#"))
    apart = [re.sub(r"(?<=\d)-", " -", line) for line in rows]  # a negative number may fill its field
    fields = Rows(text.name, apart, rows.numbers).columns(_FIELDS, last_decimals=0)
    if len(rows) < int(first["count"]):  # that smoother writes one more than it declares
        raise text.error(
            f"{len(rows)} rows where its first line declares {first['count']}. Download it again"
        )
    rows.refuse(fields["jd"][:1] != float(first["first_jd"]), "the first line declares another first date")
    mjd_tai = fields["jd"] - JD_MINUS_MJD
    note = text.search(r"^# *Last (date with real data|session): *(\d{4})\.(\d\d)\.(\d\d)")
    last_observed_mjd = mjd_of(*map(int, note.groups()[1:])) if note else np.nan
    status = np.where(mjd_tai >= last_observed_mjd + 1, Status.PREDICTED, Status.RAPID)
    columns = {
        name: column(fields[field], np.abs(fields[f"{field}_sigma"]), status, unit)
        for name, (field, unit) in _QUANTITIES.items()
    }
    label = Label("Calc/Solve ERP", "rapid" if note and note[1].lower() != "session" else "unknown")
    return checked_series(rows, label, utc_mjd(mjd_tai, "tai"), columns)
