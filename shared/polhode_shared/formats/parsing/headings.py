"""What a column's heading says: which quantity, whether its value or its error, and in what unit."""

from __future__ import annotations

import math
import re
from functools import lru_cache
from typing import NamedTuple

from ...units import DAY_S, RAD_PER_ARCSEC

READABLE = (
    "A table needs the headings mjd or date, x, y and ut1_utc, and may have lod, dx, dy, dpsi, deps, status "
    "and errors such as sigma_x. Other known headings are "
    "jd, time, year, month, day, x_pole, xp, pm_x, dut1 and "
    "ut1_tai. Units are arcseconds and seconds, unless stated as in x_mas or 'x (rad)'"
)
# Headings are matched in lower case, with nothing but their letters and digits.
_POLE = "(p|pm|pole?|polar(motion)?)?{0}(p|pm|pole?|polar(motion)?|wob(ble)?)?(coord(inate)?)?"
_OFFSET = "(cip|cpo|nut(ation)?)?(d|delta){0}(cip|cpo|nut(ation)?|offset|(iau)?200[06]a?)?|(cpo|nut){0}"
_QUANTITIES = {
    "x_arcsec": _POLE.format("x"),
    "y_arcsec": _POLE.format("y"),
    "ut1_utc_s": "(d|delta)?ut1((minus|m)?utc)?(diff(erence)?|offset)?|dut",
    "ut1_tai_s": "(d|delta)?ut1(minus|m)?tai",
    "utc_ut1_s": "utc(minus|m)?ut1",
    "tai_ut1_s": "tai(minus|m)?ut1",
    "lod_s": "(d|delta|excess)?(lod|lengthofday)",
    "dx_arcsec": _OFFSET.format("x"),
    "dy_arcsec": _OFFSET.format("y"),
    "dpsi_arcsec": "(d|dd|delta)psi((iau)?1980)?",
    "deps_arcsec": "(d|dd|delta)eps(ilon)?((iau)?1980)?",
}
_SCALE = "(?P<scale>utc|tai|tt|tdb|gps|ut1)"
_EPOCHS = {
    "mjd": "mjd|mod(ified)?julian(date|day)|(epoch|date|time|t|utc)mjd",
    "jd": "jd|julian(date|day)|(epoch|date|time|t|utc)jd",
    "date": "(utc|iso|calendar)?date|(utc)?(date|iso)?time|timestamp|epoch|isot?|utc$|t$",
}
_OTHERS = {
    "year": "year|yr|yyyy|yy",
    "month": "month|mon?|mm",
    "day": "day|dd|dom",
    "day_of_year": "doy|dayofyear",
    "hour": "hour|hh|hr",
    "minute": "minute|min",
    "second": "seconds?(ofday)?|secs?|ss|sod",
    "scale": "(time)?scale",
    "type": r"type\d*",  # pandas and R number the IERS's repeated heading
    "status": "status",
    "flag": "flag|datatype",
    "is_predicted": "(is)?(pred(icted|iction)?|forecast)(flag)?",
    "is_observed": "(is)?observed(flag)?|isobs(ervation)?",
    "pole_status": "(polpm|pm|pole)(flag|status)",
    "ut1_status": "ut1(utc)?(flag|status)",
    "offsets_status": "nut(ation)?(flag|status)",
}
# How many of each make an arcsecond, or a second.
_ANGLES = {
    "as|asec|arcsec(ond)?s?|seconds?ofarc": 1.0,
    "mas|(m|milli)a(rc)?s(ec(ond)?s?)?": 1e3,
    "(u|mu|micro)a(rc)?s(ec(ond)?s?)?": 1e6,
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
_ERROR = "sigma|sig|(formal|std)?(error|err)|er|e|stde?v|stddev|std|sd|rms|unc|uncertainty"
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


@lru_cache(maxsize=1000)  # a heading is asked about many times, and tried against 30 patterns
def heading_of(words: str) -> Heading | None:
    """None for a column that is not used."""
    key = key_of(words)
    for role, names in _OTHERS.items():
        if re.fullmatch(names, key):
            return Heading(role)
    for role, names in _EPOCHS.items():
        if found := re.fullmatch(f"({names})(0h)?{_SCALE}?(d|days?|yyyymmdd)?", key):
            return Heading(role, scale=found["scale"] or "utc")
    name, *bracketed = re.split(r"[(\[]", words, maxsplit=1)
    for role, names in _QUANTITIES.items():
        pattern = (
            f"(?P<before>{_ERROR})?({names})(?P<after>{_ERROR})??((in)?(?P<unit>{_UNIT}))?(?P<last>{_ERROR})?"
        )
        if found := re.fullmatch(pattern, key):
            unit = unit_of(role, found["unit"]) if found["unit"] else None
            if not (bracketed and unit is not None and math.isnan(unit)):  # "UT1_A (s)" is not in "as"
                return Heading(role, any(found.group("before", "after", "last")), unit)
    if bracketed and (heading := heading_of(name)):  # what is in the brackets must not pass as no unit
        is_repeated = heading.unit == unit_of(heading.role, bracketed[0])  # as in "x_arcsec (arcsec)"
        return heading if is_repeated else heading._replace(unit=math.nan)
    return None
