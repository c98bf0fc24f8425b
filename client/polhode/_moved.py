"""A pickle names the module of its class. This module stands in for those that have moved since a release."""

import sys
from importlib import import_module

_FORMER_MODULES = ("_adapters", "_angles", "_eop", "_observe", "_rotator", "_site", "_sky", "_sky.angles")
_HOMES = {
    "Air": "._earth.pointing.site",
    "Angles": "._earth.angles",
    "Eop": "._earth.eop",
    "Parameters": "._earth.eop",
    "Pointing": "._earth.pointing.results",
    "Rotator": "._earth.rotator",
    "Site": "._earth.pointing.site",
    "_MissingPackageError": "._time.optional",
}


def register() -> None:
    """Unpickling imports `polhode` first, and then finds the former module already there."""
    for name in _FORMER_MODULES:
        sys.modules[f"{__package__}.{name}"] = sys.modules[__name__]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __package__), name)
