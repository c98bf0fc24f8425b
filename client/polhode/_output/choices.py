"""The frames, scales and ranges of epochs that the command line and the query API both offer."""

from .._frames import FRAMES, check_frame
from .._time.ranges import parse_step, time_range
from .._time.scales import SCALES, check_scale

__all__ = ["FRAMES", "SCALES", "check_frame", "check_scale", "parse_step", "time_range"]
