"""The rotation between two frames, evaluated by the core at epochs in TAI."""

from __future__ import annotations

from polhode_shared.units import Floats, Ints

from .._checks.arguments import harmonics_switch
from .._frames import frame_number, route_between
from .model import AnyEpoch, Model, Timeline


class Rotation:
    """A caller's frames and choice of H(t), checked.

    Attributes:
        route: The frames' numbers, and whether H(t) is included.
        timeline: What reads the epochs for this rotation.
    """

    def __init__(self, model: Model, source: object, target: object, harmonics: object) -> None:
        needs_data = route_between(source, target)[0].needs_data
        self._model = model
        self.route = frame_number(source), frame_number(target), harmonics_switch(harmonics) and needs_data
        self.timeline: Timeline = model if needs_data else AnyEpoch(model)

    def evaluate(self, quantity: int, tai_ns: Ints, out: Floats) -> None:
        """`tai_ns` is flat, and `out` contiguous with a row for each epoch."""
        if (refused := self._model.core.evaluate(*self.route, quantity, tai_ns, out)) is not None:
            raise self._model.refusal(tai_ns, refused)
        if self.route[2]:
            self._model.note_harmonics(tai_ns)
