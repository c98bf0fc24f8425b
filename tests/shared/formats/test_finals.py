import numpy as np
import pytest
from numpy.testing import assert_allclose

from polhode_shared.errors import FormatError
from polhode_shared.message.series import Status
from support.eop_files import FINALS, SAMPLES, content, day, facts, finals_text, lines_of, read_text

# A row for 2026-12-03, whose date fields touch and whose flag touches a minus sign.
ROW = (
    "2612 3 61377.00 I  0.123456 0.000020 -0.234567 0.000030  I-0.4077601 0.0000040  0.8000 0.0050"
    "  P     0.250    0.100    -0.125    0.110"
)


def test_fields_that_touch():
    series = read_text(ROW)
    assert_allclose(day(series, 61377), [0.123456, -0.234567, -0.4077601, 8e-4, 250e-6, -125e-6], rtol=1e-14)
    assert day(series, 61377, "status") == [Status.RAPID] * 4 + [Status.PREDICTED] * 2


def test_two_digit_years_run_from_1973_past_2000():
    mjd = content(FINALS).mjd_utc
    assert mjd[0] == 41_684
    assert mjd[-1] > 60_000
    assert (np.diff(mjd) == 1).all()


def test_columns_that_stop_early_are_missing_and_bare_dates_are_no_epochs():
    series = content(FINALS)
    with_values = [line for line in lines_of(FINALS) if line[15:].strip()]
    assert series.mjd_utc.size == len(with_values)
    assert np.isnan(day(series, series.mjd_utc[-1])).tolist() == [False] * 3 + [True] * 3
    assert facts(read_text(f"{ROW}\n2612 4 61378.00\n2612 5 61379.00   \n")) == facts(read_text(ROW))


def test_a_blank_inside_the_file_is_missing():
    lines = finals_text(57_760, 57_762).splitlines(keepends=True)
    lines[1] = lines[1][:78] + " " * 56 + lines[1][134:]
    assert np.isnan(day(read_text("".join(lines)), 57_761)[3:]).all()


def test_a_last_line_cut_inside_any_number_is_an_error():
    first, last = finals_text(57_760, 57_761).splitlines()
    inside = [end for end in range(8, len(last)) if last[end - 1] != " " and last[end] not in " -"]
    assert len(inside) > 90
    for end in inside:
        with pytest.raises(FormatError, match="finals2000A, line 2: "):
            read_text(f"{first}\n{last[:end]}", "finals2000A")


@pytest.mark.parametrize("name", ["finals.all", "finals2000A.all", "download"])
def test_the_name_does_not_decide_between_finals_and_finals2000a(name):
    assert read_text(SAMPLES["finals2000a"](), name).format == "finals2000A"
    assert read_text(SAMPLES["finals-dpsi"](), name).format == "finals"


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("61377", "61378", "the date and the MJD disagree"),
        ("I-0.4", "X-0.4", "neither I nor P"),
        (" 0.123456", "12.345600", "impossibly large"),
        ("I-0.4077601", "I37.4077601", "not UT1 - TAI"),
        (" 0.123456", "0.123456", "garbled"),
    ],
)
def test_an_inconsistent_row_is_refused(old, new, cause):
    with pytest.raises(FormatError, match=f"line 2: .*{cause}"):
        read_text(finals_text(57_760, 57_760) + ROW.replace(old, new))


def test_a_repeated_day_is_refused():
    with pytest.raises(FormatError, match="line 2: the date repeats"):
        read_text(f"{ROW}\n{ROW}\n")


def test_full_rows_are_read_alike_with_and_without_being_split_into_lines():
    text = finals_text(57_750, 57_760)
    lines = text.splitlines(keepends=True)
    stripped = "".join(f"{line.rstrip()}\n" for line in lines)
    for other in (stripped, "".join([*lines[:3], " " * 187 + "\n", *lines[3:]]), f"{text}{'#':187}\n"):
        assert facts(read_text(other)) == facts(read_text(text))
