"""The embedded data: the installed IERS files as a message."""

from __future__ import annotations

from ..files import installed
from ..files.decoding import decode
from ..formats import leap_files, read_file
from ..formats.parsing.text import Text
from ..message import Message
from ..message.leap import BUILT_IN_LEAPS, LeapTable
from .files import message_from


def leaps() -> LeapTable:
    """The built-in table, brought up to date by the installed Leap_Second.dat."""
    if (path := installed.leap_seconds()) is None:
        return BUILT_IN_LEAPS
    return BUILT_IN_LEAPS.merged(leap_files.read(Text(str(path), decode(path.read_bytes(), str(path)))))


def message() -> Message:
    """C04, then the rapid values, then their predictions."""
    return message_from([read_file(path, installed.ORIGIN) for path in installed.paths()])
