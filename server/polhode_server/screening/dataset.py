"""One input, seen the same way whatever it holds."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from polhode_shared.formats import Document
from polhode_shared.message import Message, Table
from polhode_shared.message.harmonics import HarmonicTable
from polhode_shared.message.leap import BUILT_IN_LEAPS, LeapTable
from polhode_shared.message.series import QUANTITIES, AngularMomentum, Column, Series, Status
from polhode_shared.message.track import rows_of
from polhode_shared.units import Bools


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

    @cached_property
    def series(self) -> Series | None:
        """A message, such as that of NERS, counts as a rapid series: only C04 and Bulletin B are final."""
        content = self.document.content
        if not isinstance(content, Message):
            return content if isinstance(content, Series) else None
        from polhode_shared.writers.daily import daily

        days = daily(replace(content, rotation=_unbroken_forecast(content.rotation)))
        columns: list[Column] = [getattr(days, quantity) for quantity in QUANTITIES]
        rapid = (replace(own, status=np.maximum(own.status, np.uint8(Status.RAPID))) for own in columns)
        return Series(self.name, "message", "rapid", days.mjd_utc, *rapid)

    @property
    def leaps(self) -> LeapTable | None:
        content = self.document.content
        table = content.leaps if isinstance(content, Message) else content
        return table if isinstance(table, LeapTable) else None

    @cached_property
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


def _unbroken_forecast(table: Table) -> Table:
    """Up to the first break among the predictions: the long-term part of NERS can be 0.1 s from the rest."""
    predicted = table.status >= Status.PREDICTED
    breaks = np.flatnonzero((np.diff(table.tai_ns) == 0) & predicted[:-1] & predicted[1:])
    return rows_of(table, slice(breaks[0] + 1)) if breaks.size else table


def observed(column: Column) -> Bools:
    return np.asarray((column.status < Status.PREDICTED) & ~np.isnan(column.value))


def leaps_of(datasets: Iterable[Dataset]) -> LeapTable:
    leaps = BUILT_IN_LEAPS
    for dataset in datasets:
        if dataset.leaps:
            leaps = leaps.merged(dataset.leaps)
    return leaps
