"""One run: ask the upstreams, assemble if anything changed, archive, publish, write the other formats."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from polhode_shared import codec
from polhode_shared.errors import PolhodeError
from polhode_shared.message import Message
from polhode_shared.sources import logs
from polhode_shared.sources.making import Maker, substance
from polhode_shared.splice import lost_history
from polhode_shared.writers import WRITERS, Writer

from ..archive import static_tree
from ..archive.data_dir import DataDir
from ..archive.messages import by_date
from ..archive.report import Report, Written
from ..config import Config

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey


class Cycle:
    """The caller holds the data directory's lock. A step that fails is reported, and the next ones run."""

    def __init__(self, config: Config, keys: Sequence[Ed25519PrivateKey] = ()) -> None:
        self._config, self._keys, self._started = config, keys, time.monotonic()
        self._data_dir = DataDir(config.data_dir)
        self._report = Report.load(self._data_dir.report)
        self._current = self._data_dir.archive.newest()

    def run(self, everything: bool = True) -> Report:
        """Both halves. A caller with clients to serve does that between them."""
        self.make_message(everything)
        return self.finish()

    def make_message(self, everything: bool = True) -> str | None:
        """Why it failed, if it did. Without `everything`, only upstreams that are due are asked.

        Each half raises only if the report cannot be saved.
        """
        self._data_dir.sweep()
        self._report.error = _attempt("assembly_failed", lambda: self._update(everything))
        self._report.save(self._data_dir.report)
        return self._report.error

    def finish(self) -> Report:
        """Publish, and write the other formats, which take seconds."""
        report = self._report
        report.publish_error = None
        if self._current:
            self._publish(self._current)
        report.finished_unix_s, report.duration_s = time.time(), time.monotonic() - self._started
        report.peak_memory_bytes = _peak_memory_bytes()
        report.save(self._data_dir.report)
        return report

    def _update(self, everything: bool) -> None:
        config, report = self._config, self._report
        self._data_dir.archive.expire(config.retention_s)  # first, in case the disk is full
        maker = Maker(config, self._data_dir.copies, report.upstreams, time.time())
        maker.refresh(everything)
        if report.recipe != maker.digest(self._current):
            latest_unix_s = max(map(by_date, self._data_dir.archive.entries()), default=0)
            if data := maker.next_message(self._current, self._keys, latest_unix_s):
                self._adopt(self._already_published(data, latest_unix_s) or data)
            report.recipe = maker.digest(self._current)

    def _adopt(self, data: bytes) -> None:
        if self._current:
            current = codec.decode(self._current, "the current message")
            self._note_lost_history(codec.decode(data, "the new message"), current)
        self._data_dir.archive.add(data)
        self._current, head = data, codec.read_head(data)
        logs.info("message_made", id=head.id, bytes=len(data), inputs=len(head.provenance.inputs))
        self._data_dir.archive.expire(self._config.retention_s)

    def _already_published(self, data: bytes, latest_unix_s: float) -> bytes | None:
        """The tree's message, if it holds the same as `data`: a fresh data directory then keeps its id."""
        root = self._config.publish_dir
        held = root and static_tree.published(root)
        if not held or substance(held) != substance(data):
            return None
        is_in_order = latest_unix_s < codec.read_head(held).provenance.made_unix_s <= time.time()
        return codec.sign(held, self._keys) if is_in_order else None

    def _note_lost_history(self, new: Message, current: Message) -> None:
        """A loss is reported until the history is back, or the last message that had it has expired."""
        report, fuller = self._report, current
        with suppress(PolhodeError):
            fuller = self._data_dir.archive.load(report.fuller_id) if report.fuller_id else current
        for former in (fuller, current):
            if loss := lost_history(new, former):
                report.lost_history = f"{loss}; the last message with them is {former.id}"
                report.fuller_id = former.id
                return logs.warning("history_lost", reason=report.lost_history)
        report.lost_history = report.fuller_id = None

    def _write_files(self, data: bytes) -> None:
        message = codec.decode(data, "the current message")
        former, self._report.files = self._report.files, {}
        for writer in map(WRITERS.__getitem__, self._config.formats):
            path = self._data_dir.files / writer.file_name
            written = self._report.files[writer.file_name] = former.get(writer.file_name, Written())
            if written.message_id != message.id or not path.exists():
                step = partial(_write_file, writer, message, path)
                written.error = _attempt("writer_failed", step, file=writer.file_name)
                written.message_id = written.message_id if written.error else message.id

    def _publish(self, data: bytes) -> None:
        """The message goes first, so that no client waits for the other formats."""
        config, report, root = self._config, self._report, self._config.publish_dir
        if root:
            step = partial(static_tree.publish_message, self._data_dir, root, config.retention_s, self._keys)
            report.publish_error = _attempt("publish_failed", step)
        self._write_files(data)
        if root and not report.publish_error:
            files_step = partial(static_tree.publish_files, self._data_dir, report.files, root)
            report.publish_error = _attempt("publish_failed", files_step)


def _write_file(writer: Writer, message: Message, path: Path) -> None:
    static_tree.write_polled({path: writer.write(message)})


def _attempt(event: str, step: Callable[[], object], **fields: object) -> str | None:
    """Why the step failed, if it did."""
    try:
        step()
    except Exception as error:
        logs.error(event, **fields, reason=logs.describe(error))
        return logs.describe(error)
    return None


def _peak_memory_bytes() -> int:
    import resource  # noqa: PLC0415 - absent on Windows, where build --input still works

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
