"""Celestial pole offsets from IAU 1976/1980 (dpsi, deps) and from IAU 2006/2000A (dX, dY).

The IERS estimates dX, dY and derives dpsi, deps from them by equation 5.25 of the Conventions (2010)
and the difference of the two models. This module follows that derivation both ways.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ...message.series import Column
from ...units import JD_MINUS_MJD, MJD_J2000, RAD_PER_ARCSEC, Floats
from .text import Rows

_SIN_OBLIQUITY = 0.397777
# psi_A cos(epsilon_0) - chi_A, to first order in time.
_EQUINOX_DRIFT_RAD_PER_CENTURY = 4612.15 * RAD_PER_ARCSEC
_MJD_1995 = 49_718


def looks_like_dpsi(mjd: Floats, offset_arcsec: Floats) -> bool | None:
    """Whether a column holds dpsi and not dX, or None if its size does not tell.

    dX stays near 0.3 mas. dpsi drifts by -3 mas a year, and has been beyond -15 mas since 1995.
    """
    given = offset_arcsec[~np.isnan(offset_arcsec)]
    recent = offset_arcsec[~np.isnan(offset_arcsec) & (mjd >= _MJD_1995)]
    if recent.size:
        return bool(2 * np.count_nonzero(recent < -0.01) > recent.size)
    if 2 * np.count_nonzero(np.abs(given) > 0.004) > given.size:
        return True
    if given.size >= 365:  # in any year dpsi swings by over 10 mas
        return bool(np.subtract(*np.percentile(given, [90, 10])) > 0.006)
    return None if given.size else False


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
    wanted = np.isnan(dx.value) & ~np.isnan(dpsi.value)
    converted = from_1980(mjd[wanted], dpsi.value[wanted], deps.value[wanted])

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
    import erfa

    mjd = np.frombuffer(mjd_bytes)
    date = (JD_MINUS_MJD, mjd)
    bias = np.array(erfa.bi00()[:2])[:, None]
    difference = np.array(erfa.nut00a(*date)) + erfa.pr00(*date) + bias - erfa.nut80(*date)
    drift = _EQUINOX_DRIFT_RAD_PER_CENTURY * (mjd - MJD_J2000) / 36_525
    return difference[0] / RAD_PER_ARCSEC, difference[1] / RAD_PER_ARCSEC, np.sin(erfa.obl80(*date)), drift
