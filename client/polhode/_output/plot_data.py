"""What the plots show. `polhode plot` and the server's pages both draw these panels."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from polhode_shared.errors import ArgumentError
from polhode_shared.message import Table
from polhode_shared.units import (
    DAY_NS,
    MINUTE_NS,
    RAD_PER_ARCSEC,
    SECOND_NS,
    Codes,
    Floats,
    Ints,
    mjd_to_date,
    ns_to_mjd,
)

from .._time import Time

if TYPE_CHECKING:
    from .._earth import Earth

MAX_POINTS = 3500
MAX_RANGES = 600
_HOUR_NS = 60 * MINUTE_NS
_YEAR_NS = 365 * DAY_NS
_LONGEST_WAVES_NS = 30 * DAY_NS  # past this, the cycles of H(t) are too close to tell apart
# The field of `Eop`, its title, symbol and unit, and how many of that unit the field's own is.
_EOP_PANELS = {
    "x": ("x_arcsec", "Pole, toward Greenwich", "x", "arcsec", 1),
    "y": ("y_arcsec", "Pole, toward 90° west", "y", "arcsec", 1),
    "ut1_utc": ("ut1_utc_s", "UT1 against UTC", "UT1 - UTC", "s", 1),
    "ut1_tai": ("ut1_tai_s", "UT1 against TAI", "UT1 - TAI", "s", 1),
    "lod": ("lod_s", "Length of day, less 86400 s", "LOD", "ms", 1000),
    "dx": ("dx_arcsec", "Celestial pole offset dX", "dX", "mas", 1000),
    "dy": ("dy_arcsec", "Celestial pole offset dY", "dY", "mas", 1000),
}


class Window(NamedTuple):
    """UTC clock readings."""

    start_ns: int
    stop_ns: int

    @property
    def width_ns(self) -> int:
        return self.stop_ns - self.start_ns


@dataclass(frozen=True, eq=False)
class Panel:
    """A curve with one sigma to each side, or with no `value` the range of a curve too fine to draw."""

    title: str
    label: str
    unit: str
    utc_ns: Ints
    value: Floats | None
    low: Floats | None
    high: Floats | None
    status: Codes | None  # None for a model, which is neither observed nor predicted

    def limits(self) -> tuple[float, float]:
        """Of the axis. A few huge sigmas, as C04 has for dX and dY, run off it: the curve stays legible."""
        parts = [part for part in (self.value, self.low, self.high) if part is not None]
        if len(parts) == 3 and (known := np.isfinite(sigma := parts[2] - parts[0])).any():
            sigma = np.minimum(sigma, max(np.quantile(sigma[known], 0.9), sigma[known][-1]))
            parts[1:] = parts[0] - sigma, parts[0] + sigma
        drawn = np.concatenate(parts)
        drawn = drawn[np.isfinite(drawn)]
        low, high = (float(drawn.min()), float(drawn.max())) if drawn.size else (-1.0, 1.0)
        margin = max((high - low) / 20, 1e-6)
        return low - margin, high + margin


def span_ns(earth: Earth) -> tuple[int, int]:
    """The whole seconds of UTC that the data cover."""
    utc_ns, _ = earth._message.leaps.tai_to_utc_ns(earth._message.rotation.tai_ns[[0, -1]])
    first_ns, last_ns = utc_ns.tolist()
    return -(-first_ns // SECOND_NS) * SECOND_NS, last_ns // SECOND_NS * SECOND_NS


def window(earth: Earth, start: Time | None, stop: Time | None) -> Window:
    """Cut to the data. By default the last three years observed, and the forecast."""
    first_ns, last_ns = span_ns(earth)
    stop_ns = last_ns if stop is None else _reading_ns(stop, earth)
    if start is None:
        start_ns = (min(stop_ns, earth._message.rotation.last_observed_ns) - 3 * _YEAR_NS) // DAY_NS * DAY_NS
    else:
        start_ns = _reading_ns(start, earth)
    if stop_ns <= first_ns or start_ns >= last_ns:
        raise ArgumentError(f"there is nothing to plot then: the data cover {earth._model.coverage}")
    inside = Window(max(start_ns, first_ns), min(stop_ns, last_ns))
    if inside.width_ns < _HOUR_NS:
        raise ArgumentError("a plot must stop an hour or more after it starts")
    return inside


def notes(earth: Earth, window: Window, utc: bool = True, harmonics: bool = True) -> list[str]:
    """Sentences for a caption. `utc` and `harmonics` say whether UT1 - UTC and H(t) are among the plots."""
    step_days, bin_days = _step_ns(window) // DAY_NS, _bin_ns(window) // DAY_NS
    expires_mjd = earth._message.leaps.known_until_mjd
    sentences = ["Grey bands are one sigma."]
    if step_days > 1:
        sentences.append(f"There is a point every {step_days} days.")
    if utc and expires_mjd is not None and ns_to_mjd(window.stop_ns) > expires_mjd:
        sentences.append(f"UT1 - UTC assumes no leap second after {mjd_to_date(expires_mjd)}.")
    if harmonics:
        sentences.append(f"The model of H(t) is {earth._message.harmonics.name}.")
    if harmonics and bin_days:
        period = f"{bin_days} days" if bin_days > 1 else "day"
        sentences.append(f"It is drawn as its range in each {period}; 30 days or less show its cycles.")
    return sentences


def eop_panels(earth: Earth, window: Window) -> dict[str, Panel]:
    utc_ns, message = _epochs_ns(window), earth._message
    time = _as_tai(earth, utc_ns)
    eop, panels = earth.eop(time), {}
    for name, (field, title, label, unit, factor) in _EOP_PANELS.items():
        value, sigma = factor * getattr(eop, field), factor * getattr(eop.sigma, field)
        table = message.offsets if name in ("dx", "dy") and message.offsets else message.rotation
        status = _status(table, time._counts[0])
        panels[name] = Panel(title, label, unit, utc_ns, value, value - sigma, value + sigma, status)
    return panels


def harmonic_pieces(earth: Earth, window: Window) -> Iterator[tuple[Ints, Floats]]:
    """Epochs with H(t) in mas, (1, n, 3), or with its least and greatest, (2, n, 3). A year at a time."""

    def mas(utc_ns: Ints) -> Floats:
        return earth.harmonics(_as_tai(earth, utc_ns)) * (1000 / RAD_PER_ARCSEC)

    if not (bin_ns := _bin_ns(window)):
        yield (utc_ns := _epochs_ns(window)), mas(utc_ns)[None]
        return
    first_ns = -(-window.start_ns // MINUTE_NS) * MINUTE_NS  # a reading that UTC never skips
    starts_ns = np.arange(first_ns, window.stop_ns - bin_ns + 1, bin_ns)
    for some_ns in np.array_split(starts_ns, min(1 + window.width_ns // _YEAR_NS, starts_ns.size)):
        samples = mas(some_ns[:, None] + np.arange(0, bin_ns, _HOUR_NS // 2))
        yield some_ns + bin_ns // 2, np.stack([samples.min(axis=1), samples.max(axis=1)])


def harmonic_panels(pieces: Iterable[tuple[Ints, Floats]]) -> dict[str, Panel]:
    epochs, values = zip(*pieces, strict=True)
    utc_ns, panels = np.concatenate(epochs), {}
    for number, rows in enumerate(np.moveaxis(np.concatenate(values, axis=1), -1, 0), start=1):
        value, low, high = (rows[0], None, None) if len(rows) == 1 else (None, *rows)
        title = f"H(t) about the {'xyz'[number - 1]} axis"
        panels[f"h{number}"] = Panel(title, f"H{number}", "mas", utc_ns, value, low, high, None)
    return panels


def _reading_ns(time: Time, earth: Earth) -> int:
    if time.iso == "NaT":
        raise ArgumentError("a plot must start and stop at a time, such as 2024-03-01")
    return int(time.to("utc", earth)._count_ns) // SECOND_NS * SECOND_NS


def _step_ns(window: Window) -> int:
    """Whole days, which fall on the rows of the tables, or a part of a day."""
    least_ns = window.width_ns // (MAX_POINTS - 3) + 1
    parts_ns = (minutes * MINUTE_NS for minutes in (1, 5, 15, 60, 360))
    return next((step_ns for step_ns in parts_ns if step_ns >= least_ns), -(-least_ns // DAY_NS) * DAY_NS)


def _bin_ns(window: Window) -> int:
    return (
        0 if window.width_ns <= _LONGEST_WAVES_NS else -(-window.width_ns // (MAX_RANGES * DAY_NS)) * DAY_NS
    )


def _epochs_ns(window: Window) -> Ints:
    step_ns = _step_ns(window)
    inner_ns = np.arange(window.start_ns // step_ns + 1, -(-window.stop_ns // step_ns)) * step_ns
    return np.concatenate([[window.start_ns], inner_ns, [window.stop_ns]])


def _as_tai(earth: Earth, utc_ns: Ints) -> Time:
    return Time._of(earth._message.leaps.utc_to_tai_ns(utc_ns), "tai")


def _status(table: Table, tai_ns: Ints) -> Codes:
    """Between two rows it is the less certain one's, as in `Earth.eop`."""
    before, after = table.tai_ns.searchsorted(tai_ns, side="right") - 1, table.tai_ns.searchsorted(tai_ns)
    return np.asarray(np.maximum(table.status[before], table.status[after]))
