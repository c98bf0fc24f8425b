"""What a column's heading says: which quantity, whether its value or its error, and in what unit."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from ...units import DAY_S, RAD_PER_ARCSEC

READABLE = (
    "A table needs the headings mjd or date, x, y and ut1_utc, and may have lod, dx, dy, dpsi, deps, status "
    "and errors such as sigma_x. Also read are jd, time, year, month, day, x_pole, xp, pm_x, dut1 and "
    "ut1_tai. Units are arcseconds and seconds, unless stated as in x_mas or 'x (rad)'"
)
# Headings are matched in lower case, with nothing but their letters and digits.
_QUANTITIES = {
    "x_arcsec": "x|xp|px|x(pole?|pm|wob(ble)?)|(pm|pole?|polar(motion)?)x",
    "y_arcsec": "y|yp|py|y(pole?|pm|wob(ble)?)|(pm|pole?|polar(motion)?)y",
    "ut1_utc_s": "(d|delta)?ut1((minus|m)?utc)?|dut",
    "ut1_tai_s": "(d|delta)?ut1(minus|m)?tai",
    "utc_ut1_s": "utc(minus|m)?ut1",
    "tai_ut1_s": "tai(minus|m)?ut1",
    "lod_s": "(d|delta|excess)?(lod|lengthofday)",
    "dx_arcsec": "(cip)?(d|delta)x(cip|(iau)?200[06]a?)?",
    "dy_arcsec": "(cip)?(d|delta)y(cip|(iau)?200[06]a?)?",
    "dpsi_arcsec": "(d|dd|delta)psi((iau)?1980)?",
    "deps_arcsec": "(d|dd|delta)eps(ilon)?((iau)?1980)?",
}
_SCALE = "(?P<scale>utc|tai|tt|tdb|gps|ut1)"
_EPOCHS = {
    "mjd": "mjd|modifiedjulian(date|day)|(epoch|date|time)mjd",
    "jd": "jd|julian(date|day)",
    "date": "date|(date|iso)?time|timestamp|epoch|isot?|isodate|utc$|t$",
}
_OTHERS = {
    "year": "year|yr|yyyy|yy",
    "month": "month|mon?|mm",
    "day": "day|dd|dom",
    "day_of_year": "doy|dayofyear",
    "hour": "hour|hh|hr",
    "minute": "minute|min",
    "scale": "(time)?scale",
    "type": r"type\d*",  # pandas and R number the IERS's repeated heading
    "status": "status|flag|datatype",
    "pole_status": "(polpm|pm|pole)(flag|status)",
    "ut1_status": "ut1(utc)?(flag|status)",
    "offsets_status": "nut(ation)?(flag|status)",
}
# How many of each make an arcsecond, or a second.
_ANGLES = {
    "as|asec|arcsec(ond)?s?|seconds?ofarc": 1.0,
    "mas|(m|milli)arcsec(ond)?s?": 1e3,
    "uas|muas|(u|micro)arcsec(ond)?s?": 1e6,
    "arcmin(ute)?s?": 1 / 60,
    "deg(ree)?s?": 1 / 3600,
    "rad(ian)?s?": RAD_PER_ARCSEC,
    "urad|microrad(ian)?s?": RAD_PER_ARCSEC * 1e6,
    "nrad|nanorad(ian)?s?": RAD_PER_ARCSEC * 1e9,
}
_TIMES = {
    "(s|sec(ond)?s?)(d|day)?": 1.0,
    "(ms|msecs?|millisec(ond)?s?)(d|day)?": 1e3,
    "(us|usecs?|microsec(ond)?s?)(d|day)?": 1e6,
    "d|days?": 1 / DAY_S,
}
_UNIT = "|".join([*_ANGLES, *_TIMES])
_ERROR = "sigma|sig|error|err|er|e|std|sd|unc|uncertainty"
_SIGNS = {"\u00b5": "u", "\u03bc": "u", "\u2033": "as", "''": "as", '"': "as", "\u00b0": "deg"}
_SIGNS |= {"\u03b4": "d", "\u03c3": "sigma", "\u03c8": "psi", "\u03b5": "eps"}
_LONGEST = 60


class Heading(NamedTuple):
    """`unit` is how many of the column's units make the series': None if not stated, NaN if unknown."""

    role: str
    is_error: bool = False
    unit: float | None = None
    scale: str = "utc"


def key_of(heading: str) -> str:
    lowered = heading[:_LONGEST].lower()
    for sign, word in _SIGNS.items():
        lowered = lowered.replace(sign, word)
    return re.sub("[^a-z0-9]", "", lowered)


def unit_of(role: str, word: str) -> float:
    """NaN if it is no unit of that quantity."""
    units = _ANGLES if role.endswith("_arcsec") else _TIMES
    return next((size for pattern, size in units.items() if re.fullmatch(pattern, key_of(word))), math.nan)


def is_unit(word: str) -> bool:
    return re.fullmatch(_UNIT, key_of(word)) is not None


def heading_of(words: str) -> Heading | None:
    """None for a column that is not used."""
    key = key_of(words)
    for role, names in _OTHERS.items():
        if re.fullmatch(names, key):
            return Heading(role)
    for role, names in _EPOCHS.items():
        if found := re.fullmatch(f"({names})(0h)?{_SCALE}?(d|days?|yyyymmdd)?", key):
            return Heading(role, scale=found["scale"] or "utc")
    for role, names in _QUANTITIES.items():
        pattern = (
            f"(?P<before>{_ERROR})?({names})(?P<after>{_ERROR})??((in)?(?P<unit>{_UNIT}))?(?P<last>{_ERROR})?"
        )
        if found := re.fullmatch(pattern, key):
            is_error = any(found.group("before", "after", "last"))
            return Heading(role, is_error, unit_of(role, found["unit"]) if found["unit"] else None)
    name, *bracketed = re.split(r"[(\[]", words, maxsplit=1)
    if bracketed and (heading := heading_of(name)):  # what is in the brackets must not pass as no unit
        return heading._replace(unit=math.nan)
    return None
