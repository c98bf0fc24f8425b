"""H(t): small harmonic variations of the Earth's orientation."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..errors import FormatError
from ..units import ROTATION_RAD_S, Floats

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

MAX_TERMS = 20_000
MAX_CYCLES_PER_DAY = 4.5
_PRODUCTS_PER_PASS = 500_000


@dataclass(frozen=True, eq=False)
class HarmonicTable:
    """With u in seconds of TT since J2000.0 and a = phase + frequency u + acceleration u^2 / 2:

        H1 = sum(c cos a + s sin a),  H2 = sum(c sin a - s cos a),  H3 = sum(c3 cos a + s3 sin a)

    where (c, s, c3, s3) = amplitude_rad + amplitude_rate_rad_s * (u - reference_tt_s), both (n, 4).
    A table with `includes_nutation` holds the pole offsets as retrograde diurnal terms and replaces dX, dY.
    """

    name: str
    phase_rad: Floats
    frequency_rad_s: Floats
    acceleration_rad_s2: Floats
    amplitude_rad: Floats
    amplitude_rate_rad_s: Floats
    reference_tt_s: float = 0.0
    includes_nutation: bool = False

    def __post_init__(self) -> None:
        count = self.phase_rad.size
        if count > MAX_TERMS:
            raise FormatError(f"H(t) has {count} terms; the limit is {MAX_TERMS}")
        for what, values, shape, limit in (
            ("phase", self.phase_rad, (count,), 1e4),
            ("frequency", self.frequency_rad_s, (count,), MAX_CYCLES_PER_DAY * ROTATION_RAD_S),
            ("acceleration", self.acceleration_rad_s2, (count,), 1e-19),
            ("amplitude", self.amplitude_rad, (count, 4), 1e-6),
            ("amplitude rate", self.amplitude_rate_rad_s, (count, 4), 1e-15),
            ("reference epoch", np.asarray(self.reference_tt_s), (), 1e10),
        ):
            if values.shape != shape:
                raise FormatError(f"H(t) has {count} terms but its {what} column has shape {values.shape}")
            if not (np.abs(values) <= limit).all():
                raise FormatError(f"H(t) has a {what} that is not a number within {limit:.3g} (SI units)")

    def argument_rad(self, tt_s: Floats) -> Floats:
        """Each term's argument at each of n epochs, (n, terms)."""
        u = tt_s[:, None]
        return np.asarray(self.phase_rad + u * (self.frequency_rad_s + u * self.acceleration_rad_s2 / 2))

    def evaluate(self, tt_s: ArrayLike, derivative: int = 0) -> Floats:
        """H1, H2, H3 or their first or second derivative, term by term: shape + (3,), rad / s^derivative."""
        epochs = np.asarray(tt_s, dtype=np.float64)
        passes = 1 + epochs.size * self.phase_rad.size // _PRODUCTS_PER_PASS
        sums = [self._sum(part, derivative) for part in np.array_split(epochs.ravel(), passes)]
        return np.concatenate(sums).reshape(*epochs.shape, 3)

    def _sum(self, tt_s: Floats, derivative: int) -> Floats:
        # H1 + i H2 = sum (c - i s) exp(i a), and H3 is the real part of the same sum of c3, s3.
        amplitude = self.amplitude_rad[:, ::2] - 1j * self.amplitude_rad[:, 1::2]
        rate = self.amplitude_rate_rad_s[:, ::2] - 1j * self.amplitude_rate_rad_s[:, 1::2]
        speed = 1j * (self.frequency_rad_s + tt_s[:, None] * self.acceleration_rad_s2)
        wave = [np.exp(1j * self.argument_rad(tt_s))]
        for _ in range(derivative):
            wave.append(wave[-1] * speed)
        total = np.einsum("et,tk->ek", wave[-1], amplitude)
        if rate.any():
            total += np.einsum("et,tk->ek", wave[-1], rate) * (tt_s - self.reference_tt_s)[:, None]
            if derivative:
                total += derivative * np.einsum("et,tk->ek", wave[-2], rate)
        return np.stack([total[:, 0].real, total[:, 0].imag, total[:, 1].real], axis=-1)
