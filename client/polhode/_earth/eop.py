"""Earth orientation parameters in the units of the IERS tables."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from polhode_shared.message.series import Status
from polhode_shared.units import DAY_S, NOT_A_TIME, ROTATION_RAD_S, Floats, Ints, tt_s_since_j2000

from .. import _kernel
from .._core.codes import EOP_COLUMNS, EOP_PARAMETERS
from .._time import Time
from .epochs import Epochs, Index
from .model import Model

_STATUS_NAMES = np.array([*(status.name.lower() for status in Status), ""])
_PIECE = 1 << 14


@dataclass(frozen=True, eq=False)
class Parameters:
    """The one-sigma errors in `Eop.sigma`, under the names and in the units of the values.

    Each is a float for one epoch and an array for many. NaN means that the source does not say.
    """

    x_arcsec: Any
    y_arcsec: Any
    ut1_utc_s: Any
    ut1_tai_s: Any
    lod_s: Any
    dx_arcsec: Any
    dy_arcsec: Any


@dataclass(frozen=True, eq=False)
class Eop(Parameters):
    """Earth orientation parameters, as `Earth.eop` gives them.

    Each number is a float for one epoch, and an array of the shape of `time` for many. It is NaN for NaT, and
    where the source does not say. The definitions are those of the IERS Conventions (2010), chapter 5.

    Attributes:
        x_arcsec: The pole's position in the ITRS, positive towards Greenwich.
        y_arcsec: The same, positive towards 90 degrees west.
        ut1_utc_s: UT1 - UTC, which steps at a leap second.
        ut1_tai_s: UT1 - TAI, which does not.
        lod_s: The length of the day less 86400 s, with the zonal tides unless `zonal=False` was given.
        dx_arcsec: The celestial pole's offset in X from the IAU 2006/2000A model.
        dy_arcsec: The same in Y.
        tai_utc_s: TAI - UTC.
        sigma: The one-sigma errors of the first seven, under the same names. Between two rows of the data
            they are interpolated. That of `lod_s` is a rough estimate from those of UT1.
        status: `"final"`, `"rapid"`, `"predicted"` or `"extrapolated"`, and empty for NaT. It is that of the
            pole and UT1: between two rows, the less certain of theirs. Rows of a table that does not state
            its standing are `"rapid"`, although they may be predictions.
        time: The epochs, on the scale in which they were given.

    Examples:
        >>> import polhode
        >>> eop = polhode.load().eop("2020-01-01")
        >>> round(eop.x_arcsec, 4), round(eop.ut1_utc_s, 4), eop.tai_utc_s, eop.status
        (0.0766, -0.1772, 37.0, 'final')
        >>> eop.sigma.x_arcsec < 0.001
        True
    """

    tai_utc_s: Any
    sigma: Parameters
    status: Any
    time: Time

    def to_pandas(self) -> Any:
        """The same as a pandas table.

        Returns:
            A `DataFrame` with a row for each epoch, indexed by time. Errors are in columns named `sigma_...`,
            and `status` is an ordered category. pandas has no 23:59:60: that second reads as the next.
            Its `to_xarray()` gives what netCDF can store: times with no zone, and `status` as text.
            xarray's own `Dataset.from_dataframe` does not.

        Raises:
            ImportError: pandas is not installed.

        Examples:
            >>> import polhode
            >>> polhode.load().eop(["2016-12-31", "2017-01-01"]).to_pandas()["tai_utc_s"].tolist()
            [36.0, 37.0]
        """
        from .adapters import eop_to_pandas  # noqa: PLC0415 - it brings in the writers

        return eop_to_pandas(self.time, self._numbers(), self.status)

    def to_astropy(self) -> Any:
        """The same as an astropy table.

        Returns:
            A `QTable` with a row for each epoch. Its columns carry their units, so their names do not:
            `time`, `x`, `ut1_utc`, `sigma_x` and so on.

        Raises:
            ImportError: astropy is not installed.

        Examples:
            >>> import polhode
            >>> polhode.load().eop("2020-01-01").to_astropy()["tai_utc"]
            <Quantity [37.] s>
        """
        from .adapters import eop_to_astropy  # noqa: PLC0415 - it brings in the writers

        return eop_to_astropy(self.time, self._numbers(), self.status)

    def _numbers(self) -> dict[str, Floats]:
        values = {name: np.ravel(getattr(self, name)) for name in (*EOP_PARAMETERS, "tai_utc_s")}
        return values | {f"sigma_{name}": np.ravel(getattr(self.sigma, name)) for name in EOP_PARAMETERS}


_kernel.active.remember("Eop", Eop)
_kernel.active.remember("Parameters", Parameters)
_kernel.active.remember("statuses", _STATUS_NAMES)


def eop_at(model: Model, time: Time, harmonics: bool) -> Eop:
    rows, status = _evaluate(model, time, harmonics, with_utc=True)
    columns = dict(zip(EOP_COLUMNS, rows if time.shape else rows.tolist(), strict=True))
    sigma = Parameters(**{name: columns.pop(f"sigma_{name}") for name in EOP_PARAMETERS})
    return Eop(**columns, sigma=sigma, status=status, time=time)


def status_at(model: Model, time: Time) -> Any:
    """`Eop.status` alone, which needs no UTC and so raises no warning about leap seconds."""
    return _evaluate(model, time, False, with_utc=False)[1]


def without_zonal_tides(eop: Eop, tai_ns: Ints) -> Eop:
    """UT1 and the length of day less the tides of 5 days to 18.6 years."""
    from polhode_shared.models.zonal import RAY_EROFEEVA_2014  # noqa: PLC0415 - a gain at start-up

    tt_s = tt_s_since_j2000(np.where(tai_ns == NOT_A_TIME, 0, tai_ns))
    e3_rad, rate_rad_s = (RAY_EROFEEVA_2014.evaluate(tt_s, order)[..., 2] for order in (0, 1))
    tides = -e3_rad / ROTATION_RAD_S, rate_rad_s * (DAY_S / ROTATION_RAD_S)
    ut1_s, lod_s = tides if tai_ns.ndim else map(float, tides)
    return replace(
        eop, ut1_utc_s=eop.ut1_utc_s - ut1_s, ut1_tai_s=eop.ut1_tai_s - ut1_s, lod_s=eop.lod_s - lod_s
    )


def _evaluate(model: Model, time: Time, harmonics: bool, with_utc: bool) -> tuple[Floats, Any]:
    """The `EOP_COLUMNS`, each of the shape of `time`, and the status."""
    epochs, size = Epochs(time, model), math.prod(time.shape)
    columns, status = np.empty((len(EOP_COLUMNS), size)), np.empty(size, dtype=_STATUS_NAMES.dtype)

    def work(index: Index) -> None:
        tai_ns, start = epochs.tai_ns(index), epochs.start_of(index)
        codes = np.empty(tai_ns.size, dtype=np.uint8)
        if (refused := model.core.fill_eop(harmonics, tai_ns, columns, start, codes)) is not None:
            model.check(tai_ns)
            model.clocks.from_tai(tai_ns, "utc")  # for its error, if the data start just before UTC
            raise model.refusal(tai_ns, refused)
        if with_utc:
            model.clocks.note_utc(tai_ns)
        if harmonics:
            model.note_harmonics(tai_ns)
        _STATUS_NAMES.take(codes, out=status[start : start + tai_ns.size], mode="clip")

    epochs.each_piece(work, None, _PIECE)
    shaped_status = status.reshape(time.shape) if time.shape else str(status[0])
    return columns.reshape(len(columns), *time.shape), shaped_status
