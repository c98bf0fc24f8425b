"""A known Earth, and made-up sources that see it, for the tests of the combination and the forecast."""

import functools
import hashlib
from dataclasses import replace

import numpy as np
from scipy.interpolate import CubicSpline

from polhode_shared.formats import Document
from polhode_shared.message import Input
from polhode_shared.message.leap import BUILT_IN_LEAPS
from polhode_shared.message.series import Column, Series, Status
from polhode_shared.message.spline import Spline
from polhode_shared.models.excitation import ROTATION_SCALE
from polhode_shared.units import mjd_to_ns
from support.eop_files import C04, content

TODAY = 57_770  # 2017-01-17: the weeks before it hold a leap second
FINAL_END = TODAY - 30


def document(held):
    name = getattr(held, "name", type(held).__name__)
    return Document(held, Input(name, "test", hashlib.sha256(name.encode()).hexdigest()))


def c04(last_mjd=FINAL_END, days=400):
    series = content(C04)
    rows = (series.mjd_utc <= last_mjd) & (series.mjd_utc > last_mjd - days)
    return document(replace(series.take(rows), name="c04"))


@functools.cache
def truth():
    """y, x (mas) and UT1 - TAI (ms) of C04, as a function of the MJD in UTC."""
    series = content(C04).take(content(C04).mjd_utc > 45_000)
    ut1_tai_s = series.ut1_utc_s.value - BUILT_IN_LEAPS.tai_minus_utc_s(series.mjd_utc)
    values = np.column_stack([series.y_arcsec.value, series.x_arcsec.value, ut1_tai_s])
    return CubicSpline(series.mjd_utc, values * 1e3)


def source(name, kind, mjd, *, pole=None, ut1=None, lod=None, last_observed=np.inf, seed=0):
    """Each of `pole`, `ut1` and `lod` is (noise, error added) in mas or ms, or None for no values."""
    mjd, noise = np.asarray(mjd, dtype=float), np.random.default_rng([seed, *name.encode()])
    status = np.where(mjd <= last_observed, Status.RAPID, Status.PREDICTED).astype(np.uint8)

    def column(true, errors):
        if errors is None:
            return Column.missing(mjd.size)
        value = true + errors[0] * noise.standard_normal(mjd.size) + errors[1]
        return Column(value / 1e3, np.full(mjd.size, errors[0] / 1e3), status)

    y, x, ut1_tai = truth()(mjd).T
    ut1_utc = ut1_tai + 1e3 * BUILT_IN_LEAPS.tai_minus_utc_s(mjd)
    day = (truth()(mjd - 0.5) - truth()(mjd + 0.5))[:, 2]
    columns = (column(x, pole), column(y, pole), column(ut1_utc, ut1), column(day, lod))
    return document(Series(name, "made up", kind, mjd, *columns, *[Column.missing(mjd.size)] * 2))


def tai_ns(mjd):
    return BUILT_IN_LEAPS.utc_to_tai_ns(mjd_to_ns(mjd))


def values(table, mjd):
    """y, x (mas) and UT1 - TAI (ms) of a table."""
    return Spline(table.tai_ns, table.values_rad)(tai_ns(mjd)) / ROTATION_SCALE


def errors(table, mjd):
    return values(table, mjd) - truth()(mjd)


def sigmas(table, mjd):
    return table.sigma_rad[table.tai_ns.searchsorted(tai_ns(mjd))] / np.abs(ROTATION_SCALE)


def rms(errors):
    return np.sqrt(np.mean(np.square(errors), axis=0))
