"""DataFrames, astropy Tables and mappings of columns, which follow the rules for a table in a file."""

import datetime

import numpy as np
import pandas as pd
import pytest
from astropy import units as u
from astropy.table import MaskedColumn, QTable, Table
from astropy.time import Time as AstropyTime
from numpy.testing import assert_allclose, assert_array_equal

from polhode import Time
from polhode_shared import formats
from polhode_shared.errors import FormatError
from polhode_shared.message.series import QUANTITIES, Status
from support.eop_files import facts, read_text

MJD = np.array([57_790.0, 57_791.0, 57_792.0])
DATES = ["2017-02-06", "2017-02-07", "2017-02-08"]
VALUES = {
    "x": np.array([0.0312, 0.0297, 0.0283]) + 1e-13 / 3,
    "y": np.array([0.2821, 0.2829, 0.2838]),
    "ut1_utc": np.array([0.5512345, 0.55012, 0.549]),
}


def series_of(table):
    assert formats.is_table(table)
    return formats.read_table(table).content


@pytest.mark.parametrize(
    "table",
    [
        {"mjd": MJD, **VALUES},
        {"MJD": [57_790, 57_791, 57_792], **{name: own.tolist() for name, own in VALUES.items()}},
        {"jd": MJD + 2_400_000.5, **VALUES, "remark": [[1, 2], [3], None], 7: np.ones((3, 2))},
        {"date": DATES, **VALUES},
        {"date": [20170206, 20170207, 20170208], **VALUES},
        {"date": [datetime.date(2017, 2, day) for day in (6, 7, 8)], **VALUES},
        {"time": np.array(DATES, dtype="datetime64[D]"), "mjd": MJD, **VALUES},
        {"time": Time(DATES), **VALUES},
        {"year": 2017, "month": 2, "day": [6, 7, 8], **VALUES},
        pd.DataFrame({"mjd": MJD, **VALUES})[::-1],
        pd.DataFrame({"mjd": MJD, **VALUES}).convert_dtypes(),
        pd.DataFrame(VALUES, index=pd.Index(MJD, name="mjd")),
        pd.DataFrame(VALUES, index=pd.to_datetime(DATES)),
        pd.DataFrame(VALUES, index=pd.to_datetime(DATES, utc=True).tz_convert("Asia/Tokyo")),
        Table({"date": np.array(DATES, dtype="S"), **VALUES}, units={"x": u.arcsec, "ut1_utc": u.s}),
        QTable({"time": AstropyTime(DATES), **VALUES}),
    ],
)
def test_every_form_gives_the_same_bits(table):
    series = series_of(table)
    assert_array_equal(series.mjd_utc, MJD)
    assert_array_equal(
        [series.x_arcsec.value, series.y_arcsec.value, series.ut1_utc_s.value], [*VALUES.values()]
    )
    assert formats.read_table(table).input == formats.read_table({"mjd": MJD, **VALUES}).input


def test_a_frame_reads_as_its_own_csv_does():
    more = {"lod_ms": [1.1, None, 1.2], "sigma_x": 2e-5, "status": ["final", "rapid", "predicted"]}
    frame = pd.DataFrame({"date": DATES, **VALUES, **more})
    assert facts(series_of(frame)) == facts(read_text(frame.to_csv()))
    assert series_of(frame).kind == "rapid"


def test_the_digest_follows_the_numbers():
    one, other = (formats.read_table({"mjd": MJD + days, **VALUES}).input.sha256 for days in (0, 1))
    assert one != other


@pytest.mark.parametrize("kind", [Table, QTable])
def test_units_masks_and_time_scales_of_astropy(kind):
    table = kind(
        {"epoch": AstropyTime(DATES).tt, "x": VALUES["x"] * u.arcsec, "y_mas": 1000 * VALUES["y"] * u.mas}
    )
    table["x"] = table["x"].to(u.rad)
    table["ut1_utc"] = 1000 * VALUES["ut1_utc"] * u.ms
    table["lod"] = MaskedColumn([1100, 99_999, 1200], mask=[False, True, False], unit=u.us)
    series = series_of(table)
    assert_allclose(series.mjd_utc, MJD, rtol=0, atol=1e-10)
    assert_allclose(
        [series.x_arcsec.value, series.y_arcsec.value, series.ut1_utc_s.value], [*VALUES.values()]
    )
    assert_allclose(series.lod_s.value, [0.0011, np.nan, 0.0012])


@pytest.mark.parametrize("scale", ["utc", "tai", "gps"])
@pytest.mark.parametrize("form", ["to_pandas", "to_astropy"])
def test_our_own_tables_load_back_across_a_leap_second(earth, form, scale):
    mjd = 57_750.25 + np.arange(8)
    eop = earth.eop(Time.from_mjd(mjd).to(scale))
    series = series_of(getattr(eop, form)())
    assert_allclose(series.mjd_utc, mjd, rtol=0, atol=1e-10)
    for name in QUANTITIES:
        assert_array_equal(getattr(series, name).value, getattr(eop, name))
    assert_array_equal(series.x_arcsec.sigma, eop.sigma.x_arcsec)
    assert (series.x_arcsec.status == Status.FINAL).all()


def test_the_status_of_a_missing_value_does_not_matter():
    """astropy's own IERS_A table has a filler there."""
    offsets = {"dx_mas": [0.1, 0.1, None], "dy_mas": [0.2, 0.2, None], "NutFlag": ["I", "P", "0"]}
    status = series_of({"mjd": MJD, **VALUES, **offsets}).dx_arcsec.status
    assert status[:2].tolist() == [Status.RAPID, Status.PREDICTED]


def test_the_table_that_we_give_astropy_loads_back(earth):
    table = earth.to_astropy()[-500:]
    series = series_of(table)
    assert_allclose(series.dx_arcsec.value, earth.eop(Time.from_mjd(series.mjd_utc)).dx_arcsec, atol=1e-12)
    assert set(series.ut1_utc_s.status) == {Status.FINAL, Status.RAPID, Status.PREDICTED}


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (pd.DataFrame({"mjd": MJD, **VALUES}).to_dict(), "'mjd' is a dict"),
        ({"mjd": MJD, **VALUES, "x": [31 * u.mas] * 3}, "'31.0 mas' is not a number"),
        ({}, "lacks these columns: mjd or date"),
        (pd.DataFrame(VALUES), "lacks these columns: mjd or date"),
        (pd.DataFrame({"mjd": MJD, **VALUES})[:0], "has no rows"),
        ({"mjd": MJD[:2], **VALUES}, "'mjd' has 2 rows, and another has 3"),
        ({"mjd": MJD, **VALUES, "x": np.ones((3, 2))}, r"'x' has the shape \(3, 2\)"),
        ({"mjd": MJD, **VALUES, "x": [0.03, np.inf, 0.03]}, "table, row 1: 'x' is impossibly large$"),
        ({"mjd": MJD, **VALUES, "x": [0.03, "a", 0.03]}, "row 1: 'a' is not a number"),
        ({"mjd": MJD, **VALUES, "x": VALUES["x"] * u.m}, r"the unit of 'x \(m\)'"),
        ({"mjd": MJD, **VALUES, "lod_s": [1, 1, 1] * u.ms}, "stated twice and differently"),
        ({"mjd": np.float32(MJD + 0.1), **VALUES}, "float32, which is too coarse"),
        ({"mjd": MJD + 1, "date": pd.to_datetime(DATES), **VALUES}, "row 0: the date and the MJD disagree"),
        ({"date": pd.to_datetime([DATES[0], None, DATES[2]]), **VALUES}, "row 1: the date is not understood"),
        ({"mjd": np.zeros(250_001), **VALUES}, "limit of 250000 rows"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(table, cause):
    with pytest.raises(FormatError, match=cause):
        formats.read_table(table)


@pytest.mark.parametrize("change_s", [0.1, 1, -1e-4])
@pytest.mark.parametrize(
    ("heading", "sign", "tai_utc_s"), [("ut1_tai_s", 1, 37), ("TAI-UT1", -1, 37), ("utc_ut1", -1, 0)]
)
def test_two_columns_of_ut1_must_agree(heading, sign, tai_utc_s, change_s):
    frame = pd.DataFrame({"mjd": MJD, **VALUES, heading: sign * (VALUES["ut1_utc"] - tai_utc_s)})
    for rounded in (frame, frame.round({heading: 3}), frame.astype({heading: np.float32})):
        assert_array_equal(series_of(rounded).ut1_utc_s.value, VALUES["ut1_utc"])
    for changed in ("ut1_utc", heading):
        text = frame.assign(**{changed: frame[changed] + [change_s, 0, 0]}).to_csv(index=False)
        with pytest.raises(FormatError, match=f"line 2: the columns 'ut1_utc' and '{heading}' contradict"):
            read_text(text)


@pytest.mark.parametrize("names", [["x", "y"], ["ut1_utc"]])
def test_the_pole_alone_or_ut1_alone_will_do_unless_a_heading_is_unknown(names):
    frame = pd.DataFrame(VALUES, index=pd.to_datetime(DATES))[names].assign(type="rapid")
    for series in (series_of(frame), read_text(frame.to_csv(index_label="date"))):
        given = [not np.isnan(getattr(series, name).value).any() for name in QUANTITIES[:3]]
        assert (given, series.kind) == ([name in names for name in VALUES], "rapid")
    with pytest.raises(FormatError, match="the table lacks these columns"):
        series_of(frame.assign(misspelt=0.1))
