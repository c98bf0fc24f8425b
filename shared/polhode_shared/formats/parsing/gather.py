"""A `Series` from a file that gives its quantities in separate tables, or out of order."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from ...message.series import Column, Series
from ...units import Floats
from .checks import Label, check_epochs, checked_series, column
from .text import Rows, Text

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

ROTATION = ("x_arcsec", "y_arcsec", "ut1_utc_s")
DX_DY = ("dx_arcsec", "dy_arcsec")
DPSI_DEPS = ("dpsi_arcsec", "deps_arcsec")


@dataclass
class Gathered:
    """Where two tables give one value, the later one stands."""

    text: Text
    _tables: list[tuple[Floats, dict[str, Column]]] = field(default_factory=list)
    _lines: dict[float, tuple[str, int]] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self._tables)

    def add(
        self,
        rows: Rows,
        mjd: Floats,
        names: Sequence[str],
        values: Floats,
        sigmas: ArrayLike,
        status: ArrayLike,
        unit: float = 1.0,
    ) -> None:
        """One table: `values` and `sigmas` have a row for each of `rows` and a column for each name."""
        check_epochs(rows, mjd)
        errors = np.broadcast_to(sigmas, values.shape)
        columns = {name: column(values[:, i], errors[:, i], status, unit) for i, name in enumerate(names)}
        self._tables.append((mjd, columns))
        self._lines = (
            dict(zip(mjd.tolist(), zip(rows.lines, rows.numbers, strict=True), strict=True)) | self._lines
        )

    def series(self, label: Label) -> Series:
        epochs = sorted(self._lines)
        mjd = np.array(epochs, dtype=np.float64)
        columns: dict[str, Column] = {}
        for own_mjd, table in self._tables:
            for name, own in table.items():
                whole = columns.setdefault(name, Column.missing(mjd.size))
                given = ~np.isnan(own.value)
                at = mjd.searchsorted(own_mjd[given])
                whole.value[at], whole.sigma[at] = own.value[given], own.sigma[given]
                whole.status[at] = own.status[given]
        places = [self._lines[epoch] for epoch in epochs]
        rows = Rows(self.text.name, [line for line, _ in places], [number for _, number in places])
        return checked_series(rows, label, mjd, columns)
