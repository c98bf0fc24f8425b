import numpy as np
import pytest

from polhode_server.combine.smoother import Bias, Observations, smooth

BIASES, WALK = [Bias(0.3, 0.1, 4.0), Bias(0.2, 0.05, 9.0), Bias(0.1, 0.02, 2.0)], 0.4


def dense_covariance(days, is_rate):
    """Of an integrated random walk, or its rate, that starts at day 0 with the smoother's wide prior."""
    one, other = np.meshgrid(days, days, indexing="ij")
    least, most = np.minimum(one, other), np.maximum(one, other)
    values = 100**2 + 10**2 * one * other + WALK**2 * least**2 * (3 * most - least) / 6
    value_rate = 10**2 * one + WALK**2 * (one * least - least**2 / 2)
    rates = 10**2 + WALK**2 * least
    row, column = np.meshgrid(is_rate, is_rate, indexing="ij")
    return np.select([row & column, column, row], [rates, value_rate, value_rate.T], values)


def test_it_equals_the_dense_solution():
    random, count = np.random.default_rng(1), 40
    days, wanted = np.append(0, random.uniform(0, 20, count - 1)), np.arange(1.0, 23)
    bias, sigma = np.arange(count) % 3, random.uniform(0.05, 0.3, count)
    value = np.where(bias == 2, np.cos(days), np.sin(days)) + sigma * random.standard_normal(count)
    seen = Observations(days, value, sigma, bias == 2, bias, np.zeros(count, bool))
    result = smooth(seen, np.ones(count, bool), BIASES, WALK, wanted)

    joint = dense_covariance(np.append(days, wanted), np.append(bias == 2, wanted < 0))
    constant, wander, memory = np.array([list(vars(BIASES[index]).values()) for index in bias]).T
    shared = (bias[:, None] == bias) * (constant**2 + wander**2 * np.exp(-abs(days[:, None] - days) / memory))
    inverse, cross = np.linalg.inv(joint[:count, :count] + shared + np.diag(sigma**2)), joint[count:, :count]
    assert result.value == pytest.approx(cross @ inverse @ value, abs=1e-4)
    variance = np.diag(joint[count:, count:] - cross @ inverse @ cross.T)
    assert result.sigma == pytest.approx(np.sqrt(variance), rel=1e-2)
    assert result.misfit == pytest.approx(inverse @ value / np.sqrt(np.diag(inverse)), abs=1e-3)
