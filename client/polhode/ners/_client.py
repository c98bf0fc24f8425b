"""One message, evaluated under the conventions of the NERS client."""

from __future__ import annotations

import math

import erfa
import numpy as np

from polhode_shared.errors import OutOfRangeError, PolhodeWarning
from polhode_shared.formats.parsing import ners_bytes as layout
from polhode_shared.formats.parsing.ners_precession import (
    COUNTER_TERMS,
    ROTATION_PHASE_RAD,
    frame_rotation_rad,
    needs_ners_precession,
)
from polhode_shared.message.spline import Spline
from polhode_shared.models.zonal import DICKMAN_1993
from polhode_shared.units import (
    DAY_S,
    JD_MINUS_MJD,
    MJD_J2000,
    ROTATION_RAD_S,
    SECOND_NS,
    Floats,
    Ints,
    tt_s_since_j2000,
)
from polhode_shared.writers.ners.header import ners_header
from polhode_shared.writers.ners.tables import forecast_end_ns

from .._earth import Earth
from .._load.request.staleness import warn_once
from .._time import Time
from ._config import NersConfig
from ._dates import calendar
from ._store import obtain

_NUTATION_STEP_S = 60.0


class Client:
    """Each quantity takes n TAI epochs and a derivative from 0 to 2, and is (n, k) in radians and seconds."""

    def __init__(self, config: NersConfig) -> None:
        self.config, self.held = config, obtain(config)
        self._message = self.held.message
        self._earth = Earth(self._message)
        self._file = layout.unpack(self.held.data) if self.held.data else None
        self._warning_key = (object(),)
        self._offsets: Spline | None = None
        if self._file:
            last_s = min(self._file.forecast_pole.knots_s[-1], self._file.forecast_e3.knots_s[-1])
            forecast_ns = int(layout.to_ns(last_s))
        else:
            forecast_ns = forecast_end_ns(self._message)
        first_ns, last_ns = self._message.rotation.tai_ns[[0, -1]]
        # The first epoch, the last before the long-term prediction, and the last of all.
        self.span_ns: Ints = np.array([first_ns, forecast_ns, last_ns])

    def header(self) -> layout.Header:
        return self._file.header if self._file else ners_header(self._message)

    def tai_ns(self, time: Time) -> Ints:
        return np.atleast_1d(time.to("tai", self._earth)._count_ns)

    def admit(self, tai_ns: Ints) -> None:
        """Refuse epochs outside the message, and apply LTP_USAGE."""
        first_ns, forecast_ns, last_ns = self.span_ns
        if (outside := (tai_ns < first_ns) | (tai_ns > last_ns)).any():
            date, first, last = calendar(np.array([tai_ns[outside][0], first_ns, last_ns]))
            raise OutOfRangeError(
                f"{date} is outside {self.held.origin}, which covers {first} to {last} TAI. "
                "Check the date, or name a source with that date in the configuration"
            )
        if tai_ns.max() > forecast_ns and self.config.ltp_usage != "silent":
            text = f"epochs after {calendar(self.span_ns)[1]} TAI come from the long-term prediction"
            if self.config.ltp_usage == "stop":
                raise OutOfRangeError(f"{text}. LTP_USAGE: warning or silent would allow them")
            warn_once(PolhodeWarning(f"{text}, which is far less accurate"), self._warning_key)

    def euler(self, tai_ns: Ints, derivative: int) -> Floats:
        return np.asarray(self._earth.euler(Time._of(tai_ns, "tai"), derivative=derivative))

    def tide_free_euler(self, tai_ns: Ints, derivative: int) -> Floats:
        tides = (self._file and self._file.header.zonal_tides) or DICKMAN_1993
        return self.euler(tai_ns, derivative) - tides.evaluate(tt_s_since_j2000(tai_ns), derivative)

    def harmonics(self, tai_ns: Ints, derivative: int) -> Floats:
        """All that a NERS client's matrix needs beyond E(t): dX, dY too, and the terms for its precession."""
        table, tt_s = self._message.harmonics, tt_s_since_j2000(tai_ns)
        total = np.array(self._earth.harmonics(Time._of(tai_ns, "tai"), derivative=derivative))
        if not needs_ners_precession(table):
            total += COUNTER_TERMS.evaluate(tt_s, derivative)
        if (offsets := self._message.offsets) is not None and not table.includes_nutation:
            spline = self._offsets = self._offsets or Spline(offsets.tai_ns, offsets.values_rad)
            # H1 + i H2 = (dY - i dX) exp(-i ERA), differentiated by Leibniz's rule.
            pole = np.exp(-1j * (ROTATION_PHASE_RAD + ROTATION_RAD_S * tt_s)) * sum(
                math.comb(derivative, order)
                * (-1j * ROTATION_RAD_S) ** (derivative - order)
                * (spline(tai_ns, order) @ [-1j, 1])
                for order in range(derivative + 1)
            )
            total[:, :2] += np.column_stack([pole.real, pole.imag])
        return total

    def nutation(self, tai_ns: Ints, derivative: int) -> Floats:
        """IAU 2000A in longitude and obliquity, to which NERS adds the frame bias."""
        days, second = np.divmod(tt_s_since_j2000(tai_ns), DAY_S)

        def series(later_s: float) -> Floats:
            return np.column_stack(erfa.nut00a(JD_MINUS_MJD + MJD_J2000 + days, (second + later_s) / DAY_S))

        if derivative:  # no parameter has the second
            return (series(_NUTATION_STEP_S) - series(-_NUTATION_STEP_S)) / (2 * _NUTATION_STEP_S)
        return np.asarray(series(0) + erfa.bi00()[:2])

    def matrix(self, tai_ns: Ints, derivative: int) -> Floats:
        """Terrestrial to celestial, column by column."""
        matrix = self._earth.matrix(Time._of(tai_ns, "tai"), derivative=derivative)
        if needs_ners_precession(self._message.harmonics):
            matrix = erfa.rv2m(frame_rotation_rad(tt_s_since_j2000(tai_ns))) @ matrix
        return np.asarray(matrix.transpose(0, 2, 1).reshape(-1, 9))

    def utc_minus_tai(self, tai_ns: Ints, derivative: int = 0) -> Floats:
        utc_ns = Time._of(tai_ns, "tai").to("utc", self._earth)._count_ns
        return np.asarray((utc_ns - tai_ns)[:, None] / SECOND_NS)
