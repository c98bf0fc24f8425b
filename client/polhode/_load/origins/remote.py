"""The newest message of a remote source: from the cache while that is fresh, else from the network."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from polhode_shared.errors import SourceError
from polhode_shared.units import DAY_S

from ..cache.entry import stamp_of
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
    return newest(holding, _from_publishers if source.kind == "recipe" else ask_mirrors)


def newest(
    holding: Holding, refresh: Callable[[Holding, Round], bool], lock_wait_s: float | None = None
) -> Loaded:
    """`refresh` brings the holding up to date, and says whether it could."""
    source, cache, options = holding.source, holding.cache, holding.options
    held = holding.newest()
    # A configuration may name local files, so it can be followed with no network.
    is_offline = options.offline and not holding.is_outdated()
    if held and (is_offline or (holding.is_fresh() and not options.refresh)):
        return held
    if is_offline:
        if unclaimed := holding.unclaimed():
            return unclaimed
        raise holding.refusal or SourceError(
            f"offline (as asked, or by POLHODE_OFFLINE), and the cache {cache.directory} has no message of "
            f"{source.name}. Run polhode update for this --source once with a network, or load a file "
            "that polhode export wrote"
        )
    is_recipe = source.kind == "recipe"
    stamp = stamp_of(source.locations) if is_recipe else ""
    attempt = Round(options, has_fallback=held is not None, large=is_recipe, stamp=stamp)
    lock_name = f"{min(entry.folder for entry in holding.entries)}/lock"
    with turn(cache, lock_name, lock_wait_s or attempt.timeout_s * WAIT_SHARE, done=holding.has_changed):
        if holding.has_changed():
            holding.read()
        answered = (holding.is_fresh() and not options.refresh) or refresh(holding, attempt)
    if best := holding.newest():
        return best if answered else best._replace(failure=attempt.causes())
    if unclaimed := holding.unclaimed():
        return unclaimed._replace(failure=attempt.causes())
    if holding.refusal:
        attempt.failures.append(holding.refusal)
    raise attempt.error(
        f"no usable message came from {source.name}, and none is cached",
        "Run polhode doctor or polhode update with this --source, to see why or to try again now. "
        "The source 'embedded' needs no network",
    )


def ask_mirrors(
    holding: Holding, attempt: Round, get: Callable[[Link, Loaded | None], download.Offer] = download.current
) -> bool:
    """`get` takes a mirror and what it gave last."""
    return attempt.ask(holding.entries, partial(_ask, holding, get))


def _ask(holding: Holding, get: Callable[[Link, Loaded | None], download.Offer], link: Link) -> bool:
    """A mirror that has stopped advancing is not enough: the next may be ahead of it."""
    offer = get(link, holding.own.get(link.entry))
    holding.take(link.entry, offer)
    return not staleness.has_stalled(holding.source, offer.loaded.message, grace_s=DAY_S)


def _from_publishers(holding: Holding, attempt: Round) -> bool:
    from . import publishers  # noqa: PLC0415 - the readers, which a start from the cache does not need

    return publishers.refresh(holding, attempt)
