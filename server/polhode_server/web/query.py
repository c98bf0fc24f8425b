"""A checked query, and the columns that answer it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from polhode import Time
from polhode._output.choices import check_frame, parse_step, time_range
from polhode._output.records import eop_columns, matrix_columns
from polhode_shared.message import Message
from polhode_shared.units import DAY_NS, mjd_to_date

from .parameters import BadParameter, QueryString, blaming
from .work import earth_of

MAX_ROWS = 100_000
FORMATS = ("json", "csv")
QUANTITIES = ("eop", "matrix")
PARAMETERS = {
    "eop": ("time", "scale", "harmonics", "format"),
    "matrix": ("time", "scale", "source", "target", "harmonics", "format"),
    "series": ("start", "stop", "step", "scale", "quantity", "source", "target", "harmonics", "format"),
}
_ROWS_IN_A_PIECE = 200
_TABLE_SPAN_IN_A_PIECE_NS = 100 * DAY_NS  # matrices and H(t) cost by the span, when it is first used


@dataclass(frozen=True)
class Query:
    """`times` is one epoch, or an array with a `step_ns`. `frames` is None for EOP."""

    message: Message
    times: Time
    step_ns: int | None
    frames: tuple[str, str] | None
    harmonics: bool
    format: str

    @property
    def count(self) -> int:
        return len(self.times) if self.step_ns else 1

    @property
    def options(self) -> dict[str, Any]:
        """The library's keywords."""
        frames = {"source": self.frames[0], "target": self.frames[1]} if self.frames else {}
        return frames | {"harmonics": self.harmonics}

    @property
    def warning(self) -> str | None:
        """UT1 - UTC is in doubt on any scale, and a matrix only when its epoch is in UTC."""
        expires_mjd = self.message.leaps.known_until_mjd
        last = self.times[-1] if self.step_ns else self.times
        if expires_mjd is None or last.mjd < expires_mjd or (self.frames and last.scale != "utc"):
            return None
        return f"a leap second may yet be announced after {mjd_to_date(expires_mjd)}, which would move UTC"

    def columns(self, times: Time) -> dict[str, Any]:
        columns = self._values(times)
        if self.format == "json":  # CSV keeps its columns, which programs may count
            utc = times.to("utc", earth_of(self.message)).iso
            columns["time_utc"] = np.vectorize(_for_javascript, otypes=[str])(utc)[()]
        return columns

    def _values(self, times: Time) -> dict[str, Any]:
        if self.frames is None:
            return eop_columns(earth_of(self.message).eop(times, harmonics=self.harmonics))
        earth = earth_of(self.message, self.frames, self.harmonics)
        parameters = eop_columns(earth.eop(times))
        sigmas = {name: value for name, value in parameters.items() if name.startswith("sigma_")}
        del sigmas["sigma_lod_s"]
        return matrix_columns(earth, times, *self.frames, self.harmonics) | sigmas

    def pieces(self, most_rows: int = MAX_ROWS) -> Iterator[dict[str, Any]]:
        """The columns of a series, some milliseconds of work at a time."""
        assert self.step_ns
        rows, times = _ROWS_IN_A_PIECE, self.times[:most_rows]
        if self.frames or self.harmonics:
            rows = int(np.clip(_TABLE_SPAN_IN_A_PIECE_NS // self.step_ns, 1, rows))
        for start in range(0, len(times), rows):
            piece = np.arange(start, min(start + rows, len(times)))
            # The first two epochs settle the decimals of a second for all.
            labels = times[np.append([0, min(1, len(times) - 1)], piece)].iso[2:]
            yield self.columns(times[piece]) | {"time": labels}


def _for_javascript(utc_iso: str) -> str:
    """The one form that `Date` must read. It has no leap seconds, so the clock stands still in one."""
    whole, _, fraction = utc_iso.partition(".")
    return f"{whole[:-2]}59.999Z" if whole[-2:] >= "60" else f"{whole}.{fraction[:3]:0<3}Z"


def units(names: Iterable[str]) -> dict[str, str]:
    """Of the columns that have one. It is the end of the name."""
    return {name: unit for name in names if (unit := name.rpartition("_")[2]) in ("arcsec", "s")}


def at_one_time(message: Message, given: QueryString, quantity: str, name: str = "time") -> Query:
    return _query(message, given, quantity, given.epoch(name, earth_of(message)), None)


def over_a_range(message: Message, given: QueryString) -> Query:
    quantity = quantity_of(given)
    times, step_ns = _range(given, message)
    return _query(message, given, quantity, times, step_ns)


def quantity_of(given: QueryString) -> str:
    frame = next((name for name in ("source", "target") if given.text(name)), None)
    quantity = given.choice("quantity", QUANTITIES, "matrix" if frame else "eop")
    if frame and quantity == "eop":
        raise BadParameter(frame, "only a matrix has frames: leave it out, or give quantity=matrix")
    return quantity


def _query(message: Message, given: QueryString, quantity: str, times: Time, step_ns: int | None) -> Query:
    frames = None
    if quantity == "matrix":
        frames = _frame(given, "source", "itrs"), _frame(given, "target", "gcrs")
    harmonics = given.switch("harmonics", quantity == "matrix")
    return Query(message, times, step_ns, frames, harmonics, given.choice("format", FORMATS, "json"))


def _frame(given: QueryString, name: str, default: str) -> str:
    with blaming(name):
        return check_frame(name, given.text(name, default))


def _range(given: QueryString, message: Message) -> tuple[Time, int]:
    earth, leaps = earth_of(message), message.leaps
    for name in ("start", "stop"):
        if not given.text(name):
            raise BadParameter(name, "is needed: give a time such as 2024-03-01, or now")
    start, stop = given.epoch("start", earth), given.epoch("stop", earth)
    with blaming("step"):
        step_ns = parse_step(given.text("step", "1d"))
    # Each call adds one parameter to those already known to be good.
    with blaming("start"):
        time_range(start, start, step_ns, leaps, 1)
    with blaming("stop"):
        time_range(start, stop, 100_000 * DAY_NS, leaps, 1)
    with blaming("step"):
        return time_range(start, stop, step_ns, leaps, MAX_ROWS), step_ns
