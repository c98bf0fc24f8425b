"""The models of H(t) that a user or a server can choose by name."""

from __future__ import annotations

from collections.abc import Callable

from ..message.harmonics import HarmonicTable
from . import desai_sibois
from .iers_harmonics import iers_2010, table_from
from .iers_tables import LIBRATION


def desai_2016() -> HarmonicTable:
    """The model is of the oceans alone, so libration stays that of the IERS Conventions."""
    return table_from("Desai and Sibois 2016", desai_sibois.OCEAN_TIDES + LIBRATION)


HARMONIC_MODELS: dict[str, Callable[[], HarmonicTable]] = {"iers2010": iers_2010, "desai2016": desai_2016}
