"""What `observe` and `look` return."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, eq=False)
class Pointing:
    """Azimuth runs from north through east, 0 to 360. Hour angle is positive to the west, -180 to 180."""

    azimuth_deg: Any
    elevation_deg: Any
    hour_angle_deg: Any
    declination_deg: Any
    azimuth_rate_deg_s: Any
    elevation_rate_deg_s: Any
    hour_angle_rate_deg_s: Any
    declination_rate_deg_s: Any
