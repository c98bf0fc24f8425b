"""Relativistic Earth rotation, after Brumberg and Simon (2007)."""
