"""An `Earth` and its results as the objects of astropy, Skyfield and pandas, each imported on first use."""

from __future__ import annotations

from typing import Any

import numpy as np

from polhode_shared.errors import OutOfRangeError
from polhode_shared.message import Message
from polhode_shared.message.leap import BUILT_IN_LEAPS
from polhode_shared.message.series import Status
from polhode_shared.units import DAY_S, JD_MINUS_MJD, SECOND_NS, TT_MINUS_TAI_NS, Floats
from polhode_shared.writers.daily import daily

from .._time import Time
from .._time.optional import required

_ASTROPY_FLAGS = np.array(["B", "I", "P", "P"])  # by `Status`
_FIRST_LEAP_MJD = 41_499  # 1972-07-01


def astropy_table(message: Message, message_id: str) -> Any:
    """An `IERS_A` with a row for each midnight, which astropy interpolates linearly."""
    iers, units = required("astropy.utils.iers"), required("astropy.units")
    days = daily(message)
    columns = {
        "MJD": days.mjd_utc * units.day,
        "UT1_UTC": days.ut1_utc_s.value * units.s,
        "PM_x": days.x_arcsec.value * units.arcsec,
        "PM_y": days.y_arcsec.value * units.arcsec,
        "dX_2000A": days.dx_arcsec.value * 1000 * units.mas,
        "dY_2000A": days.dy_arcsec.value * 1000 * units.mas,
        "UT1Flag": _ASTROPY_FLAGS[days.status],
        "PolPMFlag": _ASTROPY_FLAGS[days.status],
        "NutFlag": _ASTROPY_FLAGS[days.dx_arcsec.status],
    }
    return iers.IERS_A(columns, meta={"polhode_id": message_id})


def skyfield_timescale(message: Message) -> Any:
    """Daily TT - UT1 and pole, and the leap seconds since 1972."""
    timelib = required("skyfield.timelib")
    days, leaps = daily(message), BUILT_IN_LEAPS.merged(message.leaps)
    whole = leaps.start_mjd >= _FIRST_LEAP_MJD
    if (np.diff(leaps.offset_s[whole]) != 1).any():
        raise OutOfRangeError(
            "the data hold a negative leap second, and Skyfield takes each for positive. Use earth.matrix"
        )
    tt_utc_s = days.tai_utc_s + TT_MINUS_TAI_NS / SECOND_NS
    jd_tt = days.mjd_utc + tt_utc_s / DAY_S + JD_MINUS_MJD
    timescale = timelib.Timescale(
        (jd_tt, tt_utc_s - days.ut1_utc_s.value), leaps.start_mjd[whole] + JD_MINUS_MJD, leaps.offset_s[whole]
    )
    timescale.polar_motion_table = jd_tt, days.x_arcsec.value, days.y_arcsec.value
    return timescale


def eop_to_pandas(time: Time, numbers: dict[str, Floats], status: Any) -> Any:
    """Indexed by time. pandas has no 23:59:60: that second reads as the next, with the old `tai_utc_s`."""
    pandas = required("pandas")
    from .eop_frame import EopFrame  # noqa: PLC0415 - it needs pandas

    count_ns, _, scale = time._counts
    zone, name = ("UTC", "time") if scale == "utc" else (None, f"time_{scale}")
    index = pandas.DatetimeIndex(count_ns.ravel().view("datetime64[ns]"), tz=zone, name=name, copy=True)
    frame = EopFrame(numbers, index=index)
    names = [each.name.lower() for each in Status]
    codes = pandas.Index(names).get_indexer(np.ravel(status))  # -1, which is missing, for NaT
    frame["status"] = pandas.Categorical.from_codes(codes, names, ordered=True)
    return frame


def eop_to_astropy(time: Time, numbers: dict[str, Floats], status: Any) -> Any:
    """The columns carry their units, so their names do not."""
    tables, units = required("astropy.table"), required("astropy.units")
    columns = {"time": time.to_astropy().ravel()}
    for name, values in numbers.items():
        quantity, _, unit = name.rpartition("_")
        columns[quantity] = values * units.Unit(unit)
    return tables.QTable(columns | {"status": np.ravel(status)})
