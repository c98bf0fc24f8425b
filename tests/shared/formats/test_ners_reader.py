import gzip
import struct

import numpy as np
import pytest

from polhode_shared import formats
from polhode_shared.errors import FormatError
from polhode_shared.formats.parsing import ners_bytes
from polhode_shared.message.series import Status
from polhode_shared.units import DAY_S, RAD_PER_ARCSEC, ROTATION_RAD_S
from support.ners import (
    FIXTURE,
    NRAD,
    ReferenceClient,
    angle_nrad,
    as_2021_format,
    euler_of,
    harmonics_of,
    recorded_values,
    tai_ns,
)

SMALL = FIXTURE.read_bytes()


@pytest.fixture(scope="module")
def real(shared_data):
    return (shared_data / "ners/ners.fcs").read_bytes()


def test_the_reference_client_reproduces_the_real_one(real, shared_data):
    t, euler, harmonics, matrix = recorded_values(shared_data)
    client = ReferenceClient(real, shared_data)
    assert np.abs(client.euler(t) - euler).max() < 0.0001 * NRAD
    assert np.abs(client.harmonics(t) - harmonics).max() < 0.0001 * NRAD
    assert angle_nrad(client.matrix(t), matrix).max() < 0.01


@pytest.mark.parametrize("model", ["Dickman 1993", "Ray & Erofeeva 2014", "None"])
def test_each_zonal_model_holds_between_knots_and_at_the_joins(real, shared_data, model):
    data = as_2021_format(real, model)
    client, message = ReferenceClient(data, shared_data), formats.read(data, "eop.ners")
    joins = np.array([client.knots[2][-4], client.knots[0][-1]])
    ends = [client.knots[2][0] + 0.0001, client.knots[3][-1]]
    recent = np.random.default_rng(1).integers(joins[0] - 9 * DAY_S, ends[1], 1000)
    t = np.concatenate([joins - 0.001, joins, joins + 0.001, ends, recent])
    assert np.abs(euler_of(message, t) - client.euler(t)).max() < 0.001 * NRAD


def test_rate_terms_count_from_the_reference_epoch():
    data = bytearray(SMALL.replace(b"polhode-counter-terms-1", b"another model's id     "))
    struct.pack_into("<d", data, 1736, 3e8)
    t = np.linspace(5.36e8, 5.37e8, 11)
    expected = ReferenceClient(bytes(data)).harmonics(t)
    assert np.abs(harmonics_of(formats.read(bytes(data), "eop.ners"), t) - expected).max() < 0.0001 * NRAD


def test_the_closing_entry_is_no_leap_second(real):
    leaps = formats.read(real, "ners.fcs").leaps
    assert leaps.tai_minus_utc_s([57_753, 57_754, 58_850]).tolist() == [36, 37, 37]  # the last is 2020-01-02


def test_a_leap_second_announced_in_the_message_is_kept(real):
    file = ners_bytes.unpack(real)
    file.leap_utc_s[-2:] = (66_154 - 51_544) * DAY_S, (69_623 - 51_544) * DAY_S  # 2040 and 2049
    assert formats.read(ners_bytes.pack(file), "x").leaps.tai_minus_utc_s([66_153, 66_154]).tolist() == [
        36,
        37,
    ]


def test_status_and_provenance_follow_the_header(real):
    message = formats.read(real, "ners.fcs")
    rows = message.rotation.tai_ns.searchsorted(tai_ns([5e8, 5.805e8, 5.818e8, 5.9e8]))
    assert message.rotation.status[rows].tolist() == [Status.FINAL, Status.RAPID, *[Status.PREDICTED] * 2]
    assert (
        str(np.datetime64(int(message.provenance.made_unix_s), "s")) == "2018-06-07T20:41:58"
    )  # 37 s before TAI
    assert message.offsets is None
    assert message.harmonics.includes_nutation


def test_packing_undoes_unpacking(real):
    for data in (real, as_2021_format(real, "None")):
        assert ners_bytes.pack(ners_bytes.unpack(data)) == data


def test_the_stored_message_still_opens():
    """Its first epoch of 2017 is that of C04, and its terms for the NERS precession are left out."""
    message = formats.read(gzip.compress(SMALL), "eop.ners.gz")
    y, x, e3 = euler_of(message, np.array([536_544_037]))[0]
    assert [x / RAD_PER_ARCSEC, y / RAD_PER_ARCSEC] == pytest.approx([0.080549, 0.263128], abs=1e-8)
    assert 37 - e3 / ROTATION_RAD_S == pytest.approx(0.5912870, abs=1e-8)
    assert np.abs(message.harmonics.amplitude_rad).max() < 10 * NRAD  # one of those terms is 100 nrad


def changed(offset, form, value):
    data = bytearray(SMALL)
    struct.pack_into(form, data, offset, value)
    return bytes(data)


DAMAGED = {
    "cut label": (SMALL[:100], "two labels"),
    "cut header": (SMALL[:1000], "cut short"),
    "cut arrays": (SMALL[:-8], "header calls for"),
    "one byte more": (SMALL + b"\n", "header calls for"),
    "sent as text": (SMALL.replace(b"\n", b"\r\n"), "header calls for|status"),
    "newer": (SMALL.replace(b"2016.12.24", b"2031.01.01"), "format is 2031.01.01"),
    "big-endian": (SMALL.replace(b"Little Endian.", b"Big Endian.   "), "big-endian"),
    "nutation": (SMALL.replace(b"MHB_2000", b"WAHR1980"), "WAHR1980"),
    "tides": (as_2021_format(SMALL, "Yoder 1981"), "Yoder 1981"),
    "huge size": (changed(1832, "<i", 2**31 - 1), "header calls for"),
    "negative size": (changed(1832, "<i", -1), "negative"),
    "status": (changed(1852, "<i", 0), "status"),
    "NaN": (changed(len(SMALL) - 8, "<d", np.nan), "missing"),
    "knots": (changed(1856, "<d", 6e8), "increasing"),
    "amplitude": (changed(len(SMALL) - 600, "<d", 0.5), "amplitude"),
}


@pytest.mark.parametrize("damage", DAMAGED)
def test_a_damaged_message_is_refused_by_name(damage):
    data, cause = DAMAGED[damage]
    with pytest.raises(FormatError, match=rf"^data/eop\.ners: .*({cause})"):
        formats.read(data, "data/eop.ners")
