"""What an installed client makes of the written bytes, judged by an independent reader."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from polhode_shared import formats, splice
from polhode_shared.errors import ArgumentError
from polhode_shared.formats.parsing import ners_bytes
from polhode_shared.message import Input, Table
from polhode_shared.message.leap import LeapTable
from polhode_shared.message.series import Status
from polhode_shared.message.spline import Spline
from polhode_shared.splice import embedded
from polhode_shared.units import DAY_S, RAD_PER_ARCSEC, ROTATION_RAD_S
from polhode_shared.writers import WRITERS
from support.eop_files import c04_text
from support.made_earth import FINAL_MJD, FIRST_MJD, FUTURES, LAST_MJD, LEAP_MJD, OBSERVED_MJD
from support.ners import (
    EPOCH_NS,
    NRAD,
    ReferenceClient,
    angle_nrad,
    euler_of,
    harmonics_of,
    iau_matrix,
    recorded_values,
    tai_ns,
)

write = WRITERS["ners"].write
LEAST_BYTES = 524_288
YEAR_S = 365 * DAY_S


@pytest.fixture(scope="module")
def message():
    return embedded.message()


@pytest.fixture(scope="module")
def data(message):
    return write(message)


@pytest.fixture(scope="module")
def client(data):
    return ReferenceClient(data)


def days_of_c04(count, *others):
    text = c04_text(57_750, 57_749 + count)
    return splice.message_from([formats.read_document(text.encode(), "c04", "file"), *others])


def epochs(start_s, stop_s, count=200):
    return np.linspace(np.ceil(start_s), np.floor(stop_s), count).round()


def last_observed_s(message):
    table = message.rotation
    return (table.tai_ns[table.status <= Status.RAPID][-1] - EPOCH_NS) / 1e9


def loss_nrad(client, message, t):
    offsets = Spline(message.offsets.tai_ns, message.offsets.values_rad)(tai_ns(t)).T
    return angle_nrad(
        client.matrix(t), iau_matrix(t, euler_of(message, t), harmonics_of(message, t), offsets)
    )


def rms(values):
    return np.sqrt(np.mean(values**2))


def test_the_rules_of_the_real_client(data, client, message):
    assert len(data) >= LEAST_BYTES
    assert data[:64] == b"# NERS EOP model. Format version of 2016.12.24. Little Endian.  "
    assert data[160:192] == b"MHB_2000        CAPITAINE_2003  "
    assert all((np.diff(knots) > 0).all() for knots in client.knots)
    assert client.knots[0][0] < client.knots[2][-4] < client.knots[0][-1]
    assert client.knots[3][0] < client.knots[0][-1] == last_observed_s(message) + 90 * DAY_S
    assert tai_ns(client.knots[3][-1]) == message.rotation.tai_ns[-1]


def test_the_leap_seconds_are_those_of_nasa_with_a_closing_entry(client, shared_data):
    epochs_s, values = np.loadtxt(shared_data / "ners/ners.leapsec", usecols=(0, 2))[:-1].T
    assert client.leap_epochs[: epochs_s.size].tolist() == epochs_s.tolist()
    assert client.utc_minus_tai[: values.size].tolist() == values.tolist()
    assert client.leap_epochs[-1] > client.knots[3][-1] + 10 * YEAR_S
    assert client.utc_minus_tai[-1] == client.utc_minus_tai[-2] - 1


def test_an_announced_leap_second_travels_and_the_closing_entry_stays_ahead():
    message = days_of_c04(10)
    late = LeapTable(np.array([57_754, 73_459]), np.array([37.0, 36.0]), np.zeros(2), 73_600)  # 2060
    data = write(replace(message, leaps=message.leaps.merged(late)))
    assert ReferenceClient(data).utc_minus_tai[-3:].tolist() == [-37, -36, -37]
    leaps = formats.read(data, "eop.ners").leaps
    assert leaps.tai_minus_utc_s([73_458, 73_459, 120_000]).tolist() == [37, 36, 36]


def test_e_is_exact_in_the_final_part_and_close_in_the_others(client, message):
    t = epochs(client.knots[2][0], client.knots[2][-4], 2000)
    assert np.abs(client.euler(t) - euler_of(message, t)).max() < 1e-6 * NRAD
    t = epochs(client.knots[2][-4], client.knots[3][-1], 2000)
    assert np.abs(client.euler(t) - euler_of(message, t)).max() < 0.03 * NRAD


def test_the_table_of_losses(client, message):
    """That of docs/ners.md. Dropping dX, dY would cost some 2 nrad rms, and the wrong sign twice that."""
    now = last_observed_s(message)
    edges_s = [client.knots[2][0], 0, now - YEAR_S, now - 30 * DAY_S, now, client.knots[3][-1]]
    for (start_s, stop_s), most_nrad in zip(pairwise(edges_s), [2.0, 1.0, 0.2, 0.1, 0.2], strict=True):
        loss = loss_nrad(client, message, epochs(start_s, stop_s, 2000))
        print(f"{rms(loss):.2f}, {loss.max():.2f}")
        assert rms(loss) < most_nrad


def test_the_clients_own_precession_is_cancelled(message):
    bare = replace(message, offsets=None)
    client = ReferenceClient(write(bare))
    t = epochs(client.knots[2][0], client.knots[3][-1])
    assert angle_nrad(client.matrix(t), iau_matrix(t, client.euler(t), harmonics_of(bare, t))).max() < 0.01


def test_polhode_reads_back_what_the_client_sees(data, client):
    again, t = formats.read(data, "eop.ners"), epochs(client.knots[2][0], client.knots[3][-1])
    assert np.abs(euler_of(again, t) - client.euler(t)).max() < 0.001 * NRAD
    assert (
        angle_nrad(iau_matrix(t, euler_of(again, t), harmonics_of(again, t)), client.matrix(t)).max() < 0.01
    )


def test_nasas_message_passes_through_unharmed(shared_data):
    data = write(formats.read_file(shared_data / "ners/ners.fcs").content)
    client, (t, euler, harmonics, _) = ReferenceClient(data, shared_data), recorded_values(shared_data)
    assert len(data) >= LEAST_BYTES
    assert np.abs(client.euler(t) - euler).max() < 0.001 * NRAD
    assert np.abs(client.harmonics(t) - harmonics).max() < 0.001 * NRAD


def test_offsets_are_not_added_to_a_model_that_holds_them(shared_data):
    message = days_of_c04(10, formats.read_file(shared_data / "ners/heo_20231023.heo"))
    client = ReferenceClient(write(message), shared_data)
    t = epochs(client.knots[2][0], client.knots[3][-1], 20)
    assert np.abs(client.harmonics(t) - harmonics_of(message, t)).max() < 0.001 * NRAD


@pytest.mark.parametrize("days", [2, 5, 40])
def test_a_short_message_is_still_large_enough(days):
    message = days_of_c04(days)
    if days == 2:
        with pytest.raises(ArgumentError, match="four days"):
            write(message)
        return
    data = write(message)
    client = ReferenceClient(data)
    assert len(data) >= LEAST_BYTES
    assert loss_nrad(client, message, epochs(client.knots[2][0], client.knots[3][-1], 30)).max() < 0.1


def test_extrapolated_epochs_are_left_out():
    message = days_of_c04(10)
    table = message.rotation
    status = np.where(np.arange(10) < 7, table.status, Status.EXTRAPOLATED).astype(np.uint8)
    data = write(replace(message, rotation=Table(table.tai_ns, table.values_rad, table.sigma_rad, status)))
    assert tai_ns(ReferenceClient(data).knots[3][-1]) == table.tai_ns[6]


def seconds(mjd_utc, tai_utc_s=37):
    return (mjd_utc - 51_544) * DAY_S + tai_utc_s


@pytest.mark.parametrize("future", FUTURES.values(), ids=FUTURES)
def test_a_made_up_earth_reaches_the_client_and_comes_back(future):
    message = future.message()
    data, mjd = write(message), np.arange(FIRST_MJD, LAST_MJD, 0.75)
    client, t = ReferenceClient(data), seconds(mjd, future.tai_utc_s(mjd))
    y, x, e3 = client.euler(t).T
    utc_tai_s = client.utc_minus_tai[client.leap_epochs.searchsorted(seconds(mjd, 0), side="right") - 1]
    theirs = [x / RAD_PER_ARCSEC, y / RAD_PER_ARCSEC, -e3 / ROTATION_RAD_S - utc_tai_s]
    assert np.abs(theirs - future.values(mjd)[:3]).max() < 1e-6
    assert loss_nrad(client, message, t).max() < 0.1
    again = formats.read(data, "eop.ners")
    assert again.leaps.tai_minus_utc_s([LEAP_MJD - 1, LEAP_MJD, 99_999]).tolist() == [
        37,
        *[37 + future.leap_s] * 2,
    ]
    assert np.abs(euler_of(again, t) - client.euler(t)).max() < 0.001 * NRAD
    for status, last_mjd in ((Status.FINAL, FINAL_MJD), (Status.RAPID, OBSERVED_MJD)):
        last_ns = again.rotation.tai_ns[again.rotation.status == status][-1]
        assert last_ns == pytest.approx(tai_ns(seconds(last_mjd, future.tai_utc_s(last_mjd))), abs=1, rel=0)


@pytest.mark.parametrize(("age_days", "reach_days"), [(21, 111), (60, 150), (300, 180)])
def test_the_forecast_covers_the_months_after_a_server_starts(message, age_days, reach_days):
    made_unix_s = message.provenance.made_unix_s + age_days * DAY_S
    late = replace(message, offsets=None, provenance=replace(message.provenance, made_unix_s=made_unix_s))
    assert ReferenceClient(write(late)).knots[1][-1] == last_observed_s(message) + reach_days * DAY_S


def test_each_input_stands_under_its_own_label_and_the_others_are_blank():
    message = FUTURES["through 0.9 s"].message()
    files = {
        "Leap_Second.dat": LEAP_MJD + 179,
        "IGS0OPSULT_20320100000_02D_01D_ERP.ERP.gz": OBSERVED_MJD + 1,
        "IGS0OPSULT_20320090000_02D_01D_ERP.ERP.gz": OBSERVED_MJD - 1,
        "ESMGFZ_OAM_v1.0_03h_2032.asc": OBSERVED_MJD - 2,
        "ESMGFZ_AAM_v1.0_03h_2032.asc": OBSERVED_MJD - 3,
        "finals2000A.all": LAST_MJD,
        "eopc04.1962-now": FINAL_MJD,
    }
    inputs = tuple(
        Input(name, f"https://example.org/{name}", "", None, 0, mjd) for name, mjd in files.items()
    )
    client = ReferenceClient(write(replace(message, provenance=replace(message.provenance, inputs=inputs))))
    shown = [url.removeprefix("https://example.org/")[:18] for url in client.urls]
    assert shown == [
        "eopc04.1962-now",
        "IGS0OPSULT_2032010",
        *[""] * 5,
        "ESMGFZ_AAM_v1.0_03",
        "finals2000A.all",
    ]
    used = [FINAL_MJD, OBSERVED_MJD, *[None] * 6, OBSERVED_MJD - 3, LAST_MJD]
    assert list(client.epochs[3:]) == [seconds(mjd) if mjd else 0 for mjd in used]


def test_a_reader_that_knows_no_note_still_drops_the_large_counter_terms(data):
    """As installed ones do. They keep the terms for the waves, which are below 0.1 nrad."""
    file, t = ners_bytes.unpack(data), epochs(-7e8, 9e8)
    file.header.text["reserved"] = ""
    old, new = (harmonics_of(formats.read(each, "eop.ners"), t) for each in (ners_bytes.pack(file), data))
    assert 0.01 * NRAD < np.abs(old - new).max() < 0.1 * NRAD
