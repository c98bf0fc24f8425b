"""Inputs to a message. Nothing here reads a clock, a file or the embedded EOP."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from polhode_shared import splice
from polhode_shared.errors import SourceError
from polhode_shared.formats import Document
from polhode_shared.harmonics import HarmonicTable
from polhode_shared.message import Message

from .config import Method
from .dataset import Dataset, leaps_of
from .screening import screen


@dataclass(frozen=True)
class Assembly:
    """The message is dated by its last observation. The rest is by the name of the input."""

    message: Message
    set_aside: dict[str, str]
    residuals: dict[str, dict[str, float]]


def assemble(datasets: Sequence[Dataset], method: Method) -> Assembly:
    distinct = {dataset.document.input: dataset for dataset in datasets}
    ordered = [distinct[entry] for entry in sorted(distinct, key=repr)]
    reasons = screen(ordered)
    kept = [dataset for dataset in ordered if dataset not in reasons]
    set_aside = {dataset.name: reason for dataset, reason in reasons.items()}
    with_eop = [dataset for dataset in kept if dataset.series]
    if not with_eop:
        causes = "; ".join(reasons.values()) or "add a file such as finals2000A.all"
        raise SourceError(f"no usable input holds the pole and UT1: {causes}")
    if len(with_eop) == 1 and isinstance(whole := with_eop[0].document.content, Message):
        return Assembly(_relayed(whole, kept), set_aside, {})
    documents = [document for dataset in kept for document in _documents(dataset)]
    return Assembly(splice.message_from(documents), set_aside, {})


def _documents(dataset: Dataset) -> list[Document]:
    if dataset.kind != "message":
        return [dataset.document]
    entry = dataset.document.input
    leaps = Document(leaps_of([dataset]), replace(entry, name=f"{entry.name} (leap seconds)"))
    return [Document(dataset.series, entry), leaps] if dataset.series else []


def _relayed(message: Message, datasets: Sequence[Dataset]) -> Message:
    """A message that is the only source of EOP keeps its own epochs, forecast and H(t)."""
    contents = (dataset.document.content for dataset in datasets)
    harmonics = [content for content in contents if isinstance(content, HarmonicTable)]
    if len(harmonics) > 1:
        raise SourceError(f"{harmonics[0].name} and {harmonics[1].name} are both models of H(t). Give one")
    inputs = tuple(dataset.document.input for dataset in datasets if dataset.kind != "angular momentum")
    return replace(
        message,
        harmonics=harmonics[0] if harmonics else message.harmonics,
        leaps=leaps_of(datasets),
        provenance=replace(message.provenance, inputs=inputs, next_due_unix_s=None),
        id="",
    )
