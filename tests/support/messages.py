"""Small messages with known contents."""

from dataclasses import replace

import numpy as np

from polhode import Earth
from polhode_shared.message import Message, Provenance, Table
from polhode_shared.message.leap import BUILT_IN_LEAPS
from polhode_shared.models.iers_harmonics import iers_2010
from polhode_shared.units import RAD_PER_ARCSEC, ROTATION_RAD_S, mjd_to_ns


def table(tai_ns, values_rad):
    values = np.array(np.broadcast_to(values_rad, (len(tai_ns), np.shape(values_rad)[-1])), dtype=float)
    return Table(np.asarray(tai_ns), values, np.full_like(values, 1e-10), np.zeros(len(tai_ns), np.uint8))


def message(rotation, offsets=None, harmonics=None, leaps=BUILT_IN_LEAPS):
    return Message(rotation, offsets, harmonics or iers_2010(), leaps, Provenance((), 0.0))


def steady_earth(mjd, x_arcsec, y_arcsec, ut1_tai_s, dx_arcsec=0.0, dy_arcsec=0.0, days=5):
    """An Earth whose EOP are the same for some days on either side of a date."""
    tai_ns = mjd_to_ns([mjd - days, mjd + days])
    euler = [y_arcsec * RAD_PER_ARCSEC, x_arcsec * RAD_PER_ARCSEC, -ROTATION_RAD_S * ut1_tai_s]
    offsets = [dx_arcsec * RAD_PER_ARCSEC, dy_arcsec * RAD_PER_ARCSEC]
    return Earth(message(table(tai_ns, euler), table(tai_ns, offsets)))


def variant(earth, **changes):
    """A new Earth, with no tables built, from the same message but for the changes."""
    return Earth(replace(earth._message, **changes, id="" if changes else earth.id))
