"""Where the astropy-iers-data package keeps the IERS files that are the default data."""

from pathlib import Path

import astropy_iers_data

PACKAGE = "astropy-iers-data"
ORIGIN = f"{PACKAGE} {astropy_iers_data.__version__}"


def leap_seconds() -> Path | None:
    """None if the package has dropped the file. The built-in table then serves, as it never expires."""
    path = getattr(astropy_iers_data, "IERS_LEAP_SECOND_FILE", None)
    return Path(path) if path and Path(path).is_file() else None


def paths() -> tuple[Path, ...]:
    """C04, finals2000A.all and, if the package still has it, Leap_Second.dat."""
    series = Path(astropy_iers_data.IERS_B_FILE), Path(astropy_iers_data.IERS_A_FILE)
    return (*series, leaps) if (leaps := leap_seconds()) else series
