import erfa
import numpy as np
import pytest

from polhode import relativity
from polhode.relativity._geodesic import gcrs_to_dgrs
from support.solar_system import UAS, YEAR, geodesic_rate, integral, stacked, tt


def test_precession_is_1_9199_arcsec_a_century():
    ends = relativity.geodesic_rotation(tt([-100 * YEAR, 100 * YEAR]), "kgrsc")[:, 2]
    assert (ends[1] - ends[0]) / 2 / erfa.DAS2R == pytest.approx(1.9199, abs=5e-5)


def test_annual_term_is_153_microarcsec_times_the_sine_of_the_suns_anomaly():
    days = np.linspace(-10 * YEAR, 10 * YEAR, 500)
    anomaly = erfa.falp03(days / erfa.DJC)
    design = np.column_stack([np.sin(anomaly), np.cos(anomaly), days, days**0])
    fit = np.linalg.lstsq(design, relativity.geodesic_rotation(tt(days), "kgrsc")[:, 2] / UAS, rcond=None)[0]
    assert fit[:2] == pytest.approx([153, 0], abs=0.5)


@pytest.mark.parametrize("years", [-100, 100])
def test_vector_follows_an_integration_along_the_ephemeris(years):
    days = np.linspace(0, years * YEAR, abs(years) * 90 + 1)
    error = relativity.geodesic_rotation(tt(days)) - integral(geodesic_rate, days)
    assert np.linalg.norm(error, axis=-1).max() < 1.2 * UAS


@pytest.mark.parametrize("year", [1000, 1700, 2026, 2300, 2998])
def test_rate_follows_the_ephemeris_for_a_thousand_years(year):
    days = (year - 2000) * YEAR + np.arange(0, 2 * YEAR, 3.0)
    expected = geodesic_rate(days) / 86400
    error = relativity.geodesic_rotation(tt(days), derivative=1) - expected
    # The tables stop above the monthly term, which is 0.2% of the rate but averages out.
    assert np.abs(error).max() < 3e-3 * np.abs(expected).max()
    assert np.abs(error.mean(axis=0)).max() < 1e-4 * np.abs(expected).max()


def test_dynamical_axes_advance_along_the_ecliptic():
    x_axis = relativity.frame_matrix(tt(100 * YEAR), "dgrsc", "kgrsc") @ [1, 0, 0]
    assert x_axis[1] / erfa.DAS2R == pytest.approx(1.92, abs=1e-3)


def test_matrix_is_equation_4_to_first_order():
    t = tt(np.linspace(-30, 30, 7) * YEAR)
    for axes in ("", "c", "q"):
        vector = relativity.geodesic_rotation(t, "kgrs" + axes)
        f = np.einsum("ijk,nk->nij", np.cross(np.eye(3)[:, None], np.eye(3)), vector)
        error = relativity.frame_matrix(t, "dgrs" + axes, "kgrs" + axes) - (np.eye(3) - f)
        assert np.abs(error).max() < (vector**2).sum(axis=-1).max() / 2 + 1e-15


def test_fixed_axes_are_those_of_equations_7_and_8():
    ecliptic = relativity.frame_matrix(tt(0), "bcrs", "brsc")
    equatorial = relativity.frame_matrix(tt(1e4), "DGRS", "DGRSQ")
    assert np.arccos(ecliptic[2, 2]) / erfa.DAS2R == pytest.approx(84381.40928, abs=1e-7)
    assert equatorial[0] / erfa.DAS2R == pytest.approx([1 / erfa.DAS2R, -0.05294, 0], abs=1e-7)
    assert np.abs(ecliptic - erfa.ecm06(erfa.DJ00, 0)).max() < 0.05 * erfa.DAS2R


def test_matrices_do_not_depend_on_their_neighbours():
    tt_s = np.linspace(-9e9, 8e9, 4200)
    together = gcrs_to_dgrs(tt_s)
    for i in (0, 1, 7, 2001, 4095, 4096, 4199):
        assert np.array_equal(gcrs_to_dgrs(tt_s[i : i + 1])[0], together[i])


def test_frame_of_earth_matrix_gives_the_dynamical_angles(earth):
    t = np.arange("1965-01-01", "2025-01-01", 401, dtype="datetime64[D]")
    kinematical = relativity.euler_angles(earth.matrix(t), t=t)
    dynamical = relativity.euler_angles(earth.matrix(t, target="dgrs"), t=t)
    error = dynamical - kinematical - relativity.differences(t, "geodesic")
    assert np.abs(stacked(error)).max() < 0.01 * UAS


def test_frame_of_earth_transform_turns_positions_and_velocities(earth):
    t, r = "2020-06-01T00:00:00", np.array([4e7, 1e7, -2e7])
    turned, velocity = earth.transform(t, r, np.zeros(3), source="gcrs", target="dgrs")
    assert turned == pytest.approx(relativity.frame_matrix(t) @ r, abs=1e-7, rel=0)
    assert velocity == pytest.approx(-np.cross(relativity.geodesic_rotation(t, derivative=1), r), abs=1e-10)
