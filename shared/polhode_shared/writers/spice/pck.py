"""earth.bpc: ITRF93 against the ecliptic of J2000, in the layout of NAIF's high-precision Earth kernel.

That is PCK type 2 ("PCK Required Reading"): records of equal length in time, each with its middle, its
half-length and the Chebyshev coefficients of three Euler angles.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from itertools import pairwise

import erfa
import numpy as np
from numpy.polynomial import chebyshev

from ...errors import OutOfRangeError
from ...files.safe_text import printable
from ...formats.parsing.dates import MONTHS
from ...message import Message
from ...message.series import Status
from ...units import DAY_S, RAD_PER_ARCSEC, Floats
from ..span import Span
from . import daf
from .ephemeris_time import tai_to_et_s
from .orientation import Orientation

_ITRF93, _ECLIPJ2000, _CHEBYSHEV = 3000, 17, 2  # NAIF's codes
_FROM_ECLIPTIC = erfa.rx(-84_381.448 * RAD_PER_ARCSEC, np.eye(3))  # by SPICE's obliquity, that of IAU 1976
_NAME = "Earth PCK, ITRF93 Frame"
_LONGEST_LINE = 255  # of a comment, for SPICE's own tools
_DEGREE = 20
_NODES = chebyshev.chebpts1(_DEGREE + 1)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE)).T
_RECORDS_PER_PASS = 1024
# A record whose last coefficients are this small follows the angles to about 0.03 nrad. Others are halved.
_TAIL_TERMS, _TAIL_RAD = 3, 1e-11
_SHORTEST_RECORD_S = 60
_LEAST_SMOOTH_RUN = 100  # records between two rough ones that earn a segment of their own
_ROUNDING_RAD = 1e-13  # a smaller coefficient is noise, which would spoil the rates of a short record
_MARGIN_S = 1e-4  # keeps the first and last epochs inside the kernel, by ET or by true TDB
_MOST_BYTES = 256 << 20


def write_pck(message: Message, span: Span) -> bytes:
    """A new segment starts at each break of the message, and where its epochs need shorter records."""
    start_ns, stop_ns = span.of(message)
    tables = [table for table in (message.rotation, message.offsets) if table is not None]
    breaks_ns = np.concatenate([table.tai_ns[1:][np.diff(table.tai_ns) == 0] for table in tables])
    start_s, stop_s = tai_to_et_s(np.array([start_ns, stop_ns]))
    breaks_s = np.unique(tai_to_et_s(breaks_ns[(breaks_ns > start_ns) & (breaks_ns < stop_ns)]))
    orientation, segments, size_bytes = Orientation(message), [], 0
    for piece in pairwise([start_s - _MARGIN_S, *breaks_s, stop_s + _MARGIN_S]):
        for segment in _segments(orientation, *piece, math.ceil((piece[1] - piece[0]) / DAY_S - 1e-6) or 1):
            segments.append(segment)
            if (size_bytes := size_bytes + segment.numbers.nbytes) > _MOST_BYTES:
                raise OutOfRangeError(
                    f"the kernel would pass {_MOST_BYTES >> 20} MB. Give a start and a stop"
                )
    return daf.pack(f"polhode {message.id[:32]}", _comments(message, start_ns, stop_ns), segments)


def _segments(orientation: Orientation, start_s: float, stop_s: float, count: int) -> Iterator[daf.Segment]:
    """`count` records of one length, but for the stretches in which that length is too coarse."""
    edges_s, length_s = np.linspace(start_s, stop_s, count + 1, retstep=True)
    middle_s = (edges_s[:-1] + edges_s[1:]) / 2
    passes = np.array_split(middle_s, math.ceil(count / _RECORDS_PER_PASS))
    records = np.concatenate([_records(orientation, part, length_s / 2) for part in passes])
    tails_rad = np.abs(records[:, 2:].reshape(count, 3, -1)[:, :, -_TAIL_TERMS:]).max(axis=(1, 2))
    rough = np.flatnonzero((tails_rad > _TAIL_RAD) & (length_s > _SHORTEST_RECORD_S))
    runs = np.split(rough, np.flatnonzero(np.diff(rough) > _LEAST_SMOOTH_RUN) + 1) if rough.size else []
    cuts = [0, *(row for run in runs for row in (run[0], run[-1] + 1)), count]
    for number, (first, last) in enumerate(pairwise(cuts)):
        if number % 2:
            yield from _segments(orientation, edges_s[first], edges_s[last], 2 * (last - first))
        elif first < last:
            numbers = np.append(
                records[first:last], [edges_s[first], length_s, records.shape[1], last - first]
            )
            yield daf.Segment(_NAME, edges_s[first], edges_s[last], _ITRF93, _ECLIPJ2000, _CHEBYSHEV, numbers)


def _records(orientation: Orientation, middle_s: Floats, radius_s: float) -> Floats:
    """The angles are node, inclination and meridian, of R3(meridian) R1(inclination) R3(node)."""
    matrix = erfa.rxr(orientation(middle_s, radius_s * _NODES), _FROM_ECLIPTIC)
    pole, ecliptic_pole = np.moveaxis(matrix[..., 2, :], -1, 0), np.moveaxis(matrix[..., 2], -1, 0)
    node = np.arctan2(pole[0], -pole[1]) % math.tau
    meridian = np.unwrap(np.arctan2(ecliptic_pole[0], ecliptic_pole[1]))
    coefficients = np.stack([node, np.arccos(pole[2]), meridian], axis=1) @ _TO_COEFFICIENTS
    coefficients[np.abs(coefficients) < _ROUNDING_RAD] = 0
    return np.column_stack(
        [middle_s, np.full_like(middle_s, radius_s), coefficients.reshape(middle_s.size, -1)]
    )


def _comments(message: Message, start_ns: int, stop_ns: int) -> list[str]:
    table = message.rotation
    observed_ns = table.tai_ns[table.status < Status.PREDICTED]
    known_ns = table.tai_ns[table.status < Status.EXTRAPOLATED]
    facts = {
        "Message": message.id,
        "Start": _calendar(start_ns, "TAI"),
        "Stop": _calendar(stop_ns, "TAI"),
        "Model of H(t)": message.harmonics.name,
    }
    if observed_ns.size:  # under the label that NAIF uses, since scripts look for it
        facts["UTC Epoch of last datum"] = _calendar(
            message.leaps.tai_to_utc_ns(observed_ns[-1:])[0][0], "UTC"
        )
    if known_ns.size and start_ns < known_ns[0]:
        facts["Extrapolated before"] = _calendar(known_ns[0], "TAI")
    if known_ns.size and stop_ns > known_ns[-1]:
        facts["Extrapolated after"] = _calendar(known_ns[-1], "TAI")
    lines = [
        "Orientation of the Earth: ITRF93 (class ID 3000) against ECLIPJ2000.",
        "Written by polhode; not a product of NAIF.",
        "",
        *(f"{label + ':':27}{value}" for label, value in facts.items()),
        "",
        "IAU 2006/2000A with the observed pole, UT1 and celestial pole offsets, and the",
        "diurnal and semidiurnal variations H(t). After the last datum it is a prediction.",
        "The argument is ET as SPICE computes it from a leap seconds kernel.",
        "",
        "Inputs:",
        *(f"  {source.name} ({source.origin})" for source in message.provenance.inputs),
    ]
    return [printable(line).encode("ascii", "replace").decode()[:_LONGEST_LINE] for line in lines]


def _calendar(count_ns: int, scale: str) -> str:
    """Such as 2026 OCT 26 00:00:00.000 UTC."""
    year, month, day, clock = re.split("[-T]", str(np.datetime64(int(count_ns) // 1_000_000, "ms")))
    return f"{year} {MONTHS[int(month) - 1][:3].upper()} {day} {clock} {scale}"
