"""What `observe` and `look` return."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True, eq=False)
class Pointing:
    """Where a distant source appears from a site: the result of `Earth.observe`.

    Each field is a float, or an array in the broadcast shape of the arguments. All include refraction if
    `air` was given. Rates are per SI second.

    Attributes:
        azimuth_deg: From north through east, 0 to 360.
        elevation_deg: Above the plane that touches the WGS84 ellipsoid, -90 to 90.
        hour_angle_deg: From the site's meridian, positive to the west, -180 to 180.
        declination_deg: From the equator of the ITRS. With the hour angle, what an equatorial mount needs.
        azimuth_rate_deg_s: The rate of the azimuth. It grows without limit near the zenith.
        elevation_rate_deg_s: The rate of the elevation.
        hour_angle_rate_deg_s: The rate of the hour angle.
        declination_rate_deg_s: The rate of the declination.

    Examples:
        >>> import polhode
        >>> paranal = polhode.Site(-24.63, -70.40, 2635)
        >>> sirius = polhode.load().observe("2024-03-01T02:00", paranal, 101.287, -16.716)
        >>> print(f"{sirius.hour_angle_deg:.3f} {sirius.hour_angle_rate_deg_s * 3600:.3f}")
        17.414 15.041
    """

    azimuth_deg: Any
    elevation_deg: Any
    hour_angle_deg: Any
    declination_deg: Any
    azimuth_rate_deg_s: Any
    elevation_rate_deg_s: Any
    hour_angle_rate_deg_s: Any
    declination_rate_deg_s: Any

    @property
    def parallactic_angle_deg(self) -> Any:
        """At the source, the angle from the north pole to the zenith: -180 to 180, positive in the west.

        An image turns by it in a telescope on an altitude-azimuth mount. It is worked out when asked for.

        References:
            ERFA's `hd2pa`.

        Examples:
            >>> import polhode
            >>> paranal = polhode.Site(-24.63, -70.40, 2635)
            >>> sirius = polhode.load().observe("2024-03-01T02:00", paranal, 101.287, -16.716)
            >>> print(f"{sirius.parallactic_angle_deg:.1f}")
            118.7
        """
        azimuth, elevation = np.radians(self.azimuth_deg), np.radians(self.elevation_deg)
        hour_angle, declination = np.radians(self.hour_angle_deg), np.radians(self.declination_deg)
        # The latitude is the turn, in the meridian's plane, from the equator's axes to the horizon's.
        north, up = np.cos(elevation) * np.cos(azimuth), np.sin(elevation)
        outward, polar = np.cos(declination) * np.cos(hour_angle), np.sin(declination)
        cos_latitude, sin_latitude = north * polar + up * outward, up * polar - north * outward  # both scaled
        along = sin_latitude * np.cos(declination) - cos_latitude * polar * np.cos(hour_angle)
        return np.degrees(np.arctan2(cos_latitude * np.sin(hour_angle), along))


@dataclass(frozen=True, eq=False)
class Look:
    """Where a body at a known position lies from a site: the result of `Earth.look`.

    Each field is a float, or an array in the broadcast shape of the arguments. Rates are per SI second, and
    are None unless a velocity was given.

    Attributes:
        azimuth_deg: From north through east, 0 to 360.
        elevation_deg: Above the plane that touches the WGS84 ellipsoid, -90 to 90. It includes refraction
            if `air` was given.
        range_m: The straight distance.
        azimuth_rate_deg_s: The rate of the azimuth. It grows without limit near the zenith.
        elevation_rate_deg_s: The rate of the elevation.
        range_rate_m_s: The rate of the range: positive when the body recedes.

    Examples:
        >>> import polhode
        >>> r_m, v_m_s = [6_878_137, 500_000, 0], [0, 7000, 0]  # 500 km up and 500 km east, flying east
        >>> seen = polhode.load().look("2024-03-01", polhode.Site(0, 0), r_m, v_m_s)
        >>> print(f"{seen.azimuth_deg:.1f} {seen.elevation_deg:.1f} {seen.range_rate_m_s:.0f}")
        90.0 45.0 4950
    """

    azimuth_deg: Any
    elevation_deg: Any
    range_m: Any
    azimuth_rate_deg_s: Any = None
    elevation_rate_deg_s: Any = None
    range_rate_m_s: Any = None
