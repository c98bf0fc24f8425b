import numpy as np
import pytest
from numpy.testing import assert_allclose
from sgp4.api import Satrec
from skyfield.api import EarthSatellite, wgs84

import polhode
from polhode import Air, Site, Time
from polhode._frames import FRAMES

# Made up: a low orbit like that of the space station.
TLE = (
    "1 99999U 24001A   24061.50000000  .00016000  00000-0  28000-3 0  9990",
    "2 99999  51.6400 130.0000 0005700 310.0000 150.0000 15.49500000    14",
)
SITE = Site(48.1, 11.6, 520)
DAY = np.datetime64("2024-03-01T12:00", "ms") + np.arange(0, 86_400_000, 20_000)


def teme_state(t):
    errors, r_km, v_km_s = Satrec.twoline2rv(*TLE).sgp4_array(Time(t).jd1, Time(t).jd2)
    assert not errors.any()
    return r_km * 1000, v_km_s * 1000


def test_a_satellite_is_where_skyfield_has_it(each_kernel):
    timescale, place = each_kernel.to_skyfield(), wgs84.latlon(48.1, 11.6, 520)
    t = DAY[each_kernel.look(DAY, SITE, teme_state(DAY)[0], source="teme").elevation_deg > -5]
    seen = each_kernel.look(t, SITE, *teme_state(t), source="teme", harmonics=False)
    times = timescale.utc(2024, 3, 1, 12, 0, (t - DAY[0]) / np.timedelta64(1, "s"))
    relative = (EarthSatellite(*TLE, ts=timescale) - place).at(times)
    elevation, azimuth, distance, *rates = relative.frame_latlon_and_rates(place)
    assert len(t) > 100 and seen.elevation_deg.max() > 45
    assert_allclose(seen.azimuth_deg, azimuth.degrees, atol=1e-5, rtol=0)
    assert_allclose(seen.elevation_deg, elevation.degrees, atol=3e-6, rtol=0)
    assert_allclose(seen.range_m, distance.m, atol=0.03, rtol=0)
    assert_allclose(seen.elevation_rate_deg_s, rates[0].degrees.per_second, atol=1e-6, rtol=0)
    assert_allclose(seen.azimuth_rate_deg_s, rates[1].degrees.per_second, atol=1e-6, rtol=0)
    assert_allclose(seen.range_rate_m_s, rates[2].m_per_s, atol=2e-3, rtol=0)


def test_a_position_in_the_gcrs_is_where_astropy_has_it(each_kernel):
    seen = each_kernel.look(
        "2020-03-15", Site(10, 10, 100), [-34320604.879, 2010725.129, 2977059.159], source="gcrs"
    )
    assert_allclose([seen.azimuth_deg, seen.elevation_deg], [230.2709, 80.2189], atol=5e-5, rtol=0)
    assert seen.range_m == pytest.approx(28_205_560, abs=5)
    assert seen.azimuth_rate_deg_s is seen.elevation_rate_deg_s is seen.range_rate_m_s is None


@pytest.mark.parametrize("frame", FRAMES)
def test_every_frame_gives_the_same_view(earth, frame):
    t = DAY[::200]
    state = teme_state(t)
    expected = earth.look(t, SITE, *state, source="teme")
    seen = earth.look(t, SITE, *earth.transform(t, *state, "teme", frame), source=frame)
    assert_allclose(list(vars(seen).values()), list(vars(expected).values()), rtol=1e-9, atol=1e-8)


@pytest.mark.parametrize("air", [None, Air(1010, 10)])
def test_rates_are_the_slopes(each_kernel, air):
    t = DAY[::10]
    r_m, v_m_s = teme_state(t)
    before, seen, after = (
        each_kernel.look(t + ms, SITE, r_m + v_m_s * ms / 1000, v_m_s, "teme", air) for ms in (-2, 0, 2)
    )
    for name, rate in (("azimuth_deg", "azimuth_rate_deg_s"), ("elevation_deg", "elevation_rate_deg_s")):
        assert_allclose(getattr(seen, rate), (getattr(after, name) - getattr(before, name)) * 250, atol=1e-8)
    assert_allclose(seen.range_rate_m_s, (after.range_m - before.range_m) * 250, atol=1e-4)


def test_the_points_of_the_compass_the_zenith_and_the_geocentre(each_kernel):
    site = Site(0, 0)
    offsets_m = [[0, 0, 1], [0, 1, 0], [0, 0, -1], [0, -1, 0], [1, 0, 0], -site.itrs_m]
    seen = each_kernel.look(DAY[0], site, site.itrs_m + offsets_m, [0, 0, 0])
    assert_allclose(seen.azimuth_deg[:4], [0, 90, 180, 270], atol=1e-12)
    assert_allclose(seen.elevation_deg, [0, 0, 0, 0, 90, -90], atol=1e-12)
    assert not seen.azimuth_rate_deg_s.any() and seen.range_m.tolist() == [1] * 5 + [6_378_137]


def test_a_gap_in_the_input_stays_one_gap(each_kernel):
    t = np.array(["2024-03-01", "NaT", "2024-03-01"], dtype="datetime64[s]")
    for frame in ("itrs", "teme"):
        seen = each_kernel.look(
            t, SITE, [[7e6, 0, 0], [7e6, 0, 0], [np.nan, 0, 0]], [0, 1, 0], frame, Air(1000, 0)
        )
        assert np.isnan(list(vars(seen).values())).tolist() == [[False, True, True]] * 6
    assert each_kernel.look(t[:0], SITE, np.empty((5, 0, 3))).range_m.shape == (5, 0)


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (([2000.0, 3000.0, 6000.0],), "7000 m from the geocentre: give it in metres"),
        (([[7e6, 0, 0], [np.nan] * 3, [384_400, 0, 0]], [0, 0, 0]), "in metres"),
        (([7e6, 0, 0], "teme"), "source='teme'"),
        (([7e6, 0, 0], None, "sky"), "source='sky'"),
        ((np.full((3, 5), 7e6),), "last axis"),
        ((np.full((4, 3), 7e6), np.zeros((2, 3))), r"r_m \(4,\), v_m_s \(2,\)"),
    ],
)
def test_likely_mistakes_are_named(each_kernel, arguments, named):
    with pytest.raises(polhode.ArgumentError, match=named):
        each_kernel.look("2024-03-01", SITE, *arguments)


def test_a_time_outside_the_data_is_refused(each_kernel):
    for call in (
        lambda: each_kernel.look("2150-01-01", SITE, [7e6, 0, 0], source="teme"),
        lambda: each_kernel.observe("2150-01-01", SITE, 1.0, 2.0),
        lambda: each_kernel.direction(["2020-01-01", "1950-01-01"], SITE, 1.0, 2.0),
    ):
        with pytest.raises(polhode.OutOfRangeError):
            call()


@pytest.mark.parametrize("frame", ["itrs", "gcrs"])
def test_stations_have_no_direction_to_themselves(each_kernel, frame):
    latitudes_deg, t = np.linspace(-80, 80, 9), "2024-03-01"
    r_m = each_kernel.transform(t, Site(latitudes_deg, 11.6, 520).itrs_m, target=frame)
    seen = each_kernel.look(t, Site(latitudes_deg[:, None], 11.6, 520), r_m, source=frame)
    assert (np.isnan(seen.azimuth_deg) == np.eye(9)).all() and (
        np.isnan(seen.elevation_deg) == np.eye(9)
    ).all()
    assert (seen.range_m.diagonal() < 1e-6).all()
