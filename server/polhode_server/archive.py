"""Every message that the server has made, each in one file. The newest is the one to serve.

A file's name holds its date and id, so there is no index to fall out of step after a crash.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

from polhode_shared.errors import SourceError
from polhode_shared.message import Message

_FILE_NAME = re.compile(r"(\d+)-([0-9a-f]+)\.msg")


@dataclass(frozen=True, order=True)
class Entry:
    made_unix_s: float
    id: str


class Archive:
    def __init__(self, data_dir: Path) -> None:
        self.folder = data_dir / "archive-1"

    def entries(self) -> list[Entry]:
        """From the oldest to the newest."""
        names = (_FILE_NAME.fullmatch(path.name) for path in self.folder.glob("*.msg"))
        return sorted(Entry(int(name[1]) / 1000, name[2]) for name in names if name)

    def path(self, entry: Entry) -> Path:
        return self.folder / f"{round(entry.made_unix_s * 1000)}-{entry.id}.msg"

    def load(self, id: str) -> Message:
        """Raises `SourceError` if there is no such message, and `FormatError` if its file is damaged."""
        from polhode_shared import codec

        for entry in self.entries():
            if entry.id == id:
                return codec.decode(self.path(entry).read_bytes(), str(self.path(entry)))
        raise SourceError(f"the archive holds no message {id!r}")
