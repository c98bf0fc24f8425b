"""Celestial pole offsets from other models, as dX, dY from IAU 2006/2000A."""

from __future__ import annotations

import erfa
import numpy as np

from ..series import Column
from ..units import JD_MINUS_MJD, RAD_PER_ARCSEC, Floats

SIN_OBLIQUITY = 0.397777
# Both models are taken at one epoch, so TT - UTC enters only through their difference: under 1 uas.
_TT_MINUS_UTC_DAYS = 65 / 86_400


def with_offsets_from_1980(mjd_utc: Floats, columns: dict[str, Column]) -> dict[str, Column]:
    """Fill dX, dY where only dpsi, deps are given, by forming the observed pole itself.

    IERS offsets from IAU 1976/1980 absorb the frame bias, so that pole is already in the GCRS.
    """
    dpsi, deps, dx, dy = (columns[f"{name}_arcsec"] for name in ("dpsi", "deps", "dx", "dy"))
    wanted = np.isnan(dx.value) & ~np.isnan(dpsi.value)
    tt = (JD_MINUS_MJD, mjd_utc[wanted] + _TT_MINUS_UTC_DAYS)
    psi, epsilon = erfa.nut80(*tt)
    psi += dpsi.value[wanted] * RAD_PER_ARCSEC
    epsilon += deps.value[wanted] * RAD_PER_ARCSEC
    pole = (erfa.numat(erfa.obl80(*tt), psi, epsilon) @ erfa.pmat76(*tt))[:, 2]
    model_x, model_y, _ = erfa.xys06a(*tt)

    def filled(own: Column, offset_rad: Floats, origin: Column, sigma_scale: float) -> Column:
        value = own.value.copy()
        value[wanted] = offset_rad / RAD_PER_ARCSEC
        sigma = np.where(wanted, origin.sigma * sigma_scale, own.sigma)
        return Column(value, sigma, np.where(wanted, origin.status, own.status))

    return columns | {
        "dx_arcsec": filled(dx, pole[:, 0] - model_x, dpsi, SIN_OBLIQUITY),
        "dy_arcsec": filled(dy, pole[:, 1] - model_y, deps, 1.0),
    }
