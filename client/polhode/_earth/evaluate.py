"""Running the kernel over a caller's epochs and vectors."""

from __future__ import annotations

from typing import Any

import numpy as np

from polhode_shared.units import Floats

from .._checks.arguments import common_shape, output, vectors
from .._kernel import active, cell_format
from .._kernel.cell_tables import CellTable
from .epochs import Epochs, Index

_SCRATCH_EPOCHS = 1 << 13  # their matrices stay in the processor's cache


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
    table: CellTable, inverse: bool, epochs: Epochs, r: Any, v: Any, threads: int | None
) -> list[Floats]:
    """[r] or [r, v] in the other frame. Each epoch costs one matrix, however many vectors share it."""
    given = {"r": vectors("r", r)} | ({} if v is None else {"v": vectors("v", v)})
    shape = common_shape(t=epochs.shape, **{name: array.shape[:-1] for name, array in given.items()})
    inputs, outputs = list(given.values()), [np.empty((*shape, 3)) for _ in given]
    quantity, apply = (cell_format.MATRIX, active.rotate) if v is None else (cell_format.MOTION, active.carry)
    leading, tail = (slice(None),) * (len(shape) - len(epochs.shape)), cell_format.SHAPES[quantity]
    if epochs.shape:  # pieces of the epochs must then index the vectors too
        inputs = [np.broadcast_to(array, (*shape, 3)) for array in inputs]

    def work(index: Index) -> None:
        scratch = np.empty(epochs.shape_of(index) + tail)
        table.evaluate(quantity, inverse, epochs.tai_ns(index), scratch.reshape(-1, *tail))
        part = leading + index if epochs.shape else index
        apply(scratch, *[array[part] for array in inputs + outputs])

    epochs.each_piece(work, threads, _SCRATCH_EPOCHS)
    return outputs


def quaternions(table: CellTable, inverse: bool, epochs: Epochs, threads: int | None) -> Floats:
    out = np.empty((*epochs.shape, 4))

    def work(index: Index) -> None:
        tai_ns = epochs.tai_ns(index)
        matrices = np.empty((tai_ns.size, 3, 3))
        table.evaluate(cell_format.MATRIX, inverse, tai_ns, matrices)
        out[index].reshape(-1, 4)[:] = _quaternions_of(matrices)

    epochs.each_piece(work, threads, _SCRATCH_EPOCHS)
    return out


def _quaternions_of(matrices: Floats) -> Floats:
    """Shepperd's method. No two of these frames have z axes far apart, so z or w is the largest part."""
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = matrices.transpose(1, 2, 0)
    by_w = np.array([zy - yz, xz - zx, yx - xy, 1 + zz + (xx + yy)])
    by_z = np.array([xz + zx, yz + zy, 1 + zz - (xx + yy), yx - xy])
    scaled = np.where(xx + yy > 0, by_w, by_z)
    length = np.sqrt(sum(part * part for part in scaled))
    return np.asarray((scaled / np.copysign(length, scaled[3])).T)
