import erfa
import numpy as np
import pytest
from astropy.table import Column
from numpy.testing import assert_allclose

import polhode
from polhode import Air, Site, Time
from support.messages import variant
from support.reference import slope

RNG = np.random.default_rng(3)
COUNT = 1500
MJD = RNG.uniform(59000, 59400, COUNT)
SITES = Site(RNG.uniform(-89, 89, COUNT), RNG.uniform(-180, 180, COUNT), RNG.uniform(0, 5000, COUNT))
STARS = RNG.uniform(0, 360, COUNT), np.degrees(np.arcsin(RNG.uniform(-1, 1, COUNT)))
OPTICAL, RADIO = Air(950, 12, 0.5, 0.55), Air(950, 12, 0.5, 2.1e5)


def apart_mas(one_deg, other_rad):
    return erfa.seps(*np.radians(one_deg), *other_rad) / erfa.DMAS2R


@pytest.mark.parametrize("air", [None, OPTICAL, RADIO])
def test_agrees_with_atco13(each_kernel, air):
    earth = variant(each_kernel, offsets=None)  # atco13 knows neither dX, dY nor H(t)
    t = Time.from_mjd(MJD)
    eop, weather = earth.eop(t), air or Air(0, 0)
    azimuth, zenith, hour_angle, declination, *_ = erfa.atco13(
        *(*np.radians(STARS), 0, 0, 0, 0, t.jd1, t.jd2, eop.ut1_utc_s),
        *(np.radians(SITES.longitude_deg), np.radians(SITES.latitude_deg), SITES.height_m),
        *(eop.x_arcsec * erfa.DAS2R, eop.y_arcsec * erfa.DAS2R),
        *(weather.pressure_hpa, weather.temperature_c, weather.relative_humidity, weather.wavelength_um),
    )
    seen = earth.observe(t, SITES, *STARS, air=air, harmonics=False)
    compared = seen.elevation_deg > (15 if air else -90)
    limit_mas = 0.05 if air else 0.0005  # ERFA turns the refracted ray by a small-angle formula
    horizontal_mas = apart_mas((seen.azimuth_deg, seen.elevation_deg), (azimuth, np.pi / 2 - zenith))
    equatorial_mas = apart_mas((seen.hour_angle_deg, seen.declination_deg), (hour_angle, declination))
    assert max(horizontal_mas[compared].max(), equatorial_mas[compared].max()) < limit_mas
    assert ((seen.azimuth_deg >= 0) & (seen.azimuth_deg < 360)).all()


@pytest.mark.parametrize("air", [None, RADIO])
@pytest.mark.parametrize("name", ["azimuth", "elevation", "hour_angle", "declination"])
def test_rates_are_the_slopes_of_the_angles(each_kernel, air, name):
    earth = each_kernel
    t, site = Time.from_mjd(60000 + np.linspace(0.01, 0.99, 40), scale="tai"), Site(45, 10, 300)
    numerical = slope(lambda time: getattr(earth.observe(time, site, 70, 60, air=air), f"{name}_deg"), t, 1)
    rate = getattr(earth.observe(t, site, 70, 60, air=air), f"{name}_rate_deg_s")
    assert_allclose(rate, numerical, rtol=0, atol=1e-10)


@pytest.mark.parametrize("air", [None, OPTICAL, RADIO])
def test_direction_undoes_observe_from_the_zenith_to_the_nadir(each_kernel, air):
    t = Time.from_mjd(MJD)
    seen = each_kernel.observe(t, SITES, *STARS, air=air)
    assert (np.abs(seen.elevation_deg) < 1).sum() > 10
    ra_deg, dec_deg = each_kernel.direction(t, SITES, seen.azimuth_deg, seen.elevation_deg, air)
    assert apart_mas((ra_deg, dec_deg), np.radians(STARS)).max() < 0.001
    assert ((ra_deg >= 0) & (ra_deg < 360)).all()


def test_direction_undoes_observe_across_the_sun(each_kernel):
    t, site = Time("2024-03-20T12:00", "tt"), Site(20, 0)
    ra_deg, dec_deg = np.degrees(erfa.c2s(-erfa.epv00(t.jd1, t.jd2)[0]["p"]))
    stars = ra_deg, dec_deg + np.linspace(-1, 1, 400)
    seen = each_kernel.observe(t, site, *stars)
    back = each_kernel.direction(t, site, seen.azimuth_deg, seen.elevation_deg)
    assert apart_mas(back, [np.radians(part) for part in stars]).max() < 0.001


def test_the_zenith_is_where_astropy_has_it(each_kernel):
    found = each_kernel.direction("2020-08-01", Site(13, 77.6), [0, 123], 90, OPTICAL)
    assert_allclose(found, [[27.38716] * 2, [12.89963] * 2], atol=1e-5, rtol=0)


def test_times_sites_and_sources_broadcast(each_kernel):
    earth = each_kernel
    t = np.array(["2020-01-01", "NaT"], dtype="datetime64[s]")[:, None, None]
    seen = earth.observe(t, Site([[10], [20], [30]], 0), [1, 2, 3, 4], 5, air=OPTICAL)
    assert seen.azimuth_rate_deg_s.shape == (2, 3, 4) and np.isnan(seen.elevation_deg[1]).all()
    assert (
        seen.elevation_deg[0, 2, 1] == earth.observe(t[0, 0, 0], Site(30, 0), 2, 5, air=OPTICAL).elevation_deg
    )


def test_a_site_takes_table_columns_and_keeps_its_own_copy():
    latitudes = Column([10.0, 20.0])
    site = Site(latitudes, 0)
    latitudes[0] = 50
    assert site.latitude_deg.tolist() == [10, 20]


def test_geodetic_coordinates():
    # The axes of the WGS84 ellipsoid, from NIMA TR8350.2.
    assert_allclose(Site([0, 90], 90, 10).itrs_m, [[0, 6378147, 0], [0, 0, 6356762.3142]], atol=1e-4)
    back = Site.from_itrs(SITES.itrs_m)
    assert_allclose(
        [back.latitude_deg, back.longitude_deg], [SITES.latitude_deg, SITES.longitude_deg], atol=1e-11
    )
    assert_allclose(back.height_m, SITES.height_m, atol=1e-6)
    assert np.isnan(Site.from_itrs([np.nan] * 3).latitude_deg)


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda earth: Site(4075580, 931854, 4801568), "use Site.from_itrs"),
        (lambda earth: Site(120, 45), "latitude_deg must be from -90 to 90"),
        (lambda earth: Site.from_itrs([4075.58, 931.855, 4801.568]), "in metres"),
        (lambda earth: Site(Column([1.0], unit="km"), 0), r"unit \(km\)"),
        (lambda earth: earth.transform("2020-01-01", [1, 2, 3], "teme", "itrs"), "source='teme'"),
        (lambda earth: Air(101325, 10), "pressure_hpa"),
        (lambda earth: Air(1000, 285), "temperature_c"),
        (lambda earth: Air(1000, 10, 55), "relative_humidity"),
        (lambda earth: earth.observe("2020-01-01", (45, 10), 0, 0), "polhode.Site"),
        (lambda earth: earth.observe("2020-01-01", Site(0, 0), 0, 100), "dec_deg"),
        (lambda earth: earth.observe("2020-01-01", Site(0, 0), 400.0, 0.0), "ra_deg"),
        (lambda earth: earth.observe("2020-01-01", Site(0, 0), 10), "both ra_deg and dec_deg"),
        (lambda earth: earth.observe("2020-01-01", Site(0, 0), 0, 0, air=(1000, 10)), "polhode.Air"),
        (
            lambda earth: earth.observe(["2020-01-01"] * 2, Site(0, 0), [1, 2, 3], 0),
            r"t \(2,\).*ra_deg \(3,\)",
        ),
        (lambda earth: earth.direction("2020-01-01", Site(0, 0), 0.0, -91.0), "elevation_deg"),
        (lambda earth: earth.direction("2020-01-01", Site(0, 0), np.inf, 0), "azimuth_deg"),
        (lambda earth: Site(10), "latitude_deg and longitude_deg"),
        (lambda earth: Site(10, 20, 10**400), "height_m"),
    ],
)
def test_likely_mistakes_are_named(earth, call, named):
    with pytest.raises(polhode.ArgumentError, match=named):
        call(earth)


def test_a_mounts_azimuth_may_pass_a_full_turn(each_kernel):
    site = polhode.Site(48.1, 11.6)
    for azimuth_deg in (450.0, -630.0, [450, 90]):
        found = np.transpose(each_kernel.direction("2024-03-01", site, azimuth_deg, 30))
        assert np.abs(found - each_kernel.direction("2024-03-01", site, 90, 30)).max() < 1e-12


@pytest.mark.parametrize("air", [None, Air(1000, 10)])
def test_the_parallactic_angle_is_erfas(earth, air):
    latitude_deg = np.array([[-90], [-24.6], [0], [48.1], [89.9]])
    seen = earth.observe("2024-03-01", Site(latitude_deg, 11), *STARS, air=air)
    expected = erfa.hd2pa(*np.radians([seen.hour_angle_deg, seen.declination_deg]), np.radians(latitude_deg))
    assert np.abs(erfa.anpm(np.radians(seen.parallactic_angle_deg) - expected)).max() < 1e-11
    one = earth.observe("2024-03-01", Site(48.1, 11), STARS[0][0], STARS[1][0], air=air)
    assert polhode.Pointing(*vars(one).values()).parallactic_angle_deg == pytest.approx(
        seen.parallactic_angle_deg[3, 0], abs=1e-12
    )
