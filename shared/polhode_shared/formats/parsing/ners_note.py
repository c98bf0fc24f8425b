"""What polhode adds to a NERS message, in the field that NASA reserves and its client never shows.

The header's own epochs belong to named products, of which a message may have used none.
A message with a note also has the counter terms of the waves, if it has any counter terms.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from .ners_bytes import Header


class Note(NamedTuple):
    """The last final epoch and the last observed one, as NERS times."""

    final_s: float
    observed_s: float

    def __str__(self) -> str:
        return f"polhode 2: final to {self.final_s:.6f}, observed to {self.observed_s:.6f}"


def note_in(header: Header) -> Note | None:
    time = r"(-?\d{1,10}\.\d+)"
    found = re.match(f"polhode 2: final to {time}, observed to {time}", header.text["reserved"])
    return Note(*map(float, found.groups())) if found else None
