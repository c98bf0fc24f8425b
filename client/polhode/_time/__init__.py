"""`Time`, with its text forms, counts, scales and ranges."""

from .time import Time, as_time
from .values import read_one

__all__ = ["Time", "as_time", "read_one"]
