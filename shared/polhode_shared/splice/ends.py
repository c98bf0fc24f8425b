"""The rest of the days that the first and the last row of a GNSS series stand for."""

from __future__ import annotations

import numpy as np

from ..errors import FormatError
from ..message import Table
from ..message.leap import LeapTable
from ..message.series import Series
from ..message.track import RAD_PER_UNIT, joined, rows_of
from ..units import DAY_NS, SECOND_NS

_MARGIN_NS = 60 * SECOND_NS  # a day of GPS time begins 18 s before that of UTC
_USUAL_CURVATURE = np.array([0.3e-3, 0.35e-3, 0.2e-3])  # of y, x and UT1 in C04, per day squared


def over_whole_days(table: Table, first: Series, last: Series, leaps: LeapTable) -> Table:
    """E(t) for half a day past each end that is a GNSS row, or its only row. The ends are of those series."""
    ends = [(first, 0, -1), (last, -1, 1)]
    added = [_past(table, *end, leaps) for end in ends if end[0].kind == "gnss" or table.tai_ns.size == 1]
    return joined([table, *added]) if added else table


def _past(table: Table, series: Series, edge: int, way: int, leaps: LeapTable) -> Table:
    """One row more, by the rates that the series gives there, or else by the slope of the last two rows."""
    end = rows_of(table, np.array([edge]))
    mjd = leaps.tai_to_utc_mjd(end.tai_ns)[0]
    row = int(np.abs(series.mjd_utc - mjd).argmin())
    columns = (series.y_rate_arcsec_per_day, series.x_rate_arcsec_per_day, series.lod_s)
    rate, rate_sigma = np.array(
        [(own.value[row], own.sigma[row]) if own else (np.nan, 0) for own in columns]
    ).T
    rate_rad, is_missing = rate * [1, 1, -1] * RAD_PER_UNIT, np.isnan(rate)
    if table.tai_ns.size > 1:
        inner = edge - way
        slope = (table.values_rad[edge] - table.values_rad[inner]) / (
            table.tai_ns[edge] - table.tai_ns[inner]
        )
        rate_rad[is_missing] = slope[is_missing] * DAY_NS
    elif is_missing.any():
        raise FormatError(f"{series.name}: one epoch is too few to interpolate. Give a longer file")
    # Rows at midnight are the bounds of their days, and not the middles.
    is_bound = table.tai_ns.size > 1 and abs(mjd - round(mjd)) < _MARGIN_NS / DAY_NS
    step_ns = way * (_MARGIN_NS + (0 if is_bound else DAY_NS // 2))
    days = step_ns / DAY_NS
    bend = (
        _USUAL_CURVATURE * days**2 / 2 * np.where(is_missing, 3, 1)
    )  # a chord's slope is that of its middle
    added = np.hypot(np.nan_to_num(rate_sigma) * days, bend) * np.abs(RAD_PER_UNIT)
    return Table(
        end.tai_ns + step_ns, end.values_rad + rate_rad * days, np.hypot(end.sigma_rad, added), end.status
    )
