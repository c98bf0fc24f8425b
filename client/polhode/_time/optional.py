"""Packages that polhode can hand results to, but does not depend on."""

from __future__ import annotations

from importlib import import_module
from typing import Any

from polhode_shared.errors import PolhodeError


class _MissingPackageError(PolhodeError, ImportError):
    pass


def required(module: str) -> Any:
    """The module, or an error that says how to get it."""
    package = module.partition(".")[0]
    try:
        return import_module(module)
    except ModuleNotFoundError as error:
        raise _MissingPackageError(f"{error}. Run pip install {package}", name=package) from None
