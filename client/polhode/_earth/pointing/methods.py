"""The pointing methods of `Earth`."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING, Any

from ..._core.codes import DIRECTION, LOOK, LOOK_WITH_RATES, OBSERVE
from ..methods.base import Evaluator

if TYPE_CHECKING:
    from .results import Look, Pointing
    from .site import Air


@functools.cache
def _tasks() -> Any:
    from . import tasks  # noqa: PLC0415 - 3 ms at start-up

    return tasks


class PointingMethods(Evaluator):
    """A base class of `Earth`."""

    def observe(
        self,
        t: Any,
        site: Any,
        ra_deg: Any,
        dec_deg: Any = None,
        air: Air | None = None,
        *,
        harmonics: bool = True,
    ) -> Pointing:
        """Where a distant source, such as a star or a quasar, appears from a site.

        It applies the Sun's deflection of light, annual and diurnal aberration, the Earth's orientation and,
        with `air`, refraction. A `SkyCoord` or `Star` is first moved by its annual parallax, and by its
        proper motion since its `obstime` or `epoch`: both to 0.1 mas. For a satellite use `look`.

        Args:
            t: A `Time`, or anything that it accepts; one or an array.
            site: A `Site`, an astropy `EarthLocation`, or Skyfield's `wgs84.latlon(...)`.
            ra_deg: Right ascension in the ICRS, in degrees or as an angle of astropy or Skyfield.
                With no `dec_deg`, a `SkyCoord` in any catalogue frame, or a Skyfield `Star`.
            dec_deg: Declination in the ICRS, -90 to 90.
            air: The weather, or None for no refraction.
            harmonics: Whether H(t) is included.

        Returns:
            Azimuth, elevation, hour angle, declination and their rates. Times, sites, sources and weather
                broadcast together. NaT and NaN give NaN.

        Raises:
            ArgumentError: An angle is out of range or has the wrong dimension; the shapes do not broadcast;
                or a `SkyCoord` or `Star` is nearer than a parsec, moves with no epoch, or is not in a
                catalogue frame.
            OutOfRangeError: A time is outside the data.

        References:
            The steps of ERFA's `atco13`, with dX, dY and H(t) besides.

        Examples:
            >>> import polhode
            >>> paranal, air = polhode.Site(-24.63, -70.40, 2635), polhode.Air(743, 12)
            >>> sirius = polhode.load().observe("2024-03-01T02:00", paranal, 101.287, -16.716, air=air)
            >>> print(f"{sirius.azimuth_deg:.3f} {sirius.elevation_deg:.3f}")
            292.537 71.928
        """
        seen: Pointing | None = self._core.point(OBSERVE, t, site, ra_deg, dec_deg, "gcrs", air, harmonics)
        return seen or _tasks().observe(self, t, site, ra_deg, dec_deg, air, harmonics)

    def apparent(self, t: Any, ra_deg: Any, dec_deg: Any = None) -> tuple[Any, Any]:
        """The apparent place of a distant source, which telescope mounts call "JNow".

        It is the direction from the geocentre, after the Sun's deflection of light and annual aberration, on
        the true equator and equinox of date: the frame `tod`, which astropy calls `TETE`.

        Args:
            t: A `Time`, or anything that it accepts; one or an array.
            ra_deg: As in `observe`: right ascension in the ICRS, or a `SkyCoord` or `Star` alone.
            dec_deg: Declination in the ICRS, -90 to 90.

        Returns:
            `(ra_deg, dec_deg)`, with right ascension from 0 to 360. Times and sources broadcast together.
                NaT and NaN give NaN.

        Raises:
            ArgumentError: As in `observe`.
            OutOfRangeError: A time is outside the data.

        References:
            The steps of ERFA's `atci13`, less the equation of the origins, with dX and dY besides.

        Examples:
            >>> import polhode
            >>> ra_deg, dec_deg = polhode.load().apparent("2025-04-02T06:00", 150, 20)
            >>> print(f"{ra_deg:.6f} {dec_deg:.6f}")
            150.353949 19.878443
        """
        place: tuple[Any, Any] = _tasks().apparent(self, t, ra_deg, dec_deg)
        return place

    def direction(
        self,
        t: Any,
        site: Any,
        azimuth_deg: Any,
        elevation_deg: Any,
        air: Air | None = None,
        *,
        harmonics: bool = True,
    ) -> tuple[Any, Any]:
        """The distant source that appears at an azimuth and elevation: the inverse of `observe`.

        It undoes `observe` to 0.001 mas at every elevation, with or without refraction.

        Args:
            t: A `Time`, or anything that it accepts; one or an array.
            site: A `Site`, an astropy `EarthLocation`, or Skyfield's `wgs84.latlon(...)`.
            azimuth_deg: From north through east, -720 to 720, or an angle of astropy or Skyfield.
            elevation_deg: As it is seen, so with refraction if there is `air`: -90 to 90.
            air: The weather, or None for no refraction.
            harmonics: Whether H(t) is included.

        Returns:
            `(ra_deg, dec_deg)` in the ICRS, with right ascension from 0 to 360. Times, sites, angles and
                weather broadcast together. NaT and NaN give NaN.

        Raises:
            ArgumentError: An angle is out of range or has the wrong dimension, or the shapes do not
                broadcast.
            OutOfRangeError: A time is outside the data.

        References:
            The steps of ERFA's `atoc13`, with dX, dY and H(t) besides.

        Examples:
            >>> import polhode
            >>> ra_deg, dec_deg = polhode.load().direction("2020-08-01", polhode.Site(13, 77.6), 0, 90)
            >>> print(f"the zenith is at {ra_deg:.4f}, {dec_deg:.4f}")
            the zenith is at 27.3872, 12.8996
        """
        angles: tuple[Any, Any] | None = self._core.point(
            DIRECTION, t, site, azimuth_deg, elevation_deg, "gcrs", air, harmonics
        )
        return angles or _tasks().direction(self, t, site, azimuth_deg, elevation_deg, air, harmonics)

    def look(
        self,
        t: Any,
        site: Any,
        r_m: Any,
        v_m_s: Any = None,
        source: str = "itrs",
        air: Air | None = None,
        *,
        harmonics: bool = True,
    ) -> Look:
        """Azimuth, elevation and range from a site to a satellite, or to any body given by position.

        The result is geometric: both are taken at `t`, with no light time and no aberration. Light time
        moves a satellite in low orbit by about 5 arcseconds: to allow for it, give the position that it had
        `range_m` / c earlier, in a frame that does not turn.

        Args:
            t: A `Time`, or anything that it accepts; one or an array.
            site: A `Site`, an astropy `EarthLocation`, or Skyfield's `wgs84.latlon(...)`.
            r_m: The body from the geocentre, in metres: `(..., 3)`. Or a quantity, a geocentric `SkyCoord`
                or a Skyfield position, whose own velocity is used if `v_m_s` is None.
            v_m_s: Its velocity as measured in `source`, in m/s. Without it there are no rates.
            source: The frame of both: any that `matrix` takes. SGP4 gives `"teme"`.
            air: The weather, or None for no refraction. The elevation is lifted as a star's would be, which
                for a body 400 km up is too much by 2% high in the sky and 9% on the horizon,
                and does not suit a body inside the atmosphere. The range is not delayed.
            harmonics: Whether H(t) is included.

        Returns:
            The three and their rates. Times, sites, bodies and weather broadcast together, so n satellites
                at m epochs are `(n, m, 3)`. NaT and NaN give NaN, and so do the angles of the site itself.

        Raises:
            ArgumentError: `r_m` is within 1000 km of the geocentre, and so is likely in kilometres; a value
                has the wrong dimension, or names another frame than `source`; or the shapes do not broadcast.
            OutOfRangeError: A time is outside the data.

        References:
            The same quantities as Skyfield's `(satellite - site).at(t).frame_latlon_and_rates(site)`.

        Examples:
            >>> import polhode
            >>> r_m = [-34320604.879, 2010725.129, 2977059.159]
            >>> seen = polhode.load().look("2020-03-15", polhode.Site(10, 10, 100), r_m, source="gcrs")
            >>> print(f"{seen.azimuth_deg:.4f} {seen.elevation_deg:.4f} {seen.range_m / 1000:.2f}")
            230.2709 80.2189 28205.56
        """
        task = LOOK if v_m_s is None else LOOK_WITH_RATES
        seen: Look | None = self._core.point(task, t, site, r_m, v_m_s, source, air, harmonics)
        return seen or _tasks().look(self, t, site, r_m, v_m_s, source, air, harmonics)
