"""Private to the Health page: the archive's forecasts against what has been observed since."""

from __future__ import annotations

import asyncio
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from aiohttp import web

from polhode import Earth, Time
from polhode_shared import codec
from polhode_shared.codec.protocol import IndexEntry
from polhode_shared.errors import PolhodeError
from polhode_shared.message import Message
from polhode_shared.units import DAY_NS, DAY_S, mjd_to_date, ns_to_mjd

from ..archive import Archive
from .replies import JSON, json_text, message_of
from .state import STATE
from .work import WORK, earth_of

MAX_MESSAGES = 24
LEADS_DAYS = (1, 5, 10, 30, 90, 180, 365)
_MEASURES = ("pole_mas", "pole_sigma_mas", "ut1_ms", "ut1_sigma_ms")


class Scores:
    """Worked out once for each message, however many ask."""

    def __init__(self) -> None:
        self._turn = asyncio.Lock()
        self._id, self._text = "", ""

    async def reply(self, request: web.Request) -> web.Response:
        async with self._turn:
            message, work = message_of(request), request.app[WORK]
            if message.id != self._id:
                scored = await work.gather(_scored(request.app[STATE].archive, message))
                self._id, self._text = message.id, await work.run(_report, scored)
            return web.Response(text=self._text, content_type=JSON)


def chosen(entries: Sequence[IndexEntry]) -> list[IndexEntry]:
    """At most `MAX_MESSAGES`, newest first: every recent day, then ever fewer back to the oldest."""
    if len(entries) > MAX_MESSAGES:
        entries = list({entry.made_unix_s // DAY_S: entry for entry in entries}.values())
    ages = np.arange(1, len(entries) + 1)
    if len(entries) > MAX_MESSAGES:
        ages = np.unique(np.geomspace(1, len(entries), MAX_MESSAGES).round().astype(int))
    return [entries[-age] for age in ages.tolist()]


def _scored(archive: Archive, current: Message) -> Iterator[dict[str, Any]]:
    made_unix_s = current.provenance.made_unix_s
    for entry in chosen([entry for entry in archive.entries() if entry.made_unix_s < made_unix_s]):
        try:
            yield _errors(codec.decode(archive.read(entry), entry.id), current)
        except PolhodeError:
            yield {"unreadable": True}


def _errors(past: Message, current: Message) -> dict[str, Any]:
    """Forecast less observed for each day after the last that `past` had observed."""
    origin_ns = past.rotation.last_observed_ns
    tai_ns = origin_ns + DAY_NS * np.arange(1, LEADS_DAYS[-1] + 1)
    tai_ns = tai_ns[tai_ns <= min(past.rotation.tai_ns[-1], current.rotation.last_observed_ns)]
    if not tai_ns.size or tai_ns[0] < current.rotation.tai_ns[0]:
        return {}
    times = Time(tai_ns.astype("datetime64[ns]"), "tai")
    said, seen = Earth(past).eop(times), earth_of(current).eop(times)
    errors = (
        np.hypot(said.x_arcsec - seen.x_arcsec, said.y_arcsec - seen.y_arcsec),
        np.hypot(said.sigma.x_arcsec, said.sigma.y_arcsec),
        said.ut1_tai_s - seen.ut1_tai_s,
        said.sigma.ut1_tai_s,
    )
    date = mjd_to_date(float(ns_to_mjd(origin_ns)))
    return {"from": date} | {name: 1000 * error for name, error in zip(_MEASURES, errors, strict=True)}


def _report(scored: list[dict[str, Any]]) -> str:
    # Messages that end on the same observation are one forecast: the first issued stands for them.
    forecasts = list({each["from"]: each for each in scored if "from" in each}.values())
    leads = []
    for days in LEADS_DAYS:
        if due := [each for each in forecasts if each["ut1_ms"].size >= days]:
            values = {name: np.array([each[name][days - 1] for each in due]) for name in _MEASURES}
            rms = {name: np.sqrt(np.mean(value**2)) for name, value in values.items()}
            leads.append({"days": days, "count": len(due)} | rms)
    curves = [{name: each[name] for name in ("from", "pole_mas", "ut1_ms")} for each in forecasts]
    unreadable = sum("unreadable" in each for each in scored)
    return json_text({"leads": leads, "forecasts": curves, "unreadable": unreadable})
