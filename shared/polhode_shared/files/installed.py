"""Where the astropy-iers-data package keeps the IERS files that are the default data."""

from pathlib import Path

import astropy_iers_data

ORIGIN = f"astropy-iers-data {astropy_iers_data.__version__}"


def paths() -> tuple[Path, ...]:
    """C04, finals2000A.all and Leap_Second.dat."""
    package = astropy_iers_data
    return Path(package.IERS_B_FILE), Path(package.IERS_A_FILE), Path(package.IERS_LEAP_SECOND_FILE)
