"""Limits and failures, on a server in this process whose message and thread the tests control."""

import asyncio
import threading
import time
from dataclasses import replace

import aiohttp
import pytest
from aiohttp.test_utils import TestClient, TestServer

import polhode
from polhode_server.archive import Archive
from polhode_server.web import add_routes, api, forecasts, routes, work
from polhode_server.web.query import Query
from polhode_server.web.state import STATE, Edition, State
from polhode_shared import codec
from polhode_shared.codec.protocol import IndexEntry
from polhode_shared.errors import FormatError
from support.small_messages import small_message

MADE_UNIX_S = 1_709_251_200  # 2024-03-01
LONG = "/v1/series?start=2024-02-01&stop=2024-02-02&step=1s"
SHORT = "/v1/eop?time=2024-02-01"


@pytest.fixture
async def client(tmp_path, monkeypatch):
    monkeypatch.setattr(work, "MAX_LONG_QUERIES", 2)
    app = routes.application(State(Archive(tmp_path)), tmp_path, [])
    add_routes(app)
    async with TestClient(TestServer(app)) as client:
        yield client


def serve(client, message):
    state = client.app[STATE]
    state.archive.add(codec.encode(message))
    state.serve(Edition.newest(state.archive))


async def status_of(client, path):
    async with client.get(path) as response:
        return response.status


async def test_before_the_first_message_queries_get_503_and_pages_load(client):
    for path in (SHORT, "/v1/matrix", LONG, "/private/now", "/private/plots", "/private/forecasts"):
        response = await client.get(path)
        assert (response.status, response.headers["Retry-After"]) == (503, "5")
        assert "no message yet" in (await response.json())["error"]
    assert [await status_of(client, path) for path in ("/", "/health", "/v1/openapi.json")] == [200] * 3


@pytest.mark.filterwarnings("ignore::polhode.LeapSecondWarning")
@pytest.mark.parametrize("path", ["/v1/eop", "/v1/matrix?time=", "/v1/eop?time=now&scale=tt"])
async def test_the_default_time_is_now(client, path):
    serve(client, small_message())
    before = polhode.Time.now()
    got = await (await client.get(path)).json()
    assert got["scale"] == ("tt" if "tt" in path else "utc")
    assert before.mjd <= polhode.Time(got["time"], got["scale"]).to("utc").mjd <= polhode.Time.now().mjd


async def test_what_the_source_does_not_say_is_null(client):
    serve(client, replace(small_message(MADE_UNIX_S), offsets=None, id=""))
    assert (await (await client.get(SHORT)).json())["dx_arcsec"] is None
    assert set((await (await client.get("/private/plots")).json())["panels"]["dx"]["value"]) == {None}


@pytest.mark.filterwarnings("ignore::polhode.LeapSecondWarning")
async def test_an_answer_that_a_leap_second_could_change_has_a_warning(client):
    message = small_message(MADE_UNIX_S)
    serve(client, replace(message, leaps=replace(message.leaps, expires_mjd=60_370), id=""))
    for path, warned in {
        "eop?time=2024-02-29": False,
        "eop?time=2024-03-02&scale=tt": True,
        "matrix?time=2024-03-02": True,
        "matrix?time=2024-03-02&scale=tt": False,
        "series?start=2024-02-28&stop=2024-03-02": True,
    }.items():
        response = await client.get(f"/v1/{path}")
        warning = (await response.json())["warning"]
        assert ("after 2024-03-01" in (warning or "")) == warned, path
        assert response.headers.get("Polhode-Warning") == warning


async def test_a_series_keeps_its_message_when_a_newer_one_arrives(client):
    serve(client, old := small_message(MADE_UNIX_S))
    response = await client.get("/v1/series?start=2024-02-01&stop=2024-02-02&step=1min")
    serve(client, new := small_message(MADE_UNIX_S + 60, x_shift_rad=1e-7))
    got = await response.json()
    assert (got["id"], got["rows"][-1]["x_arcsec"]) == (old.id, polhode.Earth(old).eop("2024-02-02").x_arcsec)
    assert (await (await client.get(SHORT)).json())["id"] == new.id


async def test_a_download_does_not_wait_for_an_evaluation(client, monkeypatch):
    serve(client, small_message(MADE_UNIX_S))
    entered, release, columns = threading.Event(), threading.Event(), Query.columns
    monkeypatch.setattr(
        Query, "columns", lambda *given: (entered.set(), release.wait(120), columns(*given))[2]
    )
    query = asyncio.create_task(status_of(client, SHORT))
    await asyncio.to_thread(entered.wait, 120)
    assert await status_of(client, "/v1/message") == 200
    assert not query.done()
    release.set()
    assert await query == 200


async def test_long_queries_are_limited_and_a_place_is_freed_when_its_client_leaves(client):
    serve(client, small_message(MADE_UNIX_S))
    first, second, third = [await client.get(LONG) for _ in range(3)]
    assert (first.status, second.status, third.status) == (200, 200, 503)
    assert "long queries" in (await third.json())["error"]
    assert await status_of(client, SHORT) == 200
    first.close()
    async with asyncio.timeout(120):
        while await status_of(client, LONG) == 503:
            await asyncio.sleep(0.02)
    second.close()


async def test_a_client_that_stops_reading_is_dropped(client, monkeypatch):
    serve(client, small_message(MADE_UNIX_S))
    monkeypatch.setattr(api, "STALLED_S", 0.05)
    monkeypatch.setattr(api, "_series_text", lambda query: iter(["x" * 2**20] * 200))
    response = await client.get(LONG)
    async with asyncio.timeout(120):
        while client.server.runner.server.connections:
            await asyncio.sleep(0.02)
    with pytest.raises(aiohttp.ClientPayloadError):
        await response.read()


async def test_a_series_that_fails_midway_does_not_look_whole(client, monkeypatch):
    def pieces(query):
        yield query.columns(query.times[:3])
        raise FormatError("the data swing impossibly")

    serve(client, small_message(MADE_UNIX_S))
    monkeypatch.setattr(Query, "pieces", pieces)
    with pytest.raises(aiohttp.ClientError):
        await (await client.get(f"{LONG}&format=csv")).read()


async def test_the_thread_rests_for_as_long_as_it_worked(client):
    def spin():
        until_s = time.thread_time() + 0.03
        while time.thread_time() < until_s:
            pass
        return time.monotonic()

    ended_s = await client.app[work.WORK].run(spin)
    assert await client.app[work.WORK].run(time.monotonic) - ended_s >= 0.03


async def test_a_short_query_goes_ahead_of_waiting_long_ones(client):
    worker, order, release = client.app[work.WORK], [], threading.Event()

    def pieces(name):
        release.wait(120)
        order.append(name)
        yield name

    jobs = [asyncio.create_task(worker.gather(pieces(name))) for name in ("first", "second")]
    jobs.append(asyncio.create_task(worker.run(order.append, "short")))
    await asyncio.sleep(0)
    release.set()
    await asyncio.gather(*jobs)
    assert order == ["first", "short", "second"]


def test_a_large_archive_is_sampled_from_its_newest_day_to_its_oldest():
    hourly = [IndexEntry(str(hour), 3600.0 * hour) for hour in range(24 * 730)]
    days = [entry.made_unix_s // 86_400 for entry in forecasts.chosen(hourly)]
    assert len(set(days)) == len(days) <= forecasts.MAX_MESSAGES
    assert (days[:3], days[-1]) == ([729, 728, 727], 0)
    assert forecasts.chosen(hourly[:2]) == [hourly[1], hourly[0]]
    assert forecasts.chosen([]) == []


async def test_a_file_of_a_page_is_revalidated_and_nothing_else_is_served(client):
    etag = (await client.get("/static/chart.js")).headers["ETag"]
    assert (await client.get("/static/chart.js", headers={"If-None-Match": etag})).status == 304
    assert await status_of(client, "/static/..%2Fassets.py") == 404
