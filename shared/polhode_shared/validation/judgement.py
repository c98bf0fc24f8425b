"""Every check, in its order, and what comes of each input."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import reduce
from typing import TYPE_CHECKING

from ..errors import FormatError, OutOfRangeError, TimeError
from ..message import Input, Message
from ..message.leap import BUILT_IN_LEAPS, LeapTable
from ..message.message import EarlyPole
from ..message.series import Series, Status
from ..message.track import series_of
from . import alone, leap_seconds
from .compare import Comparison, Level, Witness
from .decide import Hearing
from .doubt import Doubt
from .early import split_early

if TYPE_CHECKING:
    from ..formats import Document


@dataclass(eq=False)
class Judgement:
    """What can be believed of some files. Every sentence starts with the name of the file that it is about.

    Attributes:
        documents: Each file once, in an order that does not depend on the one given.
        series: What to use of each file that holds EOP and is not left out.
        faults: Files left out as damaged. The library refuses to go on without them.
        overruled: Files left out because the others show them to be wrong.
        warnings: On files that are in use.
        doubts: Disagreements among those, which the sigmas must cover.
    """

    documents: list[Document]
    leaps: LeapTable = BUILT_IN_LEAPS
    early_pole: EarlyPole | None = None
    series: dict[Input, Series] = field(default_factory=dict)
    faults: dict[Input, str] = field(default_factory=dict)
    overruled: dict[Input, str] = field(default_factory=dict)
    warnings: dict[Input, list[str]] = field(default_factory=dict)
    doubts: list[Doubt] = field(default_factory=list)

    @property
    def left_out(self) -> dict[Input, str]:
        return self.faults | self.overruled

    @property
    def kept(self) -> list[Document]:
        return [document for document in self.documents if document.input not in self.left_out]

    def warn(self, entry: Input, sentence: str | None) -> None:
        if sentence:
            self.warnings.setdefault(entry, []).append(sentence)


def judge(documents: Iterable[Document]) -> Judgement:
    """Check leap second tables, then each series alone, then the series against each other.

    A message counts as a rapid series with a leap second table: its final values are a copy.
    """
    distinct = {document.input: document for document in documents}
    judgement = Judgement([distinct[entry] for entry in sorted(distinct, key=repr)])
    _take_series(judgement)
    _settle_leaps(judgement)
    witnesses = _examine(judgement)
    hearing = Hearing(witnesses)
    _overrule(judgement, hearing, witnesses)
    _record_doubts(judgement, hearing, witnesses)
    for entry in judgement.left_out:
        judgement.series.pop(entry, None)
        judgement.warnings.pop(entry, None)
    return judgement


def _take_series(judgement: Judgement) -> None:
    poles = []
    for document in judgement.documents:
        content, entry = document.content, document.input
        if isinstance(content, Message):
            poles.append(content.early_pole)
            content = series_of(content, entry.name, Status.RAPID)
        if isinstance(content, Series):
            try:
                recent, pole = split_early(content)
            except FormatError as error:
                judgement.faults[entry] = str(error)
                continue
            poles.append(pole)
            if recent is not None:
                judgement.series[entry] = recent
    judgement.early_pole = max(filter(None, poles), key=lambda pole: pole.mjd_ut1.size, default=None)


def _settle_leaps(judgement: Judgement) -> None:
    contents = ((document.input, document.content) for document in judgement.documents)
    tables = {
        entry: content.leaps if isinstance(content, Message) else content
        for entry, content in contents
        if isinstance(content, LeapTable | Message)
    }
    everyone = list(judgement.series.values())
    judgement.leaps, faults, warnings = leap_seconds.agreed_table(tables, everyone)
    judgement.faults |= faults
    for entry, sentence in warnings.items():
        judgement.warn(entry, sentence)
    for entry, series in judgement.series.items():
        judgement.leaps, added = leap_seconds.with_observed_steps(judgement.leaps, series, everyone)
        judgement.warn(entry, added)
    judgement.leaps = reduce(leap_seconds.until_unlisted_step, everyone, judgement.leaps)


def _examine(judgement: Judgement) -> dict[Witness, Input]:
    """The series that are sound when taken alone."""
    witnesses, leaps = {}, judgement.leaps
    for entry, given in list(judgement.series.items()):
        if entry in judgement.faults:
            continue
        series, cut = leap_seconds.before_unlisted_step(given, leaps)
        series, relabelled = alone.unmasked(alone.with_daily_sigmas(series))
        try:
            alone.check_last_pole(series)
            witnesses[Witness(series, leaps)] = entry
        except FormatError as error:
            judgement.faults[entry] = str(error)
        except (OutOfRangeError, TimeError) as error:
            judgement.faults[entry] = f"{series.name}: {error}"
        else:
            judgement.series[entry], kinked = alone.with_kinks_covered(series, leaps)
            for sentence in (cut, relabelled, kinked):
                judgement.warn(entry, sentence)
    return witnesses


def _overrule(judgement: Judgement, hearing: Hearing, entries: dict[Witness, Input]) -> None:
    """Leave out the series that loses most gross disputes, and hear the rest again without it."""
    while True:
        lost: dict[Witness, list[Comparison]] = {}
        for dispute in hearing.disputes(Level.GROSS):
            if loser := hearing.loser(dispute):
                lost.setdefault(loser, []).append(dispute)
        if not lost:
            return
        worst = max(lost, key=lambda each: len({dispute.opponent(each) for dispute in lost[each]}))
        dispute = min(lost[worst], key=lambda each: each.opponent(worst).series.kind != "final")
        sentence = f"{_charge(worst, dispute)}: {dispute.likely_cause}"
        if dispute.is_whole_seconds:  # the leap second table may be what is wrong
            judgement.faults[entries[worst]] = sentence
        else:
            judgement.overruled[entries[worst]] = (
                f"{sentence}. It is left out, and the other file is believed"
            )
        hearing.dismiss(worst)


def _record_doubts(judgement: Judgement, hearing: Hearing, entries: dict[Witness, Input]) -> None:
    told = set()
    for dispute in hearing.disputes(Level.SLIGHT):
        if dispute.level == Level.SLIGHT and all(each.series.kind == "final" for each in dispute.parties):
            continue  # editions of the final values differ so, and each stands as published
        loser = hearing.loser(dispute)
        for party in [loser] if loser else dispute.parties:
            judgement.doubts.append(Doubt(entries[party], party, dispute, is_decided=loser is not None))
            if dispute.level >= Level.CLEAR and party not in told:
                told.add(party)
                verdict = dispute.likely_cause if loser else "nothing shows which is right"
                sentence = f"{_charge(party, dispute)}: {verdict}. The sigma covers the difference"
                judgement.warn(entries[party], sentence)


def _charge(party: Witness, dispute: Comparison) -> str:
    return f"{party.series.name}: {dispute.describe(dispute.opponent(party).series.name)}"
