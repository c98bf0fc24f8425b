"""Where the astropy-iers-data package keeps the IERS files that are the default data."""

from pathlib import Path
from typing import NamedTuple

import astropy_iers_data

ORIGIN = f"astropy-iers-data {astropy_iers_data.__version__}"


class InstalledPaths(NamedTuple):
    c04: Path
    finals: Path
    leap_seconds: Path


def leap_seconds() -> Path | None:
    """None if the package has dropped the file. The built-in table then serves, as it never expires."""
    path = getattr(astropy_iers_data, "IERS_LEAP_SECOND_FILE", None)
    return Path(path) if path and Path(path).is_file() else None


def paths() -> InstalledPaths:
    package = astropy_iers_data
    return InstalledPaths(
        *map(Path, (package.IERS_B_FILE, package.IERS_A_FILE, package.IERS_LEAP_SECOND_FILE))
    )
