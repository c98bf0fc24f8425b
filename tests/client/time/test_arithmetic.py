import datetime
import operator

import astropy.time
import astropy.units as u
import numpy as np
import pandas as pd
import pytest

import polhode
from polhode import Time
from polhode._time.names import SCALES

SECOND, NANOSECOND = np.timedelta64(1, "s"), np.timedelta64(1, "ns")


def test_a_leap_second_counts():
    before = Time("2016-12-31T23:59:59")
    assert Time("2017-01-01") - before == 2 * SECOND and before - "2017-01-01" == -2 * SECOND
    assert [text[11:] for text in (before + np.arange(3) * SECOND).iso] == [
        "23:59:59",
        "23:59:60",
        "00:00:00",
    ]
    assert (Time("2016-12-31T23:59:60.5") - SECOND).iso == "2016-12-31T23:59:59.500"
    assert (Time("2016-12-31T12:00") + datetime.timedelta(days=1)).iso == "2017-01-01T11:59:59"
    assert (Time("2017-01-01T02:59:59 GLONASS") + SECOND).iso == "2017-01-01T02:59:60"
    assert (Time("2016-12-31T23:59:59 GPS") + SECOND).iso == "2017-01-01T00:00:00"


def test_sums_and_differences_agree_with_astropy_from_1961():
    rng = np.random.default_rng(0)
    one, two = (Time.from_mjd(rng.uniform(37301, 61000, 500)) for _ in range(2))
    expected = astropy.time.Time(two.iso) - astropy.time.Time(one.iso)
    # On the days of UTC's early steps, astropy reads text into a stretched day.
    agrees = np.abs((two - one) / SECOND - expected.sec) < 5e-7
    assert agrees[(one.mjd > 41317) & (two.mjd > 41317)].all() and agrees.mean() > 0.99
    assert (abs(one + (two - one) - two) <= NANOSECOND).all()
    assert [two[n] - one[n] for n in range(50)] == list((two - one)[:50])
    assert (Time([one[n] + (two - one)[n] for n in range(50)]) == (one + (two - one))[:50]).all()


@pytest.mark.parametrize("scale", sorted(set(SCALES) - {"ut1"}))
def test_elapsed_time_is_the_same_on_every_scale(scale):
    start, stop = Time("2016-03-01").to(scale), Time("2017-09-01").to(scale)
    elapsed = np.timedelta64(549, "D") + SECOND
    assert abs(stop - start - elapsed) <= NANOSECOND and abs(start + elapsed - stop) <= NANOSECOND
    assert (start + elapsed).scale == scale and abs(start - Time("2016-03-01")) <= NANOSECOND


@pytest.mark.parametrize(
    "span",
    [
        *(
            datetime.timedelta(minutes=90),
            np.timedelta64(90, "m"),
            np.timedelta64(6, "15m"),
            pd.Timedelta("90min"),
        ),
        *([datetime.timedelta(minutes=90)], np.array([5400], ">m8[s]"), np.timedelta64(5400 * 10**12, "ps")),
        *(pd.to_timedelta(["90min"]), pd.Series(pd.to_timedelta(["90min"])), [[np.timedelta64(90, "m")]]),
        *(1.5 * u.h, [90] * u.min, astropy.time.TimeDelta(5400, format="sec")),
        *(
            np.array(datetime.timedelta(minutes=90)),
            pd.Series([datetime.timedelta(minutes=90)], dtype=object),
        ),
        type("Subclass", (datetime.timedelta,), {})(minutes=90),
    ],
    ids=lambda span: type(span).__name__,
)
def test_a_duration_in_every_form(span):
    t = Time("2024-03-01T06:00")
    assert np.all((t + span).iso == "2024-03-01T07:30:00") and np.all((span + t).iso == "2024-03-01T07:30:00")
    assert np.all((t - span).iso == "2024-03-01T04:30:00") and (t + span).shape == np.shape(span)


@pytest.mark.parametrize("kind", [str, datetime.datetime.fromisoformat, np.datetime64, pd.Timestamp])
def test_any_time_can_be_subtracted_either_way(kind):
    t, other = Time("2024-03-01T06:00"), kind("2024-03-01T05:59:00")
    assert t - other == 60 * SECOND and other - t == -60 * SECOND


def test_arrays_broadcast_and_missing_values_stay_missing():
    t = Time(["2024-03-01", "NaT"])
    spans = np.ma.array([0, 1, 2], "m8[D]", mask=[False, False, True])
    assert (t[:, None] + spans).iso.tolist() == [
        ["2024-03-01T00:00:00", "2024-03-02T00:00:00", "NaT"],
        ["NaT"] * 3,
    ]
    assert np.isnat(t[:, None] - t).tolist() == [[False, True], [True, True]]
    assert (t[1] + SECOND).iso == (t[0] - np.timedelta64("NaT", "s")).iso == "NaT" and np.isnat(t[0] - t[1])
    assert (t[0] - [None, pd.NaT, SECOND]).iso.tolist() == ["NaT", "NaT", "2024-02-29T23:59:59"]
    assert (t[:0] + SECOND).shape == (t[:0] - t[0]).shape == (0,)


def test_the_ends_of_the_range_are_reached_and_not_passed():
    ends, years = Time(["1710-01-01", "2259-12-31"], "tt"), np.timedelta64(280 * 365, "D")
    assert ((ends + np.array([years, -years])) - ends == [years, -years]).all()
    for wrong in (lambda: ends + years, lambda: ends[1] + years, lambda: ends[0] - NANOSECOND):
        with pytest.raises(polhode.OutOfRangeError, match="1710 to 2259"):
            wrong()
    for wrong in (lambda: ends[1] - ends[0], lambda: ends - ends[::-1], lambda: ends + 2 * np.array([years])):
        with pytest.raises(polhode.OutOfRangeError, match="292 years"):
            wrong()


@pytest.mark.parametrize(
    ("make", "named"),
    [
        (lambda t: t + 60, "needs its unit"),
        (lambda t: t - 60.0, "needs its unit"),
        (lambda t: np.arange(3) + t, "needs its unit"),
        (lambda t: operator.add(t, [SECOND, 1]), "needs its unit"),
        (lambda t: t + t, "not a duration"),
        (lambda t: t + np.timedelta64(1, "M"), "no fixed length"),
        (lambda t: t + 5 * u.m, "does not fit"),
        (lambda t: t + 5 * u.one, "no unit of time"),
        (lambda t: Time(t.iso, "ut1") + SECOND, r"to\('tai', earth\)"),
        (lambda t: Time([t, t]) + np.arange(3) * SECOND, "do not broadcast"),
        (lambda t: t - Time("1950-01-01"), "Use TAI"),
    ],
)
def test_what_is_no_elapsed_time_is_explained(make, named):
    with pytest.raises(polhode.PolhodeError, match=named):
        make(Time("2024-03-01"))


@pytest.mark.filterwarnings("error")
def test_a_sum_in_continuous_utc_does_not_warn():
    assert (Time("2040-06-30T23:59:59") + np.timedelta64(1, "s")).iso == "2040-07-01T00:00:00"


@pytest.mark.parametrize("counted_on", ["tai", "tt", "tdb", "tcg", "tcb"])
@pytest.mark.parametrize("scale", ["tt", "tdb", "tcb"])
def test_astropys_duration_counts_the_seconds_of_its_own_scale(scale, counted_on):
    t, span = Time("2020-01-01", scale), astropy.time.TimeDelta([100, 1000] * u.day, scale=counted_on)
    for ours, theirs in ((t + span, t.to_astropy() + span), (t - span, t.to_astropy() - span)):
        assert ours.scale == scale and (abs(ours - Time(theirs, scale)) <= 5 * NANOSECOND).all()


def test_days_of_ut1_advance_ut1_and_are_never_taken_for_si_days():
    day = astropy.time.TimeDelta(1 * u.day, scale="ut1")
    assert (Time("1901-01-01", "ut1") + day).iso == "1901-01-02T00:00:00"
    for span in (day, [day]):
        with pytest.raises(polhode.TimeError, match="UT1"):
            Time("2020-01-01") + span
