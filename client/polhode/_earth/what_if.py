"""Earth orientation that nobody observed: constant values, or real data with a shift.

These messages have no id yet. Their angles are rounded as the codec rounds, so sealing changes no number.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from polhode_shared.codec.table_parts import QUANTUM_RAD
from polhode_shared.errors import ArgumentError, FormatError
from polhode_shared.message import FIRST_TAI_NS, LAST_TAI_NS, Input, Message, Provenance, Table
from polhode_shared.message.harmonics import HarmonicTable
from polhode_shared.message.leap import BUILT_IN_LEAPS
from polhode_shared.message.series import Status
from polhode_shared.units import DAY_S, RAD_PER_ARCSEC, ROTATION_RAD_S, SECOND_NS, Floats, Ints, ns_to_mjd

from .._checks.arguments import numbers

_LIMITS = {"arcsec": 4, "s": 1000}  # a message holds little more
_SHIFTED = Input("constant shifts", "Earth.shifted", "")


def constant_message(x_arcsec: Any, y_arcsec: Any, ut1_utc_s: Any, dx_arcsec: Any, dy_arcsec: Any) -> Message:
    """UT1 keeps its distance from UTC, so the table of E(t) has a break at each step of UTC."""
    angles_rad = _angles_rad(
        y_arcsec=y_arcsec, x_arcsec=x_arcsec, ut1_utc_s=ut1_utc_s, dx_arcsec=dx_arcsec, dy_arcsec=dy_arcsec
    )
    leaps = BUILT_IN_LEAPS
    used = leaps.start_mjd >= ns_to_mjd(FIRST_TAI_NS)
    offset_s, drift = leaps.offset_s[used], leaps.drift_s_per_day[used] / DAY_S
    start_ns = leaps.utc_mjd_to_tai_ns(leaps.start_mjd[used])
    stop_ns = np.append(start_ns[1:], LAST_TAI_NS)
    drifted_s = (stop_ns - start_ns) / SECOND_NS * drift / (1 + drift)  # before 1972
    tai_ns = np.column_stack([start_ns, stop_ns]).ravel()
    tai_minus_utc_s = np.column_stack([offset_s, offset_s + drifted_s]).ravel()
    rotation = _constant_table(tai_ns, angles_rad[:3])
    rotation.values_rad[:, 2] += _rounded(ROTATION_RAD_S * tai_minus_utc_s)
    offsets = _constant_table(tai_ns[[0, -1]], angles_rad[3:])
    no_terms = HarmonicTable("none", *np.zeros((3, 0)), *np.zeros((2, 0, 4)))
    return Message(
        rotation, offsets, no_terms, leaps, Provenance((Input("constants", "polhode.constant", ""),), 0)
    )


def shifted_message(
    message: Message, x_arcsec: Any, y_arcsec: Any, ut1_s: Any, dx_arcsec: Any, dy_arcsec: Any
) -> Message:
    shifts_rad = _angles_rad(
        y_arcsec=y_arcsec, x_arcsec=x_arcsec, ut1_s=ut1_s, dx_arcsec=dx_arcsec, dy_arcsec=dy_arcsec
    )
    offsets = message.offsets
    if shifts_rad[3:].any():
        if message.harmonics.includes_nutation:
            raise ArgumentError(
                f"dX and dY cannot be shifted: these data hold the nutation's corrections in their H(t), "
                f"{message.harmonics.name}. Use another source, such as polhode.load()"
            )
        offsets = offsets or _constant_table(message.rotation.tai_ns[[0, -1]], np.zeros(2))
        offsets = _plus(offsets, shifts_rad[3:])
    inputs = (*(each for each in message.provenance.inputs if each != _SHIFTED), _SHIFTED)
    try:
        return replace(
            message,
            rotation=_plus(message.rotation, shifts_rad[:3]),
            offsets=offsets,
            early_pole=message.early_pole and _plus(message.early_pole, shifts_rad[:2]),
            provenance=replace(message.provenance, inputs=inputs),
            id="",
        )
    except FormatError as error:
        raise ArgumentError(f"after this shift, {error}") from None


def _angles_rad(**parameters: Any) -> Floats:
    """The y pole, the x pole, UT1, dX and dY as a message holds them. Each name ends in its unit."""
    values = []
    for name, given in parameters.items():
        unit = name.rpartition("_")[2]
        value = numbers(name, given, -_LIMITS[unit], _LIMITS[unit], unit)
        if value.ndim or math.isnan(value):
            raise ArgumentError(f"{name} must be one finite number. For values that vary, give load a table")
        values.append(float(value) * (-ROTATION_RAD_S if unit == "s" else RAD_PER_ARCSEC))
    return _rounded(np.array(values))


def _rounded(angles_rad: Floats) -> Floats:
    return np.asarray(np.rint(angles_rad / QUANTUM_RAD) * QUANTUM_RAD)


def _constant_table(tai_ns: Ints, angles_rad: Floats) -> Table:
    values_rad = np.tile(angles_rad, (tai_ns.size, 1))
    status = np.full(tai_ns.size, Status.RAPID, np.uint8)  # as for any table that does not state its standing
    return Table(tai_ns, values_rad, np.full_like(values_rad, np.nan), status)


def _plus(table: Any, shifts_rad: Floats) -> Any:
    # Broadcasting along an axis of two or three takes numpy five times as long.
    return replace(table, values_rad=table.values_rad + np.tile(shifts_rad, (len(table.values_rad), 1)))
