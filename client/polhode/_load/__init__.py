"""How a message gets to a program. `resolve` takes a request to the cache or to an origin."""

from .calls import follow, load, load_async, load_message

__all__ = ["follow", "load", "load_async", "load_message"]
