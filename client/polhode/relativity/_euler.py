"""The Euler angles of equation (34), to and from polhode's matrices."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import erfa
import numpy as np

from polhode_shared.errors import ArgumentError
from polhode_shared.units import CENTURY_S, ROTATION_RAD_S, Floats

from .._checks.arguments import common_shape
from ._axes import ICRS_TO_ECLIPTIC, turn_of
from ._checks import numbers, wants_rate
from ._epochs import seconds_since_j2000
from ._series import MILLENNIUM_S

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

# The linear part of phi, from appendix A.
_PHI_J2000_RAD = 4.89496121282
_PHI_RATE_RAD_S = 2301216.7536515365 / MILLENNIUM_S

_MAX_SKEW = 1e-6
_MIN_SIN_THETA = 1e-6


class EulerAngles:
    """The Earth's orientation as precession, obliquity and spin. Angles add and subtract.

    The matrix from the celestial frame to the ITRS is R3(phi) R1(-theta) R3(-psi) R1(epsilon) R3(chi).
    With epsilon = 23° 26' 21.40928" and chi = -0.05294", the last two lead to the fixed ecliptic and
    equinox of DE403. The angles describe the z axis of the ITRS, so polar motion shows as a daily wave.

    The arguments broadcast, and become attributes of one `shape`.

    Args:
        psi_rad: Grows by 50" a year.
        theta_rad: Stays near +23.44 degrees.
        phi_rad: Gains a turn each sidereal day, so after decades one float holds it to microarcseconds only.
        psi_rate_rad_s: Per second of TT. Give all three rates or none.
        theta_rate_rad_s: The same for theta.
        phi_rate_rad_s: The same for phi.
        phi_remainder_rad: What was rounded off `phi_rad`. `matrix`, `+` and `-` use it: subtract two
            `EulerAngles`, not their `phi_rad`.

    Raises:
        ArgumentError: A value is not finite, a rate is missing, or the shapes do not broadcast.

    References:
        Brumberg and Simon (2007), equation (34).

    Examples:
        >>> from polhode import relativity
        >>> one, two = relativity.EulerAngles(0.0, 0.409, 5.0), relativity.EulerAngles(0.0, 0.409, 3.5)
        >>> print((one - two).phi_rad)
        1.5
    """

    def __init__(
        self,
        psi_rad: ArrayLike,
        theta_rad: ArrayLike,
        phi_rad: ArrayLike,
        psi_rate_rad_s: ArrayLike | None = None,
        theta_rate_rad_s: ArrayLike | None = None,
        phi_rate_rad_s: ArrayLike | None = None,
        *,
        phi_remainder_rad: ArrayLike = 0.0,
    ) -> None:
        given: dict[str, object] = {
            "psi_rad": psi_rad,
            "theta_rad": theta_rad,
            "phi_rad": phi_rad,
            "phi_remainder_rad": phi_remainder_rad,
        }
        rates = {
            "psi_rate_rad_s": psi_rate_rad_s,
            "theta_rate_rad_s": theta_rate_rad_s,
            "phi_rate_rad_s": phi_rate_rad_s,
        }
        given |= {name: rate for name, rate in rates.items() if rate is not None}
        if given.keys() & rates and not given.keys() >= rates.keys():
            raise ArgumentError("give the rates of all three Euler angles, or of none")
        arrays = {
            name: numbers(name, value, unit="rad/s" if name in rates else "rad")
            for name, value in given.items()
        }
        self.shape = common_shape(**{name: value.shape for name, value in arrays.items()})
        fields = {name: np.broadcast_to(value, self.shape)[()] for name, value in arrays.items()}
        self.psi_rad: Floats = fields["psi_rad"]
        self.theta_rad: Floats = fields["theta_rad"]
        self.phi_rad: Floats = fields["phi_rad"]
        self.phi_remainder_rad: Floats = fields["phi_remainder_rad"]
        self.psi_rate_rad_s: Floats | None = fields.get("psi_rate_rad_s")
        self.theta_rate_rad_s: Floats | None = fields.get("theta_rate_rad_s")
        self.phi_rate_rad_s: Floats | None = fields.get("phi_rate_rad_s")

    def __repr__(self) -> str:
        fields = (
            f"{name}={value}" for name, value in vars(self).items() if "_rad" in name and value is not None
        )
        return f"EulerAngles({', '.join(fields)})"

    def __add__(self, other: EulerAngles) -> EulerAngles:
        return self._plus(other, 1) if isinstance(other, EulerAngles) else NotImplemented

    def __sub__(self, other: EulerAngles) -> EulerAngles:
        return self._plus(other, -1) if isinstance(other, EulerAngles) else NotImplemented

    def matrix(self, derivative: int = 0) -> Floats:
        """The matrix from the ITRS to the celestial frame, as `earth.matrix` gives it.

        Its transpose is the paper's T, and `erfa.rm2v` of that is the rotation vector A of equation (35).

        Args:
            derivative: 0, or 1 for the rate per second.

        Returns:
            `shape + (3, 3)`.

        Raises:
            ArgumentError: A rate is asked of angles that have none.

        References:
            Brumberg and Simon (2007), equation (34).

        Examples:
            >>> from polhode import relativity
            >>> print(relativity.EulerAngles(0.0, 0.409093, 0.0).matrix()[2, 2].round(9))
            1.0
        """
        if wants_rate(derivative):
            if not self._rates():
                raise ArgumentError("derivative=1 needs Euler angles with rates, and these have none")
            return self.variation(EulerAngles(*self._rates()))
        to_node = erfa.rx(-self.theta_rad, erfa.rz(-self.psi_rad, ICRS_TO_ECLIPTIC))
        return np.asarray(erfa.tr(erfa.rz(self.phi_remainder_rad, erfa.rz(self.phi_rad, to_node))))

    def variation(self, change: EulerAngles) -> Floats:
        """The first-order change in `matrix()` for a small change of the angles.

        Args:
            change: The small angles.

        Returns:
            The broadcast shape, `+ (3, 3)`.

        Raises:
            ArgumentError: `change` is no `EulerAngles`, or the shapes do not broadcast.

        References:
            Brumberg and Simon (2007), equation (41), transposed.

        Examples:
            >>> from polhode import relativity
            >>> angles, change = relativity.EulerAngles(0.0, 0.409, 1.0), relativity.EulerAngles(1e-9, 0, 0)
            >>> error = (angles + change).matrix() - angles.matrix() - angles.variation(change)
            >>> print(abs(error).max() < 1e-15)
            True
        """
        common_shape(angles=self.shape, change=require_angles("change", change).shape)
        d_phi = change.phi_rad + change.phi_remainder_rad
        turn = turn_of(self.psi_rad, self.theta_rad, change.psi_rad, change.theta_rad, d_phi)
        return np.asarray(np.cross(erfa.trxp(ICRS_TO_ECLIPTIC, turn)[..., None], self.matrix(), axis=-2))

    def _rates(self) -> list[Any]:
        rates = (self.psi_rate_rad_s, self.theta_rate_rad_s, self.phi_rate_rad_s)
        return [rate for rate in rates if rate is not None]

    def _plus(self, other: EulerAngles, sign: int) -> EulerAngles:
        common_shape(left=self.shape, right=other.shape)
        phi, lost = _two_sum(self.phi_rad, sign * other.phi_rad)
        phi, remainder = _two_sum(phi, lost + self.phi_remainder_rad + sign * other.phi_remainder_rad)
        return EulerAngles(
            self.psi_rad + sign * other.psi_rad,
            self.theta_rad + sign * other.theta_rad,
            phi,
            *(mine + sign * theirs for mine, theirs in zip(self._rates(), other._rates(), strict=False)),
            phi_remainder_rad=remainder,
        )


def require_angles(name: str, given: object) -> EulerAngles:
    if not isinstance(given, EulerAngles):
        raise ArgumentError(f"{name} is a {type(given).__name__}; give EulerAngles(psi, theta, phi)")
    return given


def euler_angles(matrix: ArrayLike, rate: ArrayLike | None = None, *, t: Any = None) -> EulerAngles:
    """The Euler angles of rotation matrices from the ITRS to a frame on the axes of the ICRS.

    `earth.matrix(t)` gives the kinematical angles and `earth.matrix(t, target="dgrs")` the dynamical ones.

    Args:
        matrix: `(..., 3, 3)`.
        rate: The matrices' derivative per second, if the result is to have rates.
        t: The matrices' epochs. With them phi counts whole turns from J2000.0, however far apart they are;
            without, it lies between -pi and pi.

    Returns:
        Angles of the shape `(...)`.

    Raises:
        ArgumentError: `matrix` is no rotation, `rate` is not its derivative, or it does not turn with the
            Earth at `t`.

    References:
        Brumberg and Simon (2007), equation (34).

    Examples:
        >>> import polhode
        >>> from polhode import relativity
        >>> angles = relativity.euler_angles(polhode.load().matrix("2024-03-01"), t="2024-03-01")
        >>> print(angles.psi_rad.round(4), angles.theta_rad.round(4))
        0.0059 0.4091
    """
    rotation = numbers("matrix", matrix, (3, 3))
    skew = np.abs(erfa.tr(rotation) @ rotation - np.eye(3))
    if (skew > _MAX_SKEW).any() or (np.linalg.det(rotation) < 0).any():
        raise ArgumentError("matrix is not a rotation; give one such as earth.matrix(t)")
    body = erfa.rxr(ICRS_TO_ECLIPTIC, rotation)  # columns: the Earth's axes, in ecliptic components
    sin_theta = np.hypot(body[..., 0, 2], body[..., 1, 2])
    if (sin_theta < _MIN_SIN_THETA).any():
        raise ArgumentError(
            "matrix takes the z axis to a pole of the ecliptic, where psi and phi are undefined"
        )
    psi = np.arctan2(body[..., 0, 2], body[..., 1, 2])
    theta = np.arctan2(sin_theta, body[..., 2, 2])
    phi = np.arctan2(-body[..., 2, 0], -body[..., 2, 1])
    rates: list[Any] = (
        [] if rate is None else _angle_rates(body, psi, theta, numbers("rate", rate, (3, 3), "1/s"))
    )
    if t is None:
        return EulerAngles(psi, theta, phi, *rates)
    phi, remainder = _with_turns(phi, seconds_since_j2000(t))
    return EulerAngles(psi, theta, phi, *rates, phi_remainder_rad=remainder)


def _angle_rates(body: Floats, psi: Floats, theta: Floats, rate: Floats) -> list[Floats]:
    if rate.shape != body.shape:
        raise ArgumentError(f"rate has shape {rate.shape} and matrix {body.shape}; give one rate per matrix")
    spin = erfa.rxr(erfa.rxr(ICRS_TO_ECLIPTIC, rate), erfa.tr(body))
    if (np.abs(spin + erfa.tr(spin)) > _MAX_SKEW * (np.abs(spin).max(initial=0) + ROTATION_RAD_S)).any():
        raise ArgumentError("rate is not the derivative of matrix; give earth.matrix(t, derivative=1)")
    x, y, z = ((spin[..., i, j] - spin[..., j, i]) / 2 for i, j in ((2, 1), (0, 2), (1, 0)))
    phi_rate = (x * np.sin(psi) + y * np.cos(psi)) / np.sin(theta)
    return [phi_rate * np.cos(theta) - z, y * np.sin(psi) - x * np.cos(psi), phi_rate]


def _with_turns(phi: Floats, tt_s: Floats) -> tuple[Floats, Floats]:
    """The value of phi nearest to its linear part, and what rounding took from it."""
    common_shape(matrix=np.shape(phi), t=tt_s.shape)
    linear = _PHI_J2000_RAD + _PHI_RATE_RAD_S * tt_s
    whole = phi + math.tau * np.rint((linear - phi) / math.tau)
    # The Earth lags the linear part by TT - UT1, which stays well inside this parabola.
    if (np.abs(whole - linear) > ROTATION_RAD_S * (1000 + 100 * (tt_s / CENTURY_S) ** 2)).any():
        raise ArgumentError(
            "matrix does not turn with the Earth at t, so its turns cannot be counted: "
            "check the epochs, transpose a matrix whose target is the ITRS, or leave out t"
        )
    # sin and cos reduce a large argument exactly, which subtracting multiples of a rounded 2 pi would not.
    return whole, np.sin(phi) * np.cos(whole) - np.cos(phi) * np.sin(whole)


def _two_sum(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """a + b and its rounding error (Knuth)."""
    total = a + b
    from_b = total - a
    return total, (a - (total - from_b)) + (b - from_b)
