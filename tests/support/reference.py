"""The IERS Conventions' rotation by ERFA alone, for given EOP."""

import erfa
import numpy as np

from polhode import Time


def random_times(count, first_mjd=37666, last_mjd=60676, seed=0):
    """In TT; from 1962 to 2024 by default."""
    return Time.from_mjd(np.random.default_rng(seed).uniform(first_mjd, last_mjd, count), scale="tt")


def ut1_date(tt, eop):
    return tt.jd1, tt.jd2 + (eop.ut1_tai_s - 32.184) / 86400


def gcrs_to_cirs(tt, eop):
    x, y, s = erfa.xys06a(tt.jd1, tt.jd2)
    return erfa.c2ixys(x + eop.dx_arcsec * erfa.DAS2R, y + eop.dy_arcsec * erfa.DAS2R, s)


def tirs_to_itrs(tt, eop):
    return erfa.pom00(eop.x_arcsec * erfa.DAS2R, eop.y_arcsec * erfa.DAS2R, erfa.sp00(tt.jd1, tt.jd2))


def itrs_to_gcrs(tt, eop):
    return erfa.tr(erfa.c2tcio(gcrs_to_cirs(tt, eop), erfa.era00(*ut1_date(tt, eop)), tirs_to_itrs(tt, eop)))


def angle_nrad(one, other):
    """The angle between two nearly equal rotations."""
    return np.linalg.norm(one - other, axis=(-2, -1)) / np.sqrt(2) * 1e9


def later(time, seconds):
    return Time.from_jd(time.jd1, time.jd2 + seconds / 86400, scale=time.scale)


def slope(function, time, step_s):
    """A fourth-order central difference."""
    near, far = (function(later(time, k * step_s)) - function(later(time, -k * step_s)) for k in (1, 2))
    return (8 * near - far) / (12 * step_s)
