"""polhode beside its peers in one run: `make bench`. docs/benchmarks.md explains each row."""

import os
import platform
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

import calls
import peers
import pointing
import polhode
import short
from peers import best_s
from polhode import Time
from polhode_shared import formats

MILLION = 1_000_000
HEO = Path(__file__).resolve().parents[2] / "shared" / "data" / "ners" / "heo_20231023.heo"
YEAR_MJD = np.linspace(60310, 60675, MILLION)  # 2024
FIRST_MATRIX = {
    "polhode": "import polhode; polhode.load().matrix('2024-03-01')",
    "Skyfield": "from skyfield.api import load; from skyfield.framelib import itrs; "
    "itrs.rotation_at(load.timescale().utc(2024, 3, 1))",
}
COLD = """
import time, numpy, polhode
t = polhode.Time.from_mjd(numpy.random.default_rng(0).uniform(49718, 60675, 1_000_000), scale="tt")
start = time.perf_counter()
polhode.load().matrix(t, threads=1)
print(time.perf_counter() - start)
"""
MEMORY = """
import numpy, polhode
t = numpy.arange("2024-01-01", "2025-01-01", 3162240, dtype="datetime64[us]")
def megabytes(name):
    return next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith(name)) / 1000
before = megabytes("VmRSS")
out = polhode.load().matrix(t)
print(megabytes("VmHWM") - before - out.nbytes / 1.024e6)
"""


def python(code, **environment):
    return subprocess.check_output([sys.executable, "-c", code], env=os.environ | environment)


def row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def header(*names):
    print()
    row(*names)
    row(*["---"] * len(names))


def ratio(number):
    return f"{number:,.0f}" if number >= 10 else f"{number:.2g}"


def against_spice(work, ours_s, spice_s, count=MILLION):
    row(work, f"{ours_s / count * 1e9:,.0f}", ratio(spice_s / ours_s))


def compare_peers(earth):
    sample = YEAR_MJD[::200]
    t, expected = Time.from_mjd(YEAR_MJD, scale="tt"), peers.reference(sample)
    tools = {"polhode": lambda: earth.matrix(t, threads=1), "SPICE": peers.spice(YEAR_MJD)}
    tools |= {name: prepare(sample) for name, prepare in peers.SLOW_PEERS.items()}
    results = {name: call() for name, call in tools.items()}
    each_s = np.divide(best_s(*tools.values(), rounds=4), [len(result) for result in results.values()])
    header("Tool", "ns per epoch", "Times as slow as polhode", "rms error, nrad")
    for (name, result), seconds in zip(results.items(), each_s, strict=True):
        error_nrad = (
            np.linalg.norm(result[:: len(result) // len(sample)] - expected, axis=(1, 2)) * 1e9 / 2**0.5
        )
        row(
            name,
            f"{seconds * 1e9:,.0f}",
            f"{seconds / each_s[0]:,.0f}",
            np.format_float_positional(np.sqrt(np.mean(error_nrad**2)), 2, fractional=False, trim="-"),
        )


def arrays(earth):
    t, out = Time.from_mjd(YEAR_MJD, scale="tt"), np.empty((MILLION, 3, 3))
    utc = np.array(t.to("utc").iso, dtype="datetime64[us]")
    r, v = np.random.default_rng(0).normal(size=(2, MILLION, 3))
    works = {
        "1e6 sorted epochs": lambda: earth.matrix(t, threads=1),
        "the same, into `out=`": lambda: earth.matrix(t, out=out, threads=1),
        f"the same, on {os.cpu_count()} threads": lambda: earth.matrix(t, threads=os.cpu_count()),
        "the same, from `datetime64` UTC": lambda: earth.matrix(utc, threads=1),
        "`transform` of states": lambda: earth.transform(t, r, v, threads=1),
        "`sidereal_time`": lambda: earth.sidereal_time(t),
        "only filling the output": lambda: np.ones_like(out),
    }
    spice_s = best_s(peers.spice(YEAR_MJD), rounds=3)[0]
    for work, seconds in zip(works, best_s(*works.values(), rounds=15), strict=True):
        against_spice(work, seconds, spice_s)


def scattered(earth):
    rng = np.random.default_rng(0)
    t = Time.from_mjd(rng.uniform(49718, 60675, MILLION), scale="tt")
    # SPICE's kernel starts in 2000, so it has 25 years where polhode has 30.
    spice_s = best_s(peers.spice(rng.uniform(51545, 60675, MILLION)), rounds=2)[0]
    against_spice("1e6 random epochs over 30 years", best_s(lambda: earth.matrix(t, threads=1))[0], spice_s)
    against_spice("the same, cold, `load()` included", min(float(python(COLD)) for _ in range(3)), spice_s)


def singles(earth):
    count, pxform_s = 20_000, peers.load_spice().pxform_s
    mjd = YEAR_MJD[:: MILLION // count]
    seconds, times = peers.seconds_since_j2000(mjd).tolist(), list(Time.from_mjd(mjd, scale="utc"))
    at = earth.rotator("2000-01-01T12:00 TT")

    def by_spice():
        for et_s in seconds:
            pxform_s("ITRF93", "J2000", et_s)

    def by_rotator():
        for since_s in seconds:
            at(since_s)

    def by_matrix():
        for t in times:
            earth.matrix(t)

    spice_s, rotator_s, matrix_s = best_s(by_spice, by_rotator, by_matrix, rounds=15)
    against_spice("one epoch, `rotator`", rotator_s, spice_s, count)
    against_spice("one `Time`, `matrix`", matrix_s, spice_s, count)


def other_costs(earth):
    header("Work", "Measured")
    t = Time.from_mjd(YEAR_MJD, scale="tt")
    if HEO.exists():
        table = replace(
            formats.read_file(HEO).content, name="NASA"
        )  # with no date, it does not warn of its age
        nasa = polhode.Earth(replace(earth._message, harmonics=table, id=""))
        nasa_s, default_s = best_s(
            lambda: nasa.matrix(t, threads=1), lambda: earth.matrix(t, threads=1), rounds=15
        )
        row(
            f"NASA's H(t), {table.phase_rad.size} terms",
            f"{nasa_s / default_s:.2f} times the default's",
        )
    ours_s, skyfield_s = best_s(
        *(lambda code=code: python(code) for code in FIRST_MATRIX.values()), rounds=25
    )
    row("New process to first matrix", f"{ours_s * 1e3:.0f} ms, {ours_s / skyfield_s:.2f} times Skyfield's")
    with tempfile.TemporaryDirectory() as cache:
        first_s = best_s(lambda: python(FIRST_MATRIX["polhode"], POLHODE_CACHE=cache), rounds=1)[0]
    row("Once, with an empty cache", f"{first_s * 1e3:.0f} ms")
    row("Setting up an `Earth`", f"{best_s(lambda: polhode.Earth(earth._message))[0] * 1e3:.1f} ms")
    if sys.platform == "linux":
        row("Memory beyond the output, 1e7 epochs", f"{float(python(MEMORY)):.0f} MB")
    many = Time.from_mjd(np.linspace(YEAR_MJD[0], YEAR_MJD[-1], 10 * MILLION), scale="tt")
    many_s, few_s = best_s(
        lambda: earth.matrix(many, threads=1), lambda: earth.matrix(t, threads=1), rounds=5
    )
    row("1e7 epochs", f"{many_s / few_s:.1f} times 1e6")


def main():
    # An installed package has its bytecode, as the peers do.
    for name in ("POLHODE_URL", "PYTHONDONTWRITEBYTECODE"):
        os.environ.pop(name, None)
    os.environ["POLHODE_THREADS"] = "1"
    earth = polhode.load()
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print(f"polhode {polhode.__version__}, {polhode.kernel} kernel")
    compare_peers(earth)
    header("Work", "ns per epoch", "Times as fast as SPICE")
    arrays(earth)
    scattered(earth)
    singles(earth)
    header("Work", "Peer", "Times as fast")
    for source in (calls, short, pointing):
        for work, peer, ours_s, peer_s in source.rows(earth):
            row(work, peer, ratio(peer_s / ours_s))
    other_costs(earth)


if __name__ == "__main__":
    main()
