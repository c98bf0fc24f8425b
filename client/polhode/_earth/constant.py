"""`polhode.constant`: an `Earth` from five numbers."""

from __future__ import annotations

from .earth import Earth
from .what_if import constant_message


def constant(
    x_arcsec: float = 0.0,
    y_arcsec: float = 0.0,
    ut1_utc_s: float = 0.0,
    dx_arcsec: float = 0.0,
    dy_arcsec: float = 0.0,
) -> Earth:
    """An `Earth` whose parameters never change, for a textbook's example or a test of another program.

    It has no H(t), and covers 1961 to 2199. UT1 - UTC is the same on both sides of a leap second, so this
    Earth turns back by one second there. Its sigmas are NaN, and its status is `"rapid"`. The dates
    in its `info` mean nothing.

    Args:
        x_arcsec: The pole's x. Each value is one number, or an astropy quantity.
        y_arcsec: The pole's y.
        ut1_utc_s: UT1 - UTC.
        dx_arcsec: The celestial pole offset dX.
        dy_arcsec: The celestial pole offset dY.

    Raises:
        ArgumentError: A value is not one finite number, or is impossibly large.

    Examples:
        >>> import polhode
        >>> earth = polhode.constant(x_arcsec=-0.140682, y_arcsec=0.333309, ut1_utc_s=-0.4399619)
        >>> r_km = [-1033.4793830, 7901.2952754, 6380.3565958]
        >>> earth.transform("2004-04-06T07:51:28.386009", r_km, target="teme").round(3).tolist()
        [5094.18, 6127.645, 6380.345]
    """
    return Earth._unsealed(constant_message(x_arcsec, y_arcsec, ut1_utc_s, dx_arcsec, dy_arcsec), False)
