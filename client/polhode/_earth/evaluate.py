"""Running the core over a caller's epochs and vectors."""

from __future__ import annotations

from typing import Any

import numpy as np

from polhode_shared.units import Floats

from .. import _kernel
from .._checks.arguments import common_shape, output
from .._core import codes
from .epochs import Epochs, Index
from .rotation import Rotation

_SCRATCH_EPOCHS = 1 << 13  # their matrices stay in the processor's cache
# For one, two or three vectors: the quantity that they need, and the ufunc that applies it.
_CARRIERS = (
    (codes.MATRIX, "carry_position"),
    (codes.MOTION, "carry_velocity"),
    (codes.ACCELERATED_MOTION, "carry_acceleration"),
)


def evaluate(rotation: Rotation, quantity: int, epochs: Epochs, out: Any, threads: int | None) -> Floats:
    tail = codes.SHAPES[quantity]
    result = output(out, epochs.shape + tail)
    plain = np.asarray(result)

    def work(index: Index) -> None:
        rotation.evaluate(quantity, epochs.tai_ns(index), plain[index].reshape(-1, *tail))

    epochs.each_piece(work, threads)
    return result


def transform(
    rotation: Rotation, epochs: Epochs, given: dict[str, Floats], threads: int | None
) -> list[Floats]:
    """The vectors in the other frame. Each epoch costs one matrix, however many of them share it."""
    shape = common_shape(t=epochs.shape, **{name: array.shape[:-1] for name, array in given.items()})
    inputs, outputs = list(given.values()), [np.empty((*shape, 3)) for _ in given]
    quantity, name = _CARRIERS[len(given) - 1]
    carry = getattr(_kernel.active, name)
    leading, tail = (slice(None),) * (len(shape) - len(epochs.shape)), codes.SHAPES[quantity]
    if epochs.shape:  # pieces of the epochs must then index the vectors too
        inputs = [
            array if array.shape[:-1] == shape else np.broadcast_to(array, (*shape, 3)) for array in inputs
        ]

    def work(index: Index) -> None:
        scratch = np.empty(epochs.shape_of(index) + tail)
        rotation.evaluate(quantity, epochs.tai_ns(index), scratch.reshape(-1, *tail))
        part = leading + index if epochs.shape else index
        carry(scratch, *[array[part] for array in inputs + outputs])

    epochs.each_piece(work, threads, _SCRATCH_EPOCHS)
    return outputs
