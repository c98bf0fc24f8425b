"""The CSV forms of the IERS Data Centre (C04, finals, Bulletins A and B) and of CelesTrak, by header name."""

from __future__ import annotations

import re

import numpy as np

from ..message.series import Series, Status
from ..units import Codes, Floats
from .parsing.checks import Label, checked_series, column
from .parsing.dates import mjd_of
from .parsing.iers_products import BULLETIN_A, BULLETIN_B, C04, FINALS, OFFSETS, TYPE_CODES, Product
from .parsing.sheet import Sheet
from .parsing.text import Text

_HEADER = r"""^(?!#)(?=.*\b(mjd|year|date)\b)(.*[;,\t|])?[ "]*(ut1[-_ ]?utc|x[-_ ]?pole)[ "]*([;,\t|]|$)"""
_IERS_NAMES = {
    "x_arcsec": "x_pole",
    "y_arcsec": "y_pole",
    "ut1_utc_s": "ut1-utc",
    "lod_s": "lod",
    "dx_arcsec": "dx",
    "dy_arcsec": "dy",
    "dpsi_arcsec": "dpsi",
    "deps_arcsec": "depsilon",
}
_SHORT_NAMES = {"x_pole": "x", "y_pole": "y", "depsilon": "deps"}


def recognises(text: Text) -> bool:
    header = re.compile(_HEADER, re.IGNORECASE)
    lines = (line[:2000] for line in text.head.split("\n")[:50])
    return any(max(map(line.count, ";,\t|")) >= 3 and header.match(line) for line in lines)


def read(text: Text) -> Series:
    sheet = Sheet(text, _HEADER)
    mjd = _epochs(sheet)
    labels = {
        name: label if label in sheet else _SHORT_NAMES.get(label, label)
        for name, label in _IERS_NAMES.items()
    }
    for name in ("x_arcsec", "y_arcsec", "ut1_utc_s"):
        if labels[name] not in sheet:
            raise text.error(
                f"the CSV header has no {_IERS_NAMES[name]} or {labels[name]} column. Restore it"
            )
    values = {name: sheet.numbers(label) for name, label in labels.items()}
    if any(name in sheet for name in ("data_type", "dat", "date")) and "x_pole" not in sheet:
        return _celestrak(text, sheet, mjd, values)
    rotation_types, offset_types = _types(sheet)
    product = _product(text, sheet, values, rotation_types)
    columns = {}
    for name, value in values.items():
        sigma = sheet.numbers(f"sigma_{labels[name]}")
        types = offset_types if name in OFFSETS else rotation_types
        columns[name] = product.column(sheet.rows, name, value, sigma, types, product.unit(name))
    return checked_series(sheet.rows, product.label.saved_as("CSV"), mjd, columns)


def _epochs(sheet: Sheet) -> Floats:
    """The MJD column or the calendar date; where both are given they must agree."""
    calendar = np.column_stack([sheet.numbers(name) for name in ("year", "month", "day")])
    for dates in sheet.cells("date")[:1]:
        found = [re.fullmatch(r"(\d{4})-(\d\d)-(\d\d)", date) for date in dates]
        calendar = np.array([match.groups() if match else [np.nan] * 3 for match in found], dtype=np.float64)
    dated = (np.abs(calendar) < 10_000).all(axis=1)
    if "mjd" not in sheet:
        sheet.rows.refuse(~dated, "neither an MJD nor a date as YYYY-MM-DD or Year, Month, Day")
        return np.array([mjd_of(*map(int, date)) for date in calendar])
    mjd = sheet.numbers("mjd")
    sheet.rows.take(np.flatnonzero(dated).tolist()).check_dates(mjd[dated], *calendar[dated].T)
    return mjd


def _celestrak(text: Text, sheet: Sheet, mjd: Floats, values: dict[str, Floats]) -> Series:
    if "data_type" not in sheet:
        raise text.error(
            "the CSV has no DATA_TYPE column, which tells predictions from observations. Restore it"
        )
    flags = np.array([flag.upper()[:2] for flag in sheet.cells("data_type")[0]])
    sheet.rows.refuse(~np.isin(flags, ("O", "P")), "DATA_TYPE is neither O nor P; the row is cut or garbled")
    status = np.where(flags == "O", Status.RAPID, Status.PREDICTED)
    columns = {name: column(value, 0, status) for name, value in values.items()}
    return checked_series(sheet.rows, Label("CelesTrak (CSV)", "rapid", "CelesTrak", "EOP"), mjd, columns)


def _types(sheet: Sheet) -> tuple[Codes, Codes]:
    """Each row's type for the pole and UT1, and for the offsets.

    All the type columns have one name, so their order cannot be relied on. The pole and UT1 have a column
    each and so the majority; the offsets are the first to turn into predictions.
    """
    columns = [[TYPE_CODES.get(cell.lower(), -1) for cell in cells] for cells in sheet.cells("type")]
    codes = np.sort(np.array([[0] * len(sheet.rows), *columns]), axis=0)
    sheet.rows.refuse(codes[0] < 0, "a Type is not final, rapid or prediction")
    middle = -np.maximum((np.count_nonzero(codes, axis=0) + 1) // 2, 1)
    return codes[middle, np.arange(len(sheet.rows))].astype(np.uint8), codes[-1].astype(np.uint8)


def _product(text: Text, sheet: Sheet, values: dict[str, Floats], types: Codes) -> Product:
    """The CSV names neither its product nor its units, which differ."""
    has_bulletin_b = any(name.startswith("bulb/") for name in sheet.names)
    if not types.any():
        if (
            has_bulletin_b
            or (np.abs(values["lod_s"]) > 0.02).any()
            or (np.abs(values["dx_arcsec"]) > 0.03).any()
        ):
            raise text.error(
                "the CSV has no Type values, as for C04, but not C04's units of arcseconds and seconds. "
                "Restore the Type columns or the units"
            )
        return C04
    if (types == TYPE_CODES["rapid"]).any():
        return BULLETIN_A
    pole = np.hypot(values["x_arcsec"], values["y_arcsec"])
    in_mas = (pole > 2).any() and not (pole <= 2).any()
    return BULLETIN_B if in_mas and not has_bulletin_b else FINALS
