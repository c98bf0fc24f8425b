"""When a message is due, when it is too old, and what the caller is told."""

from __future__ import annotations

import time
import warnings

import numpy as np

from polhode_shared.errors import PolhodeWarning, StaleError, StaleWarning
from polhode_shared.message import Message
from polhode_shared.units import DAY_S, SECOND_NS

from ..._checks.caller import stacklevel
from ..loaded import Loaded
from .options import Options
from .sources import Source

_DEFAULT_INTERVAL_S = 3600  # for a message that does not say when the next is due
_LIST_INTERVAL_S = 6 * 3600  # for a message made here that has no schedule on record
_STALLED_S = 8 * DAY_S  # past the promised date; a server whose upstreams are weekly is not stalled
_OBSERVATION_AGE_S = 45 * DAY_S  # C04 itself ends a month ago
_LIST_OBSERVATION_AGE_S = 21 * DAY_S  # finals2000A.all can be two weeks behind
_LATE_RETRY_S = 300
_JITTER = 0.1  # of the interval
_ADVICE = (
    "Use a source with newer data, such as 'live' or a polhode server, or accept these with on_stale='warn'"
)
_MAX_REMEMBERED = 1000
_warned: dict[tuple[object, ...], None] = {}


def due_unix_s(source: Source, loaded: Loaded, checked_unix_s: float, options: Options) -> float:
    """When to ask again: soon after the promised time, then after pauses that double up to the interval."""
    made, promised = loaded.message.provenance.made_unix_s, loaded.message.provenance.next_due_unix_s
    if source.kind == "recipe":
        due = loaded.due_unix_s or checked_unix_s + _LIST_INTERVAL_S
    elif promised is None:
        due = checked_unix_s + _DEFAULT_INTERVAL_S
    else:
        interval_s = min(max(promised - made, 1), DAY_S)
        if checked_unix_s < promised:
            # Add up to 10% of jitter, so that clients do not poll together. The fraction of a millisecond
            # at the last check serves as a random number on which all who share the cache agree.
            random_fraction = checked_unix_s * 1000 % 1
            due = min(promised, checked_unix_s + interval_s) + interval_s * _JITTER * random_fraction
        else:
            due = checked_unix_s + min(max(checked_unix_s - promised, _LATE_RETRY_S), interval_s)
    if options.max_age_s is not None:
        too_old = made + options.max_age_s
        due = min(due, checked_unix_s + options.max_age_s, too_old if checked_unix_s < too_old else due)
    return due


def has_stalled(source: Source, message: Message, grace_s: float = _STALLED_S) -> bool:
    """No new message long after one was promised, or new messages with no new observations."""
    now, promised = time.time(), message.provenance.next_due_unix_s
    if promised is not None and now > promised + grace_s:
        return True
    limit_s = _LIST_OBSERVATION_AGE_S if source.is_shipped_list else _OBSERVATION_AGE_S
    return _observation_age_s(message) > limit_s


def is_found_stalled(source: Source, message: Message, options: Options) -> bool:
    """Only a source that is meant to advance can stall. An old file is as old as its owner wants."""
    return not options.offline and (source.is_remote or source.is_tree) and has_stalled(source, message)


def _observation_age_s(message: Message) -> float:
    return time.time() - message.rotation.last_observed_ns / SECOND_NS


def enforce(source: Source, loaded: Loaded, options: Options, advice: str = _ADVICE) -> None:
    """Apply the caller's policy. With a `max_age`, only that limit raises; other trouble warns."""
    provenance = loaded.message.provenance
    age_s = time.time() - provenance.made_unix_s
    too_old = options.max_age_s is not None and age_s > options.max_age_s
    troubles = []
    if loaded.failure:
        troubles.append(f"could not refresh: {loaded.failure}")
    elif is_found_stalled(source, loaded.message, options):
        troubles.append(
            f"{source.name} has stopped advancing (its last observation is "
            f"{age_text(_observation_age_s(loaded.message))}), unless this machine's clock is wrong"
        )
    if too_old:
        troubles.append(f"max_age is {duration_text(options.max_age_s or 0)}")
    if not troubles or options.on_stale == "ignore":
        return
    what = f"the {'cached ' * source.is_remote}message of {source.name}"
    text = f"{what} is {age_text(age_s)}; {'; '.join(troubles)}"
    if options.on_stale == "raise" and (too_old or options.max_age_s is None):
        raise StaleError(f"{text}. {advice}")
    kind = (bool(loaded.failure), too_old)
    warn_once(StaleWarning(text), (options.cache, source.name, loaded.message.id, *kind))


def warn_of(note: str, once: bool) -> None:
    if once:
        warn_once(PolhodeWarning(note), (note,))
    else:
        warnings.warn(PolhodeWarning(note), stacklevel=stacklevel())


def warn_once(warning: PolhodeWarning, key: tuple[object, ...]) -> None:
    """Warn at the caller's line, once a process for each key."""
    if key in _warned:
        return
    warnings.warn(warning, stacklevel=stacklevel())  # first, so that a filter of "error" raises every time
    if len(_warned) >= _MAX_REMEMBERED:
        _warned.clear()
    _warned[key] = None


def age_of(message: Message) -> str:
    return age_text(time.time() - message.provenance.made_unix_s)


def age_text(age_s: float) -> str:
    if age_s < -60:
        return f"dated {duration_text(-age_s)} ahead of this machine's clock"
    return f"{duration_text(max(age_s, 0))} old"


def duration_text(length_s: float) -> str:
    for unit_s, unit in ((DAY_S, "days"), (3600, "hours"), (60, "minutes")):
        if length_s >= 2 * unit_s:
            return f"{length_s / unit_s:.0f} {unit}"
    return f"{length_s:.0f} s"


def date_text(unix_s: float) -> str:
    return f"{np.datetime64(int(unix_s // 1), 's')}Z"
