"""Until `Earth` inherits `PointingMethods`."""

from .pointing.site import Air, Site

__all__ = ["Air", "Site"]
