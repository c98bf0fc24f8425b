"""The installed IERS files, where they have days that the downloads of the same products lack."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from .. import formats
from ..files import installed
from ..units import DAY_S, MJD_1970
from ..validation.dataset import Dataset
from .upstream import Upstream

_TRIMMED_DAYS = 31  # a file that starts this much later than the installed one has lost history


def stand_ins(upstreams: Iterable[Upstream], held: Sequence[Dataset], now_unix_s: float) -> Iterator[Dataset]:
    by_name = {dataset.name: dataset for dataset in held}
    c04, finals, *_ = installed.paths()
    paths = {"c04": c04, "finals": finals, "leap-seconds": installed.leap_seconds()}
    for upstream in upstreams:
        if upstream.holds and (path := paths.get(upstream.name)):
            spare = Dataset(formats.read_file(path, installed.ORIGIN))
            own = by_name.get(upstream.name)
            if own is None or _adds_days(spare, own, now_unix_s / DAY_S + MJD_1970):
                yield spare


def _adds_days(spare: Dataset, own: Dataset, now_mjd: float) -> bool:
    spare_input, own_input = spare.document.input, own.document.input
    if spare.last_observed_mjd is None:  # a leap second table, whose span ends when it expires
        return (spare_input.last_mjd or 0) > (own_input.last_mjd or 0)
    is_newer = (own.last_observed_mjd or 0) < spare.last_observed_mjd <= now_mjd
    return is_newer or (own_input.first_mjd or 0) > (spare_input.first_mjd or 0) + _TRIMMED_DAYS
