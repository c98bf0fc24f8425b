import pickle

import erfa
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from polhode import relativity
from polhode.relativity import EulerAngles, euler_angles
from support.solar_system import YEAR, stacked, tt

FIXED_ECLIPTIC = erfa.rx(84381.40928 * erfa.DAS2R, erfa.rz(-0.05294 * erfa.DAS2R, np.eye(3)))
EPOCHS = np.arange("1963-01-01T00", "2026-01-01T00", 9973, dtype="datetime64[h]")


def erfa_matrix(days, delta_t_s=0.0):
    return erfa.tr(erfa.c2t06a(erfa.DJ00, days, erfa.DJ00, days - delta_t_s / 86400, 0, 0))


@given(
    st.floats(-3, 3),
    st.floats(0.01, 3.13),
    st.floats(-3, 3),
    st.lists(st.floats(-1, 1), min_size=3, max_size=3),
)
def test_any_rotation_and_rate_go_there_and_back(psi, theta, phi, rates):
    angles = EulerAngles(psi, theta, phi, *rates)
    equation_34 = erfa.rz(phi, erfa.rx(-theta, erfa.rz(-psi, FIXED_ECLIPTIC)))
    assert angles.matrix() == pytest.approx(equation_34.T, abs=1e-15)
    back = euler_angles(angles.matrix(), angles.matrix(derivative=1))
    assert stacked(back) == pytest.approx([psi, theta, phi], abs=1e-13)
    assert [back.psi_rate_rad_s, back.theta_rate_rad_s, back.phi_rate_rad_s] == pytest.approx(
        rates, abs=1e-10
    )


def test_psi_and_theta_are_the_iau_precession_and_nutation():
    days = np.linspace(-50 * YEAR, 50 * YEAR, 21)
    angles = euler_angles(erfa_matrix(days))
    _, psi, theta, *_ = erfa.p06e(erfa.DJ00, days)
    nutation_psi, nutation_theta = erfa.nut06a(erfa.DJ00, days)
    # The offsets are those of DE403's ecliptic and of the frame bias.
    assert np.abs(angles.psi_rad - psi - nutation_psi).max() < 0.06 * erfa.DAS2R
    assert np.abs(angles.theta_rad - theta - nutation_theta).max() < 0.01 * erfa.DAS2R


@pytest.mark.parametrize(
    ("year", "delta_t_s"), [(1000, 1570), (1700, 9), (2000, 64), (2026, 69), (2999, 4400)]
)
def test_phi_counts_the_turns_of_the_earth_rotation_angle(year, delta_t_s):
    days = (year - 2000) * YEAR + np.linspace(0, 3, 13)
    angles = euler_angles(erfa_matrix(days, delta_t_s), t=tt(days))
    era = 2 * np.pi * (0.7790572732640 + 1.00273781191135448 * (days - delta_t_s / 86400))
    assert angles.phi_rad == pytest.approx(era + angles.psi_rad * np.cos(angles.theta_rad), abs=1e-4, rel=0)


@pytest.mark.parametrize("target", ["gcrs", "dgrs"])
def test_earths_matrices_come_back_to_rounding(earth, target):
    matrix, rate = (earth.matrix(EPOCHS, target=target, derivative=n) for n in (0, 1))
    angles = euler_angles(matrix, rate, t=EPOCHS)
    assert np.ptp(angles.phi_rad) > 1e5
    assert np.abs(angles.matrix() - matrix).max() < 2e-15
    assert np.abs(angles.matrix(derivative=1) - rate).max() < 1e-18


def test_rates_are_the_derivatives_of_the_earths_angles(earth):
    second = np.timedelta64(1, "s")
    before, after = (euler_angles(earth.matrix(t), t=t) for t in (EPOCHS + second, EPOCHS + 3 * second))
    t = EPOCHS + 2 * second
    angles = euler_angles(earth.matrix(t), earth.matrix(t, derivative=1))
    rates = np.array([angles.psi_rate_rad_s, angles.theta_rate_rad_s, angles.phi_rate_rad_s])
    error = np.abs(stacked(after - before) / 2 - rates)
    assert error[:2].max() < 1e-14
    assert error[2].max() < 3e-12  # before 1972 a second of UTC was longer by up to 3e-8


def test_variation_is_equation_41():
    psi, theta, phi, change = 0.3, 0.41, 2.0, EulerAngles(2e-10, -3e-10, 5e-10)
    d3_phi, d1, d3_psi = erfa.rz(phi, np.eye(3)), erfa.rx(-theta, np.eye(3)), erfa.rz(-psi, np.eye(3))
    nabla_1 = np.array([[0, 0, 0], [0, 0, 1], [0, -1, 0]])
    nabla_3 = np.array([[0, 1, 0], [-1, 0, 0], [0, 0, 0]])
    expected = (
        nabla_3 @ d3_phi @ d1 @ d3_psi * change.phi_rad
        - d3_phi @ nabla_1 @ d1 @ d3_psi * change.theta_rad
        - d3_phi @ d1 @ nabla_3 @ d3_psi * change.psi_rad
    ) @ FIXED_ECLIPTIC
    assert EulerAngles(psi, theta, phi).variation(change) == pytest.approx(expected.T, abs=1e-24)


def test_rm2v_gives_the_rotation_vector_of_equation_35():
    to_itrs, x = EulerAngles(0.3, 0.41, 2.0).matrix().T, np.array([1.0, 2.0, 3.0])
    a, axis = erfa.pn(erfa.rm2v(to_itrs))
    turned = x - np.sin(a) * np.cross(axis, x) + (1 - np.cos(a)) * np.cross(axis, np.cross(axis, x))
    assert turned == pytest.approx(to_itrs @ x, abs=1e-14)


@pytest.mark.parametrize("shape", [(), (0,), (1,), (3,), (2, 3)])
def test_shapes_follow_the_epochs(shape):
    days = np.full(shape, 100.0)
    t, state = tt(days), np.ones((*shape, 3))
    angles = relativity.relativistic_angles(t, euler_angles(erfa_matrix(days), t=t), "kinematical")
    assert angles.shape == np.shape(angles.phi_rad) == shape
    assert angles.psi_rate_rad_s is None
    assert angles.matrix().shape == relativity.frame_matrix(t).shape == (*shape, 3, 3)
    assert relativity.geodesic_rotation(t).shape == relativity.geocentric_position(t, state, state).shape
    assert relativity.geodesic_rotation(t, derivative=1).shape == (*shape, 3)
    assert np.shape(relativity.time_function(t, 1)) == np.shape(relativity.table(t, 30)) == shape


def test_angles_keep_their_own_copy_and_can_be_pickled():
    psi = np.zeros(2)
    angles = EulerAngles(psi, 0.4, 1)
    psi += 1
    assert stacked(pickle.loads(pickle.dumps(angles))).tolist() == [[0, 0], [0.4, 0.4], [1, 1]]
