"""deploy/server.toml through a simulated month of faults: the daemon, a client, and `load("live")`."""

import os
import re
import time
import warnings

import numpy as np
import pytest

import polhode
from polhode_shared.codec import signing
from polhode_shared.units import DAY_S, MJD_1970
from polhode_shared.writers import WRITERS
from support import publishers
from support.daemon import Daemon, get, wait_for
from support.data import ROOT
from support.mirror import Mirror
from support.publishers import START_MJD, Publishers

# A run takes 2 s, so only one falls within each of the publishers' faults. It must then catch up.
DAYS, LAST_DAY, HOUR_OF_RUN = (0, 5, 13, 17, 19, 24, 27), 30, 17
# Only the clock and the hosts are replaced. By the true clock every run is overdue, so the daemon starts
# the next at once, and that waits here until the test has moved the date on.
CLOCK = """
import os, sys, time
folder = os.path.dirname(__file__)
def read(name):
    with open(os.path.join(folder, name)) as file:
        return file.read()
time.time = lambda: float(read("now"))
try:
    from polhode_shared.sources import configuration
    configuration.LIVE_PATH = configuration.Path(folder, "live.toml")
except BaseException:
    os._exit(9)  # Python would go on, to the real hosts
if "-c" in sys.orig_argv:
    while not os.path.exists(os.path.join(folder, "go")):
        time.sleep(0.02)
    os.unlink(os.path.join(folder, "go"))
"""


class Month:
    def __init__(self, folder, hosts, monkeypatch):
        self.folder, self.hosts = folder, hosts
        (folder / "sitecustomize.py").write_text(CLOCK)
        monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
        monkeypatch.setattr(time, "time", lambda: self.now_unix_s)  # the client's
        self.set_clock(0)

    def set_clock(self, day):
        self.hosts.now_mjd = START_MJD + day + HOUR_OF_RUN / 24
        self.now_unix_s = round((self.hosts.now_mjd - MJD_1970) * DAY_S)
        (self.folder / "new").write_text(str(self.now_unix_s))
        (self.folder / "new").replace(self.folder / "now")

    def run(self, server, day):
        """The status after that day's run."""
        self.set_clock(day)
        (self.folder / "go").touch()
        wait_for(lambda: time.sleep(0.2) or self._finished(server), server.log)
        return server.status()

    def _finished(self, server):
        return server.status()["last_run"]["finished_unix_s"] == self.now_unix_s


# What `last_error` must hold, by upstream and day. An upstream that is not here has none.
ERRORS = {
    "leap-seconds": {"hpiers.*503": publishers.PARIS_IS_DOWN},
    "c04": {"hpiers.*503": publishers.PARIS_IS_DOWN},
    "igs-rapid": {"bkg.*404": (5,), "frozen": (13,)},
    "igs-ultra-rapid": {"bkg.*404": (5,), "frozen": (13,)},
    # With Thursdays' issues alone, the daily products are rightly called frozen for part of each week.
    "finals-daily": {"frozen": (5, 13, 19, 24)},
    "jpl": {"frozen": (5, 13, 24), "known format": publishers.JPL_IS_UNREADABLE},
}
# The upstreams for which no mirror is good.
AMISS = {
    5: ["finals-daily", "jpl"],
    13: ["finals-daily", "jpl", "igs-rapid", "igs-ultra-rapid"],
    19: ["finals-daily", "jpl"],
    24: ["finals-daily", "jpl"],
}


def check_upstreams(status, day):
    assert (status["last_run"]["error"], status["last_run"]["publish_error"]) == (None, None)
    assert status["problems"] == []
    for upstream in status["upstreams"]:
        causes = [cause for cause, days in ERRORS.get(upstream["name"], {}).items() if day in days]
        cause = "503" if day in publishers.ALL_ARE_DOWN else causes[0] if causes else "^$"
        assert re.search(cause, upstream["last_error"] or ""), (day, upstream)
        assert upstream["in_use"], (day, upstream)


def check_the_present(served, final, now_unix_s):
    ours, truth = (each.eop(np.datetime64(now_unix_s, "s")) for each in (served, final))
    for name, limit in (("x_arcsec", 6e-4), ("y_arcsec", 6e-4), ("ut1_utc_s", 2e-4)):
        assert abs(getattr(ours, name) - getattr(truth, name)) < min(limit, 5 * getattr(ours.sigma, name))


def check_the_laptop(served, day, cache):
    """With no server, the same files give the same message, and one warning names whatever is amiss."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        own = polhode.load("live", cache=cache)
    assert own.id == served.id
    told = [str(each.message) for each in caught]
    if day in publishers.ALL_ARE_DOWN:
        assert [each.category for each in caught] == [polhode.StaleWarning] and "503" in told[0]
    else:
        named = [
            re.findall(r"([\w-]+) (?:could not be refreshed|is missing|is left out|is in doubt)", s)
            for s in told
        ]
        assert named == ([AMISS[day]] if day in AMISS else []), told


@pytest.mark.filterwarnings("error::polhode.PolhodeWarning")
@pytest.mark.long
def test_a_month_of_the_shipped_configuration(shared_data, earth, tmp_path, monkeypatch):
    config = (ROOT / "deploy/server.toml").read_text()
    key, hosts = signing.generate(), Publishers(shared_data)
    signing.save(key, tmp_path / "key")
    month, update_bytes = Month(tmp_path, hosts, monkeypatch), []
    arguments = ("--key", tmp_path / "key", "--publish-dir", tmp_path / "site")

    def forward(handler):
        reply = get(f"{server.url}/{handler.name}", dict(handler.headers))
        handler.reply(reply.status, reply.body, dict(reply.headers))

    def live(day):
        check_upstreams(status := month.run(server, day), day)
        served = polhode.load(relay.url, keys=signing.public_text(key), cache=tmp_path / "cache")
        assert served.id == status["message"]["id"]
        check_the_present(served, earth, month.now_unix_s)
        check_the_laptop(served, day, tmp_path / "laptop")
        update_bytes.append(sum(request.sent_bytes for request in relay.take_log()))
        return status

    with Mirror() as mirror, Mirror() as relay:
        mirror.fault, relay.fault = hosts, forward
        publishers.imitate_hosts(mirror.url, tmp_path, monkeypatch)
        # The other formats take seconds a run, so they are left to a restart on the last day.
        with Daemon(tmp_path, "formats = []\n" + config, arguments, ready=False) as server:
            ids = [live(day)["message"]["id"] for day in DAYS]
        with Daemon(tmp_path, config, arguments) as server:
            status = live(LAST_DAY)
            for name in (writer.file_name for writer in WRITERS.values()):
                assert server.get(f"/{name}").body == (tmp_path / "site" / name).read_bytes()

    assert len(set(ids)) == len(DAYS) - len(publishers.ALL_ARE_DOWN)
    assert status["message"]["harmonics"] == "Desai and Sibois 2016"
    assert status["message"]["first_date"] == "1962-01-01"
    assert [each["error"] for each in status["files"]] == [None] * len(WRITERS)
    assert hosts.served == set(re.findall(r'^[^#\n]*"https?://([^/]+)', publishers.SHIPPED, re.MULTILINE))
    print("bytes of each update:", update_bytes[1:])
    assert max(update_bytes[1:]) < 30_000
