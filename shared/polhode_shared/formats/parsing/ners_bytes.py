"""The bytes of a NERS message: little-endian, unpadded, in the formats of 2016 and 2021.

Every time in it counts seconds from 2000-01-01T00:00:00 TAI.
"""

from __future__ import annotations

import math
import re
import struct
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...errors import FormatError
from ...files.safe_text import printable
from ...message.harmonics import HarmonicTable
from ...models.zonal import DICKMAN_1993, RAY_EROFEEVA_2014
from ...units import SECOND_NS, Floats, Ints

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

PREFIX = b"# NERS EOP model."
FORMAT_2016, FORMAT_2021 = "2016.12.24", "2021.08.24"
NUTATION_MODEL, PRECESSION_MODEL = "MHB_2000", "CAPITAINE_2003"
EPOCH_NS = 946_684_800 * SECOND_NS
EPOCH_MJD = 51_544
OBSERVED_PRODUCTS = (
    *("C04", "IGS ultra-rapid", "IGS rapid", "IVS intensive"),
    *("IAA intensive", "IVS 24-hour", "final GNSS"),
)
URLS = tuple(f"{name} URL" for name in ("server", *OBSERVED_PRODUCTS, "AAM", "long-term prediction"))
EPOCHS = (
    *("generated", "H(t) updated", "H(t) reference"),
    *(
        f"last {name}"
        for name in (*OBSERVED_PRODUCTS, "AAM forecast", "AAM assimilation", "long-term prediction")
    ),
)

_LABEL_BYTES = 64
_LABEL = re.compile(re.escape(PREFIX) + rb" Format version of (\S+)\. (\w+) Endian\. *")
_TEXT_BYTES = {
    "server version": 32,
    "nutation model": 16,
    "precession model": 16,
    "zonal tide model": 24,
    "H(t) model": 32,
    "H(t) id": 24,
    "forecast version": 32,
    "long-term model": 32,
    **dict.fromkeys(URLS, 128),
    "reserved": 128,
}
_NUMBERS = struct.Struct("<13d8i")
_ZONAL_MODELS = {"Dickman 1993": DICKMAN_1993, "Ray & Erofeeva 2014": RAY_EROFEEVA_2014, "None": None}
_ANEW = "Download it again"


@dataclass(frozen=True)
class Header:
    """What precedes the arrays, by the name of each field."""

    version: str
    text: dict[str, str]
    epochs_s: dict[str, float]

    @property
    def zonal_model(self) -> str:
        return self.text.get("zonal tide model", "Dickman 1993")  # which the format of 2016 implies

    @property
    def zonal_tides(self) -> HarmonicTable | None:
        """What was taken out of E3 in the forecast and long-term parts."""
        if (model := self.zonal_model) not in _ZONAL_MODELS:
            raise FormatError(f"its zonal tide model is {model!r}, not one of {', '.join(_ZONAL_MODELS)}")
        return _ZONAL_MODELS[model]


@dataclass(frozen=True, eq=False)
class BSpline:
    """A cubic B-spline whose end knots count four times: knots (n,) and coefficients (k, n + 2)."""

    knots_s: Floats
    coefficients: Floats

    def __call__(self, time_s: Floats) -> Floats:
        """Values at m epochs, (m, k), by de Boor's recurrence."""
        knots = np.pad(self.knots_s, 3, mode="edge")
        first = self.knots_s[1:-1].searchsorted(time_s, side="right")
        points = [self.coefficients[:, first + index] for index in range(4)]
        for level in (1, 2, 3):
            for index in range(3, level - 1, -1):
                left, right = knots[first + index], knots[first + index + 4 - level]
                share = (time_s - left) / (right - left)
                points[index] = points[index - 1] + share * (points[index] - points[index - 1])
        return np.asarray(points[3].T)


@dataclass(frozen=True, eq=False)
class Terms:
    """Phase, frequency and acceleration (3, n); pole cosine and sine, E3 cosine and sine (4, n)."""

    arguments: Floats
    amplitudes: Floats


@dataclass(frozen=True, eq=False)
class NersFile:
    """A message as it is stored."""

    header: Header
    forecast_pole: BSpline
    forecast_e3: BSpline
    final: BSpline
    long_term: BSpline
    leap_utc_s: Floats
    utc_minus_tai_s: Floats
    terms: Terms
    rate_terms: Terms


def to_ns(time_s: ArrayLike) -> Ints:
    """NERS times as counts of nanoseconds. They hold nothing finer than a microsecond."""
    return np.asarray(EPOCH_NS + np.rint(np.asarray(time_s) * 1e6).astype(np.int64) * 1000)


def to_seconds(count_ns: ArrayLike) -> Floats:
    """Counts of nanoseconds as NERS times."""
    whole_s, rest_ns = np.divmod(np.asarray(count_ns, dtype=np.int64) - EPOCH_NS, SECOND_NS)
    return np.asarray(whole_s + rest_ns / SECOND_NS)


def shifted(arguments: Floats, by_s: float) -> Floats:
    """Phase, frequency and acceleration (3, n) of the same terms about an origin that is `by_s` later."""
    phase, frequency, acceleration = arguments
    return np.stack(
        [phase + by_s * (frequency + by_s * acceleration / 2), frequency + by_s * acceleration, acceleration]
    )


def label(version: str) -> bytes:
    return PREFIX + f" Format version of {version}. Little Endian.".encode()


def unpack(data: bytes) -> NersFile:
    """Split a message into its fields, checking its size and that every number is finite."""
    version = _version(data)
    widths = _text_widths(version)
    offset = 2 * _LABEL_BYTES
    if len(data) < offset + sum(widths.values()) + _NUMBERS.size:
        raise FormatError(f"it is cut short inside its header. {_ANEW}")
    text = {}
    for field, width in widths.items():
        text[field] = printable(data[offset : offset + width].strip(b" \0").decode("ascii", "replace"))
        offset += width
    *epochs_s, n12, n3, nc, nl, nj, count, rate_count, status = _NUMBERS.unpack_from(data, offset)
    offset += _NUMBERS.size
    if status != 1 or min(n12, n3, nc, nl, nj, count, rate_count) < 0:
        raise FormatError(
            f"its header has a negative array size or a status ({status}) that is not 1. {_ANEW}"
        )
    shapes = [
        *((n12,), (n3,), (nc,), (nl,), (nj,), (3, count), (3, rate_count)),
        *((2, n12 + 2), (1, n3 + 2), (3, nc + 2), (3, nl + 2), (nj,), (4, count), (4, rate_count)),
    ]
    sizes = [math.prod(shape) for shape in shapes]
    if len(data) != offset + 8 * sum(sizes):
        raise FormatError(
            f"it has {len(data)} bytes, and its header calls for {offset + 8 * sum(sizes)}. {_ANEW}"
        )
    numbers = np.frombuffer(data, "<f8", offset=offset).astype(np.float64)
    if not ((np.abs(numbers) < 1e10).all() and (np.abs(epochs_s) < 7e9).all()):
        raise FormatError(f"it holds a number that is missing or impossibly large. {_ANEW}")
    blocks = np.split(numbers, np.cumsum(sizes)[:-1])
    arrays = [block.reshape(shape) for block, shape in zip(blocks, shapes, strict=True)]
    pole, e3, final, long_term = map(BSpline, arrays[:4], arrays[7:11])
    header = Header(version, text, dict(zip(EPOCHS, epochs_s, strict=True)))
    terms, rate_terms = map(Terms, arrays[5:7], arrays[12:])
    return NersFile(header, pole, e3, final, long_term, arrays[4], arrays[11], terms, rate_terms)


def pack(file: NersFile) -> bytes:
    """The inverse of `unpack`. Text that is too long is cut."""
    header = file.header
    text = [
        header.text.get(field, "").encode("ascii", "replace")[:width].ljust(width)
        for field, width in _text_widths(header.version).items()
    ]
    splines = (file.forecast_pole, file.forecast_e3, file.final, file.long_term)
    indexes = [
        *(s.knots_s for s in splines),
        file.leap_utc_s,
        file.terms.arguments,
        file.rate_terms.arguments,
    ]
    values = [
        *(spline.coefficients for spline in splines),
        *(file.utc_minus_tai_s, file.terms.amplitudes, file.rate_terms.amplitudes),
    ]
    numbers = _NUMBERS.pack(*(header.epochs_s[name] for name in EPOCHS), *(a.shape[-1] for a in indexes), 1)
    arrays = [array.astype("<f8").tobytes() for array in indexes + values]
    return b"".join([2 * label(header.version).ljust(_LABEL_BYTES), *text, numbers, *arrays])


def _version(data: bytes) -> str:
    found = _LABEL.fullmatch(data[:_LABEL_BYTES])
    if found is None or data[_LABEL_BYTES : 2 * _LABEL_BYTES] != found[0]:
        raise FormatError(
            f"it does not start with the two labels of a NERS message. {_ANEW}, as a binary file"
        )
    version, byte_order = (printable(group.decode("ascii", "replace")) for group in found.groups())
    if version not in (FORMAT_2016, FORMAT_2021) or byte_order != "Little":
        raise FormatError(
            f"its NERS format is {version}, {byte_order.lower()}-endian; "
            f"this release reads {FORMAT_2016} and {FORMAT_2021}, little-endian"
        )
    return version


def _text_widths(version: str) -> dict[str, int]:
    return {
        field: width
        for field, width in _TEXT_BYTES.items()
        if version == FORMAT_2021 or field != "zonal tide model"
    }
