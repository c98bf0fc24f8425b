"""Moved to `polhode._frames`."""

from .._frames import FRAMES, check_frame

__all__ = ["FRAMES", "check_frame"]
