"""The a priori file of Calc/Solve and of VLBI correlators: "EOP-MOD Ver 2.0", in records of 76 bytes."""

from __future__ import annotations

import numpy as np

from ..message import Message
from ..units import JD_MINUS_MJD, mjd_to_date, ns_to_mjd
from .daily import daily
from .span import Span

_WIDTH = 75
_TENTHS, _MICROSECONDS = 10, 1e6  # in an arcsecond and in a second
# Julian Date; x, y and UT1 - TAI; their errors; three correlations, which are not used.
_ROW = "%9.1f %7.4f %7.4f %9d %6.4f %6.4f %6d.  .000  .000  .000"
_LARGEST_ERROR = 9.9999, 9.9999, 999_999


def write_calc_solve(message: Message, span: Span) -> bytes:
    """A row for each 0 h TAI. An error of zero is unknown, and one that fills its field may be larger."""
    days = daily(message, span, scale="tai")
    x, y, ut1 = days.x_arcsec, days.y_arcsec, days.ut1_utc_s
    jd = days.mjd_utc + JD_MINUS_MJD
    errors = np.nan_to_num([x.sigma * _TENTHS, y.sigma * _TENTHS, np.rint(ut1.sigma * _MICROSECONDS)])
    table = np.column_stack(
        [
            jd,
            days.fitting("x in 0.1 arcsec", x.value * _TENTHS, 7, 4),
            days.fitting("y in 0.1 arcsec", y.value * _TENTHS, 7, 4),
            days.fitting("UT1 - TAI in microseconds", (ut1.value - days.tai_utc_s) * _MICROSECONDS, 9, 0),
            np.minimum(errors.T, _LARGEST_ERROR),
        ]
    )
    observed_mjd = float(ns_to_mjd(message.rotation.last_observed_ns))  # which a late start leaves out
    dates = {
        "First date": days.mjd_utc[0],
        "Last date with real data": min(days.mjd_utc[0] + days.observed - 1, observed_mjd),
        "Last date with prediction": days.mjd_utc[-1],
    }
    lines = [
        f"EOP-MOD Ver 2.0  {jd[0]:9.1f} {1:5.1f}  {jd.size:5}  UT1-TAI   UNDEF",
        "# Written by polhode from message",
        f"# {message.id}",
        *(f"# {label + ':':27}{mjd_to_date(mjd).replace('-', '.')}" for label, mjd in dates.items()),
        "# Julian Date (TAI); x, y (0.1 arcsec); UT1-TAI (microsec); their errors",
        *(_ROW % tuple(row) for row in table.tolist()),
    ]
    return "".join(f"{line:{_WIDTH}}\n" for line in lines).encode()
