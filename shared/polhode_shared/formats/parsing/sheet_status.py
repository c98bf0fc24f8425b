"""Which rows of a `Sheet` are final, rapid or predicted, if any column says so."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...message.series import Status
from ...units import Bools, Codes, Floats
from .iers_products import OFFSETS, TYPE_CODES
from .sheet import NO_VALUE, UNKNOWN, Field, Sheet

_WORDS = {
    Status.FINAL: ("final", "definitive", "f", "b"),  # B is astropy's mark of Bulletin B
    Status.RAPID: (
        *("rapid", "observed", "observation", "obs", "measured", "preliminary", "provisional", "iers"),
        *("r", "o", "i"),
    ),
    Status.PREDICTED: ("predicted", "prediction", "predict", "pred", "forecast", "p"),
    Status.EXTRAPOLATED: ("extrapolated",),
}
_STATUSES = {word: status for status, words in _WORDS.items() for word in words}
_YES, _NO = ("true", "yes", "y", "1"), ("false", "no", "n", "0")
_ANSWERS = {
    "is_predicted": dict.fromkeys(_YES, Status.PREDICTED) | dict.fromkeys(_NO, Status.RAPID),
    "is_observed": dict.fromkeys(_YES, Status.RAPID) | dict.fromkeys(_NO, Status.PREDICTED),
}
_BLANK = 255


def status_field(sheet: Sheet, field: Field) -> Field | None:
    """The column that gives the status of `field`. A flag or type with none of our words does not."""
    role = field.heading.role
    group = "pole" if role in ("x_arcsec", "y_arcsec") else "offsets" if role in OFFSETS else "ut1"
    for own in map(sheet.one, (f"{group}_status", "status")):
        if own and not NO_VALUE.issuperset(map(str.lower, own.cells)):
            return own
    types = [_governing_type(sheet, field)] if sheet.all("type") else []
    for own in (*map(sheet.one, ("flag", *_ANSWERS)), *types):
        if own and not _words_of(own).keys().isdisjoint(map(str.lower, own.cells)):
            return own
    return next(filter(_marks_predictions, sheet.all(UNKNOWN)), None)


def statuses(sheet: Sheet, field: Field, value: Floats) -> Codes:
    """Of each value. With no column to say, they are `Status.RAPID` for want of a code."""
    own = status_field(sheet, field)
    if own is None:
        return np.full(value.size, Status.RAPID, dtype=np.uint8)
    name = ascii(own.name[:20])
    problem = f"{name} is not final, rapid, observed or predicted"
    codes = _codes(sheet, own, _words_of(own), problem, matters=~np.isnan(value))
    sheet.rows.refuse((codes == _BLANK) & ~np.isnan(value), f"{name} is blank; the row is cut")
    # Under the IERS's heading, finals calls every observation final; under others the word may mean anything.
    best = Status.RAPID if own.heading.role in ("type", UNKNOWN) else Status.FINAL
    return np.where(codes == _BLANK, Status.PREDICTED, np.maximum(codes, best)).astype(np.uint8)


def iers_types(sheet: Sheet, field: Field) -> Codes:
    """The `TYPE_CODES` of a column in the IERS's CSV, where the pole and UT1 each follow a Type."""

    def codes_of(own: Field) -> Codes:
        codes = _codes(sheet, own, TYPE_CODES, "a Type is not final, rapid or prediction")
        return np.where(codes == _BLANK, TYPE_CODES[""], codes)

    leaders = [*sheet.all("x_arcsec"), *sheet.all("ut1_utc_s")]
    if all(abs(_governing_type(sheet, own).place - own.place) == 1 for own in leaders):
        return codes_of(_governing_type(sheet, field))
    # The columns were shuffled. The offsets turn into predictions first; the pole and UT1 are the majority.
    codes = np.sort([codes_of(own) for own in sheet.all("type")], axis=0)
    middle = -np.maximum((np.count_nonzero(codes, axis=0) + 1) // 2, 1)
    return np.asarray(codes[-1 if field.heading.role in OFFSETS else middle, np.arange(len(sheet.rows))])


def _words_of(field: Field) -> Mapping[str, Status]:
    return _STATUSES | _ANSWERS.get(field.heading.role, {})


def _marks_predictions(field: Field) -> bool:
    """Whether a column such as "source" holds only words of status, and calls some rows predicted."""
    if field.cells[0].lower() not in _STATUSES:  # the quick answer for a column of numbers
        return False
    found = [_STATUSES.get(cell.lower()) for cell in set(field.cells)]
    return None not in found and Status.PREDICTED in found


def _governing_type(sheet: Sheet, field: Field) -> Field:
    """Each Type governs the columns after it, or those before it if the whole table is reversed."""
    pole = zip(sheet.all("x_arcsec"), sheet.all("y_arcsec"), strict=False)
    way = next((-1 if x.place > y.place else 1 for x, y in pole), 1)
    return min(
        sheet.all("type"), key=lambda own: (way * own.place > way * field.place, abs(own.place - field.place))
    )


def _codes(
    sheet: Sheet, field: Field, words: Mapping[str, int], problem: str, matters: Bools | bool = True
) -> Codes:
    known = dict.fromkeys(NO_VALUE, _BLANK) | dict(words)
    by_cell = {cell: known.get(cell.lower(), -1) for cell in set(field.cells)}
    codes = np.fromiter(map(by_cell.__getitem__, field.cells), int)
    sheet.rows.refuse((codes < 0) & matters, problem)
    return np.where(codes < 0, _BLANK, codes).astype(np.uint8)
