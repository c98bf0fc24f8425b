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
    """psi, theta, phi in radians, and their rates per second of TT or None, all of one shape.

    The matrix from the celestial frame to the ITRS is R3(phi) R1(-theta) R3(-psi) R1(epsilon) R3(chi),
    with the fixed ecliptic of DE403: psi grows by 50" a year and theta is near +23.44 degrees.

    phi gains 2300 rad a year, so one float holds it only to some microarcseconds. `phi_remainder_rad`
    keeps what was rounded off; `matrix`, `+` and `-` use it.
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
        arrays = {name: numbers(name, value) for name, value in given.items()}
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
        """The matrix from the ITRS to the celestial frame, like `earth.matrix`, or its rate per second."""
        if wants_rate(derivative):
            if not self._rates():
                raise ArgumentError("derivative=1 needs Euler angles with rates, and these have none")
            return self.variation(EulerAngles(*self._rates()))
        to_node = erfa.rx(-self.theta_rad, erfa.rz(-self.psi_rad, ICRS_TO_ECLIPTIC))
        return np.asarray(erfa.tr(erfa.rz(self.phi_remainder_rad, erfa.rz(self.phi_rad, to_node))))

    def variation(self, change: EulerAngles) -> Floats:
        """The first-order change in `matrix()` for a small change of angles: equation (41), transposed."""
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
    """The Euler angles of rotation matrices (..., 3, 3) whose target frame has the axes of the ICRS.

    `earth.matrix(t)` gives the kinematical angles and `earth.matrix(t, target="dgrs")` the dynamical ones.
    With `rate`, the matrices' derivative per second, the result has rates. With `t`, the matrices' epochs,
    phi counts whole turns from J2000.0, however far apart the epochs are; without, it lies within +-pi.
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
    rates: list[Any] = [] if rate is None else _angle_rates(body, psi, theta, numbers("rate", rate, (3, 3)))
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
