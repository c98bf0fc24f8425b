"""The readers in C, under the sanitizers, and in JavaScript accept and refuse what Python's does."""

import zlib
from dataclasses import replace
from hashlib import sha256

import msgpack
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import polhode
from polhode_shared import codec
from polhode_shared.codec import signing
from polhode_shared.message import EARLIEST_TAI_NS, FIRST_TAI_NS, LAST_TAI_NS, EarlyPole
from polhode_shared.message.harmonics import MAX_CYCLES_PER_DAY
from polhode_shared.units import ROTATION_RAD_S, SECOND_NS
from support import c_library, conformance, javascript
from support.damage import edited, edits, slots, values
from support.small_messages import closed, opened, small_message, with_checksum

KEY = signing.generate()
EARLY_POLE = EarlyPole(np.array([15_020.0, 15_021.0]), np.full((2, 2), 1e-6), np.full((2, 2), 1e-7))
DATA = codec.encode(replace(small_message(1_700_000_000, days=20), early_pole=EARLY_POLE), [KEY])
# Every limit of the format on a number in an array.
FLOAT_LIMITS = (0, 1, 2e-5, 0.1, 1e4, 1e-19, 1e-6, 1e-15, 1000, 0.01, 36, 38, 37_665, 21_504, 15_020, np.inf)
INTEGER_LIMITS = (0, 3, SECOND_NS, FIRST_TAI_NS, EARLIEST_TAI_NS, LAST_TAI_NS, 36_934, 124_593, 2**63 - 2)
TYPES = {"step_ns": "<i8", "start_mjd": "<i8", "status": "u1"}


@pytest.fixture(scope="module")
def compare(sanitized_driver, js_module, tmp_path_factory):
    """Checks that the three readers answer alike for some bytes, and gives the status."""
    path = tmp_path_factory.mktemp("fuzz") / "message"

    def in_python(data, keys):
        try:
            message = codec.decode(data, "fuzz", signing.parse_public(keys) if keys else ())
            return ("ok", [polhode.Earth(message).id]), message
        except polhode.FormatError as error:
            return (conformance.status_of(error), []), None

    def with_bytes(data, keys=None):
        path.write_bytes(data)
        expected, message = in_python(data, keys)
        request = {"path": path, "call": "load"} | ({"keys": keys} if keys else {})
        assert in_c.answer(request) == in_js.answer(request) == expected
        if message:
            middle_ns = sum(message.rotation.tai_ns[:2].tolist()) // 2
            time = f"{np.datetime64(middle_ns, 'ns')} TAI"
            request |= {"call": "matrix", "time": time, "names": ["itrs", "gcrs"], "numbers": [0]}
            answers = in_c.answer(request), in_js.answer(request), conformance.from_python(request)
            assert len({str(conformance.exact(*answer)) for answer in answers}) == 1, answers
        return expected[0]

    with c_library.driver(sanitized_driver) as in_c, javascript.driver(js_module) as in_js:
        yield with_bytes


def nested(depth):
    return [nested(depth - 1)] if depth else 0


@pytest.mark.parametrize(
    ("where", "allowed", "refused"),
    [
        (0, nested(15), nested(16)),
        (0, [0] * 4096, [0] * 4097),
        (1, b"", msgpack.ExtType(1, b"")),
        (1, b"x" * 500_000, b"x" * 530_000),
        (1, {"": 0, b"": 0}, {0: 0}),
        (1, "\U0010ffff", msgpack.Timestamp(1)),
        (2, [0] * 243, [0] * 244),
    ],
    ids=["depth", "items", "extension", "head", "keys", "timestamp", "values"],
)
def test_an_unknown_field_on_either_side_of_a_limit(compare, where, allowed, refused):
    envelope, head, parts = opened(DATA)
    for value, status in ((allowed, "ok"), (refused, "bad_message")):
        (envelope, head, parts[0])[where]["unknown"] = value
        assert compare(closed(envelope, head, parts)) == status


@given(st.binary(), st.integers(0, 12))
def test_any_bytes(compare, data, start):
    assert compare(DATA[:start] + data) == "bad_message"


@given(edits, st.booleans(), st.booleans())
def test_edited_bytes_under_a_right_checksum(compare, changes, near_start, with_key):
    start = 700 if near_start else len(DATA) - 4  # the head and the signatures come first
    body = edited(DATA[:start], changes) + DATA[start:-4]
    compare(body + zlib.crc32(body).to_bytes(4, "little"), signing.public_text(KEY) if with_key else None)


@given(edits)
def test_an_edited_head(compare, changes):
    envelope = msgpack.unpackb(DATA)
    compare(with_checksum(envelope | {"head": edited(envelope["head"], changes)}))


@given(st.binary(max_size=5) | st.text(max_size=2).map(lambda text: text.encode(errors="surrogatepass")))
def test_any_bytes_as_text(compare, text):
    envelope = msgpack.unpackb(DATA)
    head = envelope["head"].replace(b"\xa7made-up", bytes([0xA0 + len(text)]) + text)
    compare(with_checksum(envelope | {"head": head}))


@given(st.data())
def test_any_field_replaced_or_removed(compare, data):
    envelope, (_, head, parts) = msgpack.unpackb(DATA), opened(DATA)
    listed = msgpack.unpackb(envelope["head"])
    branch = data.draw(st.sampled_from([0, 1, 2]))
    places = list(slots((envelope, listed, parts)[branch]))
    node, key = places[data.draw(st.integers(0, len(places) - 1))]
    if data.draw(st.booleans()):
        node[key] = data.draw(values)
    else:
        del node[key]
    if branch == 1:
        envelope["head"] = msgpack.packb(listed)
    whole = closed({"signatures": []}, head, parts) if branch == 2 else with_checksum(envelope)
    compare(whole, data.draw(st.sampled_from([None, signing.public_text(KEY)])) if branch == 0 else None)


@given(st.data())
def test_a_number_at_a_limit(compare, data):
    tree = opened(DATA)
    arrays = [(node, key) for node, key in slots(tree[2]) if isinstance(node[key], bytes)]
    node, key = arrays[data.draw(st.integers(0, len(arrays) - 1))]
    kind = np.dtype(TYPES.get(key, "<f4" if key == "sigma_rad" and "status" in node else "<f8"))
    if kind.kind == "f":
        limit = kind.type(
            data.draw(st.sampled_from([*FLOAT_LIMITS, np.nan, MAX_CYCLES_PER_DAY * ROTATION_RAD_S]))
        )
        towards, sign = data.draw(st.sampled_from([0, limit, np.inf])), data.draw(st.sampled_from([1, -1]))
        number = sign * np.nextafter(limit, kind.type(towards))
    else:
        number = data.draw(st.sampled_from(INTEGER_LIMITS)) + data.draw(st.integers(-1, 1))
    rows = len(next(each for each in node.values() if isinstance(each, bytes))) // 8
    planes = np.frombuffer(node[key], np.uint8).reshape(-1, kind.itemsize, rows).copy()
    row = data.draw(st.sampled_from([0, 1, rows // 2, -1])) % rows
    planes[data.draw(st.integers(0, len(planes) - 1)), :, row] = (
        np.array([number]).astype(kind).view(np.uint8)
    )
    node[key] = planes.tobytes()
    compare(closed(*tree))


@given(edits, st.booleans())
def test_an_edited_part(compare, changes, compressed):
    envelope, head = msgpack.unpackb(DATA), msgpack.unpackb(msgpack.unpackb(DATA)["head"])
    listed = head["parts"][changes[0][0] % len(head["parts"])]
    stream = envelope["parts"][listed[0]]
    if compressed:
        envelope["parts"][listed[0]] = edited(stream[:-9], changes[1:]) + edited(stream[-9:], changes[:1])
    else:
        content = edited(zlib.decompress(stream), changes)
        listed[:] = sha256(content).digest(), len(content)
        envelope["parts"][listed[0]] = zlib.compress(content)
    compare(with_checksum(envelope | {"head": msgpack.packb(head)}))
