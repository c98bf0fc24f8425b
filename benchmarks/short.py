"""Calls with a few epochs, and the reading of finals, beside their peers. speed.py prints these rows."""

import astropy_iers_data
import erfa
import numpy as np

import peers
import polhode
from calls import YEAR_MJD, each
from peers import best_s
from pointing import AIR, SITE, erfa_setting
from polhode import Time

CALLS = 2000
PXFORM = "one `cyice.pxform_s`"


def few_states(earth):
    sxform_v = peers.load_spice().sxform_v
    for count in (2, 10):
        mjd = np.linspace(*YEAR_MJD, CALLS)[:, None] + np.arange(count) / 1440
        times, seconds = list(Time.from_mjd(mjd)), list(peers.seconds_since_j2000(mjd))
        r_m, v_m_s = np.full((count, 3), 7e6), np.full((count, 3), 4e3)
        spice_s, transform_s, look_s = best_s(
            each(lambda et_s: sxform_v("ITRF93", "J2000", et_s), seconds),
            each(lambda t, r_m=r_m, v_m_s=v_m_s: earth.transform(t, r_m, v_m_s), times),
            each(lambda t, r_m=r_m, v_m_s=v_m_s: earth.look(t, SITE, r_m, v_m_s, "gcrs"), times),
            rounds=11,
        )
        yield f"`transform` of {count} states", "`cyice.sxform_v`", transform_s, spice_s
        yield f"`look` at {count} states", "`cyice.sxform_v`", look_s, spice_s


def against_one_matrix(earth):
    pxform_s, mjd = peers.load_spice().pxform_s, np.linspace(*YEAR_MJD, CALLS)
    ones, tens = list(Time.from_mjd(mjd)), list(Time.from_mjd(mjd[:, None] + np.arange(10) / 1440))
    ra_deg, dec_deg = np.linspace([0, -80], [350, 80], 10).T.copy()
    hour, first = np.timedelta64(1, "h").item(), ones[0]
    ours = {
        "`eop` of 10 epochs": each(lambda t: earth.eop(t), tens),
        "`euler` of 10 epochs": each(lambda t: earth.euler(t), tens),
        "`observe` of 10 stars": each(lambda t: earth.observe(t, SITE, ra_deg, dec_deg, AIR), ones),
        "one `Time` `+` a `timedelta`": each(lambda t: t + hour, ones),
        "one `Time` `-` another": each(lambda t: t - first, ones),
        "one `Time` `<` another": each(lambda t: t < first, ones),
        'one `Time.to("tdb")`': each(lambda t: t.to("tdb"), ones),
        "one `Time.iso`": each(lambda t: t.iso, ones),
        "one `Time.mjd`": each(lambda t: t.mjd, ones),
    }
    spice = each(lambda et_s: pxform_s("ITRF93", "J2000", et_s), peers.seconds_since_j2000(mjd).tolist())
    spice_s, *ours_s = best_s(spice, *ours.values(), rounds=11)
    for work, seconds in zip(ours, ours_s, strict=True):
        yield work, PXFORM, seconds, spice_s


def foreign_times(earth):
    """SPICE gets each time by the quickest way that its package offers. astropy and Skyfield keep its TDB."""
    import pandas
    import spiceypy

    pxform_s, t = peers.load_spice().pxform_s, Time.from_mjd(np.linspace(*YEAR_MJD, CALLS // 4))
    kinds = {
        "pandas": (
            list(pandas.DatetimeIndex(t.datetime64)),
            spiceypy.cyice.str2et_s,
            pandas.Timestamp.isoformat,
        ),
        "Skyfield": (
            list(earth.to_skyfield().tt_jd(t.jd1, t.jd2)),
            float,
            lambda one: (one.tdb - erfa.DJ00) * 86400,
        ),
        "astropy": (list(t.to_astropy()), float, lambda one: (one.tdb.jd - erfa.DJ00) * 86400),
    }
    for name, (times, to_et, convert) in kinds.items():

        def by_spice(one, to_et=to_et, convert=convert):
            return pxform_s("ITRF93", "J2000", to_et(convert(one)))

        taken_s = best_s(each(lambda one: earth.matrix(one), times), each(by_spice, times), rounds=11)
        yield f"`matrix` of one {name} time", "`cyice.pxform_s`, with the conversion", *taken_s


def angles(earth):
    times = list(Time.from_mjd(np.linspace(*YEAR_MJD, CALLS // 10), scale="tt"))
    dates = [(t.jd1, t.jd2) for t in times]
    by_erfa = each(lambda date: (erfa.p06e(*date), erfa.nut06a(*date)), dates)
    peer = "`erfa.p06e` and `nut06a`"
    yield "one `angles`", peer, *best_s(each(lambda t: earth.angles(t), times), by_erfa)
    fresh = [polhode.Earth(earth._message) for _ in range(7)]
    yield (
        "the same, cold",
        peer,
        *best_s(lambda: each(fresh.pop().angles, times)(), by_erfa, rounds=len(fresh)),
    )


def scattered(earth):
    """Each round has new epochs, and an Earth that has never been asked for anything."""
    rng, rounds = np.random.default_rng(1), 7
    times = [Time.from_mjd(rng.uniform(42000, 60262, 40)) for _ in range(rounds)]
    settings = [np.transpose([erfa_setting(earth, one) for one in t]) for t in times]
    works = {
        "`observe`": (
            lambda fresh, t: fresh.observe(t, SITE, 101.3, -16.7, air=AIR),
            "`erfa.atco13`",
            lambda setting: erfa.atco13(1.77, -0.29, 0.0, 0.0, 0.0, 0.0, *setting),
        ),
        "`matrix` to `dgrs`": (
            lambda fresh, t: fresh.matrix(t, "itrs", "dgrs"),
            "`erfa.c2t06a`",
            lambda setting: erfa.c2t06a(*setting[:2], *setting[:2], 0.0, 0.0),
        ),
    }
    for work, (ours, peer, theirs) in works.items():
        jobs, left = [(polhode.Earth(earth._message), t) for t in times], settings.copy()
        calls = (
            lambda ours=ours, jobs=jobs: ours(*jobs.pop()),
            lambda theirs=theirs, left=left: theirs(left.pop()),
        )
        yield f"{work}, 40 epochs over 50 years, cold", peer, *best_s(*calls, rounds=rounds)


def through_python(earth):
    """Arguments that the extension leaves to Python, which puts them in order first."""
    from astropy import units

    pxform_s, t, r_m = peers.load_spice().pxform_s, Time("2024-03-01"), np.full((3, 3), 7e6)
    two, with_unit = Time(["2024-03-01", "2024-03-02"])[:, None], r_m[0] * units.m
    ours = {
        "`matrix` inside a leap second": lambda _: earth.matrix("2016-12-31T23:59:60"),
        "`transform` of 2 epochs by 3 positions": lambda _: earth.transform(two, r_m),
        "`transform` of one astropy `Quantity`": lambda _: earth.transform(t, with_unit),
    }
    calls = [lambda _: pxform_s("ITRF93", "J2000", 7.6e8), *ours.values()]
    spice_s, *ours_s = best_s(*(each(call, range(CALLS // 10)) for call in calls))
    for work, seconds in zip(ours, ours_s, strict=True):
        yield work, PXFORM, seconds, spice_s


def reading(earth):
    from skyfield.data import iers

    def by_skyfield():
        with open(astropy_iers_data.IERS_A_FILE, "rb") as file:
            iers.parse_x_y_dut1_from_finals_all(file)

    taken_s = best_s(lambda: polhode.load(astropy_iers_data.IERS_A_FILE), by_skyfield, rounds=9)
    yield "`load` of finals2000A.all, with its checks", "Skyfield's reader", *taken_s


def rows(earth):
    """(work, peer, our seconds, the peer's seconds)."""
    for part in (few_states, against_one_matrix, foreign_times, angles, scattered, through_python, reading):
        yield from part(earth)
