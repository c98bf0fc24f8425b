"""A message as the IERS tabulates Earth orientation: at each 0 h UTC, without H(t)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import erfa
import numpy as np

from ..errors import OutOfRangeError
from ..formats.parsing.dates import calendar_of
from ..message import Message, Table
from ..message.harmonics import HarmonicTable
from ..message.series import Column, Status
from ..message.spline import Spline
from ..units import (
    DAY_NS,
    DAY_S,
    JD_MINUS_MJD,
    MJD_1970,
    RAD_PER_ARCSEC,
    ROTATION_RAD_S,
    Codes,
    Floats,
    Ints,
    mjd_to_date,
    mjd_to_ns,
    ns_to_mjd,
    tt_s_since_j2000,
)
from .span import WHOLE, Span

Scale: TypeAlias = Literal["utc", "tai"]


@dataclass(frozen=True, eq=False)
class Daily:
    """dX and dY are NaN if the message has none. If the midnights are those of TAI, so is `mjd_utc`."""

    mjd_utc: Floats
    tai_utc_s: Floats
    status: Codes
    x_arcsec: Column
    y_arcsec: Column
    ut1_utc_s: Column
    lod_s: Column
    dx_arcsec: Column
    dy_arcsec: Column
    x_rate_arcsec_day: Floats
    y_rate_arcsec_day: Floats

    def rows(self, *columns: Floats | Codes) -> Iterator[Sequence[float]]:
        """Year, month, day and MJD, then the columns, as Python numbers."""
        calendar = (*calendar_of(self.mjd_utc), self.mjd_utc)
        return zip(*(column.tolist() for column in (*calendar, *columns)), strict=True)

    @property
    def observed(self) -> int:
        """How many days come before the first prediction."""
        return int(np.logical_and.accumulate(self.status < Status.PREDICTED).sum())

    def fitting(self, what: str, values: Floats, width: int, decimals: int) -> Floats:
        """A value a day for a Fortran F field: rounded, never -0, and refused if one would overflow."""
        rounded = np.round(values, decimals) + 0.0
        limit = 10.0 ** (width - decimals - bool(decimals))
        for row in np.flatnonzero((rounded >= limit) | (rounded <= -limit / 10))[:1]:
            raise OutOfRangeError(
                f"{what} is too large for the columns of this format on {mjd_to_date(self.mjd_utc[row])}: "
                f"{rounded[row]:.{decimals}f}. Leave that day out with a start or a stop, or use "
                "celestrak-csv, igs-erp or the message itself"
            )
        return np.asarray(rounded)


def daily(message: Message, span: Span = WHOLE, first_mjd: int = 0, scale: Scale = "utc") -> Daily:
    """The midnights that enclose a span: by default all that the message covers, from `first_mjd` on."""
    table, leaps = message.rotation, message.leaps
    mjd, tai_ns = _midnights(message, span, max(first_mjd, int(leaps.start_mjd[0])), scale)
    (angle, rate, *_), sigma, status = _sampled(table, tai_ns)
    tai_utc_s = leaps.tai_minus_utc_s(mjd)
    ut1_tai_s = angle[:, 2] / -ROTATION_RAD_S
    unknown = np.full(mjd.size, np.nan)
    if message.offsets is not None:
        (offsets, *_), offsets_sigma, offsets_status = _sampled(message.offsets, tai_ns)
    else:
        offsets_sigma, offsets_status = np.column_stack([unknown, unknown]), status
        offsets = offsets_sigma
        if message.harmonics.includes_nutation:
            offsets = _offsets_in(message.harmonics, tai_ns, ut1_tai_s)
    y, x = (Column(angle[:, i] / RAD_PER_ARCSEC, sigma[:, i] / RAD_PER_ARCSEC, status) for i in (0, 1))
    dx, dy = (
        Column(offsets[:, i] / RAD_PER_ARCSEC, offsets_sigma[:, i] / RAD_PER_ARCSEC, offsets_status)
        for i in (0, 1)
    )
    ut1 = Column(ut1_tai_s + tai_utc_s, sigma[:, 2] / ROTATION_RAD_S, status)
    lod = Column(rate[:, 2] * DAY_S / ROTATION_RAD_S, unknown, status)
    y_rate, x_rate = rate.T[:2] * DAY_S / RAD_PER_ARCSEC
    return Daily(
        mjd_utc=mjd,
        tai_utc_s=tai_utc_s,
        status=status,
        x_arcsec=x,
        y_arcsec=y,
        ut1_utc_s=ut1,
        lod_s=lod,
        dx_arcsec=dx,
        dy_arcsec=dy,
        x_rate_arcsec_day=x_rate,
        y_rate_arcsec_day=y_rate,
    )


def _midnights(message: Message, span: Span, first_mjd: int, scale: Scale) -> tuple[Floats, Ints]:
    first_ns, last_ns = message.rotation.tai_ns[[0, -1]].tolist()
    mjd = np.arange(max(first_ns // DAY_NS + MJD_1970, first_mjd), last_ns // DAY_NS + MJD_1970 + 1.0)
    tai_ns = message.leaps.utc_mjd_to_tai_ns(mjd) if scale == "utc" else mjd_to_ns(mjd)
    covered = (tai_ns >= first_ns) & (tai_ns <= last_ns)
    mjd, tai_ns = mjd[covered], tai_ns[covered]
    if mjd.size < 2:
        raise OutOfRangeError(
            "the message covers fewer than two of the days that this format holds. Load more data"
        )
    span.of(message)
    start_ns, stop_ns = span.within(int(tai_ns[0]), int(tai_ns[-1]), "the days that this format can give")
    rows = slice(tai_ns.searchsorted(start_ns, side="right") - 1, tai_ns.searchsorted(stop_ns) + 1)
    return mjd[rows], tai_ns[rows]


def has_offsets(message: Message) -> bool:
    return message.offsets is not None or message.harmonics.includes_nutation


def _sampled(table: Table, tai_ns: Ints) -> tuple[Floats, Floats, Codes]:
    """Taylor coefficients, sigma, and the status: between two rows, that of the less certain."""
    spline = Spline(table.tai_ns, table.values_rad)
    after = table.tai_ns.searchsorted(tai_ns)
    before = np.where(table.tai_ns[after] == tai_ns, after, after - 1)
    part = ((tai_ns - table.tai_ns[before]) / np.maximum(table.tai_ns[after] - table.tai_ns[before], 1))[
        :, None
    ]
    sigma = table.sigma_rad[before] * (1 - part) + table.sigma_rad[after] * part
    return spline.taylor(tai_ns), sigma, np.maximum(table.status[before], table.status[after])


def _offsets_in(harmonics: HarmonicTable, tai_ns: Ints, ut1_tai_s: Floats) -> Floats:
    """The retrograde diurnal terms as seen from space: dX + i dY = i (H1 + i H2) exp(i ERA)."""
    band = np.abs(harmonics.frequency_rad_s / ROTATION_RAD_S + 1) < 0.5
    columns = (
        harmonics.phase_rad,
        harmonics.frequency_rad_s,
        harmonics.acceleration_rad_s2,
        harmonics.amplitude_rad,
        harmonics.amplitude_rate_rad_s,
    )
    phase, frequency, acceleration, amplitude, rate = (column[band] for column in columns)
    nutation = HarmonicTable("", phase, frequency, acceleration, amplitude, rate, harmonics.reference_tt_s)
    rotation_angle = erfa.era00(JD_MINUS_MJD, ns_to_mjd(tai_ns) + ut1_tai_s / DAY_S)
    pole = nutation.evaluate(tt_s_since_j2000(tai_ns)) @ [1j, -1, 0] * np.exp(1j * rotation_angle)
    return np.column_stack([pole.real, pole.imag])
