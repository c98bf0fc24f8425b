"""The days after the settled table: every source's observations of one angle, weighed and smoothed."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from polhode_shared.errors import FormatError
from polhode_shared.message.series import Status
from polhode_shared.models.excitation import tides_ms
from polhode_shared.units import Floats, mjd_to_date

from .contributors import LOD, MESSAGE_FORMAT, UT1, Contributor, Quantity, Samples, X, Y
from .smoother import Bias, Observations, outliers, smooth

OVERLAP_DAYS = 60  # of settled values, on which biases are learnt
MAX_GAP_DAYS = 30
_EXACT = 1e-3  # mas or ms
_ROUGHNESS_ROWS, _MEDIAN_PER_SIGMA = 20, 0.6745
_SETTLED = -1  # in place of a source's number


class _Errors(NamedTuple):
    """In mas or ms. `floor` is added in quadrature to a stated error; `assumed` stands in for none."""

    floor: float
    assumed: float
    bias: Bias


_NO_BIAS = Bias(0.0, 0.0, 1.0)
_POLE_ERRORS = {
    "settled": _Errors(0.03, 0.03, _NO_BIAS),
    "rapid": _Errors(0.02, 0.05, Bias(0.1, 0.03, 2.0)),
    "gnss": _Errors(0.03, 0.05, Bias(0.1, 0.02, 20.0)),
    "vlbi": _Errors(0.1, 0.2, Bias(0.5, 0.05, 20.0)),
}
_ERRORS: dict[Quantity, dict[str, _Errors]] = {
    X: _POLE_ERRORS,
    Y: _POLE_ERRORS,
    UT1: {
        "settled": _Errors(0.015, 0.015, _NO_BIAS),
        "rapid": _Errors(0.005, 0.02, Bias(0.02, 0.03, 5.0)),
        "vlbi": _Errors(0.01, 0.03, Bias(0.1, 0.005, 20.0)),
    },
    LOD: {
        "gnss": _Errors(0.01, 0.02, Bias(0.03, 0.01, 10.0)),
        "vlbi": _Errors(0.02, 0.03, Bias(0.02, 0.005, 10.0)),
    },
}
# How far the rate drifts in a day, mas/day or ms/day: the scatter of second differences, tides removed.
_WALK = {X: 0.35, Y: 0.3, UT1: 0.07}
_FREE_WALK = 10.0  # so loose that nothing is smoothed


@dataclass(frozen=True, eq=False)
class Merged:
    """Daily values after the settled ones, to the midnight nearest the last observation.

    The counts of observations offered and rejected are by the number of their source.
    """

    daily: Samples
    last_observed_mjd: float
    offered: Counter[int]
    rejected: Counter[int]


class _Feed(NamedTuple):
    number: int
    product: str  # feeds of one product share a bias
    errors: _Errors
    samples: Samples
    is_rate: bool = False


def merge(quantity: Quantity, settled: Samples, sources: Sequence[Contributor], first_mjd: float) -> Merged:
    """The pole's x or y, or UT1 - TAI, from `first_mjd` on. `sources` are the most trusted first."""
    feeds = _feeds(quantity, settled, sources, first_mjd - OVERLAP_DAYS)
    if all(feed.is_rate for feed in feeds):
        raise FormatError(
            f"too few observations of {_label(quantity)} in the inputs. Add a file such as finals2000A.all"
        )
    seen, biases = _observations(quantity, feeds)
    rejected = outliers(seen, biases, _WALK[quantity])
    _check_gaps(quantity, seen.mjd[~rejected])
    last_mjd = float(seen.mjd[~rejected].max())
    mjd = np.arange(first_mjd, math.floor(last_mjd + 0.5) + 1.0)
    smoothed = smooth(seen, ~rejected, biases, _WALK[quantity], mjd)
    # A rapid series has been smoothed once already, with data not at hand here, so its errors are not white.
    products = {feed.product: feed.errors for feed in feeds if feed.number != _SETTLED}
    alone = list(products.values()) == [_ERRORS[quantity]["rapid"]]
    white = [_EXACT if alone else _roughness(quantity, feed) for feed in feeds]
    limit = np.repeat(white, [feed.samples.mjd.size for feed in feeds])
    sharper = replace(seen, sigma=np.where(seen.trusted, seen.sigma, np.minimum(seen.sigma, limit)))
    value = smooth(sharper, ~rejected, biases, _FREE_WALK if alone else _WALK[quantity], mjd).value
    numbers = np.repeat([feed.number for feed in feeds], [feed.samples.mjd.size for feed in feeds])
    daily = Samples(mjd, value + _tides(quantity, mjd), smoothed.sigma)
    return Merged(daily, last_mjd, Counter(numbers.tolist()), Counter(numbers[rejected].tolist()))


def _feeds(
    quantity: Quantity, settled: Samples, sources: Sequence[Contributor], since_mjd: float
) -> list[_Feed]:
    settled = settled._replace(sigma=np.zeros_like(settled.sigma))
    feeds = [_Feed(_SETTLED, "settled", _ERRORS[quantity]["settled"], settled)]
    revised = np.empty(0)
    # Bulletin B's preliminary values only fill in where there are no rapid ones.
    for source in sorted(sources, key=lambda one: one.series.kind == "final"):
        kind = "rapid" if source.is_combined else source.series.kind
        last_final_mjd = source.last_mjd(Status.FINAL)
        for measured in (UT1, LOD) if quantity == UT1 else (quantity,):
            if kind not in _ERRORS[measured]:
                continue
            samples, product = source.samples(measured), f"{source.number} {measured}"
            samples = samples.where(samples.mjd > last_final_mjd)
            if source.is_combined and source.series.format != MESSAGE_FORMAT:
                # Bulletin A, finals and CelesTrak are issues of one series, and the newest revises the rest.
                samples, product = samples.where(~np.isin(samples.mjd, revised)), "rapid"
                revised = np.append(revised, samples.mjd)
            feeds.append(_Feed(source.number, product, _ERRORS[measured][kind], samples, measured == LOD))
    feeds = [feed._replace(samples=feed.samples.where(feed.samples.mjd >= since_mjd)) for feed in feeds]
    return [feed for feed in feeds if feed.samples.mjd.size]


def _observations(quantity: Quantity, feeds: Sequence[_Feed]) -> tuple[Observations, list[Bias]]:
    biases = {feed.product: feed.errors.bias for feed in feeds}
    columns = []
    for feed in feeds:
        mjd, value, stated = feed.samples
        sigma = np.hypot(np.where(np.isnan(stated), feed.errors.assumed, stated), feed.errors.floor)
        if feed.number == _SETTLED:
            sigma[-1] = _EXACT  # so that the smoothed values start from the last settled one
        if feed.is_rate:  # A length of day is the mean over that day of minus the rate of UT1.
            value = -value - (_tides(quantity, mjd + 0.5) - _tides(quantity, mjd - 0.5))
        else:
            value = value - _tides(quantity, mjd)
        labels = (feed.is_rate, list(biases).index(feed.product), feed.number == _SETTLED)
        columns.append((mjd, value, sigma, *(np.full(mjd.size, label) for label in labels)))
    return Observations(*map(np.concatenate, zip(*columns, strict=True))), list(biases.values())


def _roughness(quantity: Quantity, feed: _Feed) -> float:
    """The most white noise that a daily rapid series can hold, from its sixth differences."""
    mjd, value, _ = feed.samples
    if feed.product != "rapid" or mjd.size < _ROUGHNESS_ROWS:
        return np.inf
    typical = float(np.median(np.abs(np.diff(value - _tides(quantity, mjd), 6)))) / _MEDIAN_PER_SIGMA
    return max(typical / math.sqrt(math.comb(12, 6)), _EXACT)


def _tides(quantity: Quantity, mjd: Floats) -> Floats:
    return tides_ms(mjd) if quantity == UT1 else np.zeros_like(mjd)


def _check_gaps(quantity: Quantity, mjd: Floats) -> None:
    dates = np.unique(mjd)
    for row in np.flatnonzero(np.diff(dates) > MAX_GAP_DAYS)[:1]:
        raise FormatError(
            f"no observation of {_label(quantity)} from {mjd_to_date(dates[row])} to "
            f"{mjd_to_date(dates[row + 1])}: a gap of over {MAX_GAP_DAYS} days is not bridged. "
            "Add a file that covers it, or leave out the older one"
        )


def _label(quantity: Quantity) -> str:
    return "UT1" if quantity == UT1 else "the pole"
