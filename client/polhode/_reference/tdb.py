"""TDB - TT from ERFA's series, which is costly, through cubics that are fitted on first use."""

from __future__ import annotations

import erfa
import numpy as np

from polhode_shared.units import DAY_NS, JD_MINUS_MJD, MJD_1970, SECOND_NS, Ints

# The pieces are 19.5 hours long, which holds the series to 0.05 ns, and cover every int64.
_PIECE_BITS = 46
_PIECE_NS = 1 << _PIECE_BITS
_PIECES = 1 << (64 - _PIECE_BITS)
_PIECE_OF_1970 = _PIECES // 2

# Nanoseconds, by powers of the share of its piece that has passed. Memory is taken only as they are filled.
_cubics, _ready = np.zeros((_PIECES, 4)), np.zeros(_PIECES, dtype=bool)


def tdb_less_tt_ns(tt_ns: Ints) -> Ints:
    """At the geocentre, for a flat array with no NaT."""
    pieces = (tt_ns >> _PIECE_BITS) + _PIECE_OF_1970
    if (missing := np.unique(pieces[~_ready[pieces]])).size:
        _fit(missing)
    constant, linear, square, cube = _cubics[pieces].T
    share = (tt_ns & (_PIECE_NS - 1)) / _PIECE_NS
    return np.asarray(np.rint(constant + share * (linear + share * (square + share * cube))), dtype=np.int64)


def _fit(pieces: Ints) -> None:
    """Each cubic passes through the series at its own ends and those of its neighbours."""
    nodes, where = np.unique(pieces + np.arange(-1, 3)[:, None], return_inverse=True)
    days = (nodes - _PIECE_OF_1970) * (_PIECE_NS / DAY_NS)
    lead_ns = erfa.dtdb(JD_MINUS_MJD + MJD_1970, days, 0.0, 0.0, 0.0, 0.0) * SECOND_NS
    before, start, end, after = lead_ns[where].reshape(4, -1)
    square, cube = (before + end) / 2 - start, (after - before) / 6 + (start - end) / 2
    _cubics[pieces] = np.column_stack([start, end - start - square - cube, square, cube])
    _ready[pieces] = True
