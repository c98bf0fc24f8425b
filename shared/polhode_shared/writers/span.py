"""The part of a message that an export is to cover."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..errors import ArgumentError, OutOfRangeError
from ..units import ns_to_date

if TYPE_CHECKING:
    from ..message import Message


class Span(NamedTuple):
    """TAI epochs, both included. An end that is None goes as far as message, format and `usual` allow."""

    start_ns: int | None = None
    stop_ns: int | None = None
    usual: tuple[int, int] = (-(2**63), 2**63)

    def within(self, first_ns: int, last_ns: int, what: str) -> tuple[int, int]:
        """Both ends, which must lie between the first and last epochs of `what`: none is moved in silence."""
        start_ns = max(first_ns, self.usual[0]) if self.start_ns is None else self.start_ns
        stop_ns = min(last_ns, self.usual[1]) if self.stop_ns is None else self.stop_ns
        for end, tai_ns in (("start", start_ns), ("stop", stop_ns)):
            if not first_ns <= tai_ns <= last_ns:
                given, first, last = _told_apart(tai_ns, first_ns, last_ns)
                raise OutOfRangeError(
                    f"the {end}, {given}, is outside {what}: {first} to {last}. "
                    "Leave it out to get all there is"
                )
        if start_ns >= stop_ns:
            advice = "Give both" if None in (self.start_ns, self.stop_ns) else "Give a later stop"
            start, stop = _told_apart(start_ns, stop_ns)
            raise ArgumentError(f"the start, {start}, must be before the stop, {stop}. {advice}")
        return start_ns, stop_ns

    def of(self, message: Message) -> tuple[int, int]:
        first_ns, last_ns = message.rotation.tai_ns[[0, -1]].tolist()
        return self.within(first_ns, last_ns, "the data")


WHOLE = Span()


def _told_apart(*tai_ns: int) -> list[str]:
    """Dates, with the time of day if two are the same."""
    dates = [ns_to_date(count_ns) for count_ns in tai_ns]
    if len(set(dates)) == len(dates):
        return dates
    return [f"{np.datetime64(count_ns // 1_000_000, 'ms')} TAI" for count_ns in tai_ns]
