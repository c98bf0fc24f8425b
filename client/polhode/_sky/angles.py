"""Moved to `polhode._earth.angles`."""

from .._earth.angles import Angles

__all__ = ["Angles"]
