"""The message as bytes; docs/message-format.md is the specification.

A *whole message* is a small signed head with the compressed parts that it lists. A *head* is the same
file without the parts. The id is the SHA-256 of the head's content, which names each part by the SHA-256
of its uncompressed content: so the id depends neither on signatures nor on the compressor.

    data = encode(message, keys)      # to serve and store
    head, parts = split(data)         # to serve and store piece by piece
    data = join(head, parts)          # the same bytes again
    read_head(head).parts             # which parts a head needs

Every reading function raises `FormatError`, naming `name`, for bytes that are cut, altered or foreign.
"""

from __future__ import annotations

import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from hashlib import sha256
from typing import TYPE_CHECKING, NamedTuple

from ..errors import FormatError, SignatureError
from ..message import Input, Message, Provenance
from . import signing, table_parts
from .fields import Fields, field, maps, number, optional_number, pack, unpack

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

VERSION = 1
MAX_BYTES = 48 * 2**20  # of a whole message, compressed or not
MAX_HEAD_BYTES = 2**20
MAX_PARTS = 2048
MAX_SIGNATURES = 16
_MAGIC = b"\xa7polhode"
_SIGNED_PREFIX = b"polhode message 1\n"
_MAX_MJD = 1e6


class Head(NamedTuple):
    """What is known of a message before its parts are read."""

    id: str
    provenance: Provenance
    parts: dict[str, int]  # each part's digest, 64 hex digits, and uncompressed size, in order
    signers: tuple[bytes, ...]  # the public keys that claim to have signed; see `trusted` for proof


def is_message(data: bytes) -> bool:
    """Whether bytes start as a message or a head does, of any version."""
    return data[1:9] == _MAGIC and 0x81 <= data[0] <= 0x8F


def seal(message: Message) -> Message:
    """The message as `decode` will give it: with its id, angles rounded to 2^-56 rad, sigmas to float32."""
    message = table_parts.rounded(message)
    head = _parse_head(_head_content(message.provenance, table_parts.cut(message)), ())
    return replace(message, provenance=head.provenance, id=head.id)


def encode(message: Message, keys: Sequence[Ed25519PrivateKey] = ()) -> bytes:
    """The whole message, signed by each key."""
    contents = table_parts.cut(table_parts.rounded(message))
    content = _head_content(message.provenance, contents)
    parts = {sha256(part).digest(): _deflate(part) for part in contents}
    return _close({"polhode": VERSION, "head": content, "signatures": _sign(content, keys), "parts": parts})


def sign(data: bytes, keys: Sequence[Ed25519PrivateKey], name: str = "the message") -> bytes:
    """A whole message or a head, signed by these keys in place of its former signers. The id stays."""
    with _naming(name):
        envelope = _open(data)
        return _close(envelope | {"signatures": _sign(field(envelope, "head", bytes), keys)})


def decode(data: bytes, name: str, trusted: Sequence[bytes] = ()) -> Message:
    """Check and read a whole message. If public keys are `trusted`, one of them must have signed it."""
    with _naming(name):
        envelope = _open(data)
        head, parts = _head(envelope, trusted), _parts(envelope)
        if not parts.keys() >= head.parts.keys():
            raise FormatError("it is the head of a message without all its parts. Fetch the whole message")
        contents = [_inflate(parts[digest], digest, size) for digest, size in head.parts.items()]
        return table_parts.assemble(contents, head.provenance, head.id)


def read_head(data: bytes, name: str = "the message", trusted: Sequence[bytes] = ()) -> Head:
    """Check and read a head, or just the head of a whole message."""
    with _naming(name):
        return _head(_open(data), trusted)


def split(data: bytes, name: str = "the message") -> tuple[bytes, dict[str, bytes]]:
    """A message's head, and its compressed parts by digest. The parts' content is not checked."""
    with _naming(name):
        envelope = _open(data)
        return _close({key: value for key, value in envelope.items() if key != "parts"}), _parts(envelope)


def join(head: bytes, parts: Mapping[str, bytes], name: str = "the message") -> bytes:
    """The whole message, from its head and a store that holds at least its parts."""
    with _naming(name):
        envelope = _open(head)
        try:
            listed = {bytes.fromhex(digest): parts[digest] for digest in _head(envelope, ()).parts}
        except KeyError as error:
            raise FormatError(f"the part {error.args[0]} is missing") from None
        return _close(envelope | {"parts": listed})


def check_part(part: bytes, digest: str, size: int, name: str) -> None:
    """Raise unless `part` is the one that a head lists with this digest and size."""
    with _naming(name):
        _inflate(part, digest, size)


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except FormatError as error:
        raise type(error)(f"{name}: {error}") from None


def _close(envelope: Fields) -> bytes:
    body = pack(envelope | {"crc32": bytes(4)})[:-4]
    return body + zlib.crc32(body).to_bytes(4, "little")


def _open(data: bytes) -> Fields:
    if not is_message(data):
        kind = "is empty" if not data else "looks like a web page" if data.lstrip()[:1] == b"<" else ""
        raise FormatError(f"not a polhode message: it {kind or f'starts with {data[:16]!r}'}")
    if len(data) > 9 and VERSION < data[9] < 0x80:
        raise FormatError(
            f"it is in message format {data[9]}, and this polhode reads format {VERSION}. Upgrade polhode"
        )
    if len(data) > MAX_BYTES:
        raise FormatError(f"it has {len(data)} bytes; the limit for a message is {MAX_BYTES}")
    if zlib.crc32(memoryview(data)[:-4]).to_bytes(4, "little") != data[-4:]:
        raise FormatError("the message is cut or altered: its checksum is wrong. Fetch or copy it again")
    envelope = unpack(data, "the message")
    if field(envelope, "polhode", int) != VERSION or envelope.pop("crc32", None) != data[-4:]:
        raise FormatError("the message does not start with a known version and end with its checksum")
    return envelope


def _sign(content: bytes, keys: Sequence[Ed25519PrivateKey]) -> list[Fields]:
    if len(keys) > MAX_SIGNATURES:
        raise FormatError(f"a message can have at most {MAX_SIGNATURES} signatures")
    return [
        {"key": key.public_key().public_bytes_raw(), "ed25519": key.sign(_SIGNED_PREFIX + content)}
        for key in keys
    ]


def _head(envelope: Fields, trusted: Sequence[bytes]) -> Head:
    content, entries = field(envelope, "head", bytes), maps(envelope, "signatures")
    if len(entries) > MAX_SIGNATURES:
        raise FormatError(f"it has more than {MAX_SIGNATURES} signatures")
    signatures = {field(e, "key", bytes): field(e, "ed25519", bytes) for e in entries if "ed25519" in e}
    if trusted:
        _require_signature(content, signatures, trusted)
    return _parse_head(content, tuple(signatures))


def _require_signature(content: bytes, signatures: dict[bytes, bytes], trusted: Sequence[bytes]) -> None:
    claimed = [key for key in trusted if key in signatures]
    if any(signing.verify(key, signatures[key], _SIGNED_PREFIX + content) for key in claimed):
        return
    if claimed:
        raise SignatureError(f"the signature of {signing.public_text(claimed[0])} does not fit the message")
    if not signatures:
        raise SignatureError("the message is not signed, and a signature by a trusted key is required")
    signers = ", ".join(signing.public_text(key[:32]) for key in signatures)
    raise SignatureError(f"the message is signed by {signers}, which is not among the trusted keys")


def _head_content(provenance: Provenance, contents: Sequence[bytes]) -> bytes:
    def real(value: float | None) -> float | None:
        return None if value is None else float(value)

    def text(value: str) -> str:  # a file name need not be valid Unicode
        return value.encode(errors="replace").decode()

    inputs = [
        {key: text(value) if isinstance(value, str) else real(value) for key, value in vars(each).items()}
        for each in provenance.inputs
    ]
    return pack(
        {
            "made_unix_s": real(provenance.made_unix_s),
            "next_due_unix_s": real(provenance.next_due_unix_s),
            "inputs": inputs,
            "parts": [[sha256(content).digest(), len(content)] for content in contents],
        }
    )


def _parse_head(content: bytes, signers: tuple[bytes, ...]) -> Head:
    if len(content) > MAX_HEAD_BYTES // 2:
        raise FormatError(f"the content of the head is over {MAX_HEAD_BYTES // 2} bytes")
    fields = unpack(content, "the head")
    inputs = tuple(
        Input(
            field(each, "name", str),
            field(each, "origin", str),
            field(each, "sha256", str),
            optional_number(each, "fetched_unix_s"),
            optional_number(each, "first_mjd", _MAX_MJD),
            optional_number(each, "last_mjd", _MAX_MJD),
        )
        for each in maps(fields, "inputs")
    )
    provenance = Provenance(inputs, number(fields, "made_unix_s"), optional_number(fields, "next_due_unix_s"))
    parts: dict[str, int] = {}
    for entry in field(fields, "parts", list):
        match entry:
            case [bytes(digest), size, *_] if (
                len(digest) == 32 and type(size) is int and size > 0 and digest.hex() not in parts
            ):
                parts[digest.hex()] = size
            case _:
                raise FormatError("the head must list each part once, by digest and size")
    if len(parts) > MAX_PARTS or sum(parts.values()) > MAX_BYTES:
        raise FormatError(f"the message is over the limit of {MAX_PARTS} parts or {MAX_BYTES} bytes")
    return Head(sha256(content).hexdigest(), provenance, parts, signers)


def _parts(envelope: Fields) -> dict[str, bytes]:
    parts = field(envelope, "parts", dict) if "parts" in envelope else {}
    if not all(type(digest) is bytes and type(part) is bytes for digest, part in parts.items()):
        raise FormatError("the field 'parts' does not map digests to bytes")
    return {digest.hex(): part for digest, part in parts.items()}


def _deflate(content: bytes) -> bytes:
    # A low memLevel makes short deflate blocks, so each byte plane gets a Huffman code of its own.
    compressor = zlib.compressobj(6, memLevel=4)
    return compressor.compress(content) + compressor.flush()


def _inflate(part: bytes, digest: str, size: int) -> bytes:
    decompressor = zlib.decompressobj()
    try:
        content = decompressor.decompress(part, size + 1)
    except zlib.error:
        content = b""
    whole = decompressor.eof and not decompressor.unused_data and len(content) == size
    if not whole or sha256(content).hexdigest() != digest:
        raise FormatError(f"the part {digest[:12]} is cut or altered: it does not match its digest")
    return content
