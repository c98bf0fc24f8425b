"""Every reader on its publisher's real files, against printed values and against the other files."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from polhode_shared.formats.parsing import nutation
from polhode_shared.message.series import QUANTITIES, Status
from support.eop_files import C04, FINALS, SATKIT, content, day, facts, published

NAN = np.nan
# A day as the file prints it, in arcseconds and seconds: x, y, UT1 - UTC, LOD, dX, dY.
PRINTED = {
    "iers/eopc04_05_IAU2000.07": (54101, -0.049476, 0.347389, 0.0375583, 748.7e-6, 295e-6, 230e-6),
    "iers/eopc04_08_IAU2000.03.gz": (52640, -0.088455, 0.188143, -0.2894462, 447.8e-6, -20e-6, 51e-6),
    "iers/eopc04_14_IAU2000.20.txt": (58849, 0.076609, 0.282358, -0.1771222, 445.5e-6, 348e-6, 3e-6),
    "iers/eopc04.15": (57023.5, 0.030148, 0.281014, -0.4604082, 928.2e-6, -6e-6, 56e-6),
    "iers/eopc04_20.2022-now.csv": (59580, 0.054651, 0.276982, -0.1105073, -31.4e-6, 66e-6, -221e-6),
    "iers/finals2000A.daily": (55660, -0.043325, 0.293403, -0.2207251, 748e-6, -56e-6, -368e-6),
    "iers/finals2000A.daily.xml": (55327, -0.056846, 0.413239, -0.0311475, 1225.8e-6, -208e-6, -56e-6),
    "iers/bulletina-xix-001.txt": (53735, 0.05378, 0.38384, -0.661145, NAN, NAN, NAN),
    "iers/bulletina-xxi-053-original.txt": (54832, -0.0172, 0.1461, 0.40716, NAN, NAN, NAN),
    "iers/bulletina-xxvi-040.txt": (56563, 0.13948, 0.29722, 0.014750, NAN, NAN, NAN),
    "iers/bulletina-xxxi-013.txt": (58184, NAN, NAN, NAN, NAN, 144e-6, -151e-6),
    "iers/bulletina-xxxiii-037.xml": (59097, 0.21269, 0.35449, -0.182437, NAN, NAN, NAN),
    "iers/bulletina-xxxvi-037.csv": (60180, NAN, NAN, NAN, NAN, 309e-6, -214e-6),
    "iers/bulletinb-338.txt": (57470, -0.013679, 0.404372, -0.0653060, NAN, -19e-6, 43e-6),
    "iers/bulletinb-421.xml": (59946, 0.059003, 0.201796, -0.0199243, -6.1e-6, 263e-6, -72e-6),
    "iers/bulletinb-423.csv": (60005, -0.046065, 0.318766, -0.0150624, -238.7e-6, 311e-6, 120e-6),
    "iers/bulletinb_IAU2000-216.txt": (53709, 0.06645, 0.39063, -0.647748, 189e-6, 420e-6, -240e-6),
    "igs/igs17127.erp": (56228.5, 0.145507, 0.311622, 0.3469742, 1025.3e-6, NAN, NAN),
    "celestrak/EOP-All-v1.1_2025-01-10.txt.gz": (
        57754,
        0.080549,
        0.263128,
        0.591287,
        996.2e-6,
        12e-5,
        -168e-6,
    ),
}
# How many days of the pole are final, rapid and predicted.
DAYS = {
    "iers/eopc04_08.00.Z": ("final", 366, 0, 0),
    "iers/eopc04_20.2022-now.xml": ("final", 605, 0, 0),
    "iers/finals.daily": ("rapid", 0, 90, 91),
    "iers/finals2000A.daily.xml": ("rapid", 0, 3, 1),
    **{name: ("rapid", 0, 7, 365) for name in PRINTED if "bulletina" in name},
    "iers/bulletinb-338.txt": ("final", 29, 31, 0),
    "iers/bulletinb-421.xml": ("final", 31, 28, 0),
    "iers/bulletinb-423.csv": ("final", 31, 30, 0),
    "iers/bulletinb_IAU2000-216.txt": ("final", 31, 22, 0),
    "igs/igs17127.erp": ("gnss", 0, 7, 0),
    "celestrak/EOP-All-v1.1_2025-01-10.txt.gz": ("rapid", 0, 23021, 181),
}
# The median difference that two solutions of one day may have; the pole's frame moved by 0.4 mas in 2007.
AGREEMENT = dict(zip(QUANTITIES, (2e-4, 5e-4, 1e-4, 5e-5, 2e-4, 2e-4), strict=True))


def test_every_sample_is_in_these_tables(shared_data):
    folders = [shared_data / folder for folder in ("iers", "igs", "celestrak")]
    assert {f"{folder.name}/{path.name}" for folder in folders for path in folder.iterdir()} == {
        *PRINTED,
        *DAYS,
    }


@pytest.mark.parametrize("name", PRINTED)
def test_a_day_is_as_printed(shared_data, name):
    mjd, *values = PRINTED[name]
    assert_allclose(day(content(shared_data / name), mjd), values, rtol=1e-12)


@pytest.mark.parametrize(
    ("name", "mjd", "micro_sigmas"),
    [
        ("iers/eopc04_14_IAU2000.20.txt", 58849, (57, 39, 12.3, 12.6, 44, 57)),
        ("iers/eopc04.15", 57023.5, (70, 52, 25.5, 17.8, 181, 182)),
        ("iers/eopc04_20.2022-now.csv", 59580, (76, 55, 13.4, 31.3, 53, 56)),
        ("iers/finals2000A.daily", 55660, (25, 23, 5.1, 4.3, 119, 117)),
        ("iers/bulletinb-338.txt", 57420, (42, 38, 4.6, None, 18, 19)),
        ("iers/bulletinb-421.xml", 59946, (25, 22, 9.2, 6.9, 62, 55)),
        ("iers/bulletina-xxxi-013.txt", 58200, (90, 90, 7, NAN, NAN, NAN)),
        (
            "iers/bulletina-xxxi-013.txt",
            58306,
            (680 * 100**0.8, 680 * 100**0.8, 250 * 100**0.75, NAN, NAN, NAN),
        ),
        ("igs/igs17127.erp", 56228.5, (4, 5, NAN, 0.8, NAN, NAN)),
    ],
)
def test_errors_are_as_printed(shared_data, name, mjd, micro_sigmas):
    for sigma, expected in zip(day(content(shared_data / name), mjd, "sigma"), micro_sigmas, strict=True):
        if expected is not None:
            assert_allclose(sigma * 1e6, expected, rtol=1e-12)


@pytest.mark.parametrize("name", DAYS)
def test_kind_and_status(shared_data, name):
    series = content(shared_data / name)
    counts = np.bincount(series.x_arcsec.status[~np.isnan(series.x_arcsec.value)], minlength=3)
    assert (series.kind, *counts) == DAYS[name]


def assert_agrees_with_c04(series):
    final = content(C04)
    for name, limit in AGREEMENT.items():
        own = getattr(series, name)
        observed = (own.status < Status.PREDICTED) & ~np.isnan(own.value) & (series.mjd_utc > 50_000)
        if observed.any():
            expected = np.interp(series.mjd_utc[observed], final.mjd_utc, getattr(final, name).value)
            assert np.median(np.abs(own.value[observed] - expected)) < limit, name


@pytest.mark.parametrize("name", sorted({*PRINTED, *DAYS}))
def test_a_sample_agrees_with_c04(shared_data, name):
    assert_agrees_with_c04(content(shared_data / name))


@pytest.mark.parametrize("path", [FINALS, SATKIT / "EOP-All.csv"], ids=lambda path: path.name)
def test_a_packaged_file_agrees_with_c04(path):
    assert_agrees_with_c04(content(path))


def test_embedded_c04_is_as_numpy_parses_it():
    table, series = np.loadtxt(C04), content(C04)
    assert_array_equal(series.mjd_utc, table[:, 4])
    for name, field in zip(QUANTITIES, (5, 6, 7, 12, 8, 9), strict=True):
        assert_array_equal(getattr(series, name).value, table[:, field])


def test_embedded_finals_is_as_skyfield_parses_it():
    from skyfield.data.iers import parse_x_y_dut1_from_finals_all

    with FINALS.open("rb") as file:
        table, series = parse_x_y_dut1_from_finals_all(file), content(FINALS)
    assert_array_equal(series.mjd_utc, table["utc_mjd"])
    assert_array_equal(series.x_arcsec.value, table["x_arcseconds"])
    assert_array_equal(series.y_arcsec.value, table["y_arcseconds"])
    assert_array_equal(series.ut1_utc_s.value, table["dut1"])


def test_csv_and_xml_of_one_product_are_equal(shared_data):
    csv, xml = (content(shared_data / f"iers/eopc04_20.2022-now.{form}") for form in ("csv", "xml"))
    assert facts(csv) == facts(xml)


def test_each_weekly_issue_is_observed_up_to_its_date(shared_data):
    paths = sorted((shared_data / "vintages").iterdir())
    assert len(paths) > 100
    for path in paths:
        series = content(path)
        last_mjd = series.mjd_utc[series.x_arcsec.status == Status.RAPID][-1]
        assert str(np.datetime64("1858-11-17") + int(last_mjd)) in path.name
        assert series.format == "finals2000A"


def test_offsets_from_iau_1980_become_those_of_the_same_issue_of_finals2000a(shared_data):
    old, new = (content(shared_data / "iers" / name) for name in ("finals.daily", "finals2000A.daily"))
    assert (old.format, new.format) == ("finals", "finals2000A")
    for name in ("dx_arcsec", "dy_arcsec"):  # both files round to a microarcsecond
        assert_allclose(getattr(old, name).value, getattr(new, name).value, rtol=0, atol=1e-6)
        assert_array_equal(getattr(old, name).status, getattr(new, name).status)


def test_offsets_to_iau_1980_are_those_that_finals_prints(shared_data):
    new = content(shared_data / "iers/finals2000A.daily")
    lines = published("iers/finals.daily").splitlines()[:150]
    printed_mas = [[float(line[97:106]), float(line[116:125])] for line in lines]
    converted = nutation.to_1980(new.mjd_utc, new.dx_arcsec.value, new.dy_arcsec.value)
    assert_allclose(np.transpose(converted)[:150] * 1000, printed_mas, rtol=0, atol=0.002)


def test_zeros_that_pad_an_old_bulletin_b_are_missing(shared_data):
    assert np.isnan(day(content(shared_data / "iers/bulletinb_IAU2000-216.txt"), 53757)[4:]).all()
