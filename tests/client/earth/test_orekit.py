"""Matrices and states with H(t) against Orekit's, with its tidal corrections on and the same C04 file."""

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

STATE = np.array([[5094e3, 6127e3, 6380e3], [-4746.0, 785.0, 5531.0], [-1.9, -2.3, -2.4]])  # r, v, a in SI


def orekit_results(leap_rows, tt_s, state):
    """Matrices from the ITRS to the GCRS; then, for some epochs and both ways, jacobians and moved states."""
    from java.util import ArrayList
    from jpype import JArray, JDouble
    from org.hipparchus.geometry.euclidean.threed import Vector3D
    from org.orekit.data import DataContext
    from org.orekit.frames import FramesFactory
    from org.orekit.time import AbsoluteDate, DateComponents, OffsetModel
    from org.orekit.utils import CartesianDerivativesFilter, IERSConventions, PVCoordinates

    offsets = ArrayList()
    for mjd, offset_s in leap_rows:
        offsets.add(OffsetModel(DateComponents(DateComponents.MODIFIED_JULIAN_EPOCH, mjd), offset_s))
    DataContext.getDefault().getTimeScales().addUTCTAIOffsetsLoader(lambda: offsets)
    itrf, gcrf = FramesFactory.getITRF(IERSConventions.IERS_2010, False), FramesFactory.getGCRF()
    dates = [AbsoluteDate.J2000_EPOCH.shiftedBy(seconds) for seconds in tt_s]

    def numbers(rows):
        return [[*map(float, row)] for row in rows]

    def carried(transform):
        jacobian = JArray(JDouble, 2)([[0.0] * 6] * 6)
        transform.getJacobian(CartesianDerivativesFilter.USE_PV, jacobian)
        moved = transform.transformPVCoordinates(PVCoordinates(*(Vector3D(*vector) for vector in state)))
        vectors = moved.getPosition(), moved.getVelocity(), moved.getAcceleration()
        return numbers(jacobian), numbers(vector.toArray() for vector in vectors)

    matrices = [numbers(itrf.getTransformTo(gcrf, date).getRotation().getMatrix()) for date in dates]
    ways = (itrf, gcrf), (gcrf, itrf)
    return matrices, [[carried(one.getTransformTo(two, date)) for date in dates[:40]] for one, two in ways]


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
    matrices, states = orekit.run(orekit_results, rows, tt_s, STATE.tolist(), data=[folder])
    return earth, t, np.array(matrices), states


def rms_nrad(one, other):
    return np.sqrt(np.mean(angle_nrad(one, other) ** 2))


def test_agrees_within_half_a_nanoradian(compared):
    earth, t, expected, _ = compared
    assert rms_nrad(earth.matrix(t[:400]), expected[:400]) < 0.5
    assert rms_nrad(earth.matrix(t[:400], harmonics=False), expected[:400]) > 2


def test_what_remains_is_libration_and_interpolation(compared):
    earth, t, expected, _ = compared
    # Orekit has no libration terms, and at midnight neither program interpolates.
    tides_alone = variant(earth, harmonics=table_from("ocean tides", OCEAN_TIDES)).matrix(t)
    whole = rms_nrad(earth.matrix(t[:400]), expected[:400])
    anywhere, at_midnight = (rms_nrad(tides_alone[part], expected[part]) for part in np.s_[:400, 400:])
    print(f"rms nrad: {whole:.3f}; without libration {anywhere:.3f}; and at midnights {at_midnight:.3f}")
    assert at_midnight < anywhere < 0.6 * whole


@pytest.mark.parametrize(("way", "pair"), [(0, ("itrs", "gcrs")), (1, ("gcrs", "itrs"))])
def test_jacobians_and_accelerations(compared, way, pair):
    earth, t, _, states = compared
    jacobians, moved = (np.array(part) for part in zip(*states[way], strict=True))
    off = np.abs(earth.jacobian(t[:40], *pair) - jacobians)
    r, v, a = STATE
    ours = np.stack(earth.transform(t[:40], r, v, *pair, a=a), axis=1)
    off_m, off_m_s, off_m_s2 = np.linalg.norm(ours - moved, axis=-1).max(axis=0)
    print(f"rates {off[:, 3:, :3].max():.2g}; r, v, a: {off_m:.2g}, {off_m_s:.2g}, {off_m_s2:.2g}")
    # The rate of H(t), which Orekit's angular velocity lacks, is up to 1e-12 rad/s. That is 0.01 mm/s at this
    # distance, and 2 v times it in the Coriolis term. The Coriolis term itself is 0.7 m/s2.
    assert off.max() < 1e-9 and off[:, 3:, :3].max() < 1e-12
    assert off_m < 0.01 and off_m_s < 1e-5 and off_m_s2 < 2e-8
