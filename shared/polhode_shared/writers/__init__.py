"""A message in the formats that other tools read."""

from __future__ import annotations

from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from ..errors import ArgumentError
from .span import WHOLE, Span

if TYPE_CHECKING:
    from ..message import Message

_TEXT, BINARY = "text/plain", "application/octet-stream"


@dataclass(frozen=True)
class Writer:
    """One format. Its module is imported on first use.

    Attributes:
        file_name: The one that the format's consumers expect.
        description: What the file is and which programs read it, in whole sentences.
        takes_span: Whether a part of the message can be written.
        takes_extrapolation: Whether the format may hold the rows that `extend` adds to a message.
        takes_early_rows: And those of `extend_back`, which a table would pass off as observed.
    """

    file_name: str
    content_type: str
    module: str
    function: str
    description: str
    takes_span: bool = True
    takes_extrapolation: bool = True
    takes_early_rows: bool = False

    def write(self, message: Message, span: Span = WHOLE) -> bytes:
        if span != WHOLE and not self.takes_span:
            raise ArgumentError(f"{self.file_name} is always written whole. Leave out the start and the stop")
        function = getattr(import_module(f"{__name__}.{self.module}"), self.function)
        data: bytes = function(message, span) if self.takes_span else function(message)
        return data


def _whole(file_name: str, content_type: str, module: str, function: str, description: str) -> Writer:
    return Writer(
        file_name, content_type, module, function, description, takes_span=False, takes_extrapolation=False
    )


WRITERS = {
    "finals2000a": Writer(
        "finals2000A.all",
        _TEXT,
        "finals",
        "write_finals",
        "Daily values from 1973, with predictions, in the layout of the IERS Rapid Service. "
        "astropy, Skyfield, Orekit and brahe read it.",
    ),
    "c04": Writer(
        "eopc04.1962-now",
        _TEXT,
        "c04",
        "write_c04",
        "Daily observed values, with no predictions, in the layout of IERS 20 C04. "
        "astropy, Orekit and brahe read it.",
        takes_extrapolation=False,
    ),
    "c04-14": Writer(
        "eopc04_IAU2000.62-now",
        _TEXT,
        "c04",
        "write_c04_14",
        "Daily values with predictions, in the older layout of IERS 14 C04. GMAT and tempo2 read it.",
    ),
    "celestrak": Writer(
        "EOP-All.txt",
        _TEXT,
        "celestrak",
        "write_celestrak",
        "Daily values with predictions, in CelesTrak's text layout, for programs that read CelesTrak's file.",
    ),
    "celestrak-csv": Writer(
        "EOP-All.csv",
        "text/csv",
        "celestrak",
        "write_celestrak_csv",
        "Daily values with predictions, in CelesTrak's CSV layout. Spreadsheets and pandas read it.",
    ),
    "igs-erp": Writer(
        "igs.erp",
        _TEXT,
        "igs_erp",
        "write_igs_erp",
        "The daily pole and UT1 with their rates, in the IGS's ERP layout. RTKLIB reads it.",
    ),
    "calc-solve": Writer(
        "usno_finals.erp",
        _TEXT,
        "calc_solve",
        "write_calc_solve",
        "The daily pole and UT1 - TAI, as the a priori file that Calc/Solve and VLBI correlators read.",
    ),
    "cesium": Writer(
        "EOP.json",
        "application/json",
        "cesium",
        "write_cesium",
        "Daily values from 1972, with predictions, as the JSON that CesiumJS reads for its inertial frame.",
    ),
    "leap-second-dat": _whole(
        "Leap_Second.dat",
        _TEXT,
        "leap_files",
        "write_leap_second_dat",
        "The leap seconds, in the layout of the IERS. astropy reads it.",
    ),
    "leap-seconds-list": _whole(
        "leap-seconds.list",
        _TEXT,
        "leap_files",
        "write_leap_seconds_list",
        "The leap seconds, in the layout that NTP servers and astropy read.",
    ),
    "tai-utc": _whole(
        "tai-utc.dat",
        _TEXT,
        "leap_files",
        "write_tai_utc",
        "TAI - UTC from 1961, in USNO's layout. Orekit needs it beside the daily values.",
    ),
    "spice-lsk": _whole(
        "naif.tls",
        _TEXT,
        "leap_files",
        "write_spice_lsk",
        "The leap seconds, as a text kernel for SPICE.",
    ),
    "ners": _whole(
        "eop.ners",
        BINARY,
        "ners",
        "write_ners",
        "The message that the client library of NASA's Network Earth Rotation Service (NERS) downloads.",
    ),
    "spice-pck": Writer(
        "earth.bpc",
        BINARY,
        "spice.pck",
        "write_pck",
        "The orientation of ITRF93, with the sub-daily terms, as a binary kernel. SPICE and ANISE read it.",
        takes_early_rows=True,
    ),
}
