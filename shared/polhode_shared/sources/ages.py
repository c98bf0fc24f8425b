"""How old an upstream's data may be before its mirror counts as frozen."""

from __future__ import annotations

import math

from ..errors import SourceError
from ..units import DAY_S, MJD_1970, mjd_to_date
from ..validation.dataset import Dataset
from .health import Health
from .upstream import Upstream
from .values import is_url

# For the last observation at a URL: a few times each kind's usual delay.
_MAX_AGE_DAYS = {
    "final": 120,
    "rapid": 15,
    "message": 15,
    "gnss": 30,
    "vlbi": 45,
    "unknown": 45,
    "angular momentum": 30,
}
RAPID_LIFE_S = _MAX_AGE_DAYS["rapid"] * DAY_S
# Past these, another mirror is worth a look. Bulletin A is weekly, and C04 a month behind.
_USUAL_AGE_DAYS = {"final": 45, "rapid": 8, "message": 3}
# Past these, a product has missed an issue, and its operator is told although the copy may still be used.
_OVERDUE_DAYS = _MAX_AGE_DAYS | {"final": 60, "rapid": 10, "message": 10, "gnss": 10}
_MAX_AHEAD_DAYS = 30


class FrozenError(SourceError):
    """A file is sound, but old."""


def max_age_s(upstream: Upstream, address: str, kind: str | None) -> float:
    """A local file is as old as its owner wants."""
    if upstream.max_age_s is not None:
        return upstream.max_age_s
    return _MAX_AGE_DAYS.get(kind or "", 0) * DAY_S if is_url(address) else math.inf


def usual_age_s(upstream: Upstream, address: str, kind: str | None) -> float:
    """Whoever sets `max_age` has said how new is new enough."""
    is_judged = upstream.max_age_s is None and is_url(address)
    return _USUAL_AGE_DAYS.get(kind or "", math.inf) * DAY_S if is_judged else math.inf


def overdue(upstream: Upstream, health: Health, now_unix_s: float) -> str | None:
    """A sentence if the observations of the copy in use have stopped, whether in a file or on a mirror."""
    if health.last_observed_unix_s is None:
        return None
    usual_s = _OVERDUE_DAYS.get(health.content or "", math.inf) * DAY_S
    limit_s = usual_s if upstream.max_age_s is None else upstream.max_age_s
    is_overdue = now_unix_s - health.last_observed_unix_s > limit_s
    return _end_of_observations(health.last_observed_unix_s, now_unix_s) if is_overdue else None


def _end_of_observations(observed_unix_s: float, now_unix_s: float) -> str:
    date = mjd_to_date(observed_unix_s / DAY_S + MJD_1970)
    return f"its observations end on {date}, {(now_unix_s - observed_unix_s) // DAY_S:.0f} days ago"


def last_observed_unix_s(dataset: Dataset) -> float | None:
    mjd = dataset.last_observed_mjd
    return None if mjd is None else (mjd - MJD_1970) * DAY_S


def check_age(observed_unix_s: float | None, now_unix_s: float, limit_s: float) -> None:
    if observed_unix_s is None or limit_s == math.inf:
        return
    age_s, date = now_unix_s - observed_unix_s, mjd_to_date(observed_unix_s / DAY_S + MJD_1970)
    if age_s > limit_s:
        raise FrozenError(
            f"frozen on old data: {_end_of_observations(observed_unix_s, now_unix_s)}, "
            f"and max_age is {limit_s / DAY_S:g} days"
        )
    if age_s < -_MAX_AHEAD_DAYS * DAY_S:
        raise SourceError(f"its observations run to {date}: that or this machine's clock is wrong")


def check_expiry(leap_seconds: Dataset, now_unix_s: float) -> None:
    expires_mjd = leap_seconds.document.input.last_mjd or 0
    if expires_mjd < now_unix_s / DAY_S + MJD_1970:
        raise FrozenError(f"frozen on old data: the table expired on {mjd_to_date(expires_mjd)}")
