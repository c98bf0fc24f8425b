"""When a table of leap seconds expires, now that UTC becomes continuous on 2027-05-20."""

import warnings
from dataclasses import replace

import astropy_iers_data
import pytest

import polhode
from polhode_shared.files import installed
from polhode_shared.formats.leap_files import ntp_hash
from polhode_shared.formats.parsing.dates import mjd_of
from polhode_shared.message.leap import BUILT_IN_LEAPS, NEVER_MJD
from polhode_shared.splice import embedded
from polhode_shared.validation.leap_seconds import contradiction, lost_second
from support.eop_files import read_text
from support.issues import leap_text
from support.messages import variant

STEP_MJD = 62_502  # 2030-01-01
WITH_A_STEP = leap_text([(STEP_MJD, -1)], expires="28 June 2030")
FINAL_TABLES = {
    "today's": leap_text(expires="28 June 2027"),
    "far": leap_text(expires="31 December 2099"),
    "very far": leap_text(expires="28 June 9999"),
    "no date": leap_text(expires="no date"),
    "far, for NTP": f"#@\t{10**13}\n3692217600\t37\n#h\t{ntp_hash([10**13, 3_692_217_600, 37])}\n",
    "zero, for NTP": "#@\t0\n3692217600\t37\n",
}


@pytest.mark.parametrize(("day", "never"), [(19, False), (20, True)])
def test_a_table_that_holds_when_utc_becomes_continuous_never_expires(day, never):
    table = read_text(leap_text(expires=f"{day} May 2027"))
    assert table.known_until_mjd == (None if never else mjd_of(2027, 5, day))


@pytest.mark.parametrize("text", FINAL_TABLES.values(), ids=FINAL_TABLES)
def test_a_final_table_gives_way_to_one_with_a_further_step_but_not_the_reverse(text):
    final, later = read_text(text), read_text(WITH_A_STEP)
    assert final.known_until_mjd is None
    assert contradiction("later", later, final, "final") is None
    assert lost_second("later", later, final, "final") is None
    assert "lacks the leap second of 2030-01-01" in lost_second("final", final, later, "later")
    both = final.merged(later).merged(BUILT_IN_LEAPS)
    assert (both.tai_minus_utc_s(STEP_MJD), both.known_until_mjd) == (36, None)


def test_a_step_in_doubt_ends_the_table_until_another_lists_it():
    in_doubt = BUILT_IN_LEAPS.before(STEP_MJD)
    assert in_doubt.merged(BUILT_IN_LEAPS).known_until_mjd == STEP_MJD - 1
    assert in_doubt.merged(read_text(WITH_A_STEP)).known_until_mjd is None


def test_the_embedded_data_need_no_leap_file(monkeypatch, earth):
    monkeypatch.setattr(astropy_iers_data, "IERS_LEAP_SECOND_FILE", "absent")
    assert installed.leap_seconds() is None and len(installed.paths()) == 2
    assert embedded.leaps().expires_mjd == earth._message.leaps.expires_mjd == NEVER_MJD


def test_a_stored_message_with_the_expiry_of_june_2027_does_not_warn(earth):
    stored = variant(earth, leaps=replace(earth._message.leaps, expires_mjd=61_584))
    with warnings.catch_warnings(action="error"):
        assert polhode.Time("2040-01-01").to("tai", stored).iso == "2040-01-01T00:00:37"
