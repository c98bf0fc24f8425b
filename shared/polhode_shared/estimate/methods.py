"""Inputs to a message. Nothing here reads a clock, a file or the embedded EOP."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal

import numpy as np

from .. import splice
from ..errors import FormatError, SourceError
from ..formats import Document
from ..message import Input, Message, Provenance
from ..message.harmonics import HarmonicTable
from ..message.series import AngularMomentum, Series
from ..models.fitted_harmonics import beside_offsets
from ..validation import Judgement, continuity, judge, outliers, weighing
from ..validation.dataset import Dataset

if TYPE_CHECKING:
    from .habits import History

Method = Literal["combine", "splice"]

_NOT_SPLICED = 'it holds no pole with UT1, so a splice cannot use it. Use the method "combine"'
_OWN_FORECAST = "a message that is the only source of EOP keeps its own forecast"
_OWN_NUTATION = "the only source of EOP has its nutation corrections in its own H(t), which therefore stays"


@dataclass(frozen=True)
class Finding:
    """What an assembly made of one input. `residuals` are root mean squares, by quantity."""

    set_aside: str | None = None
    warning: str | None = None
    outliers: int = 0
    residuals: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Assembly:
    """The message is dated by its last observation. `history` is to be given to the next assembly."""

    message: Message
    findings: dict[Input, Finding]
    history: History


def assemble(datasets: Sequence[Dataset], method: Method, history: History = ()) -> Assembly:
    """Judge the inputs, and make the message of those that stand."""
    documents = [dataset.document for dataset in datasets]
    unusable = {}
    if method == "splice":
        unusable = {
            each.input: f"{each.input.name}: {_NOT_SPLICED}" for each in documents if _needs_combining(each)
        }
    judgement = judge(each for each in documents if each.input not in unusable)
    try:
        return _assembly(judgement, unusable, method, history)
    except FormatError:
        # Only now, since the combination mends a gap or a spike in the last weeks.
        faults = {
            entry: continuity.damage(series, judgement.leaps) for entry, series in judgement.series.items()
        }
        if not any(faults.values()):
            raise
    unusable |= {entry: fault for entry, fault in faults.items() if fault}
    return _assembly(
        judge(each for each in documents if each.input not in unusable), unusable, method, history
    )


def _assembly(judgement: Judgement, unusable: dict[Input, str], method: Method, history: History) -> Assembly:
    reasons = unusable | judgement.left_out
    if not judgement.series:
        causes = "; ".join(reasons.values()) or "add a file such as finals2000A.all"
        raise SourceError(f"no usable input holds the pole and UT1: {causes}")
    try:
        message, findings, history = _made(judgement, method, history)
    except FormatError as error:
        said = (sentence for own in judgement.warnings.values() for sentence in own)
        raise FormatError(". ".join([*reasons.values(), *said, str(error)])) from None
    for entry in (document.input for document in judgement.kept):
        own = findings.get(entry, Finding())
        sentences = [
            *judgement.warnings.get(entry, ()),
            own.warning,
            outliers.remark(entry.name, own.outliers),
        ]
        count = own.outliers + judgement.rejected[entry]
        findings[entry] = replace(own, warning="; ".join(filter(None, sentences)) or None, outliers=count)
    used = tuple(each.input for each in judgement.kept if not findings[each.input].set_aside)
    provenance = Provenance(used, message.provenance.made_unix_s)
    early_pole = judgement.early_pole
    findings |= {entry: Finding(reason) for entry, reason in reasons.items()}
    return Assembly(replace(message, provenance=provenance, early_pole=early_pole, id=""), findings, history)


def _made(
    judgement: Judgement, method: Method, history: History
) -> tuple[Message, dict[Input, Finding], History]:
    kept = judgement.kept
    with_eop = [document.content for document in kept if document.input in judgement.series]
    if len(with_eop) == 1 and isinstance(whole := with_eop[0], Message):
        relayed, findings = _relayed(whole, judgement)
        return weighing.covered(relayed, judgement) if judgement.warnings else relayed, findings, history
    if method == "splice":
        return splice.spliced(judgement), {}, history
    from .estimate import combined  # noqa: PLC0415 - a splice starts without the forecast and its tables

    message, result = combined(judgement, history)
    given = {document.input for document in kept}
    findings = {
        each.input: Finding(each.set_aside, each.warning, each.outliers, each.residuals)
        for each in result.verdicts
        if each.input in given
    }
    return message, findings, result.history


def _relayed(message: Message, judgement: Judgement) -> tuple[Message, dict[Input, Finding]]:
    """A message that is the only source of EOP keeps its own epochs and forecast."""
    given = splice.given_harmonics(judgement.kept)
    if given is None or (message.harmonics.includes_nutation and not given.includes_nutation):
        given = message.harmonics
    findings = {}
    for document in judgement.kept:
        if isinstance(document.content, AngularMomentum):
            findings[document.input] = Finding(_OWN_FORECAST)
        elif isinstance(document.content, HarmonicTable) and document.content is not given:
            findings[document.input] = Finding(_OWN_NUTATION)
    return replace(message, harmonics=beside_offsets(given, message.offsets), leaps=judgement.leaps), findings


def _needs_combining(document: Document) -> bool:
    content = document.content
    if isinstance(content, Series):
        return bool(np.isnan(content.x_arcsec.value + content.ut1_utc_s.value).all())
    return isinstance(content, AngularMomentum)
