"""What the types and units mean in the IERS Data Centre's CSV and XML forms of each product."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...message.series import Column, Status
from ...units import Codes, Floats
from .checks import Label, column
from .gather import DPSI_DEPS, DX_DY, ROTATION
from .text import Rows

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

TYPE_CODES = {"": 0, "final": 1, "rapid": 2, "prediction": 3}
OFFSETS = DX_DY + DPSI_DEPS


@dataclass(frozen=True)
class Product:
    """`statuses` are those of the types final, rapid and prediction."""

    label: Label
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
C04 = Product(Label("IERS C04", "final", "IERS", "C04"), (Status.FINAL, Status.RAPID, Status.PREDICTED), ())
FINALS = Product(Label("finals", "rapid", "USNO", "finals"), _RAPID_SERVICE, ("lod_s", *OFFSETS))
BULLETIN_A = Product(
    Label("IERS Bulletin A", "rapid", "USNO", "Bulletin A"), _RAPID_SERVICE, ("lod_s", *OFFSETS)
)
# Its "prediction" is the preliminary extension, which is observed.
BULLETIN_B = Product(
    Label("IERS Bulletin B", "final", "IERS", "Bulletin B"),
    (Status.FINAL, Status.RAPID, Status.RAPID),
    (*ROTATION, "lod_s", *OFFSETS),
)
