"""ET as SPICE computes it from a leap seconds kernel.

Its one periodic term leaves it up to 40 microseconds from TDB, in which the Earth turns by 3 nrad. A kernel
that is to be right at `str2et(utc)` must therefore be laid out in this ET, as NAIF's own are.
"""

from __future__ import annotations

import numpy as np

from ...units import J2000_TAI_NS, SECOND_NS, Floats, Ints, tt_s_since_j2000

# ET - TT = K sin(M + EB sin M), with the constants of NAIF's naif0012.tls (after Moyer 1981).
K_S = 1.657e-3
EB = 1.671e-2
MEAN_ANOMALY_RAD, MEAN_MOTION_RAD_S = 6.239996, 1.99096871e-7


def tai_to_et_s(tai_ns: Ints) -> Floats:
    tt_s = tt_s_since_j2000(tai_ns)
    return tt_s + _et_minus_tt_s(tt_s)


def et_to_tai_ns(whole_s: Floats, rest_s: Floats) -> Ints:
    """TAI at the sum of two parts of ET, which broadcast. One float would round it by 0.1 microseconds."""
    seconds = np.floor(whole_s)
    rest_s = (whole_s - seconds) + rest_s - _et_minus_tt_s(whole_s + rest_s)
    rest_ns = np.rint(rest_s * SECOND_NS).astype(np.int64)
    # The epoch is added in seconds first: the nanoseconds from J2000.0 to 1710 all but overflow.
    epoch_s, epoch_ns = divmod(J2000_TAI_NS, SECOND_NS)
    return np.asarray((seconds.astype(np.int64) + epoch_s) * SECOND_NS + epoch_ns + rest_ns)


def _et_minus_tt_s(seconds: Floats) -> Floats:
    anomaly_rad = MEAN_ANOMALY_RAD + MEAN_MOTION_RAD_S * seconds
    return np.asarray(K_S * np.sin(anomaly_rad + EB * np.sin(anomaly_rad)))
