"""The matrix with H(t) against Orekit's, with its tidal corrections on and the same C04 file."""

import shutil

import numpy as np
import pytest
from astropy_iers_data import IERS_B_FILE

import polhode
from polhode import Time
from polhode_shared.models.iers_harmonics import table_from
from polhode_shared.models.iers_tables import OCEAN_TIDES
from support import orekit
from support.messages import variant
from support.reference import angle_nrad, random_times


def orekit_matrices(leap_rows, tt_s):
    from java.util import ArrayList
    from org.orekit.data import DataContext
    from org.orekit.frames import FramesFactory
    from org.orekit.time import AbsoluteDate, DateComponents, OffsetModel
    from org.orekit.utils import IERSConventions

    offsets = ArrayList()
    for mjd, offset_s in leap_rows:
        offsets.add(OffsetModel(DateComponents(DateComponents.MODIFIED_JULIAN_EPOCH, mjd), offset_s))
    DataContext.getDefault().getTimeScales().addUTCTAIOffsetsLoader(lambda: offsets)
    itrf, gcrf = FramesFactory.getITRF(IERSConventions.IERS_2010, False), FramesFactory.getGCRF()
    dates = (AbsoluteDate.J2000_EPOCH.shiftedBy(seconds) for seconds in tt_s)
    return [
        [[*map(float, row)] for row in itrf.getTransformTo(gcrf, d).getRotation().getMatrix()] for d in dates
    ]


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    """400 random epochs of 2020 to 2024, then 200 UTC midnights."""
    folder = tmp_path_factory.mktemp("orekit")
    shutil.copy(IERS_B_FILE, folder / "eopc04_20_IAU2000.62")  # Orekit finds files by name
    midnights = Time.from_mjd(np.arange(58849, 60649, 9)).to("tt")
    t = Time.from_mjd(np.append(random_times(400, 58849, 60676).mjd, midnights.mjd), scale="tt")
    earth = polhode.load(IERS_B_FILE)
    leaps = earth._message.leaps
    rows = list(zip(leaps.start_mjd[13:].tolist(), leaps.offset_s[13:].astype(int).tolist(), strict=True))
    tt_s = ((t.jd1 - 2451545 + t.jd2) * 86400).tolist()
    return earth, t, np.array(orekit.run(orekit_matrices, rows, tt_s, data=[folder]))


def rms_nrad(one, other):
    return np.sqrt(np.mean(angle_nrad(one, other) ** 2))


def test_agrees_within_half_a_nanoradian(compared):
    earth, t, expected = compared
    assert rms_nrad(earth.matrix(t[:400]), expected[:400]) < 0.5
    assert rms_nrad(earth.matrix(t[:400], harmonics=False), expected[:400]) > 2


def test_what_remains_is_libration_and_interpolation(compared):
    earth, t, expected = compared
    # Orekit has no libration terms, and at midnight neither program interpolates.
    tides_alone = variant(earth, harmonics=table_from("ocean tides", OCEAN_TIDES)).matrix(t)
    whole = rms_nrad(earth.matrix(t[:400]), expected[:400])
    anywhere, at_midnight = (rms_nrad(tides_alone[part], expected[part]) for part in np.s_[:400, 400:])
    print(f"rms nrad: {whole:.3f}; without libration {anywhere:.3f}; and at midnights {at_midnight:.3f}")
    assert at_midnight < anywhere < 0.6 * whole
