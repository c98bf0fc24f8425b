"""Any bytes give a result or a PolhodeError, and a cut file never gives a wrong number."""

from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from polhode_shared import formats, splice
from polhode_shared.errors import PolhodeError
from support.eop_files import SAMPLES, facts, read_text

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

TOKENS = (
    *(
        "",
        " ",
        "\n",
        "\t",
        "\0",
        ";",
        ",",
        '"',
        "#",
        "-",
        ".",
        "<",
        "0",
        "9",
        "99999",
        "9" * 400,
        "1e99",
        "-1e99",
    ),
    *("1e999", "nan", "inf", "1_0", "\u0663", "\u00b2", "\x0c", "\x85", "\u2003", "P", "I", "JAN", "final"),
)
EDIT = st.tuples(st.integers(0, 10**6), st.sampled_from([0, 1, 1, 2, 5, 12, 200]), st.sampled_from(TOKENS))
STARTS = (b"", b"\x1f\x8b\x08", b"\x1f\x9d\x90", b"\x1f\x9d\x09", b"PK\x03\x04", b"\xff\xfe", b"<EOP>")


def load(data):
    with suppress(PolhodeError):
        splice.message_from([formats.read_document(data, "fuzz", "test")])


@given(st.sampled_from(STARTS), st.binary(max_size=300))
def test_any_bytes(start, rest):
    load(start + rest)


@pytest.mark.parametrize("name", SAMPLES)
@given(edits=st.lists(EDIT, min_size=1, max_size=3))
def test_any_edits(name, edits):
    text = SAMPLES[name]()
    for place, removed, token in edits:
        start = place * 7919 % (len(text) + 1)  # spreads the small integers that hypothesis favours
        text = text[:start] + token + text[start + removed :]
    load(text.encode())


@pytest.mark.parametrize("name", SAMPLES)
@given(place=st.integers(0, 10**6))
def test_a_cut_file_gives_no_wrong_value(name, place):
    text = SAMPLES[name]()
    with suppress(PolhodeError):
        kept = facts(read_text(text[: place * 7919 % len(text)]))
        whole = facts(read_text(text))
        assert all(whole[key] == number for key, number in kept.items() if key[1] == "value")
