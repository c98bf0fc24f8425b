"""The Earth orientation parameters among a SINEX solution's estimates, versions 1.00 to 2.02.

    *INDEX TYPE__ CODE PT SOLN _REF_EPOCH__ UNIT S __ESTIMATED VALUE____ _STD_DEV___
         3 XPO    ---- --    1 17:037:43200 mas  2 0.312000000000000E+02 .200000E-01

The epoch is the year, the day of the year and the second of the day. S is 0 for a value held fixed.
"""

from __future__ import annotations

import re

import numpy as np

from ..message.leap import BUILT_IN_LEAPS
from ..message.series import POLE_RATES, Kind, Series, Status
from ..units import DAY_S
from .parsing.checks import Label, check_epochs
from .parsing.dates import mjd_of
from .parsing.gather import Gathered
from .parsing.text import Rows, Text, usual

_FIRST_LINE = r"^%=SNX +\S+ +(?P<agency>\S+)(?:.*:\d{5} +(?P<technique>[A-Z]) )?"
_ROW = re.compile(
    r" *\d+ +\S+ .*?(?P<year>\d\d|\d{4}):(?P<day>\d{3}):(?P<second>\d{5}) +(?P<unit>\S+) +(?P<constraint>\d)"
    r" +(?P<value>\S+) +(?P<sigma>\S+[ED][-+](?P<exponent>\d\d?))",
    re.IGNORECASE,
)
# NUT_LN and NUT_OB are left out: the file does not say from which model they are offsets.
_PARAMETERS = {
    "XPO": ("x_arcsec", ("mas",)),
    "YPO": ("y_arcsec", ("mas",)),
    "UT": ("ut1_utc_s", ("ms",)),
    "UT1": ("ut1_utc_s", ("ms",)),
    "LOD": ("lod_s", ("ms", "ms/d")),
    "NUT_X": ("dx_arcsec", ("mas",)),
    "NUT_Y": ("dy_arcsec", ("mas",)),
    "XPOR": (POLE_RATES[0], ("ma/d", "masd")),
    "YPOR": (POLE_RATES[1], ("ma/d", "masd")),
}
_TECHNIQUES: dict[str, Kind] = {"P": "gnss", "R": "vlbi"}
_LAST_YEAR_OF_2000S = 50  # the format's rule for two digits


def recognises(text: Text) -> bool:
    return text.has(_FIRST_LINE)


def read(text: Text) -> Series:
    text.check_single(r"^\+SOLUTION/ESTIMATE")
    estimates = _estimates(text)
    gathered, width = Gathered(text), usual([0, *map(len, estimates)])
    for parameter, (name, units) in _PARAMETERS.items():
        rows = estimates.where(lambda line: line.upper().split()[1:2] == [parameter])  # noqa: B023 - used at once
        if not rows:
            continue
        table = np.array([_estimate(rows, row, units, width) for row in range(len(rows))])
        order = np.argsort(table[:, 0], kind="stable")
        rows, (mjd, value, sigma) = rows.take(order.tolist()), table[order].T
        check_epochs(rows, mjd)
        if name == "ut1_utc_s":  # VLBI centres give UT1 - TAI under this name: the two are 10 s or more apart
            against_utc = value + 1000 * BUILT_IN_LEAPS.tai_minus_utc_s(mjd)
            value = np.where(np.abs(against_utc) < np.abs(value), against_utc, value)
        gathered.add(rows, mjd, (name,), value[:, None], sigma[:, None], Status.RAPID, 1000)
    if not gathered:
        raise text.error("this SINEX solution estimates no pole or UT1 (XPO, YPO, UT). Use its ERP file")
    first = text.search(_FIRST_LINE)
    assert first is not None
    agency = "".join(filter(str.isalnum, first["agency"][:3].upper()))
    # The IGS's combinations, which IGN makes, are marked as combined, yet are of GNSS alone.
    technique = "P" if agency in ("IGS", "IGN") and first["technique"] == "C" else first["technique"]
    return gathered.series(Label("SINEX", _TECHNIQUES.get(technique, "unknown"), agency))


def _estimates(text: Text) -> Rows:
    """The rows of the one block. The matrices after it may run to a million lines, and are not split."""
    start = re.search(r"^\+SOLUTION/ESTIMATE", text.content, re.MULTILINE | re.IGNORECASE)
    end = re.search(r"^-SOLUTION/ESTIMATE", text.content, re.MULTILINE | re.IGNORECASE)
    if start is None or end is None:
        raise text.error(
            "a SINEX file without a whole SOLUTION/ESTIMATE block; it is cut, or holds no solution"
        )
    above = "\n" * text.content.count("\n", 0, start.end())  # to keep the line numbers
    rows = Text(text.name, above + text.content[start.end() : end.start()]).lines
    rows = rows.where(lambda line: not line.startswith("*"))
    if (row := rows.find(r"^ *\d+ +(LODR|UT1?R) ")) < len(rows):
        raise rows.error(row, "UT1R and LODR, which lack the zonal tides, are not read")
    return rows


def _estimate(rows: Rows, row: int, units: tuple[str, ...], width: int) -> tuple[float, float, float]:
    """MJD, value and sigma. The sigma of a value held fixed is its constraint's, and says nothing of it."""
    found = _ROW.fullmatch(rows.lines[row])
    # Some centres print exponents of one digit. In a row shorter than the others, the second was cut off.
    if found is None or (len(found["exponent"]) == 1 and found.end() < width):
        raise rows.error(row, "the row is cut or garbled")
    if found["unit"].lower() not in units:
        raise rows.error(row, f"the unit is not {units[0]}")
    year = int(found["year"])
    year += 0 if year > 99 else 2000 if year <= _LAST_YEAR_OF_2000S else 1900
    mjd = mjd_of(year, 1, 1) + int(found["day"]) - 1 + int(found["second"]) / DAY_S
    value, sigma = (rows.number(row, found[field]) for field in ("value", "sigma"))
    return mjd, value, np.nan if found["constraint"] == "0" else sigma
