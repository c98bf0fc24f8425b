"""One of several good files is spoiled: the result is right, or the user is told which file to look at.

SPOILED_CASES=450 pytest -s tests/shared/validation/test_spoiling.py prints the counts of docs/checks.md.
"""

import os
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from support.issues import UT1, X, Y, issue, leap_text, true_values, use

CASES = int(os.environ.get("SPOILED_CASES", "27"))
LEAPS = "leap-table.dat"
MAX_SIGMAS = 5


def good_files(random):
    """Two to six files of EOP, as on a day from 2008 to 2025, and the leap seconds."""
    today, seed = int(random.integers(54_500, 60_800)), int(random.integers(1 << 30))
    others = {
        "final.c04": issue("c04", today - 400, today - 30, seed=seed),
        "older.finals": issue("finals", today - 250, today - int(random.integers(7, 60)), 90, seed),
        "gnss.erp": issue("erp", today - 70, today - 1, seed=seed),
        "vlbi.eoxy": issue("ivs", today - 100, today - 12, seed=seed),
        "own.csv": issue("table", today - 120, today - 3, seed=seed),
    }
    names = random.permutation(list(others))[: random.integers(1, 5)].tolist()
    if "final.c04" not in names and (names == ["own.csv"] or random.random() < 0.5):
        names.append("final.c04")
    files = {"newest.finals": issue("finals", today - 180, today, 90, seed)}
    return files | {name: others[name] for name in names} | {LEAPS: leap_text()}, today


def scaled(given, columns, factor):
    values = given.values.copy()
    values[:, columns] *= factor
    return replace(given, values=values)


def unit(given, random):
    columns, factors = [([X, Y], (1e3, 1e-3, 1 / 3600, 4.848e-6)), ([UT1], (1e3, 1e-3, 15))][
        random.integers(2)
    ]
    return scaled(given, columns, random.choice(factors))


def sign(given, random):
    return scaled(given, [random.integers(4)], -1)


def swapped_columns(given, random):
    return replace(given, values=given.values[:, [[1, 0, 2, 3], [0, 2, 1, 3]][random.integers(2)]])


def shifted_by_a_day(given, random):
    return replace(given, mjd=given.mjd + random.choice([-1, 1]))


def bias(given, random):
    return given.changed(random.integers(3), random.choice([-1, 1]) * 10 ** random.uniform(-3.3, -1))


def bias_from_a_day_on(given, random):
    start_mjd = given.mjd[~given.predicted][-1] - random.integers(0, 40)
    return given.changed(
        random.integers(3), random.choice([-1, 1]) * 10 ** random.uniform(-2.3, -1), start_mjd
    )


def stale_predictions(given, random):
    """Its last weeks are an old forecast, with the flags and perhaps the errors of observations."""
    last_mjd = given.mjd[~given.predicted][-1]
    lead = np.maximum(given.mjd - last_mjd + random.integers(20, 60), 0)[:, None]
    law = np.array([6.8e-4, 6.8e-4, 1e-4, 0]) * lead ** np.array([0.55, 0.55, 1.0, 0])
    values = true_values(given.mjd) + law * random.choice([-1, 1], 4) * random.uniform(0.5, 1.5, 4)
    sigmas = np.maximum(given.sigmas[:1], law * random.integers(2))
    return replace(given, values=values, sigmas=sigmas, predicted=np.zeros_like(given.predicted))


def remark(given, random):
    remarks = ("has dX, dY, not dPsi, dEps", "final values, in mas and ms", "UT1-TAI LODR IAU1980 predicted")
    return replace(given, remark=f"# {random.choice(remarks)}\n")


def leap_row(_, random):
    if random.random() < 0.5:
        return leap_text(lost=[random.choice([54_832, 56_109, 57_204, 57_754])])
    return leap_text(added=[(random.choice([55_378, 58_849, 60_310, 61_406]), random.choice([-1, 1]))])


SPOILS = (unit, sign, swapped_columns, shifted_by_a_day, bias, bias_from_a_day_on, stale_predictions)
SPOILS += (remark, leap_row)


def worst_sigmas(outcome, today):
    """At each midnight of the result, up to a month ahead."""
    first, last = np.floor(outcome.span_mjd)
    return outcome.sigmas_off(np.arange(first + 1, min(last, today + 30))).max()


@pytest.mark.parametrize("route", ["load", "combine"])
def test_no_spoiled_file_gives_a_wrong_answer_in_silence(route, tmp_path):
    counts, silent = Counter(), []
    for case in range(CASES):
        random = np.random.default_rng([1, case])
        files, today = good_files(random)
        spoil = SPOILS[case % len(SPOILS)]
        name = LEAPS if spoil is leap_row else str(random.choice(list(files)[:-1]))
        outcome = use(route, tmp_path, files | {name: spoil(files[name], random)})
        worst = outcome.earth and worst_sigmas(outcome, today)
        result = "error" if worst is None else "right" if worst <= MAX_SIGMAS else "wrong"
        counts[result, "named" if outcome.names(name) else "not named"] += 1
        if result != "right" and not outcome.names(name):
            silent.append((case, spoil.__name__, name, list(files), worst, outcome.words))
    print(f"\n{route}: {sorted(counts.items())}", *silent, sep="\n")
    assert not silent
    assert counts["right", "named"] >= CASES / 5  # refusing everything would not do


@pytest.mark.parametrize("route", ["load", "combine"])
def test_the_unspoiled_files_are_right_and_pass_without_a_word(route, tmp_path):
    for case in range(CASES // 5):
        files, today = good_files(np.random.default_rng([1, case]))
        outcome = use(route, tmp_path, files)
        assert not outcome.words, case
        assert worst_sigmas(outcome, today) <= MAX_SIGMAS, case
