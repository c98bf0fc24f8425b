"""The lines for CDDIS in deploy/server.toml, against an imitation of NASA's Earthdata login on loopback."""

import base64
import gzip
import re
import time
from urllib.parse import parse_qs, quote, urlsplit

import pytest

import polhode
from support import mirror as faults
from support import upstream_files as files
from support.data import ROOT
from support.eop_files import ivs_row
from support.mirror import Mirror
from support.publishers import imitate_iers
from support.upstream_files import TODAY_MJD, TODAY_UNIX_S

PATH = "archive/vlbi/ivsproducts/eopi/abc2017a.eopi.gz"
SHIPPED = (ROOT / "deploy/server.toml").read_text()


def intensives(earth):
    """UT1 alone, up to three days after the last of finals."""
    mjd = [TODAY_MJD - day - 0.25 for day in range(30, -1, -1)]
    ut1_utc_s = earth.eop(polhode.Time.from_mjd(mjd)).ut1_utc_s
    rows = (
        ivs_row(day, (None, None, f"{own:.7f}", *[None] * 3), (None, None, "0.0000150", *[None] * 3))
        for day, own in zip(mjd, ut1_utc_s, strict=True)
    )
    return gzip.compress("".join(rows).encode())


@pytest.fixture
def sources(earth, tmp_path, monkeypatch):
    """The shipped configuration with those lines switched on. The login is on a host of another name."""

    def guard(handler):
        query = parse_qs(urlsplit(handler.path).query)
        if handler.name == "callback" and query["code"] == ["granted"]:
            return handler.reply(
                302, headers={"Location": query["state"][0], "Set-Cookie": "session=1; Path=/"}
            )
        if handler.name != PATH or handler.headers.get("Cookie") == "session=1":
            return faults.serve(handler)
        gate = login.url.replace("127.0.0.1", "localhost")
        return handler.reply(302, headers={"Location": f"{gate}/oauth/authorize?state={quote(handler.path)}"})

    def authorize(handler):
        if handler.headers.get("Authorization") != f"Basic {base64.b64encode(b'USER:PASSWORD').decode()}":
            return handler.reply(401)
        callback = f"{archive.url}/callback?code=granted&{urlsplit(handler.path).query}"
        return handler.reply(302, headers={"Location": callback})

    with Mirror() as archive, Mirror() as login:
        archive.fault, login.fault = guard, authorize
        archive.files = {"c04": files.c04(), "leap": files.leap_seconds(), PATH: intensives(earth)}
        archive.files["finals"] = archive.files["daily"] = files.finals(TODAY_MJD - 3)
        imitate_iers([archive.url], tmp_path, monkeypatch)
        files.install(tmp_path, monkeypatch, archive.files["c04"], archive.files["finals"])
        lines = re.search(r"^# \[upstream\.vlbi-intensives]\n(# .+\n)+", SHIPPED, re.MULTILINE)[0]
        own = re.sub("(?m)^# ", "", lines).replace("SOLUTION", "abc2017a")
        (tmp_path / "sources.toml").write_text(SHIPPED + own.replace("https://cddis.nasa.gov", archive.url))
        monkeypatch.setattr(time, "time", lambda: TODAY_UNIX_S)
        monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
        yield tmp_path / "sources.toml"
        assert not any("Authorization" in request.headers for request in archive.log)


def test_intensives_come_through_the_login_and_set_ut1(sources, earth, tmp_path):
    (tmp_path / "netrc").write_text("")
    with pytest.warns(
        polhode.PolhodeWarning, match="vlbi-intensives is missing.*put 'machine localhost login"
    ):
        without = polhode.load(sources, cache=tmp_path / "cache")

    line = re.search(r"machine urs\.earthdata\.nasa\.gov .*", SHIPPED)[0]
    (tmp_path / "netrc").write_text(line.replace("urs.earthdata.nasa.gov", "localhost"))
    served = polhode.load(sources, cache=tmp_path / "cache", refresh=True)
    assert "vlbi-intensives" in [each.name for each in served.info.inputs]
    ours, before, truth = (
        each.eop(polhode.Time.from_mjd(TODAY_MJD - 0.25)) for each in (served, without, earth)
    )
    assert abs(ours.ut1_utc_s - truth.ut1_utc_s) < 3e-5 and ours.sigma.ut1_utc_s < before.sigma.ut1_utc_s / 2
