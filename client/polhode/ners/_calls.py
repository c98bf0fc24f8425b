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
    """The numbers that `ners_eop -p par_name` prints."""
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
    """Azimuth, elevation and hour angle. Metres and radians; `refr_mode` is none, optic or radio."""
    with as_ners_exception():
        sight = sighting(coo_trs, ra, dec, refr_mode)
        (azimuth, elevation, hour_angle), _ = point(*_at(time_tag, time_scale), sight)
        return azimuth, elevation, hour_angle


def utc_to_tai(utc_time_tag: datetime) -> datetime:
    """What a TAI clock reads at this UTC."""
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
        life_s = config.age_fcs - (time.time() - client.held.fetched_unix_s)
        last = _last = settings, time.monotonic() + max(life_s, min(config.age_fcs, _RETRY_S)), client
    return last[2]
