"""Building cells from ERFA's series. client/core/cells/build.c says the same in C."""

from __future__ import annotations

import math
from functools import cache
from typing import Any

import numpy as np

from polhode_shared.message.spline import Spline
from polhode_shared.models.itrf93 import itrf93_rad
from polhode_shared.units import (
    DAY_NS,
    DAY_S,
    ROTATION_RAD_S,
    SECOND_NS,
    TT_MINUS_TAI_NS,
    Bools,
    Floats,
    Ints,
    tt_s_since_j2000,
)

from .._frames import Route
from . import cell_format
from .cell_format import COS_SPIN0, POLAR_X, POLAR_Y, SLOW_TERMS, SPIN, WAVE_TERMS
from .precession import steady_rotation_rad
from .rotations import slow_angles_rad
from .waves import WaveTerms

_SHORTEST_FIT_DAYS = 1 / 24  # a narrower fit would turn rounding errors into rates


class Block:
    """Neighbouring cells that are built together, given by their edges."""

    def __init__(self, edges_ns: Ints) -> None:
        width_ns = np.diff(edges_ns)
        self._middle_ns = edges_ns[:-1] + width_ns // 2
        self._half_width_days = width_ns / (2 * DAY_NS)
        self._reach_days = np.maximum(self._half_width_days, _SHORTEST_FIT_DAYS)

    def slow(self, route: Route, rotation: Spline | None, offsets: Spline | None) -> Floats:
        """Each cell's `slow`, as `cell_format` describes it."""
        days, tt_s = self._nodes(SLOW_TERMS)
        euler = self._cubics(rotation, 3)
        ut1_s = tt_s - TT_MINUS_TAI_NS / SECOND_NS - _at(euler[:, :2], days)[..., 2] / ROTATION_RAD_S
        offsets_rad = _at(self._cubics(offsets, 2), days).reshape(-1, 2)
        angles = slow_angles_rad(route, tt_s.ravel(), ut1_s.ravel(), offsets_rad)
        rows = np.zeros((len(days), *cell_format.SLOW_SHAPE))
        rows[:, :, : SPIN + 1] = self._fit(angles.reshape(*days.shape, 3))
        if route.polar:
            rows[:, :4, [POLAR_Y, POLAR_X]] = euler[:, :, :2]
        if route.spins:
            rows[:, :4, SPIN] -= euler[:, :, 2]
        if route.source == "itrf93" != route.target:
            rows[:, :, [POLAR_Y, POLAR_X, SPIN]] += self._fit(itrf93_rad(tt_s) * (1, 1, -1))
        spin = rows[:, 0, SPIN].copy()
        if route.spins:
            spin = (spin + steady_rotation_rad(self._middle_ns)) % math.tau
        rows[:, 0, SPIN] = 0
        rows[:, 0, COS_SPIN0:] = np.column_stack([np.cos(spin), np.sin(spin), spin])
        return rows

    def are_within_bounds(self, slow: Floats) -> Bools:
        """Which cells keep their angles small enough for the core's short series."""
        reach = self._half_width_days[:, None, None] ** np.arange(SLOW_TERMS)[:, None]
        largest_rad = (np.abs(slow[:, :, :COS_SPIN0]) * reach).sum(axis=1)
        return np.asarray((largest_rad <= cell_format.LARGEST_RAD).all(axis=1))

    def waves(self, terms: WaveTerms) -> Any:
        """Each cell's `waves`, as `cell_format` describes it."""
        days, tt_s = (part.reshape(-1, 1) for part in self._nodes(WAVE_TERMS))
        envelopes = np.zeros((tt_s.size, cell_format.WAVE_CHANNELS))
        for band, own in enumerate(map(slice, [0, *terms.band_stops], terms.band_stops)):
            constant, linear, square = terms.phase_turns[:, own]
            turns = (
                constant + tt_s * (linear + tt_s * square) - band * cell_format.SPIN_RAD_DAY / math.tau * days
            )
            # Once whole turns are gone, single precision holds H(t) to 1e-15 rad.
            phase = ((turns - np.rint(turns)) * math.tau).astype(np.float32)
            wave = np.array([np.cos(phase), np.sin(phase)])
            for power, weights in enumerate(terms.weights_rad[..., own].astype(np.float32)):
                sums = np.einsum("wnt,wkt->nk", wave, weights) * (tt_s - terms.reference_tt_s) ** power
                envelopes[:, max(6 * band - 3, 0) : 6 * band + 3] += sums if band else sums[:, :3]
        return self._fit(envelopes.reshape(-1, *cell_format.WAVE_SHAPE)).astype(np.float32, order="C")

    def _nodes(self, count: int) -> tuple[Floats, Floats]:
        """Where to sample each cell, (cells, count): in days from its middle, and seconds from J2000.0."""
        days = np.outer(self._reach_days, _lobatto(count)[0])
        return days, tt_s_since_j2000(self._middle_ns)[:, None] + days * DAY_S

    def _fit(self, samples: Floats) -> Floats:
        """Polynomials in days, (cells, powers, k), through samples (cells, nodes, k)."""
        count = samples.shape[1]
        coefficients = np.einsum("pn,cnk->cpk", _lobatto(count)[1], samples - samples[:, :1])
        coefficients[:, 0] += samples[:, 0]
        return np.asarray(coefficients / self._reach_days[:, None, None] ** np.arange(count)[:, None])

    def _cubics(self, spline: Spline | None, columns: int) -> Floats:
        """Each cell's polynomial in days, (cells, 4, columns); zero where there is no such table."""
        if spline is None:
            return np.zeros((self._middle_ns.size, 4, columns))
        return np.asarray(
            spline.taylor(self._middle_ns).swapaxes(0, 1) * float(DAY_S) ** np.arange(4)[:, None]
        )


@cache
def _lobatto(count: int) -> tuple[Floats, Floats]:
    """Chebyshev-Lobatto nodes, which make neighbouring cells meet, and their Lagrange polynomials."""
    nodes = np.cos(np.pi * np.arange(count) / (count - 1))
    others = [np.delete(nodes, index) for index in range(count)]
    basis = [np.poly(rest)[::-1] / np.prod(node - rest) for node, rest in zip(nodes, others, strict=True)]
    return nodes, np.array(basis).T


def _at(polynomials: Floats, days: Floats) -> Floats:
    powers = days[..., None] ** np.arange(polynomials.shape[1])
    return np.asarray(np.einsum("cpk,cnp->cnk", polynomials, powers))
