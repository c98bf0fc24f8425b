import gzip
import math
import os
import shutil
import time
from dataclasses import replace

import pytest

import polhode
from polhode import ConfigError, StaleWarning, ners
from polhode._load.origins.mirrors import Round
from polhode._load.request import staleness
from polhode.ners._config import NersConfig, read_config
from polhode_shared import codec, formats
from polhode_shared.writers import WRITERS
from support.data import ROOT
from support.eop_files import c04_text
from support.mirror import Mirror, silent
from support.ners import FIXTURE

DATA = FIXTURE.read_bytes()
NEWER = DATA.replace(b"polhode        ", b"polhode, newer ", 1)
NEW_YEAR = "ners_eop -t 2017.01.01-00:00:37"
ANSWER = [-36.408713]
FULL = """# Our site's mirrors
URL: http://127.0.0.1:1/ners/
URL: 127.0.0.1:2  # the spare
FCS_FILE: /var/cache/a b/ners.fcs
LEAPSEC_FILE: /var/cache/ners.leapsec
AGE_FCS: 7200.0
AGE_SPL: -1.0
LTP_USAGE: stop
ON_FAIL_TO_READ: silent
CONN_TIMEOUT: 1.5
READ_TIMEOUT: 4.D0
LOCK_TIMEOUT: 9
N_TRIES: 5
"""


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    monkeypatch.setenv("POLHODE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(staleness, "_OBSERVATION_AGE_S", math.inf)  # the message is of 2016
    monkeypatch.setattr(staleness, "_warned", {})
    with Mirror() as mirror:
        mirror.files["eop.ners"] = DATA
        yield mirror


@pytest.fixture
def fcs(tmp_path):
    return tmp_path / "ners.fcs"


def aged(path, data=DATA, age_s=3000):
    path.write_bytes(data)
    os.utime(path, (time.time() - age_s,) * 2)
    return path


@pytest.mark.parametrize(
    "data",
    [
        FULL.encode(),
        FULL.replace("\n", "\r\n\r\n").encode("utf-8-sig"),
        FULL.encode("utf-16"),
        FULL.lower().replace(": ", " :\t").encode(),
        FULL.replace("Our", "Notre café:").replace("stop", '"STOP"').encode("latin-1"),
    ],
    ids=["plain", "Notepad", "UTF-16", "lower case", "Latin-1"],
)
def test_every_key_however_it_was_saved(data, tmp_path):
    (tmp_path / ".ners_config").write_bytes(data)
    urls = ("http://127.0.0.1:1/ners/eop.ners", "http://127.0.0.1:2/eop.ners")
    assert read_config() == NersConfig(urls, "/var/cache/a b/ners.fcs", 7200, "stop", "silent", 1.5, 4, 9, 5)


def test_the_manuals_example(configure):
    configure((ROOT / "docs/ners.md").read_text().split("```text\n")[1].split("```")[0])
    assert read_config().urls[0].endswith(":8642/eop.ners")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("LTP_USEAGE: stop", "KEY is one of"),
        ("AGE_FCS = 5", "KEY: value"),
        ("AGE_FCS:", "needs one value"),
        ('FCS_FILE: "a # b"', "not closed"),
        ("AGE_FCS: 2,000", "finite number"),
        ("LTP_USAGE: never", "stop, warning, silent"),
        ("READ_TIMEOUT: 0", "above zero"),
        ("N_TRIES: 2.5", "whole number"),
        ("URL: ftp://127.0.0.1/eop.ners", "http://"),
        ("URL: 127.0.0.1:1 127.0.0.1:2", "own line"),
        ("URL: 127.0.0.1:9", "at most 8"),
    ],
)
def test_a_bad_line_is_named(configure, line, cause):
    configure(*(f"URL: 127.0.0.1:{port}" for port in range(1, 9)), line)
    with pytest.raises(ConfigError, match=rf"\.ners_config, line 9: .*{cause}"):
        read_config()


def test_a_path_in_a_legacy_code_page_is_not_guessed(tmp_path):
    (tmp_path / ".ners_config").write_bytes("FCS_FILE: /données/ners.fcs".encode("cp1252"))
    with pytest.raises(ConfigError, match=r"line 1: .*UTF-8"):
        read_config()
    (tmp_path / ".ners_config").write_bytes("FCS_FILE: /données/ners.fcs".encode())
    assert read_config().fcs_file == "/données/ners.fcs"


def test_a_named_file_replaces_the_users(configure, run, tmp_path):
    configure("nonsense")
    (tmp_path / "other").write_text(f"URL: {FIXTURE}")
    assert run(f"{NEW_YEAR} -c {tmp_path / 'other'}").numbers == ANSWER
    assert "too large" in run(f"{NEW_YEAR} -c {aged(tmp_path / 'other', DATA * 9)}").err


def test_ners_config_comes_after_the_flag_and_before_the_users_file(configure, run, tmp_path, monkeypatch):
    configure("nonsense")
    (tmp_path / "site").write_text(f"URL: {FIXTURE}")
    monkeypatch.setenv("NERS_CONFIG", str(tmp_path / "site"))
    assert run(NEW_YEAR).numbers == run("ut1mtai 2017.01.01-00:00:37").numbers == ANSWER
    assert ners.get_eop(ners.ydhms_to_time("2017y001d00h00m00s"), "ut1mtai") == pytest.approx(ANSWER)
    monkeypatch.setenv("NERS_CONFIG", str(tmp_path / "absent"))
    assert "absent: No such file or directory. Check NERS_CONFIG" in run(NEW_YEAR).err
    assert run(f"{NEW_YEAR} -c {tmp_path / 'site'}").numbers == ANSWER
    monkeypatch.setenv("NERS_CONFIG", "")
    assert ".ners_config, line 1" in run(NEW_YEAR).err


def test_nasas_mirrors_are_asked_over_https_first(configure, run, monkeypatch):
    asked = []
    monkeypatch.setattr(
        Round, "ask", lambda _, entries, question: asked.extend(entry.url for entry in entries)
    )
    others = ["http://earthrotation.net.example/eop.ners", "http://earthrotation.net:8080/eop.ners"]
    configure("URL: http://earthrotation.net/ners/", *(f"URL: {url}" for url in others))
    assert run(NEW_YEAR).status == 1
    assert asked == [f"{scheme}://earthrotation.net/ners/eop.ners" for scheme in ("https", "http")] + others


def test_the_message_is_kept_in_fcs_file_until_it_is_old(configure, run, mirror, fcs):
    configure(f"URL: {mirror.url}/", f"FCS_FILE: {fcs}")
    assert run(NEW_YEAR).numbers == run(NEW_YEAR).numbers == ANSWER
    assert (mirror.asked(), fcs.read_bytes()) == ([("eop.ners", 200)], DATA)
    mirror.files["eop.ners"] = gzip.compress(NEWER)
    for age_s in (3000, -86_400):  # a file from the future is not fresh for ever
        aged(fcs, age_s=age_s)
        assert "polhode, newer" in run("ners_eop -i").out
        assert fcs.read_bytes() == NEWER


@pytest.mark.parametrize("line", ["", "FCS_FILE: ~/.ners_config/below-a-file"])
def test_polhodes_cache_stands_in_for_fcs_file(configure, run, mirror, line):
    configure(f"URL: {mirror.url}", line)
    assert run(NEW_YEAR).numbers == run(NEW_YEAR).numbers == ANSWER
    assert len(mirror.asked()) == 1


def test_only_the_ners_format_goes_into_fcs_file(configure, run, mirror, fcs):
    mirror.files["eop.bin"] = codec.encode(formats.read(DATA, "eop.ners"))
    configure(f"URL: {mirror.url}/eop.bin", f"FCS_FILE: {fcs}")
    assert run(NEW_YEAR).numbers == ANSWER
    assert not fcs.exists()


def test_a_damaged_copy_is_replaced_or_named(configure, run, mirror, fcs):
    configure(f"FCS_FILE: {aged(fcs, DATA[:-9], age_s=0)}")
    assert f"{fcs}: this NERS message cannot be used" in run(NEW_YEAR).err
    configure(f"URL: {mirror.url}", f"FCS_FILE: {fcs}")
    assert (run(NEW_YEAR).numbers, fcs.read_bytes()) == (ANSWER, DATA)


def test_mirrors_are_tried_in_order_n_tries_times(configure, run, mirror):
    mirror.files["cut/eop.ners"] = DATA[:5000]
    paths = ("absent", "cut", "", "unasked")
    configure(*(f"URL: {mirror.url}/{path}" for path in paths), "N_TRIES: 2", "READ_TIMEOUT: 60")
    assert run(NEW_YEAR).numbers == ANSWER
    assert mirror.asked() == [("absent/eop.ners", 404)] * 2 + [("cut/eop.ners", 200)] * 2 + [
        ("eop.ners", 200)
    ]


def test_a_silent_mirror_is_not_waited_for_twice(configure, run, mirror, fcs):
    mirror.fault = silent
    configure(f"URL: {mirror.url}", f"FCS_FILE: {aged(fcs)}", "CONN_TIMEOUT: 0.2", "READ_TIMEOUT: 0.2")
    first, second = run(NEW_YEAR), run(NEW_YEAR)
    assert first.numbers == second.numbers == ANSWER
    assert "timed out" in first.err
    assert len(mirror.asked()) <= 1


@pytest.mark.parametrize(
    ("policy", "status", "lines"), [("stop", 1, 1), ("warning", 0, 1), ("silent", 0, 0), ("ignore", 0, 0)]
)
def test_on_fail_to_read(configure, run, mirror, fcs, policy, status, lines):
    mirror.files["eop.ners"] = b"<html>Down for maintenance</html>"
    configure(f"URL: {mirror.url}", f"FCS_FILE: {aged(fcs)}", f"ON_FAIL_TO_READ: {policy}")
    outcome = run(NEW_YEAR)
    assert (outcome.status, outcome.err.count("HTML page"), fcs.read_bytes()) == (status, lines, DATA)
    assert bool(outcome.out) != bool(status)
    fcs.unlink()
    assert "none is cached" in run(NEW_YEAR).err


@pytest.mark.parametrize(("policy", "status"), [("warning", 0), ("stop", 1)])
def test_a_mirror_that_goes_back_to_an_older_message_is_refused(configure, run, mirror, fcs, policy, status):
    message = formats.read(DATA, "eop.ners")
    earlier = replace(message.provenance, made_unix_s=message.provenance.made_unix_s - 86_400)
    mirror.files["eop.ners"] = WRITERS["ners"].write(replace(message, provenance=earlier))
    configure(f"URL: {mirror.url}", f"FCS_FILE: {aged(fcs)}", f"ON_FAIL_TO_READ: {policy}")
    outcome = run(NEW_YEAR)
    assert (outcome.status, "older than the one" in outcome.err, fcs.read_bytes()) == (status, True, DATA)


def test_mirrors_that_have_stopped_advancing_are_all_asked_and_only_warn(configure, run, mirror, monkeypatch):
    monkeypatch.setattr(staleness, "_OBSERVATION_AGE_S", 45 * 86_400)
    mirror.files["spare/eop.ners"] = DATA
    configure(f"URL: {mirror.url}", f"URL: {mirror.url}/spare", "ON_FAIL_TO_READ: stop")
    outcome = run(NEW_YEAR)
    assert (outcome.numbers, len(mirror.asked()), "stopped advancing" in outcome.err) == (ANSWER, 2, True)


def test_the_store_of_release_621b46d_opens(configure, run, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "fixtures/cache-1-ners", tmp_path / "cache")
    monkeypatch.setenv("POLHODE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("POLHODE_OFFLINE", "1")
    configure("URL: http://ners.invalid/")
    assert run(NEW_YEAR).numbers == ANSWER


def test_offline_opens_no_socket(configure, run, mirror, fcs, monkeypatch):
    monkeypatch.setenv("POLHODE_OFFLINE", "1")
    configure(f"URL: {mirror.url}", f"FCS_FILE: {fcs}")
    assert "POLHODE_OFFLINE" in run(NEW_YEAR).err
    aged(fcs)
    assert (run(NEW_YEAR).numbers, mirror.asked()) == (ANSWER, [])


def test_polhode_url_serves_where_the_configuration_names_no_source(run, mirror, monkeypatch):
    mirror.publish(formats.read(DATA, "eop.ners"))
    monkeypatch.setenv("POLHODE_URL", mirror.url)
    assert run(NEW_YEAR).numbers == ANSWER
    assert mirror.asked() == [("v1/message", 200)]


@pytest.mark.parametrize(("policy", "status", "lines"), [("stop", 1, 1), ("warning", 0, 1), ("silent", 0, 0)])
def test_ltp_usage(configure, run, nasa, policy, status, lines):
    configure(f"FCS_FILE: {nasa}", f"LTP_USAGE: {policy}")
    assert run("ners_eop -t 2018.06.10-00:00:37")[::2] == (0, "")
    outcome = run("ners_eopser -p polu -b 2018.06.10-00:00:37 -e 2018.06.10-00:00:39 -s 1")
    assert (outcome.status, outcome.err.count("long-term prediction")) == (status, lines)
    assert bool(outcome.out) != bool(status)


def test_a_running_script_keeps_its_message_until_age_fcs(configure, mirror, fcs):
    date = ners.ydhms_to_time("2017y001d00h00m00s")
    configure(f"URL: {mirror.url}", f"FCS_FILE: {fcs}")
    ners.get_eop(date, "e")
    fcs.unlink()
    ners.get_eop(date, "e")
    assert len(mirror.asked()) == 1
    configure(f"URL: {mirror.url}", f"FCS_FILE: {fcs}", "AGE_FCS: 0")
    ners.get_eop(date, "e")
    mirror.files.clear()
    with pytest.warns(StaleWarning, match="404"):
        assert ners.get_eop(date, "ut1mtai") == pytest.approx(ANSWER)


def test_a_doubt_about_a_table_is_told_as_load_tells_it(configure, run, tmp_path):
    rows = c04_text(57_700, 57_800).splitlines(keepends=True)
    rows[-50] = rows[-50][:26] + f"{float(rows[-50][26:38]) + 0.02:12.6f}" + rows[-50][38:]
    (tmp_path / "c04").write_text("".join(rows))
    with pytest.warns(polhode.PolhodeWarning) as told:
        polhode.load(str(tmp_path / "c04"))
    configure(f"FCS_FILE: {tmp_path / 'c04'}")
    assert str(told[0].message).rpartition("c04")[2] in run(NEW_YEAR).err
