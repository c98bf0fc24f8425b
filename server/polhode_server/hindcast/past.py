"""Past issues of finals2000A, and each other input cut to what had been published by then."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from polhode_shared.dynamics.samples import InputSeries
from polhode_shared.errors import ArgumentError
from polhode_shared.estimate.habits import History, as_issue
from polhode_shared.estimate.observed import HISTORY_DAYS
from polhode_shared.files import installed
from polhode_shared.formats import Document, read_file
from polhode_shared.message import Input
from polhode_shared.message.leap import LeapTable
from polhode_shared.message.series import AngularMomentum, Series, Status
from polhode_shared.splice import embedded
from polhode_shared.units import Bools, mjd_to_date

from .simulate import SIMULATED_DAYS, with_forecast_errors

FINAL_LAG_DAYS = 30
PERFECT_DAYS = 6
GNSS_DAYS = 10  # of ultra-rapid issues, as a server keeps
ISSUE_LAG_DAYS = 0.75  # Bulletin A comes out in the evening, UTC, of its last observed day
ULTRA_RAPID_LAG_HOURS = 15  # from a row's epoch until it is published
_OTHER_LAGS_HOURS = {"rapid": 30, "final": 19 * 24}  # of the IGS's other products
_LEAPS_INPUT = Input("leap seconds", installed.ORIGIN, "")


class Issue(NamedTuple):
    """`mjd` is its last observed day, from which leads count."""

    mjd: int
    document: Document
    source: InputSeries

    @property
    def year(self) -> int:
        return int(mjd_to_date(self.mjd)[:4])


@dataclass(frozen=True, eq=False)
class PastInputs:
    """The issues in order of date, and everything known since."""

    issues: list[Issue]
    final: Document
    truth: InputSeries
    momentum: list[tuple[Document, AngularMomentum]]
    gnss: list[tuple[Document, Series]]
    leaps: LeapTable

    @classmethod
    def read(
        cls,
        issue_paths: Sequence[str],
        final_path: str | None,
        momentum_paths: Sequence[str],
        gnss_paths: Sequence[str] = (),
    ) -> PastInputs:
        leaps, final = embedded.leaps(), read_file(final_path or installed.paths()[0])
        if not isinstance(final.content, Series) or final.content.kind != "final":
            raise ArgumentError(f"{final.input.name} does not hold final values. Give --final a C04 file")
        issues = sorted((_issue(one, leaps) for one in _documents(issue_paths)), key=lambda issue: issue.mjd)
        momentum, gnss = [], []
        for one in _documents(momentum_paths):
            if not isinstance(one.content, AngularMomentum):
                raise ArgumentError(f"{one.input.name} is not angular momentum. Take it out of --momentum")
            momentum.append((one, one.content))
        for one in _documents(gnss_paths):
            if not isinstance(one.content, Series) or one.content.kind != "gnss":
                raise ArgumentError(f"{one.input.name} is not a GNSS series. Take it out of --gnss")
            gnss.append((one, one.content))
        one_a_day = list({issue.mjd: issue for issue in issues}.values())
        return cls(one_a_day, final, InputSeries.of(0, final.content, leaps), momentum, gnss, leaps)

    def history(self, issue: Issue) -> History:
        """What a server would have kept of the issues before this one."""
        return tuple(past for past in self._past_issues if past.mjd < issue.mjd)

    @cached_property
    def _past_issues(self) -> History:
        return tuple(filter(None, (as_issue(issue.source.series, self.leaps) for issue in self.issues)))

    def has_gnss(self, issue: Issue) -> bool:
        """Whether a GNSS series has an observation within a day of the issue's last."""
        return any(
            ((np.abs(series.mjd_utc - issue.mjd) <= 1) & (series.x_arcsec.status <= Status.RAPID)).any()
            for _, series in self.gnss
        )


@dataclass(frozen=True)
class Setting:
    """What each forecast is given. `simulate` and `upper_bound` pass later analyses as forecasts."""

    history: bool = True
    blend: bool = True
    upper_bound: bool = False
    simulate: bool = False

    def known(self, issue: Issue, archive: PastInputs, after_days: float = ISSUE_LAG_DAYS) -> list[Document]:
        """The documents as they stood so long after the issue's last observation."""
        series, final = issue.source.series, archive.truth.series
        series = series if self.blend else series.take(series.mjd_utc <= issue.mjd)
        documents = [replace(issue.document, content=series), Document(archive.leaps, _LEAPS_INPUT)]
        age_days = issue.mjd - final.mjd_utc
        rows = (age_days >= FINAL_LAG_DAYS) & (age_days <= HISTORY_DAYS + FINAL_LAG_DAYS)
        if self.history and rows.any():
            documents.append(replace(archive.final, content=final.take(rows)))
        for document, series in archive.gnss:
            age_days = issue.mjd + after_days - series.mjd_utc
            lag_days = _OTHER_LAGS_HOURS.get(series.product, ULTRA_RAPID_LAG_HOURS) / 24
            if (rows := (age_days >= lag_days) & (age_days <= GNSS_DAYS)).any():
                documents.append(replace(document, content=series.take(rows)))
        for document, file in archive.momentum:
            if (known := self._momentum(issue, file)).mjd_utc.size:
                documents.append(replace(document, content=known))
        return documents

    def _momentum(self, issue: Issue, file: AngularMomentum) -> AngularMomentum:
        """From the start of the year before the issue, as a server holds it, to the midnight before."""
        ahead_days = SIMULATED_DAYS if self.simulate else PERFECT_DAYS * self.upper_bound
        is_forecast = file.status == Status.PREDICTED
        rows: Bools = ~is_forecast & (file.mjd_utc < issue.mjd + ahead_days)
        rows |= is_forecast & (file.mjd_utc[is_forecast].min(initial=np.inf) <= issue.mjd)
        rows &= file.mjd_utc >= new_year_mjd(issue.year - 1)
        known = replace(
            file,
            mjd_utc=file.mjd_utc[rows],
            mass=file.mass[rows],
            motion=file.motion[rows],
            status=file.status[rows],
        )
        return with_forecast_errors(known, issue.mjd) if self.simulate else known

    def describe(self, archive: PastInputs) -> list[str]:
        for flag, given in (("--upper-bound", self.upper_bound), ("--simulate", self.simulate)):
            if given and not archive.momentum:
                raise ArgumentError(f"{flag} needs angular momentum. Give --momentum")
        notes = [
            f"Each forecast had its issue{'' if self.blend else ' without the predictions'}"
            + (f", and C04 up to {FINAL_LAG_DAYS} days before it." if self.history else ", and no C04.")
        ]
        if archive.gnss:
            count = sum(map(archive.has_gnss, archive.issues))
            notes.append(f"{count} had GNSS rows, each from {ULTRA_RAPID_LAG_HOURS} hours after its epoch.")
        if self.simulate:
            notes.append(
                f"SIMULATED: {SIMULATED_DAYS} days of later angular momentum, with made-up errors of the "
                "published size, stand in for its forecasts."
            )
        elif self.upper_bound:
            notes.append(
                f"UPPER BOUND, not a forecast: it uses {PERFECT_DAYS} days of later angular momentum."
            )
        elif archive.momentum:
            notes.append("It also had the angular momentum known on its date.")
        return notes


def new_year_mjd(year: int) -> int:
    return int((np.datetime64(f"{year}-01-01") - np.datetime64("1858-11-17")).astype(int))


def _documents(paths: Sequence[str]) -> list[Document]:
    files: list[Path] = []
    for path in map(Path, paths):
        inside = sorted(one for one in path.glob("[!.]*") if one.is_file()) if path.is_dir() else [path]
        if not inside:
            raise ArgumentError(f"the directory {path} holds no file")
        files += inside
    return [read_file(file) for file in files]


def _issue(document: Document, leaps: LeapTable) -> Issue:
    if isinstance(document.content, Series):
        source = InputSeries.of(0, document.content, leaps)
        if source.last_mjd(Status.PREDICTED) > source.last_mjd() > 0:
            return Issue(math.floor(source.last_mjd()), document, source)
    raise ArgumentError(
        f"{document.input.name} lacks observations followed by predictions. Give issues of finals2000A"
    )
