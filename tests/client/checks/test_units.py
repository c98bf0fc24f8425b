"""The values of astropy and Skyfield give what the same plain numbers do, or a clear refusal."""

import subprocess
import sys

import astropy.coordinates as coordinates
import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import Angle, CartesianDifferential, CartesianRepresentation, EarthLocation, SkyCoord
from astropy.table import Column, MaskedColumn
from astropy.time import Time
from astropy.utils.masked import Masked
from numpy.testing import assert_allclose
from skyfield import units as skyfield
from skyfield.api import Star, wgs84
from skyfield.positionlib import Barycentric, Geocentric
from skyfield.toposlib import ITRSPosition, iers2010

import polhode
from polhode import Air, Site

T, SITE = "2024-03-01T02:00", Site(-24.63, -70.4, 2635)
LOCATION = EarthLocation(lat=-24.63 * u.deg, lon=-70.4 * u.deg, height=2.635 * u.km)
STAR = SkyCoord(101.25 * u.deg, -16.75 * u.deg)
# Three of each, so that x, y, z on the wrong axis would have the right shape.
R_M = np.array([[7e6, 1e6, -2e6], [3e6, 8e6, 5e5], [-4e6, 2e6, 9e6]])
V_M_S = np.array([[10.0, 7000, 300], [-6000, 20, 900], [40, -50, 5000]])
DISTANCE, VELOCITY = skyfield.Distance(m=R_M.T), skyfield.Velocity(km_per_s=V_M_S.T / 1000)
POSITION = CartesianRepresentation(R_M.T / 1000 * u.km)
STATE = POSITION.with_differentials(CartesianDifferential(V_M_S.T / 1000 * u.km / u.s))


def assert_same(found, expected):
    assert_allclose(list(vars(found).values()), list(vars(expected).values()), rtol=1e-11, atol=1e-9)


@pytest.mark.parametrize(
    "make",
    [
        lambda: Site(np.radians(-24.63) * u.rad, Angle("-70d24m"), 2.635 * u.km),
        lambda: Site(skyfield.Angle(degrees=-24.63), -70.4, skyfield.Distance(km=2.635)),
        lambda: Site(LOCATION.lat, LOCATION.lon, LOCATION.height),
        lambda: Site(LOCATION),
        lambda: Site(wgs84.latlon(-24.63, -70.4, 2635)),
        lambda: Site(ITRSPosition(skyfield.Distance(m=SITE.itrs_m))),
        lambda: Site.from_itrs(LOCATION),
        lambda: Site.from_itrs(LOCATION.geocentric),
        lambda: Site.from_itrs(LOCATION.itrs),
        lambda: Site.from_itrs(SITE.itrs_m / 1000 * u.km),
    ],
)
def test_a_site(make):
    assert_allclose(list(vars(make()).values()), [-24.63, -70.4, 2635], rtol=1e-9)
    assert {type(field) for field in vars(make()).values()} == {float}


def test_a_place_on_another_ellipsoid_keeps_its_position():
    wgs72 = EarthLocation.from_geodetic([10, 20], [45, 50], 0, ellipsoid="WGS72")
    assert_allclose(Site(wgs72).itrs_m.T, u.Quantity(wgs72.geocentric).to_value("m"), atol=1e-4, rtol=0)
    place = iers2010.latlon(45, 10)
    assert_allclose(Site(place).itrs_m, place.itrs_xyz.m, atol=1e-4, rtol=0)


def test_air():
    assert_same(Air(74.3 * u.kPa, 285.15 * u.K, 15 * u.percent, 550 * u.nm), Air(743, 12, 0.15, 0.55))
    assert_same(Air(1 * u.bar, 12 * u.deg_C, 0.5 * u.one, 1 * u.GHz), Air(1000, 12, 0.5, 299_792.458))


def test_columns_lists_and_masks():
    for latitudes in (
        MaskedColumn([600, 0], unit="arcmin", mask=[False, True]),
        Masked([600, 0] * u.arcmin, mask=[False, True]),
        [10 * u.deg, np.nan * u.rad],
        Column(np.float32([600, np.nan]), unit="arcmin"),
    ):
        assert_allclose(Site(latitudes, 0).latitude_deg, [10, np.nan], rtol=1e-15)


@pytest.mark.parametrize(
    "source",
    [
        (STAR,),
        (STAR.frame,),
        (STAR.galactic,),
        (STAR.transform_to(coordinates.FK5(equinox="J1975")),),
        (SkyCoord(STAR.ra, STAR.dec, distance=1 * u.Gpc),),
        (SkyCoord(STAR.ra, STAR.dec, radial_velocity=5 * u.km / u.s),),
        (STAR.ra.to("hourangle"), STAR.dec.to("rad")),
        (Star(ra_hours=6.75, dec_degrees=-16.75),),
        (skyfield.Angle(hours=6.75), skyfield.Angle(degrees=-16.75)),
    ],
)
@pytest.mark.parametrize("site", [LOCATION, wgs84.latlon(-24.63, -70.4, 2635)])
def test_observe(earth, site, source):
    assert_same(earth.observe(T, site, *source), earth.observe(T, SITE, 101.25, -16.75))


def test_direction(earth):
    found = earth.direction(T, LOCATION, 2 * u.rad, skyfield.Angle(degrees=40))
    assert_allclose(found, earth.direction(T, SITE, np.degrees(2), 40), rtol=1e-12)


@pytest.mark.parametrize(
    ("state", "frame"),
    [
        ((R_M / 1000 * u.km, V_M_S * 3.6 * u.km / u.h), "mod"),
        ((DISTANCE, VELOCITY), "mod"),
        ((STATE,), "mod"),
        ((POSITION, STATE.differentials["s"]), "mod"),
        ((SkyCoord(coordinates.GCRS(STATE)),), "gcrs"),
        ((coordinates.TEME(STATE, obstime=Time(T)),), "teme"),
        (
            (
                coordinates.ITRS(
                    STATE.represent_as(coordinates.SphericalRepresentation, coordinates.SphericalDifferential)
                ),
            ),
            "itrs",
        ),
        ((Geocentric(DISTANCE.au, VELOCITY.au_per_d),), "gcrs"),
    ],
)
def test_look(earth, state, frame):
    assert_same(earth.look(T, LOCATION, *state, source=frame), earth.look(T, SITE, R_M, V_M_S, frame))


def test_transform_answers_in_the_kind_and_unit_that_it_was_given(earth):
    r_m, v_m_s, a_m_s2 = earth.transform(T, R_M, V_M_S, "teme", "itrs", a=V_M_S / 1000)
    given = R_M / 1000 * u.km, V_M_S * 3.6 * u.km / u.h
    r, v, a = earth.transform(T, *given, "teme", "itrs", a=V_M_S * u.mm / u.s**2)
    assert (r.unit, v.unit, a.unit) == (u.km, u.km / u.h, u.mm / u.s**2)
    assert_allclose([r.si.value, v.si.value, a.si.value], [r_m, v_m_s, a_m_s2], rtol=1e-12)
    r, v = earth.transform(T, DISTANCE, VELOCITY, "teme", "itrs")
    assert_allclose([r.m.T, v.m_per_s.T], [r_m, v_m_s], rtol=1e-12)
    teme = SkyCoord(coordinates.TEME(STATE, obstime=Time(T)))
    r, v = earth.transform(T, teme, teme.velocity, "teme", "itrs")
    assert_allclose([r.si.value, v.si.value], [r_m, v_m_s], rtol=1e-12)


def test_a_location_at_rest_is_transformed(earth):
    r, v = earth.transform(T, LOCATION, [0, 0, 0])
    assert_allclose([r.si.value, v.si.value], earth.transform(T, SITE.itrs_m, [0, 0, 0]), rtol=1e-12)


@pytest.mark.parametrize("longitude", [LOCATION, LOCATION.lon.to("hourangle"), wgs84.latlon(-24.63, -70.4)])
def test_sidereal_time(earth, longitude):
    expected = earth.sidereal_time(T, longitude_deg=-70.4)
    assert earth.sidereal_time(T, longitude_deg=longitude) == pytest.approx(expected, abs=1e-13)


def test_rotator(earth):
    at = earth.rotator(T)
    assert (at(2 * u.min) == at(120)).all()


MOVING = {"pm_ra_cosdec": 5 * u.mas / u.yr, "pm_dec": 0 * u.mas / u.yr}
ELSEWHERE = CartesianRepresentation([6e6, 0, 0] * u.m)


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda earth: Site(1 * u.km, 0), r"latitude_deg carries a unit \(km\)"),
        (lambda earth: Site(0, 0, skyfield.Angle(degrees=1)), "height_m is a Skyfield Angle"),
        (lambda earth: Site(2 * u.rad, 0), "from -90 to 90"),
        (lambda earth: Site([1 * u.deg, 2], 0), "with and without units"),
        (lambda earth: Site(LOCATION, height_m=5), "EarthLocation alone"),
        (lambda earth: Site.from_itrs(coordinates.GCRS(POSITION)), "'gcrs'"),
        (lambda earth: earth.transform(T, R_M * u.m, V_M_S), "v has no unit"),
        (lambda earth: earth.transform(T, R_M, V_M_S * u.m / u.s), "r has no unit"),
        (lambda earth: earth.transform(T, R_M * u.s), "r carries a unit"),
        (lambda earth: earth.transform(T, LOCATION, source="teme"), "source='itrs'"),
        (lambda earth: earth.transform(T, coordinates.GCRS(STATE), source="gcrs"), "would be lost"),
        (
            lambda earth: earth.transform(T, coordinates.TEME(POSITION, obstime="2020-01-01"), source="teme"),
            "obstime",
        ),
        (lambda earth: Air(1000 * u.m, 10), "pressure_hpa"),
        (lambda earth: Air(1000, 10, 5 * u.deg), "relative_humidity"),
        (lambda earth: earth.observe(T, SITE, 1 * u.h, 2 * u.deg), "ra_deg"),
        (
            lambda earth: earth.observe(
                T, SITE, coordinates.ICRS(STATE * 1e14, representation_type="cartesian")
            ),
            "motion",
        ),
        (lambda earth: earth.observe(T, SITE, STAR, 2), "ra_deg"),
        (lambda earth: earth.observe(T, SITE, SkyCoord(STAR.ra, STAR.dec, **MOVING)), "proper motion"),
        (lambda earth: earth.observe(T, SITE, SkyCoord(STAR.ra, STAR.dec, 30 * u.au)), "use look"),
        (lambda earth: earth.observe(T, SITE, SkyCoord(STAR.ra, STAR.dec, frame="gcrs")), "'gcrs'"),
        (lambda earth: earth.observe(T, SITE, SkyCoord(STAR.ra, STAR.dec, frame="altaz")), "'altaz'"),
        (lambda earth: earth.look(T, SITE, SITE), r"r_m must be .*, not Site\("),
        (lambda earth: Site(90 + 1e-9, 0), r"got 90\.000000001"),
        (lambda earth: earth.look(T, SITE, R_M * u.m, V_M_S * u.m), "v_m_s"),
        (lambda earth: earth.look(T, SITE, VELOCITY), "r_m is a Skyfield Velocity"),
        (lambda earth: earth.look(T, SITE, coordinates.GCRS(POSITION)), "source='gcrs'"),
        (lambda earth: earth.look(T, SITE, coordinates.ICRS(POSITION), source="gcrs"), "geocentre"),
        (lambda earth: earth.look(T, SITE, coordinates.GCRS(POSITION, obsgeoloc=ELSEWHERE)), "geocentre"),
        (lambda earth: earth.look(T, SITE, coordinates.ITRS(POSITION, location=LOCATION)), "geocentre"),
        (lambda earth: earth.look(T, SITE, coordinates.GCRS(STAR.ra, STAR.dec)), "no distance"),
        (lambda earth: earth.look(T, SITE, Barycentric(DISTANCE.au), source="gcrs"), "geocentre"),
        (
            lambda earth: earth.look(
                T, SITE, coordinates.TEME(POSITION, obstime="2020-01-01"), source="teme"
            ),
            "obstime",
        ),
        (
            lambda earth: earth.look(
                T, SITE, coordinates.GCRS(STAR.ra, STAR.dec, 1 * u.au, **MOVING), source="gcrs"
            ),
            "part of a velocity",
        ),
    ],
)
def test_what_would_be_lost_is_refused(earth, call, named):
    with pytest.raises(polhode.ArgumentError, match=named):
        call(earth)


def test_neither_package_is_imported_for_plain_numbers():
    program = (
        "import polhode, sys; polhode.load().look('2024-03-01', polhode.Site([1], 2), [[7e6, 0, 0]]);"
        "assert not {'astropy', 'skyfield'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
