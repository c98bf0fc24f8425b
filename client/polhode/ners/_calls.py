"""The calls of the Python module that need a message."""

from __future__ import annotations

import os
import time
from collections.abc import Iterable
from datetime import datetime, timedelta

from polhode_shared.units import Ints

from .._time import Time
from ._client import Client
from ._config import read_config
from ._errors import NersException, as_ners_exception, choice
from ._parameters import PARAMETERS, evaluate
from ._pointing import point, sighting

NERS__UTC, NERS__TAI = "utc", "tai"
_RETRY_S = 30.0  # how long a message that could not be refreshed serves before the next attempt
_last: tuple[object, float, Client] | None = None


def get_eop(time_tag: datetime, par_name: str, time_scale: str = NERS__UTC) -> list[float]:
    """Earth orientation at one epoch: the numbers that `ners_eop -t date -p par_name` prints.

    The data are those that NERS_CONFIG or ~/.ners_config names, else those of `polhode.load()`.

    Args:
        time_tag: The epoch, as a `datetime` with no time zone.
        par_name: What to give, in any letter case. Angles are in radians and derivatives per second,
            unless stated. Where a name has forms with `r` and `rr`, they are its first and second
            derivatives: alone for a single number or a matrix, and after the values for a vector.

            - `e`, `e1`, `e2`, `e3`, with `r` and `rr`: the Euler angles E(t). `ez` lacks zonal tides.
            - `heo`, `h1`, `h2`, `h3`, with `r` and `rr`: the harmonic variations H(t), which include
              the corrections to nutation.
            - `xpol`, `ypol`, with `r` and `rr`: the pole in arcseconds, with derivatives per day.
            - `ut1mtai`, `ut1rat`, `ut1rr`: UT1 - TAI in seconds, and its two derivatives.
            - `utcmtai`: UTC - TAI in seconds.
            - `lod`, `lodr`: the excess length of day in seconds, and its rate over 86400 s. As in NERS,
              both are 0.55 % smaller than the IERS quantity.
            - `eop3`: x, y and UT1 - TAI. `eop3r` adds their rates per day.
            - `eops`: x, y, UT1 - TAI, the pole's rates per day, that of UT1 per second, and dpsi and
              deps in arcseconds. `eop3z`, `eop3zr` and `eopzs` lack zonal tides.
            - `dpsi`, `deps`, `nut`, with `r`: IAU 2000A nutation plus the frame bias.
            - `mat`, with `r` and `rr`: the matrix from the ITRS to the GCRS, column by column.
              `matall` is all three.
        time_scale: `NERS__UTC` or `NERS__TAI`.

    Returns:
        From 1 to 27 numbers.

    Raises:
        NersException: For a bad argument or configuration, an epoch outside the data, or if no data
            can be had.

    Examples:
        >>> from datetime import datetime
        >>> from polhode import ners
        >>> [round(value, 3) for value in ners.get_eop(datetime(2017, 1, 1), "eop3")]
        [0.081, 0.263, -36.409]
    """
    with as_ners_exception():
        columns = PARAMETERS[choice("par_name", par_name, PARAMETERS)]
        client, tai_ns = _at(time_tag, time_scale)
        return [float(value) for value in evaluate(client, columns, tai_ns)[0]]


def get_azelha(
    time_tag: datetime,
    coo_trs: Iterable[float],
    ra: float,
    dec: float,
    refr_mode: str | None = "none",
    time_scale: str = NERS__UTC,
) -> tuple[float, float, float]:
    """Where a source beyond the solar system stands in a station's sky, as `ners_azelha` gives it.

    Annual and diurnal aberration are applied, and no deflection of light. `Earth.observe` does more.

    Args:
        time_tag: The epoch, as a `datetime` with no time zone.
        coo_trs: The station's x, y, z in the ITRS, in metres.
        ra: The source's right ascension in the ICRS, in radians.
        dec: Its declination, in radians.
        refr_mode: The refraction added to the elevation el, which counts as 3 degrees or more. "none" or
            None; "optic", 2.909e-4 / tan(el + 2.126e-3 / (el + 0.0768)); "radio", 3.13e-4 / tan(el).
        time_scale: `NERS__UTC` or `NERS__TAI`.

    Returns:
        In radians: the azimuth from north through east, 0 to 2 pi; the elevation; and the hour angle,
        -pi to pi. As in NERS, the last is the J2000 right ascension of the station less `ra`, which can
        be milliradians from the apparent hour angle.

    Raises:
        NersException: As `get_eop` does, and for a station in kilometres or a declination in degrees.

    Examples:
        >>> from datetime import datetime
        >>> from polhode import ners
        >>> station = 1130719.0, -4831350.0, 3994105.0
        >>> angles = ners.get_azelha(datetime(2017, 3, 1, 6), station, 1.2, 0.5, "radio", ners.NERS__TAI)
        >>> [round(angle, 4) for angle in angles]
        [5.2415, 0.1488, 1.8025]
    """
    with as_ners_exception():
        sight = sighting(coo_trs, ra, dec, refr_mode)
        (azimuth, elevation, hour_angle), _ = point(*_at(time_tag, time_scale), sight)
        return azimuth, elevation, hour_angle


def utc_to_tai(utc_time_tag: datetime) -> datetime:
    """What a TAI clock reads at a UTC, by the leap seconds of the data that `get_eop` uses.

    Args:
        utc_time_tag: A `datetime` with no time zone, from 1961 on. It cannot name a leap second.

    Returns:
        A `datetime` with no time zone, to the microsecond.

    Raises:
        NersException: For anything but such a date, or if no data can be had.

    Examples:
        >>> from datetime import datetime
        >>> from polhode import ners
        >>> ners.utc_to_tai(datetime(2017, 1, 1))
        datetime.datetime(2017, 1, 1, 0, 0, 37)
    """
    with as_ners_exception():
        _, tai_ns = _at(utc_time_tag, NERS__UTC)
        return datetime(1970, 1, 1) + timedelta(microseconds=(int(tai_ns[0]) + 500) // 1000)


def _at(time_tag: datetime, time_scale: str) -> tuple[Client, Ints]:
    scale = choice("time_scale", time_scale, (NERS__UTC, NERS__TAI))
    if not isinstance(time_tag, datetime) or time_tag != time_tag:  # pandas' NaT is a datetime
        raise NersException(f"the time must be a datetime, not {time_tag!r:.60}")
    instant = Time(time_tag, scale)
    client = _client()
    return client, client.tai_ns(instant)


def _client() -> Client:
    """The last call's, until AGE_FCS has passed or the configuration changes."""
    global _last
    config, last = read_config(), _last
    settings = config, os.environ.get("POLHODE_URL")
    if last is None or last[0] != settings or time.monotonic() >= last[1]:
        client = Client(config)
        life_s = config.age_fcs - (time.time() - client.held.fetched_unix_s if config.urls else 0)
        last = _last = settings, time.monotonic() + max(life_s, min(config.age_fcs, _RETRY_S)), client
    return last[2]
