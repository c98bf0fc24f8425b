"""The recent observations of one angle, from every contributor, with none counted twice.

Series of one kind rest on the same measurements: Bulletin A and JPL's EOP2 on the same GNSS and VLBI data,
and the IGS's on those of its centres, such as ESA. So each kind is one feed, in which the best series
stands and the others only fill the dates that it lacks.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..dynamics import source_errors as errors
from ..dynamics.channels import POLE, UT1, Channel
from ..dynamics.contributors import LOD, X_RATE, Y_RATE, Contributor
from ..dynamics.process import Component
from ..dynamics.smoother import NEVER_REJECTED, Feed
from ..message.series import Status
from ..models.excitation import Complexes
from ..units import Bools, Floats, Ints

OVERLAP_DAYS = 30  # of settled values, on which biases are learnt
CLOSE_DAYS, CLOSE_STEP_DAYS = 7, 0.25  # for so long every ultra-rapid row counts; before that, one a day
_LEAST_SHARED_DAYS = 3  # to show a bias
_NEXT_GNSS_DAYS = 0.5  # a rapid value is checked against GNSS only if a row of that follows so soon
_STRAYING_PERCENTILE = 75  # a quarter of the days must stray, since one alone is an outlier
# The IERS's daily pole is GNSS's of each noon, carried to midnight by a cubic. That damps periods of under
# four days, as the spectra of C04 and of the ultra-rapid series show.
NOON_DAYS, NOON_WEIGHTS = np.array([-1.5, -0.5, 0.5, 1.5]), np.array([-1, 9, 9, -1]) / 16
# A length of day is a mean over the day. A pole rate is the slope of a line fitted to a day, which weighs
# the middle more, as a mean over sqrt(3 / 5) of a day does.
_RATE_SPAN_DAYS = {POLE: 0.75, UT1: 1.0}
_RATE_PARTS = {POLE: (X_RATE, Y_RATE), UT1: (LOD,)}


class Rows(NamedTuple):
    """Values of one channel at increasing UTC dates, their stated sigmas, and their files' numbers."""

    mjd: Floats
    value: Complexes
    stated: Floats
    file_number: Ints

    @classmethod
    def of(cls, mjd: Floats, value: Complexes) -> Rows:
        """Values that state no error and are not open to doubt."""
        return cls(mjd, value, np.zeros(mjd.size), np.full(mjd.size, NEVER_REJECTED))

    def where(self, rows: Bools | Ints | slice) -> Rows:
        return Rows(self.mjd[rows], self.value[rows], self.stated[rows], self.file_number[rows])

    def filled_from(self, other: Rows) -> Rows:
        """With the rows of `other` that fall in a quarter of a day that has none."""
        other = other.where(~np.isin(_slots(other.mjd, CLOSE_STEP_DAYS), _slots(self.mjd, CLOSE_STEP_DAYS)))
        both = Rows._make(map(np.concatenate, zip(self, other, strict=True)))
        return both.where(np.argsort(both.mjd, kind="stable"))

    def offset_from(self, other: Rows) -> complex:
        """The median of these values less the other's on the dates that they share; zero if none."""
        _, own, theirs = np.intersect1d(self.mjd, other.mjd, return_indices=True)
        difference = self.value[own] - other.value[theirs]
        return complex(np.median(difference.real), np.median(difference.imag)) if own.size else 0j


NO_ROWS = Rows.of(np.empty(0), np.empty(0, dtype=np.complex128))


class Recent(NamedTuple):
    """By kind ("rapid", "gnss", "vlbi"): a channel's angles, and its rates in mas or ms a day."""

    angles: dict[str, Rows]
    rates: dict[str, Rows]

    @classmethod
    def of(cls, channel: Channel, contributors: Sequence[Contributor], since_mjd: float) -> Recent:
        """`contributors` are the most trusted first."""
        angles, rates = (
            {
                kind: _one_of_each_date(channel, kind, is_rate, contributors, since_mjd)
                for own, kind in table
                if own is channel
            }
            for is_rate, table in ((False, errors.ANGLES), (True, errors.RATES))
        )
        return cls(angles, rates).between(since_mjd, np.inf)

    @property
    def mjd(self) -> Floats:
        """Every date observed, in order."""
        return _dates(*self.angles.values(), *self.rates.values())

    @property
    def angles_mjd(self) -> Floats:
        """The dates on which the angle itself was observed, and not only its rate."""
        return _dates(*self.angles.values())

    def between(self, first_mjd: float, last_mjd: float) -> Recent:
        """Less the kinds that have nothing then."""
        angles, rates = (
            {
                kind: rows.where(inside)
                for kind, rows in part.items()
                if (inside := (rows.mjd >= first_mjd) & (rows.mjd <= last_mjd)).any()
            }
            for part in self
        )
        return Recent(angles, rates)


def feeds_of(channel: Channel, settled: Rows, recent: Recent) -> list[Feed]:
    """`settled` is at midnights, and may be empty."""
    feeds, now_mjd = [], recent.mjd.max(initial=0)
    if settled.mjd.size:
        ages = channel.ages_days(np.ptp(settled.mjd) + 1)
        rows = settled.where(np.unique(settled.mjd.searchsorted(settled.mjd[-1] - ages)))
        feeds.append(_angle_feed(channel, rows, errors.SETTLED[channel], is_daily=True))
    for kind, rows in recent.angles.items():
        rows, own = _thinned(rows, kind, now_mjd), errors.ANGLES[channel, kind]
        if np.isin(_slots(rows.mjd, 1), _slots(settled.mjd, 1)).sum() >= _LEAST_SHARED_DAYS:
            own = own._replace(bias=errors.FREE_BIAS[channel])
        if kind == "rapid" and "gnss" in recent.angles:
            own = own._replace(wander=own.wander + _straying(channel, rows, recent.angles["gnss"]))
        feeds.append(_angle_feed(channel, rows, own, is_daily=kind == "rapid"))
    for kind, rows in recent.rates.items():
        rows, span_days = _thinned(rows, kind, now_mjd), _RATE_SPAN_DAYS[channel]
        epochs_mjd = rows.mjd[:, None] + np.array([-0.5, 0.5]) * span_days
        weights = np.tile(np.array([-1, 1 + 0j]) / span_days, (rows.mjd.size, 1))
        noise = errors.RATES[channel, kind].noise(rows.mjd, rows.stated)
        feeds.append(Feed(rows.mjd, rows.value, epochs_mjd, weights, noise, rows.file_number))
    return feeds


def _straying(channel: Channel, rapid: Rows, gnss: Rows) -> tuple[Component, ...]:
    """More error for a rapid series, if for days on end it leaves the GNSS values that it is made from.

    Bulletin A's pole did so by 1.5 mas in May 2022, too smoothly for any one value to look wrong.
    """
    next_gnss_mjd = gnss.mjd[gnss.mjd.searchsorted(rapid.mjd).clip(max=gnss.mjd.size - 1)]
    is_bracketed = (rapid.mjd >= gnss.mjd[0]) & (rapid.mjd <= next_gnss_mjd)
    rapid = rapid.where(is_bracketed & (next_gnss_mjd - rapid.mjd <= _NEXT_GNSS_DAYS))
    rapid = rapid.where(slice(-errors.STRAYING_DAYS, None))
    if rapid.mjd.size < _LEAST_SHARED_DAYS:
        return ()
    measured = Rows.of(rapid.mjd, np.interp(rapid.mjd, gnss.mjd, gnss.value) + 0j)
    distance = np.abs(rapid.value - measured.value - rapid.offset_from(measured))
    scatter = float(np.percentile(distance, _STRAYING_PERCENTILE))
    usual = 2 * (errors.HARMLESS[channel] + np.median(np.nan_to_num(gnss.stated)))
    return (errors.STRAYING._replace(sigma=scatter),) if scatter > usual else ()


def _angle_feed(channel: Channel, rows: Rows, own: errors.Errors, is_daily: bool) -> Feed:
    """Each value is the angle at its date or, for a daily pole, the weighted sum of four noons about it."""
    from_noons = (rows.mjd % 1 == 0) & (is_daily and channel is POLE)
    epochs_mjd = rows.mjd[:, None] + np.append(0, NOON_DAYS)
    weights = np.column_stack([~from_noons, np.outer(from_noons, NOON_WEIGHTS)]).astype(np.complex128)
    noise = own.noise(rows.mjd, rows.stated)
    return Feed(rows.mjd, rows.value, epochs_mjd, weights, noise, rows.file_number, is_angle=True)


def _one_of_each_date(
    channel: Channel, kind: str, is_rate: bool, contributors: Sequence[Contributor], since_mjd: float
) -> Rows:
    """The newest issue of a product revises the older. A lesser product is moved onto the better."""
    products: dict[tuple[str, str], Rows] = {}
    for contributor in sorted(contributors, key=_precedence):
        if kind == ("rapid" if contributor.is_combined else contributor.series.kind):
            mjd, value, stated = channel.read(contributor, parts=_RATE_PARTS[channel] if is_rate else ())
            if is_rate and channel is UT1:  # UT1 falls behind by the excess length of day.
                value = -value
            rows = Rows(mjd, value, stated, np.full(mjd.size, contributor.number))
            rows = rows.where((mjd >= since_mjd) & (mjd > contributor.last_mjd(Status.FINAL)))
            product = (contributor.series.publisher, contributor.series.product)
            products[product] = products.get(product, NO_ROWS).filled_from(rows)
    best = NO_ROWS
    for rows in products.values():
        best = best.filled_from(rows._replace(value=rows.value - rows.offset_from(best)))
    return best


def _precedence(contributor: Contributor) -> tuple[bool, ...]:
    """Among equals, the order of trust holds.

    Bulletin B's preliminary rows come last. The IGS's combination comes before its centres, and its
    ultra-rapid series before its others, since the present is judged from the run of the last rows.
    """
    series = contributor.series
    if series.kind == "gnss":
        return series.publisher != "IGS", series.product != "ultra-rapid"
    return series.kind == "final", False


def _dates(*parts: Rows) -> Floats:
    return np.unique(np.concatenate([rows.mjd for rows in (NO_ROWS, *parts)]))


def _slots(mjd: Floats, step_days: float) -> Floats:
    """The end of the step that each date falls in."""
    return np.asarray(np.ceil(mjd / step_days) * step_days)


def _thinned(rows: Rows, kind: str, now_mjd: float) -> Rows:
    """The last row of each quarter of a day; of each day, where closer rows repeat the same measurements."""
    close = (kind == "vlbi") | ((kind == "gnss") & (rows.mjd > np.floor(now_mjd) - CLOSE_DAYS))
    slots = np.where(close, _slots(rows.mjd, CLOSE_STEP_DAYS), _slots(rows.mjd, 1))
    return rows.where(np.diff(slots, append=np.inf) > 0)
