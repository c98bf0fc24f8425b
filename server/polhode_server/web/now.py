"""Private to the Now page: the library's values for each of the next seconds, by the server's clock."""

from __future__ import annotations

from typing import Any

from aiohttp import web

from polhode import Time
from polhode._output.coverage import whole_seconds
from polhode._output.records import eop_columns
from polhode_shared.message import Message
from polhode_shared.message.leap import LeapTable
from polhode_shared.units import mjd_to_date

from .parameters import QueryString
from .replies import json_reply, message_of
from .work import WORK, earth_of

_SECONDS = 90


async def seconds(request: web.Request) -> web.Response:
    given = QueryString(request.query.items(), ("time",))
    return json_reply(await request.app[WORK].run(_seconds, message_of(request), given))


def _seconds(message: Message, given: QueryString) -> dict[str, Any]:
    earth = earth_of(message)
    start = given.epoch("time", earth).to("utc", earth)
    times, past_s = whole_seconds(earth, start, _SECONDS)
    expires_mjd = message.leaps.known_until_mjd
    return {
        "id": message.id,
        "past_s": past_s,
        "columns": eop_columns(earth.eop(times)) | {"sidereal_rad": earth.sidereal_time(times)},
        "next_leap": _next_leap(message.leaps, start),
        "leaps_expire": None if expires_mjd is None else mjd_to_date(expires_mjd),
    }


def _next_leap(leaps: LeapTable, utc: Time) -> dict[str, Any] | None:
    today_mjd = Time.from_jd(utc.jd1).mjd
    entry = int(leaps.start_mjd.searchsorted(today_mjd, side="right"))
    if entry == leaps.start_mjd.size:
        return None
    return {"last_day": mjd_to_date(leaps.start_mjd[entry] - 1), "tai_utc_s": leaps.offset_s[entry]}
