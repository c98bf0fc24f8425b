"""Where a distant source appears from a site."""

from __future__ import annotations

from typing import Any

import erfa
import numpy as np

from polhode_shared.errors import ArgumentError
from polhode_shared.units import DAY_S, Floats, tt_s_since_j2000

from ..._checks.arguments import common_shape, numbers
from ..._time.slow_series import SlowSeries
from ..epochs import Epochs
from ..rotating import Rotating
from .results import Pointing
from .site import Air, Site

_GM_SUN_M3_S2 = 1.32712440041e20
_LOWEST_SINE = 0.05  # below 2.9 degrees the two-term refraction diverges, so it is held, as ERFA does


def _orbit(days: Floats) -> Floats:
    heliocentric, barycentric, _ = erfa.ufunc.epv00(erfa.DJ00, days)
    return np.asarray(np.column_stack([heliocentric["p"], barycentric["v"] / DAY_S]) * erfa.DAU)


# The Earth from the Sun in metres, and its barycentric velocity in m/s.
_ORBIT = SlowSeries(_orbit, nodes=20)


def observe(
    earth: Rotating, t: Any, site: Site, ra_deg: Any, dec_deg: Any, air: Air | None, harmonics: bool
) -> Pointing:
    if not isinstance(site, Site):
        raise ArgumentError("site must be a polhode.Site(latitude_deg, longitude_deg, height_m)")
    if not isinstance(air, Air | None):
        raise ArgumentError(
            "air must be a polhode.Air(pressure_hpa, temperature_c, ...), or None for no refraction"
        )
    ra, dec = (
        np.radians(numbers("ra_deg", ra_deg, -360, 360)),
        np.radians(numbers("dec_deg", dec_deg, -90, 90)),
    )
    orbit = Epochs(t, earth._model).map(lambda tai_ns: _ORBIT(tt_s_since_j2000(tai_ns)), (6,))
    bending: Any = air and erfa.refco(
        air.pressure_hpa, air.temperature_c, air.relative_humidity, air.wavelength_um
    )
    site_m = site.itrs_m
    common_shape(
        t=orbit.shape[:-1],
        site=site_m.shape[:-1],
        ra_deg=ra.shape,
        dec_deg=dec.shape,
        air=np.shape(bending)[1:],
    )
    matrices = [earth.matrix(t, harmonics=harmonics, derivative=order) for order in range(3)]
    with np.errstate(invalid="ignore", divide="ignore"):
        seen, seen_rate = _apparent(
            erfa.s2c(ra, dec), orbit, *(erfa.rxp(matrix, site_m) for matrix in matrices)
        )
        fixed = erfa.trxp(matrices[0], seen), erfa.trxp(matrices[1], seen) + erfa.trxp(matrices[0], seen_rate)
        # Left-handed axes, so that longitudes in them are hour angle and azimuth.
        to_meridian = np.diag([1.0, -1.0, 1.0]) @ erfa.rz(np.radians(site.longitude_deg), np.eye(3))
        to_horizon = np.diag([-1.0, -1.0, 1.0]) @ erfa.ry(np.radians(90 - site.latitude_deg), np.eye(3))
        local = _spherical(*(erfa.rxp(to_horizon, erfa.rxp(to_meridian, part)) for part in fixed))
        if bending is not None:
            local = _refracted(local, *bending)
        state = erfa.s2pv(local[0], local[1], 1.0, local[2], local[3], 0.0)
        equatorial = _spherical(erfa.trxp(to_horizon, state["p"]), erfa.trxp(to_horizon, state["v"]))
    azimuth, elevation, *local_rates = (np.degrees(part) for part in np.broadcast_arrays(*local))
    hour_angle, declination, *rates = (np.degrees(part) for part in equatorial)
    return Pointing(azimuth % 360, elevation, hour_angle, declination, *local_rates, *rates)


def _apparent(
    direction: Floats, orbit: Floats, r_m: Floats, v_m_s: Floats, a_m_s2: Floats
) -> tuple[Floats, Floats]:
    """The direction after the Sun's deflection and aberration, and its rate, for a site's GCRS motion."""
    sun_m, from_sun = erfa.pn(orbit[..., :3] + r_m)
    beta = (orbit[..., 3:] + v_m_s) / erfa.CMPS
    deflected = erfa.ldsun(direction, from_sun, sun_m / erfa.DAU)
    seen = erfa.ab(deflected, beta, sun_m / erfa.DAU, np.sqrt(1 - erfa.pdp(beta, beta)))
    beta_rate = (a_m_s2 - erfa.sxp(_GM_SUN_M3_S2 / sun_m**2, from_sun)) / erfa.CMPS
    return seen, beta_rate - erfa.sxp(erfa.pdp(beta_rate, seen), seen)


def _spherical(direction: Floats, rate: Floats) -> list[Any]:
    """Longitude, latitude and their rates."""
    (x, y, z), (x_rate, y_rate, z_rate) = np.moveaxis(direction, -1, 0), np.moveaxis(rate, -1, 0)
    across = np.hypot(x, y)
    latitude_rate = z_rate * across - z * (x * x_rate + y * y_rate) / across
    return [np.arctan2(y, x), np.arctan2(z, across), (x * y_rate - y * x_rate) / across**2, latitude_rate]


def _refracted(local: list[Any], a: Any, b: Any) -> list[Any]:
    """A tan z + B tan^3 z of the observed zenith distance, by one Newton step from the true one."""
    azimuth, elevation, azimuth_rate, elevation_rate = local
    # A complex step carries the derivative through the formula exactly.
    step = 1e-20
    stepped = elevation + 1j * step
    sine = np.where(np.sin(elevation) > _LOWEST_SINE, np.sin(stepped), _LOWEST_SINE)
    tangent = np.cos(stepped) / sine
    lift = (a + b * tangent**2) * tangent / (1 + (a + 3 * b * tangent**2) / sine**2)
    return [azimuth, elevation + lift.real, azimuth_rate, elevation_rate * (1 + lift.imag / step)]
