import re

import erfa
import numpy as np
import pytest

from polhode import relativity
from polhode.relativity._differences import _TABLES
from support.solar_system import GM_SUN, SUN_OVER_MOON, UAS, YEAR, bodies, integral, stacked, tt

# Appendix A, in radians per thousand years.
VENUS, EARTH, MARS, JUPITER = 10213.2855462110, 6283.0758511455, 3340.6124266998, 529.6909650946
SATURN, URANUS, NEPTUNE = 213.2990954380, 74.7815985673, 38.1330356378
D, F, L = 77713.7714481804, 84334.6615717837, 83286.9142477147
MOON = EARTH + D
ARGUMENTS = [
    *(0, EARTH, 2 * EARTH, 3 * EARTH, JUPITER, 2 * JUPITER, SATURN, URANUS, NEPTUNE),
    *(2 * VENUS - 3 * EARTH, VENUS - 2 * EARTH, 3 * VENUS - 4 * EARTH, 10 * VENUS - 3 * EARTH - L),
    *(5 * EARTH - 8 * MARS + 3 * JUPITER, 3 * EARTH - 8 * MARS + 3 * JUPITER),
    *(10 * EARTH - 19 * MARS + 3 * SATURN, 2 * JUPITER - 5 * SATURN, URANUS - 2 * NEPTUNE),
    *(MOON, 2 * MOON, MOON - L, MOON + L, MOON - 2 * D, MOON - 2 * D + L, MOON + 2 * D - L),
    *(F, F - L, MOON - F, 2 * (MOON - F)),
]


def mean_angles(days):
    return erfa.p06e(erfa.DJ00, days)[1:3]


@pytest.fixture
def printed(shared_data):
    """Each table's rows of amplitude, phase, frequency and power, from the text of the paper."""
    text = (shared_data.parent / "sources" / "brumberg-simon-2007.txt").read_text(encoding="utf-8")
    number = r"\t(\.\d+) (\S) (\d\d)"
    printed = {}
    for part in re.split(r"^Table (?=\d\d\.)", text, flags=re.MULTILINE)[1:]:
        rows = re.findall(3 * number + r"\t(\d)", part.replace("\N{EN DASH}", "-"))
        printed[int(part[:2])] = tuple(
            (*(float("{}e{}{}".format(*row[i : i + 3])) for i in (0, 3, 6)), int(row[9])) for row in rows
        )
    return printed


def test_rows_are_the_printed_ones(printed):
    assert printed == _TABLES


def test_differences_are_the_sums_of_the_printed_rows(printed):
    days = np.linspace(-100 * YEAR, 100 * YEAR, 2001)
    t = days / 365_250
    found = stacked(relativity.differences(tt(days), "kinematical"))
    for angle, (number, sign) in zip(found, {51: -1, 52: -1, 53: 1}.items(), strict=True):
        expected = sum(x * t**power * np.cos(phase + nu * t) for x, phase, nu, power in printed[number])
        assert np.abs(angle - sign * expected).max() < 1e-6 * UAS


def test_every_frequency_is_a_combination_of_the_fundamental_arguments():
    for frequency in {row[2] for rows in _TABLES.values() for row in rows}:
        assert np.abs(np.abs(ARGUMENTS) - frequency).min() <= 1e-8 * frequency, frequency


@pytest.mark.parametrize(("years", "papers_uas"), [(20, 35), (100, 150)])
def test_magnitudes_are_of_the_papers_order(years, papers_uas):
    days = np.arange(-years * YEAR, years * YEAR, 2.0)
    peaks = np.abs(stacked(relativity.differences(tt(days), "kinematical"))).max(axis=1) / UAS
    assert peaks.max() == pytest.approx(papers_uas, rel=0.3)


@pytest.mark.parametrize("kind", ["dynamical", "kinematical"])
def test_third_body_terms_leave_the_spin_unchanged(kind):
    """The torque has no axial part, so phi' - psi' cos(theta) is the same in both theories."""
    days = np.linspace(-100 * YEAR, 100 * YEAR, 2001)
    change = relativity.differences(tt(days), kind)
    spin = change.phi_rate_rad_s - change.psi_rate_rad_s * np.cos(mean_angles(days)[1])
    assert np.abs(spin).max() < 1e-3 * np.abs(change.phi_rate_rad_s).max()


@pytest.mark.parametrize("kind", ["dynamical", "kinematical"])
def test_secular_terms_leave_the_spin_unchanged(kind):
    """Over a millennium the powers of t outgrow the waves, and theta's enters through cos(theta)."""
    days = np.linspace(-1000 * YEAR, 1000 * YEAR, 20_000)
    change = relativity.differences(tt(days), kind)
    psi, theta = mean_angles(days)
    from_theta = np.gradient(psi, days * 86400) * np.sin(theta) * change.theta_rad
    spin = change.phi_rate_rad_s - change.psi_rate_rad_s * np.cos(theta) + from_theta
    assert abs(spin[-5000:].mean() - spin[:5000].mean()) < 0.03 * np.abs(from_theta).max()


def test_the_three_sets_of_tables_close():
    """Dynamical - kinematical differs between the theories only as (11) to (13) change with the angles."""
    days = np.linspace(-1000 * YEAR, 1000 * YEAR, 4001)
    t = tt(days)
    dynamical, kinematical = (stacked(relativity.differences(t, k)) for k in ("dynamical", "kinematical"))
    f1, f2, f3 = relativity.geodesic_rotation(t, "kgrsc").T

    def equations_11_to_13(psi, theta):
        phi = -(f1 * np.sin(psi) + f2 * np.cos(psi)) / np.sin(theta)
        return np.array([f3 + phi * np.cos(theta), f1 * np.cos(psi) - f2 * np.sin(psi), phi])

    psi, theta = mean_angles(days)
    expected = equations_11_to_13(psi + dynamical[0], theta + dynamical[1]) - equations_11_to_13(psi, theta)
    found = dynamical - kinematical
    assert np.abs(found).max() < 1e-3 * UAS
    # Only the periodic t^3 terms of this tiny difference are printed, so compare its 18.6-year part.
    node = erfa.faom03(days / erfa.DJC)
    design = np.column_stack(
        [(days / erfa.DJM) ** n * wave for n in (3, 4) for wave in (np.cos(node), np.sin(node), node**0)]
    )
    found_fit, expected_fit = (np.linalg.lstsq(design, x.T, rcond=None)[0][:2] for x in (found, expected))
    assert np.abs(found_fit - expected_fit).max() < 0.05 * np.abs(expected_fit).max()


def pole_rates(days, positions_au):
    """psi' and theta' of a rigid Earth's angular momentum, in rad / day, under the Sun and the Moon."""
    psi, theta = mean_angles(days)
    pole = np.column_stack([np.sin(theta) * np.sin(psi), np.sin(theta) * np.cos(psi), np.cos(theta)])
    ellipticity_over_spin = 0.0032737949 / 6.300388
    motion = sum(
        erfa.sxp(3 * gm * ellipticity_over_spin * erfa.pdp(r, pole) / erfa.pm(r) ** 5, np.cross(r, pole))
        for gm, r in zip((GM_SUN, GM_SUN / SUN_OVER_MOON), positions_au, strict=True)
    )
    along_node = motion[:, 0] * np.cos(psi) - motion[:, 1] * np.sin(psi)
    return np.column_stack([along_node, -motion[:, 2]]) / np.sin(theta)[:, None]


def newtonian_and_relativistic_rates(days):
    """What the paper compares: the torques of the bodies at x, and at w of equation (18)."""
    r, v = (np.array([body[i] for body in bodies(days)[1][:2]]) for i in (1, 2))
    t = tt(days)
    # The Newtonian theory reads its ephemeris at TDB = TT, the relativistic one at the true TDB.
    later = r + v * (relativity.tdb_minus_tt(t) / 86400)[:, None]
    w = relativity.geocentric_position(t, later * erfa.DAU, v * erfa.DAU / 86400, "dgrsc") / erfa.DAU
    x = r @ relativity.frame_matrix(tt(0), "brs", "brsc").T
    return np.stack([pole_rates(days, x), pole_rates(days, w)], axis=1)


@pytest.mark.parametrize(("first_year", "bound_uas"), [(2000, 1), (2080, 5)])
def test_third_body_terms_follow_the_torques_once_the_precession_rates_are_equal(first_year, bound_uas):
    """The bounds allow for theta's fortnightly and 9.3-year terms, each 18 uas t, that table 46 omits."""
    days = (first_year - 2000) * YEAR + np.arange(0, 20 * YEAR, 1.5)
    newtonian, relativistic = integral(newtonian_and_relativistic_rates, days).swapaxes(0, 1) / UAS
    tables = stacked(relativity.differences(tt(days), "dynamical"))[:2].T / UAS
    error = relativistic - newtonian - tables
    weakening = np.polyfit(newtonian[:, 0], error[:, 0], 1)[0]
    # A torque goes as r^-3. Equation (18) stretches r by L_C + U / c^2, and by a further U / (4 c^2) for
    # the Moon, which gives 68% of the torque, and U / (2 c^2) for the Sun.
    assert weakening == pytest.approx(-3 * (1.481e-8 + 0.987e-8 * (1 + 0.68 / 4 + 0.32 / 2)), rel=0.01)
    error -= weakening * newtonian
    assert np.abs(error - error.mean(axis=0)).max() < bound_uas


def test_table_keeps_the_printed_sign_and_differences_one_sense():
    t = tt(np.linspace(-9e3, 9e3, 5))
    printed = np.array([relativity.table(t, number) for number in range(45, 54)])
    signs = np.array([-1, -1, 1, 1, 1, -1, -1, -1, 1])[:, None]
    found = [stacked(relativity.differences(t, kind)) for kind in ("dynamical", "geodesic", "kinematical")]
    assert np.array_equal(np.concatenate(found), signs * printed)


@pytest.mark.parametrize("number", [21, 38, 45, 49, 53])
def test_rates_are_derivatives(number):
    days = np.linspace(-2e5, 2e5, 41)
    expected = (
        relativity.table(tt(days + 1 / 256), number) - relativity.table(tt(days - 1 / 256), number)
    ) / 675
    assert relativity.table(tt(days), number, 1) == pytest.approx(expected, abs=1e-5 * np.abs(expected).max())


@pytest.mark.parametrize("kind", ["dynamical", "kinematical"])
def test_applying_the_terms_loses_nothing_to_the_size_of_phi(kind):
    days = np.linspace(-3e4, 3e4, 9)
    newtonian = relativity.EulerAngles(*mean_angles(days), 4.9 + 6.3 * days, 7.7e-12, 0, 7.3e-5)
    change = relativity.differences(tt(days), kind)
    result = relativity.relativistic_angles(tt(days), newtonian, kind)
    assert np.abs(stacked(result - newtonian) - stacked(change)).max() < 1e-16
    assert np.abs(result.matrix() - newtonian.matrix() - newtonian.variation(change)).max() < 1e-15
    assert np.array_equal(result.theta_rate_rad_s, change.theta_rate_rad_s)
