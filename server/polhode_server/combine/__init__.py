"""Every input as one message: final values, the merged days after them, and the forecast."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from polhode_shared import codec
from polhode_shared.formats import Document
from polhode_shared.harmonics import HarmonicTable
from polhode_shared.leap import LeapTable
from polhode_shared.message import Input, Message, Provenance, Table
from polhode_shared.spline import Spline
from polhode_shared.units import DAY_S, MJD_1970

from ..forecast.channels import OFFSETS, POLE, UT1
from ..forecast.fitted import CLIMATES, SKILLS
from ..forecast.predict import Prediction, predict
from .inputs import Inputs
from .observed import Observed, observe
from .screening import residuals
from .tables import guides_of, offsets_of, rotation_of

FORECAST_DAYS = 400
_MAX_OUTLIER_SHARE, _MIN_OUTLIERS = 0.25, 6


@dataclass(frozen=True)
class Verdict:
    """How one input fared. One that is `set_aside` is not in the message; a `warning` is about a part of it.

    `residuals` and `biases` are the root mean square and the mean of its last 60 days of observations minus
    the result, by "x_arcsec", "y_arcsec", "ut1_utc_s" and "lod_s".
    """

    input: Input
    set_aside: str | None = None
    warning: str | None = None
    outliers: int = 0
    residuals: dict[str, float] = field(default_factory=dict)
    biases: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Estimate:
    """A message's tables, and a verdict for each document in the order given."""

    rotation: Table
    offsets: Table | None
    harmonics: HarmonicTable
    leaps: LeapTable
    verdicts: tuple[Verdict, ...]
    last_observed_unix_s: float

    def message(self, made_unix_s: float | None = None, next_due_unix_s: float | None = None) -> Message:
        """The sealed message, dated by its last observation unless a time is given."""
        used = sorted({verdict.input for verdict in self.verdicts if verdict.set_aside is None}, key=repr)
        made_unix_s = self.last_observed_unix_s if made_unix_s is None else made_unix_s
        provenance = Provenance(tuple(used), made_unix_s, next_due_unix_s)
        return codec.seal(Message(self.rotation, self.offsets, self.harmonics, self.leaps, provenance))


def estimate(documents: Sequence[Document]) -> Estimate:
    """Combine and forecast, from these documents alone. Raises `PolhodeError` if too little can be used."""
    inputs = Inputs.of(documents)
    observed, leaps = _observe_without_failures(inputs), inputs.leaps
    end_mjd = max(observed.histories[channel].last_mjd for channel in (POLE, UT1)) + FORECAST_DAYS
    predictions: dict[str, Prediction] = {}
    for channel, history in observed.histories.items():
        climate, skill = CLIMATES[channel.name], SKILLS[channel.name]
        guides = guides_of(channel, inputs.sources(), leaps)
        days = min(end_mjd - history.last_mjd, 5 * FORECAST_DAYS)
        predictions[channel.name] = predict(channel, climate, skill, history, days, guides)
    rotation = rotation_of(observed, predictions[POLE.name], predictions[UT1.name], leaps)
    offsets = offsets_of(observed, predictions.get(OFFSETS.name), rotation, leaps)
    warnings = {
        number: f"its predictions of {name} are too far from the forecast to be believed, and are not used"
        for name, prediction in predictions.items()
        for number in prediction.refused
    }
    verdicts = _verdicts(inputs, observed, rotation, warnings)
    ordered = tuple(verdicts[document.input] for document in documents)
    last_observed_unix_s = float(round((observed.last_mjd - MJD_1970) * DAY_S))
    return Estimate(rotation, offsets, inputs.harmonics(), leaps, ordered, last_observed_unix_s)


def _observe_without_failures(inputs: Inputs) -> Observed:
    """Set aside, one by one, the sources of which too much is rejected to trust the rest."""
    while True:
        observed = observe(inputs.sources(), inputs.leaps)
        offered = observed.offered
        failing = [
            (count / offered[number], count, number)
            for number, count in observed.rejected.items()
            if count >= max(_MIN_OUTLIERS, _MAX_OUTLIER_SHARE * offered[number])
        ]
        if not failing:
            return observed
        _, count, number = max(failing)
        name = inputs.documents[number].input.name
        inputs.set_aside[number] = f"{name}: {count} of its last {offered[number]} values are outliers"


def _verdicts(
    inputs: Inputs, observed: Observed, rotation: Table, warnings: dict[int, str]
) -> dict[Input, Verdict]:
    spline, rejected = Spline(rotation.tai_ns, rotation.values_rad), observed.rejected
    misfits = {source.number: residuals(source, spline, inputs.leaps) for source in inputs.readable}
    verdicts = {}
    for number, document in enumerate(inputs.documents):
        own = misfits.get(number, {})
        verdicts[document.input] = Verdict(
            document.input,
            inputs.set_aside.get(number),
            warnings.get(number),
            rejected[number],
            residuals={name: float(np.sqrt(np.mean(values**2))) for name, values in own.items()},
            biases={name: float(values.mean()) for name, values in own.items()},
        )
    return verdicts
