"""A reader states what a file's structure shows, and refuses what the Earth cannot do."""

import re
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from polhode_shared.errors import FormatError
from polhode_shared.formats import read_document
from polhode_shared.formats.parsing.plausible import check_plausible
from polhode_shared.message.series import Status
from polhode_shared.splice import message_from
from polhode_shared.validation.readings import misreading
from support import made_files as made
from support.eop_files import C04, FINALS, SAMPLES, c04_text, content, day, facts, finals_text, read_text

REMARKS = (
    "has dX, dY, not dPsi, dEps",
    "final C04, not ultra-rapid or predicted",
    "MJD x y UT1-UTC in mas",
    "Date MJD x y UT1-UTC LOD dPsi dEps",
    "the next table expires on 28 June 2030",
    "Last UTPM Data Point 2030-01-01 in the next issue",
)


@pytest.mark.parametrize("name", [name for name in SAMPLES if not name.endswith(("xml", "json"))])
def test_a_remark_changes_nothing(name):
    text = SAMPLES[name]()
    for remark in REMARKS:
        assert facts(read_text(f"# {remark}\n{text}")) == facts(read_text(text)), remark


@pytest.mark.parametrize("year", range(1973, 1997))
def test_a_year_of_finals2000a_reads_as_in_the_whole_file(year):
    first = 41_684 + int((year - 1973) * 365.25)
    part = read_text(finals_text(first, first + 364), "finals2000A.all")
    assert facts(part) == facts(content(FINALS).take(slice(first - 41_684, first - 41_684 + 365)))


def test_offsets_that_fit_both_models_need_the_publisher_s_name():
    text = finals_text(44_605, 44_969)  # 1981
    assert read_text(text, "2000A/finals.all.gz").format == "finals"
    for name in ("download", "finals.txt"):
        with pytest.raises(FormatError, match=r"dX, dY .* or dpsi, deps .* Name the file"):
            read_text(text, name)


@pytest.mark.parametrize("name", ["c04-14", "c04-14-dpsi"])
def test_c04_without_its_header_is_told_by_its_offsets(name):
    text = SAMPLES[name]()
    assert facts(read_text(text.split("\n", 2)[2])) == facts(read_text(text))


def test_c04_without_its_header_is_refused_where_both_models_fit():
    rows = "".join(line for line in c04_text(45_800, 45_810).splitlines(keepends=True) if line[0] != "#")
    with pytest.raises(FormatError, match=r"dX, dY or dPsi, dEps. Restore"):
        read_text(rows)


def test_a_date_above_the_rows_is_a_title():
    text = finals_text(58_000, 58_010)
    assert facts(read_text(f"2017-09-20\n{text}")) == facts(read_text(text))


def test_c04_files_joined_end_to_end_must_hold_the_same_offsets():
    *header, first, second, third = made.c04_14().splitlines(keepends=True)[:5]
    whole = read_text("".join([*header, first, second, third]))
    assert facts(read_text("".join([*header, first, *header, second, third]))) == facts(whole)
    other = "# " + "# ".join(header).replace("dX", "dPsi")
    with pytest.raises(FormatError, match="dX, dY and with dPsi, dEps are joined"):
        read_text("".join([*header, first, other, second, third]))


def test_aligned_rows_read_exactly_as_rows_spaced_anyhow():
    text = c04_text(57_000, 58_000)
    assert facts(read_text(text)) == facts(read_text(re.sub(" +", " ", text)))


def test_offsets_under_the_other_model_s_heading_are_refused():
    with pytest.raises(FormatError, match=r"cannot be offsets from IAU 1980. They may be dX, dY"):
        read_text(made.c04_14(names="dPsi dEps"))
    with pytest.raises(FormatError, match="dx_arcsec is impossibly large"):
        read_text(made.c04_14(made.from_1980))
    with pytest.raises(FormatError, match=r"too large for offsets from IAU 2000.* dpsi, deps"):
        read_text(made.c04_14(lambda day: (-0.02, -0.005)))


def test_each_type_governs_the_columns_after_it():
    lines = made.iers_csv().splitlines(keepends=True)
    lines[2] = lines[2].replace("final", "prediction", 1)
    assert day(read_text("".join(lines)), 58_185, "status") == [Status.PREDICTED] * 2 + [Status.RAPID] * 4


@pytest.mark.parametrize(
    ("first_mjd", "ut1_utc_s"), [(60_000, 0.897), (63_406, -0.9), (63_406, 4.0), (70_000, 30.0)]
)
def test_ut1_may_leave_utc_in_any_year(first_mjd, ut1_utc_s):
    rows = "".join(f"{first_mjd + day},0.1,0.4,{ut1_utc_s + 0.001 * day}\n" for day in range(9))
    assert read_text(f"mjd,x,y,dut1\n{rows}").ut1_utc_s.value[0] == ut1_utc_s


def spoilt(count=60, **changes):
    names = ("mjd", "x", "y", "ut1", *(name for name in ("lod", "dx", "dy") if name in changes))
    rows = (
        [changes.get(name, lambda d, n=name: getattr(d, n))(d) for name in names]
        for d in made.days(58_500, count)
    )
    header = ",".join(names).replace("lod", "lod_s").replace("dx,dy", "dx_mas,dy_mas")
    return header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"x": lambda d: d.x * 4.85e-6, "y": lambda d: d.y * 4.85e-6, "count": 2}, "its unit may be radians"),
        ({"x": lambda d: d.x / 3600}, "x_arcsec stays under"),
        ({"ut1": lambda d: d.ut1 / 86_400}, "ut1_utc_s stays under"),
        ({"ut1": lambda d: d.ut1 * 50}, "ut1_utc_s changes by"),
        ({"ut1": lambda d: d.ut1 * 1e3}, "impossibly large"),
        ({"ut1": lambda d: d.ut1 - 37}, "not UT1 - TAI"),
        ({"lod": lambda d: d.lod / 1e3}, "LOD would be 1000 times too small"),
        ({"dx": lambda d: d.dx, "dy": lambda d: d.dy}, "dX, dY would be 1000 times too small"),
    ],
)
def test_what_the_earth_cannot_do_is_refused(changes, cause):
    with pytest.raises(FormatError, match=f"^sample.*{cause}"):
        read_text(spoilt(**changes))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"ut1": lambda d: -d.ut1}, "has the wrong sign, as UTC - UT1"),
        ({"mjd": lambda d: d.mjd + 1}, "the day before"),
        ({"mjd": lambda d: d.mjd - 1}, "the day after"),
        ({"x": lambda d: d.y, "y": lambda d: d.x}, "x and y are swapped"),
        ({"y": lambda d: -d.y}, "y has the wrong sign"),
        ({"x": lambda d: -d.x, "count": 440}, "circles backwards.* x has the wrong sign"),
    ],
)
def test_a_table_that_fits_far_better_when_read_another_way_is_refused(changes, cause):
    with pytest.raises(FormatError, match=f"^sample.*{cause}"):
        message_from([read_document(spoilt(**changes).encode(), "sample", "test")])


def test_zeros_may_stand_for_a_parameter_left_out():
    assert not read_text(spoilt(x=lambda d: 0, y=lambda d: 0, ut1=lambda d: 0)).x_arcsec.value.any()


@pytest.mark.parametrize("path", [C04, FINALS], ids=["c04", "finals"])
def test_no_stretch_of_the_real_series_is_refused(path):
    series, checked = content(path), 0
    for rows, stride in ((1, 211), (8, 101), (35, 149), (370, 499)):
        for start in range(0, series.mjd_utc.size - rows, stride):
            stretch = replace(series.take(slice(start, start + rows)), product="table")
            check_plausible(stretch)
            assert misreading(stretch) is None
            checked += 1
    assert checked > 450


def test_the_made_up_cases(shared_data):
    cases = shared_data.parent / "cases"
    for name in ("date.csv", "dut1.csv", "savetxt.csv", "spaces.txt"):
        series = content(cases / name)
        assert series.kind == "unknown"
        assert_allclose(day(series, 59_580)[:3], [0.054651, 0.276982, -0.1105073], atol=4e-7)
    assert content(cases / "old-predictions.csv").kind == "unknown"
    assert day(content(cases / "offsets-in-arcsec.csv"), 59_580)[4] == 0.000066
    assert facts(content(cases / "saved-by-pandas.csv")) == facts(
        content(shared_data / "iers/bulletina-xxxvi-037.csv")
    )
    assert np.max(content(cases / "ut1-past-0.9.txt").ut1_utc_s.value) > 0.9
    for name, cause in (("pole-in-radians.csv", "radians"), ("lodr.erp", "LODR")):
        with pytest.raises(FormatError, match=cause):
            content(cases / name)
