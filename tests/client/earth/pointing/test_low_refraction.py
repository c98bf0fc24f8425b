"""How far `observe` is from ERFA's `atco13` near the horizon: the figures of docs/conventions.md."""

import erfa
import numpy as np
import pytest

import polhode


@pytest.mark.parametrize(
    ("elevation_deg", "apart_arcsec"), [(15, 0), (10, 0.38), (5, 19), (2, 350), (0, 1040)]
)
def test_with_air_it_leaves_atco13_below_15_degrees(elevation_deg, apart_arcsec):
    earth, t, site = polhode.constant(), polhode.Time("2024-03-01"), polhode.Site(48.1, 11.6)
    star_deg = earth.direction(t, site, 120, elevation_deg)
    place = np.radians(site.longitude_deg), np.radians(site.latitude_deg), 0
    zenith = erfa.atco13(
        *np.radians(star_deg), 0, 0, 0, 0, t.jd1, t.jd2, 0, *place, 0, 0, 1013, 10, 0.5, 0.55
    )[1]
    seen = earth.observe(t, site, *star_deg, air=polhode.Air(1013, 10, 0.5, 0.55))
    measured_arcsec = abs(seen.elevation_deg - 90 + np.degrees(zenith)) * 3600
    assert measured_arcsec == pytest.approx(apart_arcsec, rel=0.05, abs=0.001)
