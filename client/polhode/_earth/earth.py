"""`Earth`: one immutable message, evaluated. It does no I/O."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np

from polhode_shared.errors import ArgumentError
from polhode_shared.message import Message
from polhode_shared.units import Floats, Ints

from .._checks.arguments import common_shape, derivative_order, numbers
from .._kernel import active, cell_format
from .._kernel.cell_tables import CellTable, CellTables
from .._kernel.model import Model
from .._sky.frames import MEAN_EQUINOX, Route, check_frame, route_between
from .._time import Time
from .._time.scales import Clocks
from . import evaluate
from .epochs import Epochs
from .pointing.methods import PointingMethods

if TYPE_CHECKING:
    from .._sky.angles import Angles
    from .eop import Eop

_OWN_AXES = Route("itrs", "pef")  # the cheapest table that holds H(t)
_SIDEREAL_ORIGINS = {"apparent": "tod", "mean": MEAN_EQUINOX}


class Earth(PointingMethods):
    """The Earth's orientation. Get one from `polhode.load`.

    `t` is a `Time`, or anything that `Time` accepts. Results have the shape of `t` first, with NaN for NaT.
    The frames are itrs, pef, tirs, cirs, tod, teme, mod, eme2000, gcrs and dgrs.
    `harmonics` says whether H(t) is included. `derivative` is 0, 1 or 2, per SI second.
    """

    def __init__(self, message: Message, extrapolate: bool = False) -> None:
        if not isinstance(message, Message):
            raise ArgumentError("an Earth is not built directly: use polhode.load")
        if not message.id:
            from polhode_shared.codec import seal

            message = seal(message)
        self._loaded = message
        self._extrapolate = bool(extrapolate)
        self._message = self._loaded
        if extrapolate:
            from polhode_shared.models.extrapolate import extend

            self._message = extend(self._loaded)
        self._model = Model(self._message)
        # For one epoch at a time: from a clock reading straight into the kernel, by scale and arguments.
        self._short_cuts: dict[tuple[Any, ...], Callable[[object], Floats | None]] = {}

    @property
    def id(self) -> str:
        """The digest of the message. `load(source, id=...)` brings it back."""
        return self._loaded.id

    @property
    def span(self) -> tuple[Time, Time]:
        """The first and last epochs that have an answer, in TAI."""
        return Time._of(self._model.first_ns, "tai"), Time._of(self._model.last_ns, "tai")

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
        """M, with r_target = M r_source, or its derivative: t.shape + (3, 3)."""
        if type(t) is Time and out is None and t._in_leap is None:
            try:
                at = self._short_cuts[t._scale, source, target, harmonics, derivative]
                if (matrix := at(t._count_ns)) is not None:
                    return matrix
            except (KeyError, TypeError):
                pass
            if isinstance(t._count_ns, int):
                self._open_short_cut(t._count_ns, t._scale, source, target, bool(harmonics), derivative)
        quantity = cell_format.MATRIX + derivative_order(derivative)
        table, inverse = self._table(source, target, harmonics)
        return evaluate.evaluate(table, quantity, inverse, Epochs(t, self._model), out, threads)

    def rotator(
        self,
        origin: Any,
        source: str = "itrs",
        target: str = "gcrs",
        *,
        harmonics: bool = True,
        derivative: int = 0,
    ) -> Callable[[Any], Floats]:
        """A function from SI seconds since `origin` to the matrix: the fastest way to one epoch at a time."""
        from .rotator import rotator

        keywords = {"source": source, "target": target, "harmonics": harmonics, "derivative": derivative}
        return rotator(self, origin, keywords)

    @overload
    def transform(
        self, t: Any, r: Any, v: None = None, source: str = ..., target: str = ..., **keywords: Any
    ) -> Floats: ...
    @overload
    def transform(
        self, t: Any, r: Any, v: Any, source: str = ..., target: str = ..., **keywords: Any
    ) -> tuple[Floats, Floats]: ...
    def transform(  # type: ignore[misc]
        self,
        t: Any,
        r: Any,
        v: Any = None,
        source: str = "itrs",
        target: str = "gcrs",
        *,
        harmonics: bool = True,
        threads: int | None = None,
    ) -> Floats | tuple[Floats, Floats]:
        """r, or (r, v), in the target frame. Lengths are in any one unit, and v is per second."""
        if isinstance(v, str):
            raise ArgumentError(f"the third argument is v, not a frame: write source={v!r}, target=...")
        moved = evaluate.transform(
            *self._table(source, target, harmonics), Epochs(t, self._model), r, v, threads
        )
        return moved[0] if v is None else (moved[0], moved[1])

    def quaternion(
        self,
        t: Any,
        source: str = "itrs",
        target: str = "gcrs",
        *,
        harmonics: bool = True,
        threads: int | None = None,
    ) -> Floats:
        """The matrix as (x, y, z, w) with w >= 0, for `scipy.spatial.transform.Rotation.from_quat`."""
        return evaluate.quaternions(*self._table(source, target, harmonics), Epochs(t, self._model), threads)

    def angular_velocity(self, t: Any, frame: str = "gcrs", *, harmonics: bool = True) -> Floats:
        """Of the ITRS against the GCRS, in rad/s on the axes of `frame`: t.shape + (3,)."""
        frame = check_frame("frame", frame)
        omega = self._run(Route("itrs", "gcrs"), harmonics, cell_format.MOTION, t)[..., 3, :].copy()
        return (
            omega if frame == "gcrs" else self.transform(t, omega, None, "gcrs", frame, harmonics=harmonics)
        )

    def eop(self, t: Any, *, harmonics: bool = False) -> Eop:
        """Pole, UT1, length of day and pole offsets, with their sigmas and status."""
        from .eop import eop_at

        time = Epochs(t, self._model).time()
        return eop_at(self._model, time, self._tables.of(_OWN_AXES, True) if harmonics else None)

    def euler(self, t: Any, derivative: int = 0) -> Floats:
        """E(t) in radians: y pole, x pole and -k (UT1 - TAI). t.shape + (3,)."""
        order = derivative_order(derivative)
        return Epochs(t, self._model).map(lambda tai_ns: self._model.rotation(tai_ns, order), (3,))

    def harmonics(self, t: Any, derivative: int = 0) -> Floats:
        """H(t) in radians, about the same axes as E(t). t.shape + (3,)."""
        return self._run(_OWN_AXES, True, cell_format.HARMONICS + derivative_order(derivative), t)

    def angles(self, t: Any, *, harmonics: bool = True) -> Angles:
        """The twelve rotations whose product is the matrix."""
        from .._sky.angles import Angles, celestial_angles_rad

        offsets, euler = self._model.offsets_with(harmonics), self.euler(t)
        celestial = Epochs(t, self._model).map(lambda tai_ns: celestial_angles_rad(tai_ns, offsets), (7,))
        return Angles(
            *np.moveaxis(celestial, -1, 0), e=euler, h=self.harmonics(t) if harmonics else 0 * euler
        )  # type: ignore[misc]

    def sidereal_time(
        self,
        t: Any,
        kind: Literal["apparent", "mean"] = "apparent",
        longitude_deg: Any = 0.0,
        *,
        harmonics: bool = False,
    ) -> Any:
        """In radians, from 0 to 2 pi, at Greenwich or at a longitude east of it."""
        if not isinstance(kind, str) or kind.lower() not in _SIDEREAL_ORIGINS:
            raise ArgumentError(f"kind must be 'apparent' or 'mean'; got {kind!r}")
        longitude = np.radians(numbers("longitude_deg", longitude_deg, -360, 360))
        greenwich = self._run(Route("tirs", _SIDEREAL_ORIGINS[kind.lower()]), harmonics, cell_format.ANGLE, t)
        if not longitude.ndim and not longitude:
            return greenwich[()]
        common_shape(t=greenwich.shape, longitude_deg=longitude.shape)
        local = greenwich + longitude % math.tau
        return local - math.tau * (local >= math.tau)

    def rotation_angle(self, t: Any, *, harmonics: bool = False) -> Any:
        """The Earth rotation angle (ERA) in radians, from 0 to 2 pi."""
        return self._run(Route("tirs", "cirs"), harmonics, cell_format.ANGLE, t)[()]

    def equation_of_origins(self, t: Any) -> Any:
        """ERA less apparent sidereal time, in radians."""
        return self._run(Route("tod", "cirs"), False, cell_format.ANGLE, t)[()]

    def equation_of_equinoxes(self, t: Any) -> Any:
        """Apparent less mean sidereal time, in radians."""
        return self._run(Route(MEAN_EQUINOX, "tod"), False, cell_format.ANGLE, t)[()]

    def to_astropy(self) -> Any:
        """A table for `astropy.utils.iers.earth_orientation_table.set`."""
        from .adapters import astropy_table

        return astropy_table(self._message, self.id)

    def to_skyfield(self) -> Any:
        """A Skyfield timescale with these leap seconds, UT1 and polar motion."""
        from .adapters import skyfield_timescale

        return skyfield_timescale(self._message)

    def __repr__(self) -> str:
        return f"<Earth {self.id[:12]}, {self._model.coverage}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self._encoded, self._extrapolate)

    @cached_property
    def _encoded(self) -> bytes:
        from polhode_shared.codec import encode

        return encode(self._loaded)

    @cached_property
    def _tables(self) -> CellTables:
        return CellTables(self._model)

    @property
    def _clocks(self) -> Clocks:
        return self._model.clocks

    def _tai_ns(self, t: Any) -> Ints:
        epochs = Epochs(t, self._model)
        self._model.check(tai_ns := epochs.tai_ns())
        return tai_ns.reshape(epochs.shape)

    def _table(self, source: str, target: str, harmonics: bool) -> tuple[CellTable, bool]:
        route, inverse = route_between(source, target)
        return self._tables.of(route, harmonics), inverse

    def _kernel_call(
        self, source: str, target: str, harmonics: bool, derivative: int
    ) -> tuple[active.Cells, int, bool]:
        table, inverse = self._table(source, target, harmonics)
        return table.cells, cell_format.MATRIX + derivative_order(derivative), inverse

    def _open_short_cut(self, count_ns: int, scale: str, *arguments: Any) -> None:
        start_ns, stop_ns, offset_ns = self._clocks.steady_span(count_ns, scale)
        single = active.Single(*self._kernel_call(*arguments), offset_ns, start_ns, stop_ns)
        self._short_cuts[scale, *arguments] = single._at

    def _run(self, route: Route, harmonics: bool, quantity: int, t: Any) -> Floats:
        return evaluate.evaluate(self._tables.of(route, harmonics), quantity, False, Epochs(t, self._model))


@lru_cache(maxsize=2)
def _restore(data: bytes, extrapolate: bool) -> Earth:
    """A worker that is sent the same Earth with every task builds its tables once."""
    from polhode_shared.codec import decode

    return Earth(decode(data, "a pickled Earth"), extrapolate)
