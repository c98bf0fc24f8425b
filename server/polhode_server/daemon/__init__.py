"""The schedule, the worker, and starting and stopping."""

from .service import application, run

__all__ = ["application", "run"]
