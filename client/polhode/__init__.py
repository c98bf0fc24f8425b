"""How the Earth is oriented: rotation matrices and Earth orientation parameters, online or offline.

Examples:
    >>> import polhode
    >>> polhode.load().matrix("2024-03-01T06:00:00").shape
    (3, 3)
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from polhode_shared.errors import (
    ArgumentError,
    ConfigError,
    FormatError,
    LeapSecondWarning,
    OutOfRangeError,
    PolhodeError,
    PolhodeWarning,
    SignatureError,
    SourceError,
    StaleError,
    StaleWarning,
    TimeError,
)

from . import _moved

_moved.register()

__version__ = "0.1.0"

# Imported on first use, so that a program pays only for what it needs.
_HOMES = {
    "Air": "._earth.pointing.site",
    "Angles": "._earth.angles",
    "Earth": "._earth",
    "Eop": "._earth.eop",
    "Follower": "._load.follower",
    "Look": "._earth.pointing.results",
    "Pointing": "._earth.pointing.results",
    "Site": "._earth.pointing.site",
    "Time": "._time",
    "constant": "._earth.constant",
    "follow": "._load",
    "load": "._load",
    "load_async": "._load",
}

if _TYPE_CHECKING:
    from ._earth import Earth
    from ._earth.angles import Angles
    from ._earth.constant import constant
    from ._earth.eop import Eop
    from ._earth.pointing.results import Look, Pointing
    from ._earth.pointing.site import Air, Site
    from ._load import follow, load, load_async
    from ._load.follower import Follower
    from ._time import Time

    kernel: str
    """`"compiled"`, or `"numpy"` where no C compiler was found or `POLHODE_KERNEL=numpy` is set."""
else:

    def __getattr__(name: str) -> object:
        if name in ("ners", "relativity"):
            return _import_module(f".{name}", __name__)
        if name == "kernel":
            return _import_module("._kernel", __name__).NAME
        if name not in _HOMES:
            raise AttributeError(f"module 'polhode' has no attribute {name!r}")
        return globals().setdefault(name, getattr(_import_module(_HOMES[name], __name__), name))

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "Air",
    "Angles",
    "ArgumentError",
    "ConfigError",
    "Earth",
    "Eop",
    "Follower",
    "FormatError",
    "LeapSecondWarning",
    "Look",
    "OutOfRangeError",
    "Pointing",
    "PolhodeError",
    "PolhodeWarning",
    "SignatureError",
    "Site",
    "SourceError",
    "StaleError",
    "StaleWarning",
    "Time",
    "TimeError",
    "constant",
    "follow",
    "kernel",
    "load",
    "load_async",
]
