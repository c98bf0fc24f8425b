"""Running the kernel over a caller's epochs and vectors."""

from __future__ import annotations

from typing import Any

import numpy as np

from polhode_shared.units import Floats

from .._checks.arguments import common_shape, output
from .._kernel import active
from .._reference import cell_format
from .cell_tables import CellTable
from .epochs import Epochs, Index

_SCRATCH_EPOCHS = 1 << 13  # their matrices stay in the processor's cache
_NEEDED_TO_CARRY = (cell_format.MATRIX, cell_format.MOTION, cell_format.ACCELERATED_MOTION)


def evaluate(
    table: CellTable,
    quantity: int,
    inverse: bool,
    epochs: Epochs,
    out: Any = None,
    threads: int | None = None,
) -> Floats:
    tail = cell_format.SHAPES[quantity]
    result = output(out, epochs.shape + tail)
    plain = np.asarray(result)

    def work(index: Index) -> None:
        table.evaluate(quantity, inverse, epochs.tai_ns(index), plain[index].reshape(-1, *tail))

    epochs.each_piece(work, threads)
    return result


def transform(
    table: CellTable, inverse: bool, epochs: Epochs, given: dict[str, Floats], threads: int | None
) -> list[Floats]:
    """The vectors in the other frame. Each epoch costs one matrix, however many of them share it."""
    shape = common_shape(t=epochs.shape, **{name: array.shape[:-1] for name, array in given.items()})
    inputs, outputs = list(given.values()), [np.empty((*shape, 3)) for _ in given]
    quantity = _NEEDED_TO_CARRY[len(given) - 1]
    carry: Any = active.CARRIERS[len(given) - 1]
    leading, tail = (slice(None),) * (len(shape) - len(epochs.shape)), cell_format.SHAPES[quantity]
    if epochs.shape:  # pieces of the epochs must then index the vectors too
        inputs = [
            array if array.shape[:-1] == shape else np.broadcast_to(array, (*shape, 3)) for array in inputs
        ]

    def work(index: Index) -> None:
        scratch = np.empty(epochs.shape_of(index) + tail)
        table.evaluate(quantity, inverse, epochs.tai_ns(index), scratch.reshape(-1, *tail))
        part = leading + index if epochs.shape else index
        carry(scratch, *[array[part] for array in inputs + outputs])

    epochs.each_piece(work, threads, _SCRATCH_EPOCHS)
    return outputs
