"""The files of one assembly, sorted by what they hold. The screening has judged them already."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..dynamics.samples import DX, InputSeries
from ..errors import ArgumentError, FormatError
from ..formats import Document
from ..message import Message
from ..message.harmonics import HarmonicTable
from ..message.leap import BUILT_IN_LEAPS, LeapTable
from ..message.series import AngularMomentum, Series, Status
from ..message.track import series_of
from ..models.iers_harmonics import iers_2010
from ..splice import given_harmonics


@dataclass(eq=False)
class Inputs:
    """Files are numbered by their place in `documents`, which does not depend on the order given.

    `set_aside` is for what the combination cannot use.
    """

    documents: list[Document]
    leaps: LeapTable = BUILT_IN_LEAPS
    readable: list[InputSeries] = field(default_factory=list)
    set_aside: dict[int, str] = field(default_factory=dict)

    @classmethod
    def of(cls, documents: Sequence[Document]) -> Inputs:
        unique = {document.input: document for document in documents}.values()
        inputs = cls(sorted(unique, key=lambda document: (document.input.sha256, repr(document.input))))
        for step in (inputs._take_leaps, inputs._take_series):
            for number, document in enumerate(inputs.documents):
                try:
                    step(number, document)
                except FormatError as error:
                    inputs.set_aside[number] = str(error)
        inputs.readable.sort(key=InputSeries.rank)
        return inputs

    def _take_leaps(self, _: int, document: Document) -> None:
        content = document.content
        if isinstance(content, LeapTable | Message):
            self.leaps = self.leaps.merged(content.leaps if isinstance(content, Message) else content)

    def _take_series(self, number: int, document: Document) -> None:
        content = document.content
        if isinstance(content, Message):
            # Its final values are a copy, which must not displace the publisher's own.
            kinds = {one.content.kind for one in self.documents if isinstance(one.content, Series)}
            best = Status.RAPID if "final" in kinds else Status.FINAL
            content = series_of(content, document.input.name, best)
        if not isinstance(content, Series):
            return
        if series := self._uncovered(content) if content.kind == "unknown" else content:
            self.readable.append(InputSeries.of(number, series, self.leaps))

    def _uncovered(self, table: Series) -> Series | None:
        """Of a table of unknown standing, the days that no combined series has observed or predicted."""
        rows = np.ones(table.mjd_utc.size, dtype=bool)
        for document in self.documents:
            other = document.content
            if isinstance(other, Message):
                other = series_of(other, document.input.name, Status.RAPID)
            if isinstance(other, Series) and other.kind in ("final", "rapid"):
                # Days after a prediction would follow a gap in the observations.
                ends_predicted = other.kind == "rapid" and other.x_arcsec.status[-1] >= Status.PREDICTED
                is_later = (table.mjd_utc > other.mjd_utc[-1]) & (not ends_predicted)
                rows &= (table.mjd_utc < other.mjd_utc[0]) | is_later
        return replace(table.take(rows), kind="rapid") if rows.any() else None

    def in_use(self) -> list[InputSeries]:
        """Those not set aside, the most trusted first."""
        sources = [one for one in self.readable if one.number not in self.set_aside]
        if sources:
            return sources
        if self.set_aside:
            raise FormatError("; ".join(self.set_aside.values()))
        raise ArgumentError("none of the files holds the pole and UT1. Add one, such as finals2000A.all")

    def momentum(self) -> dict[int, AngularMomentum]:
        contents = enumerate(document.content for document in self.documents)
        return {number: content for number, content in contents if isinstance(content, AngularMomentum)}

    def harmonics(self) -> HarmonicTable:
        """A table given as such; else an upstream message's, if no other file has dX, dY; else the IERS's.

        The message's also stays if it is all that holds the corrections to nutation.
        """
        given = given_harmonics(self.documents)
        contents = {one: self.documents[one.number].content for one in self.in_use()}
        messages = [content for content in contents.values() if isinstance(content, Message)]
        others = [one for one, content in contents.items() if not isinstance(content, Message)]
        if messages and not any(one.is_combined and one.samples(DX).mjd.size for one in others):
            own = messages[0].harmonics
            if given is None or (own.includes_nutation and not given.includes_nutation):
                return own
        return given or iers_2010()
