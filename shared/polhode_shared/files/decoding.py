"""The one place where a file's bytes are unpacked and decoded, within a size limit."""

from __future__ import annotations

import codecs
import gzip
import io
import zlib

from ..errors import FormatError
from . import lzw

MAX_BYTES = 64 * 2**20  # the largest real input, finals2000A.all as XML, is under half of this
_MAX_LAYERS = 2  # a compressed file that a web server compressed again
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"  # .xls
_WORKBOOK_PARTS = (b"xl/workbook.", b"application/vnd.oasis.opendocument", b"Index/Document.iwa")
_OTHER_PACKINGS = (b"BZh", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf")  # bzip2, xz, zstd, 7-Zip
_PLAIN_CHARACTERS = {"\u00a0": " ", "\u202f": " ", "\ufeff": "", "\u200b": "", "\u201c": '"', "\u201d": '"'}
_PLAIN_CHARACTERS |= dict.fromkeys("\u2018\u2019", "'") | dict.fromkeys("\u2010\u2011\u2013\u2014\u2212", "-")


def unpack(data: bytes, name: str) -> bytes:
    """The content of a plain, gzip, compress (.Z) or zip file."""
    for layer in range(_MAX_LAYERS + 1):
        if len(data) > MAX_BYTES:
            raise FormatError(f"{name}: larger than the limit of {MAX_BYTES >> 20} MiB; check the file")
        if data.startswith(_OLD_WORKBOOK) or (
            data.startswith(b"PK") and any(map(data.count, _WORKBOOK_PARTS))
        ):
            raise FormatError(f"{name}: a workbook or office document is not read; save the sheet as CSV")
        if data.startswith(_OTHER_PACKINGS):
            raise FormatError(f"{name}: only gzip, compress (.Z) and zip are unpacked; unpack it first")
        expand = _EXPANDERS.get(data[:2]) or _EXPANDERS.get(data[:4])
        if expand is None:
            return data
        if layer < _MAX_LAYERS:
            data = expand(data, name)
    raise FormatError(f"{name}: compressed more than {_MAX_LAYERS} times over; unpack it first")


def is_plain(data: bytes) -> bool:
    """Whether `decode` would change nothing, as with nearly every file that a publisher issues."""
    return 0 not in data[:2] and data.isascii() and b"\r" not in data and not data.endswith(b"\x1a")


def decode(data: bytes, name: str) -> str:
    """Text with "\\n" line ends, however it was saved."""
    encoding = next((label for mark, label in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    if encoding is None and 0 in data[:2] and any(data[:2]):
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding is not None:
            raise FormatError(f"{name}: not valid {encoding} text; it is cut or is no EOP file") from None
        text = data.decode("latin-1")  # only titles and comments hold such letters, so any code page will do
    if not text.isascii():
        for character, plain in _PLAIN_CHARACTERS.items():
            text = text.replace(character, plain)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.removesuffix("\x1a")  # the DOS end-of-file mark


def _damaged(name: str, container: str) -> FormatError:
    return FormatError(f"{name}: the {container} file is cut or damaged; download it again")


def _gunzip(data: bytes, name: str) -> bytes:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            return stream.read(MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise _damaged(name, "gzip") from None


def _unzip(data: bytes, name: str) -> bytes:
    import zipfile  # noqa: PLC0415 - it slows the start, and is seldom needed

    if data.count(b"PK\x01\x02") > 1000:  # directory entries, which zipfile would all load
        raise FormatError(f"{name}: a zip archive must hold one file; unpack it first")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [m for m in archive.infolist() if not m.filename.startswith("__MACOSX/")]
            members = [m for m in members if not m.filename.endswith("/")]
            # zipfile bounds its output for these two methods only.
            if len(members) == 1 and members[0].compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                with archive.open(members[0]) as stream:
                    return stream.read(MAX_BYTES + 1)
    except (zipfile.BadZipFile, OSError, EOFError, ValueError, OverflowError, RuntimeError, zlib.error):
        raise _damaged(name, "zip") from None
    raise FormatError(
        f"{name}: a zip archive must hold one stored or deflated file, and this has {len(members)} members; "
        "unpack it first"
    )


def _uncompress(data: bytes, name: str) -> bytes:
    try:
        return lzw.expand(data, MAX_BYTES)
    except ValueError:
        raise _damaged(name, ".Z") from None


_EXPANDERS = {b"\x1f\x8b": _gunzip, b"\x1f\x9d": _uncompress, b"PK\x03\x04": _unzip}
