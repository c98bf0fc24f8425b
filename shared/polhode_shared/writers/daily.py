"""A message as the IERS tabulates Earth orientation: at each 0 h UTC, without H(t)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import OutOfRangeError
from ..message import Message, Table
from ..message.harmonics import HarmonicTable
from ..message.series import Column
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
    ns_to_mjd,
    tt_s_since_j2000,
)


@dataclass(frozen=True, eq=False)
class Daily:
    """dX and dY are NaN if the message has none."""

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
        date = (self.mjd_utc.astype(np.int64) - MJD_1970).astype("datetime64[D]")
        first = date.astype("datetime64[M]")
        years, months = np.divmod(first.astype(np.int64), 12)
        calendar = (years + 1970, months + 1, (date - first).astype(np.int64) + 1, self.mjd_utc)
        return zip(*(column.tolist() for column in (*calendar, *columns)), strict=True)


def daily(message: Message, first_mjd: int = 0) -> Daily:
    """Every midnight from `first_mjd` that the message covers."""
    table, leaps = message.rotation, message.leaps
    first_day, last_day = (table.tai_ns[[0, -1]] // DAY_NS + MJD_1970).tolist()
    mjd = np.arange(max(first_day, first_mjd, int(leaps.start_mjd[0])), last_day + 1, dtype=np.float64)
    tai_ns = leaps.utc_mjd_to_tai_ns(mjd)
    covered = (tai_ns >= table.tai_ns[0]) & (tai_ns <= table.tai_ns[-1])
    mjd, tai_ns = mjd[covered], tai_ns[covered]
    if mjd.size < 2:
        raise OutOfRangeError(
            "the message covers fewer than two of the days that this format holds. Load more data"
        )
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
    return Daily(mjd, tai_utc_s, status, x, y, ut1, lod, dx, dy, x_rate, y_rate)


def has_offsets(message: Message) -> bool:
    return message.offsets is not None or message.harmonics.includes_nutation


def fitting(what: str, values: Floats, width: int, decimals: int) -> Floats:
    """Values for a Fortran F field: rounded, never -0, and refused if one would overflow."""
    rounded = np.round(values, decimals) + 0.0
    limit = 10.0 ** (width - decimals - 1)
    if ((rounded >= limit) | (rounded <= -limit / 10)).any():
        raise OutOfRangeError(f"{what} is too large for the columns of this format. Use the message itself")
    return np.asarray(rounded)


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
    import erfa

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
