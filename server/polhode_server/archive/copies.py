"""The last good copy of each upstream: one file of a line of JSON, then the bytes as they came."""

from __future__ import annotations

import json
from dataclasses import dataclass, replace
from functools import cached_property
from hashlib import sha256
from pathlib import Path

from polhode_shared import formats
from polhode_shared.files import atomic

from ..config import logs
from ..screening.dataset import Dataset

_TEXT_KEYS = ("file_name", "mirror", "origin")


@dataclass(frozen=True)
class Copy:
    """`name` is the upstream's, and `mirror` a digest of the mirror as configured.

    Some formats leave it to `file_name` to say which fluid or nutation model they hold.
    """

    name: str
    data: bytes
    file_name: str
    mirror: str
    origin: str
    fetched_unix_s: float

    @cached_property
    def sha256(self) -> str:
        return sha256(self.data).hexdigest()

    @cached_property
    def dataset(self) -> Dataset:
        """Raises `FormatError`."""
        document = formats.read_document(self.data, self.file_name, self.origin, self.fetched_unix_s)
        return Dataset(replace(document, input=replace(document.input, name=self.name)))


class Copies:
    def __init__(self, data_dir: Path) -> None:
        self.folder = data_dir / "upstreams-1"

    def path(self, name: str) -> Path:
        return self.folder / f"{name}.copy"

    def load(self, name: str) -> Copy | None:
        try:
            line, _, data = self.path(name).read_bytes().partition(b"\n")
            label = json.loads(line)
            file_name, mirror, origin = (str(label[key]) for key in _TEXT_KEYS)
            copy = Copy(name, data, file_name, mirror, origin, float(label["fetched_unix_s"]))
            if copy.sha256 != label["sha256"]:
                raise ValueError("its digest is wrong")
        except FileNotFoundError:
            return None
        except (OSError, ValueError, KeyError, TypeError) as error:
            logs.warning("copy_damaged", upstream=name, reason=logs.describe(error))
            return None
        return copy

    def save(self, copy: Copy) -> None:
        label = {key: getattr(copy, key) for key in (*_TEXT_KEYS, "fetched_unix_s", "sha256")}
        atomic.write(self.path(copy.name), json.dumps(label).encode() + b"\n" + copy.data)
