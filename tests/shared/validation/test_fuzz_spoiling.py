"""One of several good files is spoiled: the result is right, or the user is told which file to look at.

Each seeded case draws the files, one of them, a column or the date, a run of rows, and what is done to it.
`make fuzz` runs 2,000 cases, and with `pytest -s` the counts of docs/checks.md are printed.
"""

import os
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from support.issues import issue, true_offsets, true_values, use

CASES = range(2000 if os.environ.get("HYPOTHESIS_PROFILE") == "fuzz" else 18)
MAX_SIGMAS, HARMLESS = 5, np.array([3e-3, 3e-3, 1e-3, 3e-3, 3e-3])
# How many of an issue's columns each layout writes.
WRITTEN = {"c04": 8, "erp": 6, "ultra": 6, "ivs": 4, "finals": 3, "table": 3}


def good_files(random):
    """Two to four files, as on a day from 2008 to 2025."""
    today, seed = int(random.integers(54_500, 60_800)), int(random.integers(1 << 30))
    others = {
        "final.c04": ("c04", today - 130, today - 30),
        "older.finals": ("finals", today - 120, today - int(random.integers(7, 40)), 45),
        "gnss.erp": ("erp", today - 50, today - 1),
        "ultra.erp": ("ultra", today - 10, today + int(random.integers(8))),
        "vlbi.eoxy": ("ivs", today - 80, today - 12),
        "own.csv": ("table", today - 90, today - 3),
    }
    names = random.permutation(list(others))[: random.integers(1, 4)].tolist()
    files = {"newest.finals": ("finals", today - 100, today, 40)} | {name: others[name] for name in names}
    return {name: issue(*recipe, seed=seed) for name, recipe in files.items()}, today


def _either_way(random, least, most):
    return random.choice([-1, 1]) * 10 ** random.uniform(np.log10(least), np.log10(most))


def negate(table, rows, column, random):
    table[rows, column] *= -1


def zero(table, rows, column, random):
    table[rows, column] = 0


def freeze(table, rows, column, random):
    table[rows, column] = table[max(rows[0] - 1, 0), column]


def continue_in_a_line(table, rows, column, random):
    last = max(rows[0] - 1, 1)
    table[rows, column] = table[last, column] + (table[last, column] - table[last - 1, column]) * (
        rows - last
    )


def shift(table, rows, column, random):
    table[rows, column] += (
        round(_either_way(random, 1, 30)) if column == 0 else _either_way(random, 1e-4, 0.1)
    )


def scale(table, rows, column, random):
    factors = (1e3, 1e-3, 10, 0.1, 15, 1 + _either_way(random, 0.01, 1))
    table[rows, column] *= 1 + _either_way(random, 2e-5, 1e-3) if column == 0 else random.choice(factors)


def swap(table, rows, column, random):
    other = random.integers(1, table.shape[1] // 2 + 1)
    table[np.ix_(rows, [column, other])] = table[np.ix_(rows, [other, column])]


def reverse(table, rows, column, random):
    table[rows, column] = table[rows[::-1], column]


def copy_from_another_date(table, rows, column, random):
    table[rows, column] = np.roll(table[:, column], round(_either_way(random, 1, len(table))))[rows]


SPOILS = (negate, zero, freeze, continue_in_a_line, shift, scale, swap, reverse, copy_from_another_date)


def spoiled(given, spoil, random):
    """The issue with that done to some rows: to the date, a value, an error, or every value."""
    count, width, observed = given.mjd.size, WRITTEN[given.layout], int((~given.predicted).sum())
    table = np.column_stack([given.mjd, given.values[:, :width], given.sigmas[:, :width]])
    length = min(round(10 ** random.uniform(0, np.log10(2 * count))), count)
    stop = random.choice([length, count, max(observed, length), random.integers(length, count + 1)])
    values = list(range(1, width + 1))
    choices = ([0], values, [random.choice(values) + width], [random.choice(values)])
    columns, seed = choices[random.choice(4, p=[0.1, 0.15, 0.05, 0.7])], random.integers(1 << 30)
    for column in columns:
        spoil(table, np.arange(stop - length, stop), column, np.random.default_rng(seed))
    changed = {name: getattr(given, name).copy() for name in ("values", "sigmas")}
    changed["values"][:, :width], changed["sigmas"][:, :width] = np.hsplit(table[:, 1:], 2)
    mjd = table[:, 0].clip(0, 99_999)
    mjd = mjd.round() if given.layout in ("c04", "finals") else mjd
    return replace(given, mjd=mjd, **changed), f"columns {columns}, rows {stop - length}:{stop} of {count}"


def is_wrong(outcome, today):
    """At any midnight of the result, up to a month ahead. A sigma that is not known covers nothing."""
    first, last = np.floor(outcome.span_mjd)
    mjd = np.arange(first + 1, min(last, today + 30))
    values, sigmas = outcome.eop(mjd, offsets=True)
    off = np.abs(values - np.column_stack([true_values(mjd)[:, :3], true_offsets(mjd)]))
    return bool(((off > HARMLESS) & ~(off <= MAX_SIGMAS * sigmas)).any())


def tried(case, route, folder):
    """What came of a case, whether the spoiled file was named, and all that is needed to look into it."""
    random = np.random.default_rng([2, case])
    files, today = good_files(random)
    spoil, name = SPOILS[case % len(SPOILS)], str(random.choice(list(files)))
    files[name], where = spoiled(files[name], spoil, random)
    outcome = use(route, folder, files)
    result = "error" if outcome.earth is None else "wrong" if is_wrong(outcome, today) else "right"
    return (
        result,
        outcome.names(name),
        f"{case}: {spoil.__name__} {name}, {where}, {list(files)} {outcome.words}",
    )


@pytest.mark.parametrize("route", ["load", "combine"])
def test_no_spoiled_file_gives_a_wrong_answer_in_silence(route, tmp_path):
    outcomes = [tried(case, route, tmp_path) for case in CASES]
    counts = Counter((result, is_named) for result, is_named, _ in outcomes)
    print(f"\n{route}: {sorted(counts.items())}")
    assert [story for result, is_named, story in outcomes if result != "right" and not is_named] == []
    assert counts["right", True] >= len(CASES) / 5  # refusing everything would not do


@pytest.mark.parametrize("route", ["load", "combine"])
def test_the_unspoiled_files_are_right_and_pass_without_a_word(route, tmp_path):
    for case in CASES[:: 6 if len(CASES) < 100 else 20]:
        files, today = good_files(np.random.default_rng([2, case]))
        outcome = use(route, tmp_path, files)
        assert not outcome.words and not is_wrong(outcome, today), case
