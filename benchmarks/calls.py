"""Cold, single and less common calls beside their peers, on one thread. speed.py prints these rows."""

import datetime

import erfa
import numpy as np

import peers
import polhode
from peers import best_s
from polhode import Time

SINGLES, TEXTS, EPOCHS = 10_000, 100_000, 1_000_000
YEAR_MJD = 60310, 60675  # 2024


def cold(earth):
    """Each round has new epochs, and an Earth that has never been asked for anything."""
    rng, rounds = np.random.default_rng(0), 7
    for work, count, scale, is_set_up in (
        ("40 epochs over 50 years, cold", 40, "tt", True),
        ("the same, with set-up", 40, "tt", False),
        ("the same, in TDB", 40, "tdb", True),
        ("2,000 epochs over 50 years, cold", 2000, "tt", True),
    ):
        times = [Time.from_mjd(rng.uniform(42000, 60262, count), scale=scale) for _ in range(rounds)]
        fresh = [(polhode.Earth(earth._message) if is_set_up else None, t) for t in times]
        dates = [(t.jd1, t.jd2) * 2 for t in times]

        def by_polhode(fresh=fresh):
            ready, t = fresh.pop()
            (ready or polhode.Earth(earth._message)).matrix(t)

        def by_erfa(dates=dates):
            erfa.c2t06a(*dates.pop(), 0.0, 0.0)

        yield work, "`erfa.c2t06a`", *best_s(by_polhode, by_erfa, rounds=rounds)


def each(function, items):
    def loop():
        for item in items:
            function(item)

    return loop


def singles(earth):
    spice, mjd = peers.load_spice(), np.linspace(*YEAR_MJD, SINGLES)
    seconds, times = peers.seconds_since_j2000(mjd).tolist(), list(Time.from_mjd(mjd))
    datetimes = [datetime.datetime(1858, 11, 17) + datetime.timedelta(days) for days in mjd]
    texts, r, v = [moment.isoformat() for moment in datetimes], np.ones(3), np.ones(3)
    of_astropy = [times[0].to_astropy()] * SINGLES
    # Every call goes through one lambda, so that all pay the same for it.
    theirs = {
        "`cyice.sxform_s`": each(lambda et_s: spice.sxform_s("ITRF93", "J2000", et_s), seconds),
        "`cyice.pxform_s`": each(lambda et_s: spice.pxform_s("ITRF93", "J2000", et_s), seconds),
    }
    ours = {
        "one `transform`": each(lambda t: earth.transform(t, r, v), times),
        "one `jacobian`": each(lambda t: earth.jacobian(t), times),
        "one `datetime`": each(lambda t: earth.matrix(t), datetimes),
        "one ISO string": each(lambda t: earth.matrix(t), texts),
        "one astropy time": each(lambda t: earth.matrix(t), of_astropy),
        "one `eop`": each(lambda t: earth.eop(t), times),
        "one `sidereal_time`": each(lambda t: earth.sidereal_time(t), times),
        "one `quaternion`": each(lambda t: earth.quaternion(t), times),
    }
    taken_s = dict(zip(theirs | ours, best_s(*(theirs | ours).values(), rounds=11), strict=True))
    for work in ours:
        peer = "`cyice.sxform_s`" if work in ("one `transform`", "one `jacobian`") else "`cyice.pxform_s`"
        yield work, peer, taken_s[work], taken_s[peer]


def parsing():
    texts = (
        Time.from_mjd(np.linspace(*YEAR_MJD, TEXTS)).datetime64.astype("datetime64[us]").astype(str).tolist()
    )
    yield (
        "100,000 ISO strings",
        "`datetime64`",
        *best_s(lambda: Time(texts), lambda: np.array(texts, "M8[ns]")),
    )


def arrays(earth):
    mjd = np.linspace(*YEAR_MJD, EPOCHS)
    tai, tdb, ut1 = (Time.from_mjd(mjd, scale=scale) for scale in ("tai", "tdb", "ut1"))
    ours = {
        "`eop`, array": lambda: earth.eop(tai),
        "TDB array": lambda: earth.matrix(tdb),
        "UT1 array": lambda: earth.matrix(ut1),
    }
    matrix_s, *ours_s = best_s(lambda: earth.matrix(tai), *ours.values(), rounds=11)
    for work, seconds in zip(ours, ours_s, strict=True):
        yield work, "own `matrix`", seconds, matrix_s


def rows(earth):
    """(work, peer, our seconds, the peer's seconds)."""
    yield from cold(earth)
    yield from singles(earth)
    yield from parsing()
    yield from arrays(earth)
