"""The recent observations of one angle, from every source, with none counted twice.

Series of one kind rest on the same measurements: Bulletin A and JPL's EOP2 on the same GNSS and VLBI data,
and the IGS's on those of its centres, such as ESA. So each kind is one group, in which the best series
stands and the others only fill the dates that it lacks.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..dynamics import source_errors as errors
from ..dynamics.channels import POLE, Channel
from ..dynamics.process import Component
from ..dynamics.samples import CLOSE_STEP_DAYS, NO_SAMPLES, InputSeries, Samples, slots
from ..dynamics.smoother import Observations
from ..message.series import Status
from ..units import Floats

OVERLAP_DAYS = 30  # of final values, on which biases are learnt
CLOSE_DAYS = 7  # for so long every ultra-rapid row counts; before that, one a day
_LEAST_SHARED_DAYS = 3  # to show a bias
_NEXT_GNSS_DAYS = 0.5  # a rapid value is checked against GNSS only if a row of that follows so soon
_STRAYING_PERCENTILE = 75  # a quarter of the days must stray, since one alone is an outlier
# The IERS's daily pole is GNSS's of each noon, carried to midnight by a cubic. That damps periods of under
# four days, as the spectra of C04 and of the ultra-rapid series show.
NOON_DAYS, NOON_WEIGHTS = np.array([-1.5, -0.5, 0.5, 1.5]), np.array([-1, 9, 9, -1]) / 16


class Recent(NamedTuple):
    """By kind ("rapid", "gnss", "vlbi"): a channel's angles, and its rates in mas or ms a day."""

    angles: dict[str, Samples]
    rates: dict[str, Samples]

    @classmethod
    def of(cls, channel: Channel, sources: Sequence[InputSeries], since_mjd: float) -> Recent:
        """`sources` are the most trusted first."""
        angles, rates = (
            {
                kind: _one_of_each_date(channel, kind, is_rate, sources, since_mjd)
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


def observations_from(channel: Channel, final: Samples, recent: Recent) -> list[Observations]:
    """`final` is at midnights, and may be empty."""
    observations, now_mjd = [], recent.mjd.max(initial=0)
    if final.mjd.size:
        ages = channel.ages_days(np.ptp(final.mjd) + 1)
        rows = final.where(np.unique(final.mjd.searchsorted(final.mjd[-1] - ages)))
        observations.append(_angle_observations(channel, rows, errors.FINAL[channel], is_daily=True))
    for kind, rows in recent.angles.items():
        rows, own = _thinned(rows, kind, now_mjd), errors.ANGLES[channel, kind]
        if np.isin(slots(rows.mjd, 1), slots(final.mjd, 1)).sum() >= _LEAST_SHARED_DAYS:
            own = own._replace(bias=errors.FREE_BIAS[channel])
        if kind == "rapid" and "gnss" in recent.angles:
            own = own._replace(wander=own.wander + _straying(channel, rows, recent.angles["gnss"]))
        observations.append(_angle_observations(channel, rows, own, is_daily=kind == "rapid"))
    for kind, rows in recent.rates.items():
        rows, span_days = _thinned(rows, kind, now_mjd), channel.rate_span_days
        epochs_mjd = rows.mjd[:, None] + np.array([-0.5, 0.5]) * span_days
        weights = np.tile(np.array([-1, 1 + 0j]) / span_days, (rows.mjd.size, 1))
        noise = errors.RATES[channel, kind].noise(rows.mjd, rows.sigma)
        observations.append(Observations(rows.mjd, rows.value, epochs_mjd, weights, noise, rows.file_number))
    return observations


def _straying(channel: Channel, rapid: Samples, gnss: Samples) -> tuple[Component, ...]:
    """More error for a rapid series, if for days on end it leaves the GNSS values that it is made from.

    Bulletin A's pole did so by 1.5 mas in May 2022, too smoothly for any one value to look wrong.
    """
    next_gnss_mjd = gnss.mjd[gnss.mjd.searchsorted(rapid.mjd).clip(max=gnss.mjd.size - 1)]
    is_bracketed = (rapid.mjd >= gnss.mjd[0]) & (rapid.mjd <= next_gnss_mjd)
    rapid = rapid.where(is_bracketed & (next_gnss_mjd - rapid.mjd <= _NEXT_GNSS_DAYS))
    rapid = rapid.where(slice(-errors.STRAYING_DAYS, None))
    if rapid.mjd.size < _LEAST_SHARED_DAYS:
        return ()
    measured = Samples.of(rapid.mjd, np.interp(rapid.mjd, gnss.mjd, gnss.value) + 0j)
    distance = np.abs(rapid.value - measured.value - rapid.offset_from(measured))
    scatter = float(np.percentile(distance, _STRAYING_PERCENTILE))
    usual = 2 * (errors.HARMLESS[channel] + np.median(np.nan_to_num(gnss.sigma)))
    return (errors.STRAYING._replace(sigma=scatter),) if scatter > usual else ()


def _angle_observations(channel: Channel, rows: Samples, own: errors.Errors, is_daily: bool) -> Observations:
    """Each value is the angle at its date or, for a daily pole, the weighted sum of four noons about it."""
    from_noons = (rows.mjd % 1 == 0) & (is_daily and channel is POLE)
    epochs_mjd = rows.mjd[:, None] + np.append(0, NOON_DAYS)
    weights = np.column_stack([~from_noons, np.outer(from_noons, NOON_WEIGHTS)]).astype(np.complex128)
    noise = own.noise(rows.mjd, rows.sigma)
    return Observations(rows.mjd, rows.value, epochs_mjd, weights, noise, rows.file_number, is_angle=True)


def _one_of_each_date(
    channel: Channel, kind: str, is_rate: bool, sources: Sequence[InputSeries], since_mjd: float
) -> Samples:
    """The newest issue of a product revises the older. A lesser product is moved onto the better."""
    products: dict[tuple[str, str], Samples] = {}
    for source in sorted(sources, key=_precedence):
        if kind == ("rapid" if source.is_combined else source.series.kind):
            rows = channel.read_rates(source) if is_rate else channel.read(source)
            rows = rows.where((rows.mjd >= since_mjd) & (rows.mjd > source.last_mjd(Status.FINAL)))
            product = (source.series.publisher, source.series.product)
            products[product] = products.get(product, NO_SAMPLES).filled_from(rows)
    best = NO_SAMPLES
    for rows in products.values():
        best = best.filled_from(rows._replace(value=rows.value - rows.offset_from(best)))
    return best


def _precedence(source: InputSeries) -> tuple[bool, ...]:
    """Among equals, the order of trust holds.

    Bulletin B's preliminary rows come last. The IGS's combination comes before its centres, and its
    ultra-rapid series before its others, since the present is judged from the run of the last rows.
    """
    series = source.series
    if series.kind == "gnss":
        return series.publisher != "IGS", series.product != "ultra-rapid"
    return series.kind == "final", False


def _dates(*parts: Samples) -> Floats:
    return np.unique(np.concatenate([rows.mjd for rows in (NO_SAMPLES, *parts)]))


def _thinned(rows: Samples, kind: str, now_mjd: float) -> Samples:
    """The last row of each quarter of a day; of each day, where closer rows repeat the same measurements."""
    close = (kind == "vlbi") | ((kind == "gnss") & (rows.mjd > np.floor(now_mjd) - CLOSE_DAYS))
    ends = np.where(close, slots(rows.mjd, CLOSE_STEP_DAYS), slots(rows.mjd, 1))
    return rows.where(np.diff(ends, append=np.inf) > 0)
