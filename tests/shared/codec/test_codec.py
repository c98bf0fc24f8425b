import tracemalloc
import zlib
from dataclasses import replace
from hashlib import sha256

import msgpack
import numpy as np
import pytest

from polhode_shared import codec
from polhode_shared.codec import protocol, signing
from polhode_shared.errors import FormatError, SignatureError
from polhode_shared.message import EarlyPole, Input, Table
from polhode_shared.splice import embedded
from support.small_messages import closed, opened, small_message, with_checksum

MESSAGE = small_message(1_700_000_000, days=20)
DATA = codec.encode(MESSAGE)
KEY, OTHER_KEY = signing.generate(), signing.generate()
TRUSTED = [signing.public_key(KEY)]


def test_the_full_history_is_under_a_megabyte_and_survives_bit_for_bit():
    message = embedded.message()
    data = codec.encode(message, [KEY])
    assert len(data) < 1_000_000
    again = codec.decode(data, "m", TRUSTED)
    assert (again.id, again.provenance) == (message.id, message.provenance)
    for part in ("rotation", "offsets", "harmonics", "leaps"):
        for field in getattr(message, part).__dataclass_fields__:
            np.testing.assert_array_equal(*(getattr(getattr(m, part), field) for m in (message, again)))
    assert codec.encode(again, [KEY]) == data


def test_sealing_rounds_angles_by_under_1e_17_rad():
    values = np.random.default_rng(1).normal(0, 1e-6, MESSAGE.rotation.values_rad.shape)
    sealed = codec.seal(replace(MESSAGE, rotation=replace(MESSAGE.rotation, values_rad=values)))
    assert 0 < np.abs(sealed.rotation.values_rad - values).max() < 1e-17
    assert sealed.id != MESSAGE.id


def test_breaks_unknown_sigmas_and_absent_offsets_survive():
    epochs = np.array([0, 10, 10, 25]) * 86_400 * 10**9
    table = Table(
        epochs, np.arange(12.0).reshape(4, 3) * 2.0**-30, np.full((4, 3), np.nan), np.zeros(4, "u1")
    )
    again = codec.decode(codec.encode(replace(MESSAGE, rotation=table, offsets=None)), "m")
    assert again.offsets is None
    assert np.isnan(again.rotation.sigma_rad).all()
    np.testing.assert_array_equal(again.rotation.tai_ns, epochs)
    np.testing.assert_array_equal(again.rotation.values_rad, table.values_rad)


def test_a_file_name_that_is_not_unicode_can_be_an_input():
    provenance = replace(MESSAGE.provenance, inputs=(Input("caf\udce9", "file", ""),))
    assert codec.seal(replace(MESSAGE, provenance=provenance)).provenance.inputs[0].name == "caf?"


def test_every_cut_and_every_altered_byte_is_refused_by_name():
    for at in range(len(DATA)):
        for damaged in (DATA[:at], DATA[:at] + bytes([DATA[at] ^ 1 << at % 8]) + DATA[at + 1 :]):
            with pytest.raises(FormatError, match=r"^eop\.msg: "):
                codec.decode(damaged, "eop.msg")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (b"\n<html>", "web page"),
        (msgpack.packb({"other": 1}), "not a polhode message"),
        (DATA + b"\n", "cut or altered"),
        (DATA.replace(b"\n", b"\r\n"), "cut or altered"),
        (codec.split(DATA)[0], "head of a message"),
        (DATA[:9] + b"\x02" + b"anything at all", "format 2.*Upgrade polhode"),
    ],
    ids=["empty", "html", "foreign", "longer", "text mode", "head", "newer"],
)
def test_refusals_name_the_cause(data, cause):
    with pytest.raises(FormatError, match=cause):
        codec.decode(data, "m")


def test_unknown_keys_and_parts_are_ignored():
    envelope, head, parts = opened(DATA)
    tables = [table for part in parts for table in part.values()]
    for fields in (envelope, head, *head["inputs"], *parts, *tables):
        fields["from_the_future"] = {"list": [1, 2.5, None, b"x"]}
    envelope["signatures"] = [{"key": b"k", "another_scheme": b"s"}]
    again = codec.decode(closed(envelope, head, [*parts, {"covariances": b"123"}]), "m")
    assert codec.encode(again) == DATA


def test_a_part_swapped_under_a_right_checksum_is_refused():
    envelope = msgpack.unpackb(codec.encode(MESSAGE, [KEY]))
    digest, part = list(envelope["parts"].items())[-1]
    envelope["parts"][digest] = zlib.compress(zlib.decompress(part)[:-1] + b"\x00")
    with pytest.raises(FormatError, match="does not match its digest"):
        codec.decode(with_checksum(envelope), "m", TRUSTED)


def test_split_and_join_give_the_same_bytes():
    head, parts = codec.split(DATA)
    assert codec.join(head, parts | {"0" * 64: b"spare"}) == DATA
    with pytest.raises(FormatError, match="is missing"):
        codec.join(head, {})


def test_signatures_do_not_change_the_id_and_any_trusted_one_will_do():
    assert codec.decode(codec.sign(DATA, [OTHER_KEY, KEY]), "m", TRUSTED).id == MESSAGE.id
    with pytest.raises(SignatureError, match="not signed"):
        codec.decode(DATA, "m", TRUSTED)
    with pytest.raises(SignatureError, match=signing.public_text(OTHER_KEY)):
        codec.decode(codec.sign(DATA, [OTHER_KEY]), "m", TRUSTED)


def test_a_signature_moved_to_another_message_is_refused():
    envelope, head, parts = opened(codec.encode(MESSAGE, [KEY]))
    head["made_unix_s"] += 1
    with pytest.raises(SignatureError, match="does not fit"):
        codec.decode(closed(envelope, head, parts), "m", TRUSTED)


@pytest.mark.parametrize("claimed_size", [1000, 2**40])
def test_a_part_that_is_a_bomb_is_refused_unexpanded(claimed_size):
    content = bytes(20 * 2**20)
    digest = sha256(content).digest()
    envelope, head, _ = opened(DATA)
    data = closed(
        envelope | {"parts": {digest: zlib.compress(content)}}, head | {"parts": [[digest, claimed_size]]}, []
    )
    tracemalloc.start()
    with pytest.raises(FormatError, match=r"digest|limit"):
        codec.decode(data, "m")
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < 2**20


def test_sizes_past_the_limits_are_refused():
    envelope, head, parts = opened(DATA)
    for data in (
        DATA + bytes(codec.MAX_BYTES),
        closed(envelope | {"x": [[0] * 4000] * 20}, head, parts),
        closed(envelope, head, parts + [{"x": count} for count in range(codec.MAX_PARTS)]),
    ):
        with pytest.raises(FormatError, match="limit"):
            codec.decode(data, "m")


def test_the_index_gives_the_message_current_at_a_time():
    entries = protocol.decode_index(protocol.encode_index([("b" * 64, 20.0), ("a" * 64, 10.0)]), "index")
    assert [protocol.as_of(entries, when) for when in (9, 10, 19.9, 20)] == [
        None,
        *entries[:1] * 2,
        entries[1],
    ]
    assert entries[0].id == "a" * 64


@pytest.mark.parametrize(
    "data",
    [
        b"<html>",
        b"[" * 100_000,
        b'{"version":2}',
        b'{"version":1,"messages":[{"id":"../x","made_unix_s":1}]}',
        b'{"version":1,"messages":[{"id":"","made_unix_s":NaN}]}',
    ],
    ids=range(5),
)
def test_a_bad_index_is_refused(data):
    with pytest.raises(FormatError, match=r"^index: "):
        protocol.decode_index(data, "index")


def test_early_pole_is_one_more_part_and_survives():
    sigma_rad = np.array([[1e-7, np.nan], [2e-7, 3e-7]])
    early = EarlyPole(np.array([15_020.0, 15_038.25]), np.array([[1e-6, -2e-7], [9e-7, 0]]), sigma_rad)
    data = codec.encode(replace(MESSAGE, early_pole=early))
    again = codec.decode(data, "m").early_pole
    for name in ("mjd_ut1", "values_rad", "sigma_rad"):
        assert np.array_equal(getattr(again, name), getattr(early, name), equal_nan=True)
    assert len(codec.split(data)[1].keys() - codec.split(DATA)[1].keys()) == 1
    assert codec.decode(DATA, "m").early_pole is None
