"""Every input as one message: final values, the merged days after them, and the forecast."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from threadpoolctl import ThreadpoolController

from .. import codec
from ..dynamics.channels import OFFSETS, POLE, UT1, Channel
from ..dynamics.constants import Constants
from ..dynamics.fitted import CONSTANTS
from ..dynamics.smoother import Observations
from ..formats import Document
from ..message import Input, Message, Provenance, Table
from ..message.harmonics import HarmonicTable
from ..message.leap import LeapTable
from ..message.series import AngularMomentum
from ..message.spline import Spline
from ..models.fitted_harmonics import beside_offsets
from ..splice import given_harmonics
from ..units import DAY_S, MJD_1970, mjd_to_date
from ..validation import Judgement, weighing
from ..validation.outliers import believable_fluids, filled_in
from . import habits
from .external import external_predictions
from .harmonics.forecast import with_fitted_nutation
from .inputs import Inputs
from .merge import Merged, merge
from .momentum import FLUIDS, fluid_observations
from .observed import Observed, observe
from .predict import Prediction, predict
from .residuals import residuals
from .tables import offset_epochs, offsets_of, rotation_epochs, rotation_of

_NO_MOMENTUM = (
    "angular momentum is not used, being too old, too short, without the atmosphere, out of scale "
    "or at odds with the observed rotation"
)
_OTHER_FLUID = (
    "it is not used: hydrology and sea level are too slow to help, and a sum hides the air and the sea"
)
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
    history: habits.History  # the one given, with the issues among the documents

    def message(self, made_unix_s: float | None = None, next_due_unix_s: float | None = None) -> Message:
        """The sealed message, dated by its last observation unless a time is given."""
        used = sorted({verdict.input for verdict in self.verdicts if verdict.set_aside is None}, key=repr)
        made_unix_s = self.last_observed_unix_s if made_unix_s is None else made_unix_s
        provenance = Provenance(tuple(used), made_unix_s, next_due_unix_s)
        return codec.seal(Message(self.rotation, self.offsets, self.harmonics, self.leaps, provenance))


def estimate(
    documents: Sequence[Document], constants: Constants = CONSTANTS, history: habits.History = ()
) -> Estimate:
    """Combine and forecast, from these alone. Raises `PolhodeError` if too little can be used."""
    inputs = Inputs.of(documents)
    constants = with_fitted_nutation(constants, given_harmonics(inputs.documents))
    given = [source.series for source in inputs.readable]
    inputs.readable = habits.corrected(inputs, history, constants.habits)
    with _THREADS.limit(limits=1):  # so that no result depends on how BLAS splits a sum
        observed = observe(inputs.in_use(), inputs.leaps)
        merged = {
            one: merge(one, constants.models[one.name], past, observed.recent[one], observed.first_open_mjd)
            for one, past in observed.past.items()
        }
        predictions, warnings = _predict_all(inputs, observed, merged, constants)
    leaps, last_mjd = inputs.leaps, min(merged[POLE].last_mjd, merged[UT1].last_mjd)
    rotation = rotation_of(observed, last_mjd, predictions[POLE], predictions[UT1], leaps)
    offsets = offsets_of(observed, predictions.get(OFFSETS), rotation, leaps)
    verdicts = _verdicts(inputs, merged[POLE].rejected + merged[UT1].rejected, rotation, warnings)
    ordered = tuple(verdicts[document.input] for document in documents)
    last_observed_unix_s = float(round((last_mjd - MJD_1970) * DAY_S))
    history = habits.remembered(history, given, leaps)
    harmonics = beside_offsets(inputs.harmonics(), offsets)
    return Estimate(rotation, offsets, harmonics, leaps, ordered, last_observed_unix_s, history)


def combined(
    judgement: Judgement, history: habits.History, constants: Constants = CONSTANTS
) -> tuple[Message, Estimate]:
    """The message for what a judgement has kept, with sigmas that cover its doubts, and its estimate."""
    result = estimate(weighing.for_combination(judgement), constants, history)
    return weighing.covered(result.message(), judgement), result


def _predict_all(
    inputs: Inputs, observed: Observed, merged: dict[Channel, Merged], constants: Constants
) -> tuple[dict[Channel, Prediction], dict[int, str]]:
    """Each channel's rows to one last day, and by number the files that could not help."""
    mjd = rotation_epochs(observed, (merged[POLE], merged[UT1]))
    fluids, warnings = _fluids(inputs.momentum(), merged)
    predictions = {}
    for channel in (POLE, UT1):
        external = external_predictions(channel, inputs.in_use(), inputs.leaps, merged[channel].today)
        predictions[channel] = predict(merged[channel], constants, mjd, fluids.get(channel, []), external)
    if OFFSETS in merged:
        predictions[OFFSETS] = predict(merged[OFFSETS], constants, offset_epochs(merged[OFFSETS], mjd[-1]))
    return predictions, warnings


def _fluids(
    files: dict[int, AngularMomentum], merged: dict[Channel, Merged]
) -> tuple[dict[Channel, list[Observations]], dict[int, str]]:
    """The angular momentum that can be used, and by number what is wrong with the rest."""
    faults = (
        (number, filled_in(own) if own.fluid in FLUIDS else _OTHER_FLUID) for number, own in files.items()
    )
    warnings = {number: fault for number, fault in faults if fault}
    usable = {number: file for number, file in files.items() if number not in warnings}
    observations = {}
    for channel in (POLE, UT1) if usable else ():
        own = merged[channel]
        offered = fluid_observations(channel, own.model, list(usable.values()), own.today)
        group = offered and believable_fluids(channel, own.model, own.observations, offered)
        if offered is None or group is None:  # A fault that one channel shows may be in the other too.
            return {}, warnings | dict.fromkeys(usable, _NO_MOMENTUM)
        if (end_mjd := group.mjd.max(initial=0)) < offered.mjd[-1]:
            later = (number for number, file in usable.items() if file.mjd_utc[-1] > end_mjd)
            warnings |= dict.fromkeys(
                later, f"angular momentum jumps after {mjd_to_date(end_mjd)}, and is cut there"
            )
        observations[channel] = [group]
    return observations, warnings


def _verdicts(
    inputs: Inputs, rejected: Counter[int], rotation: Table, warnings: dict[int, str]
) -> dict[Input, Verdict]:
    spline = Spline(rotation.tai_ns, rotation.values_rad)
    misfits = {one.number: residuals(one, spline, inputs.leaps) for one in inputs.readable}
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
