"""A message's arrays as they lie in memory, for the one installation that wrote them.

This is read at every start, in a third of the codec's time. It is no exchange format: `stamp` names the
installation, and a snapshot with any other stamp is simply made again.
"""

from __future__ import annotations

import zlib
from typing import Any

import msgpack
import numpy as np

from polhode_shared.message import Input, Message, Provenance, Table
from polhode_shared.message.harmonics import HarmonicTable
from polhode_shared.message.leap import LeapTable
from polhode_shared.message.message import EarlyPole

_KINDS = {
    kind.__name__: kind for kind in (Message, Table, EarlyPole, HarmonicTable, LeapTable, Provenance, Input)
}


def write(message: Message, stamp: bytes) -> bytes:
    body = stamp + bytes(msgpack.packb(message, default=_flatten))
    return body + zlib.crc32(body).to_bytes(4, "little")


def read(data: bytes, stamp: bytes) -> Message | None:
    """None if it is damaged or of another installation."""
    body = memoryview(data)[:-4]
    if not data.startswith(stamp) or zlib.crc32(body).to_bytes(4, "little") != data[-4:]:
        return None
    try:
        message = msgpack.unpackb(body[len(stamp) :], use_list=False, object_hook=_rebuild)
    except (ValueError, TypeError, KeyError, AttributeError):
        return None
    return message if isinstance(message, Message) else None


def _flatten(value: Any) -> dict[str, Any]:
    if isinstance(value, np.ndarray):
        return {"kind": "array", "shape": value.shape, "dtype": value.dtype.str, "buffer": value.tobytes()}
    return {"kind": type(value).__name__} | {key: getattr(value, key) for key in value.__dataclass_fields__}


def _rebuild(fields: dict[str, Any]) -> Any:
    kind = fields.pop("kind")
    if kind == "array":
        return np.frombuffer(fields["buffer"], fields["dtype"]).reshape(fields["shape"])
    return _KINDS[kind](**fields)
