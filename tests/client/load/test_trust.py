"""Signatures, going back, and getting an exact message again."""

import numpy as np
import pytest

import polhode
from polhode._load.cache import history
from polhode_shared import codec
from polhode_shared.codec import protocol, signing
from polhode_shared.errors import ArgumentError, FormatError, SignatureError, SourceError, StaleWarning
from polhode_shared.files import installed
from polhode_shared.units import DAY_S
from support import upstream_files
from support.small_messages import HOUR_S, small_message

OLD, NEW = signing.generate(), signing.generate()
OLD_KEY, NEW_KEY = signing.public_text(OLD), signing.public_text(NEW)


def when(unix_s):
    return np.datetime64(int(unix_s), "s")


@pytest.mark.parametrize(("signers", "cause"), [([], "not signed"), ([NEW], "not among the trusted")])
def test_an_untrusted_message_is_refused_from_the_network_the_cache_and_a_file(
    mirror, tmp_path, signers, cause
):
    message = mirror.publish(small_message(), signers)
    (tmp_path / "file").write_bytes(mirror.files[protocol.MESSAGE])
    with pytest.raises(SignatureError, match=cause):
        polhode.load(mirror.url, keys=OLD_KEY)
    polhode.load(mirror.url)
    polhode.load(mirror.url, id=message.id)
    for source, keywords in (
        (mirror.url, {}),
        (mirror.url, {"offline": True}),
        (mirror.url, {"id": message.id}),
        (mirror.url, {"id": message.id, "offline": True}),
        (tmp_path / "file", {}),
    ):
        with pytest.raises(SignatureError, match=cause):
            polhode.load(source, keys=OLD_KEY, **keywords)


def test_with_keys_nothing_that_cannot_be_signed_is_used(mirror, monkeypatch):
    mirror.files["finals.all"] = installed.paths()[1].read_bytes()
    monkeypatch.setenv("POLHODE_KEYS", OLD_KEY)
    for source in (None, installed.paths()[1], list(installed.paths()), f"{mirror.url}/finals.all"):
        with pytest.raises(SignatureError, match="not a signed polhode message"):
            polhode.load(source)


def test_a_forging_mirror_loses_to_the_cache_and_to_an_honest_mirror(mirror, second, clock):
    honest = mirror.publish(small_message(), [OLD])
    polhode.load(mirror.url, keys=OLD_KEY)
    clock.now += HOUR_S
    mirror.publish(small_message(clock.now + 60, x_shift_rad=1e-6), [NEW])
    with pytest.warns(StaleWarning, match="not among the trusted"):
        assert polhode.load(mirror.url, keys=OLD_KEY).id == honest.id
    newer = second.publish(small_message(), [OLD])
    assert polhode.load([mirror.url, second.url], keys=OLD_KEY).id == newer.id


def test_keys_are_rotated_without_an_outage(mirror, clock, tmp_path):
    (tmp_path / "keys").write_text(f"{OLD_KEY}\n{NEW_KEY}\n")
    for signers, client_keys in (
        ([OLD], [OLD_KEY, tmp_path / "keys"]),
        ([OLD, NEW], [OLD_KEY, NEW_KEY]),
        ([NEW], [[OLD_KEY, NEW_KEY], NEW_KEY]),
    ):
        clock.now += HOUR_S
        message = mirror.publish(small_message(), signers)
        assert {polhode.load(mirror.url, keys=keys).id for keys in client_keys} == {message.id}


def test_a_cached_message_is_fetched_again_for_its_new_signature(mirror):
    message = mirror.publish(small_message(), [OLD])
    polhode.load(mirror.url, keys=OLD_KEY, id=message.id)
    polhode.load(mirror.url, keys=OLD_KEY)
    mirror.publish(message, [NEW])
    assert polhode.load(mirror.url, keys=NEW_KEY, id=message.id).id == message.id
    assert polhode.load(mirror.url, keys=NEW_KEY).id == message.id


def test_never_goes_back_on_one_mirror_or_across_mirrors(mirror, second, clock):
    older, newer = small_message(clock.now - 600), mirror.publish(small_message())
    polhode.load(mirror.url)
    mirror.publish(older)
    second.publish(older)
    with pytest.warns(StaleWarning, match="older than the one of"):
        assert polhode.load([second.url, mirror.url], refresh=True).id == newer.id


def test_a_message_dated_in_the_future_does_not_block_its_successors(mirror, clock):
    mirror.publish(small_message(clock.now + 400 * DAY_S))
    polhode.load(mirror.url)
    clock.now += HOUR_S
    right = mirror.publish(small_message())
    assert polhode.load(mirror.url).id == right.id


@pytest.fixture
def issues(mirror, clock):
    return [mirror.publish(small_message(clock.now - days * DAY_S), [OLD]) for days in (30, 20, 0)]


def test_id_and_as_of_give_exactly_that_message_and_again_offline(mirror, issues, forbid_sockets):
    made = issues[1].provenance.made_unix_s
    choices = [{"id": issues[0].id.upper()}, {"as_of": when(made - 1)}, {"as_of": str(when(made))}]
    expected = [issues[0].id, issues[0].id, issues[1].id]
    assert [polhode.load(mirror.url, keys=OLD_KEY, max_age=1, **each).id for each in choices] == expected
    assert polhode.load(mirror.url).id == issues[2].id
    forbid_sockets()
    for offline in (True, False):
        assert [polhode.load(mirror.url, offline=offline, **each).id for each in choices] == expected


def test_last_months_result_is_reproduced_bit_for_bit_offline(mirror, clock, forbid_sockets):
    mirror.publish(small_message())
    times = when(clock.now) + np.arange(-100, 100) * np.timedelta64(5000, "s")
    earth = polhode.load(mirror.url)
    result, recorded_id = earth.matrix(times), earth.id
    for _ in range(3):
        clock.now += 10 * DAY_S
        mirror.publish(small_message())
        assert polhode.load(mirror.url).matrix(times).tobytes() != result.tobytes()
    forbid_sockets()
    for source in (mirror.url, None):
        assert polhode.load(source, id=recorded_id, offline=True).matrix(times).tobytes() == result.tobytes()


def test_an_as_of_that_is_not_final_is_asked_again(mirror, issues, clock):
    moment = when(clock.now + 600)
    clock.now += 900
    assert polhode.load(mirror.url, as_of=moment).id == issues[2].id
    late = mirror.publish(small_message(clock.now - 600))
    assert polhode.load(mirror.url, as_of=moment).id == late.id


def test_what_the_archive_lacks_is_an_error_and_never_a_neighbour(mirror, issues):
    with pytest.raises(SourceError, match="does not have that message"):
        polhode.load(mirror.url, id="0" * 64)
    with pytest.raises(SourceError, match="starts on"):
        polhode.load(mirror.url, as_of="2001-01-01")
    mirror.files[protocol.archive_path(issues[0].id)] = codec.encode(issues[1], [OLD])
    with pytest.raises(SourceError, match="another message"):
        polhode.load(mirror.url, id=issues[0].id)
    mirror.files[protocol.INDEX] = protocol.encode_index([(issues[2].id, 1e9)])
    with pytest.raises(FormatError, match="wrong date"):
        polhode.load(mirror.url, as_of="2010-01-01")


def test_pinned_messages_outlive_eviction(mirror, clock, monkeypatch, cache):
    monkeypatch.setattr(history, "MAX_BYTES", 25_000)
    ids = []
    for _ in range(15):
        clock.now += DAY_S
        ids.append(mirror.publish(small_message()).id)
        polhode.load(mirror.url)
        polhode.load(mirror.url, id=ids[0], offline=True)
    assert sum(path.stat().st_size for path in cache.glob("v1/[hp][ea]*/*")) <= 25_000
    assert [polhode.load(id=each).id for each in (ids[0], ids[-1])] == [ids[0], ids[-1]]
    with pytest.raises(SourceError, match="not in the cache"):
        polhode.load(id=ids[1])


def test_a_pinned_id_of_a_file_outlives_a_new_leap_second_file(tmp_path, monkeypatch):
    path, other = tmp_path / "finals", tmp_path / "later"
    path.write_bytes(upstream_files.finals())
    other.write_bytes(upstream_files.finals(upstream_files.TODAY_MJD + 7))
    recorded = polhode.load(path).id
    polhode.load(path, id=recorded)
    monkeypatch.setattr(installed, "leap_seconds", lambda: None)
    assert polhode.load(path).id != recorded == polhode.load(path, id=recorded).id
    with pytest.raises(ArgumentError, match="gives the message"):
        polhode.load(other, id=recorded)


def test_a_file_is_checked_against_an_id_and_then_pinned(tmp_path):
    message, path = small_message(), tmp_path / "carried.msg"
    path.write_bytes(codec.encode(message))
    with pytest.raises(ArgumentError, match=f"gives the message {message.id}"):
        polhode.load(path, id="0" * 64)
    polhode.load(path, id=message.id)
    path.unlink()
    assert polhode.load(id=message.id).id == message.id
