"""The one exception that NERS scripts catch, and the checks of their arguments."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

from polhode_shared.errors import PolhodeError


class NersException(PolhodeError):
    """Any failure of a call in `polhode.ners`. It is also a `polhode.PolhodeError`.

    Examples:
        >>> from polhode import ners
        >>> try:
        ...     ners.hlp_to_cart(15.0, 4.94, 39.0)
        ... except ners.NersException as error:
        ...     print(error)
        lat_gdt must be in radians, from -pi/2 to pi/2, not 39
    """


@contextmanager
def as_ners_exception() -> Iterator[None]:
    try:
        yield
    except NersException:
        raise
    except PolhodeError as error:
        raise NersException(str(error)) from error


def number(what: str, given: Any) -> float:
    """A finite number. Text may have Fortran's D exponent."""
    try:
        value = float(given.lower().replace("d", "e") if isinstance(given, str) else given)
    except (TypeError, ValueError, OverflowError):
        value = math.nan
    if not math.isfinite(value):
        raise NersException(f"{what} must be a finite number, not {given!r:.60}")
    return value


def latitude(what: str, given: Any) -> float:
    angle_rad = number(what, given)
    if abs(angle_rad) > math.pi / 2 + 1e-4:  # so that 1.5708 is still the pole
        raise NersException(f"{what} must be in radians, from -pi/2 to pi/2, not {angle_rad:g}")
    return angle_rad


def choice(what: str, given: Any, names: Collection[str]) -> str:
    """One of the names, in any letter case."""
    name = given.strip().lower() if isinstance(given, str) else ""
    if name not in names:
        raise NersException(f"{what} must be one of {', '.join(names)}, not {given!r:.60}")
    return name
