"""The server's settings."""

from .settings import LOG_FORMATS, MAX_FILE_BYTES, METHODS, VERSION, Config, load

__all__ = ["LOG_FORMATS", "MAX_FILE_BYTES", "METHODS", "VERSION", "Config", "load"]
