"""Inputs to a message. Nothing here reads a clock, a file or the embedded EOP."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from polhode_shared import splice
from polhode_shared.errors import FormatError, SourceError
from polhode_shared.formats import Document
from polhode_shared.message import Input, Message, Provenance
from polhode_shared.message.harmonics import HarmonicTable

from ..archive.report import Finding
from ..config import Method
from ..screening import damage, screen
from ..screening.dataset import Dataset, leaps_of

_NOT_SPLICED = 'it holds no pole with UT1, so a splice cannot use it. Use the method "combine"'


@dataclass(frozen=True)
class Assembly:
    """The message is dated by its last observation."""

    message: Message
    findings: dict[Input, Finding]


def assemble(datasets: Sequence[Dataset], method: Method) -> Assembly:
    distinct = {dataset.document.input: dataset for dataset in datasets}
    ordered = [distinct[entry] for entry in sorted(distinct, key=repr)]
    reasons = screen(ordered)
    if method == "splice":
        reasons |= {each: f"{each.name}: {_NOT_SPLICED}" for each in ordered if _needs_combining(each)}
    try:
        return _assembly(ordered, reasons, method)
    except FormatError:
        # Only now, since the combination mends a gap or a spike in the last weeks.
        kept = [dataset for dataset in ordered if dataset not in reasons]
        damaged = {each: fault for each in kept if (fault := damage(each, leaps_of(kept)))}
        if not damaged:
            raise
        return _assembly(ordered, reasons | damaged, method)


def _assembly(ordered: Sequence[Dataset], reasons: dict[Dataset, str], method: Method) -> Assembly:
    kept = [dataset for dataset in ordered if dataset not in reasons]
    findings = {dataset.document.input: Finding(reasons.get(dataset)) for dataset in ordered}
    with_eop = [dataset for dataset in kept if dataset.series]
    if not with_eop:
        causes = "; ".join(reasons.values()) or "add a file such as finals2000A.all"
        raise SourceError(f"no usable input holds the pole and UT1: {causes}")
    if len(with_eop) == 1 and isinstance(whole := with_eop[0].document.content, Message):
        unused = Finding("a message that is the only source of EOP keeps its own forecast")
        findings |= {each.document.input: unused for each in kept if each.kind == "angular momentum"}
        return Assembly(_relayed(whole, [each for each in kept if each.kind != "angular momentum"]), findings)
    if method == "splice":
        spliced = splice.message_from([part for each in kept for part in _spliceable(each)])
        return Assembly(_credited(spliced, kept), findings)
    from .estimate import estimate

    result = estimate([dataset.document for dataset in kept])
    for each in result.verdicts:
        findings[each.input] = Finding(each.set_aside, each.warning, each.outliers, each.residuals)
    return Assembly(result.message(), findings)


def _needs_combining(dataset: Dataset) -> bool:
    if series := dataset.series:
        return bool(np.isnan(series.x_arcsec.value + series.ut1_utc_s.value).all())
    return dataset.kind == "angular momentum"


def _spliceable(dataset: Dataset) -> list[Document]:
    if not (dataset.series and dataset.leaps):
        return [dataset.document]
    entry = dataset.document.input
    leaps = Document(dataset.leaps, replace(entry, name=f"{entry.name} (leap seconds)"))
    return [Document(dataset.series, entry), leaps]


def _relayed(message: Message, datasets: Sequence[Dataset]) -> Message:
    """A message that is the only source of EOP keeps its own epochs, forecast and H(t)."""
    contents = (dataset.document.content for dataset in datasets)
    harmonics = [content for content in contents if isinstance(content, HarmonicTable)]
    if len(harmonics) > 1:
        raise SourceError(f"{harmonics[0].name} and {harmonics[1].name} are both models of H(t). Give one")
    model = harmonics[0] if harmonics else message.harmonics
    return _credited(replace(message, harmonics=model, leaps=leaps_of(datasets)), datasets)


def _credited(message: Message, datasets: Sequence[Dataset]) -> Message:
    inputs = tuple(dataset.document.input for dataset in datasets)
    return replace(message, provenance=Provenance(inputs, message.provenance.made_unix_s), id="")
