"""The server's settings."""

from polhode_shared.sources.configuration import MAX_FILE_BYTES, VERSION
from polhode_shared.sources.recipe import METHODS

from .settings import LOG_FORMATS, Config, load

__all__ = ["LOG_FORMATS", "MAX_FILE_BYTES", "METHODS", "VERSION", "Config", "load"]
