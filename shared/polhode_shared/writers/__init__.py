"""A message in the formats that other tools read."""

from __future__ import annotations

from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from ..errors import ArgumentError
from .span import WHOLE, Span

if TYPE_CHECKING:
    from ..message import Message

_TEXT, _BINARY = "text/plain", "application/octet-stream"


@dataclass(frozen=True)
class Writer:
    """One format. Its module is imported on first use.

    Attributes:
        file_name: The one that the format's consumers expect.
        takes_span: Whether a part of the message can be written.
        takes_extrapolation: Whether the format may hold the rows that `extend` adds to a message.
        takes_early_rows: And those of `extend_back`, which a table would pass off as observed.
    """

    file_name: str
    content_type: str
    module: str
    function: str
    takes_span: bool = True
    takes_extrapolation: bool = True
    takes_early_rows: bool = False

    def write(self, message: Message, span: Span = WHOLE) -> bytes:
        if span != WHOLE and not self.takes_span:
            raise ArgumentError(f"{self.file_name} is always written whole. Leave out the start and the stop")
        function = getattr(import_module(f"{__name__}.{self.module}"), self.function)
        data: bytes = function(message, span) if self.takes_span else function(message)
        return data


def _whole(file_name: str, content_type: str, module: str, function: str) -> Writer:
    return Writer(file_name, content_type, module, function, takes_span=False, takes_extrapolation=False)


WRITERS = {
    "finals2000a": Writer("finals2000A.all", _TEXT, "finals", "write_finals"),
    "c04": Writer("eopc04.1962-now", _TEXT, "c04", "write_c04", takes_extrapolation=False),
    "celestrak": Writer("EOP-All.txt", _TEXT, "celestrak", "write_celestrak"),
    "celestrak-csv": Writer("EOP-All.csv", "text/csv", "celestrak", "write_celestrak_csv"),
    "igs-erp": Writer("igs.erp", _TEXT, "igs_erp", "write_igs_erp"),
    "calc-solve": Writer("usno_finals.erp", _TEXT, "calc_solve", "write_calc_solve"),
    "leap-second-dat": _whole("Leap_Second.dat", _TEXT, "leap_files", "write_leap_second_dat"),
    "leap-seconds-list": _whole("leap-seconds.list", _TEXT, "leap_files", "write_leap_seconds_list"),
    "spice-lsk": _whole("naif.tls", _TEXT, "leap_files", "write_spice_lsk"),
    "ners": _whole("eop.ners", _BINARY, "ners", "write_ners"),
    "spice-pck": Writer("earth.bpc", _BINARY, "spice.pck", "write_pck", takes_early_rows=True),
}
