"""`polhode-server fit-harmonics`, and its file in use. The hourly series are SIMULATED."""

from dataclasses import replace

import numpy as np
import pytest

import polhode
from polhode_server.cli import main
from polhode_shared.dynamics.fitted import CONSTANTS
from polhode_shared.estimate.estimate import estimate
from polhode_shared.files import installed
from polhode_shared.formats import read_file
from polhode_shared.models.iers_harmonics import iers_2010
from support.daemon import Daemon
from support.hourly import as_csv, error_nrad, simulated, truth_beside

TRUTH = truth_beside(iers_2010(), "proportional", nrad=1, first_mjd=57400)


def c04_between(folder, first_year, last_year):
    lines = installed.paths()[0].read_text().splitlines(keepends=True)
    path = folder / f"eopc04.{first_year}-{last_year}"
    path.write_text("".join(one for one in lines if one[0] == "#" or first_year <= int(one[:4]) <= last_year))
    return path


def fit(*words):
    return main(["fit-harmonics", *map(str, words)])


@pytest.fixture
def hourly(tmp_path):
    (tmp_path / "hourly.csv").write_text(as_csv(simulated(TRUTH, 30, step_hours=2)))
    return tmp_path / "hourly.csv"


@pytest.fixture(scope="module")
def nutation(tmp_path_factory):
    folder = tmp_path_factory.mktemp("nutation")
    assert fit(c04_between(folder, 2000, 2019), "-o", folder / "model.heo") == 0
    return folder / "model.heo"


def test_the_tides_are_reported_and_load_uses_them(hourly, tmp_path, capsys):
    assert fit(hourly, "-o", tmp_path / "model.heo", "--prior", "Desai2016") == 0
    rows = [line.split() for line in capsys.readouterr().out.splitlines()]
    model = read_file(tmp_path / "model.heo").content
    assert model.name == "polhode fit: desai2016; tides to 2016.02.11"
    assert error_nrad(model, TRUTH, 57400, 30) < error_nrad(iers_2010(), TRUTH, 57400, 30) / 2
    # The last M2 is that of UT1, whose published size is about 18 microseconds.
    _, period, size, *_, sigma = [row for row in rows if row[:1] == ["M2"]][-1]
    assert (period, float(size)) == ("12.4206", pytest.approx(18, abs=1)) and 0.3 < float(sigma) < 3
    assert all(row[3:5] + row[-1:] == ["0.00", "0.00", "tied"] for row in rows if row[:1] == ["K2"])

    daily, t = c04_between(tmp_path, 2016, 2016), np.arange("2016-02-01", "2016-02-05", dtype="datetime64[h]")
    turn = polhode.load([daily, tmp_path / "model.heo"]).matrix(t) - polhode.load(daily).matrix(t)
    angle_nrad = 1e9 * np.sqrt(np.mean(np.sum(turn**2, axis=(1, 2))) / 2)
    assert angle_nrad == pytest.approx(error_nrad(model, iers_2010(), 57419, 4), rel=0.1)


@pytest.mark.long
def test_beside_observed_offsets_the_nutation_is_not_counted_twice(nutation, tmp_path, recwarn):
    daily, t = c04_between(tmp_path, 2019, 2023), np.arange("2019-02", "2023-11", dtype="datetime64[M]")
    assert np.abs(polhode.load([daily, nutation]).matrix(t) - polhode.load(daily).matrix(t)).max() < 2e-13
    assert not recwarn


@pytest.mark.long
def test_a_table_without_offsets_gains_them_from_the_model(nutation, tmp_path):
    daily = c04_between(tmp_path, 2016, 2023)
    (tmp_path / "bare.csv").write_text(as_csv(read_file(daily).content))
    t = np.arange("2016-02", "2019-12", dtype="datetime64[M]")
    earth = polhode.load([tmp_path / "bare.csv", nutation])
    without, gained = (
        np.abs(own.matrix(t) - polhode.load(daily).matrix(t)).mean()
        for own in (polhode.load(tmp_path / "bare.csv"), earth)
    )
    assert gained < without / 2
    with pytest.warns(polhode.PolhodeWarning, match=r"2019.12.31"):
        earth.matrix("2023-01-01")


@pytest.mark.long
def test_the_forecast_takes_the_nutation_and_the_message_keeps_its_table(nutation, tmp_path):
    daily, model = read_file(c04_between(tmp_path, 2019, 2020)), read_file(nutation)
    constants = replace(CONSTANTS, last_mjd=58_000)
    plain, fitted = (estimate(documents, constants) for documents in ([daily], [daily, model]))
    moved_rad = np.abs(fitted.offsets.values_rad - plain.offsets.values_rad).max(axis=1)
    assert not fitted.harmonics.includes_nutation
    assert not moved_rad[:731].any() and 1e-11 < moved_rad.max() < 1e-9


@pytest.mark.parametrize(
    ("words", "told"),
    [
        (["hourly.csv", "-o", "hourly.csv"], "is one of the series"),
        (["hourly.csv", "-o", "absent/model.heo"], "existing directory"),
        (["absent.csv", "-o", "model.heo"], "cannot read absent.csv"),
        (["hourly.csv", "-o", "model.heo", "--removed", "iers2010"], "no sub-daily series lacks the tides"),
        (["hourly.csv", "-o", "model.heo", "--prior", "nasa"], "desai2016"),
        ([installed.leap_seconds(), "-o", "model.heo"], "is not a series"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(hourly, monkeypatch, capsys, words, told):
    monkeypatch.chdir(hourly.parent)
    before = hourly.read_bytes()
    assert fit(*words) != 0
    assert told in capsys.readouterr().err
    assert list(hourly.parent.iterdir()) == [hourly] and hourly.read_bytes() == before


@pytest.mark.long
@pytest.mark.filterwarnings("ignore::polhode.StaleWarning")  # its data end in 2016
def test_the_daemon_serves_its_own_fit_and_keeps_it_across_a_restart(hourly, tmp_path):
    daily = c04_between(tmp_path, 2015, 2016)
    config = f'harmonics = "fit"\nformats = []\n[upstream.c04]\nmirrors = ["{daily}"]\n'
    config += f'[upstream.hourly]\nmirrors = ["{hourly}"]\n'
    with Daemon(tmp_path, config) as server:
        told = server.wait_for(lambda status: status["harmonics"])["harmonics"]
        assert told["bands"]["pole"]["rests_on"]["inputs"] == ["hourly"]
        assert (
            polhode.load(server.url).info.harmonics
            == told["model"]
            == "polhode fit: desai2016; tides to 2016.02.11"
        )
    hourly.write_text(as_csv(simulated(TRUTH, 40, step_hours=2)))
    with Daemon(tmp_path, config) as server:
        assert server.wait_for(lambda status: not status["assembling"])["harmonics"] == told
        assert "harmonics_refitted" not in server.log()
