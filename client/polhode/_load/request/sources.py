"""Telling what kind of source the caller named."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from typing import Any, Literal, NamedTuple, cast
from urllib.parse import urlsplit

from polhode_shared.errors import ArgumentError
from polhode_shared.files import installed
from polhode_shared.files.file_url import path_of
from polhode_shared.files.safe_text import shown

from .options import Given, Location, Locations, listed

# NASA's own client reads the last three. Its hosts serve their pages over HTTPS too, so that is tried first.
NASA_MIRRORS = (
    "https://earthrotation.smce.nasa.gov/ners/eop.ners",
    "https://earthrotation.net/ners/eop.ners",
    "http://earthrotation.smce.nasa.gov/ners/eop.ners",
    "http://earthrotation.net/ners/eop.ners",
    "http://alt.earthrotation.net/ners/eop.ners",
)
KINDS_OF_SOURCE = "a file, a URL that starts with http:// or https://, 'live', 'iers', 'nasa' or 'embedded'"


class Source(NamedTuple):
    """A "recipe" is a list of publishers: a shipped one by its name, or the file in `locations`."""

    kind: Literal["embedded", "files", "table", "mirrors", "recipe"]
    name: str  # fit to show: no passwords
    locations: tuple[str, ...] = ()
    table: Any = None

    @property
    def is_remote(self) -> bool:
        return self.kind in ("mirrors", "recipe")

    @property
    def is_callers_own(self) -> bool:
        return self.kind in ("files", "table")

    @property
    def is_shipped_list(self) -> bool:
        return self.kind == "recipe" and not self.locations

    @property
    def is_tree(self) -> bool:
        """Whether it is a directory that polhode-server publish wrote."""
        return self.kind == "files" and len(self.locations) == 1 and _is_tree(self.locations[0])


def identify(given: Given | None, argument: str = "the source") -> Source:
    """None stands for POLHODE_URL, else the embedded data."""
    if _is_table(given):
        return Source("table", "the table", table=given)
    if isinstance(given, list | tuple) and any(map(_is_table, given)):
        raise ArgumentError(f"{argument} is a list with a table in it. Give one table of columns, alone")
    items = _configured() if given is None else listed(argument, cast(Locations, given))
    if not items or "" in items:
        raise ArgumentError(f"{argument} is empty. Give {KINDS_OF_SOURCE}")
    match name := _name(items[0]) if len(items) == 1 else None:
        case "embedded":
            return Source("embedded", "embedded")
        case "nasa":
            return Source("mirrors", "nasa", NASA_MIRRORS)
        case "live" | "iers":
            return Source("recipe", name)
    urls = [_url(item) for item in items]
    if all(urls):
        return mirrors(urls)
    if any(urls):
        raise ArgumentError("a list is either files to splice or mirrors of one source, not a mix of the two")
    paths = tuple(path for item in items for path in _files(item))
    for path in paths:
        if path.lower().endswith(".toml"):
            if len(paths) > 1:
                raise ArgumentError(f"{path} is a list of sources itself. Name the other files in it")
            return Source("recipe", path, (os.path.abspath(path),))
    return Source("files", ", ".join(paths), paths)


def mirrors(addresses: Iterable[str]) -> Source:
    distinct = tuple(dict.fromkeys(addresses))
    return Source("mirrors", ", ".join(map(shown, distinct)), distinct)


def _is_table(given: object) -> bool:
    if given is None or isinstance(given, str | os.PathLike | list | tuple):
        return False
    from polhode_shared import formats  # noqa: PLC0415 - start-up

    return formats.is_table(given)


def _name(item: Location) -> str | None:
    """Releases before "live" read a file or a published directory of that name, and so does this one."""
    if not isinstance(item, str) or (item.lower() == "live" and (os.path.isfile(item) or _is_tree(item))):
        return None
    return item.lower()


def _is_tree(path: str) -> bool:
    from polhode_shared.codec import protocol  # noqa: PLC0415 - the embedded data start without the codec

    return os.path.exists(os.path.join(path, protocol.MESSAGE))


def _configured() -> list[Location]:
    value = os.environ.get("POLHODE_URL", "").strip()
    return [*re.split(r"[\s,]+(?=\w+://)", value)] if value else ["embedded"]


def _url(item: Location) -> str:
    """An HTTP address in one spelling, or nothing for a file."""
    parts = (
        re.fullmatch(r"([a-z][a-z0-9+]+)://(.*)", item.strip(), re.I | re.S)
        if isinstance(item, str)
        else None
    )
    if not parts or parts[1].lower() == "file":
        return ""
    url = f"{parts[1].lower()}://{parts[2]}"
    try:
        address = urlsplit(url)
        usable = address.scheme in ("http", "https") and address.hostname and address.port != 0
    except ValueError:
        usable = False
    if not usable or not url.isprintable():
        raise ArgumentError(f"{shown(url)!r} is not a valid http:// or https:// address")
    return url if address.query else re.sub(r"(/v1(/message|/head)?)?/*$", "", url.partition("#")[0])


def _files(item: Location) -> list[str]:
    """In a list, "embedded" stands for the installed files, unless a file has that name."""
    if isinstance(item, str) and not os.path.exists(item):
        if item.lower() == "embedded":
            return list(map(str, installed.paths()))
        if item.lower() in ("live", "iers", "nasa"):
            raise ArgumentError(
                f"{item!r} cannot be part of a list. Write it to a file with polhode export, and list that"
            )
    return [os.path.expanduser(path_of(item) if isinstance(item, str) else item)]
