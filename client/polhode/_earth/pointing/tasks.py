"""From a caller's arguments to the core's pointing."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from polhode_shared.errors import ArgumentError
from polhode_shared.units import Floats

from ... import _kernel
from ..._checks import foreign
from ..._checks.arguments import check_date_of_axes, common_shape, numbers, vectors
from ..._core import codes
from ..._frames import check_frame
from ..epochs import Epochs, Index
from ..methods.base import Evaluator
from ..rotation import Rotation
from . import catalogue
from .results import Look, Pointing
from .site import Air, Site, check_in_metres

for _record in (Pointing, Look, Site, Air):
    _kernel.active.remember(_record.__name__, _record)

_SCRATCH_EPOCHS = 1 << 14  # enough to hide Python's overhead, in 2.4 MB
_LARGEST_SHARED = 1 << 21  # items
_SHORT_AXIS = 16  # items
# A mount's azimuth runs past a full turn, as far as its cables allow.
_LIMIT_DEG = {"ra_deg": 360, "dec_deg": 90, "azimuth_deg": 720, "elevation_deg": 90}
_NO_AIR = np.array([0.0, 0.0, 1.0, 1.0, 1.0])  # the coefficients of no refraction
_ANY_SITE = Site(0.0, 0.0)  # the apparent place ignores it


def observe(
    earth: Evaluator, t: Any, site: Any, ra_deg: Any, dec_deg: Any, air: Any, harmonics: bool
) -> Pointing:
    rotation = earth._rotation("gcrs", "itrs", harmonics)
    return Pointing(*_run(codes.OBSERVE, earth, rotation, t, site, air, _source(earth, t, ra_deg, dec_deg)))


def apparent(earth: Evaluator, t: Any, ra_deg: Any, dec_deg: Any) -> tuple[Any, ...]:
    if found := earth._core.point(codes.APPARENT, t, _ANY_SITE, ra_deg, dec_deg, "gcrs", None, False):
        return tuple(found)
    source = _source(earth, t, ra_deg, dec_deg)
    return _run(codes.APPARENT, earth, earth._rotation("gcrs", "tod", False), t, _ANY_SITE, None, source)


def direction(
    earth: Evaluator, t: Any, site: Any, azimuth_deg: Any, elevation_deg: Any, air: Any, harmonics: bool
) -> tuple[Any, ...]:
    seen = _angles(azimuth_deg=azimuth_deg, elevation_deg=elevation_deg)
    return _run(codes.DIRECTION, earth, earth._rotation("gcrs", "itrs", harmonics), t, site, air, seen)


def look(
    earth: Evaluator, t: Any, site: Any, r_m: Any, v_m_s: Any, source: str, air: Any, harmonics: bool
) -> Look:
    if isinstance(v_m_s, str):
        raise ArgumentError(f"the fourth argument is v_m_s, not a frame: write source={v_m_s!r}")
    rotation, source = earth._rotation(source, "itrs", harmonics), check_frame("source", source)
    given = {"r_m": vectors("r_m", r_m, "m", source)}
    check_date_of_axes("r_m", r_m, t, earth._tai_ns)
    if v_m_s is not None or (v_m_s := foreign.own_velocity("r_m", r_m)) is not None:
        given["v_m_s"] = vectors("v_m_s", v_m_s, "m/s", source)
    task = codes.LOOK if v_m_s is None else codes.LOOK_WITH_RATES
    seen = Look(*_run(task, earth, rotation, t, site, air, given))
    if np.fmin.reduce(seen.range_m, axis=None, initial=0) < 0:
        check_in_metres(given["r_m"])
    return seen


def _source(earth: Evaluator, t: Any, ra_deg: Any, dec_deg: Any) -> dict[str, Floats]:
    if dec_deg is None:
        ra_deg, dec_deg = catalogue.direction_deg(ra_deg, lambda: earth._tai_ns(t))
    return _angles(ra_deg=ra_deg, dec_deg=dec_deg)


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


def _refraction(air: Any) -> Floats:
    if air is None:
        return _NO_AIR
    if not isinstance(air, Air):
        raise ArgumentError(
            "air must be a polhode.Air(pressure_hpa, temperature_c, ...), or None for no refraction"
        )
    weather = air.pressure_hpa, air.temperature_c, air.relative_humidity, air.wavelength_um
    return np.asarray(_kernel.active.refraction(*weather))


def _empty_arrays(count: int, shape: tuple[int, ...]) -> list[Floats]:
    """Arrays that are cut from one block get the system's large pages, which halves the time of a task.

    The largest get those anyway, and stay apart so that each can be freed alone.
    """
    if math.prod(shape) > _LARGEST_SHARED:
        return [np.empty(shape) for _ in range(count)]
    block = np.empty((count, *shape))
    return [block[row, ...] for row in range(count)]


def _run(
    task: int, earth: Evaluator, rotation: Rotation, t: Any, site: Any, air: Any, target: dict[str, Floats]
) -> tuple[Any, ...]:
    """A task's results. Each epoch costs one matrix, however many sites and targets share it."""
    (name, results), place, refraction = codes.TASKS[task], _place(site), _refraction(air)
    epochs, distant = Epochs(t, rotation.timeline), "r_m" not in target
    shape = common_shape(
        t=epochs.shape,
        site=np.broadcast(*place).shape,
        **{own: array.shape if distant else array.shape[:-1] for own, array in target.items()},
        air=refraction.shape[:-1],
    )
    inputs = [*place, refraction, *target.values()]
    tails = [(), (), (), refraction.shape[-1:], *[() if distant else (3,)] * len(target)]
    if in_pieces := math.prod(epochs.shape) > _SCRATCH_EPOCHS:  # which must then index the others too
        inputs = [np.broadcast_to(array, shape + tail) for array, tail in zip(inputs, tails, strict=True)]
    outputs = _empty_arrays(results, shape)
    leading = (slice(None),) * (len(shape) - len(epochs.shape))
    quantity, width = (codes.MATRIX, 9) if task == codes.LOOK else (codes.MOTION, 12)

    # The innermost loop must be long for vector instructions to pay, as it is not with t[:, None].
    order = "F" if shape and shape[-1] < min(shape[0], _SHORT_AXIS) else "C"

    def work(index: Index) -> None:
        tai_ns, piece_shape, part = epochs.tai_ns(index), epochs.shape_of(index), leading + index
        motion = np.empty((tai_ns.size, width // 3, 3))
        rotation.evaluate(quantity, tai_ns, motion)
        of_epochs = [motion.reshape(*piece_shape, width)]
        if distant:
            of_epochs.append(earth._core.orbit(tai_ns).T.reshape(*piece_shape, 6))
        others = [array[part] for array in inputs] if in_pieces else inputs
        ufunc = getattr(_kernel.active, name)
        ufunc(*of_epochs, *others, out=tuple(array[part] for array in outputs), order=order)

    epochs.each_piece(work, None, _SCRATCH_EPOCHS)
    return tuple(array[()] for array in outputs)
