"""A model of H(t) from series of EOP: the prior, with the changes that each band's observations call for."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...errors import ArgumentError
from ...message.harmonics import HarmonicTable
from ...message.series import Series
from ...models.fitted_harmonics import fitted_name, terms_of
from ...models.named_harmonics import HARMONIC_MODELS
from ...models.subdaily import MAX_STEP_HOURS, holds_tides
from .least_squares import Solution, solve
from .observations import Angle, by_band, nutation_angles, tidal_angles
from .terms import Band, nutation_terms, summed, tidal_terms

DEFAULT_PRIOR = "iers2010"
TIDAL_BANDS = (Band.POLE, Band.UT1)


@dataclass(frozen=True)
class Basis:
    """What the fit of one band rests on: the names of its series, their UTC span, and counts."""

    inputs: tuple[str, ...]
    first_mjd: float
    last_mjd: float
    values: int
    outliers: int
    adjusted_terms: int
    tied_terms: int


@dataclass(frozen=True, eq=False)
class BandFit:
    solution: Solution
    basis: Basis

    @property
    def table(self) -> HarmonicTable:
        """The band's terms, with the prior's amplitudes and their changes."""
        terms = self.solution.terms
        return terms.table(terms.prior_rad + self.solution.change_rad)


@dataclass(frozen=True, eq=False)
class Fit:
    """`sigmas` has the terms of `model`, with the sigma of each amplitude in its place."""

    bands: dict[Band, BandFit]
    model: HarmonicTable
    sigmas: HarmonicTable


def fit_harmonics(inputs: Sequence[Series], prior: str = DEFAULT_PRIOR, removed: str | None = None) -> Fit:
    """Fit every band that the series bear on. Where two cover a date, the first stands.

    Args:
        inputs: Series with dX, dY, or with the pole or UT1 at least every three hours.
        prior: The name of the model of the tides to start from.
        removed: The name of the model that was taken out of those sub-daily series that lack the tides.

    Raises:
        ArgumentError: A series bears on no band, or its tides are not as `removed` says.
    """
    if removed and not any(holds_tides(series) is False for series in inputs):
        raise ArgumentError(
            f"--removed says that {removed} was taken out, but no sub-daily series lacks the tides. "
            "Leave the flag out"
        )
    angles = []
    for series in inputs:
        if not by_band(own := [*tides_in(series, removed), *nutation_angles(series)]):
            raise ArgumentError(
                f"{series.name} has too little to fit. Nutation needs dX, dY observed since 1984, and the "
                f"tides need the pole or UT1 at least every {MAX_STEP_HOURS} hours, 20 rows or more"
            )
        angles += own
    bands = {band: fit_band(band, own, prior) for band, own in by_band(angles).items()}
    tables = {band: own.table for band, own in bands.items()}
    whole = assembled(prior, tables, {band: own.basis for band, own in bands.items()})
    return Fit(bands, whole, _sigmas(whole, prior, bands))


def tides_in(series: Series, removed: str | None = None) -> list[Angle]:
    """The sub-daily angles of a series, if it has any, with the whole tides in them."""
    if not by_band(angles := list(tidal_angles(series))) or (holds := holds_tides(series)):
        return angles
    if holds is None:
        raise ArgumentError(
            f"{series.name}: its amplitudes do not show whether it holds the tides. It is too short or too "
            "noisy, or it holds only a part of them. Check its units, signs and time scale"
        )
    if removed is None:
        raise ArgumentError(
            f"{series.name} lacks the tides, so a model of them was taken out. Give fit-harmonics that "
            f"model's name with --removed: {' or '.join(HARMONIC_MODELS)}"
        )
    return list(tidal_angles(series, HARMONIC_MODELS[removed]()))


def fit_band(band: Band, angles: Sequence[Angle], prior: str) -> BandFit:
    mjd = np.concatenate([angle.mjd for angle in angles])
    terms = nutation_terms(np.ptp(mjd)) if band is Band.NUTATION else tidal_terms(band, prior)
    solution, inputs = solve(terms, angles), tuple(dict.fromkeys(angle.source for angle in angles))
    adjusted, tied = (int(np.sum(own & ~terms.is_comb)) for own in (~solution.is_tied, solution.is_tied))
    span_mjd = float(mjd.min()), float(mjd.max())
    return BandFit(solution, Basis(inputs, *span_mjd, solution.values, solution.outliers, adjusted, tied))


def prior_table(band: Band, prior: str) -> HarmonicTable:
    """The prior's part of a tidal band."""
    terms = tidal_terms(band, prior)
    return terms.table(terms.prior_rad)


def assembled(prior: str, tables: Mapping[Band, HarmonicTable], bases: Mapping[Band, Basis]) -> HarmonicTable:
    """One model of the fitted bands, and of the prior in the others."""
    nutation = bases.get(Band.NUTATION)
    tides_end_mjd = max((bases[band].last_mjd for band in TIDAL_BANDS if band in bases), default=None)
    name = fitted_name(prior, tides_end_mjd, (nutation.first_mjd, nutation.last_mjd) if nutation else None)
    whole = summed(name, [*tables.values(), *(prior_table(band, prior) for band in _unfitted(tables))])
    whole = terms_of(
        whole, np.asarray(whole.amplitude_rad.any(axis=1) | whole.amplitude_rate_rad_s.any(axis=1))
    )
    return replace(whole, includes_nutation=nutation is not None)


def _sigmas(model: HarmonicTable, prior: str, bands: Mapping[Band, BandFit]) -> HarmonicTable:
    """A band that was not fitted has the sigmas that are assumed for the prior."""
    tables = [own.solution.terms.table(own.solution.sigma_rad) for own in bands.values()]
    for terms in (tidal_terms(band, prior) for band in _unfitted(bands)):
        tables.append(terms.table(np.outer(terms.prior_sigma_rad, [1, 1])))
    every = summed(model.name, tables)
    return terms_of(every, np.isin(every.frequency_rad_s, model.frequency_rad_s))


def _unfitted(fitted: Iterable[Band]) -> list[Band]:
    return [band for band in TIDAL_BANDS if band not in fitted]
