"""The arithmetic of pointing. client/core/pointing/stages.h says the same in C.

A task takes what the epoch gives; then the site's WGS84 latitude, longitude and height; then
`refraction.coefficients`; then its target. A `motion` is the nine numbers of the rotation into the ITRS and
then omega, the turning of the other frame as the ground sees it. `earth` holds the channels of orbit.py.
Vectors are on the axes of the ITRS unless their name says otherwise.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import erfa
import numpy as np

from polhode_shared.units import Floats

from .._core.codes import NEAREST_M
from . import refraction

_GM_SUN_M3_S2 = 1.32712440041e20  # IAU 2009, TDB-compatible
_DEFLECTION_STEPS = 4  # each gains a factor of 50, even inside the Sun's disc
_SAME_PLACE_M = 1e-6  # a shorter offset is rounding, and has no direction
_ITEMS_AT_ONCE = 1 << 15

Task = Callable[..., None]


def _task(*widths: int) -> Callable[[Callable[..., Sequence[Floats]]], Task]:
    """Give a function of flat arrays the manners of a ufunc with `out`, and bounded scratch memory.

    A width is the length of that argument's last axis, or 0 for plain numbers. `order` changes only a
    ufunc's speed, and is ignored.
    """

    def decorate(function: Callable[..., Sequence[Floats]]) -> Task:
        def run(*arguments: Any, out: tuple[Floats, ...], order: str = "C") -> None:
            shape, size = out[0].shape, out[0].size
            tails = [(width,) if width else () for width in widths]
            spread = [
                np.broadcast_to(argument, (1, *shape, *tail))
                for argument, tail in zip(arguments, tails, strict=True)
            ]
            for start in range(0, size, _ITEMS_AT_ONCE):
                index = np.unravel_index(np.arange(start, min(start + _ITEMS_AT_ONCE, size)), (1, *shape))
                with np.errstate(all="ignore"):
                    results = function(*(np.asarray(argument[index], dtype=float) for argument in spread))
                for target, result in zip(out, results, strict=True):
                    target[None][index] = result

        return run

    return decorate


class _Place(NamedTuple):
    r_m: Floats
    # Both lead to left-handed axes, so that longitudes in them are hour angle and azimuth.
    to_meridian: Floats
    meridian_to_horizon: Floats

    @classmethod
    def at(cls, latitude_deg: Floats, longitude_deg: Floats, height_m: Floats) -> _Place:
        latitude, longitude = np.radians(latitude_deg), np.radians(longitude_deg)
        return cls(
            erfa.ufunc.gd2gc(erfa.WGS84, longitude, latitude, height_m)[0],
            erfa.rz(longitude, np.eye(3)) * [[1], [-1], [1]],
            erfa.ry(math.pi / 2 - latitude, np.eye(3)) * [[-1], [-1], [1]],
        )

    def to_horizon(self, vector: Floats) -> Floats:
        return np.asarray(erfa.rxp(self.meridian_to_horizon, erfa.rxp(self.to_meridian, vector)))


class _Observer(NamedTuple):
    """A site among the planets. Beta is its barycentric velocity over that of light."""

    matrix: Floats
    omega: Floats
    from_sun: Floats
    sun_au: Floats
    beta: Floats
    beta_rate: Floats

    @classmethod
    def at(cls, place: _Place, motion: Floats, earth: Floats) -> _Observer:
        matrix, omega = motion[:, :9].reshape(-1, 3, 3), motion[:, 9:]
        sun_m, from_sun = erfa.pn(erfa.rxp(matrix, earth[:, :3]) + place.r_m)
        spin_m_s = erfa.pxp(place.r_m, omega)
        v_m_s = erfa.rxp(matrix, earth[:, 3:]) + spin_m_s
        a_m_s2 = erfa.pxp(spin_m_s, omega) - erfa.sxp(_GM_SUN_M3_S2 / sun_m**2, from_sun)
        return cls(matrix, omega, from_sun, sun_m / erfa.DAU, v_m_s / erfa.CMPS, a_m_s2 / erfa.CMPS)

    def deflected(self, direction: Floats) -> Floats:
        return np.asarray(erfa.ldsun(direction, self.from_sun, self.sun_au))

    def aberrated(self, direction: Floats, sign: int = 1) -> Floats:
        """The sign -1 undoes it."""
        contraction = np.sqrt(1 - erfa.pdp(self.beta, self.beta))
        return np.asarray(erfa.ab(direction, sign * self.beta, self.sun_au, contraction))


def _across(vector: Floats, along: Floats) -> Floats:
    return np.asarray(vector - erfa.sxp(erfa.pdp(vector, along), along))


def _angles_deg(direction: Floats, from_zero: bool = True) -> list[Floats]:
    """Longitude, from 0 or from -180, and latitude."""
    x, y, z = direction.T.copy()
    longitude = np.degrees(np.arctan2(y, x + 0))  # adding 0 takes the sign off a zero
    # Twice, since a tiny negative angle rounds to 360 the first time.
    return [longitude % 360 % 360 if from_zero else longitude, np.degrees(np.arctan2(z, np.hypot(x, y)))]


def _rates_deg_s(direction: Floats, rate: Floats) -> list[Floats]:
    """Of longitude and latitude. On the axis itself, where they have none, both are 0."""
    (x, y, z), (x_rate, y_rate, z_rate) = direction.T, rate.T
    square = x * x + y * y
    scale = np.degrees(1 / np.where(square == 0, 1, square))
    rising = z_rate * square - z * (x * x_rate + y * y_rate)
    return [scale * (x * y_rate - y * x_rate), scale * np.sqrt(square) * rising]


@_task(12, 6, 0, 0, 0, 5, 0, 0)
def observe(motion: Floats, earth: Floats, *arguments: Floats) -> list[Floats]:
    """The fields of `Pointing`, for a source's right ascension and declination."""
    place, air, source = _Place.at(*arguments[:3]), arguments[3], arguments[4:]
    observer = _Observer.at(place, motion, earth)
    seen = observer.aberrated(observer.deflected(erfa.rxp(observer.matrix, erfa.s2c(*np.radians(source)))))
    rate = erfa.pxp(observer.omega, seen) + _across(observer.beta_rate, seen)
    local = refraction.refracted(air, place.to_horizon(seen), place.to_horizon(rate))
    equatorial = [erfa.trxp(place.meridian_to_horizon, part) for part in local]
    angles = _angles_deg(local[0]) + _angles_deg(equatorial[0], from_zero=False)
    return angles + _rates_deg_s(*local) + _rates_deg_s(*equatorial)


@_task(12, 6, 0, 0, 0, 5, 0, 0)
def direction(motion: Floats, earth: Floats, *arguments: Floats) -> list[Floats]:
    """Right ascension and declination, for the azimuth and elevation that are seen."""
    place, air, seen = _Place.at(*arguments[:3]), arguments[3], arguments[4:]
    observer = _Observer.at(place, motion, earth)
    local = refraction.unrefracted(air, erfa.s2c(*np.radians(seen)))
    source = deflected = observer.aberrated(
        erfa.trxp(place.to_meridian, erfa.trxp(place.meridian_to_horizon, local)), sign=-1
    )
    for _ in range(_DEFLECTION_STEPS):
        source = erfa.pn(deflected - (observer.deflected(source) - source))[1]
    return _angles_deg(erfa.trxp(observer.matrix, source))


@_task(12, 6, 0, 0, 0, 5, 0, 0)
def apparent(motion: Floats, earth: Floats, *arguments: Floats) -> list[Floats]:
    """Right ascension and declination from the geocentre, on the axes to which `motion` leads."""
    place = _Place.at(*arguments[:3])
    observer = _Observer.at(place._replace(r_m=0 * place.r_m), motion, earth)
    source = erfa.rxp(observer.matrix, erfa.s2c(*np.radians(arguments[4:])))
    return _angles_deg(observer.aberrated(observer.deflected(source)))


@_task(12, 0, 0, 0, 5, 3, 3)
def look_with_rates(motion: Floats, *arguments: Floats) -> list[Floats]:
    """The fields of `Look`, for r and v. A body deep in the Earth gets the range -1: its unit is wrong."""
    place, air, state = _Place.at(*arguments[:3]), arguments[3], arguments[4:]
    r_m, v_m_s = (erfa.rxp(motion[:, :9].reshape(-1, 3, 3), vector) for vector in state)
    offset_m = place.to_horizon(r_m - place.r_m)
    v_m_s = place.to_horizon(v_m_s + erfa.pxp(motion[:, 9:], r_m))
    range_m, distance_m = erfa.pm(offset_m), erfa.pm(r_m)
    divisor_m = np.where(range_m < _SAME_PLACE_M, np.nan, range_m)[:, None]
    seen = offset_m / divisor_m
    local = refraction.refracted(air, seen, _across(v_m_s, seen) / divisor_m)
    range_m[(distance_m > 0) & (distance_m < NEAREST_M)] = -1
    return [*_angles_deg(local[0]), range_m, *_rates_deg_s(*local), erfa.pdp(v_m_s, seen)]


def look(matrix: Floats, *arguments: Any, out: tuple[Floats, ...], order: str = "C") -> None:
    """The first three fields of `Look`, which need neither omega nor v."""
    motion = np.concatenate([matrix, np.zeros_like(matrix[..., :3])], axis=-1)
    unwanted = np.empty_like(out[0])
    look_with_rates(motion, *arguments, np.zeros(3), out=(*out, unwanted, unwanted, unwanted))
