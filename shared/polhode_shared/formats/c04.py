"""IERS C04, in the layout of 20 and in the one that 05, 08 and 14 share.

    # YR  MM  DD  HH       MJD     x(")     y(") UT1-UTC(s)    dX(")     dY(")  xrt  yrt    LOD(s)  x Er ...
    2017   2   6   0  57790.00 0.031200 0.282100  0.5512345 0.000120 -0.000080  ...  ... 0.0011000  ...

       Date      MJD        x        y    UT1-UTC       LOD       dX        dY   x Err ...
    2017 2 6   57790 0.031200 0.282100  0.5512345 0.0011000 0.000120 -0.000080   ...

Units are arcseconds and seconds. Either may hold dPsi, dEps from IAU 1980 in place of dX, dY.
People also keep the older layout without its errors.
"""

from __future__ import annotations

import re

import numpy as np

from ..message.series import Series, Status
from ..units import Floats
from .parsing.checks import Label, checked_series, column
from .parsing.dates import mjd_of
from .parsing.fixed_columns import aligned_columns
from .parsing.gather import DPSI_DEPS, DX_DY
from .parsing.iers_products import C04
from .parsing.nutation import are_from_1980
from .parsing.sheet_text import find_header
from .parsing.text import Text, usual

_DATE = r"^[ \t]*\d{4}[ \t]+\d\d?[ \t]+\d\d?[ \t]+(\d\d?[ \t]+\d{5}(\.\d+)?|\d{5})"
_ROW = _DATE + r"([ \t]+-?\d*\.\d+){3}([ \t]+-?[\d.]+(e-\d\d)?){3}"
_HEADING = (
    r"^[#% \t]*(YR\s+MM\s+DD\s+HH|Date)\s+MJD\s+x\S*\s+y\S*\s+UT1-UTC\S*\s+(LOD\S*\s+)?(?P<offset>dX|dPsi)"
)
_VALUES_20 = ("x", "y", "ut1_utc", "offset_1", "offset_2", "x_rate", "y_rate", "lod")
_VALUES_14 = ("x", "y", "ut1_utc", "lod", "offset_1", "offset_2")
_FIELDS_20 = ("year", "month", "day", "hour", "mjd", *_VALUES_20, *(f"{name}_sigma" for name in _VALUES_20))
_NO_ERRORS = ("year", "month", "day", "mjd", *_VALUES_14)
_FIELDS_14 = (*_NO_ERRORS, *(f"{name}_sigma" for name in _VALUES_14))
# In the header of a file that polhode wrote, each before a date.
STATUS_NOTES = {
    Status.RAPID: "Values are rapid, not final, from",
    Status.PREDICTED: "Values are predicted from",
}


def recognises(text: Text) -> bool:
    """Such rows under headings of one's own are a table."""
    return text.has(_ROW) and (text.has(_HEADING) or not ((header := find_header(text)) and header.is_whole))


def read(text: Text) -> Series:
    rows, headings = text.lines.body(_ROW), _headings(text)
    if max(headings, default=0) > rows.numbers[0]:
        if len(set(headings.values())) > 1:
            raise text.error(
                "files with dX, dY and with dPsi, dEps are joined in this one. Give them as a list"
            )
        rows = rows.figures()  # less the headers of files joined end to end
    is_20 = re.match(r"\s*(\S+\s+){4}\d{5}", rows.lines[rows.find(_ROW) % len(rows)]) is not None
    names = _FIELDS_20 if is_20 else _FIELDS_14
    if lacks_errors := not is_20 and usual(len(line.split()) for line in rows[:9]) == len(_NO_ERRORS):
        if not headings:
            raise text.error(
                "rows like those of C04, but with no errors and no headings. Restore the headings"
            )
        names = _NO_ERRORS
    fields = aligned_columns(rows, names, last_decimals=7 if is_20 else 6)
    mjd = fields["mjd"]
    rows.check_dates(mjd, fields["year"], fields["month"], fields["day"])
    if is_20:
        rows.refuse(abs(mjd % 1 * 24 - fields["hour"]) > 0.2, "the hour and the MJD disagree")
    is_own = lacks_errors and not text.has(r"\bC04\b")  # anyone's table may have these columns
    status = np.full(mjd.size, Status.RAPID if is_own else Status.FINAL)
    for own, words in STATUS_NOTES.items():
        if note := text.search(words + r" (\d{4})-(\d\d)-(\d\d)"):
            status[mjd >= mjd_of(*map(int, note.groups()))] = own
    offsets = DPSI_DEPS if _holds_dpsi(text, set(headings.values()), fields) else DX_DY
    columns = {
        name: column(fields[field], fields.get(f"{field}_sigma", 0), status)
        for name, field in zip(
            ("x_arcsec", "y_arcsec", "ut1_utc_s", "lod_s", *offsets), _VALUES_14, strict=True
        )
    }
    return checked_series(rows, Label("table", "unknown", "", "table") if is_own else C04.label, mjd, columns)


def _holds_dpsi(text: Text, by_headings: set[bool], fields: dict[str, Floats]) -> bool:
    """By the line of headings. If there is none, or a remark passes for another, by the values."""
    if len(by_headings) == 1:
        return by_headings.pop()
    by_values = are_from_1980(fields["mjd"], fields["offset_1"], fields["offset_2"])
    if by_values is None:
        raise text.error(
            "C04 whose offsets may be dX, dY or dPsi, dEps. Restore its line of headings, and no other"
        )
    return by_values


def _headings(text: Text) -> dict[int, bool]:
    """For each line of headings, by its number, whether it names dPsi."""
    lines = text.lines.where(lambda line: "J" in line or "j" in line)  # of MJD: far quicker than the pattern
    matches = (re.match(_HEADING, line, re.IGNORECASE) for line in lines)
    return {
        number: found["offset"].lower() == "dpsi"
        for number, found in zip(lines.numbers, matches, strict=True)
        if found
    }
