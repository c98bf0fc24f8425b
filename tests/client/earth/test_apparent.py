"""`Earth.apparent` against ERFA and astropy."""

from dataclasses import replace

import erfa
import numpy as np
import pytest
from astropy import units as u
from astropy.coordinates import SkyCoord

import polhode
from polhode import Time
from support.messages import variant
from support.reference import random_times

T = random_times(300, 41317, 60676)
RNG = np.random.default_rng(0)
SKY_DEG = RNG.uniform(0, 360, 300), np.degrees(np.arcsin(RNG.uniform(-1, 1, 300)))


def off_mas(place_deg, ra_rad, dec_rad):
    return erfa.seps(*np.radians(place_deg), ra_rad, dec_rad) / erfa.DMAS2R


def test_astropys_jnow(earth):
    assert np.round(earth.apparent("2025-04-02T06:00", 150, 20), 6).tolist() == [150.353949, 19.878443]


def test_without_offsets_it_is_erfas_apparent_place():
    tt = T.to("tt")
    ra, dec, origins = erfa.atci13(*np.radians(SKY_DEG), 0, 0, 0, 0, tt.jd1, tt.jd2)
    place_deg = polhode.constant().apparent(T, *SKY_DEG)
    assert off_mas(place_deg, ra - origins, dec).max() < 0.01
    assert ((place_deg[0] >= 0) & (place_deg[0] < 360)).all()


def test_dx_and_dy_move_it_whichever_h_is_in_use(earth):
    tt, eop = T.to("tt"), earth.eop(T)
    context, origins = erfa.apci13(tt.jd1, tt.jd2)
    x, y, s = erfa.xys06a(tt.jd1, tt.jd2)
    context["bpn"] = erfa.c2ixys(x + eop.dx_arcsec * erfa.DAS2R, y + eop.dy_arcsec * erfa.DAS2R, s)
    ra, dec = erfa.atciqz(*np.radians(SKY_DEG), context)
    with_nutation = variant(earth, harmonics=replace(earth._message.harmonics, includes_nutation=True))
    for each in (earth, with_nutation):
        assert off_mas(each.apparent(T, *SKY_DEG), ra - origins, dec).max() < 0.01
    assert off_mas(polhode.constant().apparent(T, *SKY_DEG), ra - origins, dec).max() > 0.3


def test_a_catalogue_entry_brings_its_motion_and_parallax():
    motion = {"pm_ra_cosdec": -546 * u.mas / u.yr, "pm_dec": -1223 * u.mas / u.yr, "obstime": "J2000"}
    sirius = SkyCoord(101.287 * u.deg, -16.716 * u.deg, distance=1 / 0.379 * u.pc, **motion)
    t, (ra, dec) = Time("2025-04-02 TT"), np.radians([101.287, -16.716])
    rates = -546 * erfa.DMAS2R / np.cos(dec), -1223 * erfa.DMAS2R
    ra, dec, origins = erfa.atci13(ra, dec, *rates, 0.379, 0, t.jd1, t.jd2)
    assert off_mas(polhode.constant().apparent(t, sirius), ra - origins, dec) < 0.1


def test_shapes_gaps_and_errors(earth):
    ra_deg, dec_deg = earth.apparent(T[:3, None], [10, np.nan], 20)
    assert ra_deg.shape == (3, 2) and np.isnan(dec_deg[:, 1]).all()
    assert earth.apparent(T[1], 10, 20) == (ra_deg[1, 0], dec_deg[1, 0])
    with pytest.raises(polhode.ArgumentError, match="dec_deg"):
        earth.apparent(T, 10, 91)
    with pytest.raises(polhode.OutOfRangeError):
        earth.apparent("2150-01-01", 10, 20)


def test_shapes_that_do_not_broadcast_are_named_by_the_callers_arguments(earth):
    with pytest.raises(polhode.ArgumentError, match=r"broadcast: t \(3,\), ra_deg \(2,\)\. Add"):
        earth.apparent(["2020-01-01"] * 3, [10, 20], 30)
