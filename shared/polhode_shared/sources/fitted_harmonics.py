"""`harmonics = "fit"`: H(t) refitted to the upstreams five times a year, and kept between runs."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from hashlib import sha256
from typing import Any

import numpy as np

from ..dynamics.fitted import CONSTANTS
from ..errors import PolhodeError
from ..estimate.harmonics.fit import Basis, assembled, tides_in
from ..estimate.harmonics.observations import Angle, by_band, nutation_angles
from ..estimate.harmonics.renewal import PRIOR, Adopted, Trial, renewed
from ..estimate.harmonics.terms import Band
from ..message.harmonics import HarmonicTable
from ..message.series import Series
from ..models.fitted_harmonics import COLUMNS
from ..models.named_harmonics import HARMONIC_MODELS
from ..units import DAY_S, MJD_1970, mjd_to_date
from ..validation import judge
from ..validation.dataset import Dataset
from . import logs
from .copies import Copies

FILE_NAME = "harmonics-1.json"
REFIT_S = 73 * DAY_S
_KINDS_BEST_FIRST = ("final", "vlbi", "gnss", "rapid", "unknown")


@dataclass
class _State:
    """The fits in use, and the last attempt: its time, its inputs' names and what came of it."""

    tried_unix_s: float | None = None
    inputs: list[str] = field(default_factory=list)
    not_used: list[str] = field(default_factory=list)
    adopted: dict[Band, Adopted] = field(default_factory=dict)
    trials: dict[Band, Trial] = field(default_factory=dict)

    def model(self) -> HarmonicTable:
        if not self.adopted:
            return HARMONIC_MODELS[PRIOR]()
        tables = {band: own.table for band, own in self.adopted.items()}
        return assembled(PRIOR, tables, {band: own.basis for band, own in self.adopted.items()})


def current(copies: Copies, datasets: Sequence[Dataset], now_unix_s: float) -> HarmonicTable:
    """The model to use: the prior, with each band that a fit has bettered.

    It is refitted first if that is due: after 73 days, or when other upstreams hold series than last time.
    """
    state = _load(copies)
    names = sorted({each.name for each in datasets if isinstance(each.document.content, Series)})
    if (
        state.tried_unix_s is None
        or not 0 <= now_unix_s - state.tried_unix_s < REFIT_S
        or names != state.inputs
    ):
        state.tried_unix_s, state.inputs = now_unix_s, names
        _refit(state, datasets)
        copies.write(FILE_NAME, _encoded(state))
    return state.model()


def status(copies: Copies) -> dict[str, Any] | None:
    """What each band of the model rests on, and how its last trial went. None before the first."""
    state = _load(copies)
    if state.tried_unix_s is None:
        return None
    bands = {}
    for band, trial in state.trials.items():
        rests_on = asdict(state.adopted[band].basis) if band in state.adopted else None
        if rests_on:
            rests_on |= {end: mjd_to_date(rests_on.pop(f"{end}_mjd")) for end in ("first", "last")}
        bands[band.name.lower()] = {"rests_on": rests_on, "last_trial": asdict(trial)}
    tried_mjd = state.tried_unix_s / DAY_S + MJD_1970
    return {
        "model": state.model().name,
        "last_refit": mjd_to_date(tried_mjd),
        "next_refit": mjd_to_date(tried_mjd + REFIT_S / DAY_S),
        "bands": bands,
        "not_used": state.not_used,
    }


def _refit(state: _State, datasets: Sequence[Dataset]) -> None:
    bands = by_band(_angles(state, datasets))
    for band in Band:
        try:
            adopted, trial = renewed(band, bands.get(band, []), state.adopted.get(band), CONSTANTS)
        except (PolhodeError, np.linalg.LinAlgError) as error:  # A fit that fails must not stop the message.
            adopted, trial = state.adopted.get(band), Trial(f"failed: {logs.describe(error)}")
        state.trials[band] = trial
        if adopted:
            state.adopted[band] = adopted
        else:
            state.adopted.pop(band, None)
        logs.info("harmonics_refitted", band=band.value, outcome=trial.outcome)


def _angles(state: _State, datasets: Sequence[Dataset]) -> list[Angle]:
    """Of the series that pass the checks, the most trusted first. The state notes why others are not used."""
    left_out = judge(each.document for each in datasets).left_out
    documents = [each.document for each in datasets if each.document.input not in left_out]
    usable = [
        replace(one.content, name=one.input.name) for one in documents if isinstance(one.content, Series)
    ]
    angles: list[Angle] = []
    state.not_used = list(left_out.values())
    for series in sorted(usable, key=lambda own: (_KINDS_BEST_FIRST.index(own.kind), own.name)):
        angles += nutation_angles(series)
        try:
            angles += tides_in(series)
        except PolhodeError as error:
            state.not_used.append(str(error))
    return angles


def _encoded(state: _State) -> bytes:
    adopted = {
        band.name: {"basis": asdict(own.basis)}
        | {name: getattr(own.table, name).tolist() for name in COLUMNS}
        for band, own in state.adopted.items()
    }
    trials = {band.name: asdict(trial) for band, trial in state.trials.items()}
    fields = vars(state) | {"adopted": adopted, "trials": trials}
    return json.dumps(fields | {"sha256": _checksum(fields)}).encode() + b"\n"


def _load(copies: Copies) -> _State:
    """An empty state if there is none or it is damaged: the fit is then made again."""
    if (data := copies.read(FILE_NAME)) is None:
        return _State()
    try:
        fields = dict(json.loads(data))
        if fields.pop("sha256") != _checksum(fields):
            raise ValueError("its checksum is wrong")
        fields["trials"] = {Band[name]: Trial(**own) for name, own in fields["trials"].items()}
        fields["adopted"] = {Band[name]: _adopted(own) for name, own in fields["adopted"].items()}
        return _State(**fields)
    except (ValueError, KeyError, TypeError) as error:
        logs.warning("copy_damaged", file=FILE_NAME, reason=logs.describe(error))
        return _State()


def _adopted(fields: dict[str, Any]) -> Adopted:
    phase, frequency, acceleration, amplitude, rate = (np.array(fields[name], float) for name in COLUMNS)
    basis = Basis(**fields["basis"] | {"inputs": tuple(fields["basis"]["inputs"])})
    return Adopted(HarmonicTable("", phase, frequency, acceleration, amplitude, rate), basis)


def _checksum(fields: object) -> str:
    return sha256(json.dumps(fields).encode()).hexdigest()
