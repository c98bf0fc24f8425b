"""The kernel: compiled where it was built, else its numpy twin. POLHODE_KERNEL=numpy forces the twin."""

import os
import warnings
from importlib import import_module
from typing import TYPE_CHECKING

from polhode_shared.errors import PolhodeWarning

from .._checks.caller import stacklevel

_LARGE_ARRAY = 10_000  # epochs
_unsaid: list[str] = []

if TYPE_CHECKING:
    from . import twin as active
else:
    try:
        active = import_module(
            ".twin" if os.environ.get("POLHODE_KERNEL") == "numpy" else ".compiled", __name__
        )
    except ImportError as error:
        active = import_module(".twin", __name__)
        _unsaid.append(
            f"polhode's compiled kernel is missing ({error}), so numpy does its work, about 100 times "
            "slower. Reinstall it where there is a C compiler, or set POLHODE_KERNEL=numpy to accept this"
        )

NAME = "numpy" if active.__name__.endswith("twin") else "compiled"


def note_array(epochs: int) -> None:
    """Warn, once, when a large array meets the twin and nobody asked for it."""
    if _unsaid and epochs >= _LARGE_ARRAY:
        try:
            text = _unsaid.pop()
        except IndexError:  # another thread has said it
            return
        warnings.warn(text, PolhodeWarning, stacklevel=stacklevel())


__all__ = ["NAME", "active", "note_array"]
