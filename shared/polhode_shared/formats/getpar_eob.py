"""VLBI sessions as Calc/Solve's getpar writes them (.eob), format versions 2.0 and 2.1.

    57790.250000 $17FEB06XA R1778  0.031200 0.282100 -36.4487655    0.120   -0.080 -0.001500  0.000800 ...

The pole is in arcseconds, UT1 - TAI in seconds, the offsets in mas, and the rate of UT1 in ms a day.
"""

from __future__ import annotations

import re

from ..message.series import Series
from .parsing.checks import Label
from .parsing.sessions import LOD, read_sessions, stated_time_scale
from .parsing.text import Rows, Text

_LABEL = r"^#[ \t]*GETPAR_EOB format version"
_ROW = r"^[ \t]*\d{5}\.\d{3,}[ \t]"
_ESTIMATES = ("x", "y", "ut1", "offset_1", "offset_2", "x_rate", "y_rate", "lod")
_FIELDS = ("mjd", "database", *_ESTIMATES, *(f"{name}_sigma" for name in _ESTIMATES))
_UNITS = (1, 1, 1, 1e3, 1e3, 1e3)
# The session's code, which many files leave blank. An estimate has a point, or is all stars.
_SESSION_CODE = re.compile(r"^(\s*\S+\s+\S+)\s+[^\s.*]+(?=\s)")


def recognises(text: Text) -> bool:
    return text.has(_LABEL)


def read(text: Text) -> Series:
    """The rates of the pole are left out, as getpar prints the error of dY in place of one of theirs."""
    if not text.has(_LABEL + r" 2\.[01]\b"):
        raise text.error("only versions 2.0 and 2.1 of GETPAR_EOB are read. Use the solution's .eops file")
    rows = text.lines.where(lambda line: line[0] not in "#*!").body(_ROW)
    rows = Rows(text.name, [_SESSION_CODE.sub(r"\1", line) for line in rows], rows.numbers)
    sessions = read_sessions(
        rows, _FIELDS, len(_FIELDS) + 1, stated_time_scale(text) or "TT", (_UNITS, _UNITS)
    )
    sessions.values[:, LOD] *= -1  # the field is the rate of UT1
    centre = text.search(r"^#[ \t]*Analysis center:[ \t]*([a-z]{3})\b")
    label = Label("Calc/Solve EOB", "vlbi", centre[1].upper() if centre else "")
    return sessions.series(text, label, "ut1_tai_s", sessions.offsets_by_evidence())
