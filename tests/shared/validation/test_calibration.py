"""On unspoiled real issues nothing is said, and the sigmas of `load` hold.

With `pytest -s`, the long test prints the figures of docs/checks.md.
"""

import numpy as np
import pytest

from polhode_shared.formats import read_file
from support.real_issues import as_of, gnss_rows, issue_paths, made

LAST_GNSS_MJD = 59_980


@pytest.mark.parametrize("has_gnss", [False, True], ids=["alone", "with GNSS"])
@pytest.mark.parametrize("stride", [23, pytest.param(1, marks=pytest.mark.long)])
def test_real_issues_pass_without_a_word_and_with_sigmas_that_hold(stride, has_gnss, shared_data):
    found = []
    for path in issue_paths()[::stride]:
        documents, today = as_of(read_file(path))
        if has_gnss and today > LAST_GNSS_MJD:
            break
        outcome = made("load", documents + ([gnss_rows(today)] if has_gnss else []))
        assert not outcome.words
        found.append(outcome.sigmas_off(np.arange(today - 29, today + 31)))
    print(f"\n{len(found)} issues: per cent of x, y and UT1 within one sigma, and over five")
    for name, sigmas in (("rapid", np.array(found)[:, :30]), ("30 ahead", np.array(found)[:, 30:])):
        print(name, (100 * (sigmas < 1).mean((0, 1))).round(), (100 * (sigmas > 5).mean((0, 1))).round(2))
    assert np.mean(np.greater(found, 5)) <= 0.005
    assert 0.55 <= np.mean(np.less(found, 1)) <= 0.85 and 0.55 <= np.mean(sigmas < 1) <= 0.85
