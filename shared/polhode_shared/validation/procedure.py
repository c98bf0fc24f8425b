"""Every check, in its order."""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce
from typing import TYPE_CHECKING

from ..dynamics.samples import InputSeries
from ..errors import FormatError, OutOfRangeError, TimeError
from ..message import Input, Message
from ..message.leap import LeapTable
from ..message.series import Series, Status
from ..message.track import series_of, ut1_minus_tai_s
from . import leap_seconds, readings, standing
from .arbitration import Arbitration
from .early import split_early
from .judgement import Judgement
from .rulings import overrule, record_doubts

if TYPE_CHECKING:
    from ..formats import Document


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
        overrule(judgement, arbitration, sources)
        if judgement.removals == before:
            break
    record_doubts(judgement, arbitration, sources)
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
