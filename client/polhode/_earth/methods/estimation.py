"""The methods of `Earth` for those who estimate its orientation, or study the effect of its errors."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from polhode_shared.units import Floats

from ..partials import partials
from .base import Evaluator

if TYPE_CHECKING:
    from ..earth import Earth


class EstimationMethods(Evaluator):
    """A base class of `Earth`."""

    def shifted(
        self: Any,
        x_arcsec: float = 0.0,
        y_arcsec: float = 0.0,
        ut1_s: float = 0.0,
        dx_arcsec: float = 0.0,
        dy_arcsec: float = 0.0,
    ) -> Earth:
        """A new `Earth` whose parameters are those of this one plus a constant each.

        It takes about a millisecond, so a Monte Carlo run can make one for each trial. The sigmas, the status
        and H(t) stay as they are. With `extrapolate=True`, the extrapolation starts from the shifted data.

        Args:
            x_arcsec: Added to the pole's x. Each shift is one number, or an astropy quantity.
            y_arcsec: Added to the pole's y.
            ut1_s: Added to UT1.
            dx_arcsec: Added to the celestial pole offset dX. Data that lack dX and dY count as zero.
            dy_arcsec: Added to dY.

        Returns:
            An `Earth` with an `id` of its own. No source holds that id, so pickle the `Earth` to keep it.

        Raises:
            ArgumentError: A shift is not one finite number or is impossibly large. Or dX or dY is shifted
                although this H(t) takes their place, as NASA's models do.

        Examples:
            >>> import polhode
            >>> earth = polhode.load()
            >>> moved = earth.shifted(x_arcsec=0.001)
            >>> print(f"{moved.eop('2020-01-01').x_arcsec - earth.eop('2020-01-01').x_arcsec:.6f}")
            0.001000
        """
        from ..what_if import shifted_message  # noqa: PLC0415 - it brings in the codec

        message = shifted_message(self._loaded, x_arcsec, y_arcsec, ut1_s, dx_arcsec, dy_arcsec)
        earth: Earth = self._unsealed(message, self._extrapolate)
        return earth

    def partials(self, t: Any, r: Any, source: str = "itrs", target: str = "gcrs") -> Floats:
        """How a position in `target` changes with each Earth orientation parameter.

        These are the derivatives of `transform(t, r, source=source, target=target)`, with `r` held fixed.

        Args:
            t: One time or an array. It broadcasts against the leading axes of `r`.
            r: Positions in `source`, `(..., 3)`, in any unit of length. Values of astropy or Skyfield are
                taken in metres.
            source: The frame of `r`.
            target: The frame of the position that is differentiated.

        Returns:
            `(..., 3, 5)`. The columns are the derivatives by x, y, UT1, dX and dY, in the unit of `r` per
                arcsecond, or per second for UT1. A column is zero if the rotation does not depend on it.

        Raises:
            ArgumentError: A frame is unknown, or the shapes do not broadcast.
            OutOfRangeError: As in `matrix`.

        References:
            The derivatives of equations 5.3, 5.5 and 5.10 of the IERS Conventions (2010).

        Examples:
            A point on the equator moves 465 m for a second of UT1, and 31 m for an arcsecond of the pole's x.

            >>> import numpy as np, polhode
            >>> partials = polhode.load().partials("2020-01-01", [6378137, 0, 0], "itrs", "gcrs")
            >>> np.linalg.norm(partials, axis=0).round().tolist()
            [31.0, 0.0, 465.0, 5.0, 30.0]
        """
        ready: Floats | None = self._core.partials(t, source, target, True, r)
        return partials(self, t, r, source, target) if ready is None else ready
