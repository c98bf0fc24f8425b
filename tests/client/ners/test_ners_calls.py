import math
from datetime import UTC, datetime

import erfa
import pytest

import polhode
from polhode import ners
from support.ners import FIXTURE

STATION = [1130719.0, -4831350.0, 3994105.0]
NEW_YEAR = datetime(2017, 1, 1)


@pytest.fixture(autouse=True)
def small(configure):
    configure(f"FCS_FILE: {FIXTURE}")


def test_get_eop_is_in_utc_by_default():
    values = ners.get_eop(NEW_YEAR, "eop3")
    assert values == pytest.approx([0.080549, 0.263128, 0.5912870 - 37], abs=1e-9)
    assert {type(value) for value in values} == {float}
    assert values == ners.get_eop(NEW_YEAR.replace(second=37), "EOP3", time_scale=ners.NERS__TAI)
    assert values == ners.get_eop(NEW_YEAR.replace(tzinfo=UTC), "eop3", ners.NERS__UTC)


def test_get_azelha_gives_what_the_program_prints(run):
    printed = run("ners_azelha 2017.01.01-00:00:37 1130719 -4831350 3994105 1.2 0.5 optic").numbers
    assert ners.get_azelha(NEW_YEAR, STATION, 1.2, 0.5, "optic") == pytest.approx(printed[:3], abs=1e-10)


def test_utc_to_tai_on_both_sides_of_a_leap_second():
    assert ners.utc_to_tai(datetime(2016, 12, 31, 23, 59, 59, 999_999)) == datetime(
        2017, 1, 1, 0, 0, 35, 999_999
    )
    assert ners.utc_to_tai(NEW_YEAR) == datetime(2017, 1, 1, 0, 0, 37)


@pytest.mark.parametrize("text", ["2017y256d18h01m02s.12", "2017y256d18:01:02.12", " 2017Y256D18H01M02.12S"])
def test_ydhms(text):
    assert ners.ydhms_to_time(text) == datetime(2017, 9, 13, 18, 1, 2, 120_000)


def test_the_ellipsoid():
    assert ners.hlp_to_cart(100, math.pi / 2, 0) == pytest.approx([0, 6_378_237, 0], abs=1e-6)
    assert ners.hlp_to_cart(0, 0, -math.pi / 2)[2] == pytest.approx(-6_378_137 * (1 - 1 / 298.257), abs=1e-6)
    place = ners.cart_to_hlp(STATION)
    assert place[1] == pytest.approx(math.atan2(STATION[1], STATION[0]) + math.tau, abs=1e-14)
    assert ners.hlp_to_cart(*place) == pytest.approx(STATION, abs=1e-6)


@pytest.mark.parametrize("angle", [0.2, 1.2, 3.0, -0.001, -1.5])
def test_angles_agree_with_erfa(angle):
    sign, fields = erfa.a2af(6, angle)
    text = sign.decode() + "{:02}:{:02}:{:02}.{:06}".format(*fields.tolist())
    assert (ners.rad_to_dms(angle, plus_needed=True), ners.rad_to_dms(angle)) == (text, text.lstrip("+"))
    assert ners.dms_to_rad(text) == pytest.approx(angle, abs=3e-12)
    text = "{:02}:{:02}:{:02}.{:04}".format(*erfa.a2tf(4, angle % math.tau)[1].tolist())
    assert ners.rad_to_hms(angle, 4) == text
    assert ners.hms_to_rad(text) == pytest.approx(angle % math.tau, abs=4e-9)


def test_rounding_carries():
    assert ners.rad_to_dms(math.radians(30) - 1e-13, 3) == "30:00:00.000"
    assert ners.rad_to_hms(-1e-13, 0) == "00:00:00"
    assert ners.rad_to_dms(-1e-13, 1) == "00:00:00.0"


@pytest.mark.parametrize("text", ["-00:30:36.5", "-00_30_36.5", "-0d30m36.5s", "-00d30m36s.5", "-00 30 36.5"])
def test_angles_in_each_spelling(text):
    assert ners.dms_to_rad(text) == pytest.approx(erfa.af2a("-", 0, 30, 36.5), abs=1e-16)
    assert ners.hms_to_rad(text.replace("d", "h")) == pytest.approx(erfa.tf2a("-", 0, 30, 36.5), abs=1e-15)


@pytest.mark.parametrize(
    ("call", "arguments", "cause"),
    [
        (ners.get_eop, (NEW_YEAR, "ut2"), "par_name"),
        (ners.get_eop, (NEW_YEAR, "e", "tt"), "utc, tai"),
        (ners.get_eop, (57754.0, "e"), "datetime"),
        (ners.get_eop, (datetime(2018, 1, 1), "e"), "outside"),
        (ners.get_eop, (datetime(1, 1, 1), "e"), "."),
        (ners.get_eop, (NEW_YEAR.replace(tzinfo=UTC), "e", ners.NERS__TAI), "UTC"),
        (ners.get_azelha, (NEW_YEAR, STATION[:2], 1, 1), "three numbers"),
        (ners.get_azelha, (NEW_YEAR, STATION, math.nan, 1), "ra must"),
        (ners.ydhms_to_time, ("2017y366d00h00m00s",), "2017y256d"),
        (ners.ydhms_to_time, ("2017y001d24h00m00s",), "2017y256d"),
        (ners.hlp_to_cart, (0, 0, 39), "radians"),
        (ners.cart_to_hlp, ([0, 0, 0],), "metres"),
        (ners.rad_to_dms, (1, -1), "num_dig"),
        (ners.rad_to_hms, (math.inf,), "finite"),
        (ners.dms_to_rad, ("10:61:00",), "cannot read"),
        (ners.dms_to_rad, ("10h30m00s",), "cannot read"),
        (ners.hms_to_rad, ("25:00:00",), "at most a turn"),
    ],
)
def test_every_failure_is_a_ners_exception(call, arguments, cause):
    with pytest.raises(ners.NersException, match=cause) as caught:
        call(*arguments)
    assert isinstance(caught.value, polhode.PolhodeError)
