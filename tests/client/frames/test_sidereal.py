import erfa
import numpy as np
import pytest
from numpy.testing import assert_allclose

import polhode
from polhode._reference import sidereal
from support.messages import steady_earth
from support.reference import angle_nrad, random_times, ut1_date

UAS = erfa.DAS2R * 1e-6


@pytest.fixture(scope="module")
def until_2050():
    return steady_earth(53900, 0.1, 0.3, -20.0, days=16300)


@pytest.mark.filterwarnings("ignore::polhode.LeapSecondWarning")
def test_agrees_with_erfa_from_1962_to_2050(until_2050):
    earth, t = until_2050, random_times(120, 37665, 70172)
    tt, ut1 = (t.jd1, t.jd2), ut1_date(t, earth.eop(t))
    for ours, erfas in (
        (earth.sidereal_time(t), erfa.gst06a(*ut1, *tt)),
        (earth.sidereal_time(t, "mean"), erfa.gmst06(*ut1, *tt)),
        (earth.rotation_angle(t), erfa.era00(*ut1)),
        (earth.equation_of_origins(t), erfa.eo06a(*tt)),
        (earth.equation_of_equinoxes(t), erfa.ee06a(*tt)),
    ):
        assert np.abs(ours - erfas).max() < 3 * UAS
    by_equinox = erfa.c2teqx(erfa.pnm06a(*tt), earth.sidereal_time(t), np.eye(3))
    assert angle_nrad(by_equinox, earth.matrix(t, "gcrs", "tirs", harmonics=False)).max() < 3e9 * UAS


def test_terms_are_those_of_the_published_table(shared_data):
    lines = (shared_data.parent / "sources" / "iers-table-5.2e.txt").read_text().splitlines()
    rows = np.array(
        [row for row in map(str.split, lines) if len(row) == 17 and row[0].isdigit()], dtype=float
    )
    carried = [1, 2, 3, 4, 5, 6, 7, 9, 10, 16]
    assert (rows[:33, carried] == sidereal._TERMS).all()
    assert not np.delete(rows, [0, *carried], axis=1).any()
    assert rows[33, 1] == sidereal._SECULAR_SIN_OMEGA_UAS


def test_longitude_is_added_and_the_result_stays_within_a_turn(each_kernel):
    t, longitude_deg = random_times(300, 60000, 60003), np.array([[-170.0], [0.0], [200.0]])
    local = each_kernel.sidereal_time(t, longitude_deg=longitude_deg)
    greenwich = erfa.gst06a(*ut1_date(t, each_kernel.eop(t)), t.jd1, t.jd2)
    assert_allclose(local, erfa.anp(greenwich + np.radians(longitude_deg)), rtol=0, atol=3 * UAS)
    assert isinstance(each_kernel.sidereal_time(t[0]), float)


def test_harmonics_add_the_tides_in_ut1(each_kernel):
    t = random_times(100, 60000, 60003)
    added = each_kernel.sidereal_time(t, harmonics=True) - each_kernel.sidereal_time(t)
    assert_allclose(added, -each_kernel.harmonics(t)[:, 2], rtol=0, atol=1e-14)


@pytest.mark.parametrize("arguments", [{"kind": "true"}, {"longitude_deg": 400}])
def test_bad_arguments_are_named(earth, arguments):
    with pytest.raises(polhode.ArgumentError, match=next(iter(arguments))):
        earth.sidereal_time("2020-01-01", **arguments)
