"""Ed25519 keys. A private key is a PKCS #8 PEM file; a public key is 32 bytes, printed as ed25519:HEX."""

# ruff: noqa: PLC0415 - cryptography takes 19 ms to import, and most loads check no signature

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import ConfigError, FormatError
from ..files import atomic
from ..files.decoding import decode

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

_PREFIX = "ed25519:"
_MAX_KEY_FILE_BYTES = 65_536


def generate() -> Ed25519PrivateKey:
    """A new private key."""
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

    return Ed25519PrivateKey.generate()


def save(key: Ed25519PrivateKey, path: str | os.PathLike[str]) -> None:
    """Write a private key that only its owner can read. An existing file is never replaced."""
    from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

    if os.path.lexists(path):
        raise ConfigError(f"{path} exists, and may be a key in use. Choose another name or remove it")
    try:
        atomic.write(path, key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()), mode=0o600)
    except OSError as error:
        raise ConfigError(f"cannot write the key {path}: {error.strerror}") from error


def load(path: str | os.PathLike[str]) -> Ed25519PrivateKey:
    """Read a private key, as `save` or `openssl genpkey -algorithm ed25519` writes it."""
    from cryptography.exceptions import UnsupportedAlgorithm
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
    from cryptography.hazmat.primitives.serialization import load_pem_private_key

    text = _read_text(Path(path))
    try:
        key = load_pem_private_key(text.encode(), password=None)
    except (ValueError, TypeError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, Ed25519PrivateKey):
        raise ConfigError(f"{path} is not an unencrypted Ed25519 private key. Run polhode-server keygen")
    return key


def public_key(key: Ed25519PrivateKey) -> bytes:
    """The public half, as `codec.decode` takes it."""
    return key.public_key().public_bytes_raw()


def public_text(key: Ed25519PrivateKey | bytes) -> str:
    """A public key, or the public half of a private one, as people pass it around."""
    return _PREFIX + (key if isinstance(key, bytes) else public_key(key)).hex()


def parse_public(given: str | os.PathLike[str]) -> list[bytes]:
    """The public keys in a text, apart by spaces or commas, or in the file of that name (# comments)."""
    if isinstance(given, str) and given.strip().lower().startswith(_PREFIX):
        where, text = "the trusted key", given
    elif os.path.isfile(given):
        where, text = os.fspath(given), _read_text(Path(given))
    else:
        where, text = "the trusted key", os.fspath(given)
    if "PRIVATE KEY" in text:
        raise ConfigError(f"{where} is a private key. Give its public key, {_PREFIX} and 64 hex digits")
    words = re.sub(r"#.*|[,;]", " ", text).lower().split()
    for word in words or [""]:
        if not re.fullmatch(_PREFIX + "[0-9a-f]{64}", word):
            raise ConfigError(
                f"{where}: {word[:80]!r} is not a public key ({_PREFIX} and 64 hex digits) or a file of them"
            )
    return [bytes.fromhex(word.removeprefix(_PREFIX)) for word in words]


def verify(public: bytes, signature: bytes, data: bytes) -> bool:
    """Whether the owner of a public key signed `data`."""
    from cryptography.exceptions import InvalidSignature
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

    try:
        Ed25519PublicKey.from_public_bytes(public).verify(signature, data)
    except (InvalidSignature, ValueError):
        return False
    return True


def _read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_KEY_FILE_BYTES + 1)
    except OSError as error:
        raise ConfigError(f"cannot read the key file {path}: {error.strerror}") from error
    if len(data) > _MAX_KEY_FILE_BYTES:
        raise ConfigError(f"{path} is too large to be a key file: the limit is {_MAX_KEY_FILE_BYTES} bytes")
    try:
        text = decode(data, str(path))
    except FormatError:
        raise ConfigError(f"{path} is not a text file of keys") from None
    return "".join(f"{line.strip()}\n" for line in text.splitlines())
