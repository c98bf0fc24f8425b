"""A message as it was obtained."""

from __future__ import annotations

from typing import NamedTuple

from polhode_shared import codec
from polhode_shared.message import Message


class Loaded(NamedTuple):
    message: Message
    origin: str  # the file or mirror, fit to show
    data: bytes | None = None  # as signed, where it came as a polhode message
    checked_unix_s: float | None = None  # when a mirror last confirmed it
    due_unix_s: float | None = None  # when a mirror will next be asked
    failure: str | None = None  # why a refresh that was due did not succeed
    notes: tuple[str, ...] = ()  # lesser troubles that deserve a warning

    def to_bytes(self) -> bytes:
        """The whole message, with its signatures."""
        return self.data or codec.encode(self.message)
