"""A daemon and its clients in 2028, after the IERS's last table of leap seconds has expired."""

import os
import subprocess
import sys

import pytest

from support.daemon import Daemon, clock_at
from support.data import RELEASES, ROOT
from support.issues import UT1, issue, leap_text
from support.packaging import run

pytestmark = pytest.mark.long
# Those that git has. A shallow clone has none, and then today's client stands for them.
RELEASES_AT_HAND = [
    name
    for name in RELEASES
    if not subprocess.run(["git", "-C", ROOT, "cat-file", "-e", name], capture_output=True).returncode
] or ["HEAD"]
TODAY_MJD = 62_040  # 2028-09-26
MOVED_DAYS = 6940  # 19 years, after which the Moon's tides nearly repeat
NO_LEAP_FILE = "import astropy_iers_data; del astropy_iers_data.IERS_LEAP_SECOND_FILE\n"
CLIENT = """
import sys, polhode
assert polhode.__file__.startswith(sys.argv[1])
earth = polhode.load(sys.argv[2], on_stale="raise")
earth.matrix("2028-11-30")
print(float(earth.eop("2028-09-20").ut1_utc_s))
"""


@pytest.fixture(scope="module")
def in_2028(tmp_path_factory):
    """The daemon, and the UT1 - UTC that its upstream gives for 2028-09-20."""
    folder = tmp_path_factory.mktemp("2028")
    finals = issue("finals", TODAY_MJD - MOVED_DAYS - 250, TODAY_MJD - MOVED_DAYS, 90).moved(MOVED_DAYS, 1.0)
    (folder / "finals").write_text(finals.text())
    (folder / "leaps").write_text(leap_text(expires="28 June 2027"))
    config = "".join(f'[upstream.{name}]\nmirrors = "{name}"\n' for name in ("finals", "leaps"))
    with clock_at(TODAY_MJD + 0.7, folder), Daemon(folder, config) as server:
        server.wait_for(lambda status: status["last_run"]["finished_unix_s"] and not status["assembling"])
        yield server, finals.values[finals.mjd == TODAY_MJD - 6, UT1].item()


def client(source, home, *paths, first=""):
    """UT1 - UTC by the client under `home`, for which any warning of polhode's is an error."""
    strict = "import warnings, polhode; warnings.simplefilter('error', polhode.PolhodeWarning)"
    path = os.pathsep.join([*map(str, paths), os.environ["PYTHONPATH"]])
    program = first + strict + CLIENT
    return float(run(sys.executable, "-c", program, home, source, env=os.environ | {"PYTHONPATH": path}))


def test_the_daemon_is_well_and_writes_every_format(in_2028):
    server, _ = in_2028
    status = server.status()
    assert status["message"]["last_observed_date"] == "2028-09-26"
    assert [each["last_error"] for each in status["upstreams"]] == [None, None]
    assert {each["error"] for each in status["files"]} == {None}
    assert (status["healthy"], status["problems"], status["warnings"]) == (True, [], [])
    assert b"File expires on 28 December 2035" in server.get("/Leap_Second.dat").body


def test_the_client_does_not_warn_and_needs_no_installed_leap_file(in_2028):
    server, ut1_utc_s = in_2028
    assert ut1_utc_s > 0.9
    for source in (server.url, server.folder / "finals"):
        assert client(source, ROOT, first=NO_LEAP_FILE) == pytest.approx(ut1_utc_s, abs=1e-4)


@pytest.mark.parametrize("release", RELEASES_AT_HAND)
def test_a_released_client_does_not_warn(in_2028, release, tmp_path):
    server, ut1_utc_s = in_2028
    run("git", "-C", ROOT, "archive", "-o", tmp_path / "release.tar", release, "client", "shared")
    run("tar", "-xf", "release.tar", cwd=tmp_path)
    answer = client(server.url, tmp_path, tmp_path / "client", tmp_path / "shared")
    assert answer == pytest.approx(ut1_utc_s, abs=1e-4)
