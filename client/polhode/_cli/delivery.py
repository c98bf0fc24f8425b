"""`polhode info`, `update`, `diff` and `doctor`: the message itself, and how it gets here."""

from __future__ import annotations

import argparse
import os
import re
import warnings
from functools import partial
from typing import TYPE_CHECKING, Any

from polhode_shared.errors import ArgumentError, SourceError, StaleWarning
from polhode_shared.files.safe_text import printable

from .._load import load_message
from .._load.cache.store import Cache
from .._load.loaded import Loaded
from .._load.request import staleness
from .._load.request.options import checked
from .._load.request.sources import identify
from .._load.resolve import resolve
from .common import (
    add_command,
    add_format_argument,
    add_source_arguments,
    print_record,
    print_rows,
    source_of,
)

if TYPE_CHECKING:
    from .common import Commands


def add_commands(commands: Commands) -> None:
    command = partial(add_command, commands)
    info = command(
        "info",
        _info,
        "show which data are in use",
        "It prints their source, id and age, the dates that they cover, and the files that they came from.",
    )
    update = command(
        "update",
        _update,
        "download the newest data into the cache",
        "Name the source, as in --source live. Data chosen by --id or --as-of stay in the cache for ever.",
    )
    diff = command("diff", _diff, "show how two sets of data differ", "Differences are B minus A.", "A B")
    diff.add_argument("a", metavar="A", help="a source, or an id or a date in the archive of --source")
    diff.add_argument("b", metavar="B", help="another, given in the same way")
    doctor = command(
        "doctor",
        _doctor,
        "look for faults in the settings, cache, sources and clock",
        "It tries every address of the source, and exits with 1 if it finds a problem.",
    )
    for parser in (info, update, diff, doctor):
        add_format_argument(parser)
        add_source_arguments(parser)


def _info(args: argparse.Namespace) -> None:
    from . import describe  # noqa: PLC0415 - other commands start without it

    given, keywords = source_of(args)
    source, options = identify(given), checked(**keywords)
    facts = describe.summary(resolve(source, options))
    print_record({"source": source.name, **facts, "signature_checked": bool(options.trusted)}, args.format)
    if not facts["covers_now"] and not options.is_pinned and args.on_stale != "ignore":
        warnings.warn(StaleWarning(describe.NOT_NOW), stacklevel=1)


def _update(args: argparse.Namespace) -> None:
    from .._load.origins import holding  # noqa: PLC0415 - other commands start without it
    from . import describe  # noqa: PLC0415 - other commands start without it

    given, keywords = source_of(args)
    source, options = identify(given), checked(**keywords, refresh=True)._replace(fallback=None, fill=None)
    cache, pinned = Cache(options.cache), options.is_pinned
    if not pinned and not source.is_remote:
        what = (
            "the embedded data come with the package astropy-iers-data" if source.kind == "embedded" else None
        )
        raise ArgumentError(
            f"there is nothing to download: {what or 'the source is a file'}. "
            "Set POLHODE_URL to live or to a server's address, or give either as --source"
        )
    if not pinned and options.offline:
        raise ArgumentError("an update needs the network. Leave out --offline and unset POLHODE_OFFLINE")
    before = None if pinned else holding.Holding(source, cache, options).newest()
    loaded = resolve(source, options._replace(on_stale="ignore"), cache)
    if loaded.failure:
        raise SourceError(f"could not update, so the cached message stays: {loaded.failure}")
    if cache.write_failure:
        raise SourceError(cache.write_failure)
    if not pinned:
        staleness.enforce(source, loaded, options)
    is_same = before and before.message.provenance == loaded.message.provenance
    result = "pinned" if pinned else "unchanged" if is_same else "updated"
    facts = describe.summary(loaded)
    shown = ("id", "origin", "made", "age", "last_observed", "last_epoch")
    print_record(
        {"result": result, "source": source.name} | {name: facts[name] for name in shown}, args.format
    )


def _diff(args: argparse.Namespace) -> None:
    from . import describe  # noqa: PLC0415 - other commands start without it

    if args.id is not None or args.as_of is not None:
        raise ArgumentError("give an id or a date as A or B, not as --id or --as-of")
    record = describe.comparison(_named(args.a, args), _named(args.b, args))
    if args.format == "json":
        return print_record(record, "json")
    rows = record.pop("differences")
    if args.format == "text":
        print_record({name: _in_words(name, value) for name, value in record.items() if value != []}, "text")
        rows = [row for row in rows if row["changed"]]
        print(end="\n" * bool(rows))
    if rows:
        print_rows([{name: [row[name] for row in rows] for name in rows[0]}], args.format)


def _in_words(name: str, value: Any) -> Any:
    is_pair = isinstance(value, list) and not name.startswith("inputs")
    return (
        [f"{side}: {'-' if each in (None, []) else each}" for side, each in zip("AB", value, strict=True)]
        if is_pair
        else value
    )


def _named(text: str, args: argparse.Namespace) -> Loaded:
    source, keywords = source_of(args)
    if not os.path.exists(text):
        for keyword, pattern in (("id", r"[0-9a-fA-F]{12,}"), ("as_of", r"\d{4}-\d\d-\d\d([T ].*)?")):
            if re.fullmatch(pattern, text):
                keywords[keyword] = text
                return load_message(source, **keywords)
    return load_message(text, **keywords)


def _doctor(args: argparse.Namespace) -> int:
    from .doctor import examine  # noqa: PLC0415 - other commands start without it

    source, keywords = source_of(args)
    findings = []
    for finding in examine(source, **keywords):
        findings.append(finding)
        if args.format == "text":
            print(f"{finding.state:8} {finding.topic:13} {printable(finding.detail)}", flush=True)
    if args.format != "text":
        print_rows([dict(zip(findings[0]._fields, zip(*findings, strict=True), strict=True))], args.format)
    return int(any(finding.state == "problem" for finding in findings))
