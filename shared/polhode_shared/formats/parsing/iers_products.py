"""What the types and units mean in the IERS Data Centre's CSV and XML forms of each product."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...message.series import Column, Kind, Status
from ...units import Codes, Floats
from .checks import column
from .gather import DPSI_DEPS, DX_DY, ROTATION
from .text import Rows

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

TYPE_CODES = {"": 0, "final": 1, "rapid": 2, "prediction": 3}
OFFSETS = DX_DY + DPSI_DEPS


@dataclass(frozen=True)
class Product:
    """`statuses` are those of the types final, rapid and prediction."""

    name: str
    kind: Kind
    statuses: tuple[Status, Status, Status]
    in_thousandths: tuple[str, ...]

    def unit(self, name: str) -> float:
        return 1000 if name in self.in_thousandths else 1

    def column(
        self, rows: Rows, name: str, value: Floats, sigma: ArrayLike, types: Codes, unit: float
    ) -> Column:
        if self is not C04:
            rows.refuse(~np.isnan(value) & (types == 0), f"{name} has no type")
        if self is BULLETIN_A and name in ROTATION:  # as in the text form
            value = np.where(types == TYPE_CODES["final"], np.nan, value)
        return column(value, sigma, np.array([self.statuses[0], *self.statuses])[types], unit)


_RAPID_SERVICE = (Status.RAPID, Status.RAPID, Status.PREDICTED)  # its "final" is the flag I
C04 = Product("IERS C04", "final", (Status.FINAL, Status.RAPID, Status.PREDICTED), ())
FINALS = Product("finals", "rapid", _RAPID_SERVICE, ("lod_s", *OFFSETS))
BULLETIN_A = Product("IERS Bulletin A", "rapid", _RAPID_SERVICE, ("lod_s", *OFFSETS))
# Its "prediction" is the preliminary extension, which is observed.
BULLETIN_B = Product(
    "IERS Bulletin B", "final", (Status.FINAL, Status.RAPID, Status.RAPID), (*ROTATION, "lod_s", *OFFSETS)
)
