from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from polhode_shared import splice
from polhode_shared.errors import FormatError
from polhode_shared.formats import read_document, read_file
from polhode_shared.writers.daily import daily
from support.eop_files import HEO_TEXT, c04_text, content, read_text

NASA = "ners/heo_20231023.heo"


def test_the_formula_of_the_format():
    tai_s = np.linspace(-5e8, 9e8, 50)  # since 2000-01-01T12:00 TAI
    since_epoch_s = tai_s - 3652.5 * 86_400
    expected = np.zeros((50, 3))
    for angle, amplitude, rate in (
        (1.25 + 6.759774411974e-5 * tai_s, (600, 350, 0, 0), (0, 0, 0, 0)),
        (4 - 1.405189027044e-4 * tai_s + 1e-23 * tai_s**2, (1200, -90, 670, -1100), (500, -700, 100, 200)),
    ):
        c, s, c3, s3 = (a * 1e-12 + v * 1e-21 * since_epoch_s for a, v in zip(amplitude, rate, strict=True))
        cos, sin = np.cos(angle), np.sin(angle)
        expected += np.column_stack([c * cos + s * sin, c * sin - s * cos, c3 * cos + s3 * sin])
    table = read_text(HEO_TEXT)
    assert (table.name, table.includes_nutation) == ("Two tides", False)
    assert_allclose(table.evaluate(tai_s + 32.184), expected, rtol=0, atol=1e-18)


def test_the_main_tides_have_the_phases_that_ners_evaluates_with_no_ut1_term(shared_data):
    """The format's (UT1 - TT) term would turn each by 5e-3 rad, and TT for TAI by 2e-3 or more."""
    own, served = content(shared_data / NASA), content(shared_data / "ners/ners.fcs").harmonics
    for frequency_rad_s in (6.759774411974e-5, -6.759774415346e-5, -1.405189027044e-4):
        mine, theirs = (np.abs(table.frequency_rad_s - frequency_rad_s).argmin() for table in (own, served))
        assert np.exp(1j * own.phase_rad[mine]) == pytest.approx(
            np.exp(1j * served.phase_rad[theirs]), abs=1e-8
        )


def test_h3_is_near_that_recorded_from_the_older_solution(shared_data):
    recorded = np.loadtxt(shared_data / "ners/client-values.csv", delimiter=",", skiprows=1)
    h3 = content(shared_data / NASA).evaluate(recorded[:, 0] - 43_200 + 32.184)[:, 2]
    assert np.std(h3 - recorded[:, 6]) < 0.15 * np.std(recorded[:, 6])


def test_its_nutation_terms_follow_the_dx_dy_of_the_iers(shared_data):
    c04 = read_document(c04_text(55_200, 56_700).encode(), "c04", "test")
    message = splice.message_from([c04, read_file(shared_data / NASA)])
    assert message.harmonics.includes_nutation
    days = daily(replace(message, offsets=None))
    iers = c04.content.dx_arcsec.value + 1j * c04.content.dy_arcsec.value
    difference = days.dx_arcsec.value + 1j * days.dy_arcsec.value - iers
    assert abs(difference.mean()) < 1e-4
    assert difference.std() < 0.7 * iers.std()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("A  O1 ", "A  K1 ", "line 7: no H record"),
        ("H  M2", "H  O1", "line 6: a term repeats"),
        ("-1100.", "-11", "line 8: the row is cut"),
        ("2010.01.01", "2010.13.01", "line 4: the epoch"),
        ("2007.08.23", "2004.03.12", "only the HEO format of 2007.08.23"),
        ("6.759774411974D-05", "6.759774411974D-03", "frequency"),
    ],
)
def test_an_inconsistent_file_is_refused(old, new, cause):
    with pytest.raises(FormatError, match=cause):
        read_text(HEO_TEXT.replace(old, new))
