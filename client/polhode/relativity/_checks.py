"""Checks of the arguments that the public functions share."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np

from polhode_shared.errors import ArgumentError
from polhode_shared.units import Floats

from .._checks import arguments

_Value = TypeVar("_Value")


def choose(name: str, given: object, choices: Mapping[Any, _Value]) -> _Value:
    """The entry that an argument names, in any letter case."""
    try:
        return choices[given.lower() if isinstance(given, str) else given]
    except (KeyError, TypeError):
        known = ", ".join(map(repr, choices))
        raise ArgumentError(f"{name} is {given!r}; use one of {known}") from None


def wants_rate(derivative: int) -> bool:
    return choose("derivative", derivative, {0: False, 1: True})


def numbers(name: str, given: object, last: tuple[int, ...] = (), unit: str = "") -> Floats:
    """A copy of an argument as finite floats, in `unit`, whose shape ends in `last`."""
    read = arguments.vectors if last == (3,) else arguments.numbers
    values = read(name, given, unit=unit).copy()
    if last and values.shape[-len(last) :] != last:
        raise ArgumentError(f"{name} has shape {values.shape}; it must end in {last}")
    if not np.isfinite(values).all():
        raise ArgumentError(f"{name} holds NaN, NaT, infinity or masked values; leave those entries out")
    return values
