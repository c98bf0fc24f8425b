"""Telling what kind of source the caller named."""

from __future__ import annotations

import os
import re
from typing import Literal, NamedTuple
from urllib.parse import urlsplit

from polhode_shared.errors import ArgumentError
from polhode_shared.files import installed
from polhode_shared.files.file_url import path_of
from polhode_shared.files.safe_text import shown

from .options import Location, Locations, listed

# NASA's own client reads the last three. Its hosts serve their pages over HTTPS too, so that is tried first.
NASA_MIRRORS = (
    "https://earthrotation.smce.nasa.gov/ners/eop.ners",
    "https://earthrotation.net/ners/eop.ners",
    "http://earthrotation.smce.nasa.gov/ners/eop.ners",
    "http://earthrotation.net/ners/eop.ners",
    "http://alt.earthrotation.net/ners/eop.ners",
)
# The first of each is the address that astropy-iers-data takes its file from.
IERS_FINALS_MIRRORS = (
    "https://datacenter.iers.org/data/9/finals2000A.all",
    "https://maia.usno.navy.mil/ser7/finals2000A.all",
)
IERS_C04_MIRRORS = (
    "https://hpiers.obspm.fr/iers/eop/eopc04/eopc04.1962-now",
    "https://datacenter.iers.org/data/latestVersion/EOP_20u24_C04_one_file_1962-now.txt",
)
IERS_LEAP_MIRRORS = (
    "https://hpiers.obspm.fr/iers/bul/bulc/Leap_Second.dat",
    "https://data.iana.org/time-zones/data/leap-seconds.list",
)
# finals2000A.all can be a week or two behind this one.
IERS_DAILY_MIRRORS = (
    "https://maia.usno.navy.mil/ser7/finals2000A.daily",
    "https://datacenter.iers.org/products/eop/rapid/daily/finals2000A.daily",
)


class Source(NamedTuple):
    kind: Literal["embedded", "files", "mirrors", "iers"]
    name: str  # fit to show: no passwords
    locations: tuple[str, ...] = ()

    @property
    def is_remote(self) -> bool:
        return self.kind in ("mirrors", "iers")


def identify(given: Locations | None) -> Source:
    """None stands for POLHODE_URL, else the embedded data."""
    items = _configured() if given is None else listed("the source", given)
    if not items or "" in items:
        raise ArgumentError("the source is empty. Give a file, a URL, 'iers', 'nasa' or 'embedded'")
    match items[0].lower() if len(items) == 1 and isinstance(items[0], str) else None:
        case "embedded":
            return Source("embedded", "embedded")
        case "iers":
            return Source("iers", "iers", IERS_FINALS_MIRRORS)
        case "nasa":
            return Source("mirrors", "nasa", NASA_MIRRORS)
    urls = [_url(item) for item in items]
    if all(urls):
        mirrors = tuple(dict.fromkeys(urls))
        return Source("mirrors", ", ".join(map(shown, mirrors)), mirrors)
    if any(urls):
        raise ArgumentError("a list is either files to splice or mirrors of one source, not a mix of the two")
    paths = tuple(path for item in items for path in _files(item))
    return Source("files", ", ".join(paths), paths)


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
        if item.lower() in ("iers", "nasa"):
            raise ArgumentError(
                f"{item!r} cannot be part of a list. Write it to a file with polhode export, and list that"
            )
    return [os.path.expanduser(path_of(item) if isinstance(item, str) else item)]
