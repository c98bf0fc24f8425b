"""The server's settings and its logs."""

from .settings import LOG_FORMATS, MAX_FILE_BYTES, METHODS, VERSION, Config, Method, Upstream, load

__all__ = ["LOG_FORMATS", "MAX_FILE_BYTES", "METHODS", "VERSION", "Config", "Method", "Upstream", "load"]
