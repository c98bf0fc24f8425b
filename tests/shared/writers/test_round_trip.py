"""What is written reads back, from messages of every kind."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from polhode_shared import formats
from polhode_shared.errors import OutOfRangeError
from polhode_shared.message.series import Status
from polhode_shared.splice import message_from
from polhode_shared.writers import WRITERS
from support.eop_files import c04_text, content, day, finals_text, published

TABLES = ("finals2000a", "c04", "celestrak", "celestrak-csv")


def message_of(*texts):
    return message_from([formats.read_document(text.encode(), "sample", "test") for text in texts])


def read_back(message, form):
    return formats.read(WRITERS[form].write(message), form)


@pytest.fixture(scope="module")
def message():
    """Final across the leap second of 2017 to MJD 57760, rapid to 57780, then predicted to 57790."""
    return message_of(
        c04_text(57_740, 57_760), finals_text(57_740, 57_780) + finals_text(57_781, 57_790).replace("I", "P")
    )


@pytest.mark.parametrize("form", TABLES)
def test_values_and_status(message, form):
    series = read_back(message, form)
    assert_allclose(np.delete(day(series, 57_754), 3), [0.080549, 0.263128, 0.591287, 120e-6, -168e-6])
    assert day(series, 57_754)[3] == pytest.approx(0.0009962, abs=5e-5)  # from UT1, where C04's is from GNSS
    counts = np.bincount(series.ut1_utc_s.status, minlength=3).tolist()
    assert counts == ([21, 20, 0] if form == "c04" else [0, 41, 10])


@pytest.mark.parametrize("form", ["finals2000a", "c04"])
def test_sigmas(message, form):
    original = formats.read(c04_text(57_754, 57_754).encode(), "c04")
    expected = np.array(day(original, 57_754, "sigma"))
    expected[3] = np.nan
    assert_allclose(day(read_back(message, form), 57_754, "sigma"), expected)


@pytest.mark.parametrize("form", ["leap-second-dat", "leap-seconds-list"])
def test_leap_seconds(message, form):
    table = read_back(message, form)
    assert_array_equal(table.offset_s, np.arange(10, 38))
    assert table.known_until_mjd == message.leaps.known_until_mjd


@pytest.mark.parametrize("form", TABLES)
def test_noon_epochs_are_resampled_and_unknown_offsets_are_blank_or_zero(form):
    series = read_back(message_of(published("igs/igs17127.erp")), form)
    expected = formats.read(c04_text(56_228, 56_235).encode(), "c04")
    assert_array_equal(series.mjd_utc, expected.mjd_utc)
    assert_allclose(series.x_arcsec.value, expected.x_arcsec.value, atol=2e-4)
    assert_array_equal(series.dx_arcsec.value, np.nan if form == "finals2000a" else 0)


def test_a_ners_message_gives_offsets_from_its_harmonics(shared_data):
    series = read_back(content(shared_data / "ners/ners.fcs"), "finals2000a")
    expected = formats.read(c04_text(55_000, 56_500).encode(), "c04")
    rows = series.mjd_utc.searchsorted(expected.mjd_utc)
    for name, limit in (("x_arcsec", 1e-4), ("ut1_utc_s", 3e-5), ("dx_arcsec", 1.5e-4)):
        assert np.std(getattr(series, name).value[rows] - getattr(expected, name).value) < limit


def test_what_a_format_cannot_hold_is_refused(message):
    with pytest.raises(OutOfRangeError, match="fewer than two of the days"):
        WRITERS["finals2000a"].write(message_of(c04_text(40_000, 40_010)))
    predicted = replace(message.rotation, status=np.full_like(message.rotation.status, Status.PREDICTED))
    with pytest.raises(OutOfRangeError, match="observed days only"):
        WRITERS["c04"].write(replace(message, rotation=predicted))
    drifted = replace(message.rotation, values_rad=message.rotation.values_rad + np.array([0, 0, 1e-3]))
    with pytest.raises(OutOfRangeError, match="ut1_utc_s is too large"):
        WRITERS["finals2000a"].write(replace(message, rotation=drifted))
