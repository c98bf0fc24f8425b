"""Every verdict on the service. The status holds them, and the metrics and the pages show the status."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

from polhode_shared.message import Message
from polhode_shared.message.leap import NEVER_MJD
from polhode_shared.sources.health import Health
from polhode_shared.units import DAY_S, MJD_1970, SECOND_NS, mjd_to_date, ns_to_date

from ..archive.messages import observed_span_ns
from ..archive.report import Report

# Bulletin A comes weekly and a day behind, so a server with no other source sees 8 days.
MAX_OBSERVATION_AGE_DAYS = 10

UpstreamState = Literal["good", "frozen", "failing", "unused"]
_TROUBLES: dict[UpstreamState, str] = {
    "frozen": "Frozen on old data: {}.",
    "failing": "Failing, with the last good copy in use: {}.",
    "unused": "Not in use: {}.",
}


class Verdict(NamedTuple):
    """Each finding is a sentence."""

    problems: list[str]  # what is wrong with the data that clients get now
    warnings: list[str]  # what will become a problem if it lasts
    outlook: str  # what clients get, and until when

    @property
    def word(self) -> str:
        return "not well" if self.problems else "degraded" if self.warnings else "well"


def judge(message: Message | None, report: Report, now_unix_s: float) -> Verdict:
    if message is None:
        return Verdict(["There is no message yet."], list(_warnings(report)), "Clients get an error.")
    unfit = list(_unfitness(message, now_unix_s))
    outlook = _outlook(message, is_fit=not unfit)
    return Verdict([*unfit, *_unwritten(report)], list(_warnings(report)), outlook)


def upstream_state(health: Health) -> UpstreamState:
    if health.frozen:
        return "frozen"
    if not is_in_use(health):
        return "unused"
    return "failing" if health.failures else "good"


def is_in_use(health: Health) -> bool:
    return health.sha256 is not None and health.set_aside is None


def last_observed_ns(message: Message) -> int | None:
    span_ns = observed_span_ns(message)
    return span_ns[-1] if span_ns else None


def end_unix_s(message: Message) -> float:
    return int(message.rotation.tai_ns[-1]) / SECOND_NS


def leap_expiry_mjd(message: Message) -> int:
    """For a table that never expires it is in 2200, since programs expect a date."""
    known_until_mjd = message.leaps.known_until_mjd
    return NEVER_MJD if known_until_mjd is None else known_until_mjd


def leap_expiry_unix_s(message: Message) -> float:
    return (leap_expiry_mjd(message) - MJD_1970) * DAY_S


def covers(message: Message, now_unix_s: float) -> bool:
    return int(message.rotation.tai_ns[0]) / SECOND_NS <= now_unix_s < end_unix_s(message)


def _unfitness(message: Message, now_unix_s: float) -> Iterator[str]:
    """Why a client should not rely on the message for today."""
    if not covers(message, now_unix_s):
        first, last = map(ns_to_date, message.rotation.tai_ns[[0, -1]])
        yield f"The message does not cover today: it runs from {first} to {last}."
    if (observed_ns := last_observed_ns(message)) is None:
        yield "The message holds no observation."
    elif (days := (now_unix_s - observed_ns / SECOND_NS) / DAY_S) > MAX_OBSERVATION_AGE_DAYS:
        yield f"The last observation is {math.floor(days)} days old; the limit is {MAX_OBSERVATION_AGE_DAYS}."
    if now_unix_s > leap_expiry_unix_s(message):
        yield f"The leap second table expired on {mjd_to_date(leap_expiry_mjd(message))}."


def _unwritten(report: Report) -> Iterator[str]:
    if report.publish_error:
        yield f"The static tree could not be brought up to date: {_sentence(report.publish_error)}"
    for name, written in report.files.items():
        if written.error:
            yield f"The file {name} could not be written: {_sentence(written.error)}"


def _warnings(report: Report) -> Iterator[str]:
    states = {name: upstream_state(health) for name, health in report.upstreams.items()}
    if states and all(health.failures for health in report.upstreams.values()):
        yield "Every upstream failed its last check."
    for trouble, text in _TROUBLES.items():
        if names := [name for name, state in states.items() if state == trouble]:
            yield text.format(", ".join(names))
    if report.error:
        yield f"The last run failed: {_sentence(report.error)}"
    if report.lost_history:
        yield f"History has been lost: {_sentence(report.lost_history)}"


def _outlook(message: Message, is_fit: bool) -> str:
    observed_ns, end = last_observed_ns(message), ns_to_date(message.rotation.tai_ns[-1])
    if observed_ns is None:
        return f"Clients get predictions alone, up to {end}."
    text = f"Clients get observations up to {ns_to_date(observed_ns)} and predictions up to {end}."
    if not is_fit:
        return text
    too_old_unix_s = observed_ns / SECOND_NS + MAX_OBSERVATION_AGE_DAYS * DAY_S
    until_unix_s = min(too_old_unix_s, end_unix_s(message), leap_expiry_unix_s(message))
    until = mjd_to_date(until_unix_s // DAY_S + MJD_1970)
    return f"{text} If no new data arrive, the message stays fit for use until {until}."


def _sentence(reason: str) -> str:
    return reason.removesuffix(".") + "."
