"""What comes of each input."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..dynamics.samples import InputSeries, Quantity
from ..message import Input
from ..message.leap import BUILT_IN_LEAPS, LeapTable
from ..message.message import EarlyPole
from ..message.series import Series
from ..units import Bools
from .discrepancy import Discrepancy, blanked

if TYPE_CHECKING:
    from ..formats import Document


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
