"""The default data: the IERS files that the astropy-iers-data package installs."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import astropy_iers_data

if TYPE_CHECKING:
    from .leap import LeapTable
    from .message import Message

ORIGIN = f"astropy-iers-data {astropy_iers_data.__version__}"


def paths() -> tuple[Path, ...]:
    """C04, finals2000A.all and Leap_Second.dat."""
    package = astropy_iers_data
    return Path(package.IERS_B_FILE), Path(package.IERS_A_FILE), Path(package.IERS_LEAP_SECOND_FILE)


def leaps() -> LeapTable:
    """The built-in table, brought up to date by the installed Leap_Second.dat."""
    from .formats import leap_files
    from .formats.decoding import decode
    from .formats.text import Text
    from .leap import BUILT_IN_LEAPS

    path = paths()[2]
    return BUILT_IN_LEAPS.merged(leap_files.read(Text(str(path), decode(path.read_bytes(), str(path)))))


def message() -> Message:
    """C04, then the rapid values, then their predictions."""
    from .formats import read_file
    from .splice import message_from

    return message_from([read_file(path, ORIGIN) for path in paths()])
