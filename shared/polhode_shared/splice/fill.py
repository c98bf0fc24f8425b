"""A product's own EOP, standing exactly, with the columns and days that they lack from another message."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from .. import codec
from ..dynamics.calibration import calibrated
from ..errors import ArgumentError, FormatError
from ..formats import Document
from ..message import Input, Message, Provenance, Table
from ..message.leap import LeapTable
from ..message.series import AngularMomentum, Column, Series, Status
from ..message.spline import Spline
from ..message.track import MIN_STEP_NS, RAD_PER_UNIT, joined, rows_of, ut1_minus_tai_s
from ..models import free_core
from ..units import DAY_NS, SECOND_NS, Floats, Ints, ns_to_date
from ..validation import Judgement, judge
from ..validation.continuity import MAX_GAP_NS
from .files import given_harmonics, spliced
from .join import MISSING_DAY_NS

_FADE_NS = 5 * DAY_NS  # over which the product's difference from the filler dies away
# A product that differs from the filler by more than these and by 5 sigma is named: 2.5 mas and 0.9 ms.
_FAR_RAD, _FAR_UT1_RAD, _FAR_SIGMAS = 1.2e-8, 6.6e-8, 5
_LEAPS = Input("the leap seconds of fill", "", "")


def filled(documents: Sequence[Document], filler: Message, warn: Callable[[str], object]) -> Message:
    """The sealed message of a product: EOP files, or one message.

    The filler is shifted to meet the product wherever that has a value, and is itself five days away.
    It also gives H(t), unless the product has a model of its own.

    Raises:
        FormatError: A file is damaged, or the two together leave a gap.
        ArgumentError: The files hold no EOP, or the two would count the nutation's corrections twice.
    """
    name = ", ".join(document.input.name for document in documents)
    if len(documents) == 1 and isinstance(whole := documents[0].content, Message):
        leaps, harmonics, inputs = whole.leaps.merged(filler.leaps), whole.harmonics, whole.provenance.inputs
        own, own_offsets, is_whole = whole.rotation, whole.offsets, True
    else:
        judgement = _judged(documents, filler.leaps, warn)
        leaps, harmonics = judgement.leaps, given_harmonics(judgement.kept) or filler.harmonics
        inputs = tuple(document.input for document in judgement.kept if document.input != _LEAPS)
        own, own_offsets = _rows(judgement)
        is_whole = _is_whole(own)
    if own_offsets and harmonics is filler.harmonics and harmonics.includes_nutation:
        raise ArgumentError(
            f"{name} has dX and dY, and the H(t) of fill, {harmonics.name}, holds the same corrections. "
            "Fill from another source, such as 'embedded'"
        )
    _warn_if_far(name, own, filler.rotation, warn)
    rotation = _completed(own, filler.rotation, is_whole)
    _check_covered(name, rotation, own, filler.rotation, is_whole)
    offsets = None if harmonics.includes_nutation and harmonics is not filler.harmonics else filler.offsets
    if own_offsets:
        offsets = _completed(own_offsets, offsets, _is_whole(own_offsets)) if offsets else own_offsets
        offsets = rows_of(offsets, np.asarray(np.isfinite(offsets.values_rad).all(axis=1)))
    offsets = offsets and free_core.covering(offsets, rotation.tai_ns, MAX_GAP_NS)
    # The source that gives the present dates the message. Old predictions that stand must not look new.
    if own.tai_ns[-1] <= filler.rotation.last_observed_ns:
        made_unix_s = filler.provenance.made_unix_s
    elif isinstance(first := documents[0].content, Message):
        made_unix_s = first.provenance.made_unix_s
    else:
        made_unix_s = int(leaps.tai_to_utc_ns(np.array([rotation.last_observed_ns]))[0][0]) / SECOND_NS
    provenance = Provenance(tuple(dict.fromkeys((*inputs, *filler.provenance.inputs))), made_unix_s)
    return codec.seal(Message(rotation, offsets, harmonics, leaps, provenance, early_pole=filler.early_pole))


def _judged(documents: Sequence[Document], leaps: LeapTable, warn: Callable[[str], object]) -> Judgement:
    """The product is judged without the filler, which must not overrule it."""
    for document in documents:
        if isinstance(document.content, Message | AngularMomentum):
            raise ArgumentError(f"{document.input.name} is not a table of EOP, so it cannot be in this list")
    judgement = judge([*documents, Document(leaps, _LEAPS)])
    for fault in judgement.faults.values():
        raise FormatError(fault)
    for sentence in judgement.sentences:
        warn(sentence)
    return judgement


def _rows(judgement: Judgement) -> tuple[Table, Table | None]:
    """The product's E(t) and its dX, dY. A value that it lacks is NaN."""
    series, leaps = list(map(calibrated, judgement.covered)), judgement.leaps

    def angles(one: Series) -> tuple[Column, ...]:
        return one.y_arcsec, one.x_arcsec, replace(one.ut1_utc_s, value=ut1_minus_tai_s(one, leaps))

    rotation = _merged([_table(one, angles(one), leaps) for one in series])
    if rotation is None:
        raise ArgumentError("the first source holds neither the pole nor UT1, so there is nothing to fill")
    if np.isfinite(rotation.values_rad).all() and (np.diff(rotation.tai_ns) <= MISSING_DAY_NS).all():
        with suppress(FormatError):  # a lone row with no rates
            rotation = spliced(judgement).rotation  # as it is without a filler: an ERP row covers its day
    return rotation, _merged([_table(one, (one.dx_arcsec, one.dy_arcsec), leaps) for one in series])


def _table(series: Series, columns: Sequence[Column], leaps: LeapTable) -> Table:
    scales = RAD_PER_UNIT[: len(columns)]
    values = np.column_stack([column.value for column in columns]) * scales
    sigmas = np.column_stack([column.sigma for column in columns]) * np.abs(scales)
    given = np.isfinite(values)
    status = (np.column_stack([column.status for column in columns]) * given).max(axis=1)
    table = Table(leaps.utc_mjd_to_tai_ns(series.mjd_utc), values, sigmas, status)
    return rows_of(table, np.asarray(given.any(axis=1)))


def _merged(tables: Sequence[Table]) -> Table | None:
    """The rows in order of time. Where files share an epoch, each column has its most certain value."""
    if not any(table.tai_ns.size for table in tables):
        return None
    every = joined(tables)
    every = rows_of(every, every.tai_ns.argsort(kind="stable"))
    is_new = np.append(True, np.diff(every.tai_ns) >= SECOND_NS)
    epoch, firsts = is_new.cumsum(), np.flatnonzero(is_new)
    best = np.column_stack(
        [np.lexsort((every.status, np.isnan(column), epoch))[firsts] for column in every.values_rad.T]
    )
    values, sigmas = (np.take_along_axis(part, best, axis=0) for part in (every.values_rad, every.sigma_rad))
    return Table(every.tai_ns[firsts], values, sigmas, (every.status[best] * np.isfinite(values)).max(axis=1))


def _is_whole(own: Table) -> bool:
    """Whether it has every column on every day of its span."""
    steps_ns = np.diff(own.tai_ns)
    return bool(steps_ns.size and steps_ns.max() <= MISSING_DAY_NS and np.isfinite(own.values_rad).all())


def _completed(own: Table, filler: Table, is_whole: bool) -> Table:
    """A whole product is a piece of its own, so that it interpolates between its rows as it does alone."""
    shared = _at(filler, own.tai_ns)
    differences = own.values_rad - shared.values_rad

    def shifted(table: Table) -> Table:
        shift = np.column_stack([_faded(own.tai_ns, column, table.tai_ns) for column in differences.T])
        return replace(table, values_rad=table.values_rad + shift, sigma_rad=np.hypot(table.sigma_rad, shift))

    if is_whole:
        before = shifted(rows_of(filler, filler.tai_ns <= own.tai_ns[0] - MIN_STEP_NS))
        after = shifted(rows_of(filler, filler.tai_ns >= own.tai_ns[-1] + MIN_STEP_NS))
        repeats = [0] * bool(before.tai_ns.size) + [-1] * bool(after.tai_ns.size)
        rows = np.sort(np.append(np.arange(own.tai_ns.size), np.array(repeats, int) % own.tai_ns.size))
        return joined([before, rows_of(own, rows), after])
    given, spare = np.isfinite(own.values_rad), shifted(shared)
    mended = Table(
        own.tai_ns,
        np.where(given, own.values_rad, spare.values_rad),
        np.where(given, own.sigma_rad, spare.sigma_rad),
        np.where(given.all(axis=1), own.status, np.maximum(own.status, spare.status)),
    )
    guards = _at(filler, _guards_ns(own.tai_ns))
    guards = _apart(rows_of(guards, np.asarray(np.isfinite(guards.values_rad[:, 0]))), filler.tai_ns)
    every = joined([mended, shifted(_apart(filler, own.tai_ns)), shifted(guards)])
    return rows_of(every, every.tai_ns.argsort(kind="stable"))


def _at(table: Table, tai_ns: Ints) -> Table:
    """Its rows at other epochs, which are NaN outside its span."""
    is_inside = (tai_ns >= table.tai_ns[0]) & (tai_ns <= table.tai_ns[-1])
    values = np.where(is_inside[:, None], Spline(table.tai_ns, table.values_rad)(tai_ns), np.nan)
    later = table.tai_ns[:-1].searchsorted(tai_ns)
    return Table(tai_ns, values, table.sigma_rad[later], table.status[later])


def _apart(table: Table, taken_ns: Ints) -> Table:
    """Without the rows that lie within a second of those epochs, which no table may have."""
    starts, ends = (taken_ns.searchsorted(table.tai_ns + step) for step in (-SECOND_NS, SECOND_NS))
    return rows_of(table, starts == ends)


def _faded(known_ns: Ints, differences: Floats, tai_ns: Ints) -> Floats:
    """A smooth curve through the differences that overshoots none of them, and is zero far from all."""
    known_ns, differences = known_ns[np.isfinite(differences)], differences[np.isfinite(differences)]
    if not known_ns.size:
        return np.zeros(tai_ns.size)
    # Each end is continued to zero. Seconds, as floats, leave room for that at any date.
    known_s = np.r_[known_ns[0] - _FADE_NS, known_ns, known_ns[-1] + _FADE_NS] / SECOND_NS
    values, time_s = np.r_[0, differences, 0], np.clip(tai_ns / SECOND_NS, known_s[0], known_s[-1])
    left = known_s[1:-1].searchsorted(time_s, side="right")
    reach_s = np.minimum(known_s[left + 1] - known_s[left], _FADE_NS / SECOND_NS)
    curve = np.zeros(tai_ns.size)
    for row in (left, left + 1):
        part = np.minimum(np.abs(time_s - known_s[row]) / reach_s, 1)
        curve += values[row] * (1 - part) ** 2 * (1 + 2 * part)
    return curve


def _guards_ns(own_ns: Ints) -> Ints:
    """Epochs beside two close rows, as of two VLBI sessions on one day, ever further from them.

    Without rows there, a spline would carry the slope between the two far into the neighbouring days.
    """
    steps_ns = np.r_[DAY_NS, np.diff(own_ns), DAY_NS]  # row i lies between the steps i and i + 1
    guards = []
    for direction, short_ns, long_ns in ((1, steps_ns[:-1], steps_ns[1:]), (-1, steps_ns[1:], steps_ns[:-1])):
        for row in np.flatnonzero((short_ns < MIN_STEP_NS) & (3 * short_ns < long_ns)):
            distance_ns = short_ns[row]
            while distance_ns < min(long_ns[row] / 3, 2 * MIN_STEP_NS):
                guards.append(own_ns[row] + direction * distance_ns)
                distance_ns *= 2
    return np.sort(np.array(guards, np.int64))


def _warn_if_far(name: str, own: Table, filler: Table, warn: Callable[[str], object]) -> None:
    other = _at(filler, own.tai_ns)
    sigma_rad = np.hypot(np.nan_to_num(own.sigma_rad), np.nan_to_num(other.sigma_rad))
    limit_rad = np.maximum([_FAR_RAD, _FAR_RAD, _FAR_UT1_RAD], _FAR_SIGMAS * sigma_rad)
    difference_rad = np.nan_to_num(np.abs(own.values_rad - other.values_rad))
    row, axis = np.unravel_index((difference_rad / limit_rad).argmax(), limit_rad.shape)
    if difference_rad[row, axis] > limit_rad[row, axis] and other.status[row] < Status.EXTRAPOLATED:
        quantity, unit = (("y", "mas"), ("x", "mas"), ("UT1", "ms"))[axis]
        size = 1e3 * difference_rad[row, axis] / abs(RAD_PER_UNIT[axis])
        warn(
            f"{name}: its {quantity} differs from that of fill by {size:.1f} {unit} on "
            f"{ns_to_date(int(own.tai_ns[row]))}. Its values stand, as you asked; check its units and dates"
        )


def _check_covered(name: str, rotation: Table, own: Table, filler: Table, is_whole: bool) -> None:
    """Outside the filler's span, nothing gives what the product lacks."""
    first_ns, last_ns = filler.tai_ns[[0, -1]]
    advice = (
        f"fill covers only {ns_to_date(first_ns)} to {ns_to_date(last_ns)}. Fill from a source that has it"
    )
    for row in np.flatnonzero(np.isnan(rotation.values_rad).any(axis=1))[:1]:
        raise FormatError(f"{name} lacks the pole or UT1 on {ns_to_date(rotation.tai_ns[row])}, and {advice}")
    starts_ns, ends_ns = rotation.tai_ns[:-1], rotation.tai_ns[1:]
    is_covered = (starts_ns >= first_ns) & (ends_ns <= last_ns)
    is_covered |= is_whole & (starts_ns >= own.tai_ns[0]) & (ends_ns <= own.tai_ns[-1])
    for row in np.flatnonzero((ends_ns - starts_ns > MAX_GAP_NS) & ~is_covered)[:1]:
        gap = f"from {ns_to_date(starts_ns[row])} to {ns_to_date(ends_ns[row])}"
        raise FormatError(f"{name} has no data {gap}, and {advice}")
