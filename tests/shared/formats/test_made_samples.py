"""Every reader of a series, on a file made here from known values."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from polhode_shared.errors import FormatError
from polhode_shared.message.series import QUANTITIES, Status
from support import made_files as made
from support.eop_files import day, facts, published, read_text

FINAL, RAPID, PREDICTED = Status.FINAL, Status.RAPID, Status.PREDICTED
# Kind, publisher, the status of the first and of the last rows, and the quantities that the format lacks.
EXPECTED = {
    **dict.fromkeys(("c04-14", "c04-14-dpsi", "c04-csv", "c01"), ("final", "IERS", FINAL, FINAL, "")),
    **dict.fromkeys(("bulletin-b", "bulletin-b-old", "bulletin-b-csv"), ("final", "IERS", FINAL, RAPID, "")),
    **dict.fromkeys(
        ("finals-flags", "finals-dpsi", "finals-csv", "bulletin-a-csv", "finals-xml", "older-xml"),
        ("rapid", "USNO", RAPID, PREDICTED, ""),
    ),
    **dict.fromkeys(("celestrak", "celestrak-csv"), ("rapid", "CelesTrak", RAPID, PREDICTED, "")),
    **dict.fromkeys(("own-table", "own-json"), ("rapid", "", RAPID, PREDICTED, "")),
    "bulletin-a": ("rapid", "USNO", RAPID, PREDICTED, "lod"),
    "erp": ("gnss", "", RAPID, PREDICTED, "dx dy"),
    "eop2": ("rapid", "JPL", RAPID, PREDICTED, "lod"),
    "calc-solve": ("rapid", "", RAPID, PREDICTED, "lod dx dy"),
    "sinex": ("gnss", "XYZ", RAPID, RAPID, "dx dy"),
}
ROUNDED_TO = {"bulletin-a": 5e-5, "bulletin-b-old": 5e-6, "calc-solve": 5e-6}
IN_TAI = ("eop2", "calc-solve")


@pytest.mark.parametrize("name", made.SERIES)
def test_values_epochs_and_standing(name):
    kind, publisher, first, last, lacks = EXPECTED[name]
    series, truth = read_text(made.SERIES[name]()).take(slice(-made.COUNT, None)), made.days()
    assert (series.kind, series.publisher) == (kind, publisher)
    seconds_off = (series.mjd_utc - [each.mjd for each in truth]) * 86_400
    assert_allclose(seconds_off, -made.TAI_UTC_S * (name in IN_TAI), atol=1e-5)
    assert series.x_arcsec.status.tolist() == series.ut1_utc_s.status.tolist() == [first] * 5 + [last] * 3
    for quantity, field in zip(QUANTITIES, ("x", "y", "ut1", "lod", "dx", "dy"), strict=True):
        expected = np.array([np.nan if field in lacks.split() else getattr(each, field) for each in truth])
        rows, tolerance = slice(None), ROUNDED_TO.get(name, 1e-12) * 1.001
        if field in ("dx", "dy") and name == "bulletin-a":
            rows, tolerance = slice(made.OBSERVED), 1e-12
        if field in ("dx", "dy") and ("dpsi" in name or name == "older-xml"):
            tolerance = 6e-6  # Bulletin A rounds to 0.01 mas
        assert_allclose(getattr(series, quantity).value[rows], expected[rows], rtol=0, atol=tolerance)
    has_sigma = not name.startswith("celestrak") and name != "bulletin-b-old"
    assert_allclose(series.x_arcsec.sigma[0], 2e-5 if has_sigma else np.nan)


@pytest.mark.parametrize("name", ["erp", "sinex"])
def test_pole_rates_are_kept(name):
    series = read_text(made.SERIES[name]())
    assert_allclose(series.x_rate_arcsec_per_day.value, [each.x_rate for each in made.days()])
    assert_allclose(series.y_rate_arcsec_per_day.value, [each.y_rate for each in made.days()])


def test_bulletin_a_predictions_have_the_sigmas_of_its_formula():
    sigmas = day(read_text(made.bulletin_a()), 58_191, "sigma")
    assert_allclose(sigmas[:3], [0.00068 * 3**0.8] * 2 + [0.00025 * 3**0.75])


def test_a_bulletin_a_cut_after_any_line_of_a_table_is_refused():
    lines = made.bulletin_a().splitlines(keepends=True)
    ends = [end for end in range(2, len(lines) - 2) if "these tests" not in lines[end - 1]]
    for end in ends:
        with pytest.raises(FormatError, match="is cut"):
            read_text("".join(lines[:end]))
    with pytest.raises(FormatError, match="line 529: the bulletin is cut"):
        read_text(published("more/bulletina-truncated-in-pole-data.txt"))


def test_a_table_of_bulletin_a_is_not_lost_under_a_garbled_heading():
    with pytest.raises(FormatError, match="no rows follow this title"):
        read_text(made.bulletin_a().replace("MJD dX", "some note dX"))


def test_bulletin_a_with_offsets_from_1980_alone():
    """The issue of 2018-03-29 gives MJD 58184 in both models."""
    lines = made.bulletin_a().splitlines(keepends=True)
    table = (
        " NEOS Celestial Pole Offset Series\n MJD dpsi error deps error\n 58184 -103.50 0.32 -10.05 0.20\n"
    )
    series = read_text("".join([*lines[:-10], table, *lines[-3:]]))
    assert_allclose(day(series, 58_184)[4:], [144e-6, -151e-6], atol=6e-6)


def test_c01_before_utc_has_the_pole_alone():
    series = read_text(made.c01())
    assert_allclose(day(series, -4000.5), [0.1, -0.2, *[np.nan] * 4])
    assert_allclose(day(series, 36_000.5), [0.2, 0.3, *[np.nan] * 4])


def test_a_vlbi_sinex_gives_ut1_against_tai():
    series = read_text(made.sinex("R", made.TAI_UTC_S))
    assert series.kind == "vlbi"
    assert_allclose(series.ut1_utc_s.value, [each.ut1 for each in made.days()], atol=1e-12)


def test_a_value_held_fixed_in_sinex_has_no_sigma():
    assert np.isnan(read_text(made.sinex().replace("ms   2", "ms   0")).ut1_utc_s.sigma).all()


def test_calc_solve_without_its_note_is_of_unknown_standing():
    assert read_text(made.calc_solve().replace("with real data", "")).kind == "unknown"


def test_a_row_at_0_h_tai_after_a_leap_second_is_still_before_it():
    series = read_text(
        "EOP-MOD Ver 2.1  2457754.5   1.0      2  UT1-TAI   UNDEF\n"
        "2457754.5  0.80500  2.63100 -36408700.0 0.0002 0.0003 14. .000 .000 .000\n"
        "2457755.5  0.80300  2.63600 -36409800.0 0.0002 0.0003 14. .000 .000 .000\n"
    )
    assert_allclose((series.mjd_utc - [57_754, 57_755]) * 86_400, [-36, -37], atol=1e-5)
    assert_allclose(series.ut1_utc_s.value, [-0.4087, 0.5902])


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("eop2", "='UT1'", "='UT1R'", "EOP2UT1 is 'UT1R'"),
        ("eop2", "2006/2000A", "1980", "EOP2PNM"),
        ("eop2", " $END", "", r"\$END is missing"),
        ("eop2", "Last UTPM", "", "last observations"),
        ("eop2", "58185.0", "58186.0", "line 7: the date and the MJD disagree"),
        ("calc-solve", "UT1-TAI", "UT1R-TAI", "with UT1-TAI"),
        ("calc-solve", "    8 ", "    9 ", "8 rows where its first line declares 9"),
        ("calc-solve", " -368", "   -8", "not UT1 - UTC"),
        ("sinex", "LOD ", "LODR", "zonal tides"),
        ("sinex", "mas ", "rad ", "the unit is not mas"),
        ("sinex", "-SOLUTION", "", "it is cut"),
        ("sinex", "     1 ", "*    1 ", "estimates no pole"),
        ("erp", "LOD ", "LODR ", "LODR, with zonal tides removed"),
        ("older-xml", "2018-03-08", "2018-03-09", "the date and the MJD disagree"),
    ],
)
def test_a_file_of_another_meaning_is_refused(name, old, new, cause):
    with pytest.raises(FormatError, match=cause):
        read_text(made.SERIES[name]().replace(old, new))


def test_joined_erp_files_in_any_order_and_with_any_overlap():
    parts = [made.erp(slice(3, 8)), made.erp(slice(0, 2)).rstrip(), made.erp(slice(1, 4))]
    assert facts(read_text("".join(parts))) == facts(read_text(made.erp()))


def test_in_joined_erp_files_an_observation_stands_over_a_prediction():
    earlier = made.erp(slice(0, 2), "To be used with the IGS Ultra Rapid Orbits").replace(
        "  20  30", "  99  99"
    )
    for text in (earlier + made.erp(slice(1, 2)), made.erp(slice(1, 2)) + earlier):
        assert_allclose(read_text(text).x_arcsec.sigma, [99e-6, 20e-6])


@pytest.mark.parametrize(
    ("title", "name", "origin", "last"),
    [
        ("", "ESA0OPSULT_20180660000_02D_01D_ERP.ERP.gz", ("ESA", "ultra-rapid"), PREDICTED),
        ("", "IGS0OPSFIN_20180660000_07D_01D_ERP.ERP", ("IGS", "final"), RAPID),
        ("to be used with the IGS Rapid Orbits\nnot the ultra-rapid", "a", ("IGS", "rapid"), RAPID),
        ("CODE'S ULTRA-RAPID SOLUTION", "a", ("COD", "ultra-rapid"), PREDICTED),
        ("# not the ultra-rapid", "a", ("", ""), RAPID),
    ],
)
def test_whose_erp_file_it_is(title, name, origin, last):
    series = read_text(made.erp(slice(2), title), name)
    assert (series.publisher, series.product, series.x_arcsec.status[-1]) == (*origin, last)


def test_a_remark_does_not_make_a_longer_erp_file_ultra_rapid():
    remarks = "compared with ultra-rapid\nnot to be used with the IGS Ultra Rapid Orbits"
    series = read_text(made.erp(slice(3), remarks))
    assert (series.product, set(series.x_arcsec.status)) == ("", {RAPID})
    assert read_text(made.erp(slice(3), "CODE'S ULTRA-RAPID SOLUTION")).product == "ultra-rapid"


def test_the_90_day_prediction_of_gfz():
    read = read_text(made.gfz_90_days())
    assert (read.fluid, read.status.tolist()) == ("all", [FINAL] * 5 + [PREDICTED] * 3)
    assert_allclose(
        read.mass + read.motion, [[-2e-8, -1.4e-7, d.lod / 86_400] for d in made.days()], rtol=1e-4
    )
    with pytest.raises(FormatError, match="impossibly large"):
        read_text(made.gfz_90_days().replace("e-07", "e-02"))
