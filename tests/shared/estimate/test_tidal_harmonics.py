"""The tidal bands of H(t). Every series here is SIMULATED. Run with -s to see the manual's figures."""

from dataclasses import replace

import numpy as np
import pytest

from polhode_shared.errors import ArgumentError
from polhode_shared.estimate.harmonics.fit import fit_harmonics
from polhode_shared.estimate.harmonics.terms import Band
from polhode_shared.message.series import Column
from polhode_shared.models.iers_harmonics import iers_2010
from polhode_shared.models.named_harmonics import desai_2016
from support.hourly import NOISE, c04, error_nrad, simulated, truth_beside

PRIOR = iers_2010()
TRUTH = truth_beside(PRIOR, "proportional", first_mjd=57400)


def true_change_rad(solution, truth):
    terms = solution.terms
    is_same = terms.arguments[:, 1:2] == truth.frequency_rad_s
    return is_same @ truth.amplitude_rad[:, terms.band.columns] - terms.prior_rad


@pytest.fixture(scope="module")
def month():
    series = simulated(TRUTH, 30)
    return series, fit_harmonics([series])


@pytest.mark.long
@pytest.mark.parametrize(("kind", "step_hours"), [("desai2016", 1), ("random", 1), ("desai2016", 2)])
def test_two_years_leave_a_third_of_the_priors_error_in_the_next(kind, step_hours):
    truth = truth_beside(PRIOR, kind)
    fit = fit_harmonics([simulated(truth, 730, step_hours=step_hours)])
    before, after = (error_nrad(model, truth, 58130) for model in (PRIOR, fit.model))
    solutions = [own.solution for own in fit.bands.values()]
    inside = np.mean(
        np.vstack(
            [np.abs(one.change_rad - true_change_rad(one, truth)) < 2 * one.sigma_rad for one in solutions]
        )
    )
    print(f"simulated, {kind}, {step_hours} h: {before:.2f} nrad to {after:.3f}; {inside:.0%} within 2 sigma")
    assert before == pytest.approx(0.5)
    assert after <= before / 3
    assert inside > 0.9


def test_a_month_betters_the_prior_and_ties_what_it_cannot_separate(month):
    _, fit = month
    assert error_nrad(fit.model, TRUTH, 57400, 30) < 0.6 * error_nrad(PRIOR, TRUTH, 57400, 30)
    for own in fit.bands.values():
        solution = own.solution
        tied = set(np.array(solution.terms.names)[solution.is_tied])
        # K2 takes half a year to part from S2, and S1 a year from K1.
        assert {"K2", "S1"} <= tied and not {"M2", "S2", "K1", "O1"} & tied
        assert not solution.change_rad[solution.is_tied].any()


def test_outliers_are_counted_and_do_no_harm(month):
    series, fit = month
    clean = fit_harmonics(
        [
            simulated(TRUTH, 30, faults=False).take(
                np.isin(np.arange(720), np.rint((series.mjd_utc - 57400) * 24))
            )
        ]
    )
    assert [own.basis.outliers for own in clean.bands.values()] == [0, 0]
    assert 0.005 < sum(own.basis.outliers for own in fit.bands.values()) / (3 * series.mjd_utc.size) < 0.015
    assert error_nrad(fit.model, clean.model, 57400, 30) < 0.05


@pytest.mark.long
def test_rows_that_state_large_sigmas_count_for_little():
    good, bad = (simulated(TRUTH, 30, noise=noise, faults=False) for noise in (1, 10))
    is_bad = np.random.default_rng(0).random(720) < 0.4

    def error(has_sigmas):
        columns = {}
        for name in ("x_arcsec", "y_arcsec", "ut1_utc_s"):
            one, other = getattr(good, name), getattr(bad, name)
            sigma = np.where(is_bad, other.sigma, one.sigma) if has_sigmas else np.full(720, np.nan)
            columns[name] = Column(np.where(is_bad, other.value, one.value), sigma, one.status)
        return error_nrad(fit_harmonics([replace(good, **columns)]).model, TRUTH, 57400, 30)

    assert error(has_sigmas=True) < error(has_sigmas=False)


def test_a_model_that_was_taken_out_must_be_named(month):
    whole, fit = month
    bare = simulated(TRUTH, 30, removed=desai_2016())
    assert error_nrad(fit_harmonics([bare], removed="desai2016").model, fit.model, 57400) < 1e-4
    with pytest.raises(ArgumentError, match=r"hourly\.csv lacks the tides.*--removed"):
        fit_harmonics([bare])
    with pytest.raises(ArgumentError, match="no sub-daily series lacks the tides"):
        fit_harmonics([whole], removed="desai2016")
    with pytest.raises(ArgumentError, match="only a part of them"):
        fit_harmonics([replace(whole, ut1_utc_s=bare.ut1_utc_s)])


def test_a_second_copy_of_the_dates_adds_nothing(month):
    series, fit = month
    twice = fit_harmonics([series, replace(series, name="copy.csv")])
    assert np.array_equal(twice.sigmas.amplitude_rad, fit.sigmas.amplitude_rad)
    assert twice.bands[Band.POLE].basis.inputs == ("hourly.csv",)


def test_a_band_with_no_observations_keeps_the_prior():
    series = simulated(TRUTH, 10, first_mjd=57750)  # over a leap second
    none = Column.missing(series.mjd_utc.size)
    fit = fit_harmonics([replace(series, x_arcsec=none, y_arcsec=none)], "desai2016")
    epochs = np.arange(100) * 1e4
    assert list(fit.bands) == [Band.UT1]
    assert fit.bands[Band.UT1].solution.scatter_rad == pytest.approx(NOISE[2] * 7.29e-5, rel=0.15)
    assert np.allclose(
        fit.model.evaluate(epochs)[:, :2], desai_2016().evaluate(epochs)[:, :2], rtol=0, atol=1e-18
    )


def test_sessions_of_one_day_a_week_are_enough():
    series = simulated(TRUTH, 200, faults=False)
    fit = fit_harmonics([series.take((series.mjd_utc - 0.75) % 7 <= 1)])
    assert error_nrad(fit.model, TRUTH, 57400, 200) < 0.8 * error_nrad(PRIOR, TRUTH, 57400, 200)


def test_a_series_that_bears_on_no_band_is_refused():
    with pytest.raises(ArgumentError, match="too little to fit"):
        fit_harmonics([c04().take(c04().mjd_utc < 45000)])
