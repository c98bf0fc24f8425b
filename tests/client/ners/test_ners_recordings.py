"""Against what the real client gave for the real message."""

import re
from datetime import datetime, timedelta

import numpy as np
import pytest

import polhode
from polhode import ners
from polhode.ners import _programs, _store
from support.mirror import Mirror
from support.ners import NRAD, angle_nrad, as_2021_format, recorded_values, tai_ns

REFUSED = ("ezrr", "eop3zr", "eopzs", "ut1rr")
FAULTY = ("h2r", "h3r", "heor", "heorr")
NUMBER = r"[ -]\d\.\d+(?:D[-+]\d\d)?(?=\s|$)"
# Name, then the absolute tolerance of each number. The real client reads E and H back from its own
# splines, which limits the derivatives: those of H are good to 0.4 % and 15 %.
ARCSEC = 0.001 * NRAD * 206_265
TOLERANCES = {
    "e[123]?|h[123]|heo": [0.001 * NRAD],
    "e[123]r": [1e-18],
    "e[123]rr": [1e-21],
    "er|err": [0.001 * NRAD] * 3 + [1e-18] * 3 + [1e-21] * 3,
    "h1r": [1e-15],
    "h[123]rr": [2e-18],
    "dpsi|deps|nut": [0.005 * NRAD],
    "dpsir|depsr": [1e-16],
    "nutr": [0.005 * NRAD] * 2 + [1e-16] * 2,
    "[xy]polr*|eop3r?|lod|ut1mtai|utcmtai": [1e-9],
    "eops": [1e-9] * 5 + [1e-14] + [5 * ARCSEC] * 2,
    "ut1rat": [1e-14],
    "lodr": [1e-17],
    "mat|matall": [0.1 * NRAD] * 9 + [1e-14] * 9 + [1e-16] * 9,
    "matr": [1e-14],
    "matrr": [1e-16],
}


@pytest.fixture(scope="module")
def recorded(shared_data):
    blocks = re.split(r"^\$ ", (shared_data / "ners/client-output.txt").read_text(), flags=re.MULTILINE)
    return dict(block.split("\n", 1) for block in blocks[1:])


@pytest.fixture
def run(run, nasa, monkeypatch):
    """Reads the message once for all of a test's commands."""
    held = _store.obtain(_programs.read_config())
    monkeypatch.setattr("polhode.ners._client.obtain", lambda _: held)
    return run


def numbers(text):
    return np.array([float(word.replace("D", "E")) for word in re.findall(NUMBER, text)])


def layout(text):
    """Every character but the digits and signs of the results."""
    return re.sub(NUMBER, lambda number: re.sub(r"[- +\d]", "9", number[0]), text)


def commands(recorded, start):
    return [(command, output) for command, output in recorded.items() if command.startswith(start)]


@pytest.mark.parametrize("form", ["2016 file", "2021 file", "2016 URL"])
def test_load_gives_the_real_e_and_h(form, nasa, shared_data, tmp_path):
    data = nasa.read_bytes()
    (tmp_path / "eop.ners").write_bytes(as_2021_format(data, "Dickman 1993") if "2021" in form else data)
    with Mirror() as mirror:
        mirror.files["ners/eop.ners"] = data
        source = f"{mirror.url}/ners/eop.ners" if "URL" in form else tmp_path / "eop.ners"
        earth = polhode.load(source, on_stale="ignore")
    t, euler, harmonics, _ = recorded_values(shared_data)
    time = polhode.Time(tai_ns(t).astype("datetime64[ns]"), "tai")
    assert np.abs(earth.euler(time) - euler).max() < 0.001 * NRAD
    assert np.abs(earth.harmonics(time) - harmonics).max() < 0.001 * NRAD


def test_matrices_match_at_every_recorded_epoch(nasa, shared_data):
    t, _, _, expected = recorded_values(shared_data)
    dates = [datetime(2000, 1, 1) + timedelta(seconds=each) for each in t]
    columns = np.array([ners.get_eop(date, "mat", ners.NERS__TAI) for date in dates]).reshape(-1, 3, 3)
    assert angle_nrad(columns.transpose(0, 2, 1), expected).max() < 0.02


def test_ners_eop_prints_every_name_as_recorded(recorded, run):
    cases = [
        case for case in commands(recorded, "ners_eop -t") if case[0].split()[-1] not in REFUSED + FAULTY
    ]
    assert len(cases) > 80
    for command, expected in cases:
        (tolerance,) = (
            value for names, value in TOLERANCES.items() if re.fullmatch(names, command.split()[-1])
        )
        status, out, err = run(command)
        assert (status, layout(out), err) == (0, layout(expected), ""), command
        difference = np.abs(numbers(out) - numbers(expected))
        assert (difference <= tolerance[: difference.size]).all(), command


@pytest.mark.parametrize("command", ["ners_eop -r", "utcmtai 2017.03.01-06:00:00"])
def test_exact_lines(command, recorded, run):
    assert run(command) == (0, recorded[command], "")


def test_ners_eopser_prints_the_recorded_rows_at_the_step_asked_for(recorded, run):
    cases = commands(recorded, "ners_eopser")
    assert len(cases) == 9
    for command, expected in cases:
        out = run(command.replace("-s 36000", "-s 3600")).out
        assert out.splitlines()[:2] == expected.splitlines()[:2]
        fields = [re.findall(r"^# +(\d+:\d+) +(\S+) +(\S+)", text, re.MULTILINE) for text in (out, expected)]
        assert fields[0] == fields[1]
        rows, expected_rows = (re.sub(r"#.*\n", "", text) for text in (out, expected))
        assert layout(rows) == layout(expected_rows)
        if command.split()[2] in ("euler", "polu", "poluz"):
            assert rows == expected_rows
        tolerance = {"rel": 1e-3} if "heo" in command else {"rel": 1e-7}
        assert numbers(rows) == pytest.approx(numbers(expected_rows), abs=0, **tolerance), command


def test_ners_azelha_as_recorded(recorded, run):
    cases = commands(recorded, "ners_azelha")
    assert len(cases) == 9
    for command, expected in cases:
        out = run(command).out
        assert layout(out) == layout(expected)
        assert (np.abs(numbers(out) - numbers(expected)) < [3e-10] * 3 + [1e-13] * 3).all(), command


def test_the_names_that_the_real_program_refuses(recorded, run):
    """Each against what the real programs print under another name."""
    row = numbers(commands(recorded, "ners_eopser -p poluz_r")[0][1].splitlines()[-3])
    ezrr, eop3zr, eopzs = (run(f"ners_eop -t 2017.03.01-00:00:00 -p {name}").numbers for name in REFUSED[:3])
    ratio = 1.00273781191135448
    k, ut1_rate = ratio * 2 * np.pi / 86400, -row[5] * ratio**2 / 86400
    assert eop3zr == pytest.approx([*row[:5], ut1_rate * 86400], rel=1e-7, abs=0)
    assert eopzs[:6] == pytest.approx([*row[:5], ut1_rate], rel=1e-7, abs=0)
    assert (len(eopzs), len(ezrr)) == (8, 9)
    assert ezrr[2:6:3] == pytest.approx([-k * row[2], -k * ut1_rate], rel=1e-7, abs=0)
    at_six = "ners_eop -t 2017.03.01-06:00:00 -p"
    assert run(f"{at_six} ut1rr").numbers == pytest.approx(-numbers(recorded[f"{at_six} e3rr"]) / k, 1e-6, 0)


def test_the_rates_of_h_are_rates(recorded, run):
    row = numbers(commands(recorded, "ners_eopser -p heo_r")[0][1].splitlines()[-3])
    heor, heorr, h2r, h3r = (
        run(f"ners_eop -t 2017.03.01-00:00:00 -p {name}").numbers for name in ("heor", "heorr", "h2r", "h3r")
    )
    assert heor == pytest.approx(row, rel=1e-4, abs=0)
    assert (heorr[:6], h2r + h3r) == (heor, heor[4:])


def test_the_further_recordings(shared_data, run):
    """Line for line, but for the series' headers, and what tells of the machine that they were made on."""
    own = re.compile(r"^(#.*\n|(NERS (client|local|forecast age).*:).*)", re.MULTILINE)
    blocks = re.split(r"^\$ ", (shared_data / "ners/client-output-more.txt").read_text(), flags=re.MULTILINE)
    assert len(blocks) == 15
    for command, expected in (block.split("\n", 1) for block in blocks[1:]):
        status, out, err = run(command)
        out, expected = (own.sub(r"\2", text) for text in (out, expected))
        assert (status, layout(out), err) == (0, layout(expected), ""), command
        assert numbers(out) == pytest.approx(numbers(expected), abs=1e-9, rel=0), command


def test_the_step_into_the_long_term_prediction_is_kept(shared_data):
    eop = polhode.load(shared_data / "ners/ners.fcs").eop(["2018-06-09T23:59", "2018-06-10T00:01"])
    assert eop.ut1_utc_s[1] - eop.ut1_utc_s[0] == pytest.approx(0.13, abs=0.005)
    assert eop.status.tolist() == ["predicted"] * 2
