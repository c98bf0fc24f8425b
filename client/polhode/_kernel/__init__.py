"""The kernel: compiled where it was built, else its numpy twin. POLHODE_KERNEL=numpy forces the twin."""

import os
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from . import twin as active
else:
    try:
        active = import_module(
            ".twin" if os.environ.get("POLHODE_KERNEL") == "numpy" else ".compiled", __name__
        )
    except ImportError:
        active = import_module(".twin", __name__)

NAME = "numpy" if active.__name__.endswith("twin") else "compiled"

__all__ = ["NAME", "active"]
