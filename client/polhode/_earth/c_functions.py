"""The C core's functions through ctypes, for compiled loops. client/core/core.h declares them."""

from __future__ import annotations

from ctypes import CFUNCTYPE, c_bool, c_int, c_size_t, c_ssize_t, c_void_p
from typing import Any

from polhode_shared.errors import PolhodeError

from .. import _kernel
from .._core import codes
from .._frames import FRAMES, NUMBER_BY_NAME

# numba takes an int for a size_t but not for a pointer, so the handle and `refused` are declared so.
_ARGUMENTS = {
    "to_tai": (c_int, c_ssize_t, c_void_p, c_void_p, c_void_p),
    "rotation": (c_int, c_int, c_bool, c_int, c_ssize_t, c_void_p, c_void_p),
    "eop": (c_bool, c_ssize_t, c_void_p, c_void_p, c_ssize_t, c_void_p),
}


class CFunctions:
    """What `Earth.to_ctypes` returns.

    An epoch is an int64 count of nanoseconds from 1970-01-01T00:00:00 on its own scale. Arrays are given by
    their addresses, and must be C-contiguous. Each function returns 0 for success, and 3 for an epoch outside
    the data. Its last argument is 0, or the address of an integer that takes the index of such an epoch.

    Attributes:
        handle: The first argument of each function.
        to_tai: `(handle, scale, count, count_ns, in_leap, tai_ns, 0)`. `in_leap` has a bool for each epoch.
        rotation: `(handle, source, target, harmonics, quantity, count, tai_ns, out, 0)`.
        eop: `(handle, harmonics, count, tai_ns, columns, stride, status, 0)`. It fills 15 columns, `stride`
            doubles apart, in the order of `Eop.to_pandas`, and a byte of `status` for each epoch.
        scales: Their numbers, by name.
        frames: Likewise.
        quantities: Likewise: `matrix`, `rate`, `jacobian` and `quaternion`, shaped as `Earth` gives them.
    """

    to_tai: Any
    rotation: Any
    eop: Any

    def __init__(self, core: Any) -> None:
        if not hasattr(core, "address"):
            raise PolhodeError(
                "polhode is running on numpy alone, so it has no C functions: unset POLHODE_KERNEL, "
                "or reinstall it where there is a C compiler"
            )
        self._core, self.handle = core, int(core.address())
        for name, address in _kernel.active.addresses().items():  # type: ignore[attr-defined]
            setattr(self, name, CFUNCTYPE(c_int, c_size_t, *_ARGUMENTS[name], c_size_t)(address))
        self.scales = {name: number for number, name in enumerate(codes.SCALES)}
        self.frames = {name: NUMBER_BY_NAME[name] for name in FRAMES}
        self.quantities = {
            "matrix": codes.MATRIX,
            "rate": codes.MATRIX + 1,
            "jacobian": codes.JACOBIAN,
            "quaternion": codes.QUATERNION,
        }
