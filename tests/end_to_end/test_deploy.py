"""The files in deploy/. None of these tests contacts an address in server.toml."""

import gzip
import json
import re
import shlex
import shutil
import subprocess
import sys
import warnings
from datetime import UTC, datetime

import pytest

import polhode
from polhode_server import cli, config
from polhode_server.assemble.cycle import Cycle
from polhode_shared import codec
from polhode_shared.codec import signing
from polhode_shared.files import installed
from support import upstream_files as files
from support.daemon import Daemon, get
from support.data import ROOT
from support.mirror import Mirror
from support.nginx import NGINX, nginx

DEPLOY = ROOT / "deploy"
UNIT = (DEPLOY / "polhode-server.service").read_text()


def test_the_public_configuration_is_valid_and_its_dates_fill_in():
    upstreams = {each.name: each for each in config.load(DEPLOY / "server.toml").upstreams}
    noon = datetime(2024, 1, 1, 12, tzinfo=UTC).timestamp()
    first = {name: next(iter(each.addresses(noon).values())) for name, each in upstreams.items()}
    assert first["igs-rapid"].endswith("/2294/IGS0OPSRAP_20233640000_01D_01D_ERP.ERP.gz")
    assert first["igs-ultra-rapid"].endswith("/2295/IGS0OPSULT_20233650600_02D_01D_ERP.ERP.gz")
    assert all(mirror.startswith("https://") for each in upstreams.values() for mirror in each.mirrors)


@pytest.mark.skipif(not NGINX, reason="nginx is not installed")
def test_nginx_is_a_complete_mirror(tmp_path):
    key, finals = signing.generate(), installed.paths()[1].read_bytes()
    text = files.local_config(tmp_path, "formats = ['finals2000a']\npublish_dir = 'site'")
    settings = files.load_config(tmp_path, text)
    shutil.copy(installed.paths()[0], tmp_path / "c04")
    (tmp_path / "finals2000A").write_bytes(finals)
    Cycle(settings, [key]).run()
    first = files.newest(settings)

    with nginx(tmp_path / "site", tmp_path / "nginx") as url, Mirror() as proxy, warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*stopped advancing")  # the embedded data may be old

        def relay(handler):
            reply = get(f"{url}/{handler.name}", dict(handler.headers))
            del reply.headers["Transfer-Encoding"]
            handler.reply(reply.status, reply.body, dict(reply.headers))

        def load(cache="cache", **options):
            trusted = signing.public_text(key)
            return polhode.load(url, keys=trusted, cache=tmp_path / cache, proxy=proxy.url, **options).id

        proxy.fault = relay
        assert load() == load(refresh=True) == first.id
        assert proxy.asked() == [("v1/message", 200), ("v1/head", 304)]

        # A day later: the first prediction has become an observation.
        row = re.search(rb"^.{16}P.*", finals, re.MULTILINE)[0]
        (tmp_path / "finals2000A").write_bytes(finals.replace(row, row.replace(b"P", b"I")))
        Cycle(settings, [key]).run()
        assert load(refresh=True) == files.newest(settings).id != first.id
        assert sum(request.sent_bytes for request in proxy.take_log()) < 30_000
        load(refresh=True)
        assert proxy.asked() == [("v1/head", 304)]

        assert load("by id", id=first.id) == first.id
        assert (
            load("by date", as_of=datetime.fromtimestamp(first.provenance.made_unix_s + 0.002, UTC))
            == first.id
        )
        reply = get(f"{url}/finals2000A.all", {"Accept-Encoding": "gzip"})
        assert gzip.decompress(reply.body) == (tmp_path / "data/files-1/finals2000A.all").read_bytes()
        part = next(iter(codec.read_head(get(f"{url}/v1/head").body).parts))
        assert "immutable" in get(f"{url}/v1/parts/{part}").headers["Cache-Control"]
        assert "Cache-Control" not in get(f"{url}/v1/parts/{'0' * 64}").headers
        assert (get(f"{url}/.lock").status, get(f"{url}/v1/head", method="PUT").status) == (404, 405)


@pytest.mark.skipif(not NGINX, reason="nginx is not installed")
def test_nginx_serves_the_spice_kernels(tmp_path):
    text = files.local_config(tmp_path, "formats = ['spice-pck', 'spice-lsk']\npublish_dir = 'site'")
    Cycle(files.load_config(tmp_path, text)).run()
    with nginx(tmp_path / "site", tmp_path / "nginx") as url:
        kernel, leap_seconds = get(f"{url}/earth.bpc", {"Accept-Encoding": "gzip"}), get(f"{url}/naif.tls")
    assert (kernel.body[:7], kernel.headers["Content-Type"]) == (b"DAF/PCK", "application/octet-stream")
    assert (leap_seconds.body[:7], leap_seconds.headers["Content-Type"]) == (b"KPL/LSK", "text/plain")


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")
def test_systemd_accepts_the_unit_and_rates_it_hardened(tmp_path):
    unit = tmp_path / "polhode-server.service"
    unit.write_text(UNIT.replace("/opt/polhode/bin/polhode-server", sys.executable))
    verify = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True)
    assert verify.returncode == 0 and unit.name not in verify.stderr, verify.stderr
    subprocess.run(["systemd-analyze", "security", "--offline=true", "--threshold=20", unit], check=True)


def test_the_command_of_the_unit_runs(tmp_path):
    command = re.search(r"^ExecStart=\S+ run (.*)", UNIT.replace("\\\n", ""), re.MULTILINE)[1]
    for folder in ("/etc/polhode", "/var/lib", "/srv", "${CREDENTIALS_DIRECTORY}"):
        command = command.replace(folder, str(tmp_path) + ("/srv" if folder == "/srv" else ""))
    assert str(tmp_path / "server.toml") in command
    (tmp_path / "server.toml").write_text(files.local_config(tmp_path))
    signing.save(key := signing.generate(), tmp_path / "signing.key")
    with Daemon(tmp_path, arguments=shlex.split(command)) as server:
        server.wait_for(lambda status: not status["assembling"])
    head = codec.read_head((tmp_path / "srv/polhode/v1/head").read_bytes(), "head", [signing.public_key(key)])
    assert {"event": "serving", "id": head.id}.items() <= next(
        entry for entry in map(json.loads, server.log().splitlines()) if entry["event"] == "serving"
    ).items()


def test_the_containerfile_names_files_and_options_that_exist():
    text = (DEPLOY / "Containerfile").read_text()
    sources = [
        name for line in re.findall(r"^COPY (?!--)(.*)", text, re.MULTILINE) for name in line.split()[:-1]
    ]
    assert sources and all((ROOT / name).exists() for name in sources)
    entry, rest = map(json.loads, re.findall(r"^(?:ENTRYPOINT|CMD) (.*)", text, re.MULTILINE))
    assert cli._parser(entry[1:]).parse_args(entry[1:] + rest).command == "run"
