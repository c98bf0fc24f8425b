"""The kinds of constant that are fitted. `fitted` holds their values and `hindcast.fit` makes them."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

import numpy as np

from ..units import Floats
from .channels import StochasticModel
from .samples import Quantity

SCALE_LEADS = (1, 3, 10, 30, 90, 360)
Scales: TypeAlias = dict[Quantity, tuple[float, ...]]


class Habits(NamedTuple):
    """How one publisher's UT1 erred in the issues of the two years up to `last_mjd`.

    Attributes:
        drift_ms: By how much it gained too much, on average, on each of its first predicted days.
        provisional_ms: The rms error of its last observed day, where it marked that day as uncertain.
    """

    last_mjd: int
    drift_ms: tuple[float, ...]
    provisional_ms: float


@dataclass(frozen=True)
class Constants:
    """Everything that is fitted.

    Attributes:
        last_mjd: Nothing later was fitted on.
        models: By the channel's name.
        sigma_scales: By quantity and at `SCALE_LEADS`: the error that 68 per cent of past forecasts
            stayed within, over the model's own sigma. Weather has heavier tails than the model, and
            moves x more than y.
        fluid_sigma_scales: The same, for forecasts that had angular momentum.
        habits: By publisher.
    """

    last_mjd: int
    models: dict[str, StochasticModel]
    sigma_scales: Scales = field(default_factory=dict)
    fluid_sigma_scales: Scales = field(default_factory=dict)
    habits: dict[str, Habits] = field(default_factory=dict)

    def sigma_scale(self, quantity: Quantity, lead_days: Floats, has_fluids: bool) -> Floats:
        """One for the observed days, and where nothing was measured."""
        scales = self.fluid_sigma_scales if has_fluids else self.sigma_scales
        own = (1.0, *scales.get(quantity, (1.0,) * len(SCALE_LEADS)))
        return np.asarray(np.interp(np.log1p(np.maximum(lead_days, 0)), np.log1p((0, *SCALE_LEADS)), own))
