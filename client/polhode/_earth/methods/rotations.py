"""The methods of `Earth` that go from one frame to another."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, overload

from polhode_shared.errors import ArgumentError
from polhode_shared.units import Floats

from ..._checks.arguments import check_date_of_axes, state_vectors
from ..._core.codes import JACOBIAN, MATRIX, MOTION, QUATERNION
from ..._frames import check_frame
from .. import evaluate
from ..epochs import Epochs, check_threads
from ..partials import partials
from ..rotator import rotator
from .base import Evaluator


class RotationMethods(Evaluator):
    """A base class of `Earth`."""

    def matrix(
        self,
        t: Any,
        source: str = "itrs",
        target: str = "gcrs",
        harmonics: bool = True,
        derivative: int = 0,
        out: Floats | None = None,
        threads: int | None = None,
    ) -> Floats:
        """The rotation from one frame to another: `r_target = M @ r_source`.

        Args:
            t: One time or an array: a `Time`, or anything that `Time` accepts.
            source: The frame that vectors are in. `Earth` lists the frames.
            target: The frame that they are wanted in.
            harmonics: Whether to include H(t), the daily and half-daily terms of a few nanoradians.
            derivative: 0 for the matrix, or 1 or 2 for its derivative per SI second.
            out: A C-contiguous float64 array of the result's shape, to be filled and returned.
            threads: The most threads for a large array. By default `POLHODE_THREADS`, or the cores up to 8.

        Returns:
            Matrices, `t.shape + (3, 3)`.

        Raises:
            OutOfRangeError: An epoch is outside `span`, and the rotation needs data.
            ArgumentError: A frame is unknown or ambiguous, or another argument is wrong.
            TimeError: `t` is not a time.

        References:
            IERS Conventions (2010), equation 5.1.

        Examples:
            >>> import polhode
            >>> print(polhode.load().matrix("2020-01-01T06:00", "itrs", "gcrs").round(3))
            [[-0.984  0.176  0.002]
             [-0.176 -0.984 -0.   ]
             [ 0.002 -0.     1.   ]]
        """
        found: Floats | None = self._core.quantity(
            t, source, target, harmonics, MATRIX, derivative, out, threads
        )
        if found is None:
            found = self._declined(t, source, target, harmonics, MATRIX, derivative, out, threads)
        return found

    def rotator(
        self,
        origin: Any,
        source: str = "itrs",
        target: str = "gcrs",
        *,
        harmonics: bool = True,
        derivative: int = 0,
    ) -> Callable[[Any], Floats]:
        """A function from seconds to the matrix, for an integrator: the fastest way to one epoch at a time.

        Args:
            origin: The one time from which the seconds count.
            source: As in `matrix`.
            target: As in `matrix`.
            harmonics: As in `matrix`.
            derivative: As in `matrix`.

        Returns:
            A function of elapsed SI seconds (a number, an array or a duration) that gives the very bits of
            `matrix`. It counts through leap seconds, and can be pickled. It warns of seconds in single
            precision, which holds a month only to a quarter of a second.

        Raises:
            ArgumentError: `origin` is an array or NaT, or a frame is unknown.

        Examples:
            >>> import polhode
            >>> earth = polhode.load()
            >>> at = earth.rotator("2016-12-31T23:59:59")
            >>> bool((at(2.0) == earth.matrix("2017-01-01T00:00:00")).all())
            True
        """
        keywords = {"source": source, "target": target, "harmonics": harmonics, "derivative": derivative}
        return rotator(self, origin, keywords)

    @overload
    def transform(
        self, t: Any, r: Any, v: None = None, source: str = ..., target: str = ..., **keywords: Any
    ) -> Floats: ...
    @overload
    def transform(
        self, t: Any, r: Any, v: Any, source: str = ..., target: str = ..., *, a: None = None, **keywords: Any
    ) -> tuple[Floats, Floats]: ...
    @overload
    def transform(
        self, t: Any, r: Any, v: Any, source: str = ..., target: str = ..., *, a: Any, **keywords: Any
    ) -> tuple[Floats, Floats, Floats]: ...
    def transform(  # type: ignore[misc]
        self,
        t: Any,
        r: Any,
        v: Any = None,
        source: str = "itrs",
        target: str = "gcrs",
        *,
        a: Any = None,
        harmonics: bool = True,
        threads: int | None = None,
    ) -> Any:
        """Positions in another frame, with their velocities and accelerations if those are given.

        A velocity gains the frames' turning, and an acceleration the Coriolis, centripetal and Euler terms.
        `t` broadcasts against the vectors' leading axes, and each epoch costs one matrix.

        Args:
            t: One time or an array.
            r: Positions, `(..., 3)`, in any unit of length. One of astropy or Skyfield may carry its own.
            v: Velocities as seen in `source`, in that unit per second. Zeros stand for a point at rest there.
            source: The frame of `r`, `v` and `a`.
            target: The frame of the results.
            a: Accelerations as seen in `source`, in that unit per second squared. They need `v`.
            harmonics: As in `matrix`.
            threads: As in `matrix`.

        Returns:
            `r`, `(r, v)` or `(r, v, a)` in `target`, each in the unit and of the kind that it was given in.

        Raises:
            ArgumentError: The shapes do not broadcast, only some vectors have units, or `a` lacks `v`.
            OutOfRangeError: As in `matrix`.

        Examples:
            >>> import numpy as np, polhode
            >>> at_rest = [0, 0, 0]
            >>> r, v, a = polhode.load().transform("2020-01-01", [6378137, 0, 0], at_rest, a=at_rest)
            >>> np.linalg.norm([v, a], axis=1).round(4).tolist()  # a point on the equator, in the GCRS
            [465.1011, 0.0339]
        """
        if threads is not None:
            check_threads(threads)
        if (one := self._core.transform(t, source, target, harmonics, r, v, a)) is not None:
            return one
        if isinstance(v, str):
            raise ArgumentError(f"the third argument is v, not a frame: write source={v!r}, target=...")
        if v is None and a is not None:
            raise ArgumentError("an acceleration in a turning frame depends on the velocity: give v too")
        rotation = self._rotation(source, target, harmonics)
        check_date_of_axes("r", r, t, self._tai_ns)
        given, as_given = state_vectors(check_frame("source", source), r, v, a)
        moved = as_given(evaluate.transform(rotation, Epochs(t, rotation.timeline), given, threads))
        return moved[0] if v is None else tuple(moved)

    def jacobian(
        self,
        t: Any,
        source: str = "itrs",
        target: str = "gcrs",
        *,
        harmonics: bool = True,
        threads: int | None = None,
    ) -> Floats:
        """The matrix J that carries a state (x, y, z, vx, vy, vz) to another frame, as SPICE's `sxform` does.

        It is `[[M, 0], [M', M]]`. A covariance P becomes `J @ P @ J.T`; the errors of the Earth's orientation
        itself, which `eop` gives, are not added.

        Args:
            t: One time or an array.
            source: The frame of the state, whose velocity is in its unit of length per second.
            target: The frame that it is wanted in.
            harmonics: As in `matrix`.
            threads: As in `matrix`.

        Returns:
            Matrices, `t.shape + (6, 6)`.

        Raises:
            OutOfRangeError: As in `matrix`.

        Examples:
            A position known to 100 m and a velocity known to 1 mm/s, from the ITRS to the GCRS. The Earth's
            turning makes the velocity less certain across its axis.

            >>> import numpy as np, polhode
            >>> covariance = np.diag([100.0**2] * 3 + [0.001**2] * 3)
            >>> jacobian = polhode.load().jacobian("2020-01-01", "itrs", "gcrs")
            >>> carried = jacobian @ covariance @ jacobian.swapaxes(-1, -2)
            >>> print(np.sqrt(carried.diagonal()[3:]).round(4))
            [0.0074 0.0074 0.001 ]
        """
        found: Floats | None = self._core.quantity(t, source, target, harmonics, JACOBIAN, 0, None, threads)
        if found is None:
            found = self._declined(t, source, target, harmonics, JACOBIAN, 0, None, threads)
        return found

    def partials(self, t: Any, r: Any, source: str = "itrs", target: str = "gcrs") -> Floats:
        """How a position in `target` changes with each Earth orientation parameter.

        These are the derivatives of `transform(t, r, source=source, target=target)`, with `r` held fixed.

        Args:
            t: One time or an array. It broadcasts against the leading axes of `r`.
            r: Positions in `source`, `(..., 3)`, in any unit of length. Values of astropy or Skyfield are
                taken in metres.
            source: The frame of `r`.
            target: The frame of the position that is differentiated.

        Returns:
            `(..., 3, 5)`. The columns are the derivatives by x, y, UT1, dX and dY, in the unit of `r` per
                arcsecond, or per second for UT1. A column is zero if the rotation does not depend on it.

        Raises:
            ArgumentError: A frame is unknown, or the shapes do not broadcast.
            OutOfRangeError: As in `matrix`.

        References:
            The derivatives of equations 5.3, 5.5 and 5.10 of the IERS Conventions (2010).

        Examples:
            A point on the equator moves 465 m for a second of UT1, and 31 m for an arcsecond of the pole's x.

            >>> import numpy as np, polhode
            >>> partials = polhode.load().partials("2020-01-01", [6378137, 0, 0], "itrs", "gcrs")
            >>> np.linalg.norm(partials, axis=0).round().tolist()
            [31.0, 0.0, 465.0, 5.0, 30.0]
        """
        ready: Floats | None = self._core.partials(t, source, target, True, r)
        return partials(self, t, r, source, target) if ready is None else ready

    def quaternion(
        self,
        t: Any,
        source: str = "itrs",
        target: str = "gcrs",
        *,
        harmonics: bool = True,
        threads: int | None = None,
    ) -> Floats:
        """The matrix as a unit quaternion, for `scipy.spatial.transform.Rotation.from_quat`.

        Args:
            t: One time or an array.
            source: As in `matrix`.
            target: As in `matrix`.
            harmonics: As in `matrix`.
            threads: As in `matrix`.

        Returns:
            (x, y, z, w) with w >= 0, `t.shape + (4,)`. The scalar part is last; SPICE puts it first.

        Raises:
            OutOfRangeError: As in `matrix`.

        Examples:
            >>> import polhode
            >>> polhode.load().quaternion("2020-01-01").round(4).tolist()
            [0.0007, 0.0006, 0.7653, 0.6437]
        """
        found: Floats | None = self._core.quantity(t, source, target, harmonics, QUATERNION, 0, None, threads)
        if found is None:
            found = self._declined(t, source, target, harmonics, QUATERNION, 0, None, threads)
        return found

    def angular_velocity(self, t: Any, frame: str = "gcrs", *, harmonics: bool = True) -> Floats:
        """How the ITRS turns against the GCRS: a point at rest on the Earth moves at `omega x r`.

        Args:
            t: One time or an array.
            frame: The axes of the result.
            harmonics: As in `matrix`.

        Returns:
            Vectors in radians per SI second, `t.shape + (3,)`.

        Raises:
            OutOfRangeError: An epoch is outside `span`.

        Examples:
            >>> import polhode
            >>> print(f"{polhode.load().angular_velocity('2020-01-01', 'itrs')[2]:.6e}")
            7.292115e-05
        """
        frame = check_frame("frame", frame)
        omega: Floats = self._quantity(MOTION, t, "itrs", "gcrs", harmonics)[..., 3, :].copy()
        return (
            omega if frame == "gcrs" else self.transform(t, omega, None, "gcrs", frame, harmonics=harmonics)
        )
