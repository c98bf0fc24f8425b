"""The calls of NASA's `ners` Python module. A script needs only `from polhode import ners`.

`NERS__UTC` and `NERS__TAI` name the time scales. `NERS__REA` (metres) and `NERS__FLAT` give the ellipsoid,
`NERS__PI` is pi, and `NERS__VERSION` is the version of NASA's client that this stands in for.
"""

from ._angles import NERS__PI, dms_to_rad, hms_to_rad, rad_to_dms, rad_to_hms
from ._calls import NERS__TAI, NERS__UTC, get_azelha, get_eop, utc_to_tai
from ._dates import ydhms_to_time
from ._errors import NersException
from ._geodetic import NERS__FLAT, NERS__REA, cart_to_hlp, hlp_to_cart
from ._header import NERS__VERSION

__all__ = [
    "NERS__FLAT",
    "NERS__PI",
    "NERS__REA",
    "NERS__TAI",
    "NERS__UTC",
    "NERS__VERSION",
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
