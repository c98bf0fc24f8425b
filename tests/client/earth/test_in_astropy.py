"""astropy inside `in_astropy`, against plain astropy on the same table and against polhode's own methods.

tests/platforms/test_oldest_astropy.py runs this file on the oldest astropy too.
"""

import socket
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from itertools import permutations, product

import numpy as np
import pytest
from astropy import coordinates
from astropy import units as u
from astropy.coordinates import (
    CIRS,
    FK5,
    GCRS,
    ICRS,
    ITRS,
    TEME,
    TETE,
    AltAz,
    CartesianDifferential,
    CartesianRepresentation,
    ConvertError,
    EarthLocation,
    HADec,
    SkyCoord,
    SkyOffsetFrame,
    UnitSphericalCosLatDifferential,
    UnitSphericalRepresentation,
    get_body,
)
from astropy.coordinates import frame_transform_graph as graph
from astropy.coordinates.erfa_astrom import ErfaAstrom, erfa_astrom
from astropy.time import Time
from astropy.utils import iers
from astropy.utils.exceptions import AstropyWarning

import polhode

NAMES = {ITRS: "itrs", TEME: "teme", TETE: "tod", CIRS: "cirs", GCRS: "gcrs"}
OF_THE_EARTH = {ITRS, TEME, TETE, CIRS, AltAz, HADec}
FRAMES = sorted(
    (each for each in graph.frame_set if each is getattr(coordinates, each.__name__, None)), key=str
)
SITE = EarthLocation.from_geodetic(12.878, 49.145, 666)
AIR = {"pressure": 950 * u.hPa, "temperature": 4 * u.deg_C, "relative_humidity": 0.6, "obswl": 0.5 * u.um}
R_KM = np.array([[5094.0, 3127.0, 2380.0], [-1033.0, 4901.0, -4380.0], [300.0, -6000.0, 2100.0]])
V_KM_S = np.array([[-4.7, 0.8, 5.5], [-3.2, -2.9, 5.5], [7.0, 0.1, -1.0]])
STAR = UnitSphericalRepresentation([101.3, 279.2, 10.0] * u.deg, [-16.7, 38.8, 88.0] * u.deg)
MOTION = UnitSphericalCosLatDifferential([-546, 200, 44] * u.mas / u.yr, [-1223, 286, -12] * u.mas / u.yr)
DATA = {
    "position": CartesianRepresentation(R_KM.T * u.km),
    "state": CartesianRepresentation(
        R_KM.T * u.km, differentials=CartesianDifferential(V_KM_S.T * u.km / u.s)
    ),
    "direction": STAR,
    "moving direction": STAR.with_differentials(MOTION),
}


@pytest.fixture(autouse=True)
def _no_downloads():
    with iers.conf.set_temp("auto_download", False):
        yield


@pytest.fixture(scope="module")
def plain(earth):
    """A context in which astropy runs its own code on polhode's table."""
    table = earth.to_astropy()
    return lambda: iers.earth_orientation_table.set(table)


def times():
    """New each time, since a Time remembers its conversions. The last is in a leap second."""
    return Time(["2024-03-01T06:00:00", "2021-07-19T13:30:00", "2016-12-31T23:59:60.25"])


def frame_at(kind, t, data=None, **more):
    wanted = {"obstime": t} | ({"location": SITE} if kind in (AltAz, HADec) else {})
    attributes = {name: value for name, value in wanted.items() if name in kind.frame_attributes} | more
    return kind(**attributes) if data is None else kind(data.copy(), **attributes)  # HADec rewraps it


def both(earth, plain, call):
    with earth.in_astropy():
        ours = call()
    with plain():
        return ours, call()


def xyz(coordinate):
    return coordinate.cartesian.get_xyz(xyz_axis=-1)


def rate(coordinate):
    return coordinate.cartesian.differentials["s"].get_d_xyz(xyz_axis=-1)


def form(coordinate):
    """What a caller can tell of a result besides its numbers."""
    parts = [coordinate.data, *coordinate.data.differentials.values()]
    units = [getattr(part, name).unit for part in parts for name in part.components]
    return type(coordinate), coordinate.shape, [type(part) for part in parts], units


def assert_close(ours, theirs):
    """Within 5 cm or 3 mas. The Earth turns 5 cm at 4 micrometres a second, and 3 mas at 1e-12 rad/s."""
    assert form(ours) == form(theirs)
    size = np.linalg.norm(xyz(theirs), axis=-1)
    allowed = size * (3 * u.mas).to_value(u.rad)
    if size.unit.is_equivalent(u.m):
        allowed = np.maximum(allowed, 5 * u.cm)
    assert (np.linalg.norm(xyz(ours) - xyz(theirs), axis=-1) <= allowed).all()
    if theirs.data.differentials:
        speed = np.linalg.norm(rate(theirs), axis=-1)
        off = np.linalg.norm(rate(ours) - rate(theirs), axis=-1)
        assert (off <= allowed * 3e-4 / u.s + speed * (3 * u.mas).to_value(u.rad)).all()


def assert_same(ours, theirs):
    assert form(ours) == form(theirs)
    np.testing.assert_array_equal(xyz(ours), xyz(theirs))
    if theirs.data.differentials:
        np.testing.assert_array_equal(rate(ours), rate(theirs))


def state_of_astropy():
    paths = {pair: graph.find_shortest_path(*pair) for pair in product(FRAMES, repeat=2)}
    edges = {pair: graph.get_transform(*pair).transforms for pair in permutations(OF_THE_EARTH | {ICRS}, 2)}
    table = id(iers.earth_orientation_table.get())
    return paths, edges, table, iers.conf.auto_download, vars(EarthLocation)["get_gcrs_posvel"]


def test_rotations_are_polhodes_and_near_astropys(earth, plain):
    def call():
        return {
            (source, target): frame_at(source, t := times(), DATA["state"]).transform_to(frame_at(target, t))
            for source, target in permutations(NAMES, 2)
        }

    ours, theirs = both(earth, plain, call)
    for (source, target), result in ours.items():
        r_km, v_km_s = earth.transform(times(), R_KM, V_KM_S, NAMES[source], NAMES[target])
        np.testing.assert_array_equal(xyz(result), r_km * u.km)
        np.testing.assert_array_equal(rate(result), v_km_s * u.km / u.s)
        assert_close(result, theirs[source, target])
        assert np.abs(xyz(result) - xyz(theirs[source, target])).max() < 5 * u.cm
    assert np.abs(xyz(ours[ITRS, GCRS]) - xyz(theirs[ITRS, GCRS])).max() > 3 * u.mm


def outcomes(pairs, data, later=None):
    """Each transform's result, or the kind of error by which astropy refuses it."""
    found = {}
    for source, target in pairs:
        t = times()
        try:
            start = frame_at(source, t, data)
            found[source, target] = start.transform_to(frame_at(target, t if later is None else t + later))
        except (ConvertError, u.UnitsError, TypeError, ValueError) as error:
            found[source, target] = type(error)
    return found


@pytest.mark.long
@pytest.mark.filterwarnings("ignore::astropy.utils.exceptions.AstropyWarning")
@pytest.mark.parametrize("kind", DATA)
def test_every_pair_of_frames(earth, plain, kind):
    pairs = list(product(FRAMES, repeat=2))
    if DATA[kind].differentials:  # which take astropy five times as long
        pairs = [pair for pair in pairs if OF_THE_EARTH & set(pair)]
    ours, theirs = both(earth, plain, lambda: outcomes(pairs, DATA[kind]))
    failed = []
    for pair, expected in theirs.items():
        try:
            if isinstance(expected, type):
                assert ours[pair] is expected
            else:
                (assert_close if OF_THE_EARTH & set(pair) else assert_same)(ours[pair], expected)
        except AssertionError:
            failed.append([each.__name__ for each in pair])
    assert not failed
    assert sum(not isinstance(each, type) for each in theirs.values()) > len(pairs) / 3


@pytest.mark.parametrize("kind", [AltAz, HADec])
@pytest.mark.parametrize("air", [{}, AIR], ids=["vacuum", "air"])
def test_distant_sources_from_zenith_to_nadir(earth, plain, kind, air):
    rng = np.random.default_rng(0)
    sky = UnitSphericalRepresentation(
        rng.uniform(0, 360, (3, 400)) * u.deg, np.linspace(-90, 90, 400) * u.deg
    )

    def call():
        frame = frame_at(kind, times()[:, None], **air)
        return SkyCoord(ICRS(sky)).transform_to(frame), frame.realize_frame(sky.copy()).transform_to(ICRS())

    for ours, theirs in zip(*both(earth, plain, call), strict=True):
        assert_close(ours, theirs)
        assert np.median(ours.data.to_cartesian().cross(theirs.data.to_cartesian()).norm()) > 1e-9


def test_a_vacuum_gives_what_observe_gives(earth):
    with earth.in_astropy():
        seen = SkyCoord(FK5(ICRS(STAR).transform_to(FK5()).data)).transform_to(frame_at(AltAz, times()))
    expected = earth.observe(times(), SITE, STAR.lon, STAR.lat)
    np.testing.assert_allclose(
        [seen.az.deg, seen.alt.deg], [expected.azimuth_deg, expected.elevation_deg], 0, 1e-11
    )


def test_a_proper_motion_gives_the_rates_of_observe(earth):
    with earth.in_astropy():
        seen = ICRS(DATA["moving direction"]).transform_to(frame_at(AltAz, times()))
    expected = earth.observe(times(), SITE, STAR.lon, STAR.lat).elevation_rate_deg_s
    np.testing.assert_allclose(seen.pm_alt.to_value("deg/s"), expected, rtol=0, atol=1e-10)


def test_the_icrs_reaches_the_ground_with_dx_and_dy(earth):
    with earth.in_astropy():
        in_gcrs, on_ground = (ICRS(STAR).transform_to(frame_at(kind, times())) for kind in (GCRS, ITRS))
        apparent = SkyCoord(ICRS(STAR)).transform_to(frame_at(TETE, times()))
    np.testing.assert_array_equal(
        xyz(on_ground), earth.transform(times(), xyz(in_gcrs).value, None, "gcrs", "itrs")
    )
    np.testing.assert_allclose(
        [apparent.ra.deg, apparent.dec.deg], earth.apparent(times(), STAR.lon, STAR.lat), 0, 1e-8
    )


@pytest.mark.parametrize(
    "site", [SITE, EarthLocation.from_geocentric(*R_KM.T[..., None] * u.km)], ids=["one", "three"]
)
@pytest.mark.parametrize("scale", ["utc", "tt", "tdb", "tcb", "ut1"])
def test_get_gcrs_posvel(earth, plain, site, scale):
    def call():
        t = Time([60370.25, 58000.6], format="mjd", scale=scale, location=SITE if scale == "tdb" else None)
        r, v = site.get_gcrs_posvel(t)
        return GCRS(r.with_differentials(CartesianDifferential(v.xyz)), obstime=t), t.tt

    (ours, tt), (theirs, _) = both(earth, plain, call)
    assert_close(ours, theirs)
    if scale != "ut1":  # which astropy turns into TT by its straight lines
        r, v = earth.transform(tt, site, [0, 0, 0])
        assert np.abs(xyz(ours) - r).max() < 0.01 * u.mm and np.abs(rate(ours) - v).max() < 1e-9 * u.m / u.s


def with_radial_velocity(**motion):
    star = SkyCoord(101.3 * u.deg, -16.7 * u.deg, radial_velocity=5 * u.km / u.s, **motion)
    try:
        return star.transform_to(frame_at(ITRS, times())).transform_to(frame_at(GCRS, times())).frame
    except (TypeError, ValueError) as error:
        return type(error)


@pytest.mark.parametrize("motion", [{}, {"pm_ra_cosdec": 1 * u.mas / u.yr, "pm_dec": 2 * u.mas / u.yr}])
def test_a_radial_velocity_with_no_distance_fares_as_in_astropy(earth, plain, motion):
    ours, theirs = both(earth, plain, lambda: with_radial_velocity(**motion))
    if ours is not theirs:
        assert_close(ours, theirs)


def test_astropys_own_uses_of_the_hooks(earth, plain):
    def call():
        t, star = times(), SkyCoord(ICRS(STAR))
        pointing = AltAz(0 * u.deg, 80 * u.deg, obstime=t, location=SITE)
        return (
            SITE.get_gcrs(t),
            get_body("moon", t, SITE).transform_to(frame_at(AltAz, t)).frame,
            SkyCoord(star, obstime=t, location=SITE).transform_to(SkyOffsetFrame(origin=pointing)).frame,
            star.radial_velocity_correction(obstime=t, location=SITE),
            t.light_travel_time(star, location=SITE).to("s"),
        )

    ours, theirs = both(earth, plain, call)
    assert_close(ours[1], theirs[1])
    assert_close(ours[2], theirs[2])
    # astropy's velocity of a site leaves out the rate of precession and nutation, up to 1e-11 rad/s.
    assert form(ours[0]) == form(theirs[0])
    for off in (rate(ours[0]) - rate(theirs[0]), ours[3] - theirs[3]):
        assert np.abs(off).max() < 0.07 * u.mm / u.s
    assert 0 < np.abs(ours[4] - theirs[4]).max() < 0.17 * u.ns  # 5 cm


def with_own_ut1():
    t = times()
    t.delta_ut1_utc = 0.3
    return t


def masked():
    t = times()
    t[1] = np.ma.masked
    return t


def with_own_astrometry():
    with erfa_astrom.set(type("Own", (ErfaAstrom,), {})()):
        return ICRS(STAR).transform_to(frame_at(AltAz, times()))


def with_a_long_step():
    with graph.impose_finite_difference_dt(1 * u.hour):
        return ITRS(DATA["state"], obstime=(t := times()), location=SITE).transform_to(GCRS(obstime=t))


def with_other_data():
    with iers.earth_orientation_table.set(polhode.constant(x_arcsec=1).to_astropy()):
        return ITRS(DATA["position"], obstime=(t := times())).transform_to(GCRS(obstime=t))


NOT_COVERED = {
    "a distance": lambda: ICRS(DATA["position"] * 1e5).transform_to(frame_at(AltAz, times(), **AIR)),
    "a distance, back": lambda: frame_at(HADec, times(), DATA["position"]).transform_to(ICRS()),
    "a place": lambda: ITRS(DATA["state"], obstime=(t := times()), location=SITE).transform_to(
        GCRS(obstime=t)
    ),
    "a place to go": lambda: ICRS(STAR).transform_to(TETE(obstime=times(), location=SITE)),
    "a moving observer": lambda: GCRS(
        STAR, obstime=(t := times()), obsgeovel=[7, 0, 0] * u.km / u.s
    ).transform_to(ITRS(obstime=t)),
    "its own UT1": lambda: ITRS(DATA["position"], obstime=with_own_ut1()).transform_to(GCRS(obstime=times())),
    "its own UT1, for a site": lambda: SITE.get_gcrs(with_own_ut1()),
    "its own astrometry": with_own_astrometry,
    "a long step for velocities": with_a_long_step,
    "other data": with_other_data,
}


@pytest.mark.parametrize("case", NOT_COVERED)
def test_what_is_not_covered_is_astropys_to_the_bit(earth, plain, case):
    assert_same(*both(earth, plain, NOT_COVERED[case]))


def test_another_obstime_is_astropys_to_the_bit(earth, plain):
    pairs = [*product([*NAMES, AltAz], [*NAMES, HADec]), (ITRS, graph.lookup_name("precessedgeocentric"))]
    ours, theirs = both(earth, plain, lambda: outcomes(pairs, DATA["position"], later=1 * u.hour))
    for pair in pairs:
        assert_same(ours[pair], theirs[pair])


def test_the_horizon_is_the_same_from_every_frame(earth):
    with earth.in_astropy():
        horizon = frame_at(AltAz, t := times())
        expected = ICRS(STAR).transform_to(horizon)
        for kind in NAMES:
            place = ICRS(STAR).transform_to(frame_at(kind, t))
            assert np.abs(xyz(place.transform_to(horizon)) - xyz(expected)).max() < 1e-11
            assert np.abs(xyz(expected.transform_to(frame_at(kind, t))) - xyz(place)).max() < 1e-11


def test_a_masked_time_meets_astropys_own_code(earth, plain):
    def call():
        try:
            return repr(SITE.get_gcrs_posvel(masked()))
        except (TypeError, ValueError) as error:
            return repr(error)

    ours, theirs = both(earth, plain, call)
    assert ours == theirs


@pytest.mark.filterwarnings("ignore::erfa.ErfaWarning")
def test_past_the_data_astropy_warns_as_it_always_does(earth, plain):
    def call():
        with pytest.warns(AstropyWarning) as caught:
            result = SITE.get_itrs(t := Time(["2024-01-01", "2150-01-01"])).transform_to(GCRS(obstime=t))
        assert any("polar motions" in str(each.message) for each in caught)
        return result

    assert_same(*both(earth, plain, call))


def test_everything_is_restored_after_an_error_and_when_nested(earth, plain):
    def position():
        return SITE.get_gcrs_posvel(times())[0].get_xyz(xyz_axis=-1)

    other = earth.shifted(ut1_s=0.1)
    with plain(), iers.conf.set_temp("auto_download", True):
        before = state_of_astropy()
        with pytest.raises(KeyError), earth.in_astropy():
            inside = state_of_astropy()
            with pytest.raises(ZeroDivisionError), other.in_astropy():
                np.testing.assert_array_equal(position(), other.transform(times(), SITE))
                assert abs(times().delta_ut1_utc[0] - other.eop(times()[0]).ut1_utc_s) < 1e-4
                raise ZeroDivisionError
            assert state_of_astropy() == inside != before
            np.testing.assert_array_equal(position(), earth.transform(times(), SITE))
            raise KeyError
        assert state_of_astropy() == before


def test_blocks_of_several_threads_may_end_in_any_order(earth, plain):
    entered, first_has_left = threading.Event(), threading.Event()

    def second():
        with pytest.raises(polhode.ArgumentError, match="another thread"), earth.shifted().in_astropy():
            pass
        with earth.in_astropy():
            entered.set()
            assert first_has_left.wait(30)
            return SITE.get_gcrs_posvel(times())[0].get_xyz(xyz_axis=-1), iers.conf.auto_download

    with plain(), iers.conf.set_temp("auto_download", True), ThreadPoolExecutor(1) as pool:
        before = state_of_astropy()
        with earth.in_astropy():
            later = pool.submit(second)
            assert entered.wait(30)
        first_has_left.set()
        position, may_download = later.result()
        assert state_of_astropy() == before
    np.testing.assert_array_equal(position, earth.transform(times(), SITE))
    assert not may_download


@contextmanager
def astropy_downloading_from(url):
    names = (
        "iers_auto_url",
        "iers_auto_url_mirror",
        "iers_leap_second_auto_url",
        "ietf_leap_second_auto_url",
    )
    settings = dict.fromkeys(names, url) | {
        "auto_download": True,
        "auto_max_age": -1e5,
        "remote_timeout": 0.01,
    }
    with ExitStack() as stack, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for name, value in settings.items():
            stack.enter_context(iers.conf.set_temp(name, value))
        yield


def test_nothing_is_downloaded(earth):
    """No file is fresh enough for these settings, so plain astropy asks the server for leap seconds."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        with astropy_downloading_from(f"http://127.0.0.1:{server.getsockname()[1]}/table"):
            with earth.in_astropy():
                iers.LeapSeconds.auto_open()
                ICRS(DATA["position"]).transform_to(frame_at(AltAz, earth.span[1].to_astropy() - 9 * u.day))
            with pytest.raises(BlockingIOError):
                server.accept()
            iers.LeapSeconds.auto_open()
            server.accept()[0].close()
