"""One channel's forecast: statistics of its past, plus what angular momentum and an upstream know."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from polhode_shared.models.excitation import Complexes

from ..combine.channels import Channel, DailyValues
from .model import SHORT_HISTORY_DAYS, SIGMA_LEADS, Climate, Skill, at_every_lead, weights_at
from .process import Process

MAX_GUIDE_AGE_DAYS = 30
_ABSURD_SIGMAS = 12  # between an upstream's predictions and these
_NEWS_DAYS = 30  # for so long angular momentum or a later observation outweighs an upstream that lacks it
_LAST_DAYS, _FADE_DAYS = 10, 60  # past a guide's end, the mean departure of its last days fades


class Guide(NamedTuple):
    """An upstream's last observed days and the predictions that follow them."""

    number: int
    daily: DailyValues
    issued_mjd: int


class Outlook(NamedTuple):
    """What angular momentum adds to the coming days' excitation, and the share of error left on each."""

    news: Complexes
    error_share: Complexes
    sees_ahead: bool


@dataclass(frozen=True, eq=False)
class Prediction:
    """From the day after the last observed. `refused` numbers the guides too far off to be believed."""

    values: Complexes
    sigma: Complexes
    refused: tuple[int, ...]


def predict(
    channel: Channel,
    climate: Climate,
    skill: Skill,
    history: DailyValues,
    days: int,
    guides: Sequence[Guide] = (),
    outlook: Outlook | None = None,
) -> Prediction:
    """`history` has two days or more. `guides` are the newest first."""
    today, process, leads = history.last_mjd, climate.process, np.arange(1.0, days + 1)
    past = channel.excitation(history.between(today - channel.history_days, today))
    usual = climate.seasons.mean
    own = process.predict(past.values - usual(past.mjd), days) + usual(today + leads)
    widening = at_every_lead(_widening(channel, process, past.values.size), days).real
    alone = at_every_lead(np.array(skill.sigma_alone), days) * widening

    departures, refused = [], []
    for guide in guides:
        age_days = today - guide.issued_mjd
        if age_days <= MAX_GUIDE_AGE_DAYS and guide.daily.first_mjd <= today < guide.daily.last_mjd:
            theirs = channel.excitation(guide.daily.between(today, today + days)).values
            departure = np.subtract(theirs, own[: theirs.size])
            limit = _ABSURD_SIGMAS * np.abs(alone[: departure.size]) * (1 + max(age_days, 0))
            if (np.abs(channel.integrate(0j, departure)) > limit).any():
                refused.append(guide.number)
            else:
                departures.append((departure, max(age_days, 0)))

    news, sigma = np.zeros_like(own), alone
    if outlook is not None:
        news, sigma = _carried(process, outlook.news, days), _narrowed(alone, outlook)
    if not departures:
        return Prediction(channel.continued(history, own + news), sigma, tuple(refused))

    age_days, departure = departures[0][1], _joined([part for part, _ in departures], days)
    freshness = max(1 - age_days / (channel.weather_days or 7), 0)
    blended = at_every_lead(np.array(skill.sigma_blended), days) * widening
    sigma = _least(sigma, alone + freshness * (blended - alone))
    weight = weights_at(skill.weights, leads)
    if age_days < channel.weather_days:
        weather = _carried(process, departure[: channel.weather_days - age_days], days)
        # Two weather forecasts are averaged; analyses alone add nothing to one.
        news = (news + weather) / 2 if outlook is not None and outlook.sees_ahead else weather
    elif outlook is not None or age_days:
        weight = weight * np.minimum(leads / _NEWS_DAYS, 1)
    values = channel.continued(history, own + news) + weight * channel.integrate(0j, departure - news)
    return Prediction(values, sigma, tuple(refused))


def _joined(departures: Sequence[Complexes], days: int) -> Complexes:
    """The newest, then older ones where they run further."""
    known = departures[0]
    for older in departures[1:]:
        known = np.append(known, older[known.size :])
    return np.append(known, known[-_LAST_DAYS:].mean() * np.exp(-np.arange(days - known.size) / _FADE_DAYS))


def _carried(process: Process, news: Complexes, days: int) -> Complexes:
    """A change to the first days' excitation, with the change that it foretells for the rest."""
    return np.append(news, process.predict(np.append(np.zeros(SHORT_HISTORY_DAYS), news), days - news.size))


def _narrowed(sigma: Complexes, outlook: Outlook) -> Complexes:
    """What the outlook saves by its last day stays saved, in variance."""
    count, parts = outlook.error_share.size, []
    for part in (sigma.real, sigma.imag):
        saved = part[:count] ** 2 * (1 - outlook.error_share.real**2)
        parts.append(np.sqrt(part**2 - np.pad(saved, (0, part.size - count), mode="edge")))
    return np.asarray(parts[0] + 1j * parts[1])


def _least(one: Complexes, other: Complexes) -> Complexes:
    return np.asarray(np.minimum(one.real, other.real) + 1j * np.minimum(one.imag, other.imag))


@lru_cache(maxsize=16)
def _widening(channel: Channel, process: Process, count: int) -> Complexes:
    """How much larger the errors at `SIGMA_LEADS` are for a shorter past than they were measured with."""
    ratios = np.ones(len(SIGMA_LEADS), dtype=np.complex128)
    if count < SHORT_HISTORY_DAYS:
        for index, response in enumerate(map(channel.response, SIGMA_LEADS)):
            short, usual = (process.predictor(size, response)[1] for size in (count, SHORT_HISTORY_DAYS))
            ratios[index] = np.sqrt(short / usual)
    return ratios
