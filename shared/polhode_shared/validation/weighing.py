"""A judgement as the combination needs it: what to weigh, and what the sigmas of the result must cover."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..formats import Document
from ..message import Input, Message, Table
from ..message.leap import LeapTable
from ..message.series import Column, Series, Status
from ..message.track import RAD_PER_UNIT
from ..units import Bools, Floats
from . import Judgement, Level
from .doubt import Doubt
from .observations import DX, DY, ROTATION, UT1, Quantity, X, Y

_KINDS_WORST_FIRST = ("unknown", "vlbi", "gnss", "rapid", "final")
_AGREED_LEAPS = Input("leap seconds", "", "")


def for_combination(judgement: Judgement) -> list[Document]:
    """The files that stand, as judged, and one leap second table in place of those given."""
    series = dict(judgement.series)
    for doubt in judgement.doubts:
        if _gives_way(doubt):
            series[doubt.input] = _without(series[doubt.input], doubt)
    documents = [Document(judgement.leaps, _AGREED_LEAPS)]
    for document in judgement.kept:
        content, entry = document.content, document.input
        is_whole_message = isinstance(content, Message) and series.get(entry) is judgement.series.get(entry)
        if entry in series and not is_whole_message:
            documents.append(Document(series[entry], entry))
        elif not isinstance(content, Series | LeapTable):
            documents.append(document)
    return documents


def covered(message: Message, judgement: Judgement) -> Message:
    """With sigmas no smaller than the disagreements."""
    doubts = [doubt for doubt in judgement.doubts if not _is_learnt(doubt, judgement)]
    if not doubts:
        return message
    rotation = _covered(message.rotation, ROTATION, doubts, judgement)
    offsets = message.offsets and _covered(message.offsets, (DX, DY), doubts, judgement)
    return replace(message, rotation=rotation, offsets=offsets, id="")


def _is_learnt(doubt: Doubt, judgement: Judgement) -> bool:
    """A slight difference from better values is a bias, which the combination takes out."""
    return doubt.dispute.level == Level.SLIGHT and _is_outweighed(doubt, judgement)


def _is_outweighed(doubt: Doubt, judgement: Judgement) -> bool:
    """Whether the party is the wrong one, and not of the best kind at hand, to which the rest are aligned."""
    best = max((one.kind for one in judgement.series.values()), key=_KINDS_WORST_FIRST.index)
    return doubt.is_decided and doubt.party.series.kind != best


def _gives_way(doubt: Doubt) -> bool:
    """Values that are grossly apart have no mean. If nothing decides, those of the lesser standing go."""
    if doubt.is_decided or doubt.dispute.level < Level.GROSS:
        return False
    lesser = min(
        doubt.dispute.parties,
        key=lambda each: (
            _KINDS_WORST_FIRST.index(each.series.kind),
            each.observed[doubt.dispute.quantity].mjd[-1],
        ),
    )
    return lesser is doubt.party


def _without(series: Series, doubt: Doubt) -> Series:
    quantity, mjd = doubt.dispute.quantity, series.mjd_utc
    disputed = (doubt.size(mjd) > 0) & (mjd >= doubt.dispute.mjd[0])
    blanked = {}
    for each in (X, Y) if quantity in (X, Y) else (quantity,):
        column: Column = getattr(series, each.field)
        blanked[each.field] = replace(column, value=np.where(disputed, np.nan, column.value))
    return replace(series, **blanked)  # type: ignore[arg-type]


def _covered(
    table: Table, quantities: tuple[Quantity, ...], doubts: list[Doubt], judgement: Judgement
) -> Table:
    mjd, least = judgement.leaps.tai_to_utc_mjd(table.tai_ns), np.zeros_like(table.sigma_rad)
    is_final = table.status == Status.FINAL
    for axis, quantity in enumerate(quantities):
        own = [doubt for doubt in doubts if doubt.dispute.quantity is quantity]
        sound = [one for entry, one in judgement.series.items() if all(each.input != entry for each in own)]
        is_vouched_for = _observed_by(sound, quantity, mjd)
        for doubt in own:
            exposed = ~is_final & ~(is_vouched_for & _is_outweighed(doubt, judgement))
            # A final series stands as published, and the days after it are aligned to it.
            exposed |= doubt.party.series.kind == "final"
            least[:, axis] = np.maximum(least[:, axis], doubt.size(mjd) * exposed * abs(RAD_PER_UNIT[axis]))
    # The wobble turns an error in one angle of a pole into an error of both in the forecast.
    ahead = table.status >= Status.PREDICTED
    least[ahead, :2] = least[ahead, :2].max(axis=1, keepdims=True)
    return replace(table, sigma_rad=np.where(least > 0, np.fmax(table.sigma_rad, least), table.sigma_rad))


def _observed_by(series: list[Series], quantity: Quantity, mjd: Floats) -> Bools:
    inside = np.zeros(mjd.size, dtype=bool)
    for one in series:
        column: Column = getattr(one, quantity.field)
        dates = one.mjd_utc[(column.status < Status.PREDICTED) & ~np.isnan(column.value)]
        if dates.size and one.kind != "unknown" and not (one.kind == "gnss" and quantity is UT1):
            inside |= (mjd >= dates[0]) & (mjd <= dates[-1])
    return inside
