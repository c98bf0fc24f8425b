"""IERS Bulletin A, the weekly text: a week of rapid values and a year of predictions.

17  2  6  57790 0.03120 .00009 0.28210 .00009  0.551234 0.000019     date, MJD, x, y, UT1 - UTC, with errors
 2017  2  7  57791       0.0297      0.2829      0.55012             a prediction: date, MJD, x, y, UT1 - UTC
            57790    0.120   0.052   -0.080   0.080                  MJD, and two offsets in mas with errors
"""

from __future__ import annotations

import re

import numpy as np

from ..message.series import Series, Status
from ..units import Floats
from .parsing.gather import DPSI_DEPS, DX_DY, ROTATION, Gathered
from .parsing.iers_products import BULLETIN_A
from .parsing.text import Rows, Text, is_figures

# The title of each table of offsets, what it holds, and whether it gives errors. Better ones come later.
_OFFSET_TABLES = (
    (r"IERS Celestial Pole Offset Final Series", DPSI_DEPS, False),
    (r"NEOS Celestial Pole Offset Series", DPSI_DEPS, True),
    (r"IAU2000A Celestial Pole Offset Final Series", DX_DY, False),
    (r"IAU2000A Celestial Pole Offset Series", DX_DY, True),
)
_PREDICTION_HEADING = r"MJD\s+x\(arcsec\)"
_ACCURACY = r"S {}\s*=\s*(\d?\.\d{{1,8}})\s*\(MJD-(\d{{5}})\)\*\*(\d?\.\d{{1,4}})"


def recognises(text: Text) -> bool:
    return text.has(r"B U L L E T I N - A")


def read(text: Text) -> Series:
    """Final pole and UT1 are left out: they are Bulletin B rounded, and weeks apart from the rest."""
    text.check_single(_PREDICTION_HEADING)
    gathered = Gathered(text)
    rows, mjd, numbers = _dated(text, r"^\s*IERS Rapid Service$", 2 * len(ROTATION))
    gathered.add(rows, mjd, ROTATION, *_values_and_errors(numbers), Status.RAPID)
    rows, mjd, numbers = _dated(text, _PREDICTION_HEADING, len(ROTATION))
    sigma = np.column_stack([_prediction_sigma(text, label, mjd) for label in ("x,y", "x,y", "t")])
    gathered.add(rows, mjd, ROTATION, numbers, sigma, Status.PREDICTED)
    last_days = []
    for title, names, has_errors in _OFFSET_TABLES:
        rows = _table_rows(text, title)
        if not rows and (at := text.lines.find(title)) < len(text.lines):
            raise text.lines.error(at, "no rows follow this title; the bulletin is cut or garbled")
        days, numbers = np.hsplit(rows.table(1 + len(names) * (1 + has_errors)), [1])
        values, errors = _values_and_errors(numbers) if has_errors else (numbers, numbers * np.nan)
        gathered.add(rows, days.ravel(), names, values, errors, Status.RAPID, 1000)
        last_days.append(days.max(initial=0))
    # Bulletins used to end with notes. One that ends on a row is whole if its tables of dX, dY, which come
    # last, reach as far as those of dpsi, deps.
    if is_figures(text.lines.lines[-1]) and not (any(last_days) and last_days[:2] == last_days[2:]):
        raise text.lines.error(-1, "the bulletin is cut: it ends inside a table")
    return gathered.series(BULLETIN_A.label)


def _table_rows(text: Text, title: str) -> Rows:
    """From a title to the next line of prose, which has two long words and is no row or heading."""
    return text.lines.between(
        title, r"^(?!\s*(\d|MJD ))(?!.*msec).*(___|[a-z]{4} +[a-z]{4}|PREDICTIONS)"
    ).figures()


def _values_and_errors(numbers: Floats) -> tuple[Floats, Floats]:
    """Each value is followed by its error."""
    return numbers[:, ::2], numbers[:, 1::2]


def _dated(text: Text, title: str, count: int) -> tuple[Rows, Floats, Floats]:
    rows = _table_rows(text, title)
    if not rows:
        raise text.error("Bulletin A without its rapid values or predictions; it is cut. Download it again")
    return rows, *rows.dated(count)


def _prediction_sigma(text: Text, label: str, mjd: Floats) -> Floats:
    """By the bulletin's own formula, such as S t = 0.00025 (MJD-58206)**0.75."""
    found = re.search(_ACCURACY.format(label), text.content, re.IGNORECASE)
    if found is None:
        return np.full(mjd.size, np.nan)
    scale, last_observed_mjd, power = map(float, found.groups())
    return np.asarray(scale * np.maximum(mjd - last_observed_mjd, 0) ** power)
