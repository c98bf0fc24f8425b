"""Whether a download may replace the last good copy. Inputs meet each other only at the assembly."""

from __future__ import annotations

from dataclasses import replace

from ..dynamics.samples import InputSeries
from ..errors import FormatError
from ..formats import Document
from ..message import Input
from ..message.leap import LeapTable
from ..message.track import ut1_minus_tai_s
from ..units import DAY_S, MJD_1970, mjd_to_date
from .arbitration import Arbitration
from .continuity import damage
from .dataset import Dataset
from .judgement import Judgement
from .leap_seconds import lost_second
from .procedure import judge
from .surprise import Level

_HORIZON_SLACK_DAYS = 14  # how far the end of a publisher's predictions may move back
_HISTORY_DAYS = 400  # a final series that is longer than this does not start anew each year
_CLOCK_SLACK_DAYS = 0.5  # a row may be dated by the middle of a day that has only begun
_HELD = "the last good copy"


def inspect(dataset: Dataset, leaps: LeapTable, now_unix_s: float | None = None) -> None:
    """Raise `FormatError` for what is wrong with an input taken alone, at that time if one is given."""
    judged = _judged(dataset, leaps).series.get(dataset.document.input)
    # As judged, since a row that states the error of a prediction is no observation.
    last_mjd = (Dataset(Document(judged, dataset.document.input)) if judged else dataset).last_observed_mjd
    if last_mjd and now_unix_s and last_mjd > MJD_1970 + now_unix_s / DAY_S + _CLOCK_SLACK_DAYS:
        raise FormatError(
            f"{dataset.name}: it has an observation on {mjd_to_date(last_mjd)}, which lies in the future. "
            "Its dates are wrong, it does not mark its predictions, or this machine's clock is behind"
        )


def check_successor(new: Dataset, held: Dataset, leaps: LeapTable, held_is_frozen: bool) -> None:
    """Raise `FormatError` unless `new` can be a later issue of `held`.

    A bad copy must not bar good ones. So one that is doubtful by itself is no yardstick, and fresh
    observations outweigh a frozen copy's values, longer predictions or history.
    """
    name = new.name
    if new.kind != held.kind:
        raise FormatError(f"{name}: it holds {new.kind} data, where {_HELD} has {held.kind} data")
    if new.leaps and held.leaps and (fault := lost_second(name, new.leaps, held.leaps, _HELD)):
        raise FormatError(fault)
    if _is_doubtful(held, leaps) and not _is_doubtful(new, leaps):
        return
    if (new.last_observed_mjd or 0) < (held.last_observed_mjd or 0):
        raise FormatError(
            f"{name}: its observations end on {mjd_to_date(new.last_observed_mjd or 0)}, before those of "
            f"{_HELD} ({mjd_to_date(held.last_observed_mjd or 0)}): it is cut or frozen on old data"
        )
    if not held_is_frozen:
        _check_span(new, held.document.input)
    if new.series and held.series:
        _check_values(new, held, leaps, held_is_frozen)


def _judged(dataset: Dataset, leaps: LeapTable) -> Judgement:
    """A table is not held to `leaps`, which may come from the very copy that it is to mend."""
    entry = dataset.document.input
    known = [] if dataset.leaps else [_table(leaps)]
    judgement = judge([dataset.document, *known])
    if entry in judgement.faults:
        raise FormatError(judgement.faults[entry])
    return judgement


def _is_doubtful(dataset: Dataset, leaps: LeapTable) -> bool:
    """Whether it is wrong in some way that it shows by itself."""
    if not dataset.series:
        return False
    judgement = judge([dataset.document, _table(leaps)])
    return bool(judgement.faults) or any(doubt.discrepancy.level > Level.SLIGHT for doubt in judgement.doubts)


def _table(leaps: LeapTable) -> Document:
    return Document(leaps, Input("the leap second table", "", ""))


def _check_span(new: Dataset, held: Input) -> None:
    own = new.document.input
    first_mjd, last_mjd, held_first_mjd, held_last_mjd = (
        mjd or 0.0 for mjd in (own.first_mjd, own.last_mjd, held.first_mjd, held.last_mjd)
    )
    if last_mjd < held_last_mjd - _HORIZON_SLACK_DAYS:
        raise FormatError(
            f"{new.name}: it ends on {mjd_to_date(last_mjd)}, before {_HELD} does "
            f"({mjd_to_date(held_last_mjd)}): it is cut or frozen on old data"
        )
    if new.kind == "final" and first_mjd > held_first_mjd + _HISTORY_DAYS:
        raise FormatError(
            f"{new.name}: it starts on {mjd_to_date(first_mjd)}, and {_HELD} on "
            f"{mjd_to_date(held_first_mjd)}: that history would be lost. To accept this, rename the upstream"
        )


def _check_values(new: Dataset, held: Dataset, leaps: LeapTable, held_is_frozen: bool) -> None:
    """The two are asked what any two inputs are. Where nothing decides, a copy that is still fresh stays."""
    alone, before = _judged(new, leaps), judge([held.document, _table(leaps)])
    own, former = alone.series.get(new.document.input), before.series.get(held.document.input)
    if own is None or former is None:
        return
    if new.kind != "message" and (fault := damage(own, alone.leaps)) and not damage(former, alone.leaps):
        raise FormatError(fault)
    pair = enumerate([own, replace(former, name=_HELD)])
    fresh, old = (InputSeries(number, one, ut1_minus_tai_s(one, alone.leaps)) for number, one in pair)
    arbitration = Arbitration([fresh, old])
    for each in arbitration.discrepancies:
        if each.level == Level.GROSS:
            loser = arbitration.loser(each)[0]
            if loser is fresh or not (loser or held_is_frozen):
                raise FormatError(f"{each.sentence(fresh)}: {each.likely_cause}")
