"""What an `Earth` says of its own data."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from polhode_shared.message import Input, Message
from polhode_shared.message.series import Status

from .._time import Time


@dataclass(frozen=True, repr=False)
class Info:
    """What `Earth.info` gives, where each field is described."""

    made: Time
    last_observed: Time | None
    last_final: Time | None
    inputs: tuple[Input, ...]
    harmonics: str

    def __repr__(self) -> str:
        times = {"made": self.made, "last_observed": self.last_observed, "last_final": self.last_final}
        facts = {name: "none" if time is None else f"{time.iso[:19]} UTC" for name, time in times.items()}
        names = dict.fromkeys(each.name for each in self.inputs)  # an upstream may give several files
        facts |= {"inputs": ", ".join(names), "harmonics": self.harmonics}
        return "\n".join(f"{name:14} {text}" for name, text in facts.items())


def info_of(message: Message) -> Info:
    table, provenance = message.rotation, message.provenance

    def last(worst: Status) -> Time | None:
        epochs_ns = table.tai_ns[table.status <= worst]
        return _utc(int(message.leaps.tai_to_utc_ns(epochs_ns[-1:])[0][0])) if epochs_ns.size else None

    # Rounded up to the millisecond, so that `as_of=info.made` gives this message.
    made_ms = int(np.ceil(round(provenance.made_unix_s * 1000, 3)))
    made = _utc(made_ms * 1_000_000)
    return Info(made, last(Status.RAPID), last(Status.FINAL), provenance.inputs, message.harmonics.name)


def _utc(unix_ns: int) -> Time:
    return Time(np.datetime64(unix_ns, "ns"), "utc")
