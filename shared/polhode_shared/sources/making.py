"""The one way from sources to a message. The daemon takes it on a schedule, and `load` on request."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import replace
from hashlib import sha256
from importlib.metadata import version
from typing import TYPE_CHECKING

from .. import codec
from ..errors import SourceError
from ..estimate import habits
from ..estimate.methods import Assembly, assemble
from ..files import installed
from ..formats import Document
from ..message import Input, Message, Provenance
from ..message.series import Status
from ..models.named_harmonics import HARMONIC_MODELS
from ..units import DAY_NS
from ..validation.dataset import Dataset
from . import logs
from .copies import Copies
from .haste import Haste
from .health import Health
from .polling import Upstreams
from .recipe import Recipe
from .stand_ins import stand_ins
from .values import FIT

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

_WORTH_HISTORY_NS = 3 * DAY_NS  # of newer observations
_HISTORY_FILE = "past-issues-1.json"


class Maker:
    """One run: `refresh`, then `next_message` if `digest` has changed. `health` is updated in place.

    Messages go in and out encoded. `current` is the one in use, if there is one.
    """

    def __init__(self, recipe: Recipe, copies: Copies, health: dict[str, Health], now_unix_s: float) -> None:
        self._recipe, self._copies, self._health, self._now_unix_s = recipe, copies, health, now_unix_s
        self._upstreams = Upstreams(recipe.upstreams, copies, health, now_unix_s)

    def refresh(self, everything: bool, haste: Haste | None = None) -> None:
        """Ask every upstream, or those that are due. Raises `SourceError` if none has ever given a file."""
        self._upstreams.refresh(everything, haste)
        if not self._upstreams.held:
            faults = logs.in_one_line(health.last_error for health in self._health.values())
            raise SourceError(f"no upstream has given a usable file: {faults or 'none can be asked offline'}")

    def digest(self, current: bytes | None) -> str:
        """Of all that an assembly depends on, and of its result. While it stays, none is needed."""
        message_id = current and codec.read_head(current).id
        settings = version("polhode"), installed.ORIGIN, self._recipe.method, self._recipe.harmonics
        return sha256(repr((settings, self._upstreams.digests(), message_id)).encode()).hexdigest()

    def next_message(
        self,
        current: bytes | None,
        keys: Sequence[Ed25519PrivateKey] = (),
        latest_unix_s: float = 0.0,
        *,
        by_the_clock: bool = True,
    ) -> bytes | None:
        """The message of the files at hand, or None if it says what `current` does.

        Args:
            current: The message in use.
            keys: Those that sign it.
            latest_unix_s: The date of the latest message so far, which this one's will follow.
            by_the_clock: If not, it is dated by its last observation, so that its id depends on no clock.

        Raises:
            SourceError: The files make no message, or one that loses observations that `current` has.
            FormatError: They leave a gap.
        """
        message = self._assemble().message
        if by_the_clock:
            # Clients never go back, so the date must rise even if the clock does not.
            made_unix_s = max(round(time.time() * 1000), round(latest_unix_s * 1000) + 1) / 1000
            every_s = min(upstream.every_s for upstream in self._recipe.upstreams)
            provenance = Provenance(message.provenance.inputs, made_unix_s, made_unix_s + every_s)
        else:
            inputs = tuple(replace(each, fetched_unix_s=None) for each in message.provenance.inputs)
            provenance = replace(message.provenance, inputs=inputs)
        data = codec.encode(replace(message, provenance=provenance), keys)
        if current:
            if substance(data) == substance(current):
                return None
            _refuse_loss(message, codec.decode(current, "the current message"), self._recipe)
        return data

    def _assemble(self) -> Assembly:
        recipe, datasets = self._recipe, self._upstreams.datasets()
        datasets += [*stand_ins(recipe.upstreams, datasets, self._now_unix_s)]
        models = [self._model(recipe.harmonics, datasets)] if recipe.harmonics else []
        history = self._history()
        assembly = assemble([*datasets, *models], recipe.method, history)
        if assembly.history != history:
            self._copies.write(_HISTORY_FILE, habits.encoded(assembly.history))
        for given, finding in assembly.findings.items():
            if health := self._health.get(given.name):
                self._health[given.name] = replace(health, **vars(finding))
        log_findings(assembly)
        return assembly

    def _history(self) -> habits.History:
        """A damaged record is begun again, which costs no more than what was learnt from it."""
        data = self._copies.read(_HISTORY_FILE)
        try:
            return habits.decoded(data) if data else ()
        except ValueError as error:
            logs.warning("history_damaged", file=_HISTORY_FILE, reason=logs.describe(error))
            return ()

    def _model(self, name: str, datasets: Sequence[Dataset]) -> Dataset:
        """A model of H(t) as an input, which takes the way that a HEO file does."""
        if name == FIT:
            from . import fitted_harmonics  # noqa: PLC0415 - only a fit needs it

            model = fitted_harmonics.current(self._copies, datasets, self._now_unix_s)
        else:
            model = HARMONIC_MODELS[name]()
        return Dataset(
            Document(model, Input(name, "polhode", sha256(model.amplitude_rad.tobytes()).hexdigest()))
        )


def log_findings(assembly: Assembly) -> None:
    for given, finding in assembly.findings.items():
        if finding.set_aside:
            logs.warning("input_set_aside", input=given.name, reason=finding.set_aside)
        if finding.warning:
            logs.warning("input_partly_used", input=given.name, reason=finding.warning)


def substance(data: bytes) -> object:
    """All of a message but its dates and the mirrors that its inputs came from."""
    head = codec.read_head(data)
    return head.parts, sorted((given.name, given.sha256) for given in head.provenance.inputs)


def loses_observations(new: Message, held: Message) -> bool:
    """Whether `new` ends its observations earlier, or starts later with too little that is newer."""
    new_ns, held_ns = (m.rotation.tai_ns[m.rotation.status < Status.PREDICTED] for m in (new, held))
    if not held_ns.size or not new_ns.size:
        return bool(held_ns.size)
    loses_history = new_ns[0] > held_ns[0] + DAY_NS
    return bool(new_ns[-1] - held_ns[-1] < (_WORTH_HISTORY_NS if loses_history else -DAY_NS))


def _refuse_loss(new: Message, current: Message, recipe: Recipe) -> None:
    """With one of its inputs missing, the message at hand may be the better one, until it falls behind."""
    new_names, held_names = ({given.name for given in m.provenance.inputs} for m in (new, current))
    missing = [each.name for each in recipe.upstreams if each.name in held_names - new_names]
    if missing and loses_observations(new, current):
        raise SourceError(
            f"without {', '.join(missing)}, a new message would lose observations that the current one has, "
            "so that one stays for now"
        )
