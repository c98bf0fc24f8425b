import re
import subprocess
import sys
import time
import tomllib
from datetime import datetime

import numpy as np
import pytest

from polhode import ners
from polhode.ners._parameters import list_directed_text
from polhode_shared.writers import WRITERS
from support.data import ROOT
from support.made_earth import FUTURES
from support.ners import FIXTURE, ReferenceClient, angle_nrad

NEW_YEAR_UNIX_S = 1_483_228_800  # 2017
SERIES = "ners_eopser -p polu -b 2017.01.01-00:00:00"
POINTING = "ners_azelha 2017.01.01-00:00:00"


@pytest.fixture(autouse=True)
def small(configure):
    configure(f"FCS_FILE: {FIXTURE}", "LTP_USAGE: silent")


def command_line(program):
    module, function = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["scripts"][
        program
    ].split(":")
    return [sys.executable, "-c", f"import sys, {module}; sys.exit({module}.{function}())"]


def dates(text):
    return [line[21:44] for line in text.splitlines() if not line.startswith("#")]


@pytest.mark.parametrize(
    "date", ["2017.01.01-00:00:37", "2017.01.01_00:00:37.000", "2017-01-01T00:00:37", "2017.1.1T00:00:37.Z"]
)
def test_dates_are_tai(run, date):
    assert run(f"ners_eop -t {date}").out == "TAI: 2017.01.01-00:00:37.000 EOP: -3.640871300000D+01\n"


@pytest.mark.parametrize("date", ["2017", "2017.01", "2017.01.01", "2017.01.01-00", "2017.01.01_00:00Z"])
def test_a_date_may_stop_after_any_field(run, date):
    assert run(f"ners_eop -t {date}").out.startswith("TAI: 2017.01.01-00:00:00.000 EOP: -3.6408")


def test_now_is_the_default_and_gives_bare_numbers(run, monkeypatch):
    monkeypatch.setattr(time, "time_ns", lambda: NEW_YEAR_UNIX_S * 10**9)
    assert re.fullmatch(r"  -36\.4087(13000|12999)\d{6}\n", run("ners_eop").out)
    assert run("ners_eop -p utcmtai -v 0").out == "  -37.000000000000000\n"
    for flags in ("-v 1", "-t now"):
        assert run(f"ners_eop {flags}").out == "TAI: 2017.01.01-00:00:37.000 EOP: -3.640871300000D+01\n"
    assert run("ut1mtai").out == "-36.408713\n"
    assert run("utcmtai").out == "-37.0\n"
    per_second = np.array(run("ners_eop -p eops -t now").numbers)
    assert run("ners_eop -p eops").numbers == pytest.approx(per_second * [1, 1, 1, 1, 1, 86_400, 1, 1], 1e-11)


def test_bare_numbers_are_as_gfortran_prints_them():
    assert list_directed_text([0.5, -0.0078125, -0.0, 2.0**-400, 12.5]) == (
        "  0.50000000000000000       -7.8125000000000000E-003   0.0000000000000000     "
        "   3.8725919148493183E-121   12.500000000000000"
    )


@pytest.mark.parametrize(
    ("stop", "last"), [("now", "02-21"), ("future0d", "02-21"), ("future3d", "05-21"), ("NOW", "02-21")]
)
def test_the_stop_may_be_counted_from_this_instant(run, monkeypatch, stop, last):
    monkeypatch.setattr(time, "time_ns", lambda: (NEW_YEAR_UNIX_S + 86_400 + 80_000) * 10**9)
    assert dates(run(f"{SERIES} -e {stop} -s 3600").out)[-1] == f"2017.01.{last}:00:00.000"


@pytest.mark.parametrize(("step", "rows"), [(600, 6), (1000, 3), (3600, 1), (3601, 2)])
def test_there_is_a_row_for_each_whole_step_or_else_two(run, step, rows):
    assert len(dates(run(f"{SERIES} -e 2017.01.01-01 -s {step} -v 1").out)) == rows


def test_rows_run_on_across_blocks(run):
    out = run(f"{SERIES} -e 2017.01.01-00:41:40.6 -s 0.5").out
    assert out.splitlines()[-1].startswith("   5001  536546500.0 2017.01.01-00:41:40.000 EOP= ")
    assert len(set(dates(out))) == 5001
    assert len(dates(run(f"{SERIES} -e 2017.01.01 -s 60").out)) == 2
    assert run("ners_eopser -r").out == run("ners_eop -r").out


@pytest.mark.parametrize(
    ("date", "printed"),
    [
        ("2016.12.31-23:59:60.5", "-36.0"),
        ("2017.01.01", "-37.0"),
        ("2017-01-01T00:00:36TAI", "-36.0"),
        ("1972.03.01-00:00:00", "-10.0"),
        ("1965.01.01", "-3.5401300"),
    ],
)
def test_utcmtai_needs_only_the_leap_seconds(run, date, printed):
    assert run(f"utcmtai {date}").out == f"{printed}\n"


def test_pointing_takes_fortran_numbers_and_holds_refraction_at_three_degrees(run):
    plain = run(f"{POINTING} 1130719.0 -4831350.0 3994105.0 3.0 -1.2").numbers
    radio = run(f"{POINTING} 1.130719D6 -4.83135D+06 3994105 3 -.12e1 RADIO").numbers
    assert plain[1] < 0
    assert np.subtract(radio, plain) == pytest.approx(
        [0, 3.13e-4 / np.tan(np.pi / 60), 0, 0, 0, 0], abs=2e-10
    )


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("ners_eop -p ut2", "one of .*ut1mtai"),
        ("ners_eop -t 2017.13.01-00:00:00", "not a valid time"),
        ("ners_eop -t 2016.12.31-23:59:60", "TAI has no leap seconds"),
        ("ners_eop -t 1999.01.01-00:00:00", r"covers 2016\.12\.18-00:00:36\.000 to 2017\.01\.17"),
        ("ners_eop -t 1999.01.01-00:00:00 -p nut", "outside"),
        ("ners_eop -t 2017.1", "not a date in TAI: write it like 2017.03.01"),
        ("ners_eop -t 2017-01-01T00:00Z", "not a date in TAI"),
        ("utcmtai 2017.06.30-23:59:60", "no leap second"),
        ("utcmtai NaN", "not a date"),
        ("ners_eop -x", "-x"),
        ("ners_eop -c absent.cfg", "absent.cfg"),
        ("ners_eopser -p polu -s 60", "needs -b, -e"),
        (f"{SERIES} -e future91d -s 60", "from 0 to 90"),
        (f"{SERIES} -e 2016.12.30 -s 60", "before the start"),
        (f"{SERIES} -e 2017.01.02 -s 0", "the step"),
        (f"{SERIES} -e 2017.01.02 -s nan", "finite"),
        (f"{SERIES} -e 2017.01.02 -s 0.001", "the limit"),
        (f"{SERIES} -e 2017.03.01 -s 3600", "outside"),
        (f"{POINTING} 1130.719 -4831.35 3994.105 1 1", "in metres"),
        (f"{POINTING} 1130719 -4831350 3994105 1 45", "in radians"),
        (f"{POINTING} 1130719 -4831350 3994105 1 1 laser", "none, optic, radio"),
        (POINTING, "required"),
        ("utcmtai 1950.01.01-00:00:00", "UTC is not defined"),
    ],
)
def test_a_failure_is_one_line_and_status_1(run, command, cause):
    status, out, err = run(command)
    assert (status, out) == (1, "")
    assert re.fullmatch(rf"{command.split()[0]}: .*{cause}.*\n", err)


def test_verbosity_names_the_configuration_and_the_source(run, tmp_path):
    quiet, loud = run("ners_eop -t 2017.01.01 -v 0"), run("ners_eop -t 2017.01.01 -v 2")
    assert (loud.out, quiet.err) == (f"NERS_CONFIG= {tmp_path}/.ners_config\n{quiet.out}", "")
    assert FIXTURE.name in loud.err


def test_a_closed_pipe_is_no_traceback():
    arguments = f"{SERIES} -e 2017.01.02 -s 1".split()[1:]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*command_line("ners_eopser"), *arguments], **pipes) as process:
        assert process.stdout.readline().startswith(b"# NERS EOP series.")
        process.stdout.close()
        assert process.stderr.read() == b""


@pytest.mark.parametrize("program", ["ners_eop", "ners_eopser", "ners_azelha", "utcmtai", "ut1mtai"])
def test_each_program_is_installed(program, run, capsys):
    assert command_line(program)[-1].endswith(f"polhode.ners._programs.{program}())")
    with pytest.raises(SystemExit, match="0"):
        run(f"{program} -h")
    assert capsys.readouterr().out.startswith(f"usage: {program} ")


def test_nothing_else_imports_the_subpackage():
    sources = [path for folder in ("shared", "client", "server") for path in (ROOT / folder).rglob("*.py")]
    imports = re.compile(r"^\s*(from|import) (polhode\.ners|polhode import .*\bners\b)", re.MULTILINE)
    relative = re.compile(r"^\s*from \.+(ners\b| import .*\bners\b)", re.MULTILINE)
    outside = [path for path in sources if path.parent.name != "ners"]
    assert len(outside) > 50
    assert not [path for path in outside if imports.search(path.read_text())]
    assert not [path for path in outside if "client" in path.parts and relative.search(path.read_text())]


def test_with_no_configuration_it_is_polhode_in_the_conventions_of_ners(earth, run, tmp_path):
    """Its E and H, put through the real client's formulas, give polhode's matrix, dX and dY included."""
    (tmp_path / ".ners_config").unlink()
    date, t = datetime(2020, 3, 1, 6), np.array([636_357_637.0])
    matrix = np.reshape(ners.get_eop(date, "mat"), (3, 3)).T
    assert angle_nrad(matrix, earth.matrix(date)) < 1e-6
    client = ReferenceClient(WRITERS["ners"].write(earth._message))
    client.harmonics = lambda _: np.array([ners.get_eop(date, "heo")])
    assert angle_nrad(client.matrix(t)[0], matrix) < 0.01
    before, now, after = (np.array(ners.get_eop(date.replace(second=s), "heorr")) for s in (0, 10, 20))
    assert (after - before)[:6] / 20 == pytest.approx(now[3:], rel=1e-3, abs=0)
    assert "polhode" in run("ners_eop -i").out


def test_a_negative_leap_second(run, configure, tmp_path):
    future = FUTURES["negative leap second"]
    (tmp_path / "eop.ners").write_bytes(WRITERS["ners"].write(future.message()))
    configure(f"FCS_FILE: {tmp_path / 'eop.ners'}")
    assert [run(f"utcmtai {date}").out for date in ("2031.12.31-23:59:58.9", "2032")] == [
        "-37.0\n",
        "-36.0\n",
    ]
    assert "its last minute had 59 s" in run("utcmtai 2031.12.31-23:59:59").err
    assert len(dates(run("ners_eopser -p polu -b 2032.01.01 -e 2032.01.01-00:01 -s 1").out)) == 60
    assert ners.utc_to_tai(datetime(2032, 1, 1)) == datetime(2032, 1, 1, 0, 0, 36)
    assert ners.get_eop(datetime(2032, 1, 1), "ut1mtai") == pytest.approx([future.ut1_utc_s - 37], abs=1e-6)


def test_the_embedded_data_answer_for_two_months_without_a_warning(earth, run, tmp_path):
    (tmp_path / ".ners_config").write_text("LTP_USAGE: stop")
    date = np.datetime64(earth._message.rotation.last_observed_ns, "ns") + np.timedelta64(60, "D")
    assert run(f"ners_eop -t {date}")[::2] == (0, "")
