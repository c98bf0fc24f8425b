"""The filters on a few rows, against the dense smoother and against real errors."""

import numpy as np
import pytest

from polhode_shared.dynamics.banded import Anomalies
from polhode_shared.dynamics.channels import CHANNELS, POLE, UT1
from polhode_shared.dynamics.fitted import CONSTANTS
from polhode_shared.dynamics.samples import InputSeries
from polhode_shared.dynamics.smoother import Observations, Smoother
from polhode_shared.message.leap import BUILT_IN_LEAPS
from support.forecasts import TODAY, c04

# The filters leave out the smallest tides, which moves a value by under a fifth of its sigma.
SIGMA = 2.0**-5
every_channel = pytest.mark.parametrize("channel", CHANNELS, ids=lambda channel: channel.name)


def final(channel, days):
    samples = channel.read(InputSeries.of(0, c04(TODAY, days).content, BUILT_IN_LEAPS))
    return samples._replace(sigma=np.full(days, SIGMA)), CONSTANTS.models[channel.name]


def dense(channel, model, known, mjd):
    count = known.mjd.size
    weights, noise = np.ones((count, 1)) + 0j, SIGMA**2 * np.eye(count) + 0j
    angles = Observations(*known[:2], known.mjd[:, None], weights, noise, known.file_number, is_angle=True)
    return Smoother(channel, model, [angles]).at(mjd)


@every_channel
@pytest.mark.parametrize("days", [20, 300], ids=["row by row", "by one filter"])
def test_the_last_innovation_is_that_of_the_dense_model_on_four_rows(channel, days):
    samples, model = final(channel, days)
    residual, variance = Anomalies.of(channel, model, samples).innovations()
    expected, dense_variance = dense(channel, model, samples.where(slice(-5, -1)), samples.mjd[-1:])
    assert residual[-1] == pytest.approx(samples.value[-1] - expected[0], abs=0.2 * np.sqrt(variance[-1]))
    assert variance[-1] == pytest.approx(dense_variance[0] + SIGMA**2, rel=1e-3)


@every_channel
def test_a_forecast_is_that_of_the_dense_model(channel):
    samples, model = final(channel, 90)
    anomalies, later = Anomalies.of(channel, model, samples), samples.where(slice(60, None))
    residual, variance = anomalies.where(slice(60)).forecast_misfit(anomalies.where(slice(60, None)))
    expected, dense_variance = dense(channel, model, samples.where(slice(60)), later.mjd)
    assert (np.abs(residual - later.value + expected) < 0.2 * np.sqrt(variance)).all()
    assert variance == pytest.approx(dense_variance + SIGMA**2, rel=1e-3)


@pytest.mark.parametrize("channel", [POLE, UT1], ids=lambda channel: channel.name)
def test_ten_years_of_innovations_have_about_their_stated_size(channel):
    samples, model = final(channel, 3650)
    residual, variance = Anomalies.of(channel, model, samples).innovations()
    assert 0.5 < np.sqrt(np.mean(np.abs(residual) ** 2 / variance)) < 1.2
