"""A binary PCK as NAIF's Double precision Array File ("DAF Required Reading"), little-endian.

The file is in records of 1024 bytes: one that describes it, the comments, pairs of summary and name records,
and the segments' numbers. An address counts 8-byte words from 1.
"""

from __future__ import annotations

import struct
from collections.abc import Sequence
from typing import NamedTuple

from ...units import Floats

_RECORD_BYTES, _RECORD_WORDS = 1024, 128
_COMMENT_BYTES = 1000  # of each comment record
# Start and stop; frame, base frame, type, first and last address; padding to a whole word.
_SUMMARY = struct.Struct("<2d5i4x")
_SUMMARY_DOUBLES, _SUMMARY_INTEGERS = 2, 5
_SUMMARIES_PER_RECORD = 25
# Kind of file, shape of a summary, title, first and last summary record, first free address, byte order,
# and the bytes by which SPICE knows that a transfer in text mode has not changed the file.
_FILE_RECORD = struct.Struct("<8s2i60s3i8s603x28s297x")
_TRANSFER_CHECK = b"FTPSTR:\r:\n:\r\n:\r\x00:\x81:\x10\xce:ENDFTP"


class Segment(NamedTuple):
    name: str
    start_et_s: float
    stop_et_s: float
    frame: int
    base_frame: int
    data_type: int
    numbers: Floats


def pack(title: str, comments: Sequence[str], segments: Sequence[Segment]) -> bytes:
    """The whole file. Its text must be printable ASCII."""
    text = "".join(f"{line}\0" for line in comments).encode("ascii") + b"\x04"
    records = [text[at : at + _COMMENT_BYTES] for at in range(0, len(text), _COMMENT_BYTES)]
    first = len(records) + 2
    groups = [
        segments[at : at + _SUMMARIES_PER_RECORD] for at in range(0, len(segments), _SUMMARIES_PER_RECORD)
    ]
    last = first + 2 * (len(groups) - 1)
    address = (last + 1) * _RECORD_WORDS + 1
    for number, group in zip(range(first, last + 1, 2), groups, strict=True):
        following, previous = (number + 2) * (number < last), (number - 2) * (number > first)
        summaries = struct.pack("<3d", following, previous, len(group))
        for segment in group:
            summaries += _SUMMARY.pack(*segment[1:-1], address, address + segment.numbers.size - 1)
            address += segment.numbers.size
        names = "".join(segment.name[: _SUMMARY.size].ljust(_SUMMARY.size) for segment in group)
        records += [summaries, names.encode("ascii").ljust(_RECORD_BYTES)]
    shape = _SUMMARY_DOUBLES, _SUMMARY_INTEGERS
    head = _FILE_RECORD.pack(
        b"DAF/PCK ",
        *shape,
        title.encode("ascii").ljust(60),
        first,
        last,
        address,
        b"LTL-IEEE",
        _TRANSFER_CHECK,
    )
    return b"".join(
        [
            head,
            *(record.ljust(_RECORD_BYTES, b"\0") for record in records),
            *(segment.numbers.astype("<f8", copy=False).data for segment in segments),
            bytes(8 * (-(address - 1) % _RECORD_WORDS)),
        ]
    )
