"""`Time`, with its text forms, counts, scales and ranges."""

from .time import Time, as_time

__all__ = ["Time", "as_time"]
