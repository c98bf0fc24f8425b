"""Earth orientation parameters in the units of the IERS tables."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from polhode_shared.message import Table
from polhode_shared.message.series import Status
from polhode_shared.message.spline import Spline
from polhode_shared.units import DAY_NS, DAY_S, RAD_PER_ARCSEC, ROTATION_RAD_S, SECOND_NS, Floats, Ints

from .._kernel import cell_format
from .._kernel.cell_tables import CellTable
from .._kernel.model import Model
from .._time import Time
from .epochs import Epochs

_STATUS_NAMES = np.array([*(status.name.lower() for status in Status), ""])
_LOD_SCATTER_S = 4e-4  # about how far the length of day strays from its seasonal course within a year


@dataclass(frozen=True, eq=False)
class Parameters:
    """Each is a float for one epoch and an array for many. NaN means that the source does not say."""

    x_arcsec: Any
    y_arcsec: Any
    ut1_utc_s: Any
    ut1_tai_s: Any
    lod_s: Any
    dx_arcsec: Any
    dy_arcsec: Any


@dataclass(frozen=True, eq=False)
class Eop(Parameters):
    """`status` is "final", "rapid", "predicted" or "extrapolated", and empty for NaT."""

    tai_utc_s: Any
    sigma: Parameters
    status: Any
    time: Time

    def to_pandas(self) -> Any:
        """A DataFrame with a row for each epoch."""
        from .adapters import eop_to_pandas

        return eop_to_pandas(self.time, self._numbers(), self.status)

    def to_astropy(self) -> Any:
        """A QTable with units and a row for each epoch."""
        from .adapters import eop_to_astropy

        return eop_to_astropy(self.time, self._numbers(), self.status)

    def _numbers(self) -> dict[str, Floats]:
        names = [field.name for field in fields(Parameters)]
        values = {name: np.ravel(getattr(self, name)) for name in (*names, "tai_utc_s")}
        return values | {f"sigma_{name}": np.ravel(getattr(self.sigma, name)) for name in names}


def eop_at(model: Model, time: Time, harmonics: CellTable | None) -> Eop:
    table = Epochs(time, model).map(lambda tai_ns: _rows(model, tai_ns, harmonics), (16,))
    columns: list[Any] = [
        column.copy() if time.shape else float(column) for column in np.moveaxis(table, -1, 0)
    ]
    return Eop(*columns[:8], sigma=Parameters(*columns[8:15]), status=_named(columns[15]), time=time)  # type: ignore[misc]


def status_at(model: Model, time: Time) -> Any:
    """`Eop.status` alone, which needs no UTC and so raises no warning about leap seconds."""
    table, spline = model.message.rotation, model.rotation
    return _named(Epochs(time, model).map(lambda tai_ns: _errors(table, spline, tai_ns)[2], ()))


def _named(status: Floats) -> Any:
    names = _STATUS_NAMES[np.nan_to_num(status, nan=-1).astype(np.intp)]
    return names if np.ndim(status) else str(names)


def _rows(model: Model, tai_ns: Ints, harmonics: CellTable | None) -> Floats:
    """The fields of `Eop` in their order, with the status as a number."""
    euler = model.rotation.taylor(tai_ns)[:2]
    offsets = np.full((2, tai_ns.size, 2), np.nan)
    if harmonics is not None:
        for order, part in enumerate(np.empty((2, tai_ns.size, 3))):
            harmonics.evaluate(cell_format.HARMONICS + order, False, tai_ns, part)
            euler[order] += part
    if harmonics is not None and model.message.harmonics.includes_nutation:
        offsets[0] = 0
    elif model.offsets and model.message.offsets:
        offsets[:] = model.offsets(tai_ns), _errors(model.message.offsets, model.offsets, tai_ns)[0]
    sigma_rad, rate_sigma_rad, status = _errors(model.message.rotation, model.rotation, tai_ns)
    y, x = euler[0, :, :2].T / RAD_PER_ARCSEC
    y_sigma, x_sigma = sigma_rad[:, :2].T / RAD_PER_ARCSEC
    ut1_tai_s, ut1_sigma_s = euler[0, :, 2] / -ROTATION_RAD_S, sigma_rad[:, 2] / ROTATION_RAD_S
    tai_utc_s = (tai_ns - model.clocks.from_tai(tai_ns, "utc")[0]) / SECOND_NS
    lod_s, lod_sigma_s = euler[1, :, 2] / ROTATION_RAD_S * DAY_S, rate_sigma_rad / ROTATION_RAD_S
    values = (x, y, ut1_tai_s + tai_utc_s, ut1_tai_s, lod_s, *offsets[0].T / RAD_PER_ARCSEC, tai_utc_s)
    sigmas = (x_sigma, y_sigma, ut1_sigma_s, ut1_sigma_s, lod_sigma_s, *offsets[1].T / RAD_PER_ARCSEC)
    return np.column_stack([*values, *sigmas, status])


def _errors(table: Table, spline: Spline, tai_ns: Ints) -> tuple[Floats, Floats, Any]:
    """Sigmas, an estimate of the sigma of the last column's change in a day, and the status.

    Between two rows, sigma is interpolated and the status is the less certain one.
    """
    row = spline.interval(tai_ns)
    width_ns = table.tai_ns[row + 1] - table.tai_ns[row]
    share = (tai_ns - table.tai_ns[row]) / width_ns
    left, right = np.where(share == 1, row + 1, row), np.where(share == 0, row, row + 1)
    sigma = table.sigma_rad[left] + share[:, None] * (table.sigma_rad[right] - table.sigma_rad[left])
    before, after = table.sigma_rad[row, -1], table.sigma_rad[row + 1, -1]
    days = width_ns / DAY_NS
    # Neighbouring errors count as independent, which in a forecast they are not: hence the cap.
    independent = np.minimum(np.hypot(before, after) / np.maximum(days, 1), _LOD_SCATTER_S * ROTATION_RAD_S)
    growth = np.where(table.status[row] >= Status.PREDICTED, np.abs(after - before) / days, 0)
    return sigma, np.maximum(independent, growth), np.maximum(table.status[left], table.status[right])
