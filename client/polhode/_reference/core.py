"""The kernel in numpy: the readable reference for the C code, and its stand-in where there is no compiler."""

from polhode_shared.message.spline import curvatures

from .cells import Cells, Grid
from .gate import Gate, Stepper, register_eop
from .parameters import fill_eop
from .states import CARRIERS

__all__ = ["CARRIERS", "Cells", "Gate", "Grid", "Stepper", "curvatures", "fill_eop", "register_eop"]
