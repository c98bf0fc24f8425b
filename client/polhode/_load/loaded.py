"""A message as it was obtained."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from polhode_shared.errors import SignatureError
from polhode_shared.message import Message

if TYPE_CHECKING:
    from .._earth import Earth


class Loaded(NamedTuple):
    message: Message
    origin: str  # the file or mirror, fit to show
    data: bytes | None = None  # as signed, where it came as a polhode message
    checked_unix_s: float | None = None  # when a mirror last confirmed it
    due_unix_s: float | None = None  # when a mirror will next be asked
    failure: str | None = None  # why a refresh that was due did not succeed
    notes: tuple[str, ...] = ()  # lesser troubles that deserve a warning
    caveat: str = ""  # in one sentence, the publishers that it lacks or doubts

    def earth(self, extrapolate: bool) -> Earth:
        from .._earth import Earth  # noqa: PLC0415 - polhode update and export start without ERFA

        return Earth(self.message, extrapolate=extrapolate)

    def to_bytes(self) -> bytes:
        """The whole message, with its signatures."""
        from polhode_shared import codec  # noqa: PLC0415 - the embedded data start without it

        return self.data or codec.encode(self.message)


def refuse_unsigned(name: str, trusted: Sequence[bytes]) -> None:
    if trusted:
        raise SignatureError(
            f"{name}: not a signed polhode message, and a signature by a trusted key is required. "
            "To use it all the same, give no keys (keys=() overrides POLHODE_KEYS)"
        )
