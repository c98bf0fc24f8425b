"""The JSON that CesiumJS's `EarthOrientationParameters` loads: one flat list of samples, a row a day."""

from __future__ import annotations

import json

import numpy as np

from ..formats.parsing.sheet_json import CESIUM_COLUMNS
from ..message import Message
from ..units import MJD_1972, RAD_PER_ARCSEC
from .daily import daily
from .span import Span

# Radians to 0.002 microarcseconds, and seconds to 0.1 microseconds as in the other tables.
_ROW = '"%04d-%02d-%02dT00:00:00Z",%d,%.14f,%.14f,%.7f,%.7f,%.14f,%.14f,%d'


def write_cesium(message: Message, span: Span) -> bytes:
    """From 1972: Cesium takes each change of TAI - UTC for a leap second, and until then it changed daily."""
    days = daily(message, span, MJD_1972)
    x, y, dx, dy = (
        np.nan_to_num(column.value) * RAD_PER_ARCSEC
        for column in (days.x_arcsec, days.y_arcsec, days.dx_arcsec, days.dy_arcsec)
    )
    rows = days.rows(x, y, days.ut1_utc_s.value, days.lod_s.value, dx, dy, days.tai_utc_s)
    head = json.dumps(
        {"source": f"Written by polhode from message {message.id}", "columnNames": [*CESIUM_COLUMNS]}
    )
    samples = ",\n".join(_ROW % tuple(row) for row in rows)
    return f'{head[:-1]}, "samples": [\n{samples}\n]}}\n'.encode()
