import astropy.units as u
import numpy as np
import pytest

from polhode import relativity
from polhode.relativity import EulerAngles, JulianDate, euler_angles
from polhode_shared.errors import ArgumentError, OutOfRangeError, PolhodeWarning, TimeError

T = "2020-01-01T03:00:00"
ANGLES = EulerAngles(0.005, 0.409, 1.0)
STILL = [0, 0, 0]

REFUSALS = {
    "use one of 'dynamical', 'kinematical', 'geodesic'": lambda: relativity.differences(T, "newtonian"),
    "kind is 'geodesic'": lambda: relativity.relativistic_angles(T, ANGLES, "geodesic"),
    "number is 20": lambda: relativity.table(T, 20),
    "number is \\[45\\]": lambda: relativity.table(T, [45]),
    "derivative is 2": lambda: relativity.geodesic_rotation(T, derivative=2),
    "target is 'itrs'": lambda: relativity.frame_matrix(T, "gcrs", "itrs"),
    "frame is 'brsc'": lambda: relativity.geocentric_position(T, STILL, STILL, "brsc"),
    "scale is 'utc'": lambda: JulianDate(2451545, scale="utc"),
    "option is 3": lambda: relativity.astronomical_unit_factors(3),
    "jd1 holds NaN": lambda: JulianDate([2451545, np.nan], scale="tt"),
    "t holds NaN, NaT": lambda: relativity.time_function(np.array([T, "NaT"], dtype="datetime64[s]")),
    "jd1 must be a real number": lambda: JulianDate("2020-01-01", scale="tt"),
    "SMART97": lambda: relativity.relativistic_angles(T, EulerAngles(-0.005, -0.409, 1), "dynamical"),
    "give radians": lambda: relativity.relativistic_angles(T, EulerAngles(0.3, 23.44, 1), "dynamical"),
    "newtonian is a tuple": lambda: relativity.relativistic_angles(T, (0, 0.409, 1), "dynamical"),
    "t \\(2,\\), newtonian \\(3,\\)": lambda: relativity.relativistic_angles(
        [T, T], EulerAngles(STILL, 0.409, 1), "dynamical"
    ),
    "theta_rad .*km": lambda: EulerAngles(0, 23.44 * u.km, 0),
    "masked": lambda: EulerAngles(np.ma.array([0, 1], mask=[0, 1]), 0.4, 0),
    "all three": lambda: EulerAngles(0, 0.4, 1, phi_rate_rad_s=7e-5),
    "have none": lambda: ANGLES.matrix(derivative=1),
    "must end in \\(3, 3\\)": lambda: euler_angles(np.eye(4)),
    "not a rotation": lambda: euler_angles(2 * np.eye(3)),
    "matrix is not a rotation": lambda: euler_angles(-np.eye(3)),
    "undefined": lambda: euler_angles(EulerAngles(0.1, 0, 0.2).matrix()),
    "not the derivative": lambda: euler_angles(np.eye(3), np.eye(3)),
    "one rate per matrix": lambda: euler_angles(np.eye(3), np.zeros((2, 3, 3))),
    "beyond 100 au": lambda: relativity.geocentric_position(T, [4e16, 0, 0], STILL),
    "faster than light": lambda: relativity.barycentric_position(T, [1e3, 0, 0], [4e8, 0, 0]),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_a_bad_argument_is_named(message):
    with pytest.raises(ArgumentError, match=message):
        REFUSALS[message]()


def test_quantities_are_converted():
    assert EulerAngles(0, 23.44 * u.deg, 0).theta_rad == pytest.approx(np.radians(23.44), abs=1e-15)
    in_km = relativity.geocentric_position(T, [1.5e8, 0, 0] * u.km, [0, 30, 0] * u.km / u.s)
    np.testing.assert_array_equal(in_km, relativity.geocentric_position(T, [1.5e11, 0, 0], [0, 3e4, 0]))


def test_turns_are_not_counted_for_a_transposed_matrix_or_another_epoch(earth):
    for matrix, t in ((earth.matrix(T).T, T), (earth.matrix(T), "2020-01-01T04:00:00")):
        with pytest.raises(ArgumentError, match="does not turn with the Earth"):
            euler_angles(matrix, t=t)


def test_a_bare_number_is_not_a_time():
    with pytest.raises(TimeError):
        relativity.geodesic_rotation(2451545.0)


def test_a_modified_julian_date_given_as_a_julian_date_is_pointed_out():
    with pytest.warns(PolhodeWarning, match=r"60000 is in the year -4548. For a Modified Julian Date"):
        JulianDate([2451545, 60000], scale="tdb")


def test_unix_seconds_are_not_a_julian_date():
    with pytest.raises(OutOfRangeError, match="give it in days"):
        JulianDate(1.7e9, scale="tt")


@pytest.mark.parametrize("t", ["1600-01-01 TT", np.datetime64("2500-01-01")])
def test_an_epoch_that_time_cannot_hold_points_to_julian_date(t):
    with pytest.raises(OutOfRangeError, match="JulianDate takes any epoch"):
        relativity.differences(t, "geodesic")


@pytest.mark.parametrize("years", [-8000, -1001, 1001, 8000])
def test_remote_epochs_work_with_a_warning(years):
    with pytest.warns(PolhodeWarning, match="1000 to 3000") as caught:
        t = JulianDate(2451545, years * 365.25, scale="tdb")
    assert caught[0].filename == __file__
    assert relativity.geodesic_rotation(t, "brsc")[2] == pytest.approx(years * 9.308e-8, rel=0.01)
