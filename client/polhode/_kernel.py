"""The core in use: the compiled one, else its numpy reference, which POLHODE_KERNEL=numpy forces."""

import os
import warnings
from importlib import import_module
from typing import TYPE_CHECKING

from polhode_shared.errors import PolhodeWarning

from ._checks.caller import stacklevel

_LARGE_ARRAY = 10_000  # epochs
_unsaid: list[str] = []

if TYPE_CHECKING:
    from ._reference import core as active
else:
    try:
        active = import_module(
            "._reference.core" if os.environ.get("POLHODE_KERNEL") == "numpy" else "._core.compiled",
            __package__,
        )
    except ImportError as error:
        active = import_module("._reference.core", __package__)
        _unsaid.append(
            f"polhode's compiled kernel is missing ({error}), so numpy does its work, about 100 times "
            "slower. Reinstall it where there is a C compiler, or set POLHODE_KERNEL=numpy to accept this"
        )

NAME = "compiled" if active.__name__.endswith("compiled") else "numpy"


def note_array(epochs: int) -> None:
    """Warn, once, when a large array meets the reference and nobody asked for it."""
    if _unsaid and epochs >= _LARGE_ARRAY:
        try:
            text = _unsaid.pop()
        except IndexError:  # another thread has said it
            return
        warnings.warn(text, PolhodeWarning, stacklevel=stacklevel())


__all__ = ["NAME", "active", "note_array"]
