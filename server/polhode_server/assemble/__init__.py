"""Inputs to a message, and the one run that fetches, assembles and publishes."""

from .methods import Assembly, assemble

__all__ = ["Assembly", "assemble"]
