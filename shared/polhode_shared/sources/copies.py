"""The last good copy of each upstream, and its recent issues: a line of JSON, then the bytes as they came."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from hashlib import sha256
from pathlib import Path

from .. import formats
from ..files import atomic
from ..validation.dataset import Dataset
from . import logs

_TEXT_KEYS = ("file_name", "mirror", "origin")


@dataclass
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

    def __post_init__(self) -> None:
        self.sha256 = sha256(self.data).hexdigest()
        self._dataset: Dataset | None = None

    @property
    def dataset(self) -> Dataset:
        """Read on first use. Raises `FormatError`."""
        if self._dataset is None:
            document = formats.read_document(self.data, self.file_name, self.origin, self.fetched_unix_s)
            self._dataset = Dataset(replace(document, input=replace(document.input, name=self.name)))
        return self._dataset


class Copies:
    """What is kept from one run to the next, in one folder.

    `NAME.copy` is an upstream's latest file. `NAME.DATE.issue` is a recent issue; DATE is Unix time.
    Any other small file that the making of a message needs goes through `read` and `write`.
    """

    FOLDER = "upstreams-1"

    def __init__(self, data_dir: Path) -> None:
        self.folder = data_dir / self.FOLDER

    def read(self, file_name: str) -> bytes | None:
        try:
            return (self.folder / file_name).read_bytes()
        except FileNotFoundError:
            return None
        except OSError as error:
            logs.warning("copy_damaged", file=file_name, reason=logs.describe(error))
            return None

    def write(self, file_name: str, data: bytes) -> None:
        atomic.write_if_changed(self.folder / file_name, data)

    def remove(self, file_name: str) -> None:
        (self.folder / file_name).unlink()

    def file_names(self) -> list[str]:
        return [path.name for path in self.folder.glob("*")]

    def load(self, name: str) -> Copy | None:
        return _unlabelled(self.read(f"{name}.copy"), name)

    def save(self, copy: Copy) -> None:
        self.write(f"{copy.name}.copy", _labelled(copy))

    def issues(self, name: str) -> dict[int, Copy]:
        files = self._issue_files(name).items()
        return {date: copy for date, own in files if (copy := _unlabelled(self.read(own), name))}

    def save_issues(self, name: str, issues: Mapping[int, Copy]) -> None:
        """These, and no others."""
        for date, copy in issues.items():
            self.write(f"{name}.{date}.issue", _labelled(copy))
        for date, file_name in self._issue_files(name).items():
            if date not in issues:
                self.remove(file_name)

    def _issue_files(self, name: str) -> dict[int, str]:
        matches = (re.fullmatch(rf"{re.escape(name)}\.(\d+)\.issue", each) for each in self.file_names())
        return {int(found[1]): found[0] for found in matches if found}


def _labelled(copy: Copy) -> bytes:
    label = {key: getattr(copy, key) for key in (*_TEXT_KEYS, "fetched_unix_s", "sha256")}
    return json.dumps(label).encode() + b"\n" + copy.data


def _unlabelled(stored: bytes | None, name: str) -> Copy | None:
    if stored is None:
        return None
    try:
        line, _, data = stored.partition(b"\n")
        label = json.loads(line)
        file_name, mirror, origin = (str(label[key]) for key in _TEXT_KEYS)
        copy = Copy(name, data, file_name, mirror, origin, float(label["fetched_unix_s"]))
        if copy.sha256 != label["sha256"]:
            raise ValueError("its digest is wrong")
    except (ValueError, KeyError, TypeError) as error:
        logs.warning("copy_damaged", upstream=name, reason=logs.describe(error))
        return None
    return copy
