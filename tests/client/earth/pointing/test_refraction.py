import erfa
import numpy as np
import pytest
from numpy.testing import assert_allclose

from polhode import Air, Site
from support.ray_trace import climates, traced_rad

NOON, SITE = "2024-03-01T12:00", Site(0, 0)


def lift_arcsec(earth, true_deg, air):
    """Of a body far to the east of a site on the equator."""
    true = np.radians(true_deg)
    r_m = SITE.itrs_m + 1e12 * np.stack([np.sin(true), np.cos(true), 0 * true], axis=-1)
    return (earth.look(NOON, SITE, r_m, air=air).elevation_deg - true_deg) * 3600


def test_the_horizon_has_34_arcminutes(each_kernel):
    assert lift_arcsec(each_kernel, -34 / 60, Air(1010, 10)) / 60 == pytest.approx(34, abs=0.2)


def test_agrees_with_the_almanacs_formula(each_kernel):
    """Bennett (1982), Journal of Navigation 35, 255: in arcminutes from the seen elevation in degrees."""
    seen_deg = np.array([0, 0.5, 1, 2, 3, 5, 7, 10, 12, 15])
    bennett_arcmin = 1 / np.tan(np.radians(seen_deg + 7.31 / (seen_deg + 4.4)))
    found_arcsec = lift_arcsec(each_kernel, seen_deg - bennett_arcmin / 60, Air(1010, 10))
    assert_allclose(found_arcsec / 60, bennett_arcmin, rtol=0.025)


def test_follows_traced_rays_in_weather_that_it_was_not_fitted_to(each_kernel):
    seen_rad = np.radians([0, 1, 2, 5, 10, 12, 15])
    errors_arcsec = []
    for weather, height_m in climates(seed=1, count=150):
        bending_rad = traced_rad(seen_rad, weather, height_m)
        found_arcsec = lift_arcsec(each_kernel, np.degrees(seen_rad - bending_rad), Air(*weather))
        errors_arcsec.append(found_arcsec - bending_rad / erfa.DAS2R)
    assert (np.sqrt(np.mean(np.square(errors_arcsec), axis=0)) < [15, 4, 3, 1, 0.5, 0.3, 0.1]).all()


@pytest.mark.parametrize("weather", [(1013, 15, 0.5, 0.55), (600, -20, 0.2, 2.2), (1000, 30, 0.9, 2e5)])
def test_from_15_degrees_up_it_is_the_two_terms_of_refco(each_kernel, weather):
    true_deg, (a, b) = np.linspace(14.8, 89, 50), erfa.refco(*weather)
    tangent = 1 / np.tan(np.radians(true_deg))
    newton_step_rad = (a + b * tangent**2) * tangent / (1 + (a + 3 * b * tangent**2) * (1 + tangent**2))
    assert_allclose(
        lift_arcsec(each_kernel, true_deg, Air(*weather)), newton_step_rad / erfa.DAS2R, atol=1e-9, rtol=0
    )


def test_a_gap_in_the_weather_is_a_gap_in_the_result(each_kernel):
    air = Air(*np.where(np.eye(4, 5), np.nan, [[1000], [10], [0.5], [0.55]]))
    assert np.isnan(lift_arcsec(each_kernel, 40.0, air)).tolist() == [True] * 4 + [False]
    assert np.isnan(each_kernel.direction(NOON, SITE, 10, 40, air)[0]).tolist() == [True] * 4 + [False]


def test_it_has_no_step_and_no_kink(each_kernel):
    slopes = np.diff(lift_arcsec(each_kernel, np.arange(-8, 16, 0.001), Air(1010, 10, 0.5))) / 3.6
    assert np.abs(np.diff(slopes)).max() < 0.001


def test_rates_hold_through_a_sunset(each_kernel):
    t = np.datetime64("2024-03-01T17:00", "ms") + np.arange(0, 6_000_000, 30_000)
    before, seen, after = (
        each_kernel.observe(t + ms, SITE, 342, -7, air=Air(1010, 10)) for ms in (-50, 0, 50)
    )
    assert seen.elevation_deg[0] > 15 and seen.elevation_deg[-1] < -6
    assert_allclose(seen.elevation_rate_deg_s, (after.elevation_deg - before.elevation_deg) * 10, rtol=1e-6)


def test_any_air_that_is_accepted_keeps_the_sky_in_order_and_can_be_undone(each_kernel):
    rng, count = np.random.default_rng(0), 20_000

    def often_at_the_ends(low, high):
        return low + (high - low) * rng.uniform(-0.2, 1.2, count).clip(0, 1)

    air = Air(
        often_at_the_ends(0, 1200) * rng.choice([1, 0.3, 0.05], count),
        often_at_the_ends(-100, 70),
        often_at_the_ends(0, 1),
        rng.choice([0.1, 0.55, 1e5], count),
    )
    seen_deg = rng.uniform(-8, 16, count)
    rising = each_kernel.observe(NOON, SITE, *each_kernel.direction(NOON, SITE, 90, seen_deg, air), air=air)
    assert_allclose(rising.elevation_deg, seen_deg, atol=0.001 / 3.6e6, rtol=0)
    assert (rising.elevation_rate_deg_s > 0).all()
