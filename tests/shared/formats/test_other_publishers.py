"""The files of JPL, NASA and the GNSS centres, and the IERS's rarer ones, against C04 and as printed."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from polhode_shared.errors import FormatError
from polhode_shared.message.leap import BUILT_IN_LEAPS
from polhode_shared.message.series import Status
from support.eop_files import C04, content, day, published, read_text

NAN = np.nan


@pytest.mark.parametrize(
    ("name", "mjd", "expected"),
    [
        ("jpl-2025-10-16.eop2", 60_600 - 37 / 86_400, [0.2250653, 0.385991, 0.0566367, NAN, 442e-6, -38e-6]),
        (
            "WUM0MGXRAP_20212100000_01D_01D_ERP.ERP.gz",
            59_424.5,
            [0.244688, 0.383461, -0.1440292, -38e-5, NAN, NAN],
        ),
        ("usno_finals.erp.gz", 44_055 - 18 / 86_400, [-0.12438, 0.34158, 0.082148, NAN, NAN, NAN]),
        ("EOP_C01_IAU2000_1846-now.txt.gz", -4703.268, [-0.0567, -0.1009, NAN, NAN, NAN, NAN]),
        (
            "EOP_C01_IAU2000_1846-now.txt.gz",
            61_113.34,
            [0.103313, 0.396668, 0.0610985, 552e-6, 496e-6, -4e-6],
        ),
        (
            "ESA0OPSFIN_20241850000_01D_01D_SOL.SNX.gz",
            60_494.5,
            [0.09797338, 0.47869991, -0.001229895, -0.001401203, NAN, NAN],
        ),
    ],
)
def test_a_row_as_printed(shared_data, name, mjd, expected):
    assert_allclose(day(content(shared_data / "more" / name), mjd), expected, rtol=1e-6)


@pytest.mark.parametrize(
    "name",
    [
        *(
            "jpl-2025-10-16.eop2",
            "usno_finals.erp.gz",
            "finals.1999.xml.gz",
        ),
        *("COD20464.ERP", "EOP-v1.1.txt.gz"),
    ],
)
def test_observed_values_are_those_of_c04(shared_data, name):
    series, c04 = content(shared_data / "more" / name), content(C04)
    series = series.take((series.mjd_utc > 50_000) & (series.x_arcsec.status < Status.PREDICTED))
    for quantity, tolerance in (
        ("x_arcsec", 4e-4),
        ("y_arcsec", 4e-4),
        ("ut1_utc_s", 2e-4),
        ("dx_arcsec", 3e-4),
    ):
        apart = getattr(series, quantity).value - np.interp(
            series.mjd_utc, c04.mjd_utc, getattr(c04, quantity).value
        )
        if quantity != "dx_arcsec" or not np.isnan(apart).all():
            assert np.nanmedian(np.abs(apart)) < tolerance, quantity


def test_the_header_dates_the_last_observations(shared_data):
    jpl, nasa = (
        content(shared_data / "more" / name) for name in ("jpl-2025-10-16.eop2", "usno_finals.erp.gz")
    )
    last = [
        round(series.mjd_utc[column.status == Status.RAPID][-1])
        for series, column in ((jpl, jpl.ut1_utc_s), (jpl, jpl.dx_arcsec), (nasa, nasa.x_arcsec))
    ]
    assert last == [60_964, 60_948, 59_264]  # 2025-10-16, 2025-09-30, 2021-02-19


def test_erp_files_joined_by_cat():
    series = read_text("".join(published(f"more/igr2226{day}.erp") for day in range(3)))
    assert (series.publisher, series.product, series.mjd_utc.size) == ("IGS", "rapid", 3)
    assert day(series, 59_827.5)[2] == -0.0113570


def test_the_accumulated_ultra_rapid_series_ends_in_a_predicted_day(shared_data):
    status = content(shared_data / "igs-ultra-rapid/igu00p01.erp.gz").x_arcsec.status
    assert status.tolist() == [Status.RAPID] * (status.size - 4) + [Status.PREDICTED] * 4


def test_naif_s_leap_seconds():
    table = read_text(published("more/naif0012.tls"))
    assert table.start_mjd.tolist() == BUILT_IN_LEAPS.start_mjd[-28:].tolist()
    assert table.offset_s.tolist() == list(range(10, 38))


@pytest.mark.filterwarnings("error")
def test_every_real_file_reads_without_a_word(shared_data):
    """Angular momentum and NERS's files have tests of their own."""
    paths = [path for path in sorted(shared_data.glob("*/*")) if path.parent.name not in ("eam", "ners")]
    refused = []
    for path in paths:
        try:
            content(path)
        except FormatError:
            refused.append(path.name)
    assert len(paths) > 380
    assert refused == [
        "bulletina-truncated-in-pole-data.txt",
        "desai-sibois-2016.dat",
    ]  # a model, and no series
