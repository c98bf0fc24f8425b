"""One input, seen the same way whatever it holds."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..formats import Document
from ..message import Message
from ..message.harmonics import HarmonicTable
from ..message.leap import LeapTable
from ..message.series import AngularMomentum, Column, Series, Status
from ..message.track import series_of
from ..units import Bools
from .leap_seconds import agreed_table


@dataclass(frozen=True, eq=False)
class Dataset:
    document: Document

    @property
    def name(self) -> str:
        return self.document.input.name

    @property
    def kind(self) -> str:
        match self.document.content:
            case Series(kind=kind):
                return kind
            case AngularMomentum():
                return "angular momentum"
            case LeapTable():
                return "leap seconds"
            case HarmonicTable():
                return "harmonics"
        return "message"

    @property
    def series(self) -> Series | None:
        """A message, such as that of NERS, counts as a rapid series: only C04 and Bulletin B are final."""
        content = self.document.content
        if isinstance(content, Message):
            return series_of(content, self.name, Status.RAPID)
        return content if isinstance(content, Series) else None

    @property
    def leaps(self) -> LeapTable | None:
        content = self.document.content
        table = content.leaps if isinstance(content, Message) else content
        return table if isinstance(table, LeapTable) else None

    @property
    def last_observed_mjd(self) -> float | None:
        """A file of nothing but predictions is dated by the first of them."""
        content, series = self.document.content, self.series
        if series:
            mjd = series.mjd_utc
            rows = observed(series.x_arcsec) | observed(series.ut1_utc_s) | observed(series.lod_s)
        elif isinstance(content, AngularMomentum):
            mjd, rows = content.mjd_utc, content.status < Status.PREDICTED
        else:
            return None
        return float(mjd[rows].max(initial=mjd[0]))


def observed(column: Column) -> Bools:
    return np.asarray((column.status < Status.PREDICTED) & ~np.isnan(column.value))


def leaps_of(datasets: Iterable[Dataset]) -> LeapTable:
    """All that their leap second tables agree on."""
    tables = {dataset.document.input: dataset.leaps for dataset in datasets if dataset.leaps}
    return agreed_table(tables, ())[0]
