"""Ways to spell a source, the keywords that `load` and its kin share, and a model of H(t) by name."""

import inspect
import json
import subprocess
import sys
from hashlib import sha256

import numpy as np
import pytest

import polhode
from polhode._cli import main
from polhode._load.request import sources
from polhode._load.request.options import Keywords
from polhode_shared import codec
from polhode_shared.codec import signing
from polhode_shared.errors import ArgumentError, PolhodeWarning
from support.eop_files import c04_text
from support.small_messages import small_message


@pytest.fixture
def c04(tmp_path):
    (tmp_path / "a b.txt").write_text(c04_text(58_800, 59_000))
    return tmp_path / "a b.txt"


@pytest.mark.parametrize("function", [polhode.load, polhode.load_async, polhode.follow])
def test_help_lists_every_keyword(function):
    parameters = inspect.signature(function).parameters
    assert Keywords.__annotations__.keys() < parameters.keys()
    assert (parameters["offline"].default, parameters["on_stale"].default) == (False, "warn")
    assert all(f"\n        {name} (" in polhode.load.__doc__ for name in Keywords.__annotations__)


def test_a_misspelt_keyword_is_refused():
    with pytest.raises(TypeError, match=r"'ofline'.*offline"):
        polhode.load(ofline=True)


@pytest.mark.parametrize("start", ["file:", "FILE:", "file://", "file://localhost"])
def test_a_file_is_read_from_its_url(c04, start):
    assert polhode.load(start + str(c04).replace(" ", "%20")).id == polhode.load(c04).id


def test_addresses_with_an_at_in_the_query_stay_apart(mirror, second):
    urls = [f"{each.url}?user=me@lab" for each in (mirror, second)]
    ids = [each.publish(small_message(days=days)).id for each, days in ((mirror, 20), (second, 21))]
    assert [sources.identify(url).name for url in urls] == [f"{mirror.url}?...", f"{second.url}?..."]
    assert [polhode.load(url).id for url in urls] == ids
    assert [polhode.load(url, offline=True).id for url in urls] == ids


def test_what_the_last_release_cached_for_such_an_address_is_a_last_resort(mirror, cache):
    url, old = f"{mirror.url}?user=me@lab", small_message(days=20)
    folder = cache / "v1/sources" / sha256(b"message http://lab").hexdigest()[:32]
    folder.mkdir(parents=True)
    (folder / "message").write_bytes(codec.encode(old))
    with pytest.warns(PolhodeWarning, match="or for another address"):
        assert polhode.load(url, offline=True).id == old.id
    own = mirror.publish(small_message(old.provenance.made_unix_s - 60))
    assert polhode.load(url).id == polhode.load(url, offline=True).id == own.id


def test_nasa_is_asked_over_https_first():
    schemes = [url.partition(":")[0] for url in sources.identify("nasa").locations]
    assert schemes == ["https", "https", "http", "http", "http"]


@pytest.mark.skipif(sys.platform != "linux", reason="the limit on memory is Linux's")
@pytest.mark.parametrize("count", [1, 2])
def test_running_out_of_memory_on_a_file_is_one_line(c04, count):
    c04.write_text(c04_text(58_800, 59_000) * 1200)
    script = (
        "import resource, sys, polhode._cli, polhode._cli.describe, polhode._load.origins.tables;"
        "used = int(open('/proc/self/statm').read().split()[0]) * resource.getpagesize();"
        "resource.setrlimit(resource.RLIMIT_AS, (used + 80 * 2**20, -1));"
        "sys.exit(polhode._cli.main())"
    )
    command = [sys.executable, "-c", script, "info", *["--source", c04] * count]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert f"{c04}: out of memory" in done.stderr


def test_the_client_works_without_the_modules_and_calls_that_windows_lacks(mirror, c04):
    message = mirror.publish(small_message())
    script = f"""
import os, pkgutil, signal, sys
sys.modules.update(dict.fromkeys(("fcntl", "resource", "pwd", "grp", "termios")))
import concurrent.futures.thread, logging, random, threading  # the standard library's own use is guarded
for name in ("getuid", "geteuid", "fork", "register_at_fork", "fchmod", "O_NONBLOCK", "O_NOFOLLOW"):
    delattr(os, name)
del signal.SIGALRM, signal.SIGPIPE, signal.SIGKILL
import polhode
for module in pkgutil.walk_packages(polhode.__path__, "polhode."):
    __import__(module.name)
polhode.load({str(c04)!r}).matrix("2020-01-01")
with polhode.follow({mirror.url!r}) as live:
    print(live.earth.id)
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == message.id


def test_a_start_from_the_cache_imports_nothing_for_the_network(mirror):
    mirror.publish(small_message())
    polhode.load(mirror.url)
    script = f"import polhode, sys; polhode.load({mirror.url!r}); print(*sys.modules)"
    imported = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert "polhode._earth" in imported
    assert not imported & {"urllib3", "truststore", "filelock", "ssl", "polhode_shared.formats"}


class TestHarmonics:
    def test_the_newer_model_moves_matrices_by_the_published_amount(self, c04):
        times = np.datetime64("2020-01-01") + np.arange(0, 40 * 24 * 60, 97).astype("m8[m]")
        default, newer = polhode.load(c04), polhode.load(c04, harmonics="Desai2016")
        angle_rad = np.linalg.norm(newer.matrix(times) - default.matrix(times), axis=(1, 2)) / 2**0.5
        assert 0.15e-9 < np.sqrt(np.mean(angle_rad**2)) < 0.4e-9
        assert polhode.load(c04, harmonics="iers2010").id == default.id != newer.id
        assert polhode.load(c04, harmonics="desai2016", id=newer.id).id == newer.id

    def test_a_signed_source_is_checked_first_and_keeps_its_own_cache(self, mirror):
        key = signing.generate()
        message = mirror.publish(small_message(), [key])
        newer = polhode.load(mirror.url, harmonics="desai2016", keys=signing.public_text(key))
        assert polhode.load(mirror.url).id == message.id != newer.id
        assert polhode.load(mirror.url, id=newer.id, offline=True).id == newer.id
        assert polhode.load(mirror.url, id=message.id, harmonics="desai2016").id == newer.id
        with polhode.follow(mirror.url, harmonics="desai2016") as live:
            assert live.earth.id == newer.id

    def test_the_command_line_takes_it(self, c04, capsys):
        options = ["--format=json", "--on-stale=ignore"]
        assert main(["info", "--source", str(c04), "--harmonics-model", "desai2016", *options]) == 0
        assert json.loads(capsys.readouterr().out)["harmonics"].startswith("Desai and Sibois 2016")

    def test_an_unknown_name_is_refused_before_any_download(self, mirror):
        with pytest.raises(ArgumentError, match="'iers2010' or 'desai2016'"):
            polhode.load(mirror.url, harmonics="desai")
        assert mirror.log == []

    def test_it_does_not_replace_a_model_that_holds_nutation(self, shared_data):
        with pytest.raises(ArgumentError, match="would lose them"):
            polhode.load(shared_data / "ners/ners.fcs", harmonics="desai2016")
