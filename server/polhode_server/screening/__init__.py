"""One view of an input, and the judgement of inputs."""

from .faults import check_successor, damage, inspect, screen

__all__ = ["check_successor", "damage", "inspect", "screen"]
