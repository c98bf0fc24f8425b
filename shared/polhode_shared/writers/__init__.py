"""A message in the formats that other tools read."""

from __future__ import annotations

from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..message import Message

_TEXT = "text/plain"


@dataclass(frozen=True)
class Writer:
    """`file_name` is the one that the format's consumers expect. Its module is imported on first use."""

    file_name: str
    content_type: str
    module: str
    function: str

    def write(self, message: Message) -> bytes:
        data: bytes = getattr(import_module(f"{__name__}.{self.module}"), self.function)(message)
        return data


WRITERS = {
    "finals2000a": Writer("finals2000A.all", _TEXT, "finals", "write_finals"),
    "c04": Writer("eopc04.1962-now", _TEXT, "c04", "write_c04"),
    "celestrak": Writer("EOP-All.txt", _TEXT, "celestrak", "write_celestrak"),
    "celestrak-csv": Writer("EOP-All.csv", "text/csv", "celestrak", "write_celestrak_csv"),
    "leap-second-dat": Writer("Leap_Second.dat", _TEXT, "leap_files", "write_leap_second_dat"),
    "leap-seconds-list": Writer("leap-seconds.list", _TEXT, "leap_files", "write_leap_seconds_list"),
    "ners": Writer("eop.ners", "application/octet-stream", "ners", "write_ners"),
}
