"""A program written against release 621b46d. It uses what that release added to the one before.

Do not edit it to follow a change. `python program.py` under the release printed results.json.
"""

import dataclasses
import datetime
import json
import os
import subprocess
import sysconfig
import tempfile
from pathlib import Path

import numpy as np

import polhode
from polhode import Air, Site, Time

FIXTURES = Path(__file__).resolve().parents[3] / "fixtures"
MESSAGE = str(FIXTURES / "message-1.polhode")
COMBINED = str(FIXTURES / "message-1-early-pole.polhode")
WHEN = "2023-11-01T06:00:00"
SITE, AIR = Site(-24.63, -70.40, 2635), Air(743, 12, relative_humidity=0.15, wavelength_um=0.55)
EXPORTS = ("spice-pck", "spice-lsk", "igs-erp", "calc-solve", "leap-second-dat", "leap-seconds-list")


def times():
    spellings = ("2024:061:06:00:00", "2024/03/01 06:00:18 GPST", "24:061:21600", "1 Mar 2024 06:00:00.000")
    spellings += ("JD 2460370.75", "YEAR 2024.5", "TLE 24061.25", "J1991.25")
    t, second = Time.from_gps(week=1983, seconds=[0, 30]), np.timedelta64(1, "s")
    return {
        "text": [Time(text).to("tai").iso for text in spellings],
        "scales": {scale: t.to(scale).iso for scale in ("utc", "tcg", "tcb", "galileo", "bdt", "glonass")},
        "counts": [Time.from_unix(1_709_272_800).iso, Time.from_decimal_year(2024.5, scale="tt").iso],
        "jd": t.jd,
        "objects": [str(t.to("utc").datetime64[1]), t[0].to("utc").to_datetime().isoformat()],
        "astropy": str(t[0].to("utc").to_astropy().isot),
        "difference": (Time("2017-01-01") - Time("2016-12-31T23:59:59")) / second,
        "sums": [(Time("2016-12-31T23:59:59") + second).iso, (t - datetime.timedelta(days=1)).iso],
    }


def rotations(earth):
    r_m, v_m_s = [-1.1e6, -6.1e6, -3.1e6], [7000.0, -1000.0, -500.0]
    seen = earth.observe("2023-11-01T08:00", SITE, 101.287, -16.716, AIR)
    return {
        "itrf93": earth.matrix(WHEN, "itrf93"),
        "jacobian": earth.jacobian(WHEN, source="teme", target="itrs", harmonics=True, threads=1)[3:, :3],
        "acceleration": earth.transform(WHEN, r_m, v_m_s, "itrs", "gcrs", a=[1.0, 6.0, 3.0]),
        "look": dataclasses.asdict(earth.look(WHEN, SITE, r_m=r_m, v_m_s=v_m_s, source="itrs", air=AIR)),
        "observe": dataclasses.asdict(seen),
        "direction": earth.direction("2023-11-01T08:00", SITE, azimuth_deg=60.0, elevation_deg=70.0, air=AIR),
        "desai2016": polhode.load(MESSAGE, harmonics="desai2016").matrix(WHEN),
    }


def stored():
    """A message that the release's server combined, with a pole from before 1962."""
    earth = polhode.load(COMBINED, extrapolate=True)
    eop = earth.eop(["1950-06-01", "2020-05-20", "2020-07-01"])
    return {
        "id": polhode.load(COMBINED).id,
        "x_arcsec": eop.x_arcsec,
        "sigma": {"x_arcsec": eop.sigma.x_arcsec},
        "status": eop.status,
        "matrix": earth.matrix("2020-07-01"),
    }


def command(*words):
    program = [str(Path(sysconfig.get_path("scripts"), "polhode")), *words, "--source", MESSAGE]
    return subprocess.run(program, capture_output=True, text=True, check=True).stdout


def commands(folder):
    for name in EXPORTS:
        command("export", "--format", name, "-o", f"{folder}/")
    command("export", "-o", f"{folder}/cut.bpc", "--start", "2023-10-25", "--stop", "2023-11-05")
    return {
        "files": sorted(path.name for path in Path(folder).iterdir()),
        "eop": json.loads(
            command("eop", WHEN, "--harmonics", "--harmonics-model=desai2016", "--format=json")
        ),
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home, tempfile.TemporaryDirectory() as folder:
        os.environ.update(HOME=home, POLHODE_CACHE=f"{home}/cache")
        results = {
            "times": times(),
            "rotations": rotations(polhode.load(MESSAGE)),
            "stored": stored(),
            "commands": commands(folder),
        }
    print(json.dumps(results, default=lambda array: array.tolist()))
