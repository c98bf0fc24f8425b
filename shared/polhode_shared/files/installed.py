"""Where the astropy-iers-data package keeps the IERS files that are the default data."""

from pathlib import Path
from typing import NamedTuple

import astropy_iers_data

ORIGIN = f"astropy-iers-data {astropy_iers_data.__version__}"


class InstalledPaths(NamedTuple):
    c04: Path
    finals: Path
    leap_seconds: Path


def paths() -> InstalledPaths:
    package = astropy_iers_data
    return InstalledPaths(
        *map(Path, (package.IERS_B_FILE, package.IERS_A_FILE, package.IERS_LEAP_SECOND_FILE))
    )
