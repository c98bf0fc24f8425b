"""The kinds of constant that are fitted. `fitted` holds their values and `hindcast.fit` makes them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from polhode_shared.units import Floats

from ..combine.channels import Climate
from ..combine.contributors import Quantity

SCALE_LEADS = (1, 10, 90, 360)


@dataclass(frozen=True)
class Constants:
    """Everything that is fitted.

    Attributes:
        last_mjd: Nothing later was fitted on.
        climates: By the channel's name.
        sigma_scales: By quantity and at `SCALE_LEADS`: the error that 68 per cent of past forecasts
            stayed within, over the model's own sigma. Weather has heavier tails than the model, and
            moves x more than y.
    """

    last_mjd: int
    climates: dict[str, Climate]
    sigma_scales: dict[Quantity, tuple[float, ...]]

    def sigma_scale(self, quantity: Quantity, lead_days: Floats) -> Floats:
        scales = self.sigma_scales.get(quantity, (1.0,) * len(SCALE_LEADS))
        return np.asarray(np.interp(np.log(np.maximum(lead_days, 1)), np.log(SCALE_LEADS), scales))
