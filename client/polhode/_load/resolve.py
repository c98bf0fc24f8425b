"""From a source and options to a message."""

from __future__ import annotations

from contextlib import suppress

from polhode_shared.errors import ArgumentError, FormatError, PolhodeWarning, SignatureError

from .cache.store import Cache
from .loaded import Loaded, refuse_unsigned
from .request.options import Options
from .request.sources import Source


def resolve(source: Source, options: Options, cache: Cache | None = None) -> Loaded:
    """The message, with the caller's staleness policy applied. A pinned message is never stale."""
    cache = cache or Cache(options.cache)
    is_pinned = options.id is not None or options.as_of_unix_s is not None
    loaded = _exact(source, cache, options) if is_pinned else _newest(source, cache, options)
    if source.is_remote or is_pinned or options.max_age_s is not None:
        from .request import staleness

        for note in (*loaded.notes, cache.write_failure):
            if note and (source.is_remote or is_pinned):
                staleness.warn_once(PolhodeWarning(note), (note,))
        if not is_pinned:
            staleness.enforce(source, loaded, options)
    return loaded


def _newest(source: Source, cache: Cache, options: Options) -> Loaded:
    if source.kind == "embedded":
        from .origins.default import load_embedded

        refuse_unsigned("the embedded data", options.trusted)
        return load_embedded(cache)
    if source.kind == "files":
        from .origins import local

        return local.load_files(source.locations, options.trusted)
    from .origins import remote

    return remote.load_newest(source, cache, options)


def _exact(source: Source, cache: Cache, options: Options) -> Loaded:
    from .cache import history
    from .origins import local, pinned

    if source.kind == "files" and local.is_tree(source.locations):
        return _from_tree(source.locations[0], cache, options)
    if options.id is None:
        return pinned.load_as_of(source, cache, options, options.as_of_unix_s or 0.0)
    if source.kind == "mirrors":
        return pinned.load_by_id(source, cache, options, options.id)
    loaded = None if source.kind == "files" else history.recall(cache, options.id, options.trusted)
    loaded = loaded or _newest(source, cache, options)
    if loaded.message.id == options.id:
        history.pin(cache, loaded)
        return loaded
    if source.kind == "files":
        raise ArgumentError(f"{source.name} gives the message {loaded.message.id}, not {options.id}")
    return pinned.load_by_id(source, cache, options, options.id)


def _from_tree(root: str, cache: Cache, options: Options) -> Loaded:
    from .cache import history
    from .origins import local

    message_id = options.id or local.id_as_of(root, options.as_of_unix_s or 0.0)
    loaded = None
    with suppress(SignatureError):  # the tree may have been signed anew since
        loaded = history.recall(cache, message_id, options.trusted)
    loaded = loaded or local.load_archived(root, message_id, options.trusted)
    if options.id is None and loaded.message.provenance.made_unix_s > (options.as_of_unix_s or 0.0):
        raise FormatError(f"{root}: its index gives a wrong date for the message {message_id}")
    history.pin(cache, loaded)
    return loaded
