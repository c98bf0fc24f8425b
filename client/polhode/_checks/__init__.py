"""Checks of a caller's arguments, and the line at which a warning points."""
