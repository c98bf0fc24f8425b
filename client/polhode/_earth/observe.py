"""Until `Earth` inherits `PointingMethods`."""

from .pointing.observe import observe
from .pointing.results import Pointing

__all__ = ["Pointing", "observe"]
