"""`observe`, `direction` and `look` beside their peers, on one thread. speed.py prints these rows too."""

import os
import time

import erfa
import numpy as np

import polhode
from peers import best_s
from polhode import Air, Site, Time

PLACE, WEATHER = (48.1, 11.6, 520.0), (950.0, 12.0, 0.5, 0.55)
SITE, AIR = Site(*PLACE), Air(*WEATHER)
CALLS, STARS, EPOCHS = 500, 500_000, 1_000_000
SATELLITES, MINUTES = 20_000, 1440
SATELLITES_AT_ONCE, SAMPLE = 2000, 100
GM_EARTH_M3_S2 = 3.986004418e14


def erfa_setting(earth, t):
    """What ERFA needs besides a source. It has no EOP of its own, so it is handed polhode's, untimed."""
    eop, (latitude_deg, longitude_deg, height_m) = earth.eop(t), PLACE
    pole_rad = eop.x_arcsec * erfa.DAS2R, eop.y_arcsec * erfa.DAS2R
    place = np.radians(longitude_deg), np.radians(latitude_deg), height_m
    return [float(part) for part in (t.jd1, t.jd2, eop.ut1_utc_s, *place, *pole_rad, *WEATHER)]


def singles(earth):
    times = list(Time.from_mjd(np.linspace(60310, 60675, CALLS)))
    settings = [erfa_setting(earth, t) for t in times]
    r_m, v_m_s = [5094e3, 6127e3, 6380e3], [-4746.0, 785.0, 5531.0]
    observe_s, atco13_s, direction_s, atoc13_s, look_s = best_s(
        lambda: [earth.observe(t, SITE, 101.3, -16.7, air=AIR) for t in times],
        lambda: [erfa.atco13(1.77, -0.29, 0.0, 0.0, 0.0, 0.0, *setting) for setting in settings],
        lambda: [earth.direction(t, SITE, 120.0, 40.0, AIR) for t in times],
        lambda: [erfa.atoc13("A", 2.09, 0.87, *setting) for setting in settings],
        lambda: [earth.look(t, SITE, r_m, v_m_s, "teme", AIR) for t in times],
    )
    yield "one `observe`", "`erfa.atco13`", observe_s / CALLS, atco13_s / CALLS
    yield "one `direction`", "`erfa.atoc13`", direction_s / CALLS, atoc13_s / CALLS
    yield "one `look`, with rates", "own `observe`", look_s / CALLS, observe_s / CALLS


def many_stars(earth):
    rng, t = np.random.default_rng(0), Time("2024-03-01")
    around_rad, up_rad = rng.uniform(0, 2 * np.pi, STARS), np.arcsin(rng.uniform(-1, 1, STARS))
    angles_deg, zenith_rad = np.degrees([around_rad, up_rad]), np.pi / 2 - up_rad
    context = erfa.apco13(*erfa_setting(earth, t))[0]
    observe_s, there_s, direction_s, back_s = best_s(
        lambda: earth.observe(t, SITE, *angles_deg, air=AIR),
        lambda: erfa.atioq(*erfa.atciqz(around_rad, up_rad, context), context),
        lambda: earth.direction(t, SITE, *angles_deg, AIR),
        lambda: erfa.aticq(*erfa.atoiq("A", around_rad, zenith_rad, context), context),
        rounds=5,
    )
    yield "`observe` of 500,000 stars at one time", "`erfa.atciqz` and `atioq`", observe_s, there_s
    yield "`direction` of as many", "`erfa.atoiq` and `aticq`", direction_s, back_s


def many_times(earth):
    t = Time.from_mjd(np.linspace(60310, 60675, EPOCHS), scale="tt")
    observe_s, matrix_s = best_s(
        lambda: earth.observe(t, SITE, 101.3, -16.7, air=AIR), lambda: earth.matrix(t, threads=1), rounds=9
    )
    yield "`observe` of one source at 1e6 times", "own `matrix`", observe_s, matrix_s


def circular_orbits_m(rng, count):
    """Simulated TEME positions at each minute of a day, from 400 to 1400 km up: (count, MINUTES, 3)."""
    radius_m = rng.uniform(6.78e6, 7.78e6, (count, 1))
    phase = np.sqrt(GM_EARTH_M3_S2 / radius_m**3) * 60 * np.arange(MINUTES)
    planes = np.linalg.qr(rng.normal(size=(count, 3, 2)))[0].swapaxes(1, 2)
    return np.stack([radius_m * np.cos(phase), radius_m * np.sin(phase)], axis=-1) @ planes


def by_skyfield(earth, r_m):
    """A satellite at a time, as Skyfield takes them. What the epochs share is computed outside the call."""
    from skyfield.api import wgs84
    from skyfield.positionlib import Geocentric
    from skyfield.sgp4lib import TEME
    from skyfield.units import Distance

    t = earth.to_skyfield().utc(2024, 3, 1, 0, np.arange(MINUTES))
    place = wgs84.latlon(*PLACE)
    from_teme, site_m = TEME.rotation_at(t).swapaxes(0, 1), place.at(t).xyz.m
    horizon = place.rotation_at(t)

    class Horizon:
        def rotation_at(self, t):
            return horizon

    def one(teme_m):
        offset = Distance(m=np.einsum("ijn,nj->in", from_teme, teme_m) - site_m)
        elevation, azimuth, _ = Geocentric(offset.au, t=t).frame_latlon(Horizon())
        return azimuth.degrees, elevation.degrees

    return lambda: np.swapaxes([one(teme_m) for teme_m in r_m], 0, 1)


def by_astropy(earth, r_m):
    """Through the ITRS at the site, which is astropy's way for a body near the Earth."""
    from astropy import units
    from astropy.coordinates import ITRS, TEME, AltAz, CartesianRepresentation, EarthLocation
    from astropy.time import Time
    from astropy.utils import iers

    iers.conf.auto_download = False
    t = Time("2024-03-01") + np.arange(MINUTES) * units.min
    place, table = EarthLocation(lat=PLACE[0], lon=PLACE[1], height=PLACE[2]), earth.to_astropy()

    def call():
        with iers.earth_orientation_table.set(table):
            teme = TEME(CartesianRepresentation(r_m, unit="m", xyz_axis=-1), obstime=t)
            offset = teme.transform_to(ITRS(obstime=t)).cartesian - place.get_itrs().cartesian
            seen = ITRS(offset, obstime=t, location=place).transform_to(AltAz(obstime=t, location=place))
        return seen.az.deg, seen.alt.deg

    return call


def satellites(earth):
    """polhode does the whole job, in batches to spare memory. A peer's time on a sample is scaled up."""
    rng, t = np.random.default_rng(0), np.datetime64("2024-03-01T00:00") + np.arange(MINUTES)
    ours_s = 0
    for _ in range(SATELLITES // SATELLITES_AT_ONCE):
        r_m = circular_orbits_m(rng, SATELLITES_AT_ONCE)
        start = time.perf_counter()
        seen = earth.look(t, SITE, r_m, source="teme")
        ours_s += time.perf_counter() - start
    ours_rad = np.radians([seen.azimuth_deg[:SAMPLE], seen.elevation_deg[:SAMPLE]])
    job = "20,000 satellites at 1,440 epochs, TEME to azimuth and elevation"
    for work, name, prepare in ((job, "Skyfield", by_skyfield), ("the same", "astropy", by_astropy)):
        call = prepare(earth, r_m[:SAMPLE])
        assert erfa.seps(*np.radians(call()), *ours_rad).max() < 0.1 * erfa.DAS2R, f"{name} did another job"
        peer_s = best_s(call, rounds=3)[0] * SATELLITES / SAMPLE
        yield work, name, ours_s, peer_s


def rows(earth):
    """The work, the peer, polhode's seconds and the peer's."""
    for part in (singles, many_stars, many_times, satellites):
        yield from part(earth)


if __name__ == "__main__":
    os.environ["POLHODE_THREADS"] = "1"
    print("| work | peer | polhode, s | peer, s | times as fast |\n|---|---|---|---|---|")
    for work, peer, ours_s, peer_s in rows(polhode.load()):
        print(f"| {work} | {peer} | {ours_s:.3g} | {peer_s:.3g} | {peer_s / ours_s:.3g} |", flush=True)
