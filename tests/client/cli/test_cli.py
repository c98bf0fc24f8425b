import csv
import io
import json
import os
import pty
import subprocess
import sys
import termios
import warnings
from dataclasses import replace

import erfa
import numpy as np
import pytest

from polhode import Time
from polhode._cli import main
from polhode._output.records import record_text
from polhode_shared import codec
from support.small_messages import small_message


@pytest.fixture
def polhode(capsys):
    def run(line, status=0):
        try:
            code = main(line.split())
        except SystemExit as exit:
            code = exit.code
        out, err = capsys.readouterr()
        assert code == status, err
        assert not (status and out)
        return err if status else out

    return run


def test_eop_in_each_format(polhode, earth):
    record = json.loads(polhode("eop 2017-01-01 --format json"))
    assert (record["status"], record["id"]) == ("final", earth.id)
    assert record["ut1_utc_s"] == pytest.approx(0.5912870, abs=1e-9)
    (row,) = csv.DictReader(io.StringIO(polhode("eop 2017-01-01 --format CSV")))
    assert row == {name: str(value) for name, value in record.items()}
    assert dict(map(str.split, polhode("eop 2017-01-01").splitlines()))["x_arcsec"] == "0.0805490"


def test_time_defaults_to_now(polhode, monkeypatch):
    monkeypatch.setattr("time.time_ns", lambda: 1_483_228_800 * 10**9)
    assert polhode("eop") == polhode("eop 2017-01-01")
    assert "2017-01-01T00:00:37" in polhode("matrix --scale tai")
    monkeypatch.setattr("time.time_ns", lambda: 5 * 10**18)
    assert "pip install -U astropy-iers-data" in polhode("eop", status=1)


def test_matrix(polhode, earth):
    record = json.loads(
        polhode("matrix 2024-03-01T06:00 --scale tt --from teme --to itrs --no-harmonics --format json")
    )
    assert record["matrix"] == earth.matrix("2024-03-01T06:00 TT", "teme", "itrs", harmonics=False).tolist()
    printed = polhode("matrix 2024-03-01").partition("matrix")[2].split()[:9]
    np.testing.assert_allclose(np.float64(printed), earth.matrix("2024-03-01").ravel(), rtol=0, atol=1e-15)


def test_a_long_series_is_one_table(polhode, earth):
    rows = json.loads(polhode("series 2024-01-01 2024-01-01T06:00 1s --matrix --format json"))
    assert len(rows) == 21_601 and rows[-1]["m12"] == earth.matrix("2024-01-01T06:00")[0, 1]
    lines = polhode("series 2016-12-30 2017-01-02 1d").splitlines()
    assert len(lines) == 5 and len(set(map(len, lines))) == 1 and "0.59128700" in lines[3]


def test_the_last_row_of_a_long_series_has_the_decimals_of_the_rest(polhode):
    lines = polhode("series 2024-01-01 2024-01-01T00:03:20 10ms --matrix --format csv").splitlines()
    assert len(lines) == 20_002 and lines[-1].startswith("2024-01-01T00:03:20.000,")


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("eop 2024-03-01 6:00", "eop 2024-03-01T06:00"),
        ("eop MJD60370.25", "eop 2024-03-01T06:00"),
        ("series 2024-03-01 06:00 2024-03-01 08:00 1h", "series 2024-03-01T06 2024-03-01T08 1h"),
        ("series 2017-01-01 now 37s --scale tai", "series 2017-01-01 2017-01-01T00:00:37 37s --scale tai"),
        ("matrix 2024-03-01 --from TEME --to J2000", "matrix 2024-03-01 --from teme --to eme2000"),
        ("sidereal 2024-03-01 --longitude -7e1", "sidereal 2024-03-01 --longitude=-70"),
    ],
)
def test_forms_that_people_type(polhode, monkeypatch, typed, plain):
    monkeypatch.setattr("time.time_ns", lambda: 1_483_228_800 * 10**9)
    assert polhode(typed) == polhode(plain)


@pytest.mark.parametrize(("command", "warns"), [("matrix", False), ("sidereal", False), ("eop", True)])
def test_only_what_depends_on_utc_warns_of_leap_seconds(capsys, tmp_path, command, warns):
    message = small_message(1.6e9)
    expiring = replace(message, leaps=replace(message.leaps, expires_mjd=60_001))
    (tmp_path / "eop").write_bytes(codec.encode(expiring))
    with warnings.catch_warnings(action="always"):
        assert main([command, "MJD60002TT", "--extrapolate", "--source", str(tmp_path / "eop")]) == 0
    assert ("leap second" in capsys.readouterr().err) == warns


def test_sidereal(polhode, earth):
    record = json.loads(polhode("sidereal 2024-03-01 --longitude -70.5 --format json"))
    ut1, tt = (Time("2024-03-01").to(scale, earth) for scale in ("ut1", "tt"))
    expected = erfa.anp(erfa.gst06a(ut1.jd1, ut1.jd2, tt.jd1, tt.jd2) - np.radians(70.5))
    assert record["apparent_rad"] == pytest.approx(expected, abs=1.5e-11)
    assert record["apparent_hms"].startswith(
        "{:02}:{:02}:{:02}.{:03}".format(*erfa.a2tf(6, expected)[1])[:12]
    )


@pytest.mark.parametrize(
    ("line", "status", "named"),
    [
        ("eop yesterday", 1, "'yesterday'"),
        ("eop NaT", 1, "valid time"),
        ("eop 1950-01-01", 1, "cover 1962"),
        ("eop --source no-such-file", 1, "no-such-file"),
        ("eop --timeout soon", 1, "--timeout"),
        ("matrix 2020-01-01 --to galactic", 1, "not a frame"),
        ("series 2020-01-02 2020-01-01 1d", 1, "before start"),
        ("series 2020-01-01 2020-01-02 0", 1, "step"),
        ("series 2020-01-01 2020-01-02 -1d", 1, "positive"),
        ("series 2020-01-01 2021-01-01 1M", 1, "month"),
        ("relativity 1000-01-01 3000-01-01 500y", 1, "273 years"),
        ("matrix --source teme --target itrs", 2, "polhode matrix --help"),
        ("series 2020-01-01 2150-01-01 1h", 1, "outside the data"),
        ("series 1970-01-01 2020-01-01 1ns", 1, "limit"),
        ("sidereal --longitude nan", 1, "--longitude"),
        ("eop --format xml", 2, "--format"),
        ("", 2, "COMMAND"),
    ],
)
def test_errors_are_one_line(polhode, line, status, named):
    (error,) = polhode(line, status).splitlines()
    assert error.startswith("polhode: error: ") and named in error


def test_a_closed_standard_output(monkeypatch):
    monkeypatch.setattr("sys.stdout", None)
    assert main(["eop", "2017-01-01"]) == 0
    sys.stdout.close()


def test_outside_text_stays_text():
    record = {"name": "=1+1", "note": "a\x1b[2Jb\nc", "x": -1.5}
    assert record_text(record, "csv").splitlines()[1] == "'=1+1,a\\x1b[2Jb\\nc,-1.5"
    assert len(record_text(record, "text").splitlines()) == 3


def test_progress_on_a_terminal_and_a_closed_pipe():
    ours, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    command = [sys.executable, "-m", "polhode", "series", "2020-01-01", "2021-01-01", "1min"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal) as process:
        process.stdout.readline()
        process.stdout.close()
    shown = os.read(ours, 10_000)
    os.close(ours), os.close(terminal)
    assert process.returncode == 141 and b"rows" in shown and b"Traceback" not in shown
