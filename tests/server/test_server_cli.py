import itertools
import json
import logging
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import polhode
from polhode_server.archive.data_dir import locked
from polhode_server.cli import main
from polhode_shared import codec
from polhode_shared.codec import protocol, signing
from polhode_shared.files import installed
from polhode_shared.message.series import Status
from polhode_shared.sources import logs
from polhode_shared.writers import Writer
from support import upstream_files as files
from support.upstream_files import c04, changed, finals

LONG_AGO_MJD = 53_000  # a forecast needs years of history


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs a command in this process, in a directory with small inputs; gives its status and two streams."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "environ", os.environ.copy())
    monkeypatch.setattr(logging.getLogger(), "handlers", [])
    Path("server.toml").write_text("data_dir = 'data'\n" + files.local_config(tmp_path))

    def run(*words):
        try:
            status = main(words)
        except SystemExit as ending:
            status = ending.code
        out, err = capsys.readouterr()
        return status, out.strip(), err

    yield run
    logging.captureWarnings(False)


def read(path, *keys):
    return codec.decode(Path(path).read_bytes(), path, [signing.parse_public(key)[0] for key in keys])


def test_build_with_no_arguments_gives_the_message_that_the_library_embeds(cli, earth):
    assert cli("build", "-o", "out") == (0, earth.id, "")
    assert read("out").id == earth.id


def test_build_from_inputs_forecasts_with_no_clock_or_embedded_data(cli, monkeypatch):
    Path("c04").write_bytes(c04(first_mjd=LONG_AGO_MJD))
    status, first_id, _ = cli("build", "--input", "c04", "finals2000A", "-o", "first")
    assert (status, first_id) == (0, read("first").id)
    table = read("first").rotation
    assert np.ptp(table.tai_ns[table.status >= Status.PREDICTED]) >= 365 * 86_400e9
    assert polhode.load("first").eop("2017-01-01").ut1_utc_s == pytest.approx(0.5912870, abs=1e-9)

    Path("elsewhere").mkdir()
    Path("c04").rename("elsewhere/c04")
    monkeypatch.setattr(time, "time", lambda: 1e9)
    monkeypatch.setattr(installed, "paths", lambda: tuple(Path(f"absent-{n}") for n in range(3)))
    cli("build", "--input", "finals2000A", "--input", "elsewhere/c04", "finals2000A", "-o", "second")
    assert Path("second").read_bytes() == Path("first").read_bytes()


def test_build_says_which_input_it_sets_aside(cli):
    Path("odd2000A").write_bytes(changed(finals(), y=lambda arcsec: arcsec / 1000))
    status, _, err = cli(
        "build", "--method", "splice", "--input", "file:c04", "odd2000A", "finals2000A", "-o", "out"
    )
    assert status == 0 and "input_set_aside" in err and "odd2000A: y_arcsec" in err
    assert [entry.name for entry in read("out").provenance.inputs] == ["c04", "finals2000A"]


def test_a_final_series_is_outvoted_by_two_others(cli):
    Path("c04").write_bytes(c04().replace(b"    0.2", b"    0.7"))
    Path("daily2000A").write_bytes(finals(57_801))
    cli("build", "--method", "splice", "--input", "c04", "daily2000A", "finals2000A", "-o", "out")
    assert [entry.name for entry in read("out").provenance.inputs] == ["daily2000A", "finals2000A"]


def test_keygen_and_a_signed_build_from_a_configuration(cli):
    status, public, _ = cli("keygen")
    assert status == 0 and Path("polhode.key").stat().st_mode & 0o777 == 0o600
    assert cli("keygen")[0] == 1
    assert cli("keygen", "--show", "polhode.key") == (0, public, "")
    assert (
        cli("build", "--config", "server.toml", "--key", "polhode.key", "-o", "out")[1]
        == read("out", public).id
    )
    assert not Path("data").exists()


def test_publish_runs_once_unless_a_daemon_has_the_data_directory(cli):
    status, first, _ = cli("publish", "site", "--config", "server.toml")
    assert (status, read("site/v1/message").id) == (0, first)
    Path("finals2000A").write_bytes(finals(57_801))
    with locked(Path("data"), 0):
        assert cli("publish", "copy", "--config", "server.toml")[:2] == (0, first)
    assert cli("publish", "site", "--config", "server.toml")[1] == read("site/v1/message").id != first


@pytest.mark.parametrize("tree", ["site", "data"])
def test_publish_gives_clients_the_message_before_it_writes_other_formats(cli, monkeypatch, tree):
    config = Path("server.toml")
    config.write_text(config.read_text().replace("formats = []", "formats = ['spice-lsk']"))
    seen, write = [], Writer.write
    monkeypatch.setattr(
        Writer, "write", lambda *given: seen.append(Path(tree, "v1").exists()) or write(*given)
    )
    assert cli("publish", tree, "--config", "server.toml")[0] == 0
    assert seen == [True] and Path(tree, "naif.tls").read_bytes().startswith(b"KPL/LSK")


def test_publish_with_its_options_forgotten_spares_a_real_mirror(cli):
    first = cli("publish", "site", "--config", "server.toml")[1]
    Path("bare.toml").write_text("formats = []")
    status, _, error = cli("publish", "site", "--config", "bare.toml", "--data-dir", "typo")
    assert status == 1 and "will not overwrite that with the embedded data" in error
    assert read("site/v1/message").id == first


def test_publish_with_no_configuration_leaves_a_configured_archive_as_it_is(cli):
    public = cli("keygen")[1]
    first = cli("publish", "site", "--config", "server.toml", "--key", "polhode.key")[1]
    assert cli("publish", "copy", "--data-dir", "data")[1] == first == read("copy/v1/message", public).id


@pytest.fixture
def job(cli):
    """Publishes as a CI job does, with a new data directory each time."""
    folders = (f"data-{count}" for count in itertools.count())
    return lambda *more: cli("publish", "site", "--config", "server.toml", "--data-dir", next(folders), *more)


def tree():
    return {path: path.read_bytes() for path in Path("site").rglob("*") if path.is_file()}


def archived():
    return [entry.id for entry in protocol.decode_index(Path("site", protocol.INDEX).read_bytes(), "index")]


@pytest.mark.parametrize(
    ("name", "content", "left"),
    [
        ("finals2000A", files.HTML, "2016-07-31 to 2017-01-17"),
        ("finals2000A", finals(57_795), "2016-07-31 to 2017-02-11"),
        ("c04", files.HTML, "2016-09-29 to 2017-02-16"),
    ],
    ids=["finals is down", "finals has gone back", "c04 is down"],
)
def test_a_tree_keeps_its_message_against_a_worse_one_from_a_fresh_data_directory(job, name, content, left):
    first, good = job()[1], Path(name).read_bytes()
    before = tree()
    Path(name).write_bytes(content)
    status, out, err = job()
    assert (status, out, tree()) == (1, "", before)
    assert "site keeps its message, which has observations from 2016-07-31 to 2017-02-16" in err
    assert f"the new one has observations from {left}" in err
    Path(name).write_bytes(good)
    Path("finals2000A").write_bytes(finals(57_801))
    status, second, _ = job()
    assert (status, archived()) == (0, [first, second])


def test_a_tree_is_left_as_it_is_when_every_upstream_is_down_or_nothing_is_new(job):
    first, before = job()[1], tree()
    assert job()[:2] == (0, first) and tree() == before
    for name in ("c04", "finals2000A"):
        Path(name).unlink()
    status, _, err = job()
    assert status == 1 and "no upstream has given a usable file" in err and tree() == before


def test_deleting_a_tree_s_message_lets_a_worse_one_in(job):
    first = job()[1]
    Path("finals2000A").unlink()
    Path("site/v1/message").unlink()
    status, second, _ = job()
    assert (status, archived()) == (0, [first, second])


def test_a_new_key_signs_the_messages_that_only_the_tree_holds_but_no_stranger_s(cli, job):
    public = {name: cli("keygen", name)[1] for name in ("stranger", "old", "new")}
    ids = []
    for day, keys in enumerate((["stranger"], ["old"], ["old", "new"], ["new"])):
        Path("finals2000A").write_bytes(finals(57_800 + day))
        ids.append(job(*(f"--key={name}" for name in keys))[1])
    heads = [codec.read_head(Path("site", protocol.archive_path(each)).read_bytes()) for each in ids]
    signers = [list(map(signing.public_text, head.signers)) for head in heads]
    assert signers == [[public["stranger"]], *[[public["new"]]] * 3]
    assert polhode.load("site", id=ids[1], keys=public["new"], cache="cache").id == ids[1]
    assert "signatures_removed" in job()[2]


def test_publish_fails_if_a_format_cannot_be_written(job, monkeypatch):
    config = Path("server.toml")
    config.write_text(config.read_text().replace("formats = []", "formats = ['spice-lsk']"))
    monkeypatch.setattr(Writer, "write", lambda *_: 1 / 0)
    status, out, err = job()
    assert (status, out) == (1, read("site/v1/message").id) and "not every format: naif.tls" in err


def test_publish_leaves_someone_s_own_index_page(job):
    Path("site").mkdir()
    Path("site/index.html").write_text("<h1>Our observatory</h1>")
    assert job()[0] == 0 and Path("site/index.html").read_text() == "<h1>Our observatory</h1>"


def test_a_second_daemon_is_refused_the_data_directory(cli, monkeypatch):
    from polhode_server.daemon import service

    monkeypatch.setattr(service, "_LOCK_WAIT_S", 0.1)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    with locked(Path("data"), 0):
        status, _, err = cli("run", "--config", "server.toml", "--port", "0")
    assert status == 1 and "another polhode-server is writing to" in err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "required: COMMAND"),
        ("build", "required: -o"),
        ("hindcast", "required: ISSUE"),
        ("publish site --port 1", "unrecognized arguments"),
        ("build --input absent -o out", "cannot read absent"),
        ("build --input server.toml -o out", "server.toml: not a polhode message or an EOP file"),
        ("build --input leaps -o out", "no usable input holds the pole and UT1"),
        ("build --input c04 --config server.toml -o out", "not allowed with"),
        ("build --input c04 -o c04", "c04 is one of the inputs"),
        ("build --input c04 -o .", "is a directory"),
        ("build --input c04 --method splice -o c04/out", "cannot write c04/out"),
        ("build --config absent -o out", "cannot read the configuration absent"),
        ("build --key c04 -o out", "c04 is not an unencrypted Ed25519 private key"),
        ("publish site --data-dir c04", "c04 is a file"),
    ],
)
def test_an_error_is_one_line(cli, words, cause):
    Path("leaps").write_bytes(files.leap_seconds())
    status, out, err = cli(*words.split())
    assert status in (1, 2) and not out and not Path("out").exists()
    assert err.startswith("polhode-server") and cause in err and err.count("\n") == 1


def test_without_the_extra_the_error_says_what_to_install(tmp_path):
    code = "import sys; sys.modules['aiohttp'] = None; from polhode_server.cli import main; sys.exit(main())"
    command = [sys.executable, "-c", code, "run", "--port", "0", "--data-dir", tmp_path]
    result = subprocess.run(command, capture_output=True, text=True)
    assert (
        result.stderr
        == "polhode-server: aiohttp is not installed. In a checkout, run pip install '.[server]'\n"
    )


@pytest.mark.parametrize("log_format", ["text", "json"])
def test_outside_text_cannot_forge_a_log_entry(cli, capsys, log_format):
    text = 'x"\nlevel=error event=forged \x1b[2J'
    logs.start(log_format)
    logs.warning("upstream_failed", reason=text)
    (line,) = capsys.readouterr().err.splitlines()
    assert line.isprintable() and json.dumps(text) in line
