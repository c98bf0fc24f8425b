"""Whether the served message is fit for today. The status, the metrics and the pages all show this."""

from __future__ import annotations

import math

from polhode_shared.message import Message
from polhode_shared.message.series import Status
from polhode_shared.units import DAY_S, MJD_1970, SECOND_NS, mjd_to_date, ns_to_date

# Bulletin A comes weekly and a day behind, so a server with no other source sees 8 days.
MAX_OBSERVATION_AGE_DAYS = 10


def observation_age_s(message: Message, now_unix_s: float) -> float | None:
    """None if the message holds nothing but predictions."""
    table = message.rotation
    observed_ns = table.tai_ns[table.status < Status.PREDICTED]
    return now_unix_s - int(observed_ns[-1]) / SECOND_NS if observed_ns.size else None


def remaining_s(message: Message, now_unix_s: float) -> float:
    """Until the message's last epoch."""
    return int(message.rotation.tai_ns[-1]) / SECOND_NS - now_unix_s


def covers(message: Message, now_unix_s: float) -> bool:
    return int(message.rotation.tai_ns[0]) / SECOND_NS <= now_unix_s and remaining_s(message, now_unix_s) > 0


def problems(message: Message | None, now_unix_s: float) -> list[str]:
    """Why a client should not rely on the message for today, a sentence each."""
    if message is None:
        return ["There is no message yet."]
    found, age_s = [], observation_age_s(message, now_unix_s)
    if not covers(message, now_unix_s):
        first, last = map(ns_to_date, message.rotation.tai_ns[[0, -1]])
        found.append(f"The message does not cover today: it runs from {first} to {last}.")
    if age_s is None:
        found.append("The message holds no observation.")
    elif age_s > MAX_OBSERVATION_AGE_DAYS * DAY_S:
        days = math.floor(age_s / DAY_S)
        found.append(f"The last observation is {days} days old; the limit is {MAX_OBSERVATION_AGE_DAYS}.")
    if now_unix_s > (message.leaps.expires_mjd - MJD_1970) * DAY_S:
        found.append(f"The leap second table expired on {mjd_to_date(message.leaps.expires_mjd)}.")
    return found
