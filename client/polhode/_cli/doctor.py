"""What `load` would meet: the configuration, the cache, each mirror and the clock. No message is stored."""

from __future__ import annotations

import os
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple, Unpack

from polhode_shared import codec, formats
from polhode_shared.codec import signing
from polhode_shared.errors import PolhodeError
from polhode_shared.files import installed
from polhode_shared.files.fetch.route import proxy_for, trust_for
from polhode_shared.files.safe_text import shown
from polhode_shared.message import Message
from polhode_shared.sources.download import public
from polhode_shared.sources.haste import side_by_side
from polhode_shared.sources.upstream import Upstream
from polhode_shared.sources.values import is_url
from polhode_shared.units import DAY_S, MJD_1970, mjd_to_date
from polhode_shared.validation.dataset import Dataset

from .. import __version__, _kernel
from .._load.cache import history, lock
from .._load.cache.entry import CacheEntry
from .._load.cache.store import Cache
from .._load.origins import download
from .._load.origins.holding import Holding
from .._load.origins.mirrors import CLOCK_TOLERANCE_S, Link, server_unix_s
from .._load.origins.publishers import CURRENT_KINDS, recipe_of
from .._load.request.options import Keywords, Locations, Options, checked
from .._load.request.sources import Source, identify
from .._load.request.staleness import age_of, date_text, duration_text, has_stalled
from .._load.resolve import resolve
from . import describe

_VARIABLES = ("POLHODE_URL", "POLHODE_CACHE", "POLHODE_OFFLINE", "POLHODE_KEYS", "POLHODE_CA_FILE")
_TIMEOUT_S = 15.0
_LOW_SPACE_BYTES = 20 * 2**20


class Diagnosis(NamedTuple):
    """A "problem" stops `load` from giving current data; after a "warning" it still can."""

    topic: str
    state: Literal["ok", "warning", "problem"]
    detail: str


def examine(given: Locations | None, **keywords: Unpack[Keywords]) -> Iterator[Diagnosis]:
    python = sys.version.split()[0]
    yield Diagnosis(
        "polhode", "ok", f"{__version__}, {_kernel.NAME} kernel, Python {python}, {installed.ORIGIN}"
    )
    for name in _VARIABLES:
        if name in os.environ and name != "POLHODE_KEYS":  # which may by mistake hold a private key
            yield Diagnosis("environment", "ok", f"{name}={shown(os.environ[name])}")
    try:
        source, options = identify(given), checked(**keywords)
    except PolhodeError as error:
        yield Diagnosis("settings", "problem", str(error))
        return
    asks = source.is_remote and not options.offline
    yield Diagnosis("source", "ok", f"{source.name}; {'uses' if asks else 'does not use'} the network")
    keys = ", ".join(map(signing.public_text, options.trusted))
    yield Diagnosis("keys", "ok", keys or "none, so signatures are not checked")
    cache = Cache(options.cache)
    yield from _cache(cache)
    server_offsets_s: list[float] = []
    if asks:
        yield from _mirrors(source, cache, options, server_offsets_s)
    yield from _message(source, cache, options, asks)
    if options.fallback is not None:
        yield _fallback(options)
    yield _clock(server_offsets_s)


def _cache(cache: Cache) -> Iterator[Diagnosis]:
    try:
        cache.path("").mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=cache.path(""), buffering=0) as probe:
            probe.write(bytes(4096))
            drift_s = os.fstat(probe.fileno()).st_mtime - time.time()
        free_bytes = shutil.disk_usage(cache.path("")).free
    except OSError as error:
        where = cache.directory or "the default"
        advice = "each process must download for itself. Set POLHODE_CACHE to a writable directory"
        yield Diagnosis("cache", "warning", f"{where} cannot be written ({error.strerror}): {advice}")
    else:
        detail = (
            f"{cache.directory} is writable, has {free_bytes / 1e6:.0f} MB free and uses {lock.kind(cache)}"
        )
        yield Diagnosis("cache", "warning" if free_bytes < _LOW_SPACE_BYTES else "ok", detail)
        if abs(drift_s) > CLOCK_TOLERANCE_S:
            yield Diagnosis(
                "clock", "warning", f"this machine is {_offset_text(-drift_s)} the cache's file server"
            )
    pinned, heads, parts = map(cache.listing, (history.PINNED, history.HEADS, history.PARTS))
    used_bytes = sum(status.st_size for folder in (pinned, heads, parts) for status in folder.values())
    yield Diagnosis(
        "cache", "ok", f"{len(pinned)} pinned and {len(heads)} past messages in {used_bytes / 1e6:.1f} MB"
    )


def _mirrors(
    source: Source, cache: Cache, options: Options, server_offsets_s: list[float]
) -> Iterator[Diagnosis]:
    deadline = time.monotonic() + (options.timeout_s or _TIMEOUT_S)
    if source.kind == "recipe":
        yield from _publishers(source, cache, options, deadline, server_offsets_s)
        return
    holding = Holding(source, cache, options)
    working: list[CacheEntry] = []

    def probe(entry: CacheEntry) -> Diagnosis:
        try:
            offer = download.current(Link(entry, options, deadline), holding.own.get(entry))
        except PolhodeError as error:
            return Diagnosis("mirror", "warning", str(error))
        message, held = offer.loaded.message, holding.newest()
        stalled = has_stalled(source, message)
        what = _named(message) + ", and has stopped advancing" * stalled
        if held and held.message.provenance.made_unix_s > message.provenance.made_unix_s:
            return Diagnosis("mirror", "warning", f"{entry.name} offers {what}: older than the cached one")
        server_offsets_s.extend([offer.server_unix_s - time.time()] if offer.server_unix_s else [])
        working.append(entry)
        return Diagnosis("mirror", "warning" if stalled else "ok", f"{entry.name} offers {what}")

    entries = holding.entries
    for entry, finding in zip(entries, side_by_side(probe, entries, len(entries)), strict=True):
        yield finding
        yield from _route(entry, options)
    if not working:
        yield Diagnosis("source", "problem", "no mirror gives usable data")


def _publishers(
    source: Source, cache: Cache, options: Options, deadline: float, server_offsets_s: list[float]
) -> Iterator[Diagnosis]:
    """The latest issue at every mirror of every upstream."""
    try:
        upstreams = recipe_of(source, options).upstreams
    except PolhodeError as error:
        yield Diagnosis("settings", "problem", str(error))
        return
    kinds = set()

    def probe(place: tuple[Upstream, str]) -> list[Diagnosis]:
        upstream, mirror = place
        own = options._replace(proxy=upstream.proxy, ca_file=str(upstream.ca_file or "") or None)
        route = [*_route(CacheEntry(cache, mirror), own)] if is_url(mirror) else []
        addresses = [
            each.addresses[mirror] for each in upstream.issues(time.time()) if mirror in each.addresses
        ]
        try:
            dataset = _latest(
                addresses, lambda url: Link(CacheEntry(cache, url), own, deadline), server_offsets_s
            )
        except PolhodeError as error:
            return [Diagnosis("mirror", "warning", f"{upstream.name}: {error}"), *route]
        kinds.add(dataset.kind)
        reach_mjd = dataset.last_observed_mjd or dataset.document.input.last_mjd
        what = f"a file that reaches {mjd_to_date(reach_mjd)}" if reach_mjd else "a model"
        return [Diagnosis("mirror", "ok", f"{upstream.name}: {dataset.name} offers {what}"), *route]

    places = [(upstream, mirror) for upstream in upstreams for mirror in upstream.mirrors]
    for findings in side_by_side(probe, places, len(places)):
        yield from findings
    if not kinds & {*CURRENT_KINDS}:
        yield Diagnosis("source", "problem", "no mirror gives the observations of the last few days")


def _latest(addresses: list[str], link_to: Callable[[str], Link], server_offsets_s: list[float]) -> Dataset:
    """The first of a mirror's issues that is out, from the newest."""
    absences = []
    for address in addresses:
        if not is_url(address):
            return Dataset(formats.read_file(address))
        try:
            reply = link_to(address).get("", codec.MAX_BYTES)
        except PolhodeError as error:
            if not download.is_absent(error):
                raise
            absences.append(error)
            continue
        server_offsets_s.extend([clock - time.time()] if (clock := server_unix_s(reply)) else [])
        return Dataset(formats.read_document(reply.data or b"", public(address), public(address)))
    raise absences[0]


def _route(entry: CacheEntry, options: Options) -> Iterator[Diagnosis]:
    if proxy := proxy_for(entry.url, options.proxy):
        yield Diagnosis("proxy", "ok", f"{entry.name} is reached through {shown(proxy)}")
    if entry.url.startswith("https:") and (trust := trust_for(options.ca_file)):
        yield Diagnosis("tls", "ok", f"{entry.name} is checked against {trust}")
    if (state := entry.state()).failures:
        when = date_text(state.failed_unix_s)
        detail = (
            f"{state.failures} in a row, the last at {when}: {state.error}. polhode update tries again now"
        )
        yield Diagnosis("failures", "warning", detail)


def _message(source: Source, cache: Cache, options: Options, asks: bool) -> Iterator[Diagnosis]:
    if source.is_remote:
        holding = Holding(source, cache, options)
        for entry in holding.entries:
            data, own = entry.content(), holding.own.get(entry)
            if data is None or holding.refusal or not cache.directory:
                continue
            where = f"the message of {entry.name} in {cache.path(entry.folder)}"
            if own and own.data == data:
                yield Diagnosis("cache", "ok", f"{where} is whole")
            else:
                yield Diagnosis("cache", "warning", f"{where} is corrupt. The next refresh replaces it")
        if not holding.own and (asks or holding.is_outdated()):
            cause = str(holding.refusal or "none is cached")
            yield Diagnosis("message", "warning", f"{cause}. polhode update or the first load fetches one")
            return
    try:
        policy = options._replace(offline=True, fallback=None, on_stale="raise", id=None, as_of_unix_s=None)
        message = resolve(source, policy).message
    except PolhodeError as error:
        yield Diagnosis("message", "warning" if asks else "problem", str(error))
        return
    facts = f"{_named(message)}, ends on {describe.last_epoch(message)}"
    if describe.covers_now(message):
        yield Diagnosis("message", "ok", facts)
    else:
        yield Diagnosis("message", "warning" if asks else "problem", f"{facts}. {describe.NOT_NOW}")
    until_mjd = message.leaps.known_until_mjd
    expired = until_mjd is not None and time.time() > (until_mjd - MJD_1970) * DAY_S
    detail = "the table never expires"
    if until_mjd is not None:
        detail = f"the table {'expired on' if expired else 'holds until'} {mjd_to_date(until_mjd)}"
    yield Diagnosis("leap seconds", "warning" if expired else "ok", detail)


def _fallback(options: Options) -> Diagnosis:
    """A fallback is read only in an outage, which is a bad time to find that it is missing."""
    try:
        source = identify(options.fallback, "fallback")
        policy = options._replace(offline=True, on_stale="ignore", fallback=None, fill=None, method=None)
        return Diagnosis("fallback", "ok", f"{source.name} has {_named(resolve(source, policy).message)}")
    except PolhodeError as error:
        return Diagnosis("fallback", "warning", str(error))


def _clock(server_offsets_s: list[float]) -> Diagnosis:
    now = date_text(time.time())
    if not server_offsets_s:
        return Diagnosis("clock", "ok", f"{now}; no server's clock was seen to check it against")
    offset_s = -min(server_offsets_s, key=abs)
    if abs(offset_s) <= CLOCK_TOLERANCE_S:
        return Diagnosis("clock", "ok", f"{now}, within {duration_text(abs(offset_s) + 1)} of a server's")
    detail = (
        f"{now} is {_offset_text(offset_s)} the server's clock: 'now' and every age are wrong. Set the clock"
    )
    return Diagnosis("clock", "problem", detail)


def _offset_text(offset_s: float) -> str:
    return f"{duration_text(abs(offset_s))} {'ahead of' if offset_s > 0 else 'behind'}"


def _named(message: Message) -> str:
    return f"the message {message.id[:12]}, {age_of(message)}"
