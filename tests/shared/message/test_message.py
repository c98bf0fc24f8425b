from dataclasses import replace

import numpy as np
import pytest

from polhode_shared.errors import FormatError
from polhode_shared.message.leap import BUILT_IN_LEAPS
from polhode_shared.units import DAY_NS
from support.messages import message, table

DAYS_NS = np.arange(4) * DAY_NS


@pytest.mark.parametrize(
    ("rotation", "offsets", "named"),
    [
        (table(DAYS_NS[:1], [0, 0, 0]), None, "needs from 2"),
        (table(DAYS_NS[::-1], [0, 0, 0]), None, "must increase"),
        (table(DAYS_NS[[0, 0, 1]], [0, 0, 0]), None, "two or more epochs each"),
        (table(DAYS_NS, [0.3, 0, 0]), None, "check the units"),
        (table(DAYS_NS, [np.nan, 0, 0]), None, "missing"),
        (table(DAYS_NS - 4000 * DAY_NS, [0, 0, 0]), None, "outside 1961"),
        (table(DAYS_NS, [0, 0, 0]), table(DAYS_NS[1:], [0, 0]), "does not cover"),
    ],
)
def test_a_table_that_cannot_be_evaluated_is_refused(rotation, offsets, named):
    with pytest.raises(FormatError, match=named):
        message(rotation, offsets)


def test_a_missing_leap_second_is_noticed():
    columns = ("start_mjd", "offset_s", "drift_s_per_day")
    with pytest.raises(FormatError, match="more than one second on 2017-01-01"):
        replace(BUILT_IN_LEAPS, **{name: np.delete(getattr(BUILT_IN_LEAPS, name), -2) for name in columns})
