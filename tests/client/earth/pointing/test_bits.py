"""A result is the same alone or in any array, cold or warm, and the C code agrees with its reference."""

import datetime

import erfa
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from polhode import Air, Site, Time
from polhode._core import compiled
from polhode._reference import core as reference
from polhode_shared.units import DAY_S, tt_s_since_j2000
from support.messages import variant

RNG, COUNT = np.random.default_rng(5), 150
T = Time.from_mjd(RNG.uniform(60000, 60060, COUNT))
PLACES = RNG.uniform([-90, -360, 0], [90, 360, 5000], (COUNT, 3))
WEATHER = RNG.uniform([-300, -30, 0], [1050, 35, 1], (COUNT, 3)).clip([0, -30, 0])  # some in a vacuum
ANGLES = RNG.uniform([-360, -90], [360, 90], (COUNT, 2)) * RNG.choice([1, 0.1], (COUNT, 1))
STATES = RNG.normal(size=(COUNT, 2, 3)) * [[2e7], [4e3]]


def results(earth, index):
    """Every field of every call, on the last axis. One item goes in as plain floats and lists."""

    def columns(table):
        part = np.moveaxis(table[index], np.ndim(index), 0)
        return list(part) if np.ndim(index) else part.tolist()

    t, site, air = T[index], Site(*columns(PLACES)), Air(*columns(WEATHER))
    fields = [
        *vars(earth.observe(t, site, *columns(ANGLES), air=air)).values(),
        *earth.direction(t, site, *columns(ANGLES), air),
        *earth.apparent(t, *columns(ANGLES)),
        *vars(earth.look(t, site, *columns(STATES), "teme", air)).values(),
        *list(vars(earth.look(t, site, columns(STATES)[0], None, "gcrs", air)).values())[:3],
    ]
    assert {type(field) for field in fields} == {np.ndarray if np.ndim(index) else np.float64}
    return np.stack(fields, axis=-1)


def test_alone_or_in_any_array_cold_or_warm(each_kernel):
    together = results(each_kernel, np.arange(COUNT))
    fresh = variant(each_kernel)
    for item in [*range(12), *range(12)]:
        assert_array_equal(results(fresh, item), together[item])
    for shape in ((1,), (3, 1), (67,), (2, 17_000), (17_000, 2)):
        index = RNG.integers(COUNT, size=shape)
        assert_array_equal(results(fresh, index), together[index])


def test_shared_arguments_give_what_repeated_ones_do(each_kernel):
    t = Time.from_mjd(np.linspace(60000, 60020, 17_000))  # more than one piece
    air = Air(900, 5)
    for axis in (0, 1):
        sites = Site(np.expand_dims([10.0, 50.0], axis), 20)
        seen = each_kernel.observe(t[:, None] if axis == 0 else t, sites, 30, 40, air=air)
        picked = seen.elevation_deg[16_500, 1] if axis == 0 else seen.elevation_deg[1, 16_500]
        assert picked == each_kernel.observe(t[16_500], Site(50, 20), 30, 40, air=air).elevation_deg
    stars = each_kernel.observe(t[7], Site(50, 20), *ANGLES.T, air=air)
    assert (
        stars.azimuth_deg[140] == each_kernel.observe(t[7], Site(50, 20), *ANGLES[140], air=air).azimuth_deg
    )


@pytest.mark.parametrize(
    "t",
    [
        "2023-03-01T06:00",
        datetime.datetime(2023, 3, 1, 6),
        np.datetime64("2023-03-01T06"),
        "2016-12-31T23:59:60.5",
    ],
)
def test_one_time_of_any_kind(earth, t):
    expected = earth.observe([t], Site(1, 2), 3, 4, harmonics=False).azimuth_deg
    assert expected.tolist() == [earth.observe(t, Site(1, 2), 3, 4, harmonics=0).azimuth_deg]
    assert expected != earth.observe(t, Site(1, 2), 3, 4).azimuth_deg


def test_every_instruction_set_gives_the_same_bits(earth):
    expected = results(earth, np.arange(COUNT))
    try:
        for limit in ("baseline", "avx2"):
            compiled.select_instructions(limit)
            assert_array_equal(results(variant(earth), np.arange(COUNT)), expected)
    finally:
        compiled.select_instructions()


def test_the_reference_agrees(earth, monkeypatch):
    """Both take their rotations and orbits from the C core."""
    expected = results(earth, np.arange(COUNT))
    monkeypatch.setattr("polhode._kernel.active", reference)
    assert_allclose(results(earth, np.arange(COUNT)), expected, rtol=1e-12, atol=1e-11)


def test_the_orbit_follows_erfa(each_kernel):
    tai_ns = RNG.integers(-(10**17), 2 * 10**18, 200)
    heliocentric, barycentric = erfa.epv00(erfa.DJ00, tt_s_since_j2000(tai_ns) / DAY_S)
    states = each_kernel._core.orbit(tai_ns).T
    assert_allclose(states[:, :3], heliocentric["p"] * erfa.DAU, atol=20, rtol=0)
    assert_allclose(states[:, 3:], barycentric["v"] * erfa.DAU / DAY_S, atol=4e-4, rtol=0)  # 0.0003 mas
