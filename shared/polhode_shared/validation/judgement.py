"""Every check, in its order, and what comes of each input."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import reduce
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..dynamics.samples import InputSeries, Quantity
from ..errors import FormatError, OutOfRangeError, TimeError
from ..message import Input, Message
from ..message.leap import BUILT_IN_LEAPS, LeapTable
from ..message.message import EarlyPole
from ..message.series import Series, Status
from ..message.track import series_of, ut1_minus_tai_s
from ..units import Bools
from . import leap_seconds, readings, standing
from .arbitration import Arbitration
from .discrepancy import Discrepancy, blanked
from .early import split_early
from .surprise import Level

if TYPE_CHECKING:
    from ..formats import Document

_LEFT_OUT = "It is left out, and the other file is believed"
_COVERED = "The sigma covers the difference"
_WIDENED = "The sigma is widened there. Check those rows and the ones before, or download the file again"


class Doubt(NamedTuple):
    """`party`, which is the file `input`, may be the wrong one in `discrepancy`. If `is_decided`, it is."""

    input: Input
    party: InputSeries
    discrepancy: Discrepancy
    is_decided: bool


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
        rejected: How many values of each file are dropped. `rejections` has the first reason.
    """

    documents: list[Document]
    leaps: LeapTable = BUILT_IN_LEAPS
    early_pole: EarlyPole | None = None
    series: dict[Input, Series] = field(default_factory=dict)
    faults: dict[Input, str] = field(default_factory=dict)
    overruled: dict[Input, str] = field(default_factory=dict)
    warnings: dict[Input, list[str]] = field(default_factory=dict)
    doubts: list[Doubt] = field(default_factory=list)
    rejected: Counter[Input] = field(default_factory=Counter)
    rejections: dict[Input, str] = field(default_factory=dict)

    @property
    def left_out(self) -> dict[Input, str]:
        return self.faults | self.overruled

    @property
    def kept(self) -> list[Document]:
        left_out = self.left_out
        return [document for document in self.documents if document.input not in left_out]

    @property
    def covered(self) -> list[Series]:
        """The series, with sigmas that cover the doubts."""
        series = dict(self.series)
        for doubt in self.doubts:
            series[doubt.input] = doubt.discrepancy.widened(series[doubt.input])
        return list(series.values())

    @property
    def sentences(self) -> list[str]:
        """All that a user is to be told of files that are overruled or in use."""
        return [*self.overruled.values(), *(each for own in self.warnings.values() for each in own)]

    @property
    def removals(self) -> int:
        """Of files and of values."""
        return len(self.left_out) + self.rejected.total()

    def reject(self, entry: Input, names: tuple[Quantity, ...], rows: Bools, reason: str) -> None:
        """Drop the values of those columns and rows. A file that loses every angle so is left out."""
        series = self.series[entry]
        self.rejected[entry] += int(np.sum(rows & ~np.isnan(getattr(series, names[0]).value)))
        self.rejections.setdefault(entry, reason)
        self.series[entry] = series = blanked(series, names, rows)
        if names[0] in ("x_arcsec", "ut1_utc_s") and np.isnan(getattr(series, names[0]).value).all():
            self.overruled[entry] = f"{reason}. It is left out"

    def warn(self, entry: Input, sentence: str | None) -> None:
        if sentence:
            self.warnings.setdefault(entry, []).append(sentence)


def judge(documents: Iterable[Document]) -> Judgement:
    """Check leap second tables, then each series as a whole, then its rows given all the others.

    A message counts as a rapid series with a leap second table: its final values are a copy.
    """
    distinct = {document.input: document for document in documents}
    judgement = Judgement([distinct[entry] for entry in sorted(distinct, key=repr)])
    _take_series(judgement)
    _settle_leaps(judgement)
    _examine(judgement)
    while True:  # Each round that takes something out is followed by one that asks again without it.
        sources = _sources(judgement)
        arbitration, before = Arbitration(list(sources)), judgement.removals
        _overrule(judgement, arbitration, sources)
        if judgement.removals == before:
            break
    _record_doubts(judgement, arbitration, sources)
    for entry, count in judgement.rejected.items():
        judgement.warn(entry, f"{judgement.rejections[entry]}. {count} of its values are rejected")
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


def _examine(judgement: Judgement) -> None:
    """Each series as a whole, before its rows are asked about."""
    for entry, given in list(judgement.series.items()):
        if entry in judgement.faults:
            continue
        series, cut = leap_seconds.before_unlisted_step(given, judgement.leaps)
        judgement.series[entry], sentences = standing.restated(series)
        for sentence in (cut, *sentences):
            judgement.warn(entry, sentence)
        if fault := readings.misreading(judgement.series[entry]):
            judgement.faults[entry] = f"{series.name}: {fault}"


def _sources(judgement: Judgement) -> dict[InputSeries, Input]:
    sources, left_out = {}, judgement.left_out
    for number, (entry, series) in enumerate(judgement.series.items()):
        try:
            if entry not in left_out:
                sources[InputSeries(number, series, ut1_minus_tai_s(series, judgement.leaps))] = entry
        except FormatError as error:
            judgement.faults[entry] = str(error)
        except (OutOfRangeError, TimeError) as error:
            judgement.faults[entry] = f"{series.name}: {error}"
    return sources


def _overrule(judgement: Judgement, arbitration: Arbitration, entries: dict[InputSeries, Input]) -> None:
    """Take out the files that are shown to be wrong; or else the rows; or else the rates."""
    lost: dict[InputSeries, list[tuple[float, Discrepancy]]] = defaultdict(list)
    for each in arbitration.discrepancies:
        if each.level >= Level.CLEAR and not each.is_rate:
            loser, margin = arbitration.loser(each) if len(each.parties) > 1 else (each.source, np.inf)
            if loser and (each.level == Level.GROSS or (each.is_patch and loser.series.is_technique)):
                lost[loser].append((margin, each))
    margins = {loser: max(margin for margin, _ in own) for loser, own in lost.items()}
    for loser, own in lost.items():
        # One that lost only to a file with more against it is asked again without that file.
        if found := [each for _, each in own if margins.get(each.opponent(loser), 0) <= margins[loser]]:
            _take_out(judgement, entries[loser], loser, found)
    if lost:
        return
    rates = [each for each in arbitration.discrepancies if each.is_rate and each.level >= Level.CLEAR]
    for source in {each.source: None for each in rates}:
        _drop_rates(judgement, entries[source], [each for each in rates if each.source is source])


def _take_out(judgement: Judgement, entry: Input, loser: InputSeries, found: list[Discrepancy]) -> None:
    """A file is weighed as a whole. It stays only if it is right before and after the rows that are wrong."""
    if whole := [each for each in found if not each.is_patch]:
        worst = min(whole, key=lambda each: each.opponent(loser).series.kind != "final")
        sentence = f"{worst.sentence(loser)}: {worst.likely_cause}"
        if worst.is_whole_seconds:  # the leap second table may be what is wrong
            judgement.faults[entry] = sentence
        else:
            judgement.overruled[entry] = f"{sentence}. {_LEFT_OUT}"
        return
    for each in found:
        rows = _nearest(loser.series, each) | (each.holds(loser.series.mjd_utc) & (each.level == Level.GROSS))
        judgement.reject(entry, each.channel.names, rows, each.sentence(loser))


def _drop_rates(judgement: Judgement, entry: Input, found: list[Discrepancy]) -> None:
    """The angles have stood every other question, so it is the rates that go: all, unless few are wrong."""
    for each in found:
        rows = _nearest(each.source.series, each) | (not each.is_patch)
        judgement.reject(entry, each.channel.rate_parts, rows, each.sentence(each.source))


def _nearest(series: Series, discrepancy: Discrepancy) -> Bools:
    """The rows of either party that have a value nearest to the dates of a discrepancy."""
    rows = np.zeros(series.mjd_utc.size, dtype=bool)
    given = np.flatnonzero(~np.isnan(getattr(series, discrepancy.quantity).value))
    places = np.interp(discrepancy.mjd, series.mjd_utc[given], np.arange(given.size))
    rows[given[np.rint(places).astype(int)]] = True
    return rows


def _record_doubts(judgement: Judgement, arbitration: Arbitration, entries: dict[InputSeries, Input]) -> None:
    told = set()
    for each in arbitration.discrepancies:
        is_own, is_slight = len(each.parties) == 1, each.level == Level.SLIGHT
        # Editions of the final values differ slightly, and each stands as published.
        if each.is_rate or (is_slight and all(party.series.kind == "final" for party in each.parties)):
            continue
        loser = each.source if is_own else arbitration.loser(each)[0]
        for party in [loser] if loser else each.parties:
            judgement.doubts.append(Doubt(entries[party], party, each, is_decided=loser is not None))
            if not is_slight and party not in told:
                told.add(party)
                verdict = f": {each.likely_cause if loser else 'nothing shows which is right'}. {_COVERED}"
                judgement.warn(
                    entries[party], each.sentence(party) + (f". {_WIDENED}" if is_own else verdict)
                )
