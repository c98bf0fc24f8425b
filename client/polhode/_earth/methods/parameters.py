"""The methods of `Earth` that give parameters and angles."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from polhode_shared.errors import ArgumentError
from polhode_shared.units import Floats

from ..._checks.arguments import common_shape, harmonics_switch, longitudes_deg, switch
from ..._core.codes import ANGLE, CELESTIAL_ANGLES, EULER, HARMONICS
from ..._frames import MEAN_EQUINOX
from ..epochs import Epochs
from .base import Evaluator

if TYPE_CHECKING:
    from ..angles import Angles
    from ..eop import Eop

_SIDEREAL_ORIGINS = {"apparent": "tod", "mean": MEAN_EQUINOX}
_ANY_ROUTE = "itrs", "gcrs"  # for the quantities that belong to no frames, but need data


class ParameterMethods(Evaluator):
    """A base class of `Earth`."""

    def eop(self, t: Any, *, harmonics: bool = False, zonal: bool = True) -> Eop:
        """The pole, UT1, the length of day and the pole offsets, with their sigmas and status.

        Args:
            t: One time or an array.
            harmonics: Whether to add H(t), which the IERS tables leave out. If that H(t) holds the nutation
                corrections, as NASA's do, dX and dY are then zero.
            zonal: Whether UT1 and the length of day keep the zonal tides, as in the IERS tables. If not,
                the model of Ray and Erofeeva (2014) is taken out, with all its periods up to 18.6 years.
                Keep them for `polhode.constant` and for extrapolation before the data, which hold none.

        Returns:
            An `Eop`, in the units of the IERS tables.

        Raises:
            OutOfRangeError: An epoch is outside `span`.

        Examples:
            >>> import polhode
            >>> print(polhode.load().eop(["2016-12-31", "2017-01-01"]).ut1_utc_s.round(3))
            [-0.408  0.591]
        """
        eop: Eop | None = self._core.eop(t, harmonics)
        if eop is not None and zonal is True:
            return eop
        from ..eop import eop_at, without_zonal_tides  # noqa: PLC0415 - its classes take 1.5 ms at start-up

        eop = eop or eop_at(self._model, Epochs(t, self._model).time(), harmonics_switch(harmonics))
        return eop if switch("zonal", zonal) else without_zonal_tides(eop, self._tai_ns(eop.time))

    def euler(self, t: Any, derivative: int = 0) -> Floats:
        """E(t), the message's table: a cubic spline in TAI through the observed and predicted values.

        Args:
            t: One time or an array.
            derivative: 0, or 1 or 2 for a derivative per SI second.

        Returns:
            The y pole, the x pole and -k (UT1 - TAI), in radians, `t.shape + (3,)`. k is the rate of the
            Earth rotation angle, 7.292115e-5 rad/s.

        Raises:
            OutOfRangeError: An epoch is outside `span`.

        Examples:
            >>> import polhode
            >>> (polhode.load().euler("2020-01-01") * 1e6).round(1).tolist()  # microradians
            [1.4, 0.4, 2711.0]
        """
        return self._quantity(EULER, t, *_ANY_ROUTE, False, derivative)  # type: ignore[no-any-return]

    def harmonics(self, t: Any, derivative: int = 0) -> Floats:
        """H(t), the message's sum of small harmonic terms: by default, ocean tides and libration.

        Args:
            t: One time or an array.
            derivative: 0, or 1 or 2 for a derivative per SI second.

        Returns:
            Angles in radians about the same axes as `euler`, `t.shape + (3,)`.

        Raises:
            OutOfRangeError: An epoch is outside `span`.

        References:
            IERS Conventions (2010), tables 5.1a, 5.1b, 8.2 and 8.3.

        Examples:
            >>> import polhode
            >>> bool(abs(polhode.load().harmonics("2020-01-01")).max() < 1e-8)
            True
        """
        return self._quantity(HARMONICS, t, *_ANY_ROUTE, True, derivative)  # type: ignore[no-any-return]

    def angles(self, t: Any, *, harmonics: bool = True) -> Angles:
        """The twelve rotations whose product is the matrix from the ITRS to the GCRS.

        Args:
            t: One time or an array.
            harmonics: Whether to include H(t). Without it, `h` is zero.

        Returns:
            `Angles`, which gives their order.

        Raises:
            OutOfRangeError: An epoch is outside `span`.

        Examples:
            >>> import math, polhode
            >>> round(math.degrees(polhode.load().angles("2020-01-01").epsilon0), 4)
            23.4367
        """
        from ..angles import Angles  # noqa: PLC0415 - a gain at start-up

        celestial, euler = self._quantity(CELESTIAL_ANGLES, t, *_ANY_ROUTE, harmonics), self.euler(t)
        columns = celestial if celestial.ndim == 1 else np.moveaxis(celestial, -1, 0)
        return Angles(*columns, e=euler, h=self.harmonics(t) if harmonics else 0 * euler)  # type: ignore[misc]

    def sidereal_time(
        self,
        t: Any,
        kind: Literal["apparent", "mean"] = "apparent",
        longitude_deg: Any = 0.0,
        *,
        harmonics: bool = False,
    ) -> Any:
        """The hour angle of the equinox, at Greenwich or at a longitude.

        Args:
            t: One time or an array.
            kind: `"apparent"` for the true equinox, or `"mean"` for the mean one.
            longitude_deg: East of Greenwich, from -360 to 360; or an angle or a place of astropy or Skyfield.
                It broadcasts against `t`, and is simply added, with no correction for polar motion.
            harmonics: Whether to add the tides of H(t) to UT1.

        Returns:
            Radians from 0 to 2 pi: a float for one epoch, or an array.

        Raises:
            OutOfRangeError: An epoch is outside `span`.
            ArgumentError: The kind is unknown, or a longitude is out of range.

        References:
            IERS Conventions (2010), equations 5.30 to 5.32 and table 5.2e; ERFA's `gst06a` and `gmst06`.

        Examples:
            >>> import math, polhode
            >>> angle = polhode.load().sidereal_time("2020-01-01", longitude_deg=-70.4)
            >>> print(f"{angle * 12 / math.pi:.4f} h")
            1.9811 h
        """
        if not isinstance(kind, str) or not (origin := _SIDEREAL_ORIGINS.get(kind.lower())):
            raise ArgumentError(f"kind must be 'apparent' or 'mean'; got {kind!r}")
        if (local := self._core.sidereal_time(t, origin, harmonics, longitude_deg)) is not None:
            return local
        greenwich = self._quantity(ANGLE, t, "tirs", origin, harmonics)
        if type(longitude_deg) not in (float, int) or not -360 <= longitude_deg <= 360:
            longitude_deg = longitudes_deg("longitude_deg", longitude_deg)
            common_shape(t=greenwich.shape, longitude_deg=longitude_deg.shape)
        elif not longitude_deg:
            return greenwich
        local = greenwich + longitude_deg * (math.pi / 180) % math.tau
        return local - math.tau * (local >= math.tau) if local.ndim else local % math.tau

    def rotation_angle(self, t: Any, *, harmonics: bool = False) -> Any:
        """The Earth rotation angle (ERA): the turn from the CIRS to the TIRS, which is linear in UT1.

        Args:
            t: One time or an array.
            harmonics: Whether to add the tides of H(t) to UT1.

        Returns:
            Radians from 0 to 2 pi: a float for one epoch, or an array.

        Raises:
            OutOfRangeError: An epoch is outside `span`.

        References:
            IERS Conventions (2010), equation 5.15; ERFA's `era00`.

        Examples:
            >>> import math, polhode
            >>> print(f"{polhode.load().rotation_angle('2000-01-01T12:00 UT1') / math.tau:.10f}")
            0.7790572733
        """
        return self._quantity(ANGLE, t, "tirs", "cirs", harmonics)

    def equation_of_origins(self, t: Any) -> Any:
        """The Earth rotation angle less apparent sidereal time. It needs no data, so any epoch will do.

        Args:
            t: One time or an array.

        Returns:
            Radians: a float for one epoch, or an array.

        References:
            IERS Conventions (2010), table 5.2e; ERFA's `eo06a`.

        Examples:
            >>> import polhode
            >>> print(f"{polhode.load().equation_of_origins('2020-01-01'):.6f}")
            -0.004399
        """
        return self._quantity(ANGLE, t, "tod", "cirs", False)

    def equation_of_equinoxes(self, t: Any) -> Any:
        """Apparent less mean sidereal time. It needs no data, so any epoch will do.

        Args:
            t: One time or an array.

        Returns:
            Radians: a float for one epoch, or an array.

        References:
            IERS Conventions (2010), table 5.2e; ERFA's `ee06a`.

        Examples:
            >>> import polhode
            >>> print(f"{polhode.load().equation_of_equinoxes('2020-01-01'):.3e}")
            -7.336e-05
        """
        return self._quantity(ANGLE, t, MEAN_EQUINOX, "tod", False)
