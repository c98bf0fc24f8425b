"""The newest message of a remote source: from the cache while that is fresh, else from a mirror."""

from __future__ import annotations

from polhode_shared.errors import SourceError
from polhode_shared.units import DAY_S

from ..cache.lock import WAIT_SHARE, turn
from ..cache.store import Cache
from ..loaded import Loaded
from ..request import staleness
from ..request.options import Options
from ..request.sources import Source
from . import download
from .holding import Holding
from .mirrors import Link, Round


def load_newest(source: Source, cache: Cache, options: Options) -> Loaded:
    holding = Holding(source, cache, options)
    held = holding.newest()
    if held and (options.offline or (holding.is_fresh() and not options.refresh)):
        return held
    if options.offline:
        if unclaimed := holding.unclaimed():
            return unclaimed
        raise holding.refusal or SourceError(
            f"offline, and the cache {cache.directory} has no message of {source.name}. Run polhode update "
            "once with a network, or load a file that polhode export wrote"
        )
    attempt = Round(options, has_fallback=held is not None, large=source.kind == "iers")
    lock_name = f"{min(entry.folder for entry in holding.entries)}/lock"
    with turn(cache, lock_name, attempt.timeout_s * WAIT_SHARE, done=holding.has_changed):
        if holding.has_changed():
            holding.read()
        answered = (holding.is_fresh() and not options.refresh) or _refresh(holding, attempt)
    if newest := holding.newest():
        return newest if answered else newest._replace(failure=attempt.causes())
    if unclaimed := holding.unclaimed():
        return unclaimed._replace(failure=attempt.causes())
    if holding.refusal:
        attempt.failures.append(holding.refusal)
    raise attempt.error(
        f"no usable message of {source.name} could be had, and none is cached",
        "Run polhode doctor; polhode update tries again at once, and the source 'embedded' needs no network",
    )


def _refresh(holding: Holding, attempt: Round) -> bool:
    if holding.source.kind == "iers":
        from . import iers  # noqa: PLC0415 - the readers, which a start from the cache does not need

        return iers.refresh(holding, attempt)
    return attempt.ask(holding.entries, lambda link: _ask(holding, link))


def _ask(holding: Holding, link: Link) -> bool:
    """A mirror that has stopped advancing is not enough: the next may be ahead of it."""
    offer = download.current(link, holding.own.get(link.entry))
    holding.take(link.entry, offer)
    return not staleness.has_stalled(holding.source, offer.loaded.message, grace_s=DAY_S)
