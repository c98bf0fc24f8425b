"""astropy and PINT with and without `in_astropy`, and the calls for estimation beside their neighbours."""

import os
import time
import warnings

import numpy as np
from astropy import units
from astropy.coordinates import GCRS, AltAz, EarthLocation, SkyCoord
from astropy.time import Time
from astropy.utils import data, iers

import polhode
from peers import best_s

EPOCHS, SINGLES, MILLION = 100_000, 1000, 1_000_000
YEAR_MJD = 60310, 60675  # 2024
SITE = EarthLocation.from_geodetic(12.878, 49.145, 666)
STAR = SkyCoord(101.287, -16.716, unit="deg")
AIR = {"pressure": 950 * units.hPa, "temperature": 4 * units.deg_C}


def by_pint(t):
    from pint.observatory import get_observatory

    return get_observatory("gbt").get_gcrs(t)


# Each gives vectors, with x, y, z first.
JOBS = {
    "ITRS to GCRS": lambda t: SITE.get_itrs(t).transform_to(GCRS(obstime=t)).data,
    "`get_gcrs_posvel`": lambda t: SITE.get_gcrs_posvel(t)[0],
    "ICRS to `AltAz`": lambda t: STAR.transform_to(AltAz(obstime=t, location=SITE)).data,
    "the same with air": lambda t: STAR.transform_to(AltAz(obstime=t, location=SITE, **AIR)).data,
    "PINT's observatory position": by_pint,
}


def timed(job, mjd, rounds):
    """The least CPU time, and the result. Each round has a new Time, since one remembers its conversions."""
    least_s = np.inf
    for _ in range(rounds):
        t, start_s = Time(mjd, format="mjd"), time.process_time()
        result = job(t)
        least_s = min(least_s, time.process_time() - start_s)
    return least_s, result


def apart(ours, theirs):
    """The rms and the largest distance between two results."""
    ours, theirs = (
        each if isinstance(each, units.Quantity) else each.to_cartesian().xyz for each in (ours, theirs)
    )
    distance = np.linalg.norm(ours - theirs, axis=0)
    unit = "mm" if distance.unit.is_equivalent("m") else "mas"
    size = distance.to_value(unit, units.dimensionless_angles())
    return f"{np.sqrt(np.mean(size**2)):.3g} and {size.max():.3g} {unit}"


def in_astropy(earth):
    print("| work | 100,000 times, ms | times as fast | one time, ms | times as fast | apart, rms and most |")
    print("|---|---|---|---|---|---|")
    mjd, table = np.linspace(*YEAR_MJD, EPOCHS), earth.to_astropy()
    for work, job in JOBS.items():
        with iers.earth_orientation_table.set(table):
            plain_one_s, _ = timed(job, 60370.25, 50)
            plain_s, theirs = timed(job, mjd, 1)
        with earth.in_astropy():
            one_s, _ = timed(job, 60370.25, 50)
            many_s, ours = timed(job, mjd, 9)
        many, one = (
            f"{many_s * 1e3:.1f} | {plain_s / many_s:.0f}",
            f"{one_s * 1e3:.2f} | {plain_one_s / one_s:.1f}",
        )
        print(f"| {work} | {many} | {one} | {apart(ours, theirs)} |", flush=True)

    def enter_and_leave():
        with earth.in_astropy():
            pass

    print(f"\nEntering and leaving the block takes {best_s(enter_and_leave)[0] * 1e3:.0f} ms.\n")


def estimation(earth):
    """(work, its neighbour, how many calls or epochs, the two calls)."""
    many = polhode.Time.from_mjd(np.linspace(*YEAR_MJD, MILLION), scale="tt")
    singles, r_m, site = (
        list(many[:: MILLION // SINGLES]),
        np.array([4075e3, 932e3, 4802e3]),
        polhode.Site(SITE),
    )

    def each(function, *arguments):
        return lambda: [function(t, *arguments) for t in singles]

    yield "`shifted`", "`load()`", 1, lambda: earth.shifted(0.1, 0.1, 0.1, 0.1, 0.1), polhode.load
    yield "`constant`", "`load()`", 1, lambda: polhode.constant(0.1, 0.1, 0.1, 0.1, 0.1), polhode.load
    yield "one `partials`", "`jacobian`", SINGLES, each(earth.partials, r_m), each(earth.jacobian)
    yield (
        "`partials`, array",
        "`jacobian`",
        MILLION,
        lambda: earth.partials(many, r_m),
        lambda: earth.jacobian(many),
    )
    yield (
        "one `apparent`",
        "`observe`",
        SINGLES,
        each(earth.apparent, 150, 20),
        each(earth.observe, site, 150, 20),
    )
    yield (
        "`apparent`, array",
        "`observe`",
        MILLION,
        lambda: earth.apparent(many, 150, 20),
        lambda: earth.observe(many, site, 150, 20),
    )


def main():
    os.environ["POLHODE_THREADS"] = "1"
    iers.conf.auto_download = data.conf.allow_internet = False
    warnings.simplefilter("ignore", iers.IERSStaleWarning)
    earth = polhode.load()
    in_astropy(earth)
    print("| work | microseconds, for one call or epoch | neighbour | time against it |\n|---|---|---|---|")
    for work, neighbour, count, *calls in estimation(earth):
        ours_s, neighbour_s = best_s(*calls)
        print(
            f"| {work} | {ours_s / count * 1e6:.4g} | {neighbour} | {ours_s / neighbour_s:.2f} |", flush=True
        )


if __name__ == "__main__":
    main()
