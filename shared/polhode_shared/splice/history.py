"""What a message lacks of the past that the one before it had."""

from __future__ import annotations

from ..message import Message, Table
from ..message.series import Status
from ..units import DAY_NS, ns_to_date

_SLACK_NS = 31 * DAY_NS  # a file of recent days may be trimmed a month at a time
_ROLLING_NS = 400 * DAY_NS  # no publisher's file of recent days is longer


def lost_history(new: Message, held: Message) -> str | None:
    """A sentence if `new` lacks early days, or early final values, that `held` has.

    A file of recent days, such as finals2000A.daily, loses a day for each that it gains, and passes.
    """
    now, before = new.rotation, held.rotation
    is_rolling = before.last_observed_ns - before.tai_ns[0] < _ROLLING_NS
    slack_ns = _SLACK_NS + is_rolling * max(now.last_observed_ns - before.last_observed_ns, 0)
    for what, worst in (("days", Status.EXTRAPOLATED), ("final values", Status.FINAL)):
        had, has = _span_ns(before, worst), _span_ns(now, worst)
        if had and (not has or has[0] > had[0] + slack_ns):
            last_ns = min(had[1], has[0] - DAY_NS) if has else had[1]
            return (
                f"the {what} from {ns_to_date(had[0])} to {ns_to_date(last_ns)} are no longer in the data"
                f"{_cause(new, held)}. Add a source that has them"
            )
    return None


def _span_ns(table: Table, worst: Status) -> tuple[int, int] | None:
    epochs = table.tai_ns[table.status <= worst]
    return (int(epochs[0]), int(epochs[-1])) if epochs.size else None


def _cause(new: Message, held: Message) -> str:
    """The inputs that are gone or start much later."""
    starts = {entry.name: entry.first_mjd or 0 for entry in new.provenance.inputs}
    causes = [
        f"{entry.name} now starts later" if entry.name in starts else f"{entry.name} is not in use"
        for entry in held.provenance.inputs
        if entry.first_mjd and starts.get(entry.name, float("inf")) > entry.first_mjd + _SLACK_NS / DAY_NS
    ]
    return f": {', '.join(causes)}" if causes else ""
