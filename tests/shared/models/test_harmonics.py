"""The default H(t) against the test values of the IERS Conventions' own routines."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from polhode_shared.errors import FormatError
from polhode_shared.message.harmonics import HarmonicTable
from polhode_shared.models.iers_harmonics import table_from
from polhode_shared.models.iers_tables import LIBRATION, OCEAN_TIDES
from polhode_shared.units import RAD_PER_ARCSEC, ROTATION_RAD_S


def x_y_ut1_micro(rows, mjd):
    """Those routines use one time scale for every argument, so TT - UT1 is zero here."""
    h1, h2, h3 = table_from("", rows, (0, 0, 0)).evaluate((mjd - 51544.5) * 86400) * 1e6
    return h2 / RAD_PER_ARCSEC, h1 / RAD_PER_ARCSEC, -h3 / ROTATION_RAD_S


def test_ocean_tides_match_ortho_eop():
    x, y, ut1 = x_y_ut1_micro(OCEAN_TIDES, 47100.0)
    assert_allclose([x, y], [-162.84, 117.79], atol=1)
    assert ut1 == pytest.approx(-23.39, abs=0.1)


@pytest.mark.parametrize(("mjd", "ut1_us"), [(44239.1, 2.441143834), (55227.4, -2.655705844)])
def test_libration_matches_utlibr(mjd, ut1_us):
    assert x_y_ut1_micro(LIBRATION, mjd)[2] == pytest.approx(ut1_us, abs=0.001)


def test_libration_matches_pmsdnut2():
    assert_allclose(x_y_ut1_micro(LIBRATION, 54335.0)[:2], [24.83144238, -14.09240692], atol=0.01)


@pytest.mark.parametrize("amplitude", [np.nan, 1e-3])
def test_impossible_amplitudes_are_refused(amplitude):
    with pytest.raises(FormatError, match="amplitude"):
        HarmonicTable("", *np.zeros((3, 1)), np.full((1, 4), amplitude), np.zeros((1, 4)))
