"""Angles as sexagesimal text."""

from __future__ import annotations

import math
import re
from fractions import Fraction

from ._errors import NersException, number

NERS__PI = math.pi
_MOST_DECIMALS = 15
_PATTERN = r"""(?xai) ([-+]?) \s* (\d{{1,3}}) (?:\s*[:_{letter}]\s*|\s+)
    ([0-5]?\d) (?:\s*[:_m]\s*|\s+) ([0-5]?\d) (?: s?(\.\d*) | (\.\d*)?s )?"""


def rad_to_dms(ang: float, num_dig: int = 6, plus_needed: object = None) -> str:
    """An angle as degrees, minutes and seconds of arc.

    Args:
        ang: The angle in radians. It is not reduced to one turn.
        num_dig: Decimals of the seconds, from 0 to 15.
        plus_needed: If true, an angle that is not negative gets a plus sign.

    Returns:
        The three fields, with colons between them.

    Raises:
        NersException: If the angle is not a finite number, or `num_dig` is out of range.

    Examples:
        >>> from polhode import ners
        >>> ners.rad_to_dms(-0.2), ners.rad_to_dms(0.2, 1, plus_needed=True)
        ('-11:27:32.961249', '+11:27:33.0')
    """
    angle_rad = number("ang", ang)
    ticks = _ticks(abs(angle_rad), 360, num_dig)
    sign = "-" if angle_rad < 0 and ticks else "+" if plus_needed else ""
    return sign + _text(ticks, num_dig)


def rad_to_hms(ang: float, num_dig: int = 6) -> str:
    """An angle as hours, minutes and seconds of time.

    Args:
        ang: The angle in radians.
        num_dig: Decimals of the seconds, from 0 to 15.

    Returns:
        The three fields, with colons between them, reduced to 0 up to 24 hours.

    Raises:
        NersException: If the angle is not a finite number, or `num_dig` is out of range.

    Examples:
        >>> from polhode import ners
        >>> ners.rad_to_hms(1.2, 2), ners.rad_to_hms(-ners.NERS__PI / 2, 0)
        ('04:35:01.18', '18:00:00')
    """
    ticks = _ticks(number("ang", ang), 24, num_dig)
    return _text(ticks % (24 * 3600 * 10**num_dig), num_dig)


def dms_to_rad(dms: str) -> float:
    """Read degrees, minutes and seconds of arc.

    Args:
        dms: Such as -11:27:32.96, -11_27_32.96 or -11d27m32.96s. The sign is that of the whole.

    Returns:
        The angle in radians.

    Raises:
        NersException: For any other text, or more than a turn.

    Examples:
        >>> from polhode import ners
        >>> round(ners.dms_to_rad("-00:30:00"), 7)
        -0.0087266
    """
    return _radians(dms, "d", 360)


def hms_to_rad(hms: str) -> float:
    """Read hours, minutes and seconds of time.

    Args:
        hms: Such as 04:35:01.18, 04_35_01.18 or 04h35m01.18s. A sign is that of the whole.

    Returns:
        The angle in radians.

    Raises:
        NersException: For any other text, or more than 24 hours.

    Examples:
        >>> from polhode import ners
        >>> ners.hms_to_rad("12h00m00s") == ners.NERS__PI
        True
    """
    return _radians(hms, "h", 24)


def _ticks(angle_rad: float, units_per_turn: int, decimals: int) -> int:
    """Rounded once, to the last decimal, so that 59.9999999 s carries into the minute."""
    if not isinstance(decimals, int) or not 0 <= decimals <= _MOST_DECIMALS:
        raise NersException(
            f"num_dig must be a whole number from 0 to {_MOST_DECIMALS}, not {decimals!r:.60}"
        )
    ticks: int = round(Fraction(angle_rad) / Fraction(math.tau) * units_per_turn * 3600 * 10**decimals)
    return ticks


def _text(ticks: int, decimals: int) -> str:
    seconds, fraction = divmod(ticks, 10**decimals)
    whole = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return f"{whole}.{fraction:0{decimals}}" if decimals else whole


def _radians(text: str, letter: str, units_per_turn: int) -> float:
    found = re.fullmatch(_PATTERN.format(letter=letter), text.strip()) if isinstance(text, str) else None
    if found:
        sign, units, minutes, seconds, *fractions = found.groups("")
        count = int(units) + int(minutes) / 60 + float(seconds + "".join(fractions)) / 3600
        if count <= units_per_turn:
            return (-count if sign == "-" else count) * math.tau / units_per_turn
    raise NersException(
        f"cannot read {text!r:.60} as an angle of at most a turn: "
        f"write it like 04:35:01.18 or 04{letter}35m01.18s"
    )
