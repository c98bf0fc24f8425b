"""The partial derivatives and the frame TEME against Orekit's, on EOP that do not change."""

import numpy as np
import pytest

import polhode
from polhode_shared.units import RAD_PER_ARCSEC
from support import orekit
from support.reference import angle_nrad

pytestmark = pytest.mark.long

VALUES = np.array([0.1, 0.4, -0.2, 3e-4, -2e-4])  # x, y, UT1 - UTC, dX, dY
STEP = 0.05  # arcseconds, and seconds
T = polhode.Time.from_mjd(np.linspace(60676.1, 61040.7, 6), scale="tt")  # 2025
R_M = np.array([5094e3, -3127e3, 3640e3])  # 7,000 km from the geocentre


def orekit_matrices(tt_s, rows):
    """From the ITRF to the GCRF for each row of EOP, in radians and seconds. Then from TEME to two frames."""
    from java.util import ArrayList
    from org.orekit.data import DataContext
    from org.orekit.frames import EOPEntry, EOPHistory, ITRFVersion
    from org.orekit.time import AbsoluteDate, DateComponents, OffsetModel
    from org.orekit.utils import IERSConventions

    scales, frames = DataContext.getDefault().getTimeScales(), DataContext.getDefault().getFrames()
    scales.addUTCTAIOffsetsLoader(lambda: ArrayList([OffsetModel(DateComponents(2017, 1, 1), 37)]))
    dates = [AbsoluteDate.J2000_EPOCH.shiftedBy(seconds) for seconds in tt_s]

    def itrf(x, y, ut1_utc_s, dx, dy):
        entries = ArrayList()
        for mjd in range(60660, 61060):
            date = AbsoluteDate.createMJDDate(mjd, 0.0, scales.getUTC())
            entries.add(EOPEntry(mjd, ut1_utc_s, 0, x, y, 0, 0, 0, 0, dx, dy, ITRFVersion.ITRF_2020, date))
        history = EOPHistory(IERSConventions.IERS_2010, 3, entries, True, scales)
        return frames.buildUncachedITRF(scales.getUT1(history))

    def matrices(source, target):
        rotations = [source.getStaticTransformTo(target, date).getRotation() for date in dates]
        return [[[*map(float, row)] for row in rotation.getMatrix()] for rotation in rotations]

    to_gcrf = [matrices(itrf(*row), frames.getGCRF()) for row in rows]
    return to_gcrf, [matrices(frames.getTEME(), each) for each in (frames.getEME2000(), frames.getGCRF())]


@pytest.fixture(scope="module")
def by_orekit():
    rows = np.array([VALUES + sign * STEP * np.eye(5) for sign in (1, -1)]).reshape(10, 5)
    rows[:, [0, 1, 3, 4]] *= RAD_PER_ARCSEC
    tt_s = (T.jd1 - 2451545 + T.jd2) * 86400
    return [np.array(part) for part in orekit.run(orekit_matrices, tt_s.tolist(), rows.tolist())]


def test_partials_match_differences_of_orekits_frames(by_orekit):
    up, down = (by_orekit[0] @ R_M).reshape(2, 5, -1, 3)
    expected = np.moveaxis(up - down, 0, -1) / (2 * STEP)
    earth = polhode.constant(*VALUES)
    off = earth.partials(T, R_M) - expected
    assert np.abs(off[..., :3]).max() < 1e-5  # of 34 m an arcsecond and 440 m a second

    # Orekit puts dX and dY into the term -XY/2 of the CIO locator, and ERFA's recipe does not. That is a turn
    # about the pole, and 0.1% of the derivative by dY.
    pole, r_m = earth.matrix(T, "cirs")[:, :, 2], earth.transform(T, R_M)
    turn = np.cross(pole, r_m)[..., None] * pole[:, None, [1, 0]] / 2 * RAD_PER_ARCSEC
    assert np.abs(off[..., 3:] + turn).max() < 1e-5


def test_orekits_teme_takes_fk5_for_eme2000(by_orekit, earth):
    to_eme2000, to_gcrf = by_orekit[1]
    metres_per_nrad = np.linalg.norm(R_M) / 1e9
    apart_m = angle_nrad(earth.matrix(T, "teme", "gcrs"), to_gcrf) * metres_per_nrad
    as_fk5 = earth.matrix(T, "teme", "fk5")
    as_fk5_m = angle_nrad(as_fk5, to_eme2000) * metres_per_nrad
    then_bias_m = angle_nrad(earth.matrix(T, "eme2000", "gcrs") @ as_fk5, to_gcrf) * metres_per_nrad
    print(f"to the GCRF {apart_m.min():.2f} to {apart_m.max():.2f} m, and as fk5 {as_fk5_m.max():.4f} m")
    assert ((apart_m > 0.5) & (apart_m < 1.5)).all()
    assert max(as_fk5_m.max(), then_bias_m.max()) < 0.001
