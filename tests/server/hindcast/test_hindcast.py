import json
import runpy
import subprocess
import sys

import numpy as np
import pytest

from polhode_server.cli import main
from polhode_server.forecast import fitted
from polhode_server.hindcast.replay import PastInputs, Setting
from polhode_server.hindcast.report import half_width
from polhode_shared.message.series import AngularMomentum, Series, Status
from support.eop_files import c04_text, finals_text, lines_of
from support.forecasts import truth
from support.upstream_files import TODAY_MJD, finals

LAST_FITTED_MJD = 60_852


@pytest.fixture(scope="module")
def issues(shared_data):
    return sorted((shared_data / "vintages").iterdir())


def hindcast(capsys, *arguments):
    status = main(["hindcast", *map(str, arguments)])
    printed = capsys.readouterr()
    return status, printed.out, printed.err


def test_scores_on_every_fourth_issue(issues, capsys):
    arguments = (*issues[::4], "--no-history", "--leads", 1, 5, 10, 30, 90, "--json")
    figures = json.loads(hindcast(capsys, *arguments)[1])
    pole, ut1 = figures["scores"]["pole"], figures["scores"]["UT1"]
    assert pole["mean_ratio"]["value"] <= 0.90
    assert ut1["mean_ratio"]["value"] <= 0.95
    for group in (pole, ut1):
        assert max(row["ratio"]["value"] for row in group["leads"]) <= 1.03
        assert 0.60 <= np.mean([list(row["within_one_sigma"].values()) for row in group["leads"]]) <= 0.78
    assert any(note.startswith("In sample") for note in figures["notes"])

    distances = []
    for path in issues[::4]:
        row = [line for line in lines_of(path) if line[16] == "P"][9]
        distances.append(
            np.hypot(*(np.float64([row[37:46], row[18:27]]) * 1e3 - truth()(float(row[7:15]))[:2]))
        )
    assert pole["leads"][2]["bulletin_a_error"]["value"] == pytest.approx(np.mean(distances))


@pytest.mark.parametrize(
    ("setting", "days_ahead"), [(Setting(), 0), (Setting(blend=False, upper_bound=True), 6)]
)
def test_forecast_is_given_nothing_from_after_its_date(shared_data, issues, setting, days_ahead):
    archive = PastInputs.read([issues[50]], None, [shared_data / "eam" / "ESMGFZ_AAM_v1.0_03h_2024.asc.gz"])
    issue = archive.issues[0]
    held = [document.content for document in setting.known(issue, archive)]
    rapid, final = (one for one in held if isinstance(one, Series))
    assert final.mjd_utc[-1] == issue.mjd - 30
    assert rapid.mjd_utc[rapid.x_arcsec.status < Status.PREDICTED][-1] == issue.mjd
    assert (rapid.mjd_utc[-1] > issue.mjd) == setting.blend
    assert isinstance(held[-1], AngularMomentum)
    assert held[-1].mjd_utc[-1] == issue.mjd + days_ahead - 0.125
    assert any("UPPER BOUND" in note for note in setting.describe(archive)) == setting.upper_bound


def test_table_for_a_directory(tmp_path, capsys):
    for week in range(2):
        (tmp_path / f"issue{week}").write_bytes(finals(TODAY_MJD + 7 * week))
    status, text, _ = hindcast(capsys, tmp_path, "--alone")
    rows = [line.split() for line in text.split("UT1, ms\n")[1].split("\n\n")[0].splitlines()]
    assert not status
    assert [row[0] for row in rows] == ["lead", "1", "5", "10", "30", "mean"]
    assert "(too few)" in text and "without the predictions" in text


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["absent"], "cannot read absent"),
        (["empty"], "holds no file"),
        (["observed"], "observed lacks observations followed by predictions"),
        (["issue", "--final", "issue"], "does not hold final values"),
        (["issue", "--final", "old"], "old has no value"),
        (["issue", "--momentum", "old"], "old is not angular momentum"),
        (["issue", "--upper-bound"], "needs angular momentum"),
        (["issue", "--leads", "0"], "from 1 to 400"),
    ],
)
def test_bad_arguments_are_named(tmp_path, monkeypatch, capsys, arguments, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "empty").mkdir()
    (tmp_path / "issue").write_bytes(finals())
    (tmp_path / "observed").write_text(finals_text(57_000, 57_010))
    (tmp_path / "old").write_text(c04_text(50_000, 50_010))
    status, _, error = hindcast(capsys, "--final", "old", *arguments)
    assert status and cause in error


@pytest.mark.parametrize("weeks", [1, 13, 26])
def test_interval_holds_the_mean_of_overlapping_errors(weeks):
    random, mjd = np.random.default_rng(weeks), np.arange(107) * 7.0
    draws = [np.convolve(random.normal(size=106 + weeks), np.ones(weeks), "valid") for _ in range(400)]
    assert 0.90 < np.mean([abs(draw.mean()) < half_width(draw, mjd, 7 * weeks) for draw in draws]) < 0.98


def test_fit_makes_the_shipped_climate_again_from_nothing_later(shared_data, issues, tmp_path):
    """Every fourth issue gives the same climate as all of them, and weights and sigmas that are near."""
    (tmp_path / "c04").write_text(c04_text(37_665, LAST_FITTED_MJD))
    momentum = sorted((shared_data / "eam").glob("ESMGFZ_[AO]AM*202[0-3]*"))
    command = [sys.executable, "-m", "polhode_server.hindcast.fit", *issues[:-2:4], issues[-1], "--momentum"]
    printed = subprocess.check_output(
        [*command, *momentum, "--final", tmp_path / "c04", "--output", tmp_path]
    )
    assert printed.count(b"Cross-validated") == 2
    code = (tmp_path / "fitted.py").read_text().replace("from .", "from polhode_server.forecast.")
    (tmp_path / "fitted.py").write_text(code)
    made = runpy.run_path(tmp_path / "fitted.py")
    assert made["FITTED_TO_MJD"] == fitted.FITTED_TO_MJD == LAST_FITTED_MJD
    for name in ("pole", "ut1"):
        new, shipped = made["CLIMATES"][name].process, fitted.CLIMATES[name].process
        assert new.covariance[:400] == pytest.approx(shipped.covariance[:400], rel=0.05)
        assert made["SKILLS"][name].sigma_alone == pytest.approx(fitted.SKILLS[name].sigma_alone, rel=0.35)
        assert made["COUPLINGS"][name].spread == pytest.approx(fitted.COUPLINGS[name].spread, rel=0.25)
