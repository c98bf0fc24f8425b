"""Refraction by tracing rays, to check the closed form and to fit it: `python -m support.ray_trace`.

The atmosphere is that of Hohenkerk and Sinclair (1985), NAO Technical Note 63: it cools steadily up to the
tropopause, and is isothermal above.
"""

import erfa
import numpy as np
from scipy.optimize import least_squares

from polhode import Air
from polhode._reference import refraction

EARTH_M, TROPOPAUSE_M, TOP_M = 6_378_120, 11_000, 80_000
COOLING_AT_CONSTANT_DENSITY_K_M = 9.784 * 28.9644 / 8314.32  # g M / R
VAPOUR_EXPONENT = 18.36  # of temperature
NODES, WEIGHTS = np.polynomial.legendre.leggauss(48)


def refractivity(pressure_hpa, temperature_c, relative_humidity, wavelength_um):
    """n - 1 at the site, from ERFA's A - B = (n - 1) - (n - 1)^2 / 2."""
    a, b = erfa.refco(pressure_hpa, temperature_c, relative_humidity, wavelength_um)
    return 1 - np.sqrt(1 - 2 * (a - b))


def traced_rad(seen_rad, weather, height_m=0.0, lapse_k_m=0.0065):
    """The bending of rays that arrive at elevations of 0 or more. `weather` holds the fields of an `Air`."""
    pressure_hpa, temperature_c, _, wavelength_um = weather
    whole, dry = refractivity(*weather), refractivity(pressure_hpa, temperature_c, 0, wavelength_um)
    ground_k, depth_m = temperature_c + 273.15, TROPOPAUSE_M - height_m

    def index(up_m):
        kelvin = ground_k - lapse_k_m * np.where(up_m.real < depth_m, up_m, depth_m)
        above_m = np.where(up_m.real < depth_m, 0, up_m - depth_m)
        cooled = kelvin / ground_k
        of_air = dry * cooled ** (COOLING_AT_CONSTANT_DENSITY_K_M / lapse_k_m - 1)
        of_water = (whole - dry) * cooled ** (VAPOUR_EXPONENT - 2)
        return 1 + (of_air + of_water) * np.exp(-COOLING_AT_CONSTANT_DENSITY_K_M * above_m / kelvin)

    invariant_m = (1 + whole) * (EARTH_M + height_m) * np.cos(seen_rad)[..., None]  # n r sin z
    bending_rad = 0
    for low_m, high_m in ((0, depth_m), (depth_m, TOP_M)):
        root = (NODES + 1) / 2  # height goes as its square, which takes out the pole of a level ray
        up_m, step_m = low_m + (high_m - low_m) * root**2, (high_m - low_m) * root * WEIGHTS
        n, slope = index(up_m), index(up_m + 1e-20j).imag / 1e-20
        tangent = invariant_m / np.sqrt((n * (EARTH_M + height_m + up_m)) ** 2 - invariant_m**2)
        bending_rad -= (tangent * slope / n * step_m).sum(axis=-1)
    return bending_rad


def climates(seed, count):
    """Weather and heights from the poles to the tropics, and from the sea to 5000 m, in light and radio."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        height_m = 5000 * rng.random() ** 2
        pressure_hpa = rng.uniform(970, 1040) * np.exp(-height_m / 8000)
        temperature_c = rng.uniform(-40, 35 - 0.005 * height_m)
        yield (pressure_hpa, temperature_c, rng.random(), rng.choice([0.4, 0.55, 2.2, 1e4, 2e5])), height_m


def fit():
    seen_rad = np.radians([0, 0.25, 0.5, 1, 1.5, 2, 3, 4, 5, 7, 10, 13])[:, None]
    weathers, heights_m = zip(*climates(seed=0, count=600), strict=True)
    traced = np.hstack([traced_rad(seen_rad, *one) for one in zip(weathers, heights_m, strict=True)])
    true_rad, air = seen_rad - traced, Air(*np.transpose(weathers))

    def misfit(shape):
        terms = refraction.coefficients(*vars(air).values(), shape=shape.reshape(3, -1))
        lift = refraction.near_horizon(np.sin(true_rad), *np.moveaxis(terms, -1, 0)) * np.cos(true_rad)
        return ((lift - traced) / traced**1.5).ravel()  # in proportion, and more strictly higher up

    return least_squares(misfit, np.ravel(refraction.SHAPE)).x.reshape(3, -1)


if __name__ == "__main__":
    print(fit().round(4).tolist())
