"""What is done about discrepancies: files left out, values rejected, and doubts for the sigmas to cover."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

import numpy as np

from ..dynamics.samples import InputSeries
from ..message import Input
from ..message.series import Series
from ..units import Bools
from .arbitration import Arbitration
from .discrepancy import Discrepancy
from .judgement import Doubt, Judgement
from .surprise import Level

_LEFT_OUT = "It is left out, and the other file is believed"
_BELIEVED = "The other file is believed, and the sigmas of this one are widened"
_UNDECIDED = "nothing shows which is right. The sigma covers the difference"
_WIDENED = "The sigma is widened there. Check those rows and the ones before, or download the file again"


def overrule(judgement: Judgement, arbitration: Arbitration, entries: dict[InputSeries, Input]) -> None:
    """Take out the files that are shown to be wrong; or else the rows; or else the rates."""
    lost: dict[InputSeries, list[tuple[float, Discrepancy]]] = defaultdict(list)
    has_combined = any(source.is_combined for source in entries)
    for each in arbitration.discrepancies:
        if each.level >= Level.CLEAR and not each.is_rate:
            if has_combined and each.is_from_a_day_on:  # One technique's last rows can be done without.
                each = replace(each, is_patch=True)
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
    clear = [each for each in arbitration.discrepancies if each.level >= Level.CLEAR]
    broken = [each for each in clear if len(each.parties) == 1 and not each.is_rate]
    rates = [each for each in clear if each.is_rate and not any(_excuses(own, each) for own in broken)]
    for source in {each.source: None for each in rates}:
        _drop_rates(judgement, entries[source], [each for each in rates if each.source is source])


def _excuses(broken: Discrepancy, rates: Discrepancy) -> bool:
    """Whether the rates contradict another file's angles just where those leave their own course."""
    is_about_them = broken.source is rates.other is not rates.source and broken.channel is rates.channel
    return is_about_them and bool(broken.holds(rates.mjd).mean() > 0.5)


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


def record_doubts(judgement: Judgement, arbitration: Arbitration, entries: dict[InputSeries, Input]) -> None:
    """What is left is for the sigmas to cover. Each file gets one warning at most, on the worst of it."""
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
                verdict = f": {each.likely_cause}. {_BELIEVED}" if loser else f": {_UNDECIDED}"
                judgement.warn(
                    entries[party], each.sentence(party) + (f". {_WIDENED}" if is_own else verdict)
                )
