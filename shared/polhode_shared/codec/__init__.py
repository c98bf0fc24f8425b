"""The message as bytes: its envelope, parts and signatures, and the paths of the protocol."""

from .envelope import (
    MAX_BYTES,
    MAX_HEAD_BYTES,
    MAX_PARTS,
    MAX_SIGNATURES,
    VERSION,
    Head,
    check_part,
    decode,
    encode,
    is_message,
    join,
    read_head,
    seal,
    sign,
    split,
)

__all__ = [
    "MAX_BYTES",
    "MAX_HEAD_BYTES",
    "MAX_PARTS",
    "MAX_SIGNATURES",
    "VERSION",
    "Head",
    "check_part",
    "decode",
    "encode",
    "is_message",
    "join",
    "read_head",
    "seal",
    "sign",
    "split",
]
