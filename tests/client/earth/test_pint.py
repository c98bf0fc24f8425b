"""PINT, the pulsar timing package, gets polhode's observatory positions inside `in_astropy`."""

import subprocess
import sys

import pytest

# In a process of its own, since importing PINT changes astropy's units and time formats.
PROGRAM = """
import numpy as np
from astropy.time import Time
from astropy.utils import data, iers

iers.conf.auto_download = data.conf.allow_internet = False
import polhode
from pint.erfautils import gcrs_posvel_from_itrf
from pint.observatory import get_observatory

earth, green_bank = polhode.load(), get_observatory("gbt")
site = green_bank.earth_location_itrf()
t = Time(np.linspace(60310, 60675, 500), format="pulsar_mjd", scale="utc", location=site).tdb
r, v = earth.transform(t.tt, site, [0, 0, 0])


def off_mm():
    state = gcrs_posvel_from_itrf(site, t)
    differences = green_bank.get_gcrs(t).T - r, state.vel.T - v
    return [np.sqrt(3 * np.mean(each.si.value**2)) * 1000 for each in differences]


with iers.earth_orientation_table.set(earth.to_astropy()):
    print(*off_mm())
with earth.in_astropy():
    print(*off_mm())
"""


@pytest.mark.long
def test_pints_observatory_positions_become_polhodes():
    done = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    with_the_table_mm, _, inside_mm, inside_mm_s = map(float, done.stdout.split())
    assert 5 < with_the_table_mm < 50
    assert inside_mm < 1e-3 and inside_mm_s < 1e-6
