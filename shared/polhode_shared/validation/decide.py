"""Which of two series that disagree is the wrong one, if the evidence shows it."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import combinations

import numpy as np

from .compare import Comparison, Level, Witness, comparisons, continued
from .observations import UT1, Observations, Quantity

# The worst miss of a continuation is about four of its sigmas. A decision takes a lead of four sigmas.
_SIGMAS_PER_REACH, _DECISIVE_SIGMAS = 4, 4


class Hearing:
    """Every series compared with every other."""

    def __init__(self, witnesses: Iterable[Witness]) -> None:
        self._witnesses = list(witnesses)
        self._comparisons = [each for pair in combinations(self._witnesses, 2) for each in comparisons(*pair)]
        self._levels = {(frozenset(each.parties), each.quantity): each.level for each in self._comparisons}

    def disputes(self, least: Level) -> list[Comparison]:
        """The worst first."""
        found = (each for each in self._comparisons if each.level >= least)
        return sorted(found, key=lambda each: -each.level)

    def dismiss(self, witness: Witness) -> None:
        self._witnesses.remove(witness)
        self._comparisons = [each for each in self._comparisons if witness not in each.parties]

    def loser(self, dispute: Comparison) -> Witness | None:
        """By the first of these that tells the two apart: final values, continuity, numbers, standing."""
        sides = [self._side(party, dispute) for party in dispute.parties]
        # Series of one kind share their observations, and so have one vote.
        votes = [len({each.series.kind for each in side} - {"unknown"}) for side in sides]
        finals = [sum(each.series.kind == "final" for each in side) for side in sides]
        for own, other in ((0, 1), (1, 0)):
            # One final series that all the rest contradict is itself the damaged file.
            is_outvoted = sides[own] == [dispute.parties[own]] and votes[other] > 1
            if finals[own] and not finals[other]:
                return dispute.parties[own if is_outvoted else other]
        if dispute.quantity is UT1:
            blind = [party for party in dispute.parties if party.series.kind == "gnss"]
            if len(blind) == 1:
                return blind[0]
        if broken := self._discontinuous(dispute):
            return broken
        standing = [
            (each.series.kind != "unknown") + (each.series.product != "table") for each in dispute.parties
        ]
        for merits in (votes, finals, standing):
            if merits[0] != merits[1]:
                return dispute.parties[merits[0] > merits[1]]
        return None

    def _side(self, party: Witness, dispute: Comparison) -> list[Witness]:
        """The party, and those who are nearer to it than to its opponent."""
        opponent, side = dispute.opponent(party), [party]
        for witness in self._witnesses:
            with_party = self._level(witness, party, dispute.quantity)
            with_opponent = self._level(witness, opponent, dispute.quantity)
            if with_party is not None and with_opponent is not None and with_party < with_opponent:
                side.append(witness)
        return side

    def _level(self, one: Witness, other: Witness, quantity: Quantity) -> Level | None:
        return self._levels.get((frozenset((one, other)), quantity))

    def _discontinuous(self, dispute: Comparison) -> Witness | None:
        """The party that breaks away from the days before the dispute, if just one does."""
        apart = dispute.apart
        onset = int(np.argmax(apart >= np.median(apart[dispute.levels >= dispute.level]) / 2))
        past = self._past(dispute, onset)
        if past is None or dispute.quantity.speed == np.inf:
            return None
        (expected,), (reach,) = continued(past, dispute.quantity, dispute.mjd[onset : onset + 1])
        squares = [(_SIGMAS_PER_REACH * (own[onset] - expected) / reach) ** 2 for own in dispute.values]
        fits = min(squares) < _SIGMAS_PER_REACH**2
        if fits and abs(squares[0] - squares[1]) > _DECISIVE_SIGMAS**2:
            return dispute.parties[bool(squares[1] > squares[0])]
        return None

    def _past(self, dispute: Comparison, onset: int) -> Observations | None:
        """The days on which the two still agreed, or else the latest final values before the dispute."""
        if onset:
            is_sudden = dispute.apart[onset - 1] < dispute.apart[onset] / 4
            agreed = (dispute.values[0] + dispute.values[1])[:onset] / 2
            return Observations(dispute.mjd[:onset], agreed, dispute.apart[:onset] / 2) if is_sudden else None
        finals = (each for each in self._witnesses if each.series.kind == "final")
        seen = (each.observed[dispute.quantity] for each in finals if each not in dispute.parties)
        pasts = (own.where(own.mjd < dispute.mjd[0]) for own in seen)
        return max((own for own in pasts if own.mjd.size), key=lambda own: own.mjd[-1], default=None)
