"""Files to a message: judge them, splice what stands, and seal it."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from .. import codec
from ..errors import ArgumentError, FormatError, PolhodeWarning
from ..message import Message, Provenance
from ..message.harmonics import HarmonicTable
from ..message.series import AngularMomentum, Status
from ..models.fitted_harmonics import beside_offsets
from ..models.iers_harmonics import iers_2010
from ..units import SECOND_NS
from ..validation import Judgement, judge
from .join import last_ns, splice

if TYPE_CHECKING:
    from ..formats import Document


def message_from(
    documents: Sequence[Document],
    *,
    made_unix_s: float | None = None,
    next_due_unix_s: float | None = None,
    warn: Callable[[str], object] | None = None,
    strict: bool = False,
) -> Message:
    """The sealed message for EOP files, with any leap second files and at most one table of harmonics.

    Args:
        documents: In any order.
        made_unix_s: The message's date. By default, that of its last observation.
        next_due_unix_s: When a newer message is expected.
        warn: Takes a sentence on each file that is left out or in doubt. By default it is a `PolhodeWarning`.
        strict: Whether a file that the others show to be wrong is an error, and not just left out.

    Raises:
        FormatError: A file is damaged, or the files leave a gap.
        ArgumentError: They hold no EOP, or something that cannot be spliced.
    """
    if len({document.input for document in documents}) == 1 and isinstance(documents[0].content, Message):
        return documents[0].content
    for document in documents:
        _check_spliceable(document)
    judgement = judge(documents)
    for reason in (judgement.left_out if strict else judgement.faults).values():
        raise FormatError(reason)
    try:
        message = spliced(judgement, made_unix_s, next_due_unix_s)
    except (ArgumentError, FormatError) as error:
        raise type(error)(". ".join([*judgement.sentences, str(error)])) from None
    for sentence in judgement.sentences:
        if warn:
            warn(sentence)
        else:
            warnings.warn(sentence, PolhodeWarning, stacklevel=2)
    return message


def spliced(
    judgement: Judgement, made_unix_s: float | None = None, next_due_unix_s: float | None = None
) -> Message:
    """The sealed message for what a judgement has kept, with sigmas that cover its doubts."""
    leaps, kept = judgement.leaps, judgement.kept
    rotation, offsets = splice(judgement.covered, leaps)
    if made_unix_s is None:
        utc_ns, _ = leaps.tai_to_utc_ns(np.array([last_ns(rotation, Status.RAPID)]))
        made_unix_s = int(utc_ns[0]) / SECOND_NS
    harmonics = beside_offsets(given_harmonics(kept) or iers_2010(), offsets)
    provenance = Provenance(tuple(document.input for document in kept), made_unix_s, next_due_unix_s)
    try:
        message = Message(rotation, offsets, harmonics, leaps, provenance, early_pole=judgement.early_pole)
        return codec.seal(message)
    except FormatError as error:
        raise FormatError(f"{', '.join(entry.name for entry in provenance.inputs)}: {error}") from None


def given_harmonics(documents: Sequence[Document]) -> HarmonicTable | None:
    """The model of H(t) among the files, if there is one. Two are an `ArgumentError`."""
    given = [document.content for document in documents if isinstance(document.content, HarmonicTable)]
    if len(given) > 1:
        raise ArgumentError(f"{given[0].name} and {given[1].name} are both models of H(t). Give only one")
    return given[0] if given else None


def _check_spliceable(document: Document) -> None:
    name = document.input.name
    if isinstance(document.content, Message):
        raise ArgumentError(f"{name} is a whole message and cannot be spliced. Load it alone")
    if isinstance(document.content, AngularMomentum):
        raise ArgumentError(
            f"{name} holds angular momentum, which only a forecast uses. Give it to polhode-server build"
        )
