"""IERS C01, in the IERS's format: the pole from 1846, ten or twenty times a year.

    #  MJD     PM-X     PM-Y     UT1-TAI     DX       DY        X-ERR   Y-ERR   UT1-ERR  DX -ERR  DY -ERR ...
    57790.512  0.031200 0.282100 -36.4487655 0.000120 -0.000080 0.00010 0.00010 0.000030 0.000100 0.000100 ...

Units are arcseconds and seconds. 99.99 marks a time that is not known, and two zeros such offsets.
"""

from __future__ import annotations

import numpy as np

from ..message.series import Series, Status
from .parsing.checks import Label, checked_series, column
from .parsing.dates import FIRST_MJD
from .parsing.gather import DPSI_DEPS, DX_DY
from .parsing.text import Text

_HEADING = r"^#?[ \t]*MJD[ \t]+PM-X[ \t]+PM-Y[ \t]+UT1-(?P<against>TAI|UTC)[ \t]+(?P<offset>DX|DPSI)\b"
_ROW = r"^\s*-?\d{1,5}\.\d+\s+-?\d*\.\d+\s"
_FIELDS = (
    *("mjd", "x", "y", "ut1", "offset_1", "offset_2"),
    *("x_sigma", "y_sigma", "ut1_sigma", "offset_1_sigma", "offset_2_sigma"),
    *("rms_delay", "x_y", "x_ut1", "y_ut1", "offset_1_2", "indicator_1", "indicator_2", "indicator_3"),
    *("x_rate", "y_rate", "lod", "offset_1_rate", "offset_2_rate"),
    *("x_rate_sigma", "y_rate_sigma", "lod_sigma", "offset_1_rate_sigma", "offset_2_rate_sigma"),
)
_NOT_KNOWN = 99.99
_MJD_1846, _MJD_1962 = -4704, 37_665


def recognises(text: Text) -> bool:
    return text.has(_HEADING + r".*\bX-ERR\b.*\bCORR\b")


def read(text: Text) -> Series:
    """UT1 is left out before 1961, when there was no UTC to refer it to.

    So are the offsets before 1962. They are from optical astrometry, and some issues refer them to IAU 1980.
    """
    heading = text.search(_HEADING)
    assert heading is not None
    rows = text.lines.body(_ROW)
    fields = rows.columns(_FIELDS, last_decimals=0)
    mjd = fields["mjd"]
    for time in (fields["ut1"], fields["lod"]):
        time[(time == _NOT_KNOWN) | (mjd < FIRST_MJD)] = np.nan
    no_offsets = ((fields["offset_1"] == 0) & (fields["offset_2"] == 0)) | (mjd < _MJD_1962)
    fields["offset_1"][no_offsets] = fields["offset_2"][no_offsets] = np.nan
    offsets = DX_DY if heading["offset"].upper() == "DX" else DPSI_DEPS
    names = {"x": "x_arcsec", "y": "y_arcsec", "ut1": f"ut1_{heading['against'].lower()}_s", "lod": "lod_s"}
    names |= dict(zip(("offset_1", "offset_2"), offsets, strict=True))
    columns = {
        name: column(fields[field], fields[f"{field}_sigma"], Status.FINAL) for field, name in names.items()
    }
    return checked_series(rows, Label("IERS C01", "final", "IERS", "C01"), mjd, columns, first_mjd=_MJD_1846)
