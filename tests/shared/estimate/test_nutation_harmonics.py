"""The nutation band of H(t), on real dX, dY. Run with -s to see the manual's figures."""

from dataclasses import replace

import erfa
import numpy as np
import pytest

from polhode_shared.dynamics.fitted import CONSTANTS
from polhode_shared.estimate.harmonics.fit import fit_harmonics
from polhode_shared.estimate.harmonics.forecast import fit_seasons, seasons_of, with_fitted_nutation
from polhode_shared.estimate.harmonics.terms import Band
from polhode_shared.formats import read_file
from polhode_shared.formats.parsing.ners_precession import COUNTER_TERMS
from polhode_shared.models.fitted_harmonics import terms_of
from polhode_shared.models.iers_harmonics import iers_2010
from polhode_shared.units import DAY_S, RAD_PER_ARCSEC, ROTATION_RAD_S
from support.hourly import c04, tt_s

LAST_MJD = 60_852  # of the constants that these tests were written for
MICROARCSEC = 1e-6 * RAD_PER_ARCSEC
SHORT_DAYS = (-27.55, -182.62, -13.66, 13.66, 182.62)  # the largest of those that lie far from any other


def offsets_rad(model, mjd):
    """dX + i dY of a model's retrograde diurnal terms, with ERFA's rotation angle."""
    nutation = terms_of(model, np.abs(model.frequency_rad_s / ROTATION_RAD_S + 1) < 0.5)
    return nutation.evaluate(tt_s(mjd)) @ [1j, -1, 0] * np.exp(1j * erfa.era00(2_400_000.5, mjd))


def circle_microarcsec(model, period_days):
    """The term of about that period, at J2000.0."""
    cycles_per_day = (model.frequency_rad_s + ROTATION_RAD_S) * DAY_S / (2 * np.pi)
    near = np.abs(cycles_per_day - 1 / period_days) < 5e-5
    assert near.any()
    return offsets_rad(terms_of(model, near), np.array([51_544.5]))[0] / MICROARCSEC


def years(first_mjd, last_mjd):
    return c04().take((c04().mjd_utc >= first_mjd) & (c04().mjd_utc <= last_mjd))


@pytest.fixture(scope="module")
def recent():
    return fit_harmonics([years(53_000, LAST_MJD)])


@pytest.fixture(scope="module")
def nasa(shared_data):
    return read_file(shared_data / "ners" / "heo_20231023.heo").content


def test_short_terms_of_real_sessions_agree_with_those_in_nasas_own_file(shared_data, nasa):
    fit = fit_harmonics([read_file(shared_data.parent / "samples" / "opa2015a.eops.gz").content])
    ours, theirs = (
        np.array([circle_microarcsec(own, days) for days in SHORT_DAYS]) for own in (fit.model, nasa)
    )
    assert np.linalg.norm(ours - theirs) < 0.5 * np.linalg.norm(theirs)


@pytest.mark.long
@pytest.mark.parametrize("name", ["nju2021a.eob.gz", "C04"])
def test_the_largest_terms_agree_with_nasas_own_fit(shared_data, nasa, name):
    """NASA spreads a long period over many terms, so its model is fitted too, at the same dates."""
    series = (
        years(45_700, 60_200) if name == "C04" else read_file(shared_data.parent / "samples" / name).content
    )
    # NASA's terms belong to another precession, which the counter terms would cancel.
    arcsec = (offsets_rad(nasa, series.mjd_utc) - offsets_rad(COUNTER_TERMS, series.mjd_utc)) / RAD_PER_ARCSEC
    dx, dy = (replace(series.dx_arcsec, value=part) for part in (arcsec.real, arcsec.imag))
    own, other = (
        fit_harmonics([one]).bands[Band.NUTATION].solution
        for one in (series, replace(series, dx_arcsec=dx, dy_arcsec=dy))
    )
    ours, theirs = (one.change_rad @ [1j, 1] / MICROARCSEC for one in (own, other))
    largest = np.argsort(-np.abs(theirs) * (np.array(own.terms.names) == "forced"))[:8]
    for row in (*largest, own.terms.names.index("rate")):
        sigma = own.sigma_rad[row, 0] / MICROARCSEC
        period_days = own.terms.period_days[row]
        print(f"{name} {period_days:9.2f} d: {ours[row]:.0f} +- {sigma:.0f}, NASA {theirs[row]:.0f}")
    apart, size = (np.sqrt(np.mean(np.abs(part[largest]) ** 2)) for part in (ours - theirs, theirs))
    print(f"{name}: {apart:.0f} microarcseconds apart, of {size:.0f}")
    assert apart < 0.5 * size


def test_the_model_follows_the_offsets_that_it_was_fitted_to(recent):
    series = years(53_000, LAST_MJD)
    seen = (series.dx_arcsec.value + 1j * series.dy_arcsec.value) * RAD_PER_ARCSEC
    assert recent.model.includes_nutation
    assert np.abs(offsets_rad(recent.model, series.mjd_utc) - seen).mean() < 0.55 * np.abs(seen).mean()


def test_a_known_term_and_rate_are_found_beside_the_free_core_nutation(recent):
    series = years(53_000, LAST_MJD)
    centuries = tt_s(series.mjd_utc) / DAY_S / 36_525
    added_mas = (0.03 - 0.02j) * np.exp(-1j * erfa.fal03(centuries)) + 0.5j * centuries
    dx, dy = (
        replace(column, value=column.value + part / 1e3)
        for column, part in ((series.dx_arcsec, added_mas.real), (series.dy_arcsec, added_mas.imag))
    )
    changed = fit_seasons(replace(series, dx_arcsec=dx, dy_arcsec=dy), LAST_MJD)
    found_mas = changed.at(series.mjd_utc) - seasons_of(recent.model).at(series.mjd_utc)
    assert np.abs(found_mas - added_mas).mean() < 0.004


def test_two_years_cannot_separate_the_long_periods():
    solution = fit_harmonics([years(59_000, 59_730)]).bands[Band.NUTATION].solution
    tied = np.abs(solution.terms.period_days[solution.is_tied]).round()
    assert {6798, 3399} <= set(tied) and 28 not in tied


def test_a_later_series_is_moved_onto_the_origin_of_the_first():
    whole, later = years(58_000, 59_500), years(58_500, 59_500)
    later = replace(
        later, name="later", dx_arcsec=replace(later.dx_arcsec, value=later.dx_arcsec.value + 3e-4)
    )
    joined, alone = fit_harmonics([years(58_000, 58_806), later]), fit_harmonics([whole])
    apart = offsets_rad(joined.model, whole.mjd_utc) - offsets_rad(alone.model, whole.mjd_utc)
    assert len(joined.bands[Band.NUTATION].basis.inputs) == 2
    assert np.abs(apart).mean() < 10 * MICROARCSEC


def test_the_forecast_takes_only_a_long_fit_that_is_newer_than_its_constants(recent):
    older = replace(CONSTANTS, last_mjd=LAST_MJD - 100)
    assert with_fitted_nutation(older, recent.model).models["offsets"].seasons == seasons_of(recent.model)
    short = fit_harmonics([years(LAST_MJD - 400, LAST_MJD)]).model
    for constants, model in ((CONSTANTS, recent.model), (older, short), (older, iers_2010()), (older, None)):
        assert with_fitted_nutation(constants, model) is constants
