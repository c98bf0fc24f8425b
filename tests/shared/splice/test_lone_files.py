"""What becomes of the rows of one file."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import polhode
from polhode_shared.errors import PolhodeWarning
from support.eop_files import c04_text


def saved(path, mjd, x, y, ut1_utc):
    rows = np.column_stack([mjd, x, y, ut1_utc, np.full(len(mjd), 1e-4)])
    np.savetxt(path, rows, header="mjd x y ut1_utc sigma_x")
    return path


@pytest.mark.parametrize("hours", [2, 24])
@pytest.mark.filterwarnings("ignore:.*leaves the course")  # a made-up pole does not wobble
def test_a_dense_table_covers_its_whole_span(tmp_path, hours):
    days = np.arange(hours + 1) / 24
    x = 0.05 + 0.001 * days
    path = saved(tmp_path / "hourly", 59_580 + days, x, 0.28 - 0.001 * days, -0.11 - 0.0005 * days)
    found = polhode.load(path).eop(polhode.Time.from_mjd(59_580 + days))
    assert_allclose(found.x_arcsec, x, rtol=0, atol=1e-9)


@pytest.mark.parametrize(("from_row", "lasts"), [(195, True), (50, False)])
def test_the_sigma_covers_a_step_and_all_that_follows_a_recent_one(tmp_path, from_row, lasts):
    mjd, x, y, ut1_utc = np.loadtxt(c04_text(58_000, 58_199).splitlines(), usecols=(4, 5, 6, 7)).T
    path = saved(tmp_path / "stepped", mjd, x + 0.02 * (np.arange(mjd.size) >= from_row), y, ut1_utc)
    with pytest.warns(PolhodeWarning, match="stepped: x_arcsec leaves the course"):
        earth = polhode.load(path)
    far_before, at_the_step, last = earth.eop(polhode.Time.from_mjd(mjd[[10, from_row, -1]])).sigma.x_arcsec
    assert_allclose([far_before, at_the_step], [1e-4, 0.02], rtol=0.05)
    assert 0.02 <= last < 0.03 if lasts else last == pytest.approx(1e-4)
