"""From a caller's arguments to the arithmetic, which is compiled or else done by its twin."""

from __future__ import annotations

import contextlib
import math
from functools import lru_cache
from importlib import import_module
from typing import Any

import numpy as np

from polhode_shared.errors import ArgumentError
from polhode_shared.units import Floats, Ints

from ... import _kernel
from ..._checks import foreign
from ..._checks.arguments import check_date_of_axes, common_shape, numbers, vectors
from ..._frames import check_frame
from ..._reference import cell_format, orbit, pointing, refraction
from ..epochs import Epochs, Index
from ..methods.base import Evaluator
from . import catalogue
from .results import Look, Pointing
from .site import Air, Site, check_in_metres

arithmetic: Any = pointing
if _kernel.NAME == "compiled":
    with contextlib.suppress(ImportError):
        arithmetic = import_module("polhode._core.compiled")

_SCRATCH_EPOCHS = 1 << 14  # enough to hide Python's overhead, in 2.4 MB
_LARGEST_SHARED = 1 << 21  # items
_SHORT_AXIS = 16  # items
# A mount's azimuth runs past a full turn, as far as its cables allow.
_LIMIT_DEG = {"ra_deg": 360, "dec_deg": 90, "azimuth_deg": 720, "elevation_deg": 90}
_GEOCENTRE = Site(0.0, 0.0, -6_378_137.0)
_RESULT_COUNTS = {"observe": 8, "direction": 2, "look": 3, "look_with_rates": 6}


def observe(
    earth: Evaluator,
    t: Any,
    site: Any,
    ra_deg: Any,
    dec_deg: Any,
    air: Any,
    harmonics: bool,
    ground: str = "itrs",
) -> Pointing:
    if dec_deg is None:
        ra_deg, dec_deg = catalogue.direction_deg(ra_deg, lambda: earth._tai_ns(t))
    job = _Job(earth, t, "gcrs", harmonics, site, air, ground)
    return Pointing(
        *job.one("observe", ra_deg, dec_deg) or job.many("observe", _angles(ra_deg=ra_deg, dec_deg=dec_deg))
    )


def apparent(earth: Evaluator, t: Any, ra_deg: Any, dec_deg: Any) -> tuple[Any, Any]:
    """From the geocentre, on the axes of date, a source's hour angle is minus its right ascension.

    H(t) is left out, since a model of it may hold dX and dY, and would then take them from these axes.
    """
    seen = observe(earth, t, _GEOCENTRE, ra_deg, dec_deg, None, False, ground="tod")
    return (360 - seen.hour_angle_deg) % 360, seen.declination_deg


def direction(
    earth: Evaluator, t: Any, site: Any, azimuth_deg: Any, elevation_deg: Any, air: Any, harmonics: bool
) -> tuple[Any, ...]:
    job = _Job(earth, t, "gcrs", harmonics, site, air)
    return job.one("direction", azimuth_deg, elevation_deg) or job.many(
        "direction", _angles(azimuth_deg=azimuth_deg, elevation_deg=elevation_deg)
    )


def look(
    earth: Evaluator, t: Any, site: Any, r_m: Any, v_m_s: Any, source: str, air: Any, harmonics: bool
) -> Look:
    job = _Job(earth, t, source, harmonics, site, air)
    if found := job.one("look", r_m) if v_m_s is None else job.one("look_with_rates", r_m, v_m_s):
        return Look(*found)
    if isinstance(v_m_s, str):
        raise ArgumentError(f"the fourth argument is v_m_s, not a frame: write source={v_m_s!r}")
    source = check_frame("source", source)
    given = {"r_m": vectors("r_m", r_m, "m", source)}
    check_date_of_axes("r_m", r_m, t, earth._tai_ns)
    if v_m_s is not None or (v_m_s := foreign.own_velocity("r_m", r_m)) is not None:
        given["v_m_s"] = vectors("v_m_s", v_m_s, "m/s", source)
    seen = Look(*job.many("look" if v_m_s is None else "look_with_rates", given))
    if np.fmin.reduce(seen.range_m, axis=None, initial=0) < 0:
        check_in_metres(given["r_m"])
    return seen


def _angles(**pair: Any) -> dict[str, Floats]:
    return {
        name: numbers(name, value, -_LIMIT_DEG[name], _LIMIT_DEG[name], "deg") for name, value in pair.items()
    }


def _place(site: Any) -> tuple[Any, Any, Any]:
    if not isinstance(site, Site):
        if not foreign.is_place(site):
            raise ArgumentError(
                "site must be a polhode.Site(latitude_deg, longitude_deg, height_m), or an EarthLocation"
            )
        site = Site(site)
    return site.latitude_deg, site.longitude_deg, site.height_m


_remembered_coefficients = lru_cache(maxsize=64)(refraction.coefficients)


def _bending(air: Any) -> Floats:
    if air is None:
        return refraction.NO_AIR
    if not isinstance(air, Air):
        raise ArgumentError(
            "air must be a polhode.Air(pressure_hpa, temperature_c, ...), or None for no refraction"
        )
    weather = air.pressure_hpa, air.temperature_c, air.relative_humidity, air.wavelength_um
    try:
        return _remembered_coefficients(*weather)
    except TypeError:  # arrays have no hash
        return refraction.coefficients(*weather)


def _orbit(tai_ns: Ints) -> Floats:
    """(epoch, channel)."""
    while (states := arithmetic.read_orbit(orbit.cells, orbit.ready, tai_ns)) is None:
        orbit.fill(tai_ns)
    return np.asarray(states.T)


def _empty_arrays(count: int, shape: tuple[int, ...]) -> list[Floats]:
    """Arrays that are cut from one block get the system's large pages, which halves the time of a task.

    The largest get those anyway, and stay apart so that each can be freed alone.
    """
    if math.prod(shape) > _LARGEST_SHARED:
        return [np.empty(shape) for _ in range(count)]
    block = np.empty((count, *shape))
    return [block[row, ...] for row in range(count)]


class _Job:
    """The times, frame, sites and weather of a call."""

    __slots__ = ("_bending", "_earth", "_ground", "_harmonics", "_place", "_source", "_t")

    def __init__(
        self,
        earth: Evaluator,
        t: Any,
        source: str,
        harmonics: bool,
        site: Any,
        air: Any,
        ground: str = "itrs",
    ) -> None:
        self._ground = ground
        self._earth, self._t, self._source, self._harmonics = earth, t, source, harmonics
        self._place, self._bending = _place(site), _bending(air)

    def one(self, task: str, *target: Any) -> tuple[Any, ...] | None:
        """The task's results, or None unless every argument is one plain, valid item."""
        found: tuple[Any, ...] | None = arithmetic.one(
            getattr(arithmetic, task),
            self._earth._gate,
            self._t,
            self._source,
            self._ground,
            self._harmonics,
            orbit.cells,
            orbit.ready,
            *self._place,
            self._bending,
            *target,
        )
        return found

    def many(self, task: str, target: dict[str, Floats]) -> tuple[Any, ...]:
        """The task's results. Each epoch costs one matrix, however many sites and targets share it."""
        table, inverse = self._earth._table(self._source, self._ground, self._harmonics)
        epochs, distant = Epochs(self._t, table.timeline), task in ("observe", "direction")
        shape = common_shape(
            t=epochs.shape,
            site=np.broadcast(*self._place).shape,
            **{name: array.shape if distant else array.shape[:-1] for name, array in target.items()},
            air=self._bending.shape[:-1],
        )
        inputs = [*self._place, self._bending, *target.values()]
        tails = [(), (), (), self._bending.shape[-1:], *[() if distant else (3,)] * len(target)]
        if in_pieces := math.prod(epochs.shape) > _SCRATCH_EPOCHS:  # which must then index the others too
            inputs = [np.broadcast_to(array, shape + tail) for array, tail in zip(inputs, tails, strict=True)]
        outputs = _empty_arrays(_RESULT_COUNTS[task], shape)
        leading = (slice(None),) * (len(shape) - len(epochs.shape))
        quantity, rows = (cell_format.MATRIX, 3) if task == "look" else (cell_format.MOTION, 4)

        # The innermost loop must be long for vector instructions to pay, as it is not with t[:, None].
        order = "F" if shape and shape[-1] < min(shape[0], _SHORT_AXIS) else "C"

        def work(index: Index) -> None:
            tai_ns, piece_shape, part = epochs.tai_ns(index), epochs.shape_of(index), leading + index
            rotation = np.empty((tai_ns.size, rows, 3))
            table.evaluate(quantity, inverse, tai_ns, rotation)
            of_epochs = [rotation.reshape(*piece_shape, rows * 3)]
            if distant:
                of_epochs.append(_orbit(tai_ns).reshape(*piece_shape, orbit.CHANNELS))
            others = [array[part] for array in inputs] if in_pieces else inputs
            getattr(arithmetic, task)(
                *of_epochs, *others, out=tuple(array[part] for array in outputs), order=order
            )

        epochs.each_piece(work, None, _SCRATCH_EPOCHS)
        return tuple(array[()] for array in outputs)
