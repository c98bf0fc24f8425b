"""Jacobians and accelerations, against the matrix's own derivatives and the laws of a turning frame."""

import astropy.units as u
import erfa
import numpy as np
import pytest
from numpy.testing import assert_allclose

import polhode
from support.reference import random_times

PAIRS = [("itrs", "gcrs"), ("gcrs", "itrs"), ("teme", "fk5"), ("tirs", "itrs")]
TIMES = random_times(70, 60000, 60003)
R, V, A = np.random.default_rng(0).normal(size=(3, 70, 3)) * np.array([7e6, 7e3, 8])[:, None, None]


@pytest.mark.parametrize("pair", PAIRS)
def test_the_jacobian_carries_a_state(each_kernel, pair):
    jacobian, moved = each_kernel.jacobian(TIMES, *pair), each_kernel.transform(TIMES, R, V, *pair)
    assert_allclose(
        np.einsum("nij,nj->ni", jacobian, np.hstack([R, V])), np.hstack(moved), rtol=1e-12, atol=1e-11
    )
    assert not jacobian[:, :3, 3:].any()
    assert_allclose(each_kernel.jacobian(TIMES, *pair[::-1]) @ jacobian - np.eye(6), 0, atol=2e-15)


@pytest.mark.parametrize("pair", PAIRS)
def test_an_acceleration_follows_leibniz(each_kernel, pair):
    matrix, rate, second = (each_kernel.matrix(TIMES, *pair, derivative=order) for order in range(3))
    *state, moved = each_kernel.transform(TIMES, R, V, *pair, a=A)
    assert_allclose(
        moved, erfa.rxp(matrix, A) + 2 * erfa.rxp(rate, V) + erfa.rxp(second, R), rtol=0, atol=2e-14
    )
    assert np.array_equal(state, each_kernel.transform(TIMES, R, V, *pair))


def test_units_come_back_as_they_were_given(earth):
    plain = earth.transform(TIMES[0], R[0], V[0], a=A[0])
    r, v, a = (R[0] * u.m).to(u.km), (V[0] * u.m / u.s).to(u.km / u.h), (A[0] * u.m / u.s**2).to(u.Gal)
    moved = earth.transform(TIMES[0], r, v, a=a)
    assert [each.unit for each in moved] == [r.unit, v.unit, a.unit]
    assert_allclose([each.si.value for each in moved], plain, rtol=1e-13)


def test_an_acceleration_needs_a_velocity(each_kernel):
    for t in (TIMES[0], TIMES):
        with pytest.raises(polhode.ArgumentError, match="give v too"):
            each_kernel.transform(t, R[0], a=A[0])
