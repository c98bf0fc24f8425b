"""A judgement as the combination needs it: what to weigh, and what the sigmas of the result must cover."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..dynamics.channels import OFFSETS, POLE, UT1, Channel
from ..formats import Document
from ..message import Input, Message, Table
from ..message.leap import LeapTable
from ..message.series import Series, Status
from ..models.excitation import RAD_PER_MAS, ROTATION_SCALE
from .discrepancy import blanked
from .judgement import Doubt, Judgement
from .surprise import Level

_KINDS_WORST_FIRST = ("unknown", "vlbi", "gnss", "rapid", "final")
_AGREED_LEAPS = Input("leap seconds", "", "")
# Where each part of a channel stands in a message's table.
_ROTATION_AXES, _OFFSET_AXES = {POLE: [1, 0], UT1: [2]}, {OFFSETS: [0, 1]}


def for_combination(judgement: Judgement) -> list[Document]:
    """The files that stand, as judged, and one leap second table in place of those given."""
    series = dict(judgement.series)
    for doubt in filter(_gives_way, judgement.doubts):
        own, found = series[doubt.input], doubt.discrepancy
        rows = found.holds(own.mjd_utc) & (own.mjd_utc >= found.mjd[0])
        series[doubt.input] = blanked(own, found.channel.names, rows)
    documents = [Document(judgement.leaps, _AGREED_LEAPS)]
    for document in judgement.kept:
        content, entry = document.content, document.input
        is_intact = series.get(entry) is judgement.series.get(entry) and not judgement.rejected[entry]
        if entry in series and not (isinstance(content, Message) and is_intact):
            documents.append(Document(series[entry], entry))
        elif not isinstance(content, Series | LeapTable):
            documents.append(document)
    return documents


def covered(message: Message, judgement: Judgement) -> Message:
    """With sigmas no smaller than the discrepancies."""
    doubts = [doubt for doubt in judgement.doubts if not _is_learnt(doubt, judgement)]
    if not doubts:
        return message
    rotation = _covered(message.rotation, _ROTATION_AXES, doubts, judgement.leaps)
    offsets = message.offsets and _covered(message.offsets, _OFFSET_AXES, doubts, judgement.leaps)
    return replace(message, rotation=rotation, offsets=offsets, id="")


def _is_learnt(doubt: Doubt, judgement: Judgement) -> bool:
    """A slight difference from better values on the same days is a bias, which the combination takes out."""
    found, kind = doubt.discrepancy, doubt.party.series.kind
    if kind == "gnss" and found.channel is UT1:  # which it does not use
        return True
    is_shared = found.opponent(doubt.party).last_mjd() >= found.mjd[0]
    best = max((one.kind for one in judgement.series.values()), key=_KINDS_WORST_FIRST.index)
    return found.level == Level.SLIGHT and doubt.is_decided and is_shared and kind != best


def _gives_way(doubt: Doubt) -> bool:
    """No forecast starts from rows that left their own course, and values grossly apart have no mean."""
    found = doubt.discrepancy
    if len(found.parties) == 1:
        return found.level > Level.SLIGHT and (found.is_from_a_day_on or found.is_patch)
    lesser = min(found.parties, key=lambda one: (_KINDS_WORST_FIRST.index(one.series.kind), one.last_mjd()))
    return found.level == Level.GROSS and lesser is doubt.party


def _covered(table: Table, axes: dict[Channel, list[int]], doubts: list[Doubt], leaps: LeapTable) -> Table:
    mjd, least = leaps.tai_to_utc_mjd(table.tai_ns).round(6), np.zeros_like(table.sigma_rad)
    for doubt in doubts:
        if own := axes.get(doubt.discrepancy.channel):
            # A final series stands as published, and the days after it are aligned to it.
            is_exposed = (table.status != Status.FINAL) | (doubt.party.series.kind == "final")
            # What is observed after its last row is the work of the others.
            is_exposed &= (table.status >= Status.PREDICTED) | (mjd <= doubt.party.last_mjd() + 1)
            least[:, own] = np.maximum(least[:, own], doubt.discrepancy.reach(mjd) * is_exposed[:, None])
    # The wobble turns an error in one angle of a pole into an error of both in the forecast.
    ahead = table.status >= Status.PREDICTED
    least[ahead, :2] = least[ahead, :2].max(axis=1, keepdims=True)
    least *= np.abs(ROTATION_SCALE) if UT1 in axes else RAD_PER_MAS
    return replace(table, sigma_rad=np.where(least > 0, np.fmax(table.sigma_rad, least), table.sigma_rad))
