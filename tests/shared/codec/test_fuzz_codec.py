"""Any bytes give a message or a `FormatError`, and any message gives finite numbers or a `PolhodeError`."""

import tracemalloc
import warnings
import zlib
from contextlib import suppress

import msgpack
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import polhode
from polhode_shared import codec
from polhode_shared.codec import protocol, signing
from polhode_shared.errors import FormatError, PolhodeError, PolhodeWarning
from polhode_shared.message import FIRST_TAI_NS, LAST_TAI_NS, Message, Provenance, Table
from polhode_shared.message.harmonics import MAX_CYCLES_PER_DAY, HarmonicTable
from polhode_shared.message.leap import BUILT_IN_LEAPS
from polhode_shared.units import DAY_NS, ROTATION_RAD_S, SECOND_NS
from support.damage import edited, edits, slots, values
from support.small_messages import closed, opened, small_message, with_checksum

KEY = signing.generate()
DATA = codec.encode(small_message(1_700_000_000, days=20), [KEY])
MAX_MEMORY_BYTES = 64 * 2**20  # for an input of a few kilobytes


def attempt(data):
    """Whether the bytes were a message."""
    tracemalloc.start()
    try:
        with suppress(FormatError):
            codec.join(*codec.split(data))
        with suppress(FormatError):
            codec.read_head(data, trusted=[signing.public_key(KEY)])
        message = codec.decode(data, "fuzz")
    except FormatError as error:
        assert str(error).startswith("fuzz: ")
        return False
    finally:
        peak_bytes = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak_bytes < MAX_MEMORY_BYTES
    evaluate(message)
    return True


def evaluate(message):
    epochs = message.rotation.tai_ns
    inside = np.r_[
        epochs[:2], epochs[-2:], epochs[0] // 2 + epochs[1] // 2 + 1, epochs[0] // 2 + epochs[-1] // 2
    ]
    beyond = np.array([epochs[-1] + 3 * DAY_NS])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", PolhodeWarning)
        for extrapolate, count_ns, scale in (
            (False, inside, "tai"),
            (False, inside[-1], "utc"),
            (True, beyond, "tai"),
        ):
            with suppress(PolhodeError):
                earth = polhode.Earth(message, extrapolate=extrapolate)
                times = polhode.Time(count_ns.astype("datetime64[ns]"), scale)
                assert np.isfinite(earth.matrix(times)).all()
                assert np.isfinite(earth.matrix(times, derivative=1)).all()
                assert np.isfinite(earth.eop(times, harmonics=True).ut1_tai_s).all()


def test_the_seed_is_a_message():
    assert attempt(closed(*opened(DATA)))


@given(st.binary(), st.booleans())
def test_any_bytes(data, with_magic):
    assert not attempt(DATA[:10] * with_magic + data)


@given(edits)
def test_edited_bytes_under_a_right_checksum(changes):
    body = edited(DATA[:-4], changes)
    attempt(body + zlib.crc32(body).to_bytes(4, "little"))


@given(edits)
def test_an_edited_head(changes):
    envelope = msgpack.unpackb(DATA)
    attempt(with_checksum(envelope | {"head": edited(envelope["head"], changes)}))


@given(st.data())
def test_any_field_replaced_or_removed(data):
    tree = opened(DATA)
    places = [slot for branch in tree for slot in slots(branch)]
    node, key = places[data.draw(st.integers(0, len(places) - 1))]
    if data.draw(st.booleans()):
        node[key] = data.draw(values)
    else:
        del node[key]
    attempt(closed(*tree))


@given(st.data())
def test_any_numbers_in_an_array(data):
    tree = opened(DATA)
    arrays = [(node, key) for node, key in slots(tree[2]) if isinstance(node[key], bytes)]
    for _ in range(data.draw(st.integers(1, 2))):
        node, key = arrays[data.draw(st.integers(0, len(arrays) - 1))]
        new = data.draw(st.binary(min_size=1, max_size=4))
        at = data.draw(st.integers(0, len(node[key]) - 1))
        node[key] = (node[key][:at] + new + node[key][at + len(new) :])[: len(node[key])]
    attempt(closed(*tree))


@given(st.data())
def test_valid_messages_at_the_limits(data):
    def extreme(limits, shape):
        chance = np.random.default_rng(data.draw(st.integers(0, 99)))
        return chance.choice([-1, -0.3, 0, 1e-9, 1], shape) * limits * 0.999

    steps = st.sampled_from([SECOND_NS, SECOND_NS + 1, DAY_NS // 7, DAY_NS, 400 * DAY_NS, 9000 * DAY_NS])
    epochs = np.cumsum([0, *data.draw(st.lists(steps, min_size=1, max_size=8))])
    if len(epochs) > 2 and data.draw(st.booleans()):
        epochs = np.insert(epochs, 1, epochs[1])
    epochs += data.draw(st.sampled_from([FIRST_TAI_NS, 0, LAST_TAI_NS - epochs[-1]]))
    count, terms = len(epochs), data.draw(st.integers(0, 4))
    status = np.array(data.draw(st.lists(st.integers(0, 3), min_size=count, max_size=count)), np.uint8)
    sigma = np.full((count, 3), data.draw(st.sampled_from([0.0, 1.0, np.nan])))
    offsets = Table(epochs, extreme(2e-5, (count, 2)), sigma[:, :2], status)
    message = Message(
        Table(epochs, extreme(np.array([2e-5, 2e-5, 0.1]), (count, 3)), sigma, status),
        data.draw(st.sampled_from([None, offsets])),
        HarmonicTable(
            "",
            *(extreme(limit, terms) for limit in (1e4, MAX_CYCLES_PER_DAY * ROTATION_RAD_S, 1e-19)),
            *(extreme(limit, (terms, 4)) for limit in (1e-6, 1e-15)),
            float(extreme(1e10, ())),
            data.draw(st.booleans()),
        ),
        BUILT_IN_LEAPS,
        Provenance((), 0.0),
    )
    assert attempt(codec.encode(message))


@given(edits)
def test_an_edited_index(changes):
    with suppress(FormatError):
        entries = protocol.decode_index(edited(protocol.encode_index([("a" * 64, 1.5)]), changes), "index")
        assert all(protocol.is_digest(entry.id) and np.isfinite(entry.made_unix_s) for entry in entries)
