import csv
import json
import subprocess
import sys

import numpy as np
import pytest

from polhode import relativity
from polhode._cli import common, main
from support.solar_system import UAS, stacked, tt

ANGLES = [f"{kind}_{name}_uas" for kind in ("dyn", "geo", "kin") for name in ("psi", "theta", "phi")]


@pytest.fixture
def run(capsys):
    def rows(*arguments):
        assert main(["relativity", *arguments, "--format", "csv"]) == 0
        out, err = capsys.readouterr()
        return list(csv.DictReader(out.splitlines())), err

    return rows


def test_rows_are_the_nine_series_in_microarcsec(run):
    rows, err = run("1900-01-01T12:00", "2100-01-01T12:00", "36524d")
    assert [row["time"][:10] for row in rows] == ["1900-01-01", "2000-01-01", "2099-12-31"]
    assert list(rows[0]) == ["time", "scale", *ANGLES]
    assert (rows[0]["scale"], err) == ("tt", "")
    t = tt([-36524, 0, 36524])
    kinds = ("dynamical", "geodesic", "kinematical")
    expected = np.concatenate([stacked(relativity.differences(t, kind)) for kind in kinds]) / UAS
    assert np.array([[float(row[name]) for row in rows] for name in ANGLES]) == pytest.approx(expected)
    assert (expected[3, 2] - expected[3, 0]) / 2e6 == pytest.approx(1.9199, abs=2e-4)


@pytest.mark.parametrize(
    ("time", "options"), [("2020-01-01T12:00Z", []), ("2020-01-01T12:00:37", ["--scale", "TAI"])]
)
def test_other_scales_name_the_same_instant(run, time, options):
    (in_tt,), _ = run("2020-01-01T12:01:09.184", "2020-01-02", "1d")
    (other,), _ = run(time, "2020-01-02", "1d", *options)
    assert in_tt["time"] == "2020-01-01T12:01:09.184000"
    # A second is 6e-4 microarcseconds.
    assert float(other["geo_psi_uas"]) == pytest.approx(float(in_tt["geo_psi_uas"]), abs=1e-6)


def test_years_that_time_cannot_hold_need_no_warning(run):
    rows, err = run("1000-01-01", "3000-01-01", "250y")
    assert (len(rows), rows[0]["time"], err) == (8, "1000-01-01T00:00:00", "")
    assert float(rows[0]["geo_psi_uas"]) == pytest.approx(-19.25e6, rel=1e-3)


def test_remote_years_warn_once_and_pieces_join(run, monkeypatch):
    monkeypatch.setattr(common, "_ROWS_AT_ONCE", 7)
    rows, err = run("0001-01-01", "9999-01-01", "100y")
    assert len({row["time"] for row in rows}) == len(rows) == 100
    assert err.count("polhode: warning:") == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["2021-01-01", "2020-01-01", "1d"], "is before start"),
        (["2020-01-01", "2021-01-01", "0"], "positive duration"),
        (["2020-01-01", "2020-01-01", "1ns"], "whole number of microseconds"),
        (["0001-01-01", "9999-01-01", "1us"], "the limit is"),
        (["58849", "58850", "1d"], "cannot read '58849'"),
        (["2020-01-01Z", "2021-01-01", "1d", "--scale", "tt"], "TT and UTC"),
        (["2020-01-01 UT1", "2021-01-01", "1d"], "use TT"),
        (["2016-12-31T23:59:60Z", "2021-01-01", "1d"], "leap second"),
        (["1900-01-01", "2000-01-01", "1y", "--scale", "utc"], "UTC is not defined"),
    ],
)
def test_a_bad_range_is_one_line_and_no_rows(capsys, arguments, message):
    assert main(["relativity", *arguments]) == 1
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert message in err


def test_it_needs_no_source_of_data(monkeypatch, tmp_path):
    monkeypatch.setenv("POLHODE_URL", str(tmp_path / "absent"))
    arguments = ["relativity", "2000-01-01", "2000-01-02", "12h", "--format", "json"]
    program = "import sys, polhode._cli; sys.exit(polhode._cli.main())"
    done = subprocess.run([sys.executable, "-c", program, *arguments], capture_output=True, check=True)
    assert [row["time"][8:13] for row in json.loads(done.stdout)] == ["01T00", "01T12", "02T00"]
