"""SIMULATED sub-daily series: the IERS's daily values, tides of a known model, noise, gaps and outliers."""

import functools
from dataclasses import replace

import numpy as np
from scipy.interpolate import CubicSpline

from polhode_shared.estimate.harmonics.terms import summed
from polhode_shared.files import installed
from polhode_shared.formats import read_file
from polhode_shared.message.leap import BUILT_IN_LEAPS
from polhode_shared.message.series import Column, Series, Status
from polhode_shared.models.named_harmonics import desai_2016
from polhode_shared.units import RAD_PER_ARCSEC, ROTATION_RAD_S, tt_s_since_j2000

NOISE = np.array([0.1e-3, 0.1e-3, 10e-6])  # of y, x (arcseconds) and UT1 (seconds)
PER_RAD = 1 / np.array([RAD_PER_ARCSEC, RAD_PER_ARCSEC, -ROTATION_RAD_S])


@functools.cache
def c04():
    return read_file(installed.paths()[0]).content


def tt_s(mjd_utc):
    return tt_s_since_j2000(BUILT_IN_LEAPS.utc_mjd_to_tai_ns(mjd_utc))


def simulated(truth, days, *, first_mjd=57400, step_hours=1, removed=None, noise=1.0, faults=True, seed=0):
    """With `faults`, a tenth of the rows is missing, in gaps of up to five days, and 1% are outliers."""
    random = np.random.default_rng(seed)
    mjd = first_mjd + np.arange(days * 24 // step_hours) * step_hours / 24
    daily = c04().take(np.abs(c04().mjd_utc - first_mjd - days / 2) < days / 2 + 20)
    ut1_tai = daily.ut1_utc_s.value - BUILT_IN_LEAPS.tai_minus_utc_s(daily.mjd_utc)
    slow = CubicSpline(daily.mjd_utc, np.column_stack([daily.y_arcsec.value, daily.x_arcsec.value, ut1_tai]))
    values = slow(mjd) + noise * NOISE * random.standard_normal((mjd.size, 3))
    values[:, 2] += BUILT_IN_LEAPS.tai_minus_utc_s(mjd)
    values += truth.evaluate(tt_s(mjd)) * PER_RAD
    if removed is not None:
        values -= removed.evaluate(tt_s(mjd)) * PER_RAD
    kept = np.ones(mjd.size, dtype=bool)
    if faults:
        wild = random.random(values.shape) < 0.01
        values += wild * NOISE * random.choice([-1, 1], values.shape) * random.uniform(10, 100, values.shape)
        kept = random.random(mjd.size) > 0.03
        for start in random.uniform(mjd[0], mjd[-1], days // 36):
            kept &= (mjd < start) | (mjd > start + random.uniform(0.2, 5))
    status = np.full(mjd.size, Status.RAPID, dtype=np.uint8)
    y, x, ut1 = (Column(values[:, i], np.full(mjd.size, noise * NOISE[i]), status) for i in range(3))
    none = Column.missing(mjd.size)
    return Series("hourly.csv", "table", "unknown", mjd, x, y, ut1, none, none, none).take(kept)


def as_csv(series):
    columns = (series.mjd_utc, series.x_arcsec.value, series.y_arcsec.value, series.ut1_utc_s.value)
    rows = (f"{mjd:.6f},{x:.7f},{y:.7f},{ut1:.8f}\n" for mjd, x, y, ut1 in zip(*columns, strict=True))
    return "mjd,x_arcsec,y_arcsec,ut1_utc_s\n" + "".join(rows)


def error_nrad(model, truth, first_mjd, days=365):
    """The root mean square angle between two models of H(t)."""
    epochs = tt_s(first_mjd + np.arange(0, days, 0.1731))
    return 1e9 * np.sqrt(np.mean(np.sum((model.evaluate(epochs) - truth.evaluate(epochs)) ** 2, axis=1)))


def truth_beside(prior, kind="random", nrad=0.5, first_mjd=58130):
    """Tides that differ from the prior by that much in the year from `first_mjd`.

    The difference is that of Desai and Sibois's model, or random: by a share of each term, or alike in all.
    """
    if kind == "desai2016":
        difference = summed("", [desai_2016(), replace(prior, amplitude_rad=-prior.amplitude_rad)])
    else:
        size = np.linalg.norm(prior.amplitude_rad.reshape(-1, 2, 2), axis=2).repeat(2, axis=1)
        size = size if kind == "proportional" else 1e-11 * (size > 0)
        difference = replace(prior, amplitude_rad=size * np.random.default_rng(1).standard_normal(size.shape))
    scale = nrad / error_nrad(summed("", [prior, difference]), prior, first_mjd)
    return summed("truth", [prior, replace(difference, amplitude_rad=scale * difference.amplitude_rad)])
