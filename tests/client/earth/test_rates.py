"""Analytic derivatives against numerical ones."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from polhode import Time
from support.reference import later, random_times, slope

# Away from midnight, where a cubic's third derivative jumps.
NOONS = Time.from_mjd(60000 + np.arange(30) + np.linspace(0.1, 0.9, 30), scale="tt")


@pytest.mark.parametrize(
    ("pair", "step_s", "size", "rate"),
    [
        (("itrs", "gcrs"), 10, 1, 7e-5),
        (("teme", "itrs"), 10, 1, 7e-5),
        (("itrs", "tirs"), 200, 1e-6, 7e-5),
        (("cirs", "gcrs"), 2000, 1e-2, 1e-6),
    ],
)
@pytest.mark.parametrize("order", [1, 2])
def test_matrix(each_kernel, pair, step_s, size, rate, order):
    numerical = slope(lambda t: each_kernel.matrix(t, *pair, derivative=order - 1), NOONS, step_s)
    # Single precision in H(t) leaves 1e-15 rad of noise for the difference to magnify.
    noise = (3e-15 if order == 1 else 1e-18) / step_s
    atol = noise + 1e-11 * size * rate**order
    assert np.abs(numerical).max() > 100 * atol
    assert_allclose(each_kernel.matrix(NOONS, *pair, derivative=order), numerical, rtol=0, atol=atol)


@pytest.mark.parametrize("method", ["euler", "harmonics"])
@pytest.mark.parametrize("order", [1, 2])
def test_euler_and_harmonics(each_kernel, method, order):
    function = getattr(each_kernel, method)
    numerical = slope(lambda t: function(t, order - 1), NOONS, 300)
    assert_allclose(function(NOONS, order), numerical, rtol=0, atol=1e-4 * np.abs(numerical).max())


@pytest.mark.parametrize("order", [0, 1, 2])
def test_e_is_smooth_at_its_epochs(earth, order):
    knots = Time.from_mjd(np.arange(57700.0, 57800)).to("tai")
    before, after = (earth.euler(later(knots, step_s), order) for step_s in (-1e-4, 1e-4))
    assert (np.abs(after - before).max(axis=0) < 1e-6 * np.ptp(after, axis=0)).all()


def test_angular_velocity(each_kernel):
    t = random_times(50, 60000, 60010)
    skew = slope(each_kernel.matrix, t, 10) @ each_kernel.matrix(t).swapaxes(1, 2)
    assert_allclose(each_kernel.angular_velocity(t), skew[:, [2, 0, 1], [1, 2, 0]], rtol=0, atol=1e-15)
    eop, omega = each_kernel.eop(t), each_kernel.angular_velocity(t, "itrs", harmonics=False)
    # IERS: the rate is 72921151.467064 - 0.843994809 LOD picoradians a second, with LOD in ms.
    assert_allclose(omega[:, 2] * 1e12, 72921151.467064 - 843.994809 * eop.lod_s, rtol=0, atol=2e-3)
