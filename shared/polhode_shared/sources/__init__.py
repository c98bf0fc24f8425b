"""Asking the publishers for their files."""

from .polling import Upstreams, backoff_s

__all__ = ["Upstreams", "backoff_s"]
