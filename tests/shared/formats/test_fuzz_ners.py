import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from polhode_shared import formats
from polhode_shared.errors import FormatError
from polhode_shared.message.spline import Spline
from support.ners import FIXTURE

pytestmark = pytest.mark.filterwarnings("error")

SMALL = FIXTURE.read_bytes()
NUMBERS_START = 1720


def is_refused_or_usable(data):
    try:
        table = formats.read(bytes(data), "eop.ners").rotation
    except FormatError as error:
        return str(error).startswith("eop.ners") and str(error).isprintable()
    return np.isfinite(Spline(table.tai_ns, table.values_rad)(table.tai_ns[:-1] + 1)).all()


@given(st.integers(0, len(SMALL) - 1))
def test_every_cut_is_refused(length):
    with pytest.raises(FormatError, match=r"^eop\.ners"):
        formats.read(SMALL[:length], "eop.ners")


@given(st.dictionaries(st.integers(0, 5000), st.integers(0, 255), min_size=1, max_size=4))
def test_changed_bytes(changes):
    data = bytearray(SMALL)
    for place, value in changes.items():
        data[place] = value
    assert is_refused_or_usable(data)


@given(
    st.dictionaries(
        st.integers(0, 300) | st.integers(0, (len(SMALL) - NUMBERS_START) // 8 - 1),
        st.floats() | st.floats(-1e10, 1e10) | st.floats(5.35e8, 5.39e8),
        min_size=1,
        max_size=3,
    )
)
def test_changed_numbers(changes):
    data = bytearray(SMALL)
    for place, value in changes.items():
        struct.pack_into("<d", data, NUMBERS_START + 8 * place, value)
    assert is_refused_or_usable(data)
