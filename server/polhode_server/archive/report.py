"""What a run leaves behind for `/v1/status`, the metrics and the next run."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from zlib import crc32

from polhode_shared.files import atomic
from polhode_shared.sources import logs
from polhode_shared.sources.health import Health


@dataclass
class Written:
    """One of the files for other tools: the message that it holds, and why that is not the current one."""

    message_id: str | None = None
    error: str | None = None


@dataclass
class Report:
    upstreams: dict[str, Health] = field(default_factory=dict)
    files: dict[str, Written] = field(default_factory=dict)
    recipe: str | None = None  # a digest of the last good assembly's inputs and outcome
    finished_unix_s: float | None = None
    duration_s: float | None = None
    peak_memory_bytes: int | None = None
    error: str | None = None
    publish_error: str | None = None
    lost_history: str | None = None  # what the current message lacks of the one with `fuller_id`
    fuller_id: str | None = None

    def save(self, path: Path) -> None:
        fields = asdict(self)
        atomic.write(path, json.dumps(fields | {"crc32": _checksum(fields)}, indent=1).encode() + b"\n")

    @classmethod
    def load(cls, path: Path) -> Report:
        """An empty report if there is none or it is damaged: the next run makes it again."""
        try:
            fields = dict(json.loads(path.read_bytes()))
            if fields.pop("crc32") != _checksum(fields):
                raise ValueError("its checksum is wrong")
            fields["upstreams"] = {name: Health(**own) for name, own in fields["upstreams"].items()}
            fields["files"] = {name: Written(**own) for name, own in fields["files"].items()}
            return cls(**fields)
        except FileNotFoundError:
            pass
        except (OSError, ValueError, KeyError, TypeError) as error:
            logs.warning("report_damaged", file=path, reason=logs.describe(error))
        return cls()


def _checksum(fields: object) -> int:
    return crc32(json.dumps(fields).encode())
