"""What the readers of text are told, and the arithmetic that they share."""

from __future__ import annotations

import datetime
import functools
import re
from typing import NamedTuple

_ORDINAL_1970 = 719_163


class Naming(NamedTuple):
    """The scale that the text names, and the one that the caller gave."""

    named: str | None
    given: str | None
    is_zone: bool = False  # named as Z or GMT


@functools.cache
def pattern(form: str) -> re.Pattern[str]:
    """Verbose, ASCII and in any letter case. Each is compiled on first use, which spares start-up."""
    return re.compile(f"(?xai){form}")


def day_number(year: int, month: int = 1, day: int = 1) -> int:
    """Days from 1970-01-01, in the Gregorian calendar."""
    return datetime.date(year, month, day).toordinal() - _ORDINAL_1970


def days_in(year: int) -> int:
    return day_number(year, 12, 31) - day_number(year) + 1


def day_of_year(year: int, ordinal: int) -> int:
    """As `day_number`, for day 1 to 366."""
    if not 1 <= ordinal <= days_in(year):
        raise ValueError(f"{year} has no day {ordinal:03}")
    return day_number(year) + ordinal - 1


def share_ns(decimals: str, whole_ns: int) -> int:
    """The digits after a point as a share of a span. In whole numbers: a float would lose the nanosecond."""
    parts: int = 10 ** len(decimals)
    return (int(decimals or 0) * whole_ns + parts // 2) // parts
