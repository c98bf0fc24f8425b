"""Tables of one's own, and polhode's."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from astropy.table import QTable
from astropy.utils import iers
from numpy.testing import assert_allclose

import polhode
from polhode._cli import main
from polhode_shared import formats
from polhode_shared.errors import FormatError
from polhode_shared.message.series import QUANTITIES, Status
from support import made_files as made
from support.eop_files import FINALS, c04_text, read_text

DAYS = made.days(58_184, 12)  # from 2018-03-07, so that a day passes 12
RAD = np.pi / 648_000


def table(header, row=lambda d: (d.mjd, d.x, d.y, d.ut1), separator=",", days=DAYS):
    return f"{header}\n" + "".join(separator.join(map(str, row(day))) + "\n" for day in days)


def dated(form, header="date", separator=";", days=DAYS):
    return table(
        f"{header};x;y;ut1_utc".replace(";", separator), lambda d: (form(d), d.x, d.y, d.ut1), separator, days
    )


def assert_is_the_days(series, seconds_off=0):
    assert_allclose((series.mjd_utc - [d.mjd for d in DAYS]) * 86_400, seconds_off, atol=1e-4)
    values = [series.x_arcsec.value, series.y_arcsec.value, series.ut1_utc_s.value]
    assert_allclose(np.transpose(values), [(d.x, d.y, d.ut1) for d in DAYS], rtol=0, atol=1e-12)


FRAME = pd.DataFrame([(d.mjd, d.x, d.y, d.ut1) for d in DAYS], columns=["mjd", "x", "y", "dut1"])
DATED_FRAME = FRAME.drop(columns="mjd").set_axis(pd.to_datetime([d.date for d in DAYS]))
TABLES = {
    "pm": table("MJD,PM_x,PM_y,UT1_UTC"),
    "xp": table("Modified Julian Date,xp,yp,DUT1"),
    "words": table("mjd_utc,Polar Motion X (arcsec),Polar Motion Y (arcsec),UT1 minus UTC [s]"),
    "marks": table('MJD;x(");y(\u2033);\u0394UT1 (s)', separator=";"),
    "blanks-and-units": table("MJD  x [arcsec]  y (arcsec)  UT1-UTC (s)", separator="  "),
    "mas": table("mjd,x_mas,y/mas,dut1 (ms)", lambda d: (d.mjd, d.x * 1e3, d.y * 1e3, d.ut1 * 1e3)),
    "rad": table("mjd,x_rad,y [\u00b5as],ut1_utc_s", lambda d: (d.mjd, d.x * RAD, d.y * 1e6, d.ut1)),
    "units-row": table("mjd,x,y,dut1\nd,mas,mas,s", lambda d: (d.mjd, d.x * 1e3, d.y * 1e3, d.ut1)),
    "short-units-row": table(
        "# mjd x y dut1\n#  mas  mas  s", lambda d: (d.mjd, d.x * 1e3, d.y * 1e3, d.ut1), " "
    ),
    "tai": table("mjd,x,y,UT1-TAI", lambda d: (d.mjd, d.x, d.y, d.ut1 - 37)),
    "tai-reversed": table("mjd,x,y,TAI-UT1", lambda d: (d.mjd, d.x, d.y, 37 - d.ut1)),
    "utc-reversed": table("mjd,x,y,UTC-UT1", lambda d: (d.mjd, d.x, d.y, -d.ut1)),
    "jd": dated(lambda d: d.mjd + 2_400_000.5, "JD"),
    "remarks": table(
        "Table of MJD x y UT1-UTC in mas\n# mjd,y,x,dut1,lod\nmjd,x,y,dut1\n# not mjd, y, x, dut1 in s"
    ),
    "markdown": table(
        "| mjd | x | y | dut1 |\n|---|---|---|---|", lambda d: ("", d.mjd, d.x, d.y, d.ut1, ""), "|"
    ),
    "thousands": dated(lambda d: f"{d.mjd:,.2f}", "mjd"),
    "fenced": "```\n" + table("mjd,x,y,dut1") + "```\n",
    "newest-first": table("mjd,x,y,dut1", days=DAYS[::-1]),
    "joined": table("mjd,x,y,dut1", days=DAYS[:7]) + table("mjd,x,y,dut1", days=DAYS[5:]),
    "like-c04": table(
        "year month day mjd y x dut1 a b c",
        lambda d: (f"{d.date:%Y %m %d}", d.mjd, f"{d.y:f} {d.x:f} {d.ut1}", "0.1 0.1 0.1"),
        " ",
    ),
    "day-of-year": dated(lambda d: f"{d.date:%Y;%j}", "year;doy"),
    "date-and-time": dated(lambda d: f"{d.date};00:00", "date;time"),
    "blank-in-date": dated(lambda d: f"{d.date} 00:00:00", separator=" "),
    **{
        form: dated(lambda d, form=form: d.date.strftime(form))
        for form in ("%Y/%m/%d", "%Y%m%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%Y", "%d-%b-%Y", "%B %d, %Y")
    },
    **{
        clock: dated(lambda d, clock=clock: f"{d.date}{clock}", "time")
        for clock in ("T00:00:00.000Z", " 05:30:00+05:30", " 12:00 AM")
    },
    "pandas-csv": FRAME.to_csv(),
    "pandas-print": FRAME.to_string(float_format="%.7f"),
    "pandas-json": FRAME.to_json(),
    "pandas-slice": FRAME.set_axis(range(500, 512)).to_string(float_format="%.7f"),
    "pandas-dates": DATED_FRAME.to_csv(),
    "pandas-dates-printed": DATED_FRAME.to_string(float_format="%.7f"),
    "pandas-dates-twice": pd.read_csv(io.StringIO(DATED_FRAME.to_csv())).to_csv(index=False),
    **{
        f"pandas-{orient}-{name}": frame.to_json(orient=orient, date_format="iso")
        for orient in ("columns", "index", "split", "table")
        for name, frame in (("mjd", FRAME), ("dates", DATED_FRAME))
    },
    "json-labels-in-any-order": json.dumps(FRAME.to_dict() | {"y": FRAME.y[::-1].to_dict()}),
    "json-columns": json.dumps({"source": "mine", **FRAME.to_dict("list")}),
    "bare-mjd": dated(lambda d: d.mjd, "epoch"),
    "bare-jd": dated(lambda d: d.mjd + 2_400_000.5, "time"),
    "unix-ms": dated(lambda d: (d.mjd - 40_587) * 86_400_000),
    "savetxt-commas-above": table("# mjd, x, y, dut1", separator=" "),
    "savetxt-commas-below": table("# mjd x y dut1"),
    "savetxt-tabs": table("# mjd\t\tx\t\ty\t\tdut1", separator="\t"),
    "columns-named": table("// Columns: utc_mjd xPolar yPolar ut1_offset", separator=" "),
    "title-with-figures": table("Pole by MJD\nx, y: 0.1 to 0.5 arcsec\nmjd,x,y,dut1"),
    "saved-at": dated(lambda d: f"2024-05-01 10:00;{d.mjd}", "timestamp;mjd"),
    "ends-in-nan": FRAME.assign(note=[0.25] * 11 + [np.nan]).to_csv(na_rep="NaN").rstrip(),
    "count-of-observations": table("mjd,x,y,dut1,obs", lambda d: (d.mjd, d.x, d.y, d.ut1, int(d.mjd) % 3)),
    "another-flag": table("mjd,x,y,dut1,flag", lambda d: (d.mjd, d.x, d.y, d.ut1, 0)),
    "final-among-sources": table("mjd,x,y,dut1,source", lambda d: (d.mjd, d.x, d.y, d.ut1, "final")),
    "another-ut1": table("mjd,x,y,dut1,UT1_UTC_A (s)", lambda d: (d.mjd, d.x, d.y, d.ut1, 0.5)),
    "json-lines": FRAME.to_json(orient="records", lines=True),
    "json-wrapped": json.dumps({"title": "mine", "rows": FRAME.to_dict("records")}),
}


@pytest.mark.parametrize("name", TABLES)
def test_the_usual_spellings(name):
    series = read_text(TABLES[name])
    assert_is_the_days(series)
    assert (series.kind, set(series.x_arcsec.status)) == ("unknown", {Status.RAPID})


def test_a_time_scale_in_the_heading():
    assert_is_the_days(read_text(table("MJD (TT),x,y,dut1")), -69.184)


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("year;month;day;time", "{0.date:%Y;%m;%d};12:00"),
        ("time;mjd", "12:00:00;{0.mjd}"),
        ("mjd;hour", "{0.mjd};12"),
        ("mjd;sod", "{0.mjd};43200"),
        ("mjd;hour;date", "{0.mjd}.5;12;{0.date}"),
    ],
)
def test_a_time_of_day_in_its_own_column_counts_once(header, form):
    assert_is_the_days(read_text(dated(form.format, header)), 43_200)


@pytest.mark.parametrize(
    ("heading", "observed", "predicted"),
    [("is_predicted", False, True), ("observed", 1, 0), ("source", "final", "forecast"), ("I/P", "I", "P")],
)
def test_predictions_marked_in_other_ways(heading, observed, predicted):
    frame = FRAME.assign(**{heading: [observed] * 8 + [predicted] * 4})
    for text in (frame.to_csv(), frame.to_json()):
        assert read_text(text).x_arcsec.status.tolist() == [Status.RAPID] * 8 + [Status.PREDICTED] * 4


@pytest.mark.parametrize("unit", [1, 1000])
def test_lod_and_offsets_are_in_the_one_unit_that_is_possible(unit):
    row = lambda d: (d.mjd, d.x, d.y, d.ut1, "final", d.lod * unit, d.dx * unit, d.dy * unit)  # noqa: E731
    series = read_text(table("mjd,x,y,ut1_utc,type,lod,dx,dy", row))
    assert_allclose([series.lod_s.value, series.dx_arcsec.value], np.transpose([(d.lod, d.dx) for d in DAYS]))
    assert set(series.x_arcsec.status) == {Status.RAPID}  # finals calls every observation final


def test_a_status_column_is_honoured():
    words = dict(zip(DAYS, ["Final", "rapid", "observed", "P", "predicted", "extrapolated"], strict=False))
    series = read_text(table("mjd,x,y,dut1,status", lambda d: (d.mjd, d.x, d.y, d.ut1, words[d]), days=words))
    assert (series.kind, series.x_arcsec.status.tolist()) == ("rapid", [0, 1, 1, 2, 2, 3])


def with_offsets(header, first, second):
    return table(f"mjd,x,y,dut1,{header}", lambda d: (d.mjd, d.x, d.y, d.ut1, first(d), second(d)))


REFUSED = {
    "headings": (
        table("mjd,x,y,clock"),
        "lacks these columns: ut1_utc. A table needs the headings mjd or date",
    ),
    "no-headings": (table(""), "A table needs the headings mjd or date"),
    "ut1r": (table("mjd,x,y,UT1R-UTC"), "lacks these columns: ut1_utc"),
    "unit": (table("mjd,x (km),y,dut1"), r"the unit of 'x \(km\)' is not understood"),
    "dimension": (table("mjd,x,y,dut1_mas"), "the unit of 'dut1_mas'"),
    "twice": (with_offsets("x_pole,note", lambda d: d.y, lambda d: "a"), "'x' and 'x_pole' name one thing"),
    "mas": (table("mjd,x,y,dut1", lambda d: (d.mjd, d.x * 1e3, d.y * 1e3, d.ut1)), "'._arcsec' or '._mas'"),
    "either-unit": (with_offsets("dx,dy", lambda d: 0.01, lambda d: 0.01), "may be arcsec or mas. Head"),
    "either-order": (dated(lambda d: f"{d.date:%d/%m/%Y}", days=DAYS[:4]), "the day or the month first"),
    "serial-number": (dated(lambda d: d.mjd - 15_018), "line 2: the date is not understood"),
    "two-dates": (dated(lambda d: f"{d.date};{d.mjd + 1}", "date;mjd"), "the date and the MJD disagree"),
    "two-times": (dated(lambda d: f"{d.date}T12:00;{d.mjd}", "date;mjd"), "the date and the MJD disagree"),
    "bare-time": (dated(lambda d: f"{d.date};1200", "date;time"), "'time' may be a time of day"),
    "microradians": (
        table("mjd,x,y,dut1", lambda d: (d.mjd, d.x * RAD * 1e6, d.y * RAD * 1e6, d.ut1)),
        "may be microradians",
    ),
    "other-headings-below": (
        table("# mjd,x,y,dut1", days=DAYS[:6]) + table("# mjd,x,y,utc_ut1", days=DAYS[6:]),
        "line 8: a table with other headings",
    ),
    "ut1-scale": (table("mjd_ut1,x,y,dut1"), "dated in UT1"),
    "status": (with_offsets("status,note", lambda d: "good", lambda d: "a"), "'status' is not final, rapid"),
    "two-values": (table("mjd,x,y,dut1") + "58184,0.1,0.3,0.1\n", "line 14: the date repeats"),
    "json-cut": (made.own_json()[:-20], "the JSON is cut"),
    "json-cell": (made.own_json().replace("58185", "[1]"), "row 2: '.' is not a number"),
    "json-deep": ('{"a":' * 100_000, "nested too deeply"),
    "json-other": ('{"name": "mine"}', "lacks these columns"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_what_is_unclear_is_refused_with_the_way_out(name):
    text, cause = REFUSED[name]
    with pytest.raises(FormatError, match=f"^sample.*{cause}"):
        read_text(text)


def test_astropy_s_own_table_as_ecsv():
    theirs = QTable(iers.IERS_A.read(FINALS)[-420::20])
    theirs["x"], theirs["y"] = theirs["PM_x"].to("rad"), theirs["PM_y"].to("deg")
    text = io.StringIO()
    theirs["MJD", "x", "y", "UT1_UTC", "UT1Flag", "PolPMFlag"].write(text, format="ascii.ecsv")
    series = read_text(text.getvalue())
    assert_allclose(
        [series.x_arcsec.value, series.y_arcsec.value], [theirs["PM_x"].value, theirs["PM_y"].value]
    )
    assert ((series.ut1_utc_s.status == Status.PREDICTED) == (theirs["UT1Flag"] == "P")).all()


@pytest.mark.parametrize(
    ("form", "scale", "step"),
    [
        ("csv", "utc", "1d"),
        ("json", "tt", "6h"),
        ("text", "gps", "1d"),
        ("csv", "ut1", "1d"),
        ("csv", "tcb", "1d"),
        ("csv", "glonass", "1d"),
    ],
)
def test_polhode_reads_its_own_output_across_a_leap_second(tmp_path, capsys, form, scale, step):
    source = tmp_path / "c04"
    source.write_text(c04_text(57_740, 57_770))
    command = ["series", "2016-12-25", "2017-01-08", step, "--scale", scale, "--format", form]
    assert main([*command, "--source", str(source)]) in (0, None)
    (tmp_path / "out").write_text(capsys.readouterr().out)
    assert formats.read_file(tmp_path / "out").content.publisher == "polhode"
    times = polhode.Time(["2016-12-28", "2017-01-04"], scale=scale)
    expected, found = (polhode.load(tmp_path / name).eop(times) for name in ("c04", "out"))
    assert list(found.status) == ["final"] * 2
    for name in set(QUANTITIES) - {"lod_s"}:
        assert_allclose(getattr(found, name), getattr(expected, name), rtol=0, atol=1e-7)
        assert_allclose(getattr(found.sigma, name), getattr(expected.sigma, name), rtol=0, atol=1e-7)


def test_a_row_in_a_leap_second_is_left_out():
    rows = ("2016-12-31T00:00:00", -0.4078), ("2016-12-31T23:59:60", -0.4087), ("2017-01-01T00:00:00", 0.5913)
    series = read_text(table("time,x,y,dut1", lambda row: (row[0], 0.08, 0.26, row[1]), days=rows))
    assert series.mjd_utc.tolist() == [57_753, 57_754]


def test_the_iers_s_columns_in_alphabetical_order_keep_their_types():
    frame = FRAME.set_axis(["MJD", "x_pole", "y_pole", "UT1-UTC"], axis=1).assign(dX=0.1, dY=0.2)
    for name, observed in (("Type", 8), ("Type.1", 8), ("Type.2", 3)):
        frame[name] = ["final"] * observed + ["prediction"] * (12 - observed)
    series = read_text(frame.sort_index(axis=1).to_csv(index=False))
    observed = [
        sum(own.status == Status.RAPID) for own in (series.x_arcsec, series.ut1_utc_s, series.dx_arcsec)
    ]
    assert observed == [8, 8, 3]
