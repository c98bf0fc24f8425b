"""Every question put to every input, and which of two files that disagree is the wrong one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from ..dynamics.channels import CHANNELS, UT1, Channel
from ..dynamics.samples import InputSeries
from ..message.series import QUANTITIES, Status
from ..units import Floats
from .alone import given_its_past
from .discrepancy import Discrepancy
from .pairs import BRIDGE_DAYS, after_another, given_another
from .predictions import given_the_observations
from .record import Record
from .surprise import Level

_SHORT_ROWS = 31  # a file of no more is asked together with the others of its kind
_MOST_OPPONENTS = 6  # of each input, which keeps the work linear

# The weight of the evidence against a file. One independent witness counts 1.
_OWN_BREAK = 1.5  # it leaves its own course there, or contradicts its own rates
_FINAL_WITNESS, _KINDRED_WITNESS = 2.0, 0.3  # series of one kind share their observations
_BLIND = 0.75  # satellites do not see UT1
_LONE_ROWS = 0.4  # it has too few rows to show a course
_STANDING = {"final": -0.5, "unknown": 0.2}
_OWN_TABLE = 0.1


class Arbitration:
    """`discrepancies` are the worst first. Spikes are among them, and are not held against other files."""

    def __init__(self, sources: Sequence[InputSeries]) -> None:
        chains = _chains(sources)
        found = [each for channel in CHANNELS for each in _ask(chains, channel)]
        self.discrepancies = sorted(found, key=lambda each: -each.level)
        self._charges: dict[tuple[InputSeries, Channel], list[Discrepancy]] = defaultdict(list)
        self._matters: dict[tuple[frozenset[InputSeries], Channel], list[float]] = defaultdict(list)
        for each in self.discrepancies:
            matter = self._matters[frozenset(each.parties), each.channel]
            if each.level > Level.SLIGHT or not matter:
                matter += each.mjd[[0, -1]].tolist()
            for party in each.parties:
                self._charges[party, each.channel].append(each)

    def loser(self, discrepancy: Discrepancy) -> tuple[InputSeries | None, float]:
        """The party with more evidence against it, if there is one, and by how much."""
        margin = self._blame(discrepancy.source, discrepancy) - self._blame(discrepancy.other, discrepancy)
        if abs(margin) < _OWN_TABLE / 2:
            return None, 0.0
        return discrepancy.source if margin > 0 else discrepancy.other, abs(margin)

    def _blame(self, party: InputSeries, discrepancy: Discrepancy) -> float:
        series, opponent = party.series, discrepancy.opponent(party)
        # All that the two disagree on in that channel is one matter.
        matter = self._matters[frozenset(discrepancy.parties), discrepancy.channel]
        first_mjd, last_mjd = min(matter) - BRIDGE_DAYS, max(matter) + BRIDGE_DAYS
        weights = {}
        for each in self._charges[party, discrepancy.channel]:
            third = each.opponent(party)
            is_then = each.mjd[0] <= last_mjd and each.mjd[-1] >= first_mjd
            if third is opponent or not is_then or each.level < min(discrepancy.level, Level.CLEAR):
                continue
            if third is party:
                weights["itself"] = _OWN_BREAK
            elif not each.is_rate:
                kind = third.series.kind
                is_kindred = kind in (opponent.series.kind, "unknown")
                weights[kind] = _KINDRED_WITNESS if is_kindred else _FINAL_WITNESS if kind == "final" else 1.0
        return (
            sum(weights.values())
            + _STANDING.get(series.kind, 0.0)
            + _OWN_TABLE * (series.product == "table")
            + _BLIND * (series.kind == "gnss" and discrepancy.channel is UT1)
            + _LONE_ROWS * (series.mjd_utc.size < 3)
        )


def _chains(sources: Sequence[InputSeries]) -> list[list[InputSeries]]:
    """The inputs, with short files of one kind that follow each other put together in order of time."""
    chains = [[one] for one in sources if one.series.mjd_utc.size > _SHORT_ROWS]
    short: dict[tuple[str, str], list[list[InputSeries]]] = defaultdict(list)
    ends: dict[InputSeries, float] = {}
    for one in sorted(sources, key=lambda one: one.series.mjd_utc[0]):
        series = one.series
        if series.mjd_utc.size <= _SHORT_ROWS:
            own, ends[one] = short[series.kind, series.publisher], _last_observed_mjd(one)
            if chain := next(
                (each for each in own if 0 < series.mjd_utc[0] - ends[each[-1]] <= BRIDGE_DAYS), None
            ):
                chain.append(one)
            else:
                own.append([one])
    return chains + [chain for own in short.values() for chain in own]


def _last_observed_mjd(source: InputSeries) -> float:
    series = source.series
    is_observed = np.any([getattr(series, name).status < Status.PREDICTED for name in QUANTITIES], axis=0)
    return float(series.mjd_utc[is_observed].max(initial=series.mjd_utc[0]))


def _ask(chains: Sequence[Sequence[InputSeries]], channel: Channel) -> Iterator[Discrepancy]:
    angles: list[Record] = []
    rates: list[Record] = []
    for chain in chains:
        for is_rate in (False, True) if channel.rate_parts else (False,):
            record = Record.of(chain, channel, is_rate)
            # The rates of a combined series are not used, so only its own angles are held to them.
            spikes, runs = (
                given_its_past(record) if record.last.series.is_technique or not is_rate else ([], [])
            )
            yield from (*spikes, *runs)
            if spikes:
                wild_mjd = np.concatenate([each.mjd for each in spikes])
                record = record.where(~np.isin(record.samples.mjd, wild_mjd))
            (rates if is_rate else angles).append(record)
    seen = [place for place, record in enumerate(angles) if record.samples.mjd.size]
    spans = np.array([angles[place].samples.mjd[[0, -1]] for place in seen]).reshape(-1, 2)
    pairs = set()
    for place, record in enumerate(angles):
        mjd = record.last.series.mjd_utc if place not in seen else record.samples.mjd
        shared_days = np.minimum(spans[:, 1], mjd[-1]) - np.maximum(spans[:, 0], mjd[0])
        nearest = np.argsort(-shared_days, kind="stable")[: _MOST_OPPONENTS + 1]
        others = [seen[each] for each in nearest if shared_days[each] >= -BRIDGE_DAYS and seen[each] != place]
        pairs |= {(min(place, each), max(place, each)) for each in others if place in seen}
        yield from given_the_observations(record, [angles[each] for each in others])
        if rates and rates[place].samples.mjd.size:
            for each in [place] * (place in seen) + others * record.last.series.is_technique:
                yield from given_another(rates[place], angles[each])
                yield from after_another(rates[place], angles[each])
    for one, other in sorted(pairs):
        yield from given_another(*_sparser_first(angles[one], angles[other]))
        yield from (*after_another(angles[one], angles[other]), *after_another(angles[other], angles[one]))


def _sparser_first(one: Record, other: Record) -> tuple[Record, Record]:
    """Interpolating in the denser gives the smaller error."""

    def merit(own: Floats, theirs: Floats) -> float:
        return float(own.searchsorted(theirs[-1], side="right") - own.searchsorted(theirs[0]) or np.inf)

    first, second = one.samples.mjd, other.samples.mjd
    return (one, other) if merit(first, second) <= merit(second, first) else (other, one)
