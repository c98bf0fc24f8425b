"""The archive, the published tree and the other formats, as runs leave them."""

import errno
import math
import os
import shutil
import time
from dataclasses import replace

import pytest

import polhode
from polhode_server.archive import Archive
from polhode_server.archive.data_dir import DataDir
from polhode_server.archive.static_tree import publish_message
from polhode_server.assemble.cycle import Cycle
from polhode_shared import codec, formats
from polhode_shared.codec import protocol, signing
from polhode_shared.errors import FormatError, SignatureError, SourceError
from polhode_shared.units import DAY_S
from polhode_shared.writers import WRITERS, leap_files
from support import upstream_files as files
from support.data import ROOT
from support.upstream_files import TODAY_MJD, TODAY_UNIX_S, finals, newest


@pytest.fixture
def issue(tmp_path, monkeypatch):
    """A function that runs the server on a later day with that day's finals file, and gives the id."""
    settings = "formats = []\nretention = '10d'\npublish_dir = 'site'"

    def run(day, keys=(), **changes):
        monkeypatch.setattr(time, "time", lambda: TODAY_UNIX_S + day * DAY_S)
        (tmp_path / "finals2000A").write_bytes(finals(TODAY_MJD + day))
        run.report = Cycle(replace(run.config, **changes), keys).run()
        return newest(replace(run.config, **changes)).id

    run.config = files.load_config(tmp_path, files.local_config(tmp_path, settings))
    return run


def published(root):
    """The ids in a tree's index, each checked by putting its message together."""
    parts = {path.name: path.read_bytes() for path in (root / protocol.PARTS).iterdir()}
    ids = [entry.id for entry in protocol.decode_index((root / protocol.INDEX).read_bytes(), "index")]
    heads = [(root / protocol.archive_path(each)).read_bytes() for each in ids]
    assert [codec.decode(codec.join(head, parts), "tree").id for head in heads] == ids
    assert parts.keys() == {digest for head in heads for digest in codec.read_head(head).parts}
    return ids


def test_retention_keeps_whatever_was_current_within_it(issue, tmp_path):
    ids = [issue(day) for day in (0, 1, 5, 12)]
    archive = Archive(tmp_path / "data")
    assert [entry.id for entry in archive.entries()] == published(tmp_path / "site") == ids[1:]
    assert {path.name for path in archive.parts.iterdir()} == {
        p.name for p in tmp_path.glob("site/v1/parts/*")
    }
    assert [archive.load(each).id for each in ids[1:]] == ids[1:]
    with pytest.raises(SourceError, match="holds no message"):
        archive.load(ids[0])
    archive.expire(-1)
    assert [entry.id for entry in archive.entries()] == ids[-1:]


def test_a_damaged_message_is_passed_over_and_made_again(issue, tmp_path):
    first, second = issue(0), issue(1)
    archive = Archive(tmp_path / "data")
    old, new = (codec.read_head(archive.read(entry)).parts for entry in archive.entries())
    (archive.parts / min(new.keys() - old.keys())).write_bytes(b"rot")
    assert newest(issue.config).id == first
    with pytest.raises(FormatError, match="cut or altered"):
        archive.load(second)
    assert issue(1) not in (first, second)
    assert archive.load(second).id == second


def test_head_and_message_share_a_date_that_rises_with_each_change_only(issue, tmp_path):
    def dates():
        return {(tmp_path / "site" / path).stat().st_mtime for path in (protocol.HEAD, protocol.MESSAGE)}

    issue(0)
    issue(0)
    assert dates() == {TODAY_UNIX_S}
    Archive(tmp_path / "data").sign([signing.generate()])
    issue(0)
    assert dates() == {TODAY_UNIX_S + 1}


def test_publishing_spares_other_files_and_mends_its_own(issue, tmp_path):
    first, site = issue(0), tmp_path / "site"
    (site / "v1/archive/README").write_text("mine")
    next((site / protocol.PARTS).iterdir()).write_bytes(b"rot")
    issue(0)
    assert published(site) == [first]
    issue(1), issue(30)
    assert (site / "v1/archive/README").read_text() == "mine"


def test_a_tree_outlives_its_data_directory_and_never_goes_back(issue, tmp_path):
    ids = [issue(0), issue(1, data_dir=tmp_path / "second")]
    assert published(tmp_path / "site") == ids
    with pytest.raises(SourceError, match="holds a newer message"):
        publish_message(DataDir(tmp_path / "data"), tmp_path / "site", math.inf)


def test_a_failed_publication_does_not_stop_the_message(issue, tmp_path):
    (tmp_path / "site").write_text("a file")
    assert issue(0)
    assert issue.report.error is None
    assert "site is a file" in issue.report.publish_error


def test_a_writer_that_fails_stops_nothing_else(issue, tmp_path, monkeypatch):
    first = issue(0, formats=tuple(WRITERS))
    assert {name: written.error for name, written in issue.report.files.items()} == {
        writer.file_name: None for writer in WRITERS.values()
    }
    with monkeypatch.context() as patch:
        patch.setattr(leap_files, "write_leap_second_dat", lambda message: 1 / 0)
        second = issue(1, formats=tuple(WRITERS))
    failed = issue.report.files.pop("Leap_Second.dat")
    assert (failed.message_id, failed.error) == (first, "ZeroDivisionError: division by zero")
    assert {written.message_id for written in issue.report.files.values()} == {second}
    assert published(tmp_path / "site") == [first, second]
    assert formats.read_file(tmp_path / "site/finals2000A.all").input.last_mjd == TODAY_MJD + 41
    issue(1, formats=tuple(WRITERS))
    assert issue.report.files["Leap_Second.dat"].error is None


def test_a_data_directory_of_format_1_opens(tmp_path, caplog):
    shutil.copytree(ROOT / "fixtures/server-data-1", tmp_path / "data")
    data_dir = DataDir(tmp_path / "data")
    old, new = (data_dir.archive.load(entry.id) for entry in data_dir.archive.entries())
    assert [each.provenance.made_unix_s for each in (old, new)] == [TODAY_UNIX_S, TODAY_UNIX_S + DAY_S]
    assert data_dir.copies.load("finals").sha256 == new.provenance.inputs[0].sha256
    config = files.load_config(tmp_path, "method = 'splice'\n[upstream.finals]\nmirrors = 'gone'")
    report = Cycle(replace(config, formats=(), retention_s=math.inf)).run()
    assert (report.error, report.upstreams["finals"].failures_total) == (None, 2)
    assert newest(config).provenance.inputs == new.provenance.inputs
    assert "damaged" not in caplog.text


def test_a_full_disk_leaves_the_last_good_message(issue, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    first = issue(0)
    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(os, "fsync", full)
        issue(1)
    assert [newest(issue.config).id] == published(tmp_path / "site") == [first]
    assert issue(1) != first


def test_a_shorter_retention_frees_a_full_disk(issue, tmp_path, monkeypatch):
    def used_bytes():
        folders = (tmp_path / "data", tmp_path / "site")
        return sum(path.stat().st_size for each in folders for path in each.rglob("*") if path.is_file())

    def fsync_within_quota(descriptor):
        if used_bytes() > quota_bytes:
            raise OSError(errno.ENOSPC, "No space left on device")

    ids = [issue(day) for day in range(9)]
    quota_bytes = used_bytes()
    monkeypatch.setattr(os, "fsync", fsync_within_quota)
    with pytest.raises(OSError, match="No space"):
        issue(9)
    issue(9, retention_s=0.5 * DAY_S)
    assert used_bytes() < quota_bytes
    assert issue(9, retention_s=0.5 * DAY_S) not in ids
    assert published(tmp_path / "site") == [ids[-1], newest(issue.config).id]
    assert (issue.report.error, issue.report.publish_error) == (None, None)


def test_a_published_directory_gives_its_past_messages(issue, tmp_path):
    key, site = signing.generate(), tmp_path / "site"
    first, second, _ = (issue(day, [key]) for day in range(3))
    own = {"cache": tmp_path / "cache", "keys": signing.public_text(key)}
    assert polhode.load(site, id=first, **own).id == first
    assert polhode.load(site, as_of="2017-02-17T12:00", **own).id == second
    with pytest.raises(SourceError, match="starts after that date"):
        polhode.load(site, as_of="2017-01-01", **own)
    with pytest.raises(SignatureError):
        polhode.load(site, id=first, **own | {"keys": signing.public_text(signing.generate())})
    shutil.copy(site / protocol.archive_path(first), site / protocol.archive_path(second))
    with pytest.raises(FormatError, match="another message"):
        polhode.load(site, id=second, cache=tmp_path / "empty")
    shutil.rmtree(site / protocol.ARCHIVE)
    assert polhode.load(site, id=first, **own).id == first
    with pytest.raises(SourceError, match="neither the cache nor the archive"):
        polhode.load(site, id=first, cache=tmp_path / "empty")


def test_a_clock_that_jumps_ahead_expires_nothing(issue, tmp_path, monkeypatch):
    ids = [issue(day) for day in range(2)]
    monkeypatch.setattr(time, "time", lambda: TODAY_UNIX_S + 10_000 * DAY_S)
    Cycle(issue.config).run()
    assert published(tmp_path / "site") == ids


def test_a_forgotten_key_is_warned_of(issue, caplog):
    issue(0, [signing.generate()])
    Archive(issue.config.data_dir).sign([])
    assert [(each.levelname, each.message) for each in caplog.records][-1] == (
        "WARNING",
        "signatures_removed",
    )
