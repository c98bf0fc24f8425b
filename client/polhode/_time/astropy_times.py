"""To and from astropy's `Time`, whose UTC Julian Date stretches over the leap second of its day.

The stretch is applied here with ERFA's table, as astropy does: its own conversion may start a download.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from polhode_shared.errors import TimeError
from polhode_shared.units import DAY_NS, DAY_S, NOT_A_TIME, SECOND_NS, Bools, Floats, Ints

from .counts import JD_1970, Counts, from_days
from .optional import required

# astropy has no clocks of navigation satellites.
STAND_INS = {"gps": "tai", "galileo": "tai", "bdt": "tai", "glonass": "utc"}


def read(value: Any, given: str | None) -> Counts:
    if value.scale == "local":
        raise TimeError("an astropy Time on the 'local' scale names no instant: give it a real scale")
    if value.scale in ("tcg", "tcb") and value.scale != given:  # as they have always been read
        value = value.tt
    jd1, jd2 = value.jd1, value.jd2
    if value.masked:
        jd1, jd2 = (np.where(value.mask, np.nan, getattr(part, "unmasked", part)) for part in (jd1, jd2))
    count_ns = from_days(jd1, jd2, "JD")
    if value.scale != "utc" or (isinstance(count_ns, int) and not _leap_s(np.asarray(count_ns // DAY_NS))):
        return Counts(np.asarray(count_ns), None, value.scale)
    day, within_ns = np.divmod(np.where(count_ns != NOT_A_TIME, count_ns, 0), DAY_NS)
    extra_ns = np.rint(within_ns * _leap_s(day) / DAY_S).astype(np.int64)
    in_leap = np.asarray(within_ns + extra_ns >= DAY_NS)
    return Counts(np.asarray(count_ns + extra_ns), in_leap if in_leap.any() else None, "utc")


def write(count_ns: Ints, in_leap: Bools | None, scale: str) -> Any:
    """NaT becomes a masked entry."""
    astropy_time, missing = required("astropy.time"), count_ns == NOT_A_TIME
    known_ns = np.where(missing, DAY_NS * 11_000, count_ns)  # any day after 1972 will do under the mask
    day = (known_ns if in_leap is None else known_ns - in_leap * SECOND_NS) // DAY_NS
    within_ns = known_ns - day * DAY_NS
    length_ns = DAY_NS + (_leap_s(day) * SECOND_NS if scale == "utc" else 0)
    if (within_ns >= length_ns).any():
        raise TimeError("astropy's UTC has no such second: use t.to('tai', earth).to_astropy()")
    jd1 = np.ma.masked_array(day + JD_1970, missing) if missing.any() else day + JD_1970
    result = astropy_time.Time(jd1, within_ns / length_ns, format="jd", scale=scale, precision=9)
    result.format = "isot"
    return result


def _leap_s(day: Ints) -> Floats:
    """How much longer than 86400 s each UTC day is, which is ERFA's `dleap`."""
    import erfa  # noqa: PLC0415 - 20 ms at start-up

    if day.size > 1 and (last := day.max()) - (first := day.min()) < day.size // 2:  # once for each day
        return np.asarray(_leap_s(np.arange(first, last + 1))[day - first])
    dates = erfa.ufunc.jd2cal(JD_1970, np.add.outer((0.0, 0.5, 1.0), day))
    at_start, at_noon, at_end = erfa.ufunc.dat(*dates[:4])[0]
    return np.asarray(at_end - (2 * at_noon - at_start))
