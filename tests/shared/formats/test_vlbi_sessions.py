"""VLBI series in the layouts that analysis centres really publish."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from polhode_shared.errors import FormatError
from polhode_shared.message.series import QUANTITIES
from support.eop_files import (
    C04,
    IVS_SIGMAS,
    IVS_VALUES,
    content,
    day,
    eob_text,
    ivs_row,
    published,
    read_text,
)

MJD = 57_790.25
LIST = """# Columns Units Meaning
#  1 days Modified Julian date (UTC)
#  4 sec UT1-TAI
#  5 mas Celestial pole offset dX wrt IAU 2006
# 22 ms Excess of length of day
# 27 ms Formal uncertainty of excess of length of day
"""


def listed_text(lod_ms, days=8):
    """UT1 falls by 1.1 ms a day."""
    rows = (
        ivs_row(
            MJD + step,
            (*IVS_VALUES[:2], f"{-36.4487655 - 0.0011 * step:.7f}", *IVS_VALUES[3:5], lod_ms),
            (*IVS_SIGMAS[:5], "0.007"),
        )
        for step in range(days)
    )
    return LIST + "".join(rows)


@pytest.mark.parametrize("name", ["opa2015a.eops.gz", "nju2021a.eob.gz"])
def test_every_quantity_of_a_real_series_follows_c04(name):
    series, final = read_text(published(name, "samples")), content(C04)
    assert series.kind == "vlbi"
    # Each limit is well under the spread of the quantity itself, so a wrong sign or unit fails.
    for quantity, limit in zip(QUANTITIES, (3e-4, 3e-4, 2e-5, 3e-5, 8e-5, 8e-5), strict=True):
        truth = np.interp(series.mjd_utc, final.mjd_utc, getattr(final, quantity).value)
        misses = np.abs(getattr(series, quantity).value - truth)[series.mjd_utc > 53_000]
        assert np.isfinite(misses).sum() > 1500
        assert np.nanmedian(misses) < limit, quantity


def test_a_session_of_paris():
    series = read_text(published("opa2015a.eops.gz", "samples"))
    values = day(series, 56_903.20732 - 35 / 86_400)
    assert_allclose(values, [0.209044, 0.332781, -35.3282475 + 35, 0.00053, -20e-6, -393e-6], atol=1e-12)


def test_wild_sessions_are_handed_on_but_a_wild_file_is_refused():
    lines = eob_text().splitlines(keepends=True)
    lines[3] = lines[3].replace("0.031200", "3.031200")
    lines[4] = lines[4].replace("0.282100", "********")
    assert_allclose(read_text("".join(lines)).x_arcsec.value, [0.0312, 3.0312, np.nan, 0.0312])
    with pytest.raises(FormatError, match="line 3: x_arcsec is impossibly large"):
        read_text(eob_text().replace("0.031200", "31.20000"))


@pytest.mark.parametrize("code", ["R1777", "", "123456"])
def test_eob_fields_with_and_without_a_session_code(code):
    series = read_text(eob_text(code, days=30))
    assert_allclose(day(series, MJD), [0.0312, 0.2821, 0.5512345, 0.0011, 120e-6, -80e-6])
    assert_allclose(day(series, MJD, "sigma"), [50e-6, 60e-6, 3e-6, 7e-6, 40e-6, 50e-6])


def test_unnamed_offsets_are_dx_dy_only_if_their_errors_are_alike():
    as_dpsi = eob_text(days=30).replace("0.040   0.050", "0.125   0.050")
    for text in (as_dpsi, eob_text(days=29)):
        assert np.isnan(read_text(text).dx_arcsec.value).all()


@pytest.mark.parametrize("lod_ms", ["1.1", "-1.1"])
def test_a_list_of_columns_gives_the_units_and_ut1_gives_the_sign_of_lod(lod_ms):
    assert_allclose(
        day(read_text(listed_text(lod_ms)), MJD), [0.0312, 0.2821, 0.5512345, 0.0011, 120e-6, -80e-6]
    )
    assert np.isnan(read_text(listed_text(lod_ms, days=3)).lod_s.value).all()
