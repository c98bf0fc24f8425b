import datetime
import operator
import pickle
import subprocess
import sys
from dataclasses import replace
from zoneinfo import ZoneInfo

import astropy.table
import astropy.time
import astropy.units
import erfa
import numpy as np
import pandas as pd
import pytest
import skyfield.api
from numpy.testing import assert_allclose

import polhode
from polhode import Time
from polhode._time.ranges import parse_step, time_range
from polhode_shared.message.leap import BUILT_IN_LEAPS
from support.messages import steady_earth, variant
from support.reference import random_times


@pytest.mark.parametrize(
    ("utc", "tai"),
    [
        ("2016-12-31T18:00:00", "2016-12-31T18:00:36"),
        ("2016-12-31T23:59:60.500", "2017-01-01T00:00:36.500"),
        ("2017-01-01T00:00:00.000000001", "2017-01-01T00:00:37.000000001"),
        ("1965-01-01T00:00:00", "1965-01-01T00:00:03.540130"),
        ("1971-12-31T23:59:60.100", "1972-01-01T00:00:09.992242003"),
    ],
)
def test_utc_and_tai(utc, tai):
    assert Time(utc).to("tai").iso == tai
    assert Time(tai, scale="tai").to("utc").iso == utc


def test_utc_agrees_with_erfa_from_1961():
    t = Time.from_mjd(np.random.default_rng(0).uniform(37300, 60000, 3000))
    tai = t.to("tai")
    expected_s = erfa.dat(*erfa.jd2cal(t.jd1, t.jd2))
    assert_allclose((tai.jd1 - t.jd1 + (tai.jd2 - t.jd2)) * 86400, expected_s, rtol=0, atol=1e-9)


def test_other_scales(earth):
    tt = random_times(300, 59000, 60000)
    tdb = tt.to("tdb")
    expected_s = erfa.dtdb(tt.jd1, tt.jd2, 0, 0, 0, 0)
    assert_allclose((tdb.jd1 - tt.jd1 + (tdb.jd2 - tt.jd2)) * 86400, expected_s, rtol=0, atol=1e-9)
    assert Time("1980-01-06").to("gps").iso == "1980-01-06T00:00:00"
    assert Time("2000-01-01T12:00 TT").to("utc").iso == "2000-01-01T11:58:55.816"
    assert Time("2017-01-01").to("ut1", earth).iso == "2017-01-01T00:00:00.591287"
    for scale in ("utc", "tai", "tdb", "gps", "ut1"):
        assert np.abs(tt.to(scale, earth).to("tt", earth)._count_ns - tt._count_ns).max() <= 1
    with pytest.raises(polhode.TimeError, match="pass an Earth"):
        tt.to("ut1")


@pytest.mark.parametrize("step_s", [1, -1])
def test_a_new_leap_second_comes_with_the_message(step_s):
    old = BUILT_IN_LEAPS
    leaps = replace(
        old,
        start_mjd=np.append(old.start_mjd, 62867),  # 2031-01-01
        offset_s=np.append(old.offset_s, 37 + step_s),
        drift_s_per_day=np.append(old.drift_s_per_day, 0),
        expires_mjd=63000,
    )
    earth = variant(steady_earth(62867, 0, 0, -37.5), leaps=leaps)
    assert (earth.matrix("2031-01-01") == earth.matrix(f"2031-01-01T00:00:{37 + step_s} TAI")).all()
    if step_s > 0:
        assert Time("2030-12-31T23:59:60").to("tai", earth).iso == "2031-01-01T00:00:37"
    else:
        earth.matrix(Time("2030-12-31T23:59:58.5"))
        with pytest.raises(polhode.TimeError, match="last minute had 59 s"):
            earth.matrix(Time("2030-12-31T23:59:59.5"))


@pytest.mark.parametrize(
    "text",
    [
        *("2024-03-01T06:00:00Z", " 2024-03-01 06:00 ", "2024-3-1 6:00", "2024/03/01 06:00:00 UTC"),
        *("20240301T060000", "2024-061T06", "2024-03-01t07:30+01:30", "2024-02-29T22:00:00,000-08"),
        *("2024.03.01-06:00:00", "2024-03-01T06:00:37 tai"),
        *("MJD60370.25", "jd 2460370.75 UTC", "MJD 60370.2504282407407407 TAI"),
    ],
)
def test_text_as_people_type_it(text):
    assert Time(text).to("utc").iso == "2024-03-01T06:00:00"


@pytest.mark.parametrize(
    ("make", "named"),
    [
        (lambda: Time("2017-06-30T23:59:60"), "no leap second that day"),
        (lambda: Time("2016-12-31T12:00:60"), "23:59:60"),
        (lambda: Time("2016-12-31T23:59:60", scale="tai"), "TAI has no leap seconds"),
        (lambda: Time("2023-02-29"), "not a valid time"),
        (lambda: Time("03/01/2024"), "write it like"),
        (lambda: Time("2024-03-01_06-15"), "hh:mm"),
        (lambda: Time("60370.25"), "MJD60370.25"),
        (lambda: Time("MJD 2460370.75"), "write it like"),
        (lambda: Time("2024-03-01T00:00Z", scale="tt"), "leave one of them out"),
        (lambda: Time(["2024-03-01 TT", "2024-03-01"]), "different scales"),
        (lambda: Time(60000.0), "from_mjd"),
        (lambda: Time([60000, 60001]), "from_mjd"),
        (lambda: Time(None), "not a time"),
        (lambda: Time("2024-03-01").to("ut1", "finals2000A.all"), "polhode.load"),
        (lambda: Time.from_mjd(2460000.5, scale="utc"), "looks like a Julian Date"),
        (lambda: Time.from_jd(60000.0, scale="utc"), "looks like a Modified Julian Date"),
        (lambda: Time.from_mjd(60000, scale="local"), "unknown time scale"),
        (lambda: Time.from_mjd(np.inf), "outside the years"),
        (lambda: Time.from_jd(2451545.0, 1000 * astropy.units.m), "number of days"),
        (lambda: Time.from_jd(2451545.0, "tt"), "scale="),
        (lambda: Time.from_jd([2451545.0] * 2, [0, 0, 0]), "do not broadcast"),
        (lambda: Time([np.datetime64("2600-03-01"), np.datetime64("2024", "ns")]), "outside the years"),
        (lambda: Time(np.datetime64("9000-01-01")), "outside the years"),
    ],
)
def test_what_is_not_a_time_is_explained(make, named):
    with pytest.raises(polhode.PolhodeError, match=named):
        make()


@pytest.mark.parametrize("day", [(2024, 3, 1), (2016, 12, 31)])
def test_one_instant_in_every_form_gives_one_matrix(earth, day):
    moment = datetime.datetime(*day, 18, 30, 15, 250_000)
    zoned = moment.replace(tzinfo=datetime.UTC).astimezone(ZoneInfo("Asia/Kolkata"))
    by_astropy = astropy.time.Time(moment.isoformat())
    scalars = [
        moment,
        zoned,
        np.datetime64(moment),
        np.datetime64(moment, "ms"),
        pd.Timestamp(zoned),
        by_astropy,
    ]
    scalars += [skyfield.api.load.timescale().from_datetime(zoned), Time(moment), Time(moment).to("gps")]
    expected = earth.matrix(moment.isoformat())
    for t in scalars:
        assert (earth.matrix(t) == expected).all(), t
        assert (earth.matrix([t, t]) == expected).all(), t
    for t in (pd.DatetimeIndex([zoned]), pd.Series([zoned]), pd.Series([moment]), by_astropy.reshape(1)):
        assert (earth.matrix(t) == expected[None]).all(), t


def test_other_libraries_inside_a_leap_second():
    assert Time(astropy.time.Time("2016-12-31T23:59:60.5")).iso == "2016-12-31T23:59:60.500"
    by_skyfield = skyfield.api.load.timescale().utc(2016, 12, 31, 23, 59, 60.5)
    assert Time(by_skyfield).to("utc").iso == "2016-12-31T23:59:60.500"


@pytest.mark.parametrize("unit", ["Y", "M", "W", "D", "h", "m", "s", "ms", "us", "ns", "ps", "as", "10s"])
def test_datetime64_of_any_unit(unit):
    values = np.array([0, 3000 if unit[0] in "pa" else 3, "NaT"], dtype=f"datetime64[{unit}]")
    read = np.array(Time(values).iso, dtype="datetime64[ns]")
    np.testing.assert_array_equal(read, values.astype("datetime64[ns]"))


def test_arrays_keep_their_shape_and_the_nanosecond():
    t = Time.from_jd(2460000.5, np.arange(6).reshape(2, 3) * 1e-9 / 86400 + 0.75, scale="tt")
    assert t.shape == (2, 3) and t[1, 2].iso == "2023-02-25T18:00:00.000000005"
    assert (pickle.loads(pickle.dumps(t)) == t).all()


def test_one_julian_date_is_read_as_it_is_in_an_array():
    jd1, jd2 = np.random.default_rng(1).uniform([2.4e6, -1000], [2.5e6, 1000], (500, 2)).T
    assert (Time.from_jd(jd1, jd2) == [Time.from_jd(*parts) for parts in zip(jd1, jd2, strict=True)]).all()
    assert (Time.from_mjd(jd2) == [Time.from_mjd(mjd) for mjd in jd2]).all()


def test_a_long_double_keeps_its_digits():
    if np.finfo(np.longdouble).eps > 1e-18:
        pytest.skip("a long double is a double here")
    assert Time.from_mjd(60000 + np.longdouble(10) / 86400e9).iso == "2023-02-25T00:00:00.000000010"


@pytest.mark.parametrize(
    "column",
    [
        ["2024-03-01", float("nan")],
        np.ma.array(["2024-03-01", "2024-03-02"], mask=[False, True]),
        np.ma.array(["2024-03-01", "9999-01-01"], mask=[False, True], dtype="datetime64[D]"),
        astropy.table.MaskedColumn(["2024-03-01", ""], mask=[False, True]),
        pd.Series(["2024-03-01", None], dtype="string"),
    ],
)
def test_a_missing_entry_is_not_a_time_in_its_column_or_alone(column):
    assert Time(column).iso.tolist() == ["2024-03-01T00:00:00", "NaT"]
    assert Time(column[1]).iso == "NaT"


def test_scale_applies_to_the_entries_that_name_none():
    assert Time(["2024-03-01 TT", "2024-03-02"], scale="tt").mjd.tolist() == [60370, 60371]


def test_times_are_ordered_to_the_nanosecond_and_through_a_leap_second():
    t = Time([f"2016-12-31T23:59:{second}" for second in (59.9, 60, 60.000000001, 60.9)] + ["2017-01-01"])
    rank = np.arange(5)
    for relation in (operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge):
        for other in (t, t.to("gps"), t.iso):
            assert (relation(t[:, None], other) == relation(rank[:, None], rank)).all()
        assert relation(Time("NaT"), t[0]) == (relation is operator.ne)
    assert t[0] != 5 and t[0] != "soon"


def test_the_span_picks_out_the_epochs_that_have_an_answer(earth):
    days = np.array(["1961-12-31", "1962-01-01", "2020-01-01"], dtype="datetime64[D]")
    first, last = earth.span
    for given in (days, pd.Series(days), pd.DatetimeIndex(days, tz="UTC")):
        assert ((given >= first) & (given <= last)).tolist() == [False, True, True]


def test_ranges_follow_the_clock_across_a_leap_second():
    t = time_range(Time("2016-12-31"), Time("2017-01-01T13:00"), parse_step("12h"), BUILT_IN_LEAPS, 10)
    assert [text[8:] for text in t.iso] == ["31T00:00:00", "31T12:00:00", "01T00:00:00", "01T12:00:00"]


def test_no_peer_is_imported():
    code = "import sys, polhode; polhode.load().eop('2020-01-01'); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "numpy" in modules and not {"astropy", "skyfield", "pandas", "scipy", "aiohttp"} & set(modules)
