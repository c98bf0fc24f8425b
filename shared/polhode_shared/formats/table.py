"""Tables with headings: one's own, polhode's CSV, JSON and text, and the CSV of the IERS and of CelesTrak.

    date,x,y,ut1_utc,status
    2017-02-06,0.031200,0.282100,0.5512345,rapid

    MJD;Year;Month;Day;Type;x_pole;sigma_x_pole;y_pole;sigma_y_pole;Type;UT1-UTC;sigma_UT1-UTC;...
    57790;2017;02;06;final;0.031200;0.000020;0.282100;0.000030;final;0.5512345;0.0000140;...

`parsing/headings.py` has the spellings. A table that has no status says nothing of its standing.
"""

from __future__ import annotations

import numpy as np

from ..message.leap import BUILT_IN_LEAPS, CONTINUOUS_UTC_MJD
from ..message.series import Column, Series
from ..units import Floats, Ints
from .parsing.checks import LIMITS, Label, checked_series, column
from .parsing.dates import FIRST_MJD, LAST_MJD
from .parsing.gather import DPSI_DEPS, DX_DY
from .parsing.headings import key_of
from .parsing.iers_products import BULLETIN_A, BULLETIN_B, C04, FINALS, Product
from .parsing.sheet import NO_VALUE, UT1_ROLES, Field, Sheet
from .parsing.sheet_epochs import epochs_of
from .parsing.sheet_json import sheet_of_json
from .parsing.sheet_status import iers_types, status_field, statuses
from .parsing.sheet_text import find_header, sheet_of_text
from .parsing.text import Text

_JSON = r'\A\s*(\[\s*)?\{\s*"'
_POLE = ("x_arcsec", "y_arcsec")
# The IERS publishes these in two units, so neither is the default. A typical size under the first figure is
# possible only in arcseconds or seconds, and one over the second only in thousandths of them.
_SIZES_THAT_TELL = {("lod_s",): (0.005, 0.02), DX_DY: (0.005, 0.02), DPSI_DEPS: (0.3, 1.0)}
# Two columns of UT1 may differ by their rounding, though not by the 0.5 s of a column of zeros.
_MOST_DECIMALS, _MOST_ROUNDING_S, _FLOAT32_ROUNDING_S = 7, 5e-4, 2e-6


def recognises(text: Text) -> bool:
    return text.has(_JSON) or find_header(text) is not None


def read(text: Text) -> Series:
    header = None if text.has(_JSON) else find_header(text)
    return series_of(sheet_of_text(text, header) if header else sheet_of_json(text))


def series_of(sheet: Sheet) -> Series:
    mjd = epochs_of(sheet)
    ut1 = next((role for role in UT1_ROLES if sheet.all(role)), UT1_ROLES[0])
    fields = {
        role: field for role in (*_POLE, ut1, "lod_s", *DX_DY, *DPSI_DEPS) if (field := sheet.one(role))
    }
    values = {role: sheet.numbers(field) for role, field in fields.items()}
    product = _iers_product(sheet, fields, values)
    columns = {role: _column(sheet, field, values, product) for role, field in fields.items()}
    _check_ut1_columns(sheet, mjd)
    if ut1 in ("utc_ut1_s", "tai_ut1_s"):
        own = columns.pop(ut1)
        columns[f"ut1_{ut1[:3]}_s"] = Column(-own.value, own.sigma, own.status)
    kept = _in_order(mjd, values)
    label = product.label.saved_as("CSV") if product else _label(sheet)
    columns = {role: own.take(kept) for role, own in columns.items()}
    return checked_series(sheet.rows.take(kept.tolist()), label, mjd[kept], columns)


def _check_ut1_columns(sheet: Sheet, mjd: Floats) -> None:
    """Only the first column of UT1 is used, so any other must say the same, to within their last digits."""
    fields = [field for role in UT1_ROLES if (field := sheet.one(role))]
    if len(fields) < 2:
        return
    dated = (mjd >= FIRST_MJD) & (mjd <= LAST_MJD)
    tai_utc_s = np.where(dated, BUILT_IN_LEAPS.tai_minus_utc_s(np.where(dated, mjd, FIRST_MJD)), np.nan)

    def as_ut1_utc_s(field: Field) -> tuple[Floats, Floats]:
        role, numbers = field.heading.role, sheet.numbers(field)
        unit = _stated_unit(sheet, field) or 1
        ut1_s = numbers / unit * (1 if role.startswith("ut1") else -1)
        return ut1_s + (tai_utc_s if "tai" in role else 0), np.minimum(
            _rounding(numbers) / unit, _MOST_ROUNDING_S
        )

    first_s, first_rounding_s = as_ut1_utc_s(fields[0])
    for other in fields[1:]:
        other_s, rounding_s = as_ut1_utc_s(other)
        apart_s = first_s - other_s
        if ("tai" in other.heading.role) != ("tai" in fields[0].heading.role):
            apart_s -= np.rint(apart_s) * (mjd > CONTINUOUS_UTC_MJD)  # a leap second that we do not know
        sheet.rows.refuse(
            np.abs(apart_s) > first_rounding_s + rounding_s + _FLOAT32_ROUNDING_S,
            f"the columns {fields[0].name[:20]!a} and {other.name[:20]!a} contradict each other: "
            "remove the wrong one",
        )


def _rounding(numbers: Floats) -> Floats:
    """Half a unit of each number's last decimal that is not zero."""
    rounding = np.zeros(numbers.size)
    for decimals in range(_MOST_DECIMALS, -1, -1):
        rounding[np.round(numbers, decimals) == numbers] = 0.5 * 10.0**-decimals
    return rounding


def _in_order(mjd: Floats, values: dict[str, Floats]) -> Ints:
    """The rows by date, less those in a leap second and exact repeats."""
    order = np.argsort(mjd, kind="stable")
    table = np.nan_to_num(np.column_stack([mjd, *values.values()])[order], nan=np.inf, posinf=np.inf)
    is_new = np.append(True, (table[1:] != table[:-1]).any(axis=1))
    return np.asarray(order[is_new & ~np.isinf(mjd[order])])


def _label(sheet: Sheet) -> Label:
    keys = set(map(key_of, sheet.names))
    if {"dat", "datatype"} <= keys:
        return Label("CelesTrak (CSV)", "rapid", "CelesTrak", "EOP")
    first = next(field for role in (*_POLE, *UT1_ROLES) for field in sheet.all(role))
    has_status = status_field(sheet, first) is not None
    publisher = "polhode" if {"scale", "status", "ut1tais", "taiutcs"} <= keys else ""
    return Label("table", "rapid" if has_status else "unknown", publisher, "table")


def _iers_product(sheet: Sheet, fields: dict[str, Field], values: dict[str, Floats]) -> Product | None:
    """The IERS's CSV has a Type for each group of columns. It names neither its product nor its units."""
    types = sheet.all("type")
    if len(types) < 2 or "x_arcsec" not in fields or key_of(fields["x_arcsec"].name) != "xpole":
        return None
    words = {cell.lower() for field in types for cell in field.cells} - NO_VALUE
    has_bulletin_b = any(key_of(name).startswith("bulb") for name in sheet.names)
    if not words:
        return C04 if sheet.all("x_arcsec", is_error=True) and not has_bulletin_b else None
    if "rapid" in words:
        return BULLETIN_A
    pole = np.hypot(values["x_arcsec"], values["y_arcsec"])
    in_mas = (pole > LIMITS["x_arcsec"]).any() and not (pole <= LIMITS["x_arcsec"]).any()
    return BULLETIN_B if in_mas and not has_bulletin_b else FINALS


def _column(sheet: Sheet, field: Field, values: dict[str, Floats], product: Product | None) -> Column:
    role, errors = field.heading.role, sheet.one(field.heading.role, is_error=True)
    value, sigma = values[role], sheet.numbers(errors)
    unit = _stated_unit(sheet, field) or (
        product.unit(role) if product else _usual_unit(sheet, field, values)
    )
    sigma *= unit / (_stated_unit(sheet, errors) or unit)
    if product:
        return product.column(sheet.rows, role, value, sigma, iers_types(sheet, field), unit)
    return column(value, sigma, statuses(sheet, field, value), unit)


def _stated_unit(sheet: Sheet, field: Field | None) -> float | None:
    unit = field.heading.unit if field else None
    if field and unit is not None and np.isnan(unit):
        raise sheet.error(
            f"the unit of {field.name!a} is not understood, or is stated twice and differently. "
            "Angles may be in arcsec, mas, uas, deg or rad, and times in s, ms or us"
        )
    return unit


def _usual_unit(sheet: Sheet, field: Field, values: dict[str, Floats]) -> float:
    """For a heading that states none."""
    role = field.heading.role
    group = next((group for group in _SIZES_THAT_TELL if role in group), (role,))
    sizes = np.abs(np.concatenate([values[own] for own in group if own in values]))
    typical = np.percentile(sizes[sizes > 0], 75) if (sizes > 0).any() else 0
    whole, thousandths = ("arcsec", "mas") if role.endswith("_arcsec") else ("s", "ms")
    advice = f"Head the column {field.name[:20] + '_' + whole!a} or {field.name[:20] + '_' + thousandths!a}"
    if group not in _SIZES_THAT_TELL:
        if role in _POLE and typical > LIMITS[role]:
            raise sheet.error(f"the pole is impossibly large for arcseconds, and states no unit. {advice}")
        return 1
    least, most = _SIZES_THAT_TELL[group]
    if least <= typical <= most:
        raise sheet.error(f"the unit of {field.name!a} may be {whole} or {thousandths}. {advice}")
    return 1 if typical < least else 1000
