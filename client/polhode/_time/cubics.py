"""The clocks whose lead on TAI is a cubic, piece by piece: TDB and UT1. cubics.c does the same, faster.

A piece has four coefficients, which give nanoseconds from powers of the nanoseconds since its start.
"""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from polhode_shared.message.spline import Spline
from polhode_shared.units import (
    DAY_NS,
    JD_MINUS_MJD,
    MJD_1970,
    NOT_A_TIME,
    ROTATION_RAD_S,
    SECOND_NS,
    TT_MINUS_TAI_NS,
    Bools,
    Floats,
    Ints,
)

from . import accelerator

# TDB's pieces are 19.5 hours long, which holds the series to 0.05 ns, and cover every int64.
_PIECE_BITS = 46
_PIECE_NS = 1 << _PIECE_BITS
_PIECES = 1 << (64 - _PIECE_BITS)
_PIECE_OF_1970 = _PIECES // 2


def _lead_ns(cubics: Floats, since_ns: Ints) -> Ints:
    constant, linear, square, cube = cubics.T
    since = since_ns.astype(np.float64)
    return np.asarray(np.rint(constant + since * (linear + since * (square + since * cube))), dtype=np.int64)


@functools.cache
def _tdb_table() -> tuple[Floats, Bools]:
    """The cubics, and which are ready. Memory is taken only as they are filled."""
    table = np.zeros((_PIECES, 4)), np.zeros(_PIECES, dtype=bool)
    if accelerator.module:
        accelerator.module.register_tdb(table)
    return table


def _fill_tdb(cubics: Floats, ready: Bools, pieces: Ints) -> None:
    """Each cubic passes through ERFA's geocentric TDB - TT at its own ends and those of its neighbours."""
    if not (missing := np.unique(pieces[~ready[pieces]])).size:
        return
    import erfa  # noqa: PLC0415 - 20 ms at start-up

    nodes, where = np.unique(missing + np.arange(-1, 3)[:, None], return_inverse=True)
    days = (nodes - _PIECE_OF_1970) * (_PIECE_NS / DAY_NS)
    lead_ns = erfa.dtdb(JD_MINUS_MJD + MJD_1970, days, 0.0, 0.0, 0.0, 0.0) * SECOND_NS
    before, start, end, after = lead_ns[where].reshape(4, -1)
    square, cube = (before + end) / 2 - start, (after - before) / 6 + (start - end) / 2
    per_piece = np.column_stack([start, end - start - square - cube, square, cube])
    cubics[missing] = per_piece / float(_PIECE_NS) ** np.arange(4)
    ready[missing] = True


def convert_tdb(count_ns: Ints, to_tai: bool) -> Ints:
    """TDB from TAI, or the reverse."""
    cubics, ready = table = _tdb_table()
    flat_ns, out_ns = np.require(count_ns, requirements=["C", "A"]), np.empty(count_ns.shape, dtype=np.int64)
    if accelerator.module and accelerator.module.tdb(table, to_tai, flat_ns, out_ns):
        return out_ns
    known = count_ns != NOT_A_TIME
    # TDB serves for TT as the series' argument: the result moves by under a picosecond.
    tt_ns = count_ns[known] + (0 if to_tai else TT_MINUS_TAI_NS)
    pieces = (tt_ns >> _PIECE_BITS) + _PIECE_OF_1970
    _fill_tdb(cubics, ready, pieces)
    lead_ns = _lead_ns(cubics[pieces], tt_ns & (_PIECE_NS - 1))
    out_ns[...] = NOT_A_TIME
    out_ns[known] = tt_ns - lead_ns - TT_MINUS_TAI_NS if to_tai else tt_ns + lead_ns
    return out_ns


class Ut1Table(NamedTuple):
    """UT1 - TAI in pieces between TAI knots. Outside them it keeps its last value."""

    cubics: Floats
    knots_ns: Ints


def ut1_table(rotation: Spline) -> Ut1Table:
    """From the third angle of E(t)."""
    width_ns = np.diff(rotation.tai_ns).astype(np.float64)
    lead_ns = rotation.values[:, 2] * (-SECOND_NS / ROTATION_RAD_S)
    square = rotation.curvatures[:, 2] * (-0.5 / SECOND_NS / ROTATION_RAD_S)
    cubics = np.empty((width_ns.size, 4))
    cubics[:, 0], cubics[:, 2] = lead_ns[:-1], square[:-1]
    with np.errstate(all="ignore"):  # where an epoch is repeated, in a piece that is dropped
        cubics[:, 1] = np.diff(lead_ns) / width_ns - width_ns * (2 * square[:-1] + square[1:]) / 3
        cubics[:, 3] = np.diff(square) / (3 * width_ns)
    if width_ns.all():
        return Ut1Table(cubics, rotation.tai_ns)
    return Ut1Table(cubics.compress(width_ns > 0, axis=0), rotation.tai_ns[np.append(True, width_ns > 0)])


def convert_ut1(table: Ut1Table, count_ns: Ints, to_tai: bool) -> Ints:
    """UT1 from TAI, or the reverse."""
    out_ns = np.empty(count_ns.shape, dtype=np.int64)
    if accelerator.module:
        accelerator.module.ut1(table, to_tai, np.require(count_ns, requirements=["C", "A"]), out_ns)
        return out_ns
    known = count_ns != NOT_A_TIME
    known_ns = count_ns[known]
    lead_ns = _ut1_lead_ns(table, known_ns)
    out_ns[...] = NOT_A_TIME
    # The lead changes by less than 1e-7 s/s, so a second pass at the TAI just found is exact.
    out_ns[known] = known_ns - _ut1_lead_ns(table, known_ns - lead_ns) if to_tai else known_ns + lead_ns
    return out_ns


def _ut1_lead_ns(table: Ut1Table, tai_ns: Ints) -> Ints:
    inside_ns = tai_ns.clip(table.knots_ns[0], table.knots_ns[-1])
    pieces = table.knots_ns[1:-1].searchsorted(inside_ns, side="right")
    return _lead_ns(table.cubics[pieces], inside_ns - table.knots_ns[pieces])
