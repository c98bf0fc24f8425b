"""polhode_load under the sanitizers: keys, servers, deadlines and the cache file."""

import fcntl
import os
import ssl
import time

import pytest

import polhode
from polhode_shared import codec
from polhode_shared.codec import signing
from support import mirror as faults
from support.c_library import driver
from support.daemon import daemon
from support.mirror import Mirror
from support.packaging import run
from support.small_messages import HOUR_S, small_message

KEY, OTHER_KEY = signing.generate(), signing.generate()
PUBLIC, OTHER_PUBLIC = signing.public_text(KEY), signing.public_text(OTHER_KEY)
DAY_S = 24 * HOUR_S
NOW_S = int(time.time())
OLD, NEW = small_message(NOW_S - 2 * DAY_S), small_message(NOW_S - 60)


@pytest.fixture
def load(sanitized_driver):
    with driver(sanitized_driver) as running:
        yield running.load


@pytest.fixture
def mirror():
    with Mirror() as server:
        yield server


@pytest.fixture
def cache(tmp_path):
    return tmp_path / "new folder" / "eop.polhode"


def keep(cache, message, keys=()):
    """A cache file that is due."""
    cache.parent.mkdir(exist_ok=True)
    cache.write_bytes(codec.encode(message, keys))
    os.utime(cache, (NOW_S - DAY_S, NOW_S - DAY_S))


def held(cache):
    assert not list(cache.parent.glob("*.tmp"))
    return codec.decode(cache.read_bytes(), "the cache").id


def test_a_real_daemon_gives_pythons_message_and_then_the_cache_serves_offline(load, cache):
    with daemon(config="formats = []") as url:
        expected = polhode.load(url, on_stale="ignore").id
        assert load(url, cache=cache).id == expected
    assert load(url, cache=cache, offline=True) == ("ok", expected, "")


def test_a_url_names_a_tree_or_a_file_and_a_path_a_file_or_a_folder(load, mirror, tmp_path):
    mirror.publish(NEW, prefix="v1.2/")
    mirror.publish(NEW)
    mirror.files["latest"] = mirror.files["eop.polhode"] = codec.encode(NEW)
    (tmp_path / "v1").mkdir()
    (tmp_path / "v1/message").write_bytes(codec.encode(NEW))
    ends = ("", "/", "/v1.2", "/latest", "/eop.polhode?token=1", "/v1/message")
    for source in (*(mirror.url + end for end in ends), tmp_path, tmp_path / "v1/message"):
        assert load(source) == ("ok", NEW.id, ""), source


def test_the_server_is_asked_only_when_due_and_for_the_head_first(load, mirror, cache):
    mirror.publish(OLD)
    assert load(mirror.url, cache=cache) == load(mirror.url, cache=cache) == ("ok", OLD.id, "")
    assert mirror.asked() == [("v1/message", 200)]
    keep(cache, OLD)
    assert load(mirror.url, cache=cache) == load(mirror.url, cache=cache) == ("ok", OLD.id, "")
    assert mirror.asked() == [("v1/head", 200)]
    keep(cache, OLD)
    mirror.publish(NEW)
    with cache.open("rb") as reading:
        assert load(mirror.url, cache=cache) == ("ok", NEW.id, "")
        assert reading.read() == codec.encode(OLD)  # the file was replaced, and not written over
    assert held(cache) == NEW.id


@pytest.mark.parametrize(
    ("fault", "status"),
    [
        *((name, "unavailable") for name in ("silent", "dripping_body", "dripping_header", "cut", "reset")),
        *((name, "unavailable") for name in ("unavailable", "not_http", "redirect_loop", "redirect_to_file")),
        *(
            (name, "bad_message")
            for name in ("cut_without_length", "altered", "error_page", "empty", "endless")
        ),
    ],
)
def test_a_bad_server_is_an_error_or_with_a_cache_a_warning(load, mirror, cache, fault, status):
    mirror.publish(NEW)
    mirror.fault, timeout_s = getattr(faults, fault), 0.3 if fault.startswith(("silent", "drip")) else 60
    failed = load(mirror.url, cache=cache, timeout_s=timeout_s)
    assert (failed.status, failed.message.startswith(mirror.url), cache.exists()) == (status, True, False)
    assert ("timeout_s" in failed.message) == (timeout_s < 1)
    keep(cache, OLD)
    used = load(mirror.url, cache=cache, timeout_s=timeout_s)
    assert used[:2] == ("ok", held(cache)) == ("ok", OLD.id)
    assert used.message == f"the cached message is 2.0 days old, and could not be refreshed: {failed.message}"


def test_max_age_makes_an_outage_an_error_that_shows_no_password(load, mirror, cache):
    keep(cache, OLD)
    mirror.go_down()
    url = mirror.url.replace("//", "//name:secret@") + "/?token=secret"
    assert load(url, cache=cache, max_age_s=3 * DAY_S).status == "ok"
    refused = load(url, cache=cache, max_age_s=DAY_S)
    assert refused.status == "stale"
    assert mirror.url in refused.message and "secret" not in refused.message


@pytest.mark.parametrize(("made_days", "observed_days"), [(9, 9), (0, 46)])
def test_a_server_that_has_stopped_advancing_earns_a_warning(load, mirror, made_days, observed_days):
    mirror.publish(small_message(NOW_S - made_days * DAY_S, observed_unix_s=NOW_S - observed_days * DAY_S))
    used = load(mirror.url)
    assert used.status == "ok" and "has stopped advancing" in used.message


def test_an_older_message_never_replaces_the_cached_one(load, mirror, cache):
    newer = small_message(NOW_S - DAY_S)
    keep(cache, newer)
    mirror.publish(OLD)
    used = load(mirror.url, cache=cache)
    assert used.id == held(cache) == newer.id
    assert "offers an older message" in used.message


def test_nor_one_that_another_process_stored_during_the_download(load, mirror, cache):
    mirror.publish(OLD)
    mirror.fault = lambda handler: (keep(cache, NEW), faults.serve(handler))
    assert load(mirror.url, cache=cache).status == "ok"
    assert held(cache) == NEW.id


def test_a_message_dated_far_ahead_does_not_keep_out_its_successors(load, mirror, cache):
    keep(cache, small_message(NOW_S + 400 * DAY_S, observed_unix_s=NOW_S))
    mirror.publish(NEW)
    assert load(mirror.url, cache=cache) == ("ok", held(cache), "") == ("ok", NEW.id, "")


def test_a_damaged_or_untrusted_cache_is_replaced_but_no_use_offline(load, mirror, cache):
    mirror.publish(OLD, [KEY])
    cache.parent.mkdir()
    for data, status in (
        (codec.encode(NEW, [KEY])[:-9], "bad_message"),
        (codec.encode(NEW), "bad_signature"),
    ):
        cache.write_bytes(data)
        assert load(mirror.url, PUBLIC, cache, offline=True).status == status
        assert load(mirror.url, PUBLIC, cache) == ("ok", held(cache), "") == ("ok", OLD.id, "")
    mirror.take_log()
    assert load(mirror.url, cache=cache.with_name("absent"), offline=True).status == "unavailable"
    assert load(mirror.url, offline=True).status == "bad_argument"
    assert mirror.asked() == []


def test_a_cache_that_is_some_other_file_is_left_alone(load, mirror, tmp_path):
    mirror.publish(NEW)
    (notes := tmp_path / "notes").write_text("mine")
    assert load(mirror.url, cache=notes).status == load(mirror.url, cache=tmp_path).status == "bad_argument"
    assert notes.read_text() == "mine"
    unkept = load(mirror.url, cache=notes / "eop.polhode")
    assert unkept == ("ok", NEW.id, f"cannot write {notes}/eop.polhode: Not a directory")


def test_a_stuck_lock_costs_the_store_and_not_the_message(load, mirror, cache):
    keep(cache, OLD)
    mirror.publish(NEW)
    with open(f"{cache}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        used = load(mirror.url, cache=cache)
    assert (used.id, held(cache), "locked" in used.message) == (NEW.id, OLD.id, True)


def test_https_needs_a_trusted_certificate_and_is_never_left_for_http(load, mirror, tmp_path):
    subject = ["-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1"]
    certificate, key = tmp_path / "certificate.pem", tmp_path / "key.pem"
    run(
        "openssl",
        "req",
        "-x509",
        "-newkey",
        "ed25519",
        "-nodes",
        *subject,
        "-out",
        certificate,
        "-keyout",
        key,
    )
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    with Mirror(tls) as secure:
        secure.publish(NEW)
        assert "certificate" in load(secure.url).message
        assert load(secure.url, ca_file=certificate).id == NEW.id
        secure.fault = lambda handler: handler.reply(302, headers={"Location": mirror.url + handler.path})
        assert load(secure.url, ca_file=certificate).status == "unavailable"
    assert mirror.asked() == []


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_of_keys_as_people_save_it(load, cache, encoding):
    keep(cache, NEW, [KEY])
    keys = cache.with_name("keys.txt")
    keys.write_text(f"# the café's keys\r\n{OTHER_PUBLIC};\r\n\r\n {PUBLIC.upper()} # new\r\n", encoding)
    assert load(cache, keys).status == "ok"
    keys.write_text(f"{OTHER_PUBLIC}\n#{PUBLIC}", encoding)
    assert load(cache, keys).status == "bad_signature"


def test_keys_that_are_not_keys_never_turn_the_check_off(load, cache):
    keep(cache, NEW)
    signing.save(KEY, private := cache.with_name("private.pem"))
    (empty := cache.with_name("empty")).touch()
    for keys in (" ", PUBLIC[:-1], PUBLIC[:-1] + "g", PUBLIC[8:], "absent", private, empty):
        assert load(cache, keys).status == "bad_argument", keys


def test_what_is_no_message_is_refused_by_name_without_reading_or_waiting(load, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with (huge := tmp_path / "huge").open("wb") as file:
        file.truncate(2**40)
    (table := tmp_path / "finals2000A.all").write_text("73 1 2 41684.00 I  0.120733")
    for path, cause in ((pipe, "not a plain file"), (huge, "over the limit"), (table, "polhode export")):
        refused = load(path)
        assert refused.status != "ok" and refused.message.startswith(str(path)) and cause in refused.message
    assert load(table.as_uri()).status == "bad_argument"
