"""Which epochs an `Earth` covers, for those who cannot choose other data."""

from __future__ import annotations

import numpy as np

from polhode_shared.errors import OutOfRangeError
from polhode_shared.units import SECOND_NS

from .._earth import Earth
from .._time import Time


def check_covered(earth: Earth, time: Time, whose: str) -> None:
    """As the library checks, but without its advice on loading other data."""
    try:
        earth._tai_ns(time)
    except OutOfRangeError:
        covered = f"{whose} data, which cover {earth._model.coverage}"
        raise OutOfRangeError(f"{time.iso} {time.scale.upper()} is outside {covered}") from None


def whole_seconds(earth: Earth, start: Time, count: int) -> tuple[Time, float]:
    """Seconds of UTC from the one that holds `start`, and how far into that one `start` lies.

    Those outside the data are moved to its ends.
    """
    start_ns, past_ns = int(earth._tai_ns(start)), int(start._count_ns) % SECOND_NS
    tai_ns = start_ns - past_ns + SECOND_NS * np.arange(count)  # in TAI, so that 23:59:60 has its turn
    inside_ns = tai_ns.clip(earth._model.first_ns, earth._model.last_ns)
    return Time._of(inside_ns, "tai").to("utc", earth), past_ns / SECOND_NS
