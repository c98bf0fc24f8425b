"""The calls of NASA's `ners` Python module. A script needs only `from polhode import ners`."""

from ._angles import dms_to_rad, hms_to_rad, rad_to_dms, rad_to_hms
from ._calls import NERS__TAI, NERS__UTC, get_azelha, get_eop, utc_to_tai
from ._dates import ydhms_to_time
from ._errors import NersException
from ._geodetic import cart_to_hlp, hlp_to_cart

__all__ = [
    "NERS__TAI",
    "NERS__UTC",
    "NersException",
    "cart_to_hlp",
    "dms_to_rad",
    "get_azelha",
    "get_eop",
    "hlp_to_cart",
    "hms_to_rad",
    "rad_to_dms",
    "rad_to_hms",
    "utc_to_tai",
    "ydhms_to_time",
]
