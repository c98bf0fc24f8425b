"""The matrix against ERFA and published values."""

import erfa
import numpy as np
import pytest
from numpy.testing import assert_allclose

import polhode
from polhode import Earth, Time
from polhode_shared import formats
from polhode_shared.message.harmonics import HarmonicTable
from polhode_shared.units import DAY_NS, ROTATION_RAD_S, SECOND_NS, mjd_to_ns
from support import messages, reference
from support.reference import angle_nrad, random_times


def tt_s(time):
    return (time.jd1 - erfa.DJ00 + time.jd2) * 86400


def multiplied_out(angles):
    e, h = np.moveaxis(angles.e, -1, 0), np.moveaxis(angles.h, -1, 0)
    factors = [
        *((erfa.rz, angles.zeta), (erfa.ry, -angles.theta), (erfa.rz, angles.z)),
        *((erfa.rx, -angles.epsilon0), (erfa.rz, angles.delta_psi)),
        (erfa.rx, angles.epsilon0 + angles.delta_epsilon),
        *((erfa.rz, -angles.s1 + e[2]), (erfa.ry, e[1]), (erfa.rx, e[0])),
        *((erfa.rz, h[2]), (erfa.ry, h[1]), (erfa.rx, h[0])),
    ]
    product = np.eye(3)
    for rotation, angle in reversed(factors):
        product = rotation(angle, product)
    return product


def test_equals_erfa_from_1962_on(each_kernel):
    t = random_times(10_000, last_mjd=each_kernel.span[1].mjd - 400)
    expected = reference.itrs_to_gcrs(t, each_kernel.eop(t))
    assert angle_nrad(each_kernel.matrix(t, harmonics=False), expected).max() < 0.005


def test_harmonics_turn_the_matrix_by_the_sum_of_their_terms(each_kernel):
    t = random_times(2000, 59000, 59400)
    h = each_kernel._message.harmonics.evaluate(tt_s(t))
    small = erfa.rz(h[:, 2], erfa.ry(h[:, 1], erfa.rx(h[:, 0], np.eye(3))))
    assert np.abs(h).max() > 3e-9
    assert angle_nrad(each_kernel.matrix(t), each_kernel.matrix(t, harmonics=False) @ small).max() < 0.001


@pytest.mark.parametrize("harmonics", [True, False])
def test_twelve_rotations_multiply_out_to_the_matrix(earth, harmonics):
    t = random_times(2000)
    product = multiplied_out(earth.angles(t, harmonics=harmonics))
    assert angle_nrad(product, earth.matrix(t, harmonics=harmonics)).max() < 0.02


def test_sofa_cookbook_example():
    earth = messages.steady_earth(54195, 0.0349282, 0.4833163, -0.072073685 - 33, 0.1750e-3, -0.2259e-3)
    column = earth.matrix("2007-04-05T12:00", harmonics=False)[:, 0]
    assert_allclose(column, [0.973104317697536, 0.230363826239126, -0.000703163482198], rtol=0, atol=5e-12)


def test_polar_motion_is_on_by_default(earth):
    gcrs_m = [2395723.894320751, 5701333.894320751, 2337419.2469580634]
    itrs_m = earth.transform("2000-01-01T12:00 TT", gcrs_m, source="gcrs", target="itrs")
    assert np.linalg.norm(itrs_m - [-5187390.75, 3367000.53, 2337202.28]) < 0.1


def test_turns_evenly_through_a_leap_second(earth):
    seconds = [
        "2016-12-31T23:59:59.5",
        "2016-12-31T23:59:60.5",
        "2017-01-01T00:00:00.5",
        "2017-01-01T00:00:01.5",
    ]
    matrices = earth.matrix(seconds)
    assert_allclose(angle_nrad(matrices[1:], matrices[:-1]), 7.292115e4, rtol=1e-6)


def test_uneven_epochs_and_a_break(each_kernel):
    rng = np.random.default_rng(1)
    steps_ns = rng.choice([SECOND_NS, 600 * SECOND_NS, DAY_NS // 3, 9 * DAY_NS], 60)
    steps_ns[29:32] = DAY_NS, 0, DAY_NS
    tai_ns = mjd_to_ns(59000.3) + np.cumsum(steps_ns)
    days = (tai_ns - tai_ns[0])[:, None] / DAY_NS
    euler = 1e-6 * np.sin(days / 20 + [0, 1, 2]) + [0, 0, 2.7e-3] + 1e-8 * (np.arange(60) >= 30)[:, None]
    offsets_ns = np.linspace(tai_ns[0] - DAY_NS, tai_ns[-1] + DAY_NS, 41).astype(np.int64)
    offsets = messages.table(offsets_ns, rng.normal(0, 1e-9, (41, 2)))
    earth = Earth(messages.message(messages.table(tai_ns, euler), offsets))
    t = Time._of(np.concatenate([tai_ns, rng.integers(tai_ns[0], tai_ns[-1], 500)]), "tai").to("tt")
    assert angle_nrad(earth.matrix(t, harmonics=False), reference.itrs_to_gcrs(t, earth.eop(t))).max() < 0.005
    assert_allclose(np.delete(earth.euler(t[:60]) - euler, 29, axis=0), 0, atol=1e-16)


def test_a_table_that_swings_wildly_is_refused(each_kernel):
    tai_ns = mjd_to_ns(59000) + np.array([0, SECOND_NS, 2 * SECOND_NS, 9 * DAY_NS])
    wild = messages.table(tai_ns, np.outer([1, -1, 1, -1], [1e-5, 0, 0]))
    with pytest.raises(polhode.FormatError, match="swing impossibly"):
        Earth(messages.message(wild)).matrix("2020-06-03")


def test_terms_between_the_bands_with_rates_keep_their_accuracy(each_kernel):
    rng = np.random.default_rng(2)
    table = HarmonicTable(
        "scattered",
        rng.uniform(0, 6, 40),
        rng.uniform(-4.5, 4.5, 40) * ROTATION_RAD_S,
        rng.normal(0, 1e-22, 40),
        rng.normal(0, 3e-10, (40, 4)),
        rng.normal(0, 1e-19, (40, 4)),
        reference_tt_s=1e8,
    )
    earth, t = messages.variant(each_kernel, harmonics=table), random_times(1000, 59000, 59100)
    assert_allclose(earth.harmonics(t), table.evaluate(tt_s(t)), rtol=0, atol=2e-13)


def test_harmonics_that_hold_nutation_replace_the_offsets(earth, shared_data):
    table = formats.read_file(next((shared_data / "ners").glob("*.heo*"))).content
    nasa, t = messages.variant(earth, harmonics=table), random_times(500, 55000, 55200)
    assert table.includes_nutation
    assert_allclose(nasa.harmonics(t), table.evaluate(tt_s(t)), rtol=0, atol=2e-13)
    assert (nasa.matrix(t) == messages.variant(nasa, offsets=None).matrix(t)).all()
    assert (nasa.eop(t, harmonics=True).dx_arcsec == 0).all()
    assert angle_nrad(multiplied_out(nasa.angles(t)), nasa.matrix(t)).max() < 0.02
    assert angle_nrad(nasa.matrix(t, harmonics=False), earth.matrix(t, harmonics=False)).max() < 0.001
