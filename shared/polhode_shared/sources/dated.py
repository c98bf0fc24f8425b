"""Addresses with date fields, and the issues that they name."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from ..units import DAY_S

_GPS_EPOCH = datetime(1980, 1, 6, tzinfo=UTC)
_QUARTER_DAY_S = DAY_S // 4  # the finest field
_SERIAL_FIELDS = ("{quarter_day}", "{day_of_year}", "{gps_week}")


class Issue(NamedTuple):
    """One file of a product: the start of the period that its name gives, and its address at each mirror."""

    unix_s: int
    addresses: dict[str, str]


def date_fields(unix_s: float) -> dict[str, str]:
    moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=unix_s)
    return {
        "year": str(moment.year),
        "last_year": str(moment.year - 1),
        "day_of_year": f"{moment:%j}",
        "quarter_day": f"{moment.hour // 6 * 6:02d}",
        "gps_week": f"{(moment - _GPS_EPOCH).days // 7:04d}",
    }


def is_serial(mirror: str) -> bool:
    """Whether it names a new file at least every week."""
    return "://" in mirror and any(name in mirror for name in _SERIAL_FIELDS)


def addresses(mirrors: Sequence[str], unix_s: float) -> dict[str, str]:
    fields = date_fields(unix_s)
    return {mirror: mirror.format(**fields) if "://" in mirror else mirror for mirror in mirrors}


def issues(mirrors: Sequence[str], unix_s: float, window_s: float) -> list[Issue]:
    """Newest first, back through the window. An address that several of them share goes with the newest."""
    newest = int(unix_s // _QUARTER_DAY_S * _QUARTER_DAY_S)
    found: list[Issue] = []
    later: dict[str, str] = {}
    # A week more than the window, so as to reach the start of the oldest issue's period.
    for start in range(newest, int(newest - window_s - 7 * DAY_S), -_QUARTER_DAY_S):
        own = addresses(mirrors, start)
        if own == later:
            found[-1] = found[-1]._replace(unix_s=start)
        elif start < newest - window_s:
            break
        else:
            found.append(Issue(start, {key: each for key, each in own.items() if each != later.get(key)}))
        later = own
    return found
