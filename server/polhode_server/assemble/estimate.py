"""Every input as one message: final values, the merged days after them, and the forecast."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from threadpoolctl import ThreadpoolController

from polhode_shared import codec
from polhode_shared.formats import Document
from polhode_shared.message import Input, Message, Provenance, Table
from polhode_shared.message.harmonics import HarmonicTable
from polhode_shared.message.leap import LeapTable
from polhode_shared.message.spline import Spline
from polhode_shared.units import DAY_S, MJD_1970

from ..combine.channels import OFFSETS, POLE, UT1, Channel
from ..combine.inputs import Inputs
from ..combine.merge import Merged, merge
from ..combine.observed import Observed, observe
from ..forecast.fitted import CONSTANTS
from ..forecast.guides import guides_of
from ..forecast.model import Constants
from ..forecast.momentum import FLUIDS, fluid_feed
from ..forecast.predict import Prediction, predict
from .residuals import residuals
from .tables import offset_epochs, offsets_of, rotation_epochs, rotation_of

_NO_MOMENTUM = (
    "angular momentum is not used, being too old, too short, out of scale or without the atmosphere,"
)
_NO_GUIDE = "its predictions are not used, being too far from the forecast to be believed,"
_MAX_OUTLIER_SHARE, _MIN_OUTLIERS = 0.25, 6
_THREADS = ThreadpoolController()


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


def estimate(documents: Sequence[Document], constants: Constants = CONSTANTS) -> Estimate:
    """Combine and forecast, from these documents alone. Raises `PolhodeError` if too little can be used."""
    inputs = Inputs.of(documents)
    with _THREADS.limit(limits=1):  # so that no result depends on how BLAS splits a sum
        observed, merged = _merge_without_failures(inputs, constants)
        predictions, warnings = _predict_all(inputs, observed, merged, constants)
    leaps, last_mjd = inputs.leaps, min(merged[POLE].last_mjd, merged[UT1].last_mjd)
    rotation = rotation_of(observed, last_mjd, predictions[POLE], predictions[UT1], leaps)
    offsets = offsets_of(observed, predictions.get(OFFSETS), rotation, leaps)
    verdicts = _verdicts(inputs, merged[POLE].rejected + merged[UT1].rejected, rotation, warnings)
    ordered = tuple(verdicts[document.input] for document in documents)
    last_observed_unix_s = float(round((last_mjd - MJD_1970) * DAY_S))
    return Estimate(rotation, offsets, inputs.harmonics(), leaps, ordered, last_observed_unix_s)


def _merge_without_failures(inputs: Inputs, constants: Constants) -> tuple[Observed, dict[Channel, Merged]]:
    """Set aside, one by one, the sources of which too much is rejected to trust the rest."""
    while True:
        observed = observe(inputs.sources(), inputs.leaps)
        merged = {
            channel: merge(
                channel,
                constants.climates[channel.name],
                past,
                observed.recent[channel],
                observed.first_open_mjd,
            )
            for channel, past in observed.past.items()
        }
        failing = [
            (count / own.offered[number], count, own.offered[number], number)
            for own in merged.values()
            for number, count in own.rejected.items()
            if count >= max(_MIN_OUTLIERS, _MAX_OUTLIER_SHARE * own.offered[number])
        ]
        if not failing:
            return observed, merged
        _, count, offered, number = max(failing)
        name = inputs.documents[number].input.name
        inputs.set_aside[number] = f"{name}: {count} of its last {offered} values are outliers"


def _predict_all(
    inputs: Inputs, observed: Observed, merged: dict[Channel, Merged], constants: Constants
) -> tuple[dict[Channel, Prediction], dict[int, str]]:
    """Each channel's rows to one last day, and by number the files that could not help."""
    mjd = rotation_epochs(observed, (merged[POLE], merged[UT1]))
    momentum, predictions = inputs.momentum(), {}
    warnings: dict[int, str] = {}
    for channel in (POLE, UT1):
        own = merged[channel]
        today = math.floor(own.last_mjd)
        fluid = fluid_feed(channel, own.climate, list(momentum.values()), today) if momentum else None
        if fluid is None:
            warnings |= dict.fromkeys(momentum, f"{_NO_MOMENTUM} for {channel.name}")
        guides = guides_of(channel, inputs.sources(), inputs.leaps, today)
        predictions[channel] = predict(own, constants, mjd, [fluid] if fluid else [], guides)
        warnings |= dict.fromkeys(predictions[channel].refused, f"{_NO_GUIDE} for {channel.name}")
    if OFFSETS in merged:
        predictions[OFFSETS] = predict(merged[OFFSETS], constants, offset_epochs(merged[OFFSETS], mjd[-1]))
    for number, file in momentum.items():
        if file.fluid == "all":
            warnings[number] = "a sum of all fluids is not used. Give the atmosphere's and the ocean's files"
        elif file.fluid not in FLUIDS:
            warnings[number] = f"{file.fluid} changes too slowly to help the forecast, and is not used"
    return predictions, warnings


def _verdicts(
    inputs: Inputs, rejected: Counter[int], rotation: Table, warnings: dict[int, str]
) -> dict[Input, Verdict]:
    spline = Spline(rotation.tai_ns, rotation.values_rad)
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
