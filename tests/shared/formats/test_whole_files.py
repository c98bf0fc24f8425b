"""Whole files that look damaged are read, each by its kind, while those that really are cut stay refused."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

import polhode
from polhode_shared.errors import FormatError
from polhode_shared.message.series import Status
from support.eop_files import C04, SAMPLES, c04_text, content, day, facts, published, read_text


def sample(name):
    return published(name, "samples")


def spreadsheet(text):
    """As saved from one: with tabs, and numbers in their shortest form."""
    lines = (
        "\t".join(f"{float(word):.10G}" for word in line.split()) if re.match(r"\d{4} ", line) else line
        for line in text.splitlines()
    )
    return "\r".join(lines)


@pytest.mark.parametrize(
    ("name", "time", "quantity", "expected", "tolerance"),
    [
        ("ser7.dat", "2025-02-10", "ut1_utc_s", 0.046992, 1e-9),
        ("dspose-eop.txt.gz", "2000-01-04", "x_arcsec", 0.04342, 1e-9),
        ("celestrak-no-header.txt.gz", "2014-01-02", "ut1_utc_s", -0.0983201, 1e-9),
        ("vlbi_apr.erp.gz", "2012-11-22T00:00:00 TAI", "ut1_tai_s", -34.679526, 1e-7),
        ("gmat-eopc04_08.62-now.gz", "2023-01-02", "y_arcsec", 0.201786, 1e-9),
    ],
)
def test_load_gives_the_published_value(shared_data, name, time, quantity, expected, tolerance):
    eop = polhode.load(shared_data.parent / "samples" / name).eop(time)
    assert getattr(eop, quantity) == pytest.approx(expected, abs=tolerance)


def test_a_bulletin_that_ends_on_a_table_is_refused_if_cut_at_any_row():
    lines = sample("ser7.dat").rstrip().splitlines(keepends=True)
    assert_allclose(day(read_text("".join(lines)), 60_703)[4:], [455e-6, -144e-6])
    rows = [row for row, line in enumerate(lines[:-1]) if re.search(r" 6[01]\d{3} ", line)]
    for row in [*rows[:-30:40], *rows[-30:]]:
        with pytest.raises(FormatError, match="cut"):
            read_text("".join(lines[: row + 1]))
    with pytest.raises(FormatError, match="cut"):
        read_text("".join(lines).rstrip()[:-1])


def test_a_bulletin_with_final_offsets_needs_both_of_their_tables():
    text = published("iers/bulletina-xix-001.txt")
    ends = [found.end() for found in re.finditer(r"(?m)^ +(53709|53724) .*\n", text)]
    assert facts(read_text(text[: ends[-1]])) == facts(read_text(text))
    with pytest.raises(FormatError, match="the bulletin is cut"):
        read_text(text[: ends[-2]])


def test_sinex_with_exponents_of_one_digit_and_the_pole_alone():
    series = read_text(sample("igs10P1565_wocov.snx.gz"))
    assert_allclose(day(series, 55_199.5)[:4], [0.0937517, 0.1932449, np.nan, 0.0011638], atol=5e-8)
    assert day(series, 55_199.5, "sigma")[0] == pytest.approx(2.599471e-5)


def test_a_sinex_row_that_lost_the_second_digit_of_an_exponent_is_cut():
    with pytest.raises(FormatError, match="the row is cut"):
        read_text(re.sub(r"(?m)(YPO .*)\d$", r"\1", SAMPLES["sinex"](), count=1))


def test_a_smoothed_vlbi_series_has_a_row_to_spare_and_signed_errors():
    text = sample("vlbi_apr.erp.gz")
    series = read_text(text)
    assert series.mjd_utc.size == 12_182
    assert series.x_arcsec.sigma[0] == pytest.approx(0.00681)
    assert np.count_nonzero(series.x_arcsec.status == Status.PREDICTED) == 15  # after its last session
    with pytest.raises(FormatError, match="12180 rows where its first line declares 12181"):
        read_text(text[: text.index("2456254.5")])


@pytest.mark.parametrize(
    "text",
    [
        lambda: c04_text(57_700, 57_760),
        lambda: published("iers/eopc04_14_IAU2000.20.txt"),
        lambda: sample("celestrak-no-header.txt.gz"),
    ],
)
def test_a_spreadsheet_may_drop_the_trailing_zeros(text):
    assert facts(read_text(spreadsheet(text()))) == facts(read_text(text()))


def test_c04_without_its_errors():
    text = sample("dspose-eop.txt.gz")
    series, final = read_text(text), content(C04)
    assert (series.kind, series.mjd_utc[-1]) == ("final", 58_022)
    assert (
        np.median(np.abs(series.dx_arcsec.value - final.dx_arcsec.value[51_544 - 37_665 : 58_023 - 37_665]))
        < 1e-4
    )
    assert read_text(text.replace("C04", "")).kind == "unknown"
    with pytest.raises(FormatError, match="cut in its last number"):
        read_text(text[:-3])
    with pytest.raises(FormatError, match="9 fields where 10 belong"):
        read_text(text[:-9])
    with pytest.raises(FormatError, match="Restore the headings"):
        read_text(text[text.index("2000\t") :])


def test_celestrak_without_its_header():
    text = SAMPLES["celestrak"]()
    whole, bare = read_text(text), "".join(re.findall(r"(?m)^\d{4} .*\n", text))
    assert facts(read_text(text[text.index(bare[:20]) :])) == facts(whole)
    assert read_text(bare).kind == "unknown"  # its predictions are no longer marked
    assert read_text(bare).ut1_utc_s.value.tolist() == whole.ut1_utc_s.value.tolist()
    with pytest.raises(FormatError, match="the row is cut"):
        read_text(bare.rstrip()[:-1])


def test_c01_with_optical_offsets_gives_its_pole():
    series = read_text(sample("EOP_C01_2000.1846_NOW.txt.gz"))
    assert_allclose(day(series, 15_019.8), [-0.008094, 0.074561, *[np.nan] * 4])
    assert np.nanmax(np.abs(series.dx_arcsec.value)) < 0.01


@pytest.mark.parametrize("separator", [",", " "])
def test_a_row_of_units_may_repeat_the_headings_but_not_contradict_them(separator):
    text = "mjd,x_arcsec,y_mas,ut1_utc_s\nd,arcsec,mas,s\n57790,0.0312,282.1,0.55\n".replace(",", separator)
    assert_allclose(day(read_text(text), 57_790)[:3], [0.0312, 0.2821, 0.55])
    with pytest.raises(FormatError, match=r"'x_arcsec \(mas\)' .* stated twice and differently"):
        read_text(text.replace(f"{separator}arcsec", f"{separator}mas"))


@pytest.mark.parametrize(
    ("text", "what", "instead"),
    [
        (lambda: sample("stk-LeapSecond.dat"), "STK's", "Leap_Second.dat"),
        (lambda: sample("gamit-leap.sec"), "GAMIT's", "Leap_Second.dat"),
        (lambda: "# date\nLeap\t2016\tDec\t31\t23:59:60\t+\tS\n", "the time zone", "Leap_Second.dat"),
        (lambda: "Leap seconds\n2017-01-01 37\n", "a table of leap", "Leap_Second.dat"),
        (lambda: sample("gamit-pole.usno"), "GAMIT's", "finals2000A.all"),
        (lambda: sample("great-poleut1"), "the table of the pole", "finals2000A.all"),
    ],
)
def test_another_programs_layout_is_named_with_the_file_to_give(text, what, instead):
    with pytest.raises(FormatError, match=f"this is {what}.*Give a published file: {instead}") as caught:
        read_text(text())
    assert not re.search("cut|heading", str(caught.value))
