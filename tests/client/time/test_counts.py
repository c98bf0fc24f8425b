"""Times from numbers, and the ways back out."""

import datetime
import warnings

import astropy.time
import astropy.units as u
import numpy as np
import pytest

import polhode
from polhode import Time
from polhode._time.names import SCALES

NANOSECOND = np.timedelta64(1, "ns")


def test_unix_seconds_are_pythons():
    seconds = np.random.default_rng(0).integers(-8e9, 9e9, 200) + 0.25
    epoch = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC)
    expected = [epoch + datetime.timedelta(seconds=each) for each in seconds]
    assert Time.from_unix(seconds).to_datetime().tolist() == expected
    assert Time.from_unix([1_483_228_800, np.nan]).iso.tolist() == ["2017-01-01T00:00:00", "NaT"]
    assert Time.from_unix(2 * u.day).iso == "1970-01-03T00:00:00"


def test_gps_weeks_agree_with_astropy():
    week, seconds = np.arange(0, 2400, 60), np.linspace(0, 604_799.5, 40).round(1)
    t = Time.from_gps(week, seconds)
    assert t.scale == "gps" and Time.from_gps(1983, 0).iso == "2018-01-07T00:00:00"
    assert (abs(t - astropy.time.Time(week * 604_800, seconds, format="gps")) <= NANOSECOND).all()
    assert Time.from_gps(0, 1_126_259_462).to("utc").iso == "2015-09-14T09:50:45"  # GW150914


def test_decimal_years_agree_with_astropy():
    years = np.random.default_rng(1).uniform(1710, 2259, 200)
    expected = astropy.time.Time(years, format="decimalyear", scale="tt")
    assert (abs(Time.from_decimal_year(years, "tt") - expected) < 10 * NANOSECOND).all()
    assert Time.from_decimal_year([np.nan, 2000]).iso.tolist() == ["NaT", "2000-01-01T00:00:00"]


def test_one_number_is_read_as_it_is_in_an_array():
    numbers = np.random.default_rng(2).uniform(1710, 2259, 300)
    for make in (Time.from_unix, Time.from_decimal_year, lambda seconds: Time.from_gps(2000, seconds)):
        assert (make(numbers) == [make(number) for number in numbers.tolist()]).all()


@pytest.mark.parametrize(
    ("make", "named"),
    [
        (lambda: Time.from_unix(1_709_272_800_000), "milliseconds"),
        (lambda: Time.from_unix(np.inf), "outside the years"),
        (lambda: Time.from_unix(True), "number of seconds"),
        (lambda: Time.from_unix(np.datetime64("2024")), "number of seconds"),
        (lambda: Time.from_gps(1983.5, 0), "whole number"),
        (lambda: Time.from_gps(-1, 0), "whole number"),
        (lambda: Time.from_gps(345_600, 1983), "week comes first"),
        (lambda: Time.from_gps([1, 2], [1, 2, 3]), "do not broadcast"),
        (lambda: Time.from_decimal_year(24.5), "outside the years"),
    ],
)
def test_what_is_no_such_count_is_explained(make, named):
    with pytest.raises(polhode.PolhodeError, match=named):
        make()


@pytest.mark.parametrize(
    ("make", "step"),
    [
        (lambda: Time.from_mjd(np.float32([58685.48486])), "5.6 minutes"),
        (lambda: Time.from_mjd(np.float32(58685.48486)), "5.6 minutes"),
        (lambda: Time.from_mjd(np.float32([58685.48486, np.nan]) * u.day), "5.6 minutes"),
        (lambda: Time.from_jd(np.float32(2458686)), "360.0 minutes"),
        (lambda: Time.from_jd(2458685.5, np.float32(0.48486)), "0.0026 s"),
        (lambda: Time.from_unix(np.float32(1.7e9)), "2.1 minutes"),
        (lambda: Time.from_gps(2000, np.float32(345_600)), "0.031 s"),
        (lambda: Time.from_decimal_year(np.float32(2024.5)), "64.2 minutes"),
    ],
)
def test_single_precision_warns_at_the_callers_line(make, step):
    with pytest.warns(polhode.PolhodeWarning, match=f"single precision.* {step}") as caught:
        make()
    assert [warning.filename for warning in caught] == [__file__]


def test_single_precision_that_loses_nothing_is_silent():
    with warnings.catch_warnings(action="error"):
        Time.from_gps(np.float32(2000), np.float32(0))


@pytest.mark.filterwarnings("ignore:.*dubious year")
@pytest.mark.parametrize("scale", ["tcg", "tcb", "tdb"])
def test_relativistic_scales_agree_with_astropy(scale):
    tt = Time.from_mjd(np.random.default_rng(3).uniform(-50_000, 140_000, 200), "tt")
    expected = getattr(astropy.time.Time(tt.jd1, tt.jd2, format="jd", scale="tt"), scale)
    own, theirs = tt.to(scale), Time.from_jd(expected.jd1, expected.jd2, scale)
    assert (abs(own.datetime64 - theirs.datetime64) <= 2 * NANOSECOND).all()
    assert (abs(own.to("tt") - tt) <= NANOSECOND).all() and Time(expected, scale).scale == scale


@pytest.mark.parametrize("scale", SCALES)
def test_each_way_out_leads_back(earth, scale):
    t = Time([["1965-03-01T01:02:03.4", "2016-12-31T18:00:00.123456789"], ["NaT", "2024-03-01"]]).to(
        scale, earth
    )
    assert (Time(t.datetime64, scale).iso == t.iso).all() and t.datetime64.dtype == "datetime64[ns]"
    np.testing.assert_allclose(t.jd, t.mjd + 2_400_000.5, rtol=0, atol=5e-10)
    theirs = t.to_astropy()
    assert theirs.mask.tolist() == [[False, False], [True, False]]
    assert (Time(theirs, theirs.scale).to(scale, earth).iso == t.iso).all()
    assert t[0, 1].to_astropy().isot == t[0, 1].to(theirs.scale).iso
    moments = t.to("utc", earth).to_datetime()
    assert moments[1, 0] is None and moments[0, 1].isoformat() == "2016-12-31T18:00:00.123456+00:00"


def test_a_leap_second_is_kept_by_astropy_and_lost_aloud_elsewhere():
    t = Time("2016-12-31T23:59:60.5")
    assert t.to("glonass").to_astropy().tai.isot == "2017-01-01T00:00:36.500000000"
    for way_out in (lambda: t.datetime64, t.to_datetime):
        with pytest.warns(polhode.PolhodeWarning, match="no leap second"):
            assert str(way_out())[11:21] == "00:00:00.5"
    with pytest.raises(polhode.TimeError, match="no such second"):
        Time("2090-12-31T23:59:60").to_astropy()


def test_a_time_does_not_share_memory_with_what_it_gives():
    t = Time(["2024-03-01"])
    t.datetime64[0] = "2000-01-01"
    assert t.iso == ["2024-03-01T00:00:00"]


def test_glonass_has_its_leap_second_at_three():
    t = Time(["2016-12-31T23:59:59.5", "2016-12-31T23:59:60.5", "2017-01-01T00:00:00.25"]).to("glonass")
    assert [text[11:] for text in t.iso] == ["02:59:59.500", "02:59:60.500", "03:00:00.250"]
    assert t[0] < t[1] < t[2] and (t.jd1 == 2457754.5).all()


def test_galileo_and_beidou_count_their_own_weeks():
    assert repr(Time.from_gps(1048, 468618, scale="GAL")) == "Time('2019-09-27T10:10:18', scale='galileo')"
    # Galileo's week 0 is GPS week 1024. BeiDou's starts 14 s into GPS week 1356, at 2006-01-01 UTC.
    assert (Time.from_gps([0, 7], 5.5, "galileo") == Time.from_gps([1024, 1031], 5.5)).all()
    assert Time.from_gps(0, scale="bdt") == Time.from_gps(1356, 14) == Time("2006-01-01")
    with pytest.raises(polhode.TimeError, match="GLONASS has no week numbers"):
        Time.from_gps(1, scale="glonass")
