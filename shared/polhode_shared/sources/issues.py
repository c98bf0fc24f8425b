"""The recent issues of a dated product as inputs to a message."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from hashlib import sha256
from typing import Any

import numpy as np

from ..formats import Document
from ..message.series import POLE_RATES, QUANTITIES, Column, Series
from ..units import Bools
from ..validation.dataset import Dataset, observed

# An issue of these holds a day or a few. One of any other kind holds all that the earlier ones did.
PARTIAL_KINDS = ("gnss", "vlbi", "unknown", "angular momentum")


def as_inputs(newest_first: Sequence[Dataset]) -> list[Dataset]:
    """Series become one, so that a product has one say however many issues it has.

    Forecasts of angular momentum stay apart, since the lead of a row counts from the start of its file.
    """
    latest = newest_first[0]
    issues = [each for each in newest_first if each.kind == latest.kind]
    if len(issues) == 1:
        return [latest]
    if not latest.series:
        return [latest, *(_earlier(each, place) for place, each in enumerate(issues[1:], 1))]
    series = _joined([each.series for each in issues if each.series])
    whole = replace(
        latest.document.input,
        sha256=sha256("".join(each.document.input.sha256 for each in issues).encode()).hexdigest(),
        first_mjd=float(series.mjd_utc[0]),
        last_mjd=float(series.mjd_utc[-1]),
    )
    return [Dataset(Document(series, whole))]


def _earlier(dataset: Dataset, place: int) -> Dataset:
    named = replace(dataset.document.input, name=f"{dataset.name} ({place} before)")
    return Dataset(Document(dataset.document.content, named))


def _joined(newest_first: Sequence[Series]) -> Series:
    """Each epoch's newest observation, then what the newest issue predicts past them all."""
    latest = newest_first[0]
    parts = [each.take(_observed_rows(each)) for each in newest_first]
    last_mjd = max(part.mjd_utc.max(initial=0) for part in parts)
    parts.append(latest.take(latest.mjd_utc > last_mjd))
    mjd, rows = np.unique(np.concatenate([part.mjd_utc for part in parts]), return_index=True)

    def column(name: str) -> Column:
        pieces = [getattr(part, name) or Column.missing(part.mjd_utc.size) for part in parts]
        return Column(
            value=np.concatenate([piece.value for piece in pieces]),
            sigma=np.concatenate([piece.sigma for piece in pieces]),
            status=np.concatenate([piece.status for piece in pieces]),
        ).take(rows)

    names = [name for name in (*QUANTITIES, *POLE_RATES) if any(getattr(part, name) for part in parts)]
    columns: dict[str, Any] = {name: column(name) for name in names}
    added = [part.tai_minus_utc_s for part in parts if part.tai_minus_utc_s is not None]
    tai_minus_utc_s = np.concatenate(added)[rows] if len(added) == len(parts) else None
    return replace(latest, mjd_utc=mjd, tai_minus_utc_s=tai_minus_utc_s, **columns)


def _observed_rows(series: Series) -> Bools:
    return observed(series.x_arcsec) | observed(series.ut1_utc_s) | observed(series.lod_s)
