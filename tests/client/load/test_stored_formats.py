"""What earlier releases stored still opens, and the specification is enough to read it."""

import shutil

import numpy as np
import pytest

import polhode
from polhode_shared import codec
from polhode_shared.codec import signing
from support.data import ROOT
from support.message_reader import Reader

KEY = "ed25519:80df403d8cded872ccc90b46b2d6b00d7f2296ee6420d6f8604675958e67f257"
OLDER_ID = "871241b5f17ec5a57b24becf9d50deee41c3b7c8eb66487c24c4b35cc8fff3d9"
NEWER_ID = "8ae6348ac83fa37f94844e3247728641f4e9d33033a8cbcca9f59f78e61ed50a"
MESSAGE_1 = ROOT / "fixtures/message-1.polhode"


def test_a_message_of_format_1_opens():
    earth = polhode.load(MESSAGE_1, keys=KEY)
    day = 19_660  # 2023-10-30; the fixture holds the formulas of support.small_messages
    expected = [2e-6 + 1e-6 * np.sin(day / 69), 1e-6 * np.cos(day / 69), 2.7e-3 + 1e-6 * np.sin(day / 58)]
    np.testing.assert_allclose(earth.euler("2023-10-30"), expected, rtol=0, atol=1e-16)
    assert earth.id == OLDER_ID


def test_the_same_content_keeps_its_id():
    assert codec.seal(codec.decode(MESSAGE_1.read_bytes(), "fixture")).id == OLDER_ID


def test_a_cache_of_format_1_opens(cache, forbid_sockets):
    shutil.copytree(ROOT / "fixtures/cache-1", cache)
    forbid_sockets()
    for choice, expected in (
        ({}, NEWER_ID),
        ({"id": NEWER_ID}, NEWER_ID),
        ({"id": OLDER_ID}, OLDER_ID),
        ({"as_of": "2023-11-15"}, OLDER_ID),
    ):
        assert polhode.load("http://eop.example.org", offline=True, keys=KEY, **choice).id == expected


@pytest.mark.parametrize("which", ["fixture", "embedded", "with breaks"])
def test_an_independent_reader_gets_the_same_matrices(which, request):
    if which == "fixture":
        earth, reader = polhode.load(MESSAGE_1), Reader(MESSAGE_1.read_bytes(), *signing.parse_public(KEY))
    else:
        earth = polhode.load(
            None if which == "embedded" else request.getfixturevalue("shared_data") / "ners/ners.fcs"
        )
        reader = Reader(codec.encode(earth._message))
    assert reader.id == earth.id
    np.testing.assert_array_equal(reader.rotation["sigma"], earth._message.rotation.sigma_rad)
    np.testing.assert_array_equal(reader.rotation["status"], earth._message.rotation.status)
    epochs = reader.rotation["tai_ns"]
    breaks = epochs[1:][np.diff(epochs) == 0]
    assert bool(breaks.size) == (which == "with breaks")
    for tai_ns in map(
        int, [*np.random.default_rng(2).integers(epochs[0], epochs[-1], 8), *breaks, *breaks - 1]
    ):
        ours = earth.matrix(polhode.Time(np.datetime64(tai_ns, "ns"), "tai"))
        np.testing.assert_allclose(reader.matrix(tai_ns), ours, rtol=0, atol=5e-12)


def test_an_independent_reader_gets_tai_minus_utc():
    reader = Reader(MESSAGE_1.read_bytes())
    offsets_s = [reader.tai_minus_utc_s(mjd) for mjd in (38_761, 38_771, 57_753.9, 57_754)]
    assert offsets_s == pytest.approx([3.54013, 3.55309, 36, 37], abs=1e-9)
