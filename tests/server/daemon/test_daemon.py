"""Real daemons, with the real client."""

import json
import os
import signal
import subprocess
from datetime import UTC, datetime
from pathlib import Path

import pytest
from prometheus_client.parser import text_string_to_metric_families

import polhode
from polhode_shared import codec, formats
from polhode_shared.codec import protocol, signing
from polhode_shared.writers import WRITERS
from support import upstream_files as files
from support.daemon import COMMAND, Daemon, wait_for
from support.mirror import Mirror, silent
from support.upstream_files import HTML, TODAY_MJD, finals, local_config, replace_file

pytestmark = pytest.mark.filterwarnings("ignore:.*stopped advancing")  # the small files end in 2017


def settled(status):
    return not status["assembling"]


def samples(server):
    families = text_string_to_metric_families(server.get("/metrics").body.decode())
    return {(each.name, *each.labels.values()): each.value for f in families for each in f.samples}


def children(server):
    pid = server.process.pid
    return [int(each) for each in Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


needs_proc = pytest.mark.skipif(
    not Path(f"/proc/self/task/{os.getpid()}/children").exists(), reason="finds the run's process in /proc"
)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """It has made two messages, in `ids`, and has an upstream that is an error page."""
    folder = tmp_path_factory.mktemp("daemon")
    (folder / "page").write_bytes(HTML)
    config = local_config(folder, "log_format = 'json'") + "[upstream.broken]\nmirrors = 'page'"
    ids = []
    with Daemon(folder, config) as first:
        ids.append(first.status()["message"]["id"])
    (folder / "finals2000A").write_bytes(finals(TODAY_MJD + 1))
    with Daemon(folder, config) as second:
        second.ids = [*ids, second.wait_for(settled)["message"]["id"]]
        yield second


def test_with_no_configuration_it_serves_the_embedded_data_on_loopback(tmp_path, earth):
    with Daemon(tmp_path) as server:
        assert server.url.startswith("http://127.0.0.1:")
        served = polhode.load(server.url, cache=tmp_path / "cache")
        size = len(server.get("/v1/message").body)
        assert int(server.get("/v1/message", method="HEAD").headers["Content-Length"]) == size < 1_000_000
        assert server.get("/finals2000A.all").body.startswith(b"73 1 2 41684.00")  # waits for the writer
        assert server.stop() == 0
    assert served.eop("2017-01-01").ut1_utc_s == pytest.approx(0.5912870, abs=1e-9)
    assert (served.matrix("2024-03-01T06:00") == earth.matrix("2024-03-01T06:00")).all()


@pytest.mark.parametrize("path", ["/v1/message", "/v1/head", "/v1/archive/index.json", "/eop.ners"])
def test_conditional_requests(server, path):
    whole = server.get(path)
    etag = whole.headers["ETag"]
    for held in (etag, f"W/{etag}", f'"other", {etag}', "*"):
        assert server.get(path, {"If-None-Match": held})[::2] == (304, b"")
    assert server.get(path, {"If-None-Match": '"other"'})[::2] == (200, whole.body)
    assert server.get(path, method="HEAD").headers["Content-Length"] == str(len(whole.body))


def test_the_head_and_its_parts_make_the_message(server):
    head, whole = server.get("/v1/head"), server.get("/v1/message")
    parts = {digest: server.get(f"/v1/parts/{digest}") for digest in codec.read_head(head.body).parts}
    assert codec.join(head.body, {digest: reply.body for digest, reply in parts.items()}) == whole.body
    assert head.headers["ETag"] == whole.headers["ETag"]
    assert all("immutable" in reply.headers["Cache-Control"] for reply in parts.values())


def test_the_archive_by_id_and_by_date(server, tmp_path):
    entries = protocol.decode_index(server.get("/v1/archive/index.json").body, "index")
    assert [entry.id for entry in entries] == server.ids
    for entry in entries:
        moment = datetime.fromtimestamp(entry.made_unix_s + 0.002, UTC)
        assert polhode.load(server.url, id=entry.id, cache=tmp_path / "a").id == entry.id
        assert polhode.load(server.url, as_of=moment, cache=tmp_path / "b").id == entry.id
        assert (
            server.get(f"/v1/archive?as_of={moment.isoformat()}").headers["Location"] == f"archive/{entry.id}"
        )
    old = codec.read_head(server.get(f"/v1/archive/{server.ids[0]}").body)
    assert {server.get(f"/v1/parts/{digest}").status for digest in old.parts} == {200}


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("/v1/archive?as_of=2001-01-01", 404),
        ("/v1/archive?as_of=yesterday", 400),
        ("/v1/archive", 400),
        (f"/v1/archive/{'0' * 64}", 404),
        (f"/v1/parts/{'0' * 64}", 404),
        ("/v1/parts/..%2F..%2Freport-1.json", 404),
        ("/report-1.json", 404),
    ],
)
def test_what_is_not_there(server, path, status):
    assert server.get(path).status == status


@pytest.mark.parametrize("method", ["POST", "PUT", "PATCH", "DELETE"])
def test_no_route_takes_a_change(server, method):
    for path in ("/v1/message", "/v1/status", f"/v1/archive/{server.ids[0]}", "/eop.ners", "/metrics"):
        assert server.get(path, method=method).status == 405


def test_every_route_of_the_application_only_reads(tmp_path):
    from polhode_server import daemon
    from polhode_server.archive.data_dir import DataDir
    from polhode_server.config import load
    from polhode_server.web.state import State

    data_dir = DataDir(tmp_path)
    app = daemon.application(State(data_dir.archive), data_dir, load(None))
    assert {route.method for route in app.router.routes()} == {"GET", "HEAD", "OPTIONS"}


@pytest.mark.parametrize("writer", WRITERS.values(), ids=WRITERS)
def test_each_format_is_served_for_the_current_message(server, writer):
    reply = server.get(f"/{writer.file_name}")
    assert (reply.status, reply.headers["Content-Type"]) == (200, writer.content_type)
    entry = {"name": writer.file_name, "description": writer.description, "message_id": server.ids[1]}
    assert entry | {"error": None} in server.status()["files"]
    is_write_only = writer.file_name == "earth.bpc"
    assert reply.body.startswith(b"DAF/PCK") if is_write_only else formats.read(reply.body, writer.file_name)


def test_a_fault_shows_in_the_status_the_metrics_and_the_log(server):
    status = server.status()
    assert status["message"]["last_observed_date"] == "2017-02-17"
    assert {each["name"]: each["in_use"] for each in status["upstreams"]} == {
        "c04": True,
        "finals": True,
        "broken": False,
    }
    assert "HTML page" in status["upstreams"][2]["last_error"]
    values = samples(server)
    assert values["polhode_upstream_failures_total", "broken"] == 2
    assert values["polhode_upstream_failures_total", "c04"] == 0
    assert values["polhode_upstream_age_seconds", "c04"] > values["polhode_upstream_age_seconds", "finals"]
    assert status["message"]["age_s"] <= values["polhode_message_age_seconds",] < 3600
    events = [json.loads(line) for line in server.log().splitlines()]
    assert any(e["event"] == "upstream_failed" and "HTML page" in e["reason"] for e in events)


def test_a_second_daemon_is_refused_the_port(server, tmp_path):
    command = [*COMMAND, "run", "--data-dir", tmp_path, "--port", server.url.rpartition(":")[2]]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 1
    assert result.stderr.startswith("polhode-server: cannot listen") and result.stderr.count("\n") == 1


def test_it_is_alive_before_it_is_ready_and_follows_its_upstreams(tmp_path):
    config = local_config(tmp_path, "formats = ['leap-second-dat']\nevery = '0.2s'\npublish_dir = 'site'")
    for name in ("c04", "finals2000A"):
        (tmp_path / name).write_bytes(HTML)
    with Daemon(tmp_path, config, ready=False) as server:
        assert "HTML page" in server.wait_for(lambda status: status["last_run"]["error"])["last_run"]["error"]
        paths = ("/healthz", "/metrics", "/readyz", "/v1/message")
        assert [server.get(path).status for path in paths] == [200, 200, 503, 503]
        for day, date in ((0, "2017-02-16"), (1, "2017-02-17")):
            replace_file(tmp_path / "finals2000A", finals(TODAY_MJD + day))
            server.wait_for(lambda s, date=date: s["ready"] and s["message"]["last_observed_date"] == date)
        assert server.get("/readyz").status == 200
        whole, published = server.get("/v1/message").body, tmp_path / "site/v1/message"
        wait_for(lambda: published.exists() and published.read_bytes() == whole)


@needs_proc
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT, signal.SIGKILL])
def test_a_restart_serves_at_once_and_a_signal_ends_a_run_in_progress(tmp_path, number):
    from polhode_server.assemble.cycle import Cycle

    config = local_config(tmp_path)
    settings = files.load_config(tmp_path, config)
    Cycle(settings).run()
    with Mirror() as mirror:
        mirror.fault = silent
        config += f"[upstream.slow]\nmirrors = '{mirror.url}/slow'\ntimeout = '10m'"
        with Daemon(tmp_path, config, ready=False) as server:
            assert codec.read_head(server.get("/v1/message").body).id == files.newest(settings).id
            wait_for(lambda: mirror.log)
            assert server.status()["assembling"]
            (child,) = children(server)
            assert server.stop(number) == (-number if number == signal.SIGKILL else 0)
            wait_for(lambda: not is_running(child))
    assert "Traceback" not in server.log() and "level=error" not in server.log()


@needs_proc
def test_a_run_that_dies_is_reported_and_tried_again(tmp_path):
    with Mirror() as mirror:
        mirror.fault, mirror.files = silent, {"finals2000A": finals()}
        config = f"""method = 'splice'\nformats = []\nretry = '0.1s'\ntimeout = '10m'
            [upstream.finals]\nmirrors = '{mirror.url}/finals2000A'\nmax_age = 'none'"""
        with Daemon(tmp_path, config, ready=False) as server:
            wait_for(lambda: mirror.log)
            mirror.fault = None
            os.kill(*children(server), signal.SIGKILL)
            server.wait_for(lambda status: status["ready"])
            assert samples(server)["polhode_runs_total", "failed"] == 1
    assert "ended by signal 9" in server.log()


def test_keys_are_rotated_without_changing_an_id(tmp_path):
    keys = {name: signing.generate() for name in ("old", "new")}
    for name, key in keys.items():
        signing.save(key, tmp_path / name)
    ids = set()
    for signers in (["old"], ["old", "new"], ["new"]):
        config = local_config(tmp_path, f"formats = []\nsigning_keys = {signers}")
        with Daemon(tmp_path, config) as server:
            assert server.status()["public_keys"] == [signing.public_text(keys[name]) for name in signers]
            for name, key in keys.items():
                options = {"keys": signing.public_text(key), "cache": tmp_path / f"{name} {signers}"}
                if name in signers:
                    ids.add(polhode.load(server.url, **options).id)
                else:
                    with pytest.raises(polhode.PolhodeError, match="not among the trusted keys"):
                        polhode.load(server.url, **options)
    assert len(ids) == 1


def test_the_status_names_files_but_only_the_log_has_their_directories(tmp_path):
    folder = tmp_path / "home of someone"
    config = files.local_config(folder, "formats = []\npublish_dir = 'c04/site'")
    (folder / "spoiled").write_bytes(files.HTML)
    with Daemon(folder, f"{config}[upstream.more]\nmirrors = ['absent/file', 'spoiled']") as server:
        status = server.wait_for(lambda status: not status["assembling"])
        assert status["last_run"]["publish_error"] == "site: Not a directory"
        assert status["upstreams"][2]["last_error"].startswith("file: No such file or directory; spoiled: ")
        assert "someone" not in str(status) and f"{folder}/absent/file" in server.log()


@pytest.mark.long
def test_the_status_says_how_the_refit_of_the_harmonics_stands(tmp_path):
    with Daemon(tmp_path, files.local_config(tmp_path, "formats = []\nharmonics = 'fit'")) as server:
        status = server.wait_for(lambda status: not status["assembling"])
    assert status["harmonics"]["model"] == status["message"]["harmonics"]
    assert status["harmonics"]["last_refit"] < status["harmonics"]["next_refit"]
