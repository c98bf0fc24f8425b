"""`Earth.partials` for arguments that the core declines. They are put in order and cut into pieces."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from polhode_shared.units import Floats

from .._checks.arguments import check_date_of_axes, common_shape, vectors
from .._frames import check_frame
from .._time import Time
from .epochs import Epochs, Index

_PIECE = 1 << 12  # items whose results stay in the processor's cache


def partials(earth: Any, t: Any, r: Any, source: str, target: str) -> Floats:
    source, target = check_frame("source", source), check_frame("target", target)
    check_date_of_axes("r", r, t, earth._tai_ns)
    timeline = earth._rotation(source, target, True).timeline
    given, epochs = vectors("r", r, "m", source), Epochs(t, timeline)
    shape = common_shape(t=epochs.shape, r=given.shape[:-1])
    tai_ns = np.broadcast_to(epochs.tai_ns().reshape(epochs.shape), shape)
    positions, result = np.broadcast_to(given, (*shape, 3)), np.empty((*shape, 3, 5))

    def work(index: Index) -> None:
        time, own = Time._of(tai_ns[index].ravel(), "tai"), positions[index].reshape(-1, 3)
        found = earth._core.partials(time, source, target, True, own)
        if found is None:  # for NaT, an error, a warning, or with no compiled core
            from .._reference import partials as reference  # noqa: PLC0415 - seldom needed

            found = reference.partials(partial(earth.matrix, time, target=target), source, target, own)
        result[index] = found.reshape(result[index].shape)

    Epochs(Time._of(tai_ns, "tai"), timeline).each_piece(work, None, _PIECE)
    return result
