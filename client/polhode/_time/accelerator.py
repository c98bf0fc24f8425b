"""The compiled module, or None where it was not built or POLHODE_KERNEL=numpy asks for the Python code."""

import os
from importlib import import_module
from typing import Any

module: Any
try:
    module = None if os.environ.get("POLHODE_KERNEL") == "numpy" else import_module("polhode._core.compiled")
except ImportError:
    module = None
