"""A message's tables as parts: msgpack maps of byte arrays, cut so that most stay the same for ever."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import astuple, replace
from itertools import pairwise
from typing import Any

import numpy as np

from ..errors import FormatError
from ..message import LAST_TAI_NS, EarlyPole, Message, Provenance, Table
from ..message.harmonics import HarmonicTable
from ..message.leap import LeapTable
from ..message.series import Status
from ..units import DAY_NS, Floats, Ints
from .fields import Fields, field, number, pack, unpack

# Angles are rounded to this, 3e-12 arcseconds or 2e-13 s of UT1, so that noise bits are not shipped.
QUANTUM_RAD = 2.0**-56
# Days since 1970 at which tables are cut: seldom in the past, every 64 days from April 2023.
_CUT_DAYS = (0, 8192, *range(16_384, 19_456, 512), *range(19_456, LAST_TAI_NS // DAY_NS, 64))
_MAX_VALUES_IN_PART = 256
_HARMONIC_COLUMNS = {
    "phase_rad": 1,
    "frequency_rad_s": 1,
    "acceleration_rad_s2": 1,
    "amplitude_rad": 4,
    "amplitude_rate_rad_s": 4,
}


def rounded(message: Message) -> Message:
    """With the very numbers that `assemble` would find in its parts."""
    offsets = message.offsets and _rounded(message.offsets)
    early = message.early_pole and EarlyPole(*map(_canonical, astuple(message.early_pole)))
    return replace(message, rotation=_rounded(message.rotation), offsets=offsets, early_pole=early)


def cut(message: Message) -> list[bytes]:
    """The parts of a `rounded` message: H(t), leap seconds, any early pole, then the tables by period."""
    harmonics, leaps = message.harmonics, message.leaps
    harmonic_fields = {
        "name": harmonics.name,
        "reference_tt_s": float(harmonics.reference_tt_s),
        "includes_nutation": bool(harmonics.includes_nutation),
        **{key: _planes(getattr(harmonics, key), "<f8") for key in _HARMONIC_COLUMNS},
    }
    leap_fields = {
        "start_mjd": _planes(leaps.start_mjd, "<i8"),
        "offset_s": _planes(leaps.offset_s, "<f8"),
        "drift_s_per_day": _planes(leaps.drift_s_per_day, "<f8"),
        "expires_mjd": int(leaps.expires_mjd),
    }
    parts: list[Fields] = [{"harmonics": harmonic_fields}, {"leaps": leap_fields}]
    if (early := message.early_pole) is not None:
        columns = {"mjd_ut1": early.mjd_ut1, "value_rad": early.values_rad, "sigma_rad": early.sigma_rad}
        parts.append({"early_pole": {key: _planes(own, "<f8") for key, own in columns.items()}})
    tables = {"rotation": message.rotation} | ({"offsets": message.offsets} if message.offsets else {})
    cuts_ns = _cuts_ns(message.rotation)
    for pieces in zip(*(_pieces(table, cuts_ns) for table in tables.values()), strict=True):
        parts.append({key: piece for key, piece in zip(tables, pieces, strict=True) if piece})
    return [pack(part) for part in parts if part]


def assemble(contents: Sequence[bytes], provenance: Provenance, message_id: str) -> Message:
    """The message that parts make up, in the order in which the head lists them."""
    parts = [unpack(content, "a part", _MAX_VALUES_IN_PART) for content in contents]
    rotation, offsets, harmonics, leaps, early = (
        [field(part, key, dict) for part in parts if key in part]
        for key in ("rotation", "offsets", "harmonics", "leaps", "early_pole")
    )
    if not rotation or len(harmonics) != 1 or len(leaps) != 1:
        raise FormatError("a message needs E(t), one H(t) table and one leap second table")
    return Message(
        _table(rotation, 3),
        _table(offsets, 2) if offsets else None,
        HarmonicTable(
            name=field(harmonics[0], "name", str),
            reference_tt_s=number(harmonics[0], "reference_tt_s", 1e10),
            includes_nutation=field(harmonics[0], "includes_nutation", bool),
            **{key: _array(harmonics[0], key, "<f8", width) for key, width in _HARMONIC_COLUMNS.items()},
        ),
        LeapTable(
            _array(leaps[0], "start_mjd", "<i8"),
            _array(leaps[0], "offset_s", "<f8"),
            _array(leaps[0], "drift_s_per_day", "<f8"),
            field(leaps[0], "expires_mjd", int),
        ),
        provenance,
        message_id,
        _early_pole(early) if early else None,
    )


def _early_pole(pieces: list[Fields]) -> EarlyPole:
    if len(pieces) > 1:
        raise FormatError("a message has at most one early pole")
    values_rad, sigma_rad = (_array(pieces[0], key, "<f8", 2) for key in ("value_rad", "sigma_rad"))
    with np.errstate(invalid="ignore"):  # a signalling NaN is a NaN like any other
        return EarlyPole(_array(pieces[0], "mjd_ut1", "<f8"), values_rad, sigma_rad)


def _cuts_ns(rotation: Table) -> list[int]:
    """The forecast changes as a whole, so it is one part."""
    observed_ns: Ints = rotation.tai_ns[rotation.status < Status.PREDICTED]
    forecast_ns = int(observed_ns[-1]) + 1 if observed_ns.size else int(rotation.tai_ns[0])
    fixed_ns = (day * DAY_NS for day in _CUT_DAYS if day * DAY_NS < forecast_ns)
    return [-LAST_TAI_NS, *fixed_ns, forecast_ns, LAST_TAI_NS + 1]


def _rounded(table: Table) -> Table:
    values_rad = _canonical(np.rint(table.values_rad / QUANTUM_RAD) * QUANTUM_RAD)
    sigma_rad = _canonical(table.sigma_rad).astype(np.float32).astype(np.float64)
    return Table(table.tai_ns.astype(np.int64), values_rad, sigma_rad, table.status.astype(np.uint8))


def _pieces(table: Table, cuts_ns: list[int]) -> list[Fields]:
    """The rows between each two cuts, or nothing where there are none."""
    bounds = table.tai_ns.searchsorted(cuts_ns)
    step_ns, firsts = np.diff(table.tai_ns, prepend=0), bounds[bounds < table.tai_ns.size]
    step_ns[firsts] = table.tai_ns[firsts]
    columns = {
        "step_ns": (step_ns, "<i8"),
        "value_rad": (table.values_rad, "<f8"),
        "sigma_rad": (table.sigma_rad, "<f4"),
        "status": (table.status, "u1"),
    }
    return [
        {key: _planes(own[start:stop], dtype) for key, (own, dtype) in columns.items() if stop > start}
        for start, stop in pairwise(bounds.tolist())
    ]


def _canonical(values: Floats) -> Floats:
    """Equal numbers must give equal bytes: adding zero clears the sign of -0, and NaN has many patterns."""
    return np.where(np.isnan(values), np.nan, values + 0.0)


def _table(pieces: list[Fields], width: int) -> Table:
    columns = [
        (
            _array(piece, "step_ns", "<i8").cumsum(),
            _array(piece, "value_rad", "<f8", width),
            _array(piece, "sigma_rad", "<f4", width),
            _array(piece, "status", "u1"),
        )
        for piece in pieces
    ]
    if any(len({len(column) for column in piece}) != 1 for piece in columns):
        raise FormatError("the columns of a part differ in length")
    tai_ns, values_rad, sigma_rad, status = map(np.concatenate, zip(*columns, strict=True))
    with np.errstate(invalid="ignore"):  # a signalling NaN is a NaN like any other
        return Table(tai_ns, values_rad, sigma_rad.astype(np.float64), status)


def _planes(values: np.ndarray[Any, Any], dtype: str) -> bytes:
    """The first byte of every row, then the second of every row, and so on: like bytes compress well."""
    rows = np.ascontiguousarray(values, dtype=dtype)
    return rows.view(np.uint8).reshape(len(rows), -1).T.tobytes() if rows.size else b""


def _array(fields: Fields, key: str, dtype: str, width: int = 1) -> np.ndarray[Any, Any]:
    data, row_bytes = field(fields, key, bytes), np.dtype(dtype).itemsize * width
    if len(data) % row_bytes:
        raise FormatError(f"the array {key!r} does not hold a whole number of rows")
    planes = np.frombuffer(data, np.uint8).reshape(row_bytes, len(data) // row_bytes)
    values = planes.T.flatten().view(dtype).astype(np.dtype(dtype).newbyteorder("="), copy=False)
    return values if width == 1 else values.reshape(-1, width)
