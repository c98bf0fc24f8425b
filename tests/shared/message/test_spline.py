import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.interpolate import CubicSpline

from polhode_shared.message.spline import Spline


@pytest.mark.parametrize("count", [2, 3, 4, 5, 300])
@pytest.mark.parametrize("derivative", [0, 1, 2])
def test_is_scipys_not_a_knot_spline_on_uneven_epochs(count, derivative):
    rng = np.random.default_rng(count)
    seconds, values = np.cumsum(rng.choice([60, 3600, 86400], count)), rng.normal(size=(count, 3))
    asked = np.append(seconds, rng.integers(seconds[0], seconds[-1], 200))
    expected = CubicSpline(seconds, values)(asked, derivative)
    ours = Spline(seconds * 10**9, values)(asked * 10**9, derivative)
    assert_allclose(ours, expected, rtol=0, atol=1e-9 * np.abs(expected).max() + 1e-20)


def test_a_repeated_epoch_starts_a_new_spline():
    spline = Spline(np.array([0, 2, 2, 4]) * 10**9, np.array([[0.0], [2], [10], [10]]))
    assert spline(np.array([1, 2, 3]) * 10**9).ravel().tolist() == [1, 10, 10]
