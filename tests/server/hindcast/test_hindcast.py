import json
import runpy
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from polhode_server.cli import main
from polhode_server.hindcast.fit.walk import walk_forward
from polhode_server.hindcast.past import PastInputs, Setting
from polhode_server.hindcast.report import half_width
from polhode_shared.dynamics import fitted
from polhode_shared.dynamics.process import covariance
from polhode_shared.dynamics.samples import InputSeries
from polhode_shared.estimate.estimate import estimate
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


@pytest.fixture(scope="module")
def older(shared_data):
    return sorted((shared_data / "vintages-older").glob("finals2000A-202[0-2]*"))


def test_gnss_rows_are_given_fifteen_hours_after_their_epoch(shared_data, older):
    archive = PastInputs.read(older[:1], None, [], [shared_data / "igs-ultra-rapid"])
    issue = archive.issues[0]
    last_mjd = [Setting().known(issue, archive, days)[-1].content.mjd_utc[-1] for days in (0.75, 1, 1.5)]
    assert last_mjd == [issue.mjd, issue.mjd + 0.25, issue.mjd + 0.75]


def test_a_bulletin_that_gnss_has_overtaken_draws_no_warning(shared_data, older):
    paths = [path for path in older if path.name[12:22] in ("2020-02-06", "2020-03-19", "2022-09-08")]
    archive = PastInputs.read(paths, None, [], [shared_data / "igs-ultra-rapid"])
    verdicts = [
        one for issue in archive.issues for one in estimate(Setting().known(issue, archive, 1.5)).verdicts
    ]
    assert [(one.warning, one.set_aside) for one in verdicts] == [(None, None)] * 12


def test_gnss_wins_where_the_bulletins_pole_strayed(shared_data, capsys):
    issue = shared_data / "vintages-older" / "finals2000A-2022-05-19.txt.gz"
    figures = json.loads(
        hindcast(capsys, issue, "--now", "--json", "--gnss", shared_data / "igs-ultra-rapid")[1]
    )
    assert figures["now_rms_nrad"]["pole"]["polhode"] < 2


def test_present_moment_on_every_eighth_issue(shared_data, older, capsys):
    momentum = sorted((shared_data / "eam").glob("ESMGFZ_[AO]AM*202[0-2]*"))
    arguments = ("--now", "--json", "--gnss", shared_data / "igs-ultra-rapid", "--momentum", *momentum)
    figures = json.loads(hindcast(capsys, *older[::8], *arguments)[1])
    pole, ut1 = (figures["now_rms_nrad"][name] for name in ("pole", "UT1"))
    assert [row["lead_days"] for row in figures["scores"]["pole"]["leads"]] == [1, 1.5]
    assert pole["polhode"] < 0.4 * pole["bulletin_a"]
    assert ut1["polhode"] < min(4.5, 0.6 * ut1["bulletin_a"])


def test_simulated_forecasts_are_labelled_and_err_by_the_published_size(shared_data, issues):
    archive = PastInputs.read(issues[32:78], None, [shared_data / "eam" / "ESMGFZ_AAM_v1.0_03h_2024.asc.gz"])
    setting, real, errors_us = Setting(simulate=True), archive.momentum[0][1], []
    for issue in archive.issues:
        made = setting.known(issue, archive)[-1].content
        assert ((made.status == Status.PREDICTED) == (made.mjd_utc >= issue.mjd)).all()
        error = made.motion[:, 2] - real.motion[: made.mjd_utc.size, 2]
        assert not error[made.mjd_utc < issue.mjd].any()
        errors_us.append(error[made.mjd_utc.searchsorted([issue.mjd + 3, issue.mjd + 7])] * 86_400e6)
    assert np.sqrt(np.mean(np.square(errors_us), axis=0)) == pytest.approx([26, 40], rel=0.25)
    assert any("SIMULATED" in note for note in setting.describe(archive))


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
        (["issue", "--simulate"], "--simulate needs angular momentum"),
        (["issue", "--gnss", "old"], "old is not a GNSS series"),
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
    """A few issues give the same model as all of them. The installed C04 runs on past the last."""
    momentum = sorted((shared_data / "eam").glob("ESMGFZ_[AO]AM*202[3-5]*"))
    command = [
        sys.executable,
        "-m",
        "polhode_server.hindcast.fit",
        *issues[40:-2:12],
        issues[-1],
        "--momentum",
    ]
    printed = subprocess.check_output([*command, *momentum, "--output", tmp_path], text=True)
    assert printed.count("Walked forward") == 2 and "\n2025: pole" in printed
    code = (tmp_path / "fitted.py").read_text()
    code = code.replace("from ..", "from polhode_shared.").replace("from .", "from polhode_shared.dynamics.")
    (tmp_path / "fitted.py").write_text(code)
    made = runpy.run_path(tmp_path / "fitted.py")["CONSTANTS"]
    assert made.last_mjd == fitted.CONSTANTS.last_mjd == LAST_FITTED_MJD
    assert made.sigma_scales.keys() == fitted.CONSTANTS.sigma_scales.keys()
    for name, shipped in fitted.CONSTANTS.models.items():
        new, lags = made.models[name], np.array([0.0, 3, 30, 400])
        expected = covariance(shipped.fluids + shipped.others, lags)
        assert covariance(new.fluids + new.others, lags) == pytest.approx(expected, rel=0.05)


def test_a_years_constants_depend_on_nothing_from_that_year(shared_data, issues):
    momentum = sorted((shared_data / "eam").glob("ESMGFZ_[AO]AM*202[2-4]*"))
    archive = PastInputs.read([issues[0], issues[24], issues[40]], None, momentum)
    final, new_year = archive.truth.series, 60_310  # 2024
    later = final.mjd_utc >= new_year
    columns = {name: getattr(final, name) for name in ("x_arcsec", "ut1_utc_s", "dx_arcsec")}
    final = replace(
        final, **{name: replace(own, value=own.value + 0.01 * later) for name, own in columns.items()}
    )
    spoiled = replace(
        archive,
        truth=InputSeries.of(0, final, archive.leaps),
        momentum=[
            (one, replace(file, mass=file.mass * (1 + (file.mjd_utc >= new_year))[:, None]))
            for one, file in archive.momentum
        ],
    )
    one, other = walk_forward(archive), walk_forward(spoiled)
    assert one.by_year == other.by_year and list(one.by_year) == [2024]
    assert one.by_year[2024].sigma_scales and one.last != other.last
