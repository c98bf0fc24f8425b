from dataclasses import replace

import pytest

from polhode_shared.message.series import Column
from polhode_shared.models.iers_harmonics import iers_2010
from polhode_shared.models.named_harmonics import desai_2016
from polhode_shared.models.subdaily import holds_tides
from support.hourly import c04, simulated

TRUTH = desai_2016()


@pytest.mark.parametrize(("days", "step_hours"), [(2, 1), (10, 2), (10, 3), (30, 1)])
def test_the_amplitudes_show_whether_a_series_holds_the_tides(days, step_hours):
    options = {"step_hours": step_hours, "faults": days > 2, "first_mjd": 57750}  # over a leap second
    assert holds_tides(simulated(TRUTH, days, **options)) is True
    assert holds_tides(simulated(TRUTH, days, removed=iers_2010(), **options)) is False


def test_one_quantity_is_enough():
    series = simulated(TRUTH, 10)
    none = Column.missing(series.mjd_utc.size)
    assert holds_tides(replace(series, x_arcsec=none, y_arcsec=none)) is True
    zeros = replace(series.ut1_utc_s, value=0 * series.mjd_utc)
    assert holds_tides(replace(series, ut1_utc_s=zeros)) is True


def test_nothing_is_guessed_from_sparse_noisy_or_mixed_rows():
    assert holds_tides(c04()) is None
    assert holds_tides(simulated(TRUTH, 20, step_hours=6)) is None
    assert holds_tides(simulated(TRUTH, 3, noise=100)) is None
    whole, bare = simulated(TRUTH, 10), simulated(TRUTH, 10, removed=TRUTH)
    assert holds_tides(replace(whole, ut1_utc_s=bare.ut1_utc_s)) is None
