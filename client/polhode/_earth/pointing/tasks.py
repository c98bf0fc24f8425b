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
from ..._kernel import cell_format
from ..._sky.frames import check_frame
from ..epochs import Epochs, Index
from . import orbit, refraction, twin
from .results import Look, Pointing
from .site import Air, Site, check_in_metres

arithmetic: Any = twin
if _kernel.NAME == "compiled":
    with contextlib.suppress(ImportError):
        arithmetic = import_module(".compiled", __package__)

_SCRATCH_EPOCHS = 1 << 13  # their matrices stay in the processor's cache
_LARGEST_SHARED = 1 << 21  # items
_RESULT_COUNTS = {"observe": 8, "direction": 2, "look": 3, "look_with_rates": 6}


def observe(earth: Any, t: Any, site: Any, ra_deg: Any, dec_deg: Any, air: Any, harmonics: bool) -> Pointing:
    if dec_deg is None:
        if not (angles := foreign.icrs_direction("the source", ra_deg)):
            raise ArgumentError("give both ra_deg and dec_deg, or a SkyCoord or a Skyfield Star alone")
        ra_deg, dec_deg = angles
    given = {
        "ra_deg": numbers("ra_deg", ra_deg, -360, 360, "deg"),
        "dec_deg": numbers("dec_deg", dec_deg, -90, 90, "deg"),
    }
    return Pointing(*_many("observe", earth, t, "gcrs", harmonics, site, air, given))


def direction(
    earth: Any, t: Any, site: Any, azimuth_deg: Any, elevation_deg: Any, air: Any, harmonics: bool
) -> tuple[Any, Any]:
    given = {
        "azimuth_deg": numbers("azimuth_deg", azimuth_deg, -360, 360, "deg"),
        "elevation_deg": numbers("elevation_deg", elevation_deg, -90, 90, "deg"),
    }
    ra_deg, dec_deg = _many("direction", earth, t, "gcrs", harmonics, site, air, given)
    return ra_deg, dec_deg


def look(earth: Any, t: Any, site: Any, r_m: Any, v_m_s: Any, source: str, air: Any, harmonics: bool) -> Look:
    if isinstance(v_m_s, str):
        raise ArgumentError(f"the fourth argument is v_m_s, not a frame: write source={v_m_s!r}")
    source = check_frame("source", source)
    given = {"r_m": vectors("r_m", r_m, "m", source)}
    check_date_of_axes("r_m", r_m, t, earth._tai_ns)
    if v_m_s is not None or (v_m_s := foreign.own_velocity("r_m", r_m)) is not None:
        given["v_m_s"] = vectors("v_m_s", v_m_s, "m/s", source)
    task = "look" if v_m_s is None else "look_with_rates"
    seen = Look(*_many(task, earth, t, source, harmonics, site, air, given))
    if np.fmin.reduce(seen.range_m, axis=None, initial=0) < 0:
        check_in_metres(given["r_m"])
    return seen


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


def _many(
    task: str, earth: Any, t: Any, source: str, harmonics: bool, site: Any, air: Any, given: dict[str, Floats]
) -> list[Any]:
    """A task's results. Each epoch costs one matrix, however many sites and targets share it."""
    place, bending, epochs = _place(site), _bending(air), Epochs(t, earth._model)
    distant = task in ("observe", "direction")
    shape = common_shape(
        t=epochs.shape,
        site=np.broadcast(*place).shape,
        **{name: array.shape if distant else array.shape[:-1] for name, array in given.items()},
        air=bending.shape[:-1],
    )
    inputs = [*place, bending, *given.values()]
    tails = [(), (), (), bending.shape[-1:], *[() if distant else (3,)] * len(given)]
    if in_pieces := math.prod(epochs.shape) > _SCRATCH_EPOCHS:  # which must then index the others too
        inputs = [np.broadcast_to(array, shape + tail) for array, tail in zip(inputs, tails, strict=True)]
    outputs = _empty_arrays(_RESULT_COUNTS[task], shape)
    table, inverse = earth._table(source, "itrs", harmonics)
    quantity, rows = (cell_format.MATRIX, 3) if task == "look" else (cell_format.MOTION, 4)

    def work(index: Index) -> None:
        tai_ns, piece_shape = epochs.tai_ns(index), epochs.shape_of(index)
        rotation = np.empty((tai_ns.size, rows, 3))
        table.evaluate(quantity, inverse, tai_ns, rotation)
        part = (..., *index) if in_pieces else (...,)
        arguments = [
            array[part + (slice(None),) * len(tail)] if in_pieces else array
            for array, tail in zip(inputs, tails, strict=True)
        ]
        if distant:
            arguments.insert(4, _orbit(tai_ns).reshape(*piece_shape, orbit.CHANNELS))
        getattr(arithmetic, task)(
            rotation.reshape(*piece_shape, rows * 3), *arguments, out=tuple(array[part] for array in outputs)
        )

    epochs.each_piece(work, None, _SCRATCH_EPOCHS)
    return [array[()] for array in outputs]
