"""polhode info, update, diff and doctor."""

import csv
import json
import time
from dataclasses import replace

import pytest

import polhode
from polhode._cli import main
from polhode_shared import codec
from polhode_shared.codec import signing
from polhode_shared.message import Input
from polhode_shared.units import DAY_S
from support import mirror as faults
from support.small_messages import HOUR_S, small_message

pytestmark = pytest.mark.filterwarnings("always::polhode_shared.errors.PolhodeWarning")
MADE_UNIX_S = 1_700_000_000  # 2023-11-14T22:13:20Z
KEY = signing.generate()


@pytest.fixture
def run(capsys):
    def command(*arguments, status=0):
        assert main([*map(str, arguments)]) == status
        out, err = capsys.readouterr()
        return json.loads(out) if "json" in arguments else out, err

    return command


def saved(path, message):
    path.write_bytes(codec.encode(message))
    return path


def test_info_gives_source_age_spans_and_id(mirror, clock, run):
    message = mirror.publish(small_message(MADE_UNIX_S, due_in_s=DAY_S), [KEY])
    clock.now = MADE_UNIX_S + 6.0 * HOUR_S
    facts, err = run("info", "--source", mirror.url, "--key", signing.public_text(KEY), "--format", "json")
    expected = {
        "source": mirror.url,
        "id": message.id,
        "made": "2023-11-14T22:13:20Z",
        "age": "6 hours old",
        "next_check": "2023-11-15T22:13:20Z",
        "last_final": "2023-11-04T00:00:00Z",
        "last_observed": "2023-11-14T00:00:00Z",
        "last_epoch": "2023-12-14T00:00:00Z",
        "signers": [signing.public_text(KEY)],
        "signature_checked": True,
    }
    assert ({name: facts[name] for name in expected}, err) == (expected, "")
    table, _ = run("info", "--source", mirror.url, "--offline", "--format", "csv")
    assert [row["id"] for row in csv.DictReader(table.splitlines())] == [message.id]


def test_the_date_that_info_shows_selects_that_message(mirror, run):
    mirror.publish(small_message(time.time() - 60))
    message = mirror.publish(small_message(int(time.time()) - 0.1234))
    facts, _ = run("info", "--source", mirror.url, "--format", "json")
    assert polhode.load(mirror.url, as_of=facts["made"]).id == message.id


def test_info_says_when_the_embedded_data_have_run_out(clock, run):
    clock.now = 6e9
    out, err = run("info")
    assert polhode.load().id in out
    assert "do not cover the present" in err
    assert "pip install --upgrade astropy-iers-data" in err


def test_text_in_a_message_cannot_steer_the_terminal(tmp_path, run):
    message = small_message()
    provenance = replace(message.provenance, inputs=(Input("\x1b[2J\nid forged", "\x07", ""),))
    path = saved(tmp_path / "a", replace(message, provenance=provenance))
    for arguments in (("info", "--source", path), ("diff", path, saved(tmp_path / "b", message))):
        out, _ = run(*arguments)
        assert r"\x1b[2J\nid forged" in out
        assert out.replace("\n", "").isprintable()


def test_update_asks_at_once_and_fails_loudly(mirror, run, monkeypatch):
    monkeypatch.setenv("POLHODE_URL", mirror.url)
    first = mirror.publish(small_message(time.time() - 60))
    assert [run("update", "--format", "json")[0]["result"] for _ in range(2)] == ["updated", "unchanged"]
    newer = mirror.publish(small_message())
    assert newer.id in run("update")[0]
    assert run("update", "--id", first.id, "--format", "json")[0]["result"] == "pinned"
    assert "Leave out --offline" in run("update", "--offline", status=1)[1]
    mirror.fault = faults.error_page
    out, err = run("update", status=1)
    assert (out, err.count("\n")) == ("", 1)
    assert "web page" in err
    assert polhode.load(offline=True).id == newer.id


def test_update_fails_if_it_could_not_keep_the_message(mirror, run, cache):
    mirror.publish(small_message())
    cache.touch()
    assert "error: the cache" in run("update", "--source", mirror.url, status=1)[1]


def test_with_no_source_neither_update_nor_doctor_opens_a_socket(run, forbid_sockets, clock):
    clock.now = float(MADE_UNIX_S)
    forbid_sockets()
    assert "Set POLHODE_URL" in run("update", status=1)[1]
    assert "does not use the network" in run("doctor")[0]


def test_diff_recovers_a_known_change(tmp_path, run):
    a = saved(tmp_path / "a", small_message(MADE_UNIX_S))
    b = saved(tmp_path / "b", small_message(MADE_UNIX_S, x_shift_rad=4.848137e-9))  # a milliarcsecond
    record, _ = run("diff", a, b, "--format", "json")
    assert not record["same"]
    assert record["largest_rotation_rad"] == pytest.approx(4.848e-9, rel=1e-3)
    changed = [
        (row["quantity"], row["status"], row["largest"]) for row in record["differences"] if row["changed"]
    ]
    assert changed == [("x_arcsec", status, 0.001) for status in ("final", "rapid", "predicted")]
    rows = csv.DictReader(run("diff", b, a, "--format", "csv")[0].splitlines())
    assert next(rows)["largest"] == "-0.001"
    assert "x_arcsec" in run("diff", a, b)[0]
    assert run("diff", a, a)[0].split()[:2] == ["same", "True"]


def test_diff_of_messages_with_no_epoch_in_common(tmp_path, run):
    paths = [saved(tmp_path / str(made), small_message(made)) for made in (1e9, MADE_UNIX_S)]
    record, _ = run("diff", *paths, "--format", "json")
    assert (record["differences"], record["largest_rotation_rad"]) == ([], None)
    assert record["last_epoch"] == ["2001-10-09T00:00:05Z", "2023-12-14T00:00:00Z"]


def test_diff_takes_ids_and_dates_from_an_archive(mirror, run):
    ids = [mirror.publish(small_message(MADE_UNIX_S + days * DAY_S)).id for days in (0, 3, 9)]
    record, _ = run("diff", ids[0], "2023-11-20", "--source", mirror.url, "--format", "json")
    assert record["id"] == ids[:2]
    assert not [row for row in record["differences"] if row["status"] == "final" and row["changed"]]


def findings(run, *arguments, status=0):
    rows, _ = run("doctor", *arguments, "--format", "json", status=status)
    return {(row["topic"], row["state"]): row["detail"] for row in rows}


def test_the_doctor_explains_mirrors_and_stores_no_message(mirror, second, run, cache):
    mirror.fault = faults.unavailable
    message = second.publish(small_message())
    sources = ("--source", mirror.url.replace("//", "//user:secret@"), "--source", second.url)
    found = findings(run, *sources)
    assert "HTTP 503" in found["mirror", "warning"]
    assert message.id[:12] in found["mirror", "ok"]
    assert "of a server's" in found["clock", "ok"]
    assert "secret" not in str(found)
    assert not list(cache.rglob("message"))
    run("update", *sources)
    (path,) = cache.rglob("message")
    path.write_bytes(b"junk")
    found = findings(run, *sources)
    assert "1 in a row" in found["failures", "warning"]
    assert "corrupt" in found["cache", "warning"]


def test_the_doctor_finds_what_stops_a_load(mirror, clock, run, monkeypatch, cache):
    mirror.publish(small_message())
    monkeypatch.setenv("POLHODE_URL", mirror.url)
    assert "has no message" in findings(run, "--offline", status=1)["message", "problem"]
    assert "not signed" in findings(run, "--key", signing.public_text(KEY), status=1)["mirror", "warning"]
    clock.now += 5 * HOUR_S
    assert "5 hours ahead of the server's" in findings(run, status=1)["clock", "problem"]
    (cache / "file").touch()
    monkeypatch.setenv("POLHODE_CACHE", str(cache / "file"))
    assert "cannot be written" in findings(run, status=1)["cache", "warning"]
    monkeypatch.setenv("POLHODE_OFFLINE", "perhaps")
    assert "Set it to 1 or 0" in findings(run, status=1)["settings", "problem"]
