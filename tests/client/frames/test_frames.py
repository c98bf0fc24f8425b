import itertools
import tracemalloc

import astropy.units
import erfa
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

import polhode
from polhode import Time
from support import reference
from support.messages import steady_earth
from support.reference import angle_nrad, random_times, slope

FRAMES = ("itrs", "pef", "tirs", "cirs", "tod", "teme", "mod", "eme2000", "gcrs")
# Vallado et al. (2006), "Revisiting Spacetrack Report #3", appendix C.
TEME_TIME = "2004-04-06T07:51:28.386009"
TEME_KM = [5094.18016210, 6127.64465950, 6380.34453270], [-4.746131487, 0.785818041, 5.531931288]
ITRS_KM = [-1033.47939, 7901.29527, 6380.35660], [-3.2256365, -2.8724515, 5.5319244]


def from_gcrs_by_erfa(t, eop):
    date, ut1 = (t.jd1, t.jd2), reference.ut1_date(t, eop)
    cirs = reference.gcrs_to_cirs(t, eop)
    tirs = erfa.rz(erfa.era00(*ut1), cirs)
    pef = erfa.rz(erfa.sp00(*date), tirs)
    bias, _, mod = erfa.bp06(*date)
    return {
        "itrs": reference.tirs_to_itrs(t, eop) @ tirs,
        "pef": pef,
        "tirs": tirs,
        "cirs": cirs,
        "tod": erfa.rz(erfa.eo06a(*date), cirs),
        "teme": erfa.rz(-erfa.gmst82(*ut1), pef),
        "mod": mod,
        "eme2000": bias,
        "gcrs": np.eye(3),
    }


@pytest.mark.parametrize("mjd", [38000, 60000])
def test_every_pair_of_frames_equals_erfa(each_kernel, mjd):
    t = random_times(20, mjd, mjd + 10)
    frames = from_gcrs_by_erfa(t, each_kernel.eop(t))
    for source, target in itertools.product(FRAMES, repeat=2):
        matrix = each_kernel.matrix(t, source, target, harmonics=False)
        # True of date rests on table 5.2e, which is good to 3 microarcseconds.
        limit_nrad = 0.0145 if "tod" in (source, target) else 0.005
        assert angle_nrad(matrix, frames[target] @ erfa.tr(frames[source])).max() < limit_nrad, (
            source,
            target,
        )


def test_routes_compose_with_harmonics(earth):
    t = random_times(20, 60000, 60010)
    for via in FRAMES:
        assert (
            angle_nrad(earth.matrix(t, via, "gcrs") @ earth.matrix(t, "itrs", via), earth.matrix(t)).max()
            < 0.001
        )


def test_published_teme_state(earth):
    given = steady_earth(53101, -0.140682, 0.333309, -0.4399619 - 32)
    r, v = given.transform(TEME_TIME, *TEME_KM, source="teme", target="itrs", harmonics=False)
    assert_allclose(r, ITRS_KM[0], rtol=0, atol=1e-5)
    assert_allclose(v, ITRS_KM[1], rtol=0, atol=1e-7)
    assert (
        np.linalg.norm(earth.transform(TEME_TIME, TEME_KM[0], source="TEME", target="ITRF") - ITRS_KM[0])
        < 1e-3
    )


def test_a_point_at_rest_moves_as_its_position_does(each_kernel):
    t, site_m = random_times(50, 60000, 60010), [4e6, 3e6, 3.9e6]
    numerical = slope(lambda time: each_kernel.transform(time, site_m), t, 20)
    assert_allclose(each_kernel.transform(t, site_m, [0, 0, 0])[1], numerical, rtol=0, atol=1e-7)


@pytest.mark.parametrize("pair", [("itrs", "gcrs"), ("gcrs", "itrs"), ("teme", "eme2000"), ("tirs", "itrs")])
def test_transform_is_the_matrix_and_its_rate(each_kernel, pair):
    t, (r, v) = random_times(100, 60000, 60010), np.random.default_rng(0).normal(size=(2, 100, 3))
    matrix, rate = (each_kernel.matrix(t, *pair, derivative=order) for order in (0, 1))
    moved = each_kernel.transform(t, r, v * 1e-9, *pair)
    assert_allclose(moved[0], erfa.rxp(matrix, r), rtol=0, atol=2e-15)
    assert_allclose(moved[1], erfa.rxp(matrix, v * 1e-9) + erfa.rxp(rate, r), rtol=0, atol=1e-18)


@pytest.mark.parametrize(
    ("t_shape", "r_shape"),
    [
        ((), (5,)),
        ((5,), ()),
        ((4, 1), (5,)),
        ((20_000,), (2, 1)),
        ((9000, 1), (2,)),
        ((2, 1, 9000), (3, 1)),
        ((0,), ()),
    ],
)
def test_transform_broadcasts(each_kernel, t_shape, r_shape):
    t, r = random_times(t_shape, 60000, 60010), np.random.default_rng(0).normal(size=(*r_shape, 3))
    expected = erfa.rxp(each_kernel.matrix(t), r)
    assert each_kernel.transform(t, r).shape == expected.shape
    assert_allclose(each_kernel.transform(t, r), expected, rtol=0, atol=2e-15)


def test_transform_keeps_no_matrix_for_each_vector(earth):
    t, r = Time.from_mjd(np.linspace(60000, 60001, 500_000)), np.ones((500_000, 3))
    earth.matrix(t[[0, -1]])
    tracemalloc.start()
    earth.transform(t, r)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * r.nbytes  # the matrices alone would be three times r


@pytest.mark.parametrize("pair", [("itrs", "gcrs"), ("gcrs", "teme"), ("itrs", "itrs")])
def test_quaternions_are_scipys(earth, pair):
    t = random_times(500, 60000, 60002)
    expected = Rotation.from_matrix(earth.matrix(t, *pair)).as_quat(canonical=True)
    assert_allclose(earth.quaternion(t, *pair), expected, rtol=0, atol=1e-15)


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ({"r": [1, 2]}, "last axis"),
        ({"r": np.ones((4, 3))}, r"t \(2,\), r \(4,\)"),
        ({"r": "north"}, "r must be a real number"),
        ({"r": [1, 2, 3], "v": [1, 2, 3] * astropy.units.km / astropy.units.h}, "r has no unit"),
        ({"r": [1, 2, 3], "target": "ecf"}, "target='ecf' is not a frame: use one of .*itrs"),
        ({"r": [1, 2, 3], "threads": 0}, "threads"),
    ],
)
def test_bad_arguments_are_named(earth, arguments, named):
    with pytest.raises(polhode.ArgumentError, match=named):
        earth.transform(["2020-01-01", "2020-01-02"], **arguments)
