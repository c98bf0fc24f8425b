"""Readers, one module a format. `read` tells them apart by content, never by a file's name."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import TypeAlias

import numpy as np

from .. import codec
from ..errors import FormatError, SourceError
from ..files.decoding import MAX_BYTES, decode, is_plain, unpack
from ..message import Input, Message
from ..message.harmonics import HarmonicTable
from ..message.leap import CONTINUOUS_UTC_MJD, NEVER_MJD, LeapTable
from ..message.series import QUANTITIES, AngularMomentum, Series
from .parsing.headings import READABLE
from .parsing.text import Text

Content: TypeAlias = Series | LeapTable | HarmonicTable | AngularMomentum | Message

_NERS_PREFIX = b"# NERS EOP model."
# Each has `recognises(text) -> bool` and `read(text) -> Content`, and is imported when its turn comes.
# finals is the commonest, and its rows are like no other's. After it, those that know a file by its header
# come before those that know it by the shape of a row.
_TEXT_READERS = (
    "finals",
    *("iers_xml", "heo", "bulletin_a", "bulletin_b", "celestrak", "sinex", "jpl_eop2", "calc_solve", "c01"),
    *("igs_erp", "c04", "leap_files", "gfz", "getpar_eob", "ivs", "foreign", "table"),
)


@dataclass(frozen=True)
class Document:
    """What a file holds, and its entry for a message's provenance."""

    content: Content
    input: Input


def read(data: bytes, name: str) -> Content:
    """Any known format, plain or compressed. `name` is for error messages."""
    data = unpack(data, name)
    if codec.is_message(data):
        return codec.decode(data, name)
    if data.startswith(_NERS_PREFIX):
        message: Message = import_module(f"{__name__}.ners").read_ners(data, name)
        return message
    text = Text(name, data if is_plain(data) else decode(data, name))
    if not text.head.strip() and not text.content.strip():
        raise text.error("the file is empty. Download it again")
    if text.has(r"<!doctype html|<(html|head|body|title|h1)[ >]"):
        raise text.error("an HTML page, not EOP data; the server may be down, or the address retired")
    for module in _TEXT_READERS:
        reader = import_module(f"{__name__}.{module}")
        if reader.recognises(text):
            content: Content = reader.read(text)
            return content
    raise FormatError(
        f"{name}: not a polhode message or an EOP file of a known format (it starts {text.head[:30]!a}). "
        f"Give a file as its publisher issues it, such as finals2000A.all or eopc04.1962-now. {READABLE}"
    )


def read_document(data: bytes, name: str, origin: str, fetched_unix_s: float | None = None) -> Document:
    content = read(data, name)
    digest = hashlib.sha256(data).hexdigest()
    return Document(content, Input(name, origin, digest, fetched_unix_s, *_span_mjd(content)))


def read_file(path: str | os.PathLike[str], origin: str = "file") -> Document:
    """The provenance omits the directory, so that the same files give the same message id anywhere."""
    try:
        with open(path, "rb") as stream:
            size = min(os.fstat(stream.fileno()).st_size, MAX_BYTES)
            data = stream.read(size + 1)  # much quicker than asking for the limit
            if len(data) > size:  # a pipe, which has no size
                data += stream.read(MAX_BYTES - size)
    except OSError as error:
        raise SourceError(f"cannot read {path}: {error.strerror}. Check the path") from None
    document = read_document(data, os.fspath(path), origin)
    return Document(document.content, replace(document.input, name=Path(path).name))


def is_table(thing: object) -> bool:
    """Whether it is for `read_table`."""
    return isinstance(thing, Mapping) or hasattr(thing, "colnames") or hasattr(thing, "iterrows")


def read_table(table: object, name: str = "table") -> Document:
    """A DataFrame, an astropy Table or a mapping of columns, by the rules for a table in a file."""
    from .parsing.sheet_memory import sheet_of_columns  # noqa: PLC0415 - on first use, like every reader
    from .table import series_of  # noqa: PLC0415

    series = series_of(sheet_of_columns(table, name))
    digest = hashlib.sha256(series.mjd_utc.tobytes())
    for column in (getattr(series, quantity) for quantity in QUANTITIES):
        digest.update(np.nan_to_num([column.value, column.sigma, column.status], nan=np.inf).tobytes())
    return Document(series, Input(name, "memory", digest.hexdigest(), None, *_span_mjd(series)))


def _span_mjd(content: Content) -> tuple[float | None, float | None]:
    if isinstance(content, HarmonicTable):
        return None, None
    if isinstance(content, LeapTable):
        is_final = content.expires_mjd >= CONTINUOUS_UTC_MJD
        return float(content.start_mjd[0]), float(NEVER_MJD if is_final else content.expires_mjd)
    if isinstance(content, Message):
        mjd = content.leaps.tai_to_utc_mjd(content.rotation.tai_ns[[0, -1]])
    else:
        mjd = content.mjd_utc
    return float(mjd[0]), float(mjd[-1])
