"""From a source and options to a message.

Each origin is imported when it is chosen: together they take longer than a whole start from the cache.
"""

from __future__ import annotations

from polhode_shared.errors import ArgumentError, PolhodeError, SourceError, StaleError, StaleWarning

from .cache.store import Cache
from .loaded import Loaded, refuse_unsigned
from .request import staleness
from .request.options import Options
from .request.sources import Source, identify


def resolve(source: Source, options: Options, cache: Cache | None = None) -> Loaded:
    """The message, with the caller's staleness policy applied. A pinned message is never stale."""
    cache = cache or Cache(options.cache)
    # A fallback must not displace a product's own file, so beside one it stands in for the fill.
    if options.fallback is None or (options.fill is not None and not source.is_remote):
        return _resolve(source, options, cache)
    fallback = identify(options.fallback, "fallback")
    try:
        return _resolve(source, options, cache)
    except StaleError:
        raise
    except SourceError as error:
        return _fall_back(source, fallback, str(error), options, cache)


def _fall_back(source: Source, fallback: Source, failure: str, options: Options, cache: Cache) -> Loaded:
    try:
        loaded = _resolve(fallback, options._replace(method=None, fallback=None), cache)
    except PolhodeError as error:
        raise type(error)(f"{failure}. The fallback failed too: {error}") from None
    if options.on_stale != "ignore":
        name, age = fallback.name.removeprefix("the "), staleness.age_of(loaded.message)
        warning = StaleWarning(f"the fallback {name} is used, and is {age}: {failure}")
        staleness.warn_once(warning, (source.name, fallback.name, loaded.message.id, "fallback"))
    return loaded._replace(failure=failure)


def _resolve(source: Source, options: Options, cache: Cache) -> Loaded:
    if options.method and source.kind == "mirrors":
        raise ArgumentError(
            f"method says how files are joined, and {source.name} gives a whole message. Leave it out"
        )
    if options.is_pinned and options.fill is not None and (source.is_remote or source.is_tree):
        raise ArgumentError("id and as_of choose a whole message of an archive. Leave out fill")
    if options.is_pinned:
        from .origins.pinned import load_pinned  # noqa: PLC0415 - start-up

        exact = load_pinned(source, cache, options, lambda: _newest(source, cache, options))
        loaded = _with_harmonics(exact, source, cache, options)
    else:
        loaded = _newest(source, cache, options)
    must_keep = source.is_remote or options.is_pinned
    # A source that has failed or stalled as a whole gets a warning of its own, which says more.
    is_stale = loaded.caveat and (
        loaded.failure or staleness.is_found_stalled(source, loaded.message, options)
    )
    caveat = None if is_stale else loaded.caveat
    for note in filter(None, (*loaded.notes, caveat, cache.write_failure if must_keep else None)):
        staleness.warn_of(note, once=must_keep)
    if not options.is_pinned:
        staleness.enforce(source, loaded, options)
    return loaded


def _newest(source: Source, cache: Cache, options: Options) -> Loaded:
    loaded = _alone(source, cache, options) if options.fill is None else _filled(source, cache, options)
    # An id may be that of the source's own message, so that one is left for the pinning to see.
    return loaded if loaded.message.id == options.id else _with_harmonics(loaded, source, cache, options)


def _filled(source: Source, cache: Cache, options: Options) -> Loaded:
    from .origins import tables  # noqa: PLC0415 - start-up

    fill = identify(options.fill, "fill")
    if source.is_callers_own and not source.is_tree and options.method != "combine":
        refuse_unsigned(source.name, options.trusted)
        first, documents = None, tables.documents_of(source)
    else:
        first = _alone(source, cache, options)
        documents = [tables.as_document(first.message, source.name)]
    plain = options._replace(fill=None, method=None, harmonics=None, id=None, as_of_unix_s=None)
    filler = resolve(fill, plain._replace(fallback=None) if source.is_remote else plain, cache).message
    loaded = tables.filled(documents, filler, source.name)
    if first is None:
        return loaded
    return first._replace(message=loaded.message, data=None, notes=first.notes + loaded.notes)


def _alone(source: Source, cache: Cache, options: Options) -> Loaded:
    if source.is_remote:
        from .origins.remote import load_newest  # noqa: PLC0415 - start-up

        return load_newest(source, cache, options)
    if source.kind == "files":
        from .origins.local import load_files  # noqa: PLC0415 - start-up

        return load_files(source, options)
    refuse_unsigned("the embedded data" if source.kind == "embedded" else source.name, options.trusted)
    if source.kind == "embedded" and options.method != "combine":
        from .origins.default import load_embedded  # noqa: PLC0415 - start-up

        return load_embedded(cache)
    from .origins import tables  # noqa: PLC0415 - start-up

    return tables.made_of(tables.documents_of(source), source.name, options.method)


def _with_harmonics(loaded: Loaded, source: Source, cache: Cache, options: Options) -> Loaded:
    if options.harmonics is None:
        return loaded
    from .origins.derived import with_harmonics  # noqa: PLC0415 - start-up

    return with_harmonics(loaded, options.harmonics, None if source.is_callers_own else cache)
