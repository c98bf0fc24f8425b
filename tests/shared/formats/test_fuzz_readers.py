"""Any bytes give a result or a PolhodeError, and a cut file never gives a wrong number."""

import re
from contextlib import suppress
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from polhode_shared import formats, splice
from polhode_shared.errors import PolhodeError
from support.eop_files import SAMPLES, facts, read_text
from support.made_files import LEAP_TABLES

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::polhode.PolhodeWarning")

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
    """Whether the bytes were read. The splice may still refuse them, as it does a leap table alone."""
    try:
        document = formats.read_document(data, "fuzz", "test")
    except PolhodeError:
        return False
    with suppress(PolhodeError):
        splice.message_from([document])
    return True


@given(st.sampled_from(STARTS), st.binary(max_size=300))
def test_any_bytes(start, rest):
    load(start + rest)


def edited(text, edits):
    for place, removed, token in edits:
        start = place * 7919 % (len(text) + 1)  # spreads the small integers that hypothesis favours
        text = text[:start] + token + text[start + removed :]
    return text


@pytest.mark.parametrize("name", SAMPLES)
def test_any_edits(name):
    text, accepted = SAMPLES[name](), []

    @given(st.lists(EDIT, min_size=1, max_size=3))
    def try_edits(edits):
        accepted.append(load(edited(text, edits).encode()))

    try_edits()
    assert not all(accepted)


@pytest.mark.parametrize("name", SAMPLES)
def test_a_share_of_mild_edits_is_accepted(name):
    """Or the tests here would pass with readers that refuse everything."""
    text, random = SAMPLES[name](), Random(name)
    last_digits = [found.end() - 1 for found in re.finditer(r"\d+", text)]
    is_leap_table = name in LEAP_TABLES  # whose every digit is checked, so only blanks can change
    places = [found.start() for found in re.finditer("\n", text)] if is_leap_table else last_digits
    edits = [
        (place, " \n" if is_leap_table else random.choice("0123456789"))
        for place in random.choices(places, k=20)
    ]
    assert sum(load((text[:place] + new + text[place + 1 :]).encode()) for place, new in edits) >= 5


@pytest.mark.parametrize("name", SAMPLES)
def test_a_cut_file_gives_no_wrong_value(name):
    text = SAMPLES[name]()
    whole = facts(read_text(text))

    @given(st.integers(0, 10**6))
    def try_cut(place):
        with suppress(PolhodeError):
            kept = facts(read_text(text[: place * 7919 % len(text)]))
            assert all(whole[key] == number for key, number in kept.items() if key[1] == "value")

    try_cut()
