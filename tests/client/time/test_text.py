"""The spellings of files and people. Expected values are ERFA's, sgp4's, or worked from the calendar."""

import erfa
import pytest
from sgp4.api import Satrec

import polhode
from polhode import Time, _cli

ISS = (
    "1 25544U 98067A   19343.69339541  .00001764  00000-0  38792-4 0  9991",
    "2 25544  51.6439 211.2001 0007417  17.6667  85.6398 15.50103472202482",
)


@pytest.mark.parametrize(
    "text",
    [
        *(
            "2024-275T12:00:00Z",
            "2024275T120000",
            "2024:275:12:00:00",
            "2024:275:12:00",
            "2024:275 12:00:00.0",
        ),
        *(
            "24:275:43200",
            "2024/275 12:00",
            "2024.275.12:00:00.00",
            "2024-10-01T12:00:18 IRN",
            "2024:275:43200",
            "2024y275d12h00m00s",
            "275/2024 12:00:00.000",
        ),
        *(
            "01 Oct 2024 12:00:00.000",
            "1 Oct 2024 12:00:00.000 UTCG",
            "01-OCT-2024 12:00",
            "1 october 2024 12",
        ),
        *("2024 OCT 01 12:00:00", "2024-Oct-01 12:00 (UTC)", "Oct 1, 2024, 14:00+02:00", "01Oct2024T12:00Z"),
        *("2024 10 01 12 00  0.0000000", "> 2024 10  1 12  0 18.0000000 GPS", "UTC=2024-10-01T12:00:00"),
        *("TLE 24275.50000000", "year 2024.75", "2024/10/01 12:00:18.000 GPST", "2024-10-01T12:00:04 BDT"),
        *(
            "2024-W40-2T12:00",
            "2024W402T1200Z",
            "2024:10:01:12:00:00.000",
            "2024/275/12:00:00",
            "2024 275 12 0 0",
        ),
        *(
            "2024-275 // 12:00:00",
            "2024-275::12:00",
            "A.D. 2024-Oct-01 12:00:00.0000",
            "2024-10-01T12:00:18 GALT",
        ),
        *("2024-10-01T12:00:18 GAL", "2024-10-01T15:00 GLONASS", "2024-10-01T12:01:09.184TDT"),
    ],
)
def test_one_instant_in_every_spelling(text):
    for given in (text, [text], text.lower(), text.encode()):
        assert Time(given).to("utc").iso == "2024-10-01T12:00:00", given


@pytest.mark.parametrize(
    ("text", "iso"),
    [
        ("50:001:00000", "2050-01-01T00:00:00"),
        ("51:001:00000", "1951-01-01T00:00:00"),
        ("24:366:86400", "2025-01-01T00:00:00"),
        ("TLE 56001.0", "2056-01-01T00:00:00"),
        ("TLE 57277.5", "1957-10-04T12:00:00"),
        ("TLE 98  1.25", "1998-01-01T06:00:00"),
        ("TLE 98000.0", "1997-12-31T00:00:00"),
        ("2020-W53-7", "2021-01-03T00:00:00"),
        ("2024/366", "2024-12-31T00:00:00"),
        ("MJD -0.25", "1858-11-16T18:00:00"),
        ("MJD -320.5", "1857-12-31T12:00:00"),
        ("YEAR 2023.5", "2023-07-02T12:00:00"),
        ("2016:366:23:59:60.5", "2016-12-31T23:59:60.500"),
        ("31 Dec 2016 23:59:60.000", "2016-12-31T23:59:60"),
        ("2017-01-01T02:59:60 GLONASS", "2017-01-01T02:59:60"),
    ],
)
def test_the_edges_of_each_rule(text, iso):
    assert Time(text).iso == iso


@pytest.mark.parametrize("year", [1991.25, 2000, 2016.0, 1950, 1875.125])
@pytest.mark.parametrize(("mark", "to_jd"), [("J", erfa.epj2jd), ("B", erfa.epb2jd)])
def test_epochs_are_erfas_and_in_tt_unless_a_scale_is_named(year, mark, to_jd):
    t = Time(f"{mark}{year}")
    assert t.scale == "tt" and t.mjd == pytest.approx(to_jd(year)[1], abs=2e-11, rel=0)
    for named in (Time(f"{mark}{year} TCB"), Time(f"{mark}{year}", "tcb"), Time([f"{mark}{year}"], "tcb")[0]):
        assert (named.scale, named.iso) == ("tcb", t.iso)


def test_a_tle_has_the_epoch_that_sgp4_reads():
    satellite = Satrec.twoline2rv(*ISS)
    expected = Time.from_jd(satellite.jdsatepoch, satellite.jdsatepochF)
    assert Time(ISS[0]) == Time(f"TLE {ISS[0][18:32]}") == expected


@pytest.mark.parametrize(
    ("text", "iso"),
    [
        ("2016-12-31T23:59:59.9999999999", "2016-12-31T23:59:60"),
        ("2017-01-01T00:59:59.99999999995+01:00", "2016-12-31T23:59:60"),
        ("2017-01-01T02:59:59.9999999999 GLONASS", "2017-01-01T02:59:60"),
        ("1971-12-31T23:59:59.9999999999", "1971-12-31T23:59:60"),
        ("2016-12-31T23:59:60.9999999999", "2017-01-01T00:00:00"),
        ("2016-12-31T23:59:58.9999999999", "2016-12-31T23:59:59"),
        ("2016-12-31T23:59:59.9999999999 TAI", "2017-01-01T00:00:00"),
        ("2017-12-31T23:59:59.9999999999", "2018-01-01T00:00:00"),
        ("2090-03-14T23:59:59.9999999999", "2090-03-15T00:00:00"),
        # Either kind of leap second may yet come here, so rounding stays inside the second.
        ("2090-12-31T23:59:59.9999999999", "2090-12-31T23:59:59.999999999"),
        ("2090-12-31T23:59:58.9999999999", "2090-12-31T23:59:58.999999999"),
    ],
)
def test_rounding_never_jumps_a_leap_second(text, iso):
    assert Time(text).iso == Time([text]).iso[0] == iso


@pytest.mark.parametrize(
    ("text", "named"),
    [
        *((text, "order of its day") for text in ("03/01/2024", "01.03.2024 06:00", "24-03-01", "01 Mar 24")),
        ("21  3  6 11 14 40.996", "order of its day"),
        *(
            (text, "bare number")
            for text in ("2024.5", "24275.50000000", "1709272800", "2024275", "2024.275")
        ),
        ("2024:275:12", "five digits"),
        ("00:000:00000", "start or the end"),
        ("23:366:00000", "no day 366"),
        ("24:275:86401", "86400 seconds"),
        ("TLE 24368.0", "no day 368"),
        ("31 Apr 2024", "out of range"),
        ("1 Mai 2024", "English name"),
        ("* 2024 10  1 12  0  0.00000000", "header names"),
        ("2024-10-01T12:00 GLO", "3 hours ahead"),
        ("2024-10-01T12:00 ET", "TDB or TT"),
        ("2024-W53-1", "week"),
        ("MJD-51544", "cannot read"),  # a hyphen, or a sign
        ("2024-10-01T12:00 UT", "UTC or UT1"),
        ("2024-10-01T12:00 CST", "as its offset"),
        ("1 Oct 2024 03:00 PM", "cannot read"),
        ("2024-10-01T12:00+01 GPST", "not both"),
        ("2016-12-31T23:59:60 GLONASS", "02:59:60"),
        ("2018-01-01T02:59:60 GLONASS", "no leap second"),
        ("2017-12-31T23:59:60.9999999999", "no leap second"),
    ],
)
def test_text_that_names_no_one_time_is_refused(text, named):
    for given in (text, [text]):
        with pytest.raises(polhode.TimeError, match=named):
            Time(given)


def test_the_command_line_takes_them_unquoted(capsys):
    assert not _cli.main(["series", "2024/10/01", "12:00:18.000", "GPST", "2024:275:43219", "GPS", "1s"])
    assert [line.split()[:2] for line in capsys.readouterr().out.splitlines()[1:]] == [
        ["2024-10-01T12:00:18", "gps"],
        ["2024-10-01T12:00:19", "gps"],
    ]


def test_text_copied_from_a_page_or_a_spreadsheet():
    assert Time("\ufeff2024-10-01\xa012:00\r\n").iso == "2024-10-01T12:00:00"
