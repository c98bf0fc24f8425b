"""What release 621b46d stored of its upstreams still opens. A proxy on loopback plays the hosts."""

import shutil
import time
from dataclasses import replace

import numpy as np
import pytest

import polhode
from polhode_server import config
from polhode_server.assemble.cycle import Cycle
from polhode_shared.sources import configuration
from polhode_shared.units import DAY_S
from support import upstream_files as files
from support.data import ROOT
from support.mirror import Mirror
from support.publishers import imitate_iers
from support.upstream_files import TODAY_MJD, TODAY_UNIX_S

STORED_UNIX_S = TODAY_UNIX_S + DAY_S / 2
IERS_ID = "02a4c08afd4c245cf02b47293ae1429ddc5679e606e54cc71f49f52941196060"
# x and UT1 - UTC as that release gave them: final, rapid, daily and predicted.
RESULTS = {
    "2017-01-20T06:00": (0.046154778790347094, 0.5658676941250675),
    "2017-01-30T06:00": (0.032076316899413884, 0.5565328978042956),
    "2017-02-15T06:00": (0.01180869114501807, 0.5339260907648793),
    "2017-02-22T06:00": (0.006299898715312958, 0.5254638172349786),
}


@pytest.fixture
def proxy(tmp_path, monkeypatch):
    monkeypatch.setattr(time, "time", lambda: STORED_UNIX_S)
    imitate_iers(["http://iers.invalid"], tmp_path, monkeypatch)
    with Mirror() as mirror:
        yield mirror


def check_results(earth):
    eop = earth.eop(list(RESULTS))
    np.testing.assert_allclose(np.c_[eop.x_arcsec, eop.ut1_utc_s], [*RESULTS.values()], rtol=0, atol=1e-12)


@pytest.mark.filterwarnings("error::polhode.PolhodeWarning")
def test_a_cache_of_iers_is_used_and_its_files_are_not_downloaded_again(proxy, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "fixtures/cache-1-iers", tmp_path / "cache")
    keywords = {"cache": tmp_path / "cache", "proxy": proxy.url}
    assert polhode.load("iers", **keywords).id == polhode.load("iers", offline=True, **keywords).id == IERS_ID
    assert proxy.log == []

    # That release ran beside installed files as short as these.
    short = files.c04(TODAY_MJD - 35, TODAY_MJD - 45), files.finals(TODAY_MJD - 20, TODAY_MJD - 30, 10)
    files.install(tmp_path, monkeypatch, *short)
    proxy.fault = lambda handler: handler.reply(304)
    monkeypatch.setattr(time, "time", lambda: STORED_UNIX_S + DAY_S / 4)
    check_results(polhode.load("iers", **keywords))
    assert sorted(proxy.asked()) == [("c04", 304), ("daily", 304), ("finals", 304), ("leap", 304)]


def test_a_data_directory_with_kept_issues_opens(proxy, tmp_path):
    shutil.copytree(ROOT / "fixtures/server-data-1-issues", tmp_path / "server")
    settings = config.load(tmp_path / "server/server.toml")
    assert settings.upstreams == configuration.read(tmp_path / "server/server.toml")[0].upstreams
    assert settings.upstreams[1].window_s == 2 * DAY_S
    stored = files.newest(settings)
    upstreams = tuple(replace(each, proxy=proxy.url) for each in settings.upstreams)
    (settings.data_dir / "archive-1").rename(tmp_path / "archive")  # so that the copies must make it anew
    report = Cycle(replace(settings, upstreams=upstreams)).run()
    assert (report.error, report.upstreams["gnss"].failures) == (None, 1)
    assert files.newest(settings).provenance.inputs == stored.provenance.inputs
    assert [each.last_mjd - each.first_mjd for each in stored.provenance.inputs if each.name == "gnss"] == [2]
