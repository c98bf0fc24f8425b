"""Stars that move, against ERFA."""

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from skyfield.api import Star

import polhode
from polhode import Site, Time

SITE = Site(-24.63, -70.4, 2635)
TIMES = Time("2024-01-01", "tt") + np.arange(0, 9000, 701) * np.timedelta64(1, "h")
# Like Barnard's star and Proxima, and one near the pole that has no parallax.
RA_DEG, DEC_DEG = np.array([269.45, 217.4, 30]), np.array([4.69, -62.7, 89.9])
EAST_MAS_YR, NORTH_MAS_YR = np.array([-800.0, -3780, 50]), np.array([10360.0, 770, -9])
PARALLAX_MAS, RECEDING_KM_S = np.array([547, 768, 1e-6]), np.array([-110.0, -22, 0])
MOTION = {"pm_ra_cosdec": EAST_MAS_YR * u.mas / u.yr, "pm_dec": NORTH_MAS_YR * u.mas / u.yr}
DEPTH = {"distance": u.kpc / PARALLAX_MAS, "radial_velocity": RECEDING_KM_S * u.km / u.s}


def coordinate(**keywords):
    return SkyCoord(RA_DEG * u.deg, DEC_DEG * u.deg, obstime="J2000", **keywords)


def star():
    return Star(
        ra_hours=RA_DEG / 15,
        dec_degrees=DEC_DEG,
        ra_mas_per_year=EAST_MAS_YR,
        dec_mas_per_year=NORTH_MAS_YR,
        parallax_mas=PARALLAX_MAS,
        radial_km_per_s=RECEDING_KM_S,
    )


def by_erfa(earth, t, moves, is_near):
    """`atco13`'s own route, which takes catalogue places of J2000, with polhode's UT1 and pole."""
    eop, utc, dec = earth.eop(t), t.to("utc"), np.radians(DEC_DEG)
    azimuth, zenith = erfa.atco13(
        *(np.radians(RA_DEG), dec),
        *np.array([EAST_MAS_YR / np.cos(dec), NORTH_MAS_YR]) * erfa.DMAS2R * moves,
        *(PARALLAX_MAS / 1000 * is_near, RECEDING_KM_S * moves, utc.jd1, utc.jd2, eop.ut1_utc_s),
        *(*np.radians([SITE.longitude_deg, SITE.latitude_deg]), SITE.height_m),
        *(eop.x_arcsec * erfa.DAS2R, eop.y_arcsec * erfa.DAS2R, 0, 0, 0, 0.55),
    )[:2]
    return erfa.s2c(azimuth, np.pi / 2 - zenith)


def vectors(seen):
    return erfa.s2c(*np.radians([seen.azimuth_deg, seen.elevation_deg]))


@pytest.mark.parametrize(
    ("source", "moves", "is_near"),
    [
        (star, True, True),
        (lambda: coordinate(**MOTION, **DEPTH), True, True),
        (lambda: coordinate(**MOTION, **DEPTH).galactic, True, True),
        (lambda: coordinate(**MOTION), True, False),
        (lambda: coordinate(**DEPTH), False, True),
    ],
)
def test_proper_motion_and_parallax_are_erfas(earth, source, moves, is_near):
    for t in (TIMES[:, None], TIMES[3]):
        # ERFA has no dX and dY, so each side is taken relative to a source that stands still.
        ours = vectors(earth.observe(t, SITE, source())) - vectors(earth.observe(t, SITE, RA_DEG, DEC_DEG))
        theirs = by_erfa(earth, t, moves, is_near) - by_erfa(earth, t, False, False)
        assert erfa.pm(ours - theirs).max() < 0.1 * erfa.DMAS2R < erfa.pm(theirs).max() / 1000


def test_the_epoch_is_the_sources_own(earth):
    then = SkyCoord(
        10 * u.deg, 0 * u.deg, pm_ra_cosdec=0 * u.deg / u.yr, pm_dec=1 * u.arcsec / u.yr, obstime="J2016"
    )
    for source in (then, Star(ra_hours=10 / 15, dec_degrees=0, dec_mas_per_year=1000, epoch=2457389.0)):
        seen, expected = earth.observe("J2025", SITE, source), earth.observe("J2025", SITE, 10, 9 / 3600)
        assert erfa.pm(vectors(seen) - vectors(expected)) < 0.001 * erfa.DMAS2R


def test_missing_times_and_wrong_shapes(earth):
    seen = earth.observe([["2024-03-01"], ["NaT"]], SITE, star())
    assert np.isnan(seen.azimuth_deg).tolist() == [[False] * 3, [True] * 3]
    assert earth.observe(TIMES[:0, None], SITE, star()).azimuth_deg.shape == (0, 3)
    with pytest.raises(polhode.ArgumentError, match="do not broadcast"):
        earth.observe(TIMES, SITE, star())
