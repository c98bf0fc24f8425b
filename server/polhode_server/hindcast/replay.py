"""The errors of the forecasts that the server would have made from past issues."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline
from tqdm import tqdm

from polhode_shared.dynamics.constants import Constants
from polhode_shared.dynamics.samples import DX, DY, UT1, InputSeries, X, Y
from polhode_shared.errors import ArgumentError
from polhode_shared.estimate.estimate import combined
from polhode_shared.estimate.tables import FORECAST_DAYS
from polhode_shared.formats import Document
from polhode_shared.message import Message
from polhode_shared.message.series import Status
from polhode_shared.message.spline import Spline
from polhode_shared.models.excitation import RAD_PER_MAS, ROTATION_SCALE
from polhode_shared.units import Bools, Floats
from polhode_shared.validation import judge

from .past import Issue, PastInputs, Setting

QUANTITIES = (Y, X, UT1, DX, DY)
NOW_LEADS = (1.0, 1.5)  # the age of Bulletin A's last observation when a user asks for the present
_SPLINE_DAYS = 20  # a row further off has no effect on a value between rows


@dataclass(frozen=True, eq=False)
class Outcomes:
    """By issue, lead and `QUANTITIES`, in mas and ms. An error is NaN where there is nothing to compare."""

    issued_mjd: Floats
    leads: Sequence[float]
    error: Floats
    sigma: Floats
    bulletin_error: Floats

    @classmethod
    def joined(cls, parts: Sequence[Outcomes]) -> Outcomes:
        """The issues of each, one after another."""
        columns = zip(
            *((one.issued_mjd, one.error, one.sigma, one.bulletin_error) for one in parts), strict=True
        )
        issued_mjd, error, sigma, bulletin_error = map(np.concatenate, columns)
        return cls(issued_mjd, parts[0].leads, error, sigma, bulletin_error)

    def at_leads(self, leads: Sequence[float]) -> Outcomes:
        places = [self.leads.index(lead) for lead in leads]
        columns = (own[:, places] for own in (self.error, self.sigma, self.bulletin_error))
        return Outcomes(self.issued_mjd, leads, *columns)

    def of_issues(self, rows: Bools) -> Outcomes:
        return Outcomes(
            self.issued_mjd[rows], self.leads, self.error[rows], self.sigma[rows], self.bulletin_error[rows]
        )


def replay(archive: PastInputs, setting: Setting, leads: Sequence[int], constants: Constants) -> Outcomes:
    """One forecast from each issue, on the evening that it came out."""
    if not 1 <= leads[0] <= leads[-1] <= FORECAST_DAYS:
        raise ArgumentError(f"--leads must be from 1 to {FORECAST_DAYS} days")
    truth = _truth(archive, leads)
    rows = [
        _forecast_at(_built(archive, issue, setting.known(issue, archive), constants), issue.mjd, leads)
        for issue in _with_progress(archive.issues)
    ]
    return _outcomes(archive, leads, np.array(rows), truth)


def replay_now(archive: PastInputs, setting: Setting, constants: Constants) -> Outcomes:
    """The present moment at each of `NOW_LEADS`, from the GNSS rows published by that moment."""
    truth = _truth(archive, NOW_LEADS)

    def present(issue: Issue, lead: float) -> Floats:
        message = _built(archive, issue, setting.known(issue, archive, lead), constants)
        return _forecast_at(message, issue.mjd, [lead])

    rows = [
        np.hstack([present(issue, lead) for lead in NOW_LEADS]) for issue in _with_progress(archive.issues)
    ]
    return _outcomes(archive, NOW_LEADS, np.array(rows), truth)


def _built(archive: PastInputs, issue: Issue, documents: list[Document], constants: Constants) -> Message:
    return combined(judge(documents), archive.history(issue), constants)[0]


def _with_progress(issues: Sequence[Issue]) -> tqdm[Issue]:
    return tqdm(issues, unit="issue", disable=None, leave=False)


def _truth(archive: PastInputs, leads: Sequence[float]) -> Floats:
    truth = np.array(
        [_values_at(archive.truth, one.mjd + np.array(leads), Status.FINAL) for one in archive.issues]
    )
    if np.isnan(truth).all():
        raise ArgumentError(
            f"{archive.final.input.name} has no value at 0 h of any date forecast. Give --final another"
        )
    return truth


def _outcomes(archive: PastInputs, leads: Sequence[float], forecasts: Floats, truth: Floats) -> Outcomes:
    issued_mjd = np.array([float(issue.mjd) for issue in archive.issues])
    bulletin = [_values_at(one.source, one.mjd + np.array(leads), Status.PREDICTED) for one in archive.issues]
    return Outcomes(issued_mjd, leads, forecasts[:, 0] - truth, forecasts[:, 1], np.array(bulletin) - truth)


def _values_at(source: InputSeries, mjd: Floats, worst: Status) -> Floats:
    """`QUANTITIES` at the dates, NaN unless the source has the midnights on both sides."""
    values = np.full((mjd.size, len(QUANTITIES)), np.nan)
    for column, quantity in enumerate(QUANTITIES):
        samples = source.samples(quantity, worst)
        samples = samples.where(np.abs(samples.mjd - samples.mjd.clip(mjd[0], mjd[-1])) <= _SPLINE_DAYS)
        covered = np.isin(np.floor(mjd), samples.mjd) & np.isin(np.ceil(mjd), samples.mjd)
        if covered.any() and samples.mjd.size > 1:
            values[covered, column] = CubicSpline(samples.mjd, samples.value)(mjd[covered])
    return values


def _forecast_at(message: Message, issued_mjd: int, leads: Sequence[float]) -> Floats:
    """The values and the sigmas, by date and `QUANTITIES`, as a client would evaluate them."""
    mjd = issued_mjd + np.array(leads, float)
    tai_ns = message.leaps.utc_mjd_to_tai_ns(mjd)
    value, sigma = found = np.full((2, mjd.size, len(QUANTITIES)), np.nan)
    parts = ((message.rotation, slice(3), ROTATION_SCALE), (message.offsets, slice(3, 5), RAD_PER_MAS))
    for table, columns, scale in parts:
        if table is not None:
            value[:, columns] = Spline(table.tai_ns, table.values_rad)(tai_ns) / scale
            sigma[:, columns] = np.transpose(
                [np.interp(tai_ns, table.tai_ns, own) for own in table.sigma_rad.T]
            )
            sigma[:, columns] /= np.abs(scale)
    return found
