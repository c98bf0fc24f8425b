"""`Earth`: one immutable message, evaluated. It does no I/O."""

from __future__ import annotations

from contextlib import AbstractContextManager
from functools import lru_cache
from types import ModuleType
from typing import TYPE_CHECKING, Any

from polhode_shared.errors import ArgumentError
from polhode_shared.message import Message

from .._time import Time
from .._time.optional import required
from .methods.parameters import ParameterMethods
from .methods.rotations import RotationMethods
from .pointing.methods import PointingMethods

if TYPE_CHECKING:
    from .c_functions import CFunctions
    from .info import Info


class Earth(RotationMethods, ParameterMethods, PointingMethods):
    """The Earth's orientation, from one message. Get one from `polhode.load`.

    It never changes and does no I/O. Threads may share it, and it survives a fork or a pickle. An epoch's
    result is the same bit for bit, alone or in any array.

    `t` is a `Time`, or anything that `Time` accepts. Results have the shape of `t` first, with NaN for NaT.

    | Frames | Axes |
    |---|---|
    | `itrs` (`itrf`, `ecef`), `itrf93` | Fixed to the crust: the IERS's, and SPICE's |
    | `pef`, `tirs` | Turning with the Earth about its pole of date |
    | `cirs`, `tod`, `teme` | On the true equator of date; `teme` is SGP4's |
    | `mod`, `eme2000` (`j2000`) | The mean equator and equinox, of date and of J2000.0 |
    | `tod76`, `mod76`, `fk5` | As `tod`, `mod` and `eme2000`, by the IAU 1976/1980 theory |
    | `gcrs` (`gcrf`, `icrf`), `dgrs` | Not turning: against distant sources, and against a gyroscope |

    The manual's page of conventions defines each. A rotation that needs no data, such as `gcrs` to `mod` or
    `teme` to `fk5`, works outside `span` too.

    Examples:
        >>> import polhode
        >>> earth = polhode.load()
        >>> earth.transform("2020-01-01", [6378.137, 0, 0], source="itrs", target="gcrs").round(1).tolist()
        [-1092.7, 6283.8, 2.2]
    """

    def __init__(self, message: Message, extrapolate: bool = False) -> None:
        if not isinstance(message, Message):
            raise ArgumentError("an Earth is not built directly: use polhode.load")
        self._start(message if message.id else _codec().seal(message), extrapolate)

    @classmethod
    def _unsealed(cls, message: Message, extrapolate: bool) -> Earth:
        """For a message whose numbers sealing would not change. Its id takes 7 ms, so it waits."""
        earth = cls.__new__(cls)
        earth._start(message, extrapolate)
        return earth

    def _start(self, message: Message, extrapolate: bool) -> None:
        self._loaded = self._message = evaluated = message
        self._id = message.id
        self._extrapolate = bool(extrapolate)
        self._encoded: bytes | None = None
        if extrapolate:
            from polhode_shared.models.early import extend_back  # noqa: PLC0415 - a gain at start-up
            from polhode_shared.models.extrapolate import extend  # noqa: PLC0415 - likewise

            # Exports and plots take `_message`, which is extended forwards only.
            self._message = extend(self._loaded)
            evaluated = extend_back(self._message)
        super().__init__(evaluated)

    @property
    def id(self) -> str:
        """The digest of the message. `load(source, id=...)` brings it back.

        Examples:
            >>> import polhode
            >>> polhode.load().id == polhode.load(extrapolate=True).id
            True
        """
        self._id = self._id or _codec().seal(self._loaded).id
        return self._id

    @property
    def span(self) -> tuple[Time, Time]:
        """The first and last epochs for which there are data, in TAI.

        Examples:
            >>> import polhode
            >>> first, last = polhode.load().span
            >>> first.to("utc").iso
            '1962-01-01T00:00:00'
        """
        first_ns, last_ns = self._model.span_ns
        return Time._of(first_ns, "tai"), Time._of(last_ns, "tai")

    @property
    def info(self) -> Info:
        """How recent the data are, and what they were made from.

        Attributes:
            made: When a server, or the source "live", made the message. Data that were joined from files, as
                "embedded" and "iers" are, have the date of their last observation. This and the next two
                are each a `Time` in UTC.
            last_observed: The last epoch that rests on observations. Later epochs are predictions. It is
                None if every epoch is one.
            last_final: The last epoch with final values, which will not be revised. None if there is none.
            inputs: The files that went in. Each has a `name`, an `origin`, a `sha256`, and its span in UTC as
                `first_mjd` and `last_mjd`.
            harmonics: The name of the model of H(t), the variations within a day.

        Examples:
            >>> import polhode
            >>> info = polhode.load().info
            >>> bool(info.last_final < info.last_observed)
            True
            >>> sorted(each.name for each in info.inputs)[-1]
            'finals2000A.all'
        """
        from .info import info_of  # noqa: PLC0415 - a gain at start-up

        return info_of(self._loaded)

    def shifted(
        self,
        x_arcsec: float = 0.0,
        y_arcsec: float = 0.0,
        ut1_s: float = 0.0,
        dx_arcsec: float = 0.0,
        dy_arcsec: float = 0.0,
    ) -> Earth:
        """A new `Earth` whose parameters are those of this one plus a constant each.

        It takes about a millisecond, so a Monte Carlo run can make one for each trial. The sigmas, the status
        and H(t) stay as they are. With `extrapolate=True`, the extrapolation starts from the shifted data, so
        the shift fades away in the years before them.

        Args:
            x_arcsec: Added to the pole's x. Each shift is one number, or an astropy quantity.
            y_arcsec: Added to the pole's y.
            ut1_s: Added to UT1.
            dx_arcsec: Added to the celestial pole offset dX. Data that lack dX and dY count as zero.
            dy_arcsec: Added to dY.

        Returns:
            An `Earth` with an `id` of its own. No source holds that id, so pickle the `Earth` to keep it.

        Raises:
            ArgumentError: A shift is not one finite number or is impossibly large. Or dX or dY is shifted
                although this H(t) takes their place, as NASA's models do.

        Examples:
            >>> import polhode
            >>> earth = polhode.load()
            >>> moved = earth.shifted(x_arcsec=0.001)
            >>> print(f"{moved.eop('2020-01-01').x_arcsec - earth.eop('2020-01-01').x_arcsec:.6f}")
            0.001000
        """
        from .what_if import shifted_message  # noqa: PLC0415 - it brings in the codec

        message = shifted_message(self._loaded, x_arcsec, y_arcsec, ut1_s, dx_arcsec, dy_arcsec)
        return Earth._unsealed(message, self._extrapolate)

    def to_astropy(self) -> Any:
        """These data, for astropy to use in place of its own.

        Returns:
            An `IERS_A` table with a row for each midnight, which astropy interpolates linearly; no H(t).

        Raises:
            ImportError: astropy is not installed.

        Examples:
            >>> import polhode
            >>> from astropy.time import Time
            >>> from astropy.utils.iers import earth_orientation_table
            >>> with earth_orientation_table.set(polhode.load().to_astropy()):
            ...     print(Time("2020-01-01").ut1.iso)
            2019-12-31 23:59:59.823
        """
        from .adapters import astropy_table  # noqa: PLC0415 - it brings in the writers

        return astropy_table(self._message, self.id)

    def in_astropy(self) -> AbstractContextManager[None]:
        """Within a `with` block, astropy's own calls use these data, H(t), dX, dY and polhode's speed.

        polhode does the transforms among the geocentric `ITRS`, `TEME`, `TETE`, `CIRS` and `GCRS`, those of
        distant sources to and from `AltAz` and `HADec`, and `EarthLocation.get_gcrs_posvel`. Refraction stays
        astropy's. Every other case runs astropy's own code on the table of `to_astropy`. astropy downloads no
        IERS file. The block acts on all threads, may be nested, and restores everything when it ends.

        Raises:
            ImportError: astropy is not installed.
            ArgumentError: Another thread is inside such a block with other data.
            OutOfRangeError: The data hold fewer than two midnights, which astropy's table needs.

        Examples:
            >>> import polhode
            >>> from astropy.coordinates import EarthLocation
            >>> from astropy.time import Time
            >>> site = EarthLocation.from_geodetic(12.878, 49.145, 666)
            >>> with polhode.load().in_astropy():
            ...     position, velocity = site.get_gcrs_posvel(Time("2020-01-01"))
            >>> print(f"{velocity.norm():.2f}")
            304.86 m / s
        """
        required("astropy.coordinates")
        from .in_astropy.hooks import hooked  # noqa: PLC0415 - it imports astropy

        return hooked(self)

    def to_skyfield(self) -> Any:
        """These data, for Skyfield to use in place of `load.timescale()`.

        Returns:
            A `Timescale` with the leap seconds, and daily UT1 and polar motion. It has no H(t), dX or dY.

        Raises:
            ImportError: Skyfield is not installed.
            OutOfRangeError: The data hold a negative leap second, which Skyfield cannot.

        Examples:
            >>> import polhode
            >>> print(f"{polhode.load().to_skyfield().utc(2020, 1, 1).dut1:.3f}")
            -0.177
        """
        from .adapters import skyfield_timescale  # noqa: PLC0415 - it brings in the writers

        return skyfield_timescale(self._message)

    def to_ctypes(self) -> CFunctions:
        """The C core's functions and this Earth's handle, for a loop in numba or Cython.

        They give the very bits of the methods, and need no GIL. They raise nothing and warn of nothing:
        each returns 0, or the number of what went wrong.

        Returns:
            An object with `handle`, the functions `to_tai`, `rotation` and `eop`, and the numbers of the
            `scales`, `frames` and `quantities` by name. The handle is valid while that object lives.

        Raises:
            PolhodeError: polhode runs on numpy alone, without its compiled core.

        Examples:
            >>> import numpy as np, polhode
            >>> core = polhode.load().to_ctypes()
            >>> tai_ns, matrix = np.array(["2020-01-01"], "datetime64[ns]"), np.empty((3, 3))
            >>> route = core.frames["itrs"], core.frames["gcrs"], True
            >>> arrays = tai_ns.ctypes.data, matrix.ctypes.data
            >>> core.rotation(core.handle, *route, core.quantities["matrix"], 1, *arrays, 0)
            0
        """
        from .c_functions import CFunctions  # noqa: PLC0415 - ctypes takes 2 ms at start-up

        return CFunctions(self._core)

    def __repr__(self) -> str:
        return f"<Earth {self.id[:12]}, {self._model.coverage}>"

    def __reduce__(self) -> tuple[Any, ...]:
        self._encoded = self._encoded or _codec().encode(self._loaded)
        return _restore, (self._encoded, self._extrapolate)


def _codec() -> ModuleType:
    from polhode_shared import codec  # noqa: PLC0415 - 6 ms at start-up, which the embedded data do not need

    return codec


@lru_cache(maxsize=2)
def _restore(data: bytes, extrapolate: bool) -> Earth:
    """A worker that is sent the same Earth with every task builds its tables once."""
    return Earth(_codec().decode(data, "a pickled Earth"), extrapolate)
