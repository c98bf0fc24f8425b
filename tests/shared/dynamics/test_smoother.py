"""The smoother's closed forms, against sums over a fine grid and against leaving each value out."""

import numpy as np
import pytest

from polhode_shared.dynamics.channels import OFFSETS, POLE, UT1, StochasticModel
from polhode_shared.dynamics.process import Component, covariance, spectrum
from polhode_shared.dynamics.smoother import Observations, Smoother
from polhode_shared.models.excitation import Seasons, excited_pole, tides_ms

NONE = Seasons(0, 0, ())
MODEL = StochasticModel(NONE, (Component(3.0, 4, 1, -6),), (Component(2.0, 30),), NONE)
TODAY = 58_000


def true_covariance(lag):
    size = np.abs(lag)
    return 3 * (4 * np.exp(-size / 4) - np.exp(-size)) * np.exp(-2j * np.pi * lag / 6) + 4 * np.exp(
        -size / 30
    )


def angles(days, value, sigma):
    mjd, ones = TODAY + days, np.ones((days.size, 1))
    noise = np.eye(days.size) * sigma**2
    return Observations(
        mjd, value + 0j, mjd[:, None], ones + 0j, noise + 0j, np.zeros(days.size, int), is_angle=True
    )


def test_spectrum_is_the_fourier_transform_of_the_covariance():
    components, lags, rad_day = (
        MODEL.fluids + MODEL.others,
        np.arange(-400, 400, 0.01),
        np.array([-1, 0, 0.3]),
    )
    assert covariance(components, lags[lags >= 0]) == pytest.approx(true_covariance(lags[lags >= 0]))
    transform = np.exp(-1j * rad_day[:, None] * lags) @ true_covariance(lags) * 0.01
    assert spectrum(components, rad_day) == pytest.approx(transform.real, rel=1e-3)


@pytest.mark.parametrize("channel", [POLE, UT1], ids=lambda channel: channel.name)
def test_covariance_of_angles_is_that_of_the_summed_excitation(channel):
    step, days = 0.02, np.array([-7.0, -0.5, 0, 3, 9])
    grid = np.arange(-7 + step / 2, 9, step)
    between = np.sign(days[:, None]) * ((grid > 0) == (days[:, None] > grid))
    response = between * channel.gain_per_day * step * np.exp(channel.free_per_day * (days[:, None] - grid))
    expected = channel.typed(response @ true_covariance(grid[:, None] - grid) @ response.conj().T)
    found = sum(channel.covariances(MODEL, days, days))
    assert channel.variance(MODEL, days) == pytest.approx(found.diagonal().real)
    free = np.exp(channel.free_per_day * days)
    assert found - found[2, 2] * np.outer(free, free.conj()) == pytest.approx(expected, rel=2e-3, abs=1e-9)


def test_usual_angle_is_what_the_seasons_drive():
    seasons = Seasons(50 - 300j, 3 - 1j, ((365.25, 7 - 16j), (-182.625, 3j)))
    mjd = TODAY + np.arange(500.0)
    pole, ut1 = POLE.usual(seasons, mjd), UT1.usual(seasons, mjd) - tides_ms(mjd)
    assert pole[1:] == pytest.approx(excited_pole(pole[0], seasons.mean(mjd[1:])), abs=0.01)
    assert -np.diff(ut1) == pytest.approx(seasons.mean(mjd[1:]).real, abs=1e-3)


def test_estimate_and_its_variance_are_those_of_the_normal_equations():
    random = np.random.default_rng(1)
    days, wanted = np.sort(random.uniform(-20, 0, 25)), np.array([-10.5, 0, 4])
    value = random.normal(size=(25, 2)) @ [1, 1j]
    found, variance = Smoother(OFFSETS, MODEL, [angles(days, value, 0.5)]).at(TODAY + wanted)
    shared = true_covariance(wanted[:, None] - days)
    gain = shared @ np.linalg.inv(true_covariance(days[:, None] - days) + 0.25 * np.eye(25))
    assert found == pytest.approx(gain @ value)
    assert variance == pytest.approx(13 - np.diag(gain @ shared.conj().T).real)


@pytest.mark.parametrize(("sigmas", "is_outlier"), [(4.9, False), (5.1, True)])
def test_outlier_is_five_sigmas_from_what_the_others_give(sigmas, is_outlier):
    days, spoiled = np.arange(-20.0, 1), np.arange(21) == 12
    group = angles(days, np.sin(days / 3), 0.3)
    expected, variance = Smoother(OFFSETS, MODEL, [group.where(~spoiled)]).at(group.mjd[spoiled])
    value = np.where(spoiled, expected + sigmas * np.sqrt(variance + 0.09), group.value)
    assert (
        Smoother(OFFSETS, MODEL, [angles(days, value, 0.3)]).outliers(5)[0] == (spoiled & is_outlier)
    ).all()
