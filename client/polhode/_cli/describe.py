"""A message in words and dates, and how two of them differ."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from polhode_shared import codec
from polhode_shared.codec import signing
from polhode_shared.message import Input, Message, Table
from polhode_shared.message.leap import NEVER_MJD
from polhode_shared.message.series import Status
from polhode_shared.message.spline import Spline
from polhode_shared.units import RAD_PER_ARCSEC, ROTATION_RAD_S, SECOND_NS, Ints, mjd_to_date

from .._earth import Earth
from .._load.loaded import Loaded
from .._load.request.staleness import age_text, date_text
from .._time import Time

_ROTATION_COLUMNS = (
    ("x_arcsec", 1, RAD_PER_ARCSEC),
    ("y_arcsec", 0, RAD_PER_ARCSEC),
    ("ut1_tai_s", 2, -ROTATION_RAD_S),
)
_OFFSET_COLUMNS = (("dx_arcsec", 0, RAD_PER_ARCSEC), ("dy_arcsec", 1, RAD_PER_ARCSEC))
_CIRCUMSTANCES = ("origin", "age", "age_days", "checked", "next_check", "covers_now", "inputs")
_ROUNDING_RAD = 1e-17  # of a spline at its own knots
_MATRIX_SAMPLES = 64
NOT_NOW = (
    "These data do not cover the present, unless the clock is wrong. For newer data use the source live or a "
    "server, or run pip install --upgrade astropy-iers-data"
)


def summary(loaded: Loaded) -> dict[str, Any]:
    message = loaded.message
    provenance, table = message.provenance, message.rotation
    age_s = time.time() - provenance.made_unix_s

    def last(worst: Status) -> str | None:
        epochs = table.tai_ns[table.status <= worst]
        return _utc(message, epochs[-1]) if epochs.size else None

    return {
        "id": message.id,
        "origin": loaded.origin,
        "made": _made(message),
        "age": age_text(age_s),
        "age_days": round(age_s / 86_400, 3),
        "checked": loaded.checked_unix_s and date_text(loaded.checked_unix_s),
        "next_check": loaded.due_unix_s and date_text(loaded.due_unix_s),
        "first_epoch": _utc(message, table.tai_ns[0]),
        "last_final": last(Status.FINAL),
        "last_observed": last(Status.RAPID),
        "last_epoch": last_epoch(message),
        "covers_now": covers_now(message),
        "last_leap": _last_leap(message),
        "leaps_expire": mjd_to_date(message.leaps.known_until_mjd or NEVER_MJD),
        "harmonics": f"{message.harmonics.name} ({message.harmonics.phase_rad.size} terms)",
        "signers": [*map(signing.public_text, codec.read_head(loaded.data).signers)] if loaded.data else [],
        "inputs": [*map(_input, provenance.inputs)],
    }


def last_epoch(message: Message) -> str:
    return _utc(message, message.rotation.tai_ns[-1])


def covers_now(message: Message) -> bool:
    return bool(message.rotation.tai_ns[0] <= time.time() * SECOND_NS <= message.rotation.tai_ns[-1])


def comparison(a: Loaded, b: Loaded) -> dict[str, Any]:
    """Each fact that differs as a pair, then B minus A at every epoch of either table that both cover."""
    facts = [summary(a), summary(b)]
    record: dict[str, Any] = {"same": a.message.id == b.message.id}
    for name, value in facts[0].items():
        if name == "id" or (name not in _CIRCUMSTANCES and value != facts[1][name]):
            record[name] = [value, facts[1][name]]
    for name, (own, other) in {"inputs_only_in_a": facts, "inputs_only_in_b": facts[::-1]}.items():
        record[name] = [each for each in own["inputs"] if each not in other["inputs"]]
    found = [*_differences(a.message, b.message)]
    record["largest_rotation_rad"] = _largest_rotation_rad(a.message, b.message, [at for at, _ in found])
    return record | {"differences": [row for _, row in found]}


def _differences(a: Message, b: Message) -> Iterator[tuple[int, dict[str, Any]]]:
    """For each quantity and status: the epoch of the largest difference, and the row that describes it."""
    for own, other, columns in (
        (a.rotation, b.rotation, _ROTATION_COLUMNS),
        (a.offsets, b.offsets, _OFFSET_COLUMNS),
    ):
        if own is None or other is None or not (epochs := _common_ns(own, other)).size:
            continue
        before, after = (Spline(table.tai_ns, table.values_rad)(epochs) for table in (own, other))
        change_rad = np.where(np.abs(after - before) > _ROUNDING_RAD, after - before, 0.0)
        status = np.maximum(*(table.status[table.tai_ns.searchsorted(epochs)] for table in (own, other)))
        for name, column, unit_rad in columns:
            for code in np.unique(status):
                change, at = change_rad[status == code, column] / unit_rad + 0.0, epochs[status == code]
                worst, changed = np.abs(change).argmax(), at[change != 0]
                row = {
                    "quantity": name,
                    "status": Status(code).name.lower(),
                    "epochs": at.size,
                    "changed": changed.size,
                    "first_changed": _utc(a, changed[0]) if changed.size else None,
                    "rms": _rounded(np.sqrt(np.mean(change**2))),
                    "largest": _rounded(change[worst]),
                    "largest_at": _utc(a, at[worst]) if changed.size else None,
                }
                yield int(at[worst]), row


def _largest_rotation_rad(a: Message, b: Message, suspects_ns: list[int]) -> float | None:
    """The angle between the two matrices, H(t) included, at the suspects and at epochs spread evenly."""
    epochs = _common_ns(a.rotation, b.rotation)
    if not epochs.size:
        return None
    spread = epochs[np.linspace(0, epochs.size - 1, _MATRIX_SAMPLES).astype(int)]
    chosen = np.union1d(spread, np.clip(suspects_ns, epochs[0], epochs[-1]))
    before, after = (Earth(each).matrix(Time(chosen.astype("datetime64[ns]"), "tai")) for each in (a, b))
    return _rounded(np.linalg.norm(after - before, axis=(1, 2)).max() / math.sqrt(2))


def _common_ns(a: Table, b: Table) -> Ints:
    epochs = np.union1d(a.tai_ns, b.tai_ns)
    first, last = max(a.tai_ns[0], b.tai_ns[0]), min(a.tai_ns[-1], b.tai_ns[-1])
    return np.asarray(epochs[(epochs >= first) & (epochs <= last)])


def _rounded(value: Any) -> float:
    return float(f"{value:.4g}")


def _made(message: Message) -> str:
    """Rounded up, so that as_of with this text gives this message."""
    made_ms = math.ceil(round(message.provenance.made_unix_s * 1000, 3))
    return f"{np.datetime64(made_ms, 'ms')}Z".replace(".000Z", "Z")


def _last_leap(message: Message) -> str:
    leaps = message.leaps
    return f"TAI - UTC is {leaps.offset_s[-1]:g} s from {mjd_to_date(leaps.start_mjd[-1])}"


def _input(given: Input) -> dict[str, Any]:
    first, last = (None if mjd is None else mjd_to_date(mjd) for mjd in (given.first_mjd, given.last_mjd))
    return {"name": given.name, "origin": given.origin, "first": first, "last": last, "sha256": given.sha256}


def _utc(message: Message, tai_ns: Any) -> str:
    utc_ns, _ = message.leaps.tai_to_utc_ns(np.array([tai_ns]))
    return date_text(round(int(utc_ns[0]) / SECOND_NS))
