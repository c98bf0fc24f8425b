"""Past issues, each with what else was known on its date, and the errors of the forecasts made from them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from polhode_shared.errors import ArgumentError
from polhode_shared.files import installed
from polhode_shared.formats import Document, read_file
from polhode_shared.message import Input
from polhode_shared.message.leap import LeapTable
from polhode_shared.message.series import AngularMomentum, Series, Status
from polhode_shared.models.excitation import RAD_PER_MAS, ROTATION_SCALE
from polhode_shared.splice import embedded
from polhode_shared.units import Floats, mjd_to_date

from ..assemble.estimate import FORECAST_DAYS, Estimate, estimate
from ..combine.contributors import DX, DY, UT1, Contributor, X, Y, kept
from ..combine.observed import HISTORY_DAYS
from ..forecast.fitted import FITTED_TO_MJD

FINAL_LAG_DAYS = 30
PERFECT_DAYS = 6  # the length of GFZ's forecasts
QUANTITIES = (Y, X, UT1, DX, DY)
_LEAPS_INPUT = Input("leap seconds", installed.ORIGIN, "")


class Issue(NamedTuple):
    """`mjd` is its last observed day, from which leads count."""

    mjd: int
    document: Document
    source: Contributor


@dataclass(frozen=True, eq=False)
class PastInputs:
    """The issues in order of date, and everything known since."""

    issues: list[Issue]
    final: Document
    truth: Contributor
    momentum: list[tuple[Document, AngularMomentum]]
    leaps: LeapTable

    @classmethod
    def read(
        cls, issue_paths: Sequence[str], final_path: str | None, momentum_paths: Sequence[str]
    ) -> PastInputs:
        leaps, final = embedded.leaps(), read_file(final_path or installed.paths()[0])
        if not isinstance(final.content, Series) or final.content.kind != "final":
            raise ArgumentError(f"{final.input.name} does not hold final values. Give --final a C04 file")
        issues = sorted((_issue(one, leaps) for one in _documents(issue_paths)), key=lambda issue: issue.mjd)
        momentum = []
        for document in _documents(momentum_paths):
            if not isinstance(document.content, AngularMomentum):
                raise ArgumentError(
                    f"{document.input.name} is not angular momentum. Take it out of --momentum"
                )
            momentum.append((document, document.content))
        one_a_day = list({issue.mjd: issue for issue in issues}.values())
        return cls(one_a_day, final, Contributor.of(0, final.content, leaps), momentum, leaps)

    def describe_fit(self) -> list[str]:
        seen = sum(issue.mjd <= FITTED_TO_MJD for issue in self.issues)
        date = mjd_to_date(FITTED_TO_MJD)
        if not seen:
            return [f"Out of sample: every constant was fitted on dates up to {date}."]
        return [
            f"In sample: weights and sigmas were fitted on dates up to {date}, like {seen} of these issues."
        ]


@dataclass(frozen=True)
class Setting:
    history: bool = True
    blend: bool = True
    upper_bound: bool = False

    def known(self, issue: Issue, archive: PastInputs) -> list[Document]:
        """The documents as they stood on the day of the issue."""
        series, final = issue.source.series, archive.truth.series
        series = series if self.blend else kept(series, series.mjd_utc <= issue.mjd, Status.RAPID)
        documents = [replace(issue.document, content=series), Document(archive.leaps, _LEAPS_INPUT)]
        age_days = issue.mjd - final.mjd_utc
        rows = (age_days >= FINAL_LAG_DAYS) & (age_days <= HISTORY_DAYS + FINAL_LAG_DAYS)
        if self.history and rows.any():
            documents.append(replace(archive.final, content=kept(final, rows)))
        for document, file in archive.momentum:
            rows = (file.mjd_utc < issue.mjd + PERFECT_DAYS * self.upper_bound) & (
                file.status == Status.FINAL
            )
            forecast = file.status == Status.PREDICTED
            rows |= forecast & (file.mjd_utc[forecast].min(initial=np.inf) <= issue.mjd)
            if rows.any():
                columns = (column[rows] for column in (file.mjd_utc, file.mass, file.motion, file.status))
                documents.append(replace(document, content=AngularMomentum(file.name, file.fluid, *columns)))
        return documents

    def describe(self, archive: PastInputs) -> list[str]:
        if self.upper_bound and not archive.momentum:
            raise ArgumentError("--upper-bound needs angular momentum. Give --momentum")
        notes = [
            f"Each forecast had its issue{'' if self.blend else ' without the predictions'}"
            + (f", and C04 up to {FINAL_LAG_DAYS} days before it." if self.history else ", and no C04.")
        ]
        if self.upper_bound:
            notes.append(
                f"UPPER BOUND, not a forecast: it uses {PERFECT_DAYS} days of later angular momentum."
            )
        elif archive.momentum:
            notes.append("It also had the angular momentum known on its date.")
        return notes


@dataclass(frozen=True, eq=False)
class Outcomes:
    """By issue, lead and `QUANTITIES`, in mas and ms. An error is NaN where there is nothing to compare."""

    issued_mjd: Floats
    leads: Sequence[int]
    error: Floats
    sigma: Floats
    bulletin_error: Floats


def replay(archive: PastInputs, setting: Setting, leads: Sequence[int]) -> Outcomes:
    if not 1 <= leads[0] <= leads[-1] <= FORECAST_DAYS:
        raise ArgumentError(f"--leads must be from 1 to {FORECAST_DAYS} days")
    dates = np.array([issue.mjd + np.array(leads, dtype=np.float64) for issue in archive.issues])
    truth = np.array([values_at(archive.truth, mjd, Status.FINAL) for mjd in dates])
    if np.isnan(truth).all():
        raise ArgumentError(
            f"{archive.final.input.name} has no value at 0 h of any date forecast. Give --final another"
        )
    rows = []
    for issue, mjd in zip(tqdm(archive.issues, unit="issue", disable=None, leave=False), dates, strict=True):
        value, sigma = _forecast_at(estimate(setting.known(issue, archive)), mjd)
        rows.append((value, sigma, values_at(issue.source, mjd, Status.PREDICTED)))
    value, sigma, bulletin = map(np.array, zip(*rows, strict=True))
    return Outcomes(dates[:, 0] - leads[0], leads, value - truth, sigma, bulletin - truth)


def values_at(source: Contributor, mjd: Floats, worst: Status) -> Floats:
    """`QUANTITIES` at the dates, NaN where the source has no such row."""
    values = np.full((mjd.size, len(QUANTITIES)), np.nan)
    for column, quantity in enumerate(QUANTITIES):
        samples = source.samples(quantity, worst)
        _, wanted, found = np.intersect1d(mjd, samples.mjd, assume_unique=True, return_indices=True)
        values[wanted, column] = samples.value[found]
    return values


def _forecast_at(result: Estimate, mjd: Floats) -> tuple[Floats, Floats]:
    tai_ns = result.leaps.utc_mjd_to_tai_ns(mjd)
    value, sigma = np.full((2, mjd.size, len(QUANTITIES)), np.nan)
    parts = ((result.rotation, slice(3), ROTATION_SCALE), (result.offsets, slice(3, 5), RAD_PER_MAS))
    for table, columns, scale in parts:
        if table is not None:
            _, wanted, found = np.intersect1d(tai_ns, table.tai_ns, return_indices=True)
            value[wanted, columns] = table.values_rad[found] / scale
            sigma[wanted, columns] = table.sigma_rad[found] / np.abs(scale)
    return value, sigma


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
        source = Contributor.of(0, document.content, leaps)
        if source.last_mjd(Status.PREDICTED) > source.last_mjd() > 0:
            return Issue(math.floor(source.last_mjd()), document, source)
    raise ArgumentError(
        f"{document.input.name} lacks observations followed by predictions. Give issues of finals2000A"
    )
