"""Real issues and real files: their observations stand, and they pass without a word."""

import os
from functools import cache

import numpy as np
import pytest

from polhode_shared import formats
from polhode_shared.message import Message
from polhode_shared.message.leap import LeapTable
from polhode_shared.message.series import Series, Status
from polhode_shared.splice import message_from
from polhode_shared.validation import judge
from support.eop_files import C04, FINALS, HEO_TEXT, c04_text, content
from support.issues import ROUTES, use

LISTS = int(os.environ.get("ISSUE_LISTS", "4"))
FIELDS = ("x_arcsec", "y_arcsec", "ut1_utc_s")
# What ../shared/data holds besides EOP and leap seconds, and one file that is cut on purpose.
NOT_EOP = ("eam/", "desai", "ners/client", "ners/zonal", ".heo", "truncated")
WITH_A_GAP = "finals2000A.daily.xml"  # this copy lacks seven weeks, so it cannot stand alone


def best_values(paths, field):
    """By day, (value, sigma): a final one if there is any, else that of the issue observed last."""

    def observed(series):
        column = getattr(series, field)
        return (column.status < Status.PREDICTED) & ~np.isnan(column.value)

    best = {}
    for series in sorted(map(content, paths), key=lambda s: (s.kind == "final", s.mjd_utc[observed(s)][-1])):
        own = series.take(observed(series))
        column = getattr(own, field)
        best |= dict(zip(own.mjd_utc, zip(column.value, column.sigma, strict=True), strict=True))
    return np.array(list(best)), *np.array(list(best.values())).T


def assert_stands(route, folder, paths):
    outcome = use(route, folder, paths)
    assert not outcome.words, paths
    for axis, field in enumerate(FIELDS):
        mjd, value, sigma = best_values(paths, field)
        off = np.abs(outcome.eop(mjd)[0][:, axis] - value)
        worst = np.argmax(np.nan_to_num(off / sigma))
        assert not (off > 3 * sigma).any(), (field, mjd[worst], off[worst], sigma[worst], paths)
    return outcome


@pytest.mark.parametrize("route", ROUTES)
def test_a_prediction_is_not_bent_back_into_the_observed_days(route, tmp_path, shared_data):
    paths = [shared_data / f"more/bulletina-xxvi-0{number}.txt" for number in (38, 39)]
    outcome = assert_stands(route, tmp_path, paths)
    assert outcome.eop(56_552)[0][0, 0] == pytest.approx(0.15647, abs=1e-6 if route != "combine" else 2e-5)


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("numbers", [(38, 40), (40, 39, 38)])
def test_bulletins_stand_with_or_without_a_week_between(route, tmp_path, shared_data, numbers):
    paths = [next(shared_data.glob(f"*/bulletina-xxvi-0{number}.txt")) for number in numbers]
    assert_stands(route, tmp_path, paths)


@pytest.mark.parametrize("route", ["load", "combine"])
def test_any_list_of_issues_stands_in_any_order(route, tmp_path, shared_data):
    issues = sorted(shared_data.glob("vintages*/*.gz"), key=lambda path: path.name)
    issues = [path for path in issues if path.name >= "finals2000A-2019"]
    for seed in range(LISTS):
        random = np.random.default_rng(seed)
        places = random.integers(len(issues) - 50) + np.cumsum(random.integers(1, 12, random.integers(2, 5)))
        paths = [issues[place] for place in places]
        if seed % 2:
            last_mjd = int(content(paths[-1]).mjd_utc[0]) + 180 - int(random.integers(1, 100))
            paths.append(tmp_path / f"c04-{seed}")
            paths[-1].write_text(c04_text(last_mjd - 200, last_mjd))
        first, second = (assert_stands(route, tmp_path, list(random.permutation(paths))) for _ in range(2))
        assert first.earth.id == second.earth.id


@cache
def installed():
    return [formats.read_file(path) for path in (C04, FINALS)]


def test_every_real_file_passes_without_a_word_alone_and_beside_the_installed_ones(shared_data):
    paths = [path for path in sorted(shared_data.glob("*/*")) if "vintages" not in path.parent.name]
    paths = [path for path in paths if not any(part in path.as_posix() for part in NOT_EOP)]
    paths = [path for path in paths if path.parent.name != "ners" or path.suffix in (".fcs", ".leapsec")]
    paths += sorted(shared_data.glob("vintages*/*"))[:: 1 if "ISSUE_LISTS" in os.environ else 25]
    documents, said = [formats.read_file(path) for path in paths], []
    for document in documents:
        assert isinstance(document.content, Series | LeapTable | Message)
        if isinstance(document.content, Series) and document.input.name != WITH_A_GAP:
            message_from([document], warn=said.append)
    judgement = judge([*documents, *installed()])
    assert not [*said, *judgement.left_out.values(), *judgement.warnings.values()]


def test_a_relayed_message_keeps_the_model_that_holds_its_nutation(tmp_path, shared_data):
    (tmp_path / "tides.heo").write_text(HEO_TEXT)
    paths, when = [shared_data / "ners/ners.fcs", tmp_path / "tides.heo"], "2018-01-01"
    outcome = use("combine", tmp_path, paths)
    assert outcome.names("input=tides.heo")
    assert (outcome.earth.matrix(when) == use("load", tmp_path, paths[:1]).earth.matrix(when)).all()
