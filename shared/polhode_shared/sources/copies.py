"""The last good copy of each upstream, and its recent issues: a line of JSON, then the bytes as they came."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from hashlib import sha256
from pathlib import Path

from .. import formats
from ..files import atomic
from ..files.atomic import write_if_changed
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
    """`NAME.copy` is an upstream's latest file. `NAME.DATE.issue` is a recent issue; DATE is Unix time."""

    def __init__(self, data_dir: Path) -> None:
        self.folder = data_dir / "upstreams-1"

    def path(self, name: str) -> Path:
        return self.folder / f"{name}.copy"

    def load(self, name: str) -> Copy | None:
        return _read(self.path(name), name)

    def save(self, copy: Copy) -> None:
        atomic.write(self.path(copy.name), _labelled(copy))

    def issues(self, name: str) -> dict[int, Copy]:
        return {date: copy for date, path in self._issue_paths(name).items() if (copy := _read(path, name))}

    def save_issues(self, name: str, issues: Mapping[int, Copy]) -> None:
        """These, and no others."""
        for date, copy in issues.items():
            write_if_changed(self.folder / f"{name}.{date}.issue", _labelled(copy))
        for date, path in self._issue_paths(name).items():
            if date not in issues:
                path.unlink()

    def _issue_paths(self, name: str) -> dict[int, Path]:
        dates = {path.stem.removeprefix(f"{name}."): path for path in self.folder.glob(f"{name}.*.issue")}
        return {int(date): path for date, path in dates.items() if date.isdecimal()}


def _labelled(copy: Copy) -> bytes:
    label = {key: getattr(copy, key) for key in (*_TEXT_KEYS, "fetched_unix_s", "sha256")}
    return json.dumps(label).encode() + b"\n" + copy.data


def _read(path: Path, name: str) -> Copy | None:
    try:
        line, _, data = path.read_bytes().partition(b"\n")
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
