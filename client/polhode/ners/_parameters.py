"""The parameter names of NERS, with the units in which its programs really print them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from polhode_shared.units import DAY_S, RAD_PER_ARCSEC, ROTATION_RAD_S, Floats, Ints

from ._client import Client

# NERS divides the excess length of day by the squared ratio of the solar to the sidereal day.
_LOD_SCALE = (2 * np.pi / DAY_S / ROTATION_RAD_S) ** 2 / ROTATION_RAD_S


class PrintedColumn(NamedTuple):
    """One component of a `Client` quantity, times a factor."""

    quantity: str
    component: int
    derivative: int = 0
    factor: float = 1.0


def vector(quantity: str, *derivatives: int, size: int = 3) -> list[PrintedColumn]:
    return [PrintedColumn(quantity, component, order) for order in derivatives for component in range(size)]


def pole(derivative: int) -> list[PrintedColumn]:
    """x and y, in arcseconds per day^derivative."""
    return [PrintedColumn("euler", axis, derivative, DAY_S**derivative / RAD_PER_ARCSEC) for axis in (1, 0)]


def ut1(quantity: str, derivative: int = 0, per_s: float = 1.0) -> PrintedColumn:
    return PrintedColumn(quantity, 2, derivative, -per_s / ROTATION_RAD_S)


def lod(quantity: str) -> PrintedColumn:
    return PrintedColumn(quantity, 2, 1, _LOD_SCALE * DAY_S)


def _parameters() -> dict[str, list[PrintedColumn]]:
    names = {
        "utcmtai": [PrintedColumn("utc_minus_tai", 0)],
        "ut1mtai": [ut1("euler")],
        "ut1rat": [ut1("euler", 1)],
        "ut1rr": [ut1("euler", 2)],
        "lod": [lod("euler")],
        "lodr": [PrintedColumn("euler", 2, 2, _LOD_SCALE)],
        "nut": vector("nutation", 0, size=2),
        "nutr": vector("nutation", 0, 1, size=2),
        "matall": vector("matrix", 0, 1, 2, size=9),
    }
    for order, r in enumerate(("", "r", "rr")):
        names[f"xpol{r}"], names[f"ypol{r}"] = ([column] for column in pole(order))
        names[f"mat{r}"] = vector("matrix", order, size=9)
        for stem, quantity in (("e", "euler"), ("ez", "tide_free_euler"), ("heo", "harmonics")):
            names[stem + r] = vector(quantity, *range(order + 1))
        for axis in range(3):
            names[f"e{axis + 1}{r}"] = [PrintedColumn("euler", axis, order)]
            names[f"h{axis + 1}{r}"] = [PrintedColumn("harmonics", axis, order)]
    for order, r in enumerate(("", "r")):
        names[f"dpsi{r}"], names[f"deps{r}"] = ([column] for column in vector("nutation", order, size=2))
    nutation_arcsec = [PrintedColumn("nutation", axis, 0, 1 / RAD_PER_ARCSEC) for axis in (0, 1)]
    for z, quantity in (("", "euler"), ("z", "tide_free_euler")):
        values = names[f"eop3{z}"] = [*pole(0), ut1(quantity)]
        names[f"eop3{z}r"] = [*values, *pole(1), ut1(quantity, 1, DAY_S)]
        names[f"eop{z}s"] = [*values, *pole(1), ut1(quantity, 1), *nutation_arcsec]
    return dict(sorted(names.items()))


PARAMETERS = _parameters()
# When no date is given, NERS takes another road, on which these have the rate of UT1 per day.
PARAMETERS_NOW = PARAMETERS | {
    f"eop{z}s": PARAMETERS[f"eop3{z}r"] + PARAMETERS[f"eop{z}s"][-2:] for z in ("", "z")
}


def evaluate(client: Client, columns: Sequence[PrintedColumn], tai_ns: Ints) -> Floats:
    """The columns at n epochs, (n, columns)."""
    needed = {(column.quantity, column.derivative) for column in columns}
    if needed != {("utc_minus_tai", 0)}:  # leap seconds reach beyond E(t)
        client.admit(tai_ns)
    values = {(quantity, order): getattr(client, quantity)(tai_ns, order) for quantity, order in needed}
    return np.column_stack([values[c.quantity, c.derivative][:, c.component] * c.factor for c in columns])


def fortran_text(values: Sequence[float], decimals: int) -> str:
    """Each number after a blank, in Fortran's 1PD format."""
    return "".join(f" {value + 0.0: .{decimals}E}" for value in values).replace("E", "D")


def list_directed_text(values: Sequence[float]) -> str:
    """As gfortran's `PRINT *` writes them: 17 digits in 26 columns, with an exponent only below 0.1."""
    fields = []
    for value in values:
        digits, _, exponent = f"{value + 0.0:.16E}".partition("E")
        if -1 <= int(exponent) < 16:
            fields.append(f"{value + 0.0:21.{16 - int(exponent)}f}".ljust(26))
        else:
            fields.append(f"{digits}E{int(exponent):+04}".rjust(26))
    return "".join(fields).rstrip()
