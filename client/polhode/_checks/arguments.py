"""Checks of the numbers that callers pass."""

from __future__ import annotations

from typing import Any

import numpy as np

from polhode_shared.errors import ArgumentError
from polhode_shared.units import Floats


def is_masked(value: Any) -> bool:
    """Whether it is a masked array of numpy or astropy, without importing either kind."""
    return hasattr(value, "_mask") and hasattr(value, "filled")


def unit_of(value: Any) -> str:
    """The unit of an astropy quantity or table column, if it has one."""
    unit = getattr(value, "unit", None)
    return "" if unit is None else str(unit)


def numbers(name: str, value: Any, low: float = -np.inf, high: float = np.inf) -> Floats:
    """Real numbers within limits. NaN passes, and masked entries become NaN."""
    if unit := unit_of(value):
        raise ArgumentError(
            f"{name} carries a unit ({unit}) that would be lost: give plain numbers, as .to_value(unit) does"
        )
    try:
        if value is None or np.asarray(value).dtype.kind in "Mmc":
            raise TypeError
        array = np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise ArgumentError(f"{name} must be a real number or an array of them") from None
    if is_masked(value):
        array = np.where(value.mask, np.nan, array)
    if (low, high) != (-np.inf, np.inf) and (outside := (array < low) | (array > high)).any():
        raise ArgumentError(f"{name} must be from {low:g} to {high:g}; got {array[outside][0]:g}")
    return array


def vectors(name: str, value: Any) -> Floats:
    array = numbers(name, value)
    if array.shape[-1:] != (3,):
        raise ArgumentError(f"{name} has shape {array.shape}: x, y, z must be its last axis, as in (n, 3)")
    return array


def common_shape(**shapes: tuple[int, ...]) -> tuple[int, ...]:
    if len(distinct := set(shapes.values()) - {()}) < 2:
        return distinct.pop() if distinct else ()
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items())
        raise ArgumentError(
            f"these shapes do not broadcast: {listed}. Add an axis, as in t[:, None]"
        ) from None


def derivative_order(derivative: Any) -> int:
    if not isinstance(derivative, int | np.integer) or not 0 <= derivative <= 2:
        raise ArgumentError(f"derivative must be 0, 1 or 2; got {derivative!r}")
    return int(derivative)


def output(out: Any, shape: tuple[int, ...]) -> Floats:
    if out is None:
        return np.empty(shape)
    if not (
        isinstance(out, np.ndarray) and out.dtype == np.float64 and out.shape == shape and out.flags.carray
    ):
        raise ArgumentError(f"out must be a writable, C-contiguous float64 array of shape {shape}")
    return out
