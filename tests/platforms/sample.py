"""Exercise the compiled core of an installed polhode, check it against ERFA, and save the results.

Usage: python sample.py [RESULTS.npz]. It needs no pytest, so it runs under qemu and in cibuildwheel too.
"""

import datetime
import importlib
import sys
from pathlib import Path

import erfa
import numpy as np

import polhode

ROOT = Path(__file__).resolve().parents[2]
ERFA_LIMIT_NRAD = 0.005  # docs/conventions.md

sys.path.append(str(ROOT / "tests"))
reference = importlib.import_module("support.reference")


def results():
    """Each is scaled so that a difference in it is an angle in radians."""
    earth = polhode.load(ROOT / "fixtures/message-1.polhode")
    seconds = np.random.default_rng(1).uniform(0, 40 * 86_400, 300)
    clock = np.datetime64("2023-10-20") + (seconds * 1e9).astype("timedelta64[ns]")
    t, site = polhode.Time(clock), polhode.Site(-24.63, -70.40, 2635)
    eop = earth.eop(t)
    apart_nrad = reference.angle_nrad(
        earth.matrix(t, harmonics=False), reference.itrs_to_gcrs(t.to("tt"), eop)
    )
    assert apart_nrad.max() < ERFA_LIMIT_NRAD, apart_nrad.max()
    position_m, velocity_m_s = earth.transform(t, [7e6, 0, 1e6], [0, 7.5e3, 0], "teme", "itrs")
    return {
        "matrix": earth.matrix(t),
        "sorted": earth.matrix(clock[0] + np.arange(1000) * np.timedelta64(1, "s")),
        "rate": earth.matrix(t, derivative=1) / 7e-5,
        "text": earth.matrix(clock.astype(str)),
        "tdb": earth.matrix(polhode.Time(clock, scale="tdb")),
        "dgrs": earth.matrix(t, "gcrs", "dgrs"),
        "angles": earth.angles(t).s1,
        "single": [earth.matrix(one) for one in ("2023-11-01T06:00", datetime.datetime(2023, 11, 2), t[0])],
        "rotator": earth.rotator("2023-11-01")(12.5),
        "quaternion": earth.quaternion(t),
        "state": [position_m / 7e6, velocity_m_s / 7e3],
        "eop": [eop.x_arcsec * erfa.DAS2R, eop.ut1_utc_s * erfa.DS2R],
        "elevation": np.radians(earth.observe(t, site, 101.3, -16.7, air=polhode.Air(743, 12)).elevation_deg),
    }


if __name__ == "__main__":
    # A failed compilation is no error at installation, since the numpy reference takes over.
    assert polhode.kernel == "compiled"
    found = results()
    if sys.argv[1:]:
        np.savez(sys.argv[1], **found)
    print(polhode.__file__)
