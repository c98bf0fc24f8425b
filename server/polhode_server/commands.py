"""What each command does. `cli` has their arguments."""

from __future__ import annotations

import logging
import math
import tempfile
from argparse import Namespace
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from polhode_shared import codec, formats
from polhode_shared.codec import signing
from polhode_shared.errors import ArgumentError, ConfigError, SourceError
from polhode_shared.estimate.methods import assemble
from polhode_shared.files import atomic, installed
from polhode_shared.files.file_url import path_of
from polhode_shared.formats.parsing.plausible import ImplausibleError
from polhode_shared.sources import logs
from polhode_shared.sources.making import log_findings
from polhode_shared.validation.dataset import Dataset
from polhode_shared.writers import WRITERS

from . import config
from .archive.data_dir import BusyError, DataDir, locked
from .archive.static_tree import is_unsigned_embedded, publish_files, publish_message
from .assemble.cycle import Cycle

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

_OVERRIDES = ("host", "port", "data_dir", "publish_dir", "method", "log_format")


def run(args: Namespace) -> None:
    settings, keys = _settings(args)
    logs.start(settings.log_format)
    from . import daemon  # noqa: PLC0415 - the other commands start without the web server and scheduler

    daemon.run(settings, keys)


def build(args: Namespace) -> None:
    settings, keys = _settings(args)
    logs.start(settings.log_format, logging.WARNING)
    output: Path = args.output
    if output.is_dir():
        raise ArgumentError(f"{output} is a directory. Give -o the name of a file")
    inputs = [Path(path_of(str(path))) for path in args.input or ()]
    if output.exists() and any(path.exists() and output.samefile(path) for path in inputs):
        raise ArgumentError(f"{output} is one of the inputs. Give -o another name")
    if args.config:
        with tempfile.TemporaryDirectory() as folder:
            scratch = replace(settings, data_dir=Path(folder))
            error = Cycle(scratch, keys).make_message()
            data = DataDir(scratch.data_dir).archive.newest()
        if data is None:
            raise SourceError(error)
    else:
        datasets = _plausible(inputs, "file") if inputs else _plausible(installed.paths(), installed.ORIGIN)
        assembly = assemble(datasets, args.method or ("combine" if inputs else "splice"))
        log_findings(assembly)
        data = codec.encode(assembly.message, keys)
    try:
        atomic.write_output(output, data)
    except OSError as fault:
        raise SourceError(f"cannot write {output}: {fault.strerror}") from fault
    print(codec.read_head(data).id)


def publish(args: Namespace) -> None:
    settings, keys = _settings(args)
    logs.start(settings.log_format, logging.WARNING)
    # With no configuration, the retention that the archive was kept for is not known.
    retention_s = settings.retention_s if args.config else math.inf
    settings = replace(settings, publish_dir=args.directory, retention_s=retention_s)
    data_dir, report = DataDir(settings.data_dir), None
    # A data directory that is busy has a daemon, which keeps it up to date.
    with suppress(BusyError), locked(data_dir.path, wait_s=0):
        if args.config or _has_nothing_to_spoil(data_dir):
            if args.config or keys:
                data_dir.archive.sign(keys)
            report = Cycle(settings, keys).run()
    if report is None:
        message_id = publish_message(data_dir, args.directory, retention_s)
        publish_files(data_dir, (WRITERS[name].file_name for name in settings.formats), args.directory)
        return print(message_id)
    data = data_dir.archive.newest()
    if data is None or report.publish_error:
        raise SourceError(report.publish_error or report.error)
    print(codec.read_head(data).id)
    if report.error:
        raise SourceError(f"the run failed, so the last good message is published: {report.error}")
    if faults := [f"{name}: {written.error}" for name, written in report.files.items() if written.error]:
        raise SourceError(f"the message is published, but not every format: {'; '.join(faults)}")


def keygen(args: Namespace) -> None:
    if args.show:
        key = signing.load(args.file)
    else:
        key = signing.generate()
        signing.save(key, args.file)
    print(signing.public_text(key))


def _plausible(paths: Sequence[Path], origin: str) -> list[Dataset]:
    """A file whose values cannot be the Earth's is set aside, as one is that the others contradict."""
    datasets, refusals = [], {}
    for path in paths:
        try:
            datasets.append(Dataset(formats.read_file(path, origin)))
        except ImplausibleError as error:
            refusals[path] = error
    for path, refusal in refusals.items():
        if not any(dataset.series for dataset in datasets):
            raise refusal
        logs.warning("input_set_aside", input=path.name, reason=str(refusal))
    return datasets


def _has_nothing_to_spoil(data_dir: DataDir) -> bool:
    """Whether a run with no configuration would spoil nothing that one with a configuration made."""
    data = data_dir.archive.newest()
    return data is None or is_unsigned_embedded(codec.read_head(data))


def _settings(args: Namespace) -> tuple[config.Config, list[Ed25519PrivateKey]]:
    """The command line overrides the file."""
    given = {name: getattr(args, name, None) for name in _OVERRIDES}
    given["signing_keys"] = args.key and tuple(args.key)
    overrides = {name: value for name, value in given.items() if value is not None}
    settings = replace(config.load(args.config), **overrides)
    keys = {signing.public_key(key): key for key in map(signing.load, settings.signing_keys)}
    if len(keys) > codec.MAX_SIGNATURES:
        raise ConfigError(f"there are {len(keys)} signing keys, and the limit is {codec.MAX_SIGNATURES}")
    return settings, list(keys.values())
