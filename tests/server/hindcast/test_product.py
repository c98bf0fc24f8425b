"""What the hindcast scores is what `polhode-server build` gives a user, from files as they were published."""

import json

import numpy as np
import pytest

import polhode
from polhode_server.cli import main
from polhode_server.hindcast.past import PastInputs, Setting
from polhode_server.hindcast.replay import replay
from polhode_shared.dynamics.fitted import CONSTANTS
from polhode_shared.dynamics.samples import UT1
from polhode_shared.estimate.estimate import estimate
from polhode_shared.files import installed
from polhode_shared.message.series import Status
from support import published
from support.forecasts import errors, rms, source, truth

LEADS = [1, 5, 30, 360]


def issue_of(shared_data, date):
    return shared_data / "vintages-older" / f"finals2000A-{date}.txt.gz"


def built(folder, capsys, paths, mjd):
    """The errors and sigmas of y, x (mas) and UT1 (ms), from a build that must say nothing but the id."""
    assert not main(["build", "--input", *map(str, paths), "-o", str(folder / "eop.msg")])
    printed = capsys.readouterr()
    assert (len(printed.out.split()), printed.err) == (1, "")
    eop = polhode.load(folder / "eop.msg").eop(polhode.Time.from_mjd(mjd))
    value, sigma = (
        1e3 * np.column_stack([one.y_arcsec, one.x_arcsec, one.ut1_tai_s]) for one in (eop, eop.sigma)
    )
    return value - truth()(mjd), sigma


@pytest.mark.parametrize(
    ("date", "mix"),
    [
        ("2019-08-01", ""),
        ("2020-03-05", "c04"),
        ("2020-09-03", "gathered"),
        ("2021-06-03", "fluids"),
        ("2022-01-06", "c04 issues fluids"),
    ],
)
def test_build_gives_what_the_hindcast_scores(shared_data, tmp_path, capsys, date, mix):
    """The files are cut as text and the hindcast has them whole, so a leak would show as a difference."""
    issue = issue_of(shared_data, date)
    years = sorted((shared_data / "eam").glob("ESMGFZ_[AO]AM*202[0-2]*")) if "fluids" in mix else []
    gnss = [shared_data / "igs-ultra-rapid"] if "gathered" in mix or "issues" in mix else []
    archive = PastInputs.read([issue], None, years, gnss)
    mjd, paths = archive.issues[0].mjd, [issue]
    if "c04" in mix:
        paths.append(published.c04(tmp_path, mjd))
    if gnss:
        paths += published.ultra_rapid(shared_data, tmp_path, mjd + 0.75, accumulated="gathered" in mix)
    if years:
        paths += published.fluids(shared_data, tmp_path, mjd)
    error, sigma = built(tmp_path, capsys, paths, mjd + np.array(LEADS, float))
    scored = replay(archive, Setting(history="c04" in mix), LEADS, CONSTANTS)
    assert error == pytest.approx(scored.error[0, :, :3], abs=1e-3)
    assert sigma == pytest.approx(scored.sigma[0, :, :3], rel=0.01)


def test_bulletin_with_far_smaller_stated_errors_is_used_without_a_word(shared_data, tmp_path, capsys):
    issue, mjd = issue_of(shared_data, "2020-09-03"), 59_095
    paths = [published.with_smaller_errors(issue, tmp_path), published.c04(tmp_path, mjd, 1500)]
    paths += published.ultra_rapid(shared_data, tmp_path, mjd + 1)
    error, sigma = built(tmp_path, capsys, paths, mjd + np.array([-3.0, 0, *LEADS]))
    assert (np.abs(error) < 3 * sigma).all()


def test_overtaken_bulletin_is_corrected_and_not_only_shifted(shared_data):
    """Its error in the length of day lasts, so three days of later observations tell of the next four."""
    paths = sorted((shared_data / "vintages-older").glob("finals2000A-202[0-2]*"))[::8]
    weighed, shifted = [], []
    for issue in PastInputs.read(paths, None, []).issues:
        mjd = issue.mjd + np.array([3.0, 7])
        later = source("vlbi", "vlbi", issue.mjd + np.arange(-30.0, 4), ut1=(0.01, 0), seed=issue.mjd)
        weighed.append(errors(estimate([issue.document, later]).rotation, mjd)[1, 2])
        predicted = issue.source.samples(UT1, Status.PREDICTED)
        shifted.append(np.diff(np.interp(mjd, predicted.mjd, predicted.value) - truth()(mjd)[:, 2])[0])
    assert rms(weighed) < rms(shifted)


def test_flags_and_json_keys_of_the_first_release_stand(shared_data, capsys):
    final = str(installed.paths()[0])
    flags = [
        "--final",
        final,
        "--leads",
        "1",
        "--no-history",
        "--alone",
        "--upper-bound",
        "--json",
        "--momentum",
    ]
    momentum = shared_data / "eam" / "ESMGFZ_AAM_v1.0_03h_2022.asc.gz"
    assert not main(["hindcast", str(issue_of(shared_data, "2022-08-11")), *flags, str(momentum)])
    figures = json.loads(capsys.readouterr().out)
    assert figures.keys() >= {"issues", "first_issue", "last_issue", "notes", "scores"}
    group = figures["scores"]["pole"]
    assert group.keys() >= {"unit", "leads", "mean_ratio"}
    row = group["leads"][0]
    assert row.keys() >= {"lead_days", "count", "error", "bulletin_a_error", "ratio", "within_one_sigma"}
    assert row["ratio"].keys() >= {"value", "interval_95"}
    assert (row["lead_days"], type(row["lead_days"])) == (1, int)


def test_value_that_stands_as_published_has_a_sigma_that_covers_the_doubt(shared_data, tmp_path, capsys):
    """This issue's last UT1 was 0.45 ms off, at a kink that the model sees, and stated no such error."""
    issue = shared_data / "vintages" / "finals2000A-2024-06-06.txt.gz"
    error, sigma = built(tmp_path, capsys, [issue], 60_467 + np.array([0, 0.5, 1]))
    assert (np.abs(error) < 3 * sigma).all()
