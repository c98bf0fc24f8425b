"""One run: ask the upstreams, assemble if anything changed, archive, publish, write the other formats."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from hashlib import sha256
from importlib.metadata import version
from typing import TYPE_CHECKING

from polhode_shared import codec
from polhode_shared.errors import PolhodeError, SourceError
from polhode_shared.estimate.methods import Assembly, assemble
from polhode_shared.formats import Document
from polhode_shared.message import Input, Message, Provenance
from polhode_shared.message.series import Status
from polhode_shared.models.named_harmonics import HARMONIC_MODELS
from polhode_shared.sources import Upstreams, logs
from polhode_shared.splice import lost_history
from polhode_shared.units import DAY_NS
from polhode_shared.validation.dataset import Dataset
from polhode_shared.writers import WRITERS

from ..archive.data_dir import DataDir
from ..archive.report import Report, Written
from ..archive.static_tree import publish_files, publish_message, write_polled
from ..config import Config

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

_WORTH_HISTORY_NS = 3 * DAY_NS  # of newer observations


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
        upstreams = Upstreams(config.upstreams, self._data_dir.copies, report.upstreams, time.time())
        upstreams.refresh(everything)
        if not upstreams.held:
            faults = (health.last_error for health in report.upstreams.values())
            raise SourceError(f"no upstream has given a usable file: {'; '.join(filter(None, faults))}")
        if report.recipe != self._recipe(upstreams):
            models = [_model(config.harmonics)] if config.harmonics else []
            assembly = assemble([*upstreams.datasets(), *models], config.method)
            for given, finding in assembly.findings.items():
                if health := report.upstreams.get(given.name):
                    report.upstreams[given.name] = replace(health, **vars(finding))
            log_findings(assembly)
            self._adopt(assembly.message)
            report.recipe = self._recipe(upstreams)
        if self._current:  # by its date, so that a clock that has jumped ahead does not empty the archive
            made_unix_s = codec.read_head(self._current).provenance.made_unix_s
            self._data_dir.archive.expire(min(made_unix_s, time.time()) - config.retention_s)

    def _recipe(self, upstreams: Upstreams) -> str:
        """A digest of all that an assembly depends on, and of its result. While it stays, none is needed."""
        message_id = self._current and codec.read_head(self._current).id
        settings = version("polhode"), self._config.method, self._config.harmonics
        return sha256(repr((settings, upstreams.digests(), message_id)).encode()).hexdigest()

    def _adopt(self, message: Message) -> None:
        archive = self._data_dir.archive
        # Clients never go back, so the date must rise even if the clock does not.
        latest_ms = max((round(each.made_unix_s * 1000) for each in archive.entries()), default=0)
        made_unix_s = max(round(time.time() * 1000), latest_ms + 1) / 1000
        every_s = min(upstream.every_s for upstream in self._config.upstreams)
        provenance = Provenance(message.provenance.inputs, made_unix_s, made_unix_s + every_s)
        data = codec.encode(replace(message, provenance=provenance), self._keys)
        if self._current and _substance(data) == _substance(self._current):
            return
        if self._current:
            current = codec.decode(self._current, "the current message")
            _refuse_loss(message, current, self._config)
            self._note_lost_history(message, current)
        archive.add(data)
        self._current = data
        logs.info("message_made", id=codec.read_head(data).id, bytes=len(data), inputs=len(provenance.inputs))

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
                written.error = _attempt(
                    "writer_failed",
                    lambda: write_polled({path: writer.write(message)}),  # noqa: B023 - called at once
                    file=writer.file_name,
                )
                written.message_id = written.message_id if written.error else message.id

    def _publish(self, data: bytes) -> None:
        """The message goes first, so that no client waits for the other formats."""
        config, report, root = self._config, self._report, self._config.publish_dir
        if root:
            step = partial(publish_message, self._data_dir, root, config.retention_s)
            report.publish_error = _attempt("publish_failed", step)
        self._write_files(data)
        if root and not report.publish_error:
            files_step = partial(publish_files, self._data_dir, report.files, root)
            report.publish_error = _attempt("publish_failed", files_step)


def _model(name: str) -> Dataset:
    """A model of H(t) as an input, which takes the way that a HEO file does."""
    model = HARMONIC_MODELS[name]()
    return Dataset(Document(model, Input(name, "polhode", sha256(model.amplitude_rad.tobytes()).hexdigest())))


def log_findings(assembly: Assembly) -> None:
    for given, finding in assembly.findings.items():
        if finding.set_aside:
            logs.warning("input_set_aside", input=given.name, reason=finding.set_aside)
        if finding.warning:
            logs.warning("input_partly_used", input=given.name, reason=finding.warning)


def _attempt(event: str, step: Callable[[], object], **fields: object) -> str | None:
    """Why the step failed, if it did."""
    try:
        step()
    except Exception as error:
        logs.error(event, **fields, reason=logs.describe(error))
        return logs.describe(error)
    return None


def _substance(data: bytes) -> object:
    """All of a message but its dates and the mirrors that its inputs came from."""
    head = codec.read_head(data)
    return head.parts, sorted((given.name, given.sha256) for given in head.provenance.inputs)


def _refuse_loss(new: Message, current: Message, config: Config) -> None:
    """With one of its inputs missing, the message at hand may be the better one, until it falls behind."""
    new_names, held_names = ({given.name for given in m.provenance.inputs} for m in (new, current))
    missing = [each.name for each in config.upstreams if each.name in held_names - new_names]
    new_ns, held_ns = (m.rotation.tai_ns[m.rotation.status < Status.PREDICTED] for m in (new, current))
    if not missing or not held_ns.size:
        return
    if new_ns.size:
        loses_history = new_ns[0] > held_ns[0] + DAY_NS
        if new_ns[-1] - held_ns[-1] >= (_WORTH_HISTORY_NS if loses_history else -DAY_NS):
            return
    raise SourceError(
        f"without {', '.join(missing)}, a new message would lose observations that the current one has, "
        "so that one stays for now"
    )


def _peak_memory_bytes() -> int:
    import resource  # noqa: PLC0415 - absent on Windows, where build --input still works

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
