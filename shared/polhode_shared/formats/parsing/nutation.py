"""Celestial pole offsets from IAU 1976/1980 (dpsi, deps) and from IAU 2006/2000A (dX, dY).

The IERS estimates dX, dY and derives dpsi, deps from them by equation 5.25 of the Conventions (2010)
and the difference of the two models. This module follows that derivation both ways.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ...errors import FormatError
from ...message.series import Column
from ...units import JD_MINUS_MJD, MJD_J2000, RAD_PER_ARCSEC, Floats
from .text import Rows

_SIN_OBLIQUITY = 0.397777
# psi_A cos(epsilon_0) - chi_A, to first order in time.
_EQUINOX_DRIFT_RAD_PER_CENTURY = 4612.15 * RAD_PER_ARCSEC
# No month's dX, dY in C04 or finals2000A pass 2.5 mas, but for early VLBI's, from 1980 to 1985.
_LARGEST_ARCSEC, _LARGEST_EARLY_ARCSEC, _EARLY_MJD = 0.0025, 0.01, (44_239, 46_431)
OFFSET_MARGIN = 2  # on those, for a single technique's noise
_ROWS_TO_TRY = 50


def offset_excess(mjd: Floats, dx_arcsec: Floats, dy_arcsec: Floats) -> float:
    """The median size of offsets, as a share of the most that dX, dY have been in those years."""
    is_early = (mjd >= _EARLY_MJD[0]) & (mjd < _EARLY_MJD[1])
    share = np.hypot(dx_arcsec, dy_arcsec) / np.where(is_early, _LARGEST_EARLY_ARCSEC, _LARGEST_ARCSEC)
    return float(np.median(share[share > 0])) if (share > 0).any() else 0.0


def are_from_1980(mjd: Floats, first_arcsec: Floats, second_arcsec: Floats) -> bool | None:
    """Whether two columns hold dpsi, deps and not dX, dY. None unless just one of the readings is possible.

    The two models drift apart by 3 mas a year, but were close from 1979 to 1990.
    """
    given = np.flatnonzero(np.abs(first_arcsec) + np.abs(second_arcsec) > 0)
    if not given.size:
        return False
    tried = given[:: -(-given.size // _ROWS_TO_TRY)]
    mjd, offsets = mjd[tried], (first_arcsec[tried], second_arcsec[tried])
    as_2000, as_1980 = offset_excess(mjd, *offsets), offset_excess(mjd, *from_1980(mjd, *offsets))
    if min(as_2000, as_1980) > 1:  # neither is: the checks of every series refuse the nearer
        return as_1980 < as_2000
    return None if max(as_2000, as_1980) <= 1 else as_1980 <= 1


def from_1980(mjd: Floats, dpsi_arcsec: Floats, deps_arcsec: Floats) -> tuple[Floats, Floats]:
    """dX, dY in arcseconds."""
    psi_model, eps_model, sine, drift = _models(mjd.astype(np.float64).tobytes())
    along, across = (dpsi_arcsec - psi_model) * sine, deps_arcsec - eps_model
    return along + drift * across, across - drift * along


def to_1980(mjd: Floats, dx_arcsec: Floats, dy_arcsec: Floats) -> tuple[Floats, Floats]:
    """dpsi, deps in arcseconds."""
    psi_model, eps_model, sine, drift = _models(mjd.astype(np.float64).tobytes())
    along, across = dx_arcsec - drift * dy_arcsec, dy_arcsec + drift * dx_arcsec
    return along / (1 + drift**2) / sine + psi_model, across / (1 + drift**2) + eps_model


def with_offsets_from_1980(rows: Rows, mjd: Floats, columns: dict[str, Column]) -> dict[str, Column]:
    """The columns, with dX, dY filled where only dpsi, deps are given."""
    dpsi, deps, dx, dy = (columns[f"{name}_arcsec"] for name in ("dpsi", "deps", "dx", "dy"))
    wanted = np.isnan(dx.value) & (np.hypot(dpsi.value, deps.value) > 0)  # two zeros are padding
    converted = from_1980(mjd[wanted], dpsi.value[wanted], deps.value[wanted])
    if offset_excess(mjd[wanted], *converted) > OFFSET_MARGIN:
        raise FormatError(
            f"{rows.name}: dpsi, deps cannot be offsets from IAU 1980. They may be dX, dY, or offsets from "
            "IAU 2000, which are not read. Head them dx, dy if they are such, or else remove them"
        )

    def filled(own: Column, offset_arcsec: Floats, origin: Column, sigma_scale: float) -> Column:
        value = own.value.copy()
        value[wanted] = offset_arcsec
        sigma = np.where(wanted, origin.sigma * sigma_scale, own.sigma)
        return Column(value, sigma, np.where(wanted, origin.status, own.status))

    return columns | {
        "dx_arcsec": filled(dx, converted[0], dpsi, _SIN_OBLIQUITY),
        "dy_arcsec": filled(dy, converted[1], deps, 1.0),
    }


@lru_cache(maxsize=1)  # 60 years take a second, and a server writes the same days again and again
def _models(mjd_bytes: bytes) -> tuple[Floats, Floats, Floats, Floats]:
    """IAU 2000A minus IAU 1980 in psi and epsilon (arcseconds), sin(obliquity), and the equinox drift.

    UTC serves for TT: a minute changes the difference of the models by under 1 microarcsecond.
    """
    import erfa  # noqa: PLC0415 - most files need no conversion, and it slows the start

    mjd = np.frombuffer(mjd_bytes)
    date = (JD_MINUS_MJD, mjd)
    bias = np.array(erfa.bi00()[:2])[:, None]
    difference = np.array(erfa.nut00a(*date)) + erfa.pr00(*date) + bias - erfa.nut80(*date)
    drift = _EQUINOX_DRIFT_RAD_PER_CENTURY * (mjd - MJD_J2000) / 36_525
    return difference[0] / RAD_PER_ARCSEC, difference[1] / RAD_PER_ARCSEC, np.sin(erfa.obl80(*date)), drift
