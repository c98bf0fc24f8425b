"""Checks of the numbers that callers pass."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any

import numpy as np

from polhode_shared.errors import ArgumentError
from polhode_shared.units import NOT_A_TIME, SECOND_NS, Floats, Ints

from . import foreign
from .foreign import unit_of as unit_of

_PLAIN_VECTORS = (np.ndarray, list, tuple)
_PLAIN = (float, int, np.ndarray, np.float64)
_STATE_UNITS = {"r": "m", "v": "m/s", "a": "m/s2"}


def is_masked(value: Any) -> bool:
    """Whether it is a masked array of numpy or astropy, without importing either kind."""
    return hasattr(value, "_mask") and hasattr(value, "filled")


def numbers(name: str, value: Any, low: float = -np.inf, high: float = np.inf, unit: str = "") -> Floats:
    """Real numbers within limits. NaN passes, and masked entries become NaN.

    A value of astropy or Skyfield is converted to `unit`, as astropy spells it; "" is no dimension.
    """
    if type(value) not in _PLAIN and foreign.has_unit(value):
        value = foreign.in_unit(name, value, unit)
    try:
        if value is None or (array := np.asarray(value)).dtype.kind in "Mmc":
            raise TypeError
        array = array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise ArgumentError(f"{name} must be a real number or an array of them, not {value!r:.60}") from None
    if is_masked(value):
        array = np.where(value.mask, np.nan, array)
    if (low, high) != (-np.inf, np.inf) and (outside := _first_outside(array, low, high)) is not None:
        shown = f"{outside:g}" if f"{outside:g}" not in (f"{low:g}", f"{high:g}") else outside
        raise ArgumentError(f"{name} must be from {low:g} to {high:g}; got {shown}")
    return array


def _first_outside(array: Floats, low: float, high: float) -> float | None:
    if not array.ndim:
        return number if (number := float(array)) < low or number > high else None
    if not array.size or (low <= array.min() and array.max() <= high):  # no scratch, unless there is NaN
        return None
    outside = array[(array < low) | (array > high)]
    return float(outside[0]) if outside.size else None


def longitudes_deg(name: str, value: Any) -> Floats:
    """East longitudes, from numbers, angles, or a place of astropy or Skyfield."""
    if type(value) not in _PLAIN and foreign.is_place(value):
        x, y, _ = np.moveaxis(vectors(name, value, "m"), -1, 0)
        value = np.degrees(np.arctan2(y, x))
    return numbers(name, value, -360, 360, "deg")


def vectors(name: str, value: Any, unit: str = "", frame: str | None = None) -> Floats:
    """Numbers with x, y, z on the last axis. An object that names its own frame must be in `frame`."""
    if type(value) not in _PLAIN_VECTORS:
        value = foreign.cartesian(name, value, frame)
    array = numbers(name, value, unit=unit)
    if array.ndim > 1 and type(value) not in _PLAIN_VECTORS and foreign.has_axes_first(value):
        array = np.moveaxis(array, 0, -1)
    if array.shape[-1:] != (3,):
        raise ArgumentError(f"{name} has shape {array.shape}: x, y, z must be its last axis, as in (n, 3)")
    return array


def state_vectors(
    frame: str, r: Any, v: Any = None, a: Any = None
) -> tuple[dict[str, Floats], Callable[[list[Floats]], list[Any]]]:
    """Those given of a position, velocity and acceleration in `frame`, in one unit of length and seconds.

    The function that comes with them gives results the kind and the unit that each argument had.
    """
    given = {"r": r} | {name: value for name, value in (("v", v), ("a", a)) if value is not None}
    if all(type(value) is np.ndarray for value in given.values()):
        return {name: vectors(name, value) for name, value in given.items()}, list
    if v is None and foreign.has_attached_velocity(r):
        raise ArgumentError(
            "r carries a velocity, which would be lost: pass it as v too, as in v=coordinate.velocity, "
            "or take it off with .cartesian.without_differentials()"
        )
    given = {name: foreign.cartesian(name, value, frame) for name, value in given.items()}
    bare = [name for name, value in given.items() if not foreign.has_unit(value)]
    if len(bare) == len(given):
        return {name: vectors(name, value) for name, value in given.items()}, list
    plain = {name: vectors(name, value, _STATE_UNITS[name]) for name, value in given.items()}
    for name in bare:
        if name == "r" or plain[name].any():  # zero is the same in every unit
            raise ArgumentError(f"{name} has no unit, but another vector has: give units to all or to none")

    def as_given(results: list[Floats]) -> list[Any]:
        return [
            foreign.like(given["r" if name in bare else name], result, _STATE_UNITS[name])
            for name, result in zip(given, results, strict=True)
        ]

    return plain, as_given


def check_date_of_axes(name: str, value: Any, t: Any, tai_ns: Callable[[Any], Ints]) -> None:
    """A position on the axes of one date must not be used as if on those of another."""
    if type(value) in _PLAIN_VECTORS or (own := foreign.date_of_axes(value)) is None:
        return
    own_ns, used_ns = tai_ns(own), tai_ns(t)
    common_shape(t=used_ns.shape, **{name: own_ns.shape})
    if ((np.abs(own_ns // SECOND_NS - used_ns // SECOND_NS) > 1) & (used_ns != NOT_A_TIME)).any():
        raise ArgumentError(f"{name} is on the axes of its own obstime, which is not t: pass that as t")


def common_shape(**shapes: tuple[int, ...]) -> tuple[int, ...]:
    if len(distinct := set(shapes.values()) - {()}) < 2:
        return distinct.pop() if distinct else ()
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items() if shape)
        raise ArgumentError(
            f"these shapes do not broadcast: {listed}. Add an axis, as in t[:, None]"
        ) from None


def derivative_order(derivative: Any) -> int:
    if not isinstance(derivative, int | np.integer) or not 0 <= derivative <= 2:
        raise ArgumentError(f"derivative must be 0, 1 or 2; got {derivative!r}")
    return int(derivative)


def switch(name: str, value: Any, advice: str = "") -> bool:
    """True or False. Text is refused, since any would count as true: "none" and "false" too."""
    if isinstance(value, str | bytes | os.PathLike):
        raise ArgumentError(f"{name} must be True or False, not {value!r:.60}{advice}")
    return bool(value)


def harmonics_switch(value: Any) -> bool:
    return switch(
        "harmonics", value, ". A model of H(t) is chosen on loading: polhode.load(..., harmonics=name)"
    )


def output(out: Any, shape: tuple[int, ...]) -> Floats:
    if out is None:
        return np.empty(shape)
    if not (
        isinstance(out, np.ndarray) and out.dtype == np.float64 and out.shape == shape and out.flags.carray
    ):
        raise ArgumentError(f"out must be a writable, C-contiguous float64 array of shape {shape}")
    return out
