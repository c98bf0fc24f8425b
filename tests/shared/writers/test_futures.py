"""Every writer on a made-up Earth: with a leap second of either sign, and with none as UT1 - UTC grows."""

import gzip
import io
import json

import numpy as np
import pyrtklib
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import polhode
from polhode import Earth, Time
from polhode_shared import formats
from polhode_shared.errors import ArgumentError, OutOfRangeError
from polhode_shared.units import mjd_to_date, mjd_to_ns
from polhode_shared.writers import WRITERS
from polhode_shared.writers.span import Span
from support.made_earth import ARCSEC, FIRST_MJD, FUTURES, LAST_MJD, LEAP_MJD, OBSERVED_MJD, MadeEarth

pytestmark = pytest.mark.filterwarnings("ignore::polhode.LeapSecondWarning")
TABLES = ("finals2000a", "c04", "c04-14", "celestrak", "celestrak-csv", "igs-erp", "calc-solve", "cesium")
LEAP_TABLES = ("leap-second-dat", "leap-seconds-list", "spice-lsk")


@pytest.fixture(params=FUTURES.values(), ids=FUTURES)
def future(request):
    return request.param


def rows_of(form, data):
    """MJD, x, y and UT1 - UTC (Calc/Solve: UT1 - TAI), cut out as each publisher's description says."""
    if form == "cesium":
        samples = np.reshape(json.loads(data)["samples"], (-1, 9))
        return (samples[:, 1:5].astype(float) / [1, ARCSEC, ARCSEC, 1]).T
    rows = [line for line in data.decode().splitlines() if line[:1].isdigit() and '"' not in line]
    if form == "finals2000a":
        return np.array([[row[7:15], row[18:27], row[37:46], row[58:68]] for row in rows], dtype=float).T
    if form == "calc-solve":
        table = np.array([[row[:9], row[10:17], row[18:25], row[26:35]] for row in rows], dtype=float)
        return ((table - [2_400_000.5, 0, 0, 0]) / [1, 10, 10, 1e6]).T
    if form == "igs-erp":
        return (np.loadtxt(rows, usecols=range(4)) / [1, 1e6, 1e6, 1e7]).T
    first, delimiter = {"c04": (4, None), "celestrak-csv": (1, ",")}.get(form, (3, None))
    return np.loadtxt(rows, usecols=range(first, first + 4), delimiter=delimiter).T


def test_every_writer_is_tried():
    """The NERS file and the binary kernel have modules of their own."""
    assert {*TABLES, *LEAP_TABLES, "tai-utc", "ners", "spice-pck"} == WRITERS.keys()


@pytest.mark.parametrize("form", TABLES)
def test_the_rows_are_those_of_the_formula(future, form):
    mjd, *written = rows_of(form, WRITERS[form].write(future.message()))
    first, last = FIRST_MJD + (form == "calc-solve"), OBSERVED_MJD if form == "c04" else LAST_MJD
    assert_array_equal(mjd, np.arange(first, last + 1))
    expected, rounding = future.values(mjd)[:3], [5e-7, 5e-7, 5e-8]
    if form == "calc-solve":  # at 0 h TAI
        utc = mjd - future.tai_utc_s(mjd) / 86_400
        expected, rounding = (
            future.values(utc)[:3] - np.outer([0, 0, 1], future.tai_utc_s(utc)),
            [5e-6, 5e-6, 5e-7],
        )
    assert (np.abs(written - expected).max(axis=1) < np.array(rounding) * 1.02).all()


@pytest.mark.parametrize("form", TABLES)
@pytest.mark.filterwarnings("ignore:.*(too smoothly|is predicted|tides)")  # this made-up Earth has no tides
def test_polhode_reads_a_table_back(future, form, tmp_path):
    """With the leap seconds beside it, as a user would load them."""
    message, paths = future.message(), [tmp_path / WRITERS[name].file_name for name in (form, "spice-lsk")]
    for name, path in zip((form, "spice-lsk"), paths, strict=True):
        path.write_bytes(WRITERS[name].write(message))
    mjd = np.arange(FIRST_MJD + 1.5, OBSERVED_MJD if form == "c04" else LAST_MJD - 1)
    eop = polhode.load(paths).eop(Time.from_mjd(mjd))
    assert_allclose(eop.ut1_utc_s, future.values(mjd)[2], rtol=0, atol=2e-6 if form == "calc-solve" else 2e-7)
    assert_array_equal(eop.status == "predicted", (mjd > OBSERVED_MJD) & (form != "cesium"))  # it has no flag


@pytest.mark.parametrize("form", [*LEAP_TABLES, "tai-utc"])
def test_polhode_reads_leap_seconds_back(future, form):
    table = formats.read(WRITERS[form].write(future.message()), WRITERS[form].file_name)
    assert table.tai_minus_utc_s([LEAP_MJD - 1, LEAP_MJD]).tolist() == [37, 37 + future.leap_s]
    assert mjd_to_date(table.expires_mjd) == ("2200-01-01" if form == "tai-utc" else "2035-12-28")


def test_rtklib_reads_the_igs_file(future, tmp_path):
    (tmp_path / "igs.erp").write_bytes(WRITERS["igs-erp"].write(future.message()))
    erp, values = pyrtklib.erp_t(), pyrtklib.Arr1Ddouble(5)
    assert pyrtklib.readerp(str(tmp_path / "igs.erp"), erp)
    assert erp.n == LAST_MJD - FIRST_MJD + 1
    mjd = np.arange(FIRST_MJD, LAST_MJD + 1.0)
    rates = (future.values(mjd + 2e-3) - future.values(mjd + 1e-3)) / 1e-3
    rows = np.array([[row.mjd, row.xpr, row.ypr, row.lod] for row in map(erp.data.__getitem__, range(erp.n))])
    assert_allclose(rows / [1, ARCSEC, ARCSEC, -1], np.c_[mjd, rates[:3].T], rtol=0, atol=1e-6)
    # RTKLIB draws straight lines between the rows, and so through the step on the eve of a leap second.
    for day in mjd[(mjd != LEAP_MJD - 1) & (mjd < LAST_MJD)] + 0.25:
        date = pyrtklib.Arr1Ddouble(6)
        for index, field in enumerate([*mjd_to_date(day).split("-"), 6, 0, 0]):
            date[index] = float(field)
        assert pyrtklib.geterp(erp, pyrtklib.utc2gpst(pyrtklib.epoch2time(date)), values)
        theirs = [values[0] / ARCSEC, values[1] / ARCSEC, values[2]]
        assert (np.abs(theirs - future.values(day)[:3]) < [4e-6, 4e-6, 6e-7]).all()


def test_the_calc_solve_file_has_its_header_and_records_of_76_bytes():
    lines = io.BytesIO(WRITERS["calc-solve"].write(FUTURES["leap second"].message())).readlines()
    assert {len(line) for line in lines} == {76}
    assert lines[0].rstrip() == b"EOP-MOD Ver 2.0  2463193.5   1.0     80  UT1-TAI   UNDEF"
    assert [line[:1] == b"#" for line in lines[1:]] == [True] * (len(lines) - 81) + [False] * 80
    assert lines[-1][35:] == b" 0.0004 0.0005     12.  .000  .000  .000\n"


def test_a_calc_solve_file_of_predictions_alone_says_when_the_data_ended():
    data = WRITERS["calc-solve"].write(FUTURES["leap second"].message(), between(LAST_MJD - 5, LAST_MJD))
    assert b"# Last date with real data:  2032.01.11" in data


def test_the_calc_solve_file_is_as_nasa_issues_it(earth, shared_data):
    theirs = rows_of("calc-solve", gzip.decompress((shared_data / "more/usno_finals.erp.gz").read_bytes()))
    ours = rows_of("calc-solve", WRITERS["calc-solve"].write(earth._message, between(55_000, 59_000)))
    difference = ours - theirs[:, theirs[0].searchsorted(ours[0])]
    # NASA shifts its series to its own VLBI solution, by 0.04 mas and 0.1 ms.
    assert (np.sqrt(np.mean(difference**2, axis=1)) <= [0, 2e-4, 2e-4, 2e-4]).all()


def between(first_mjd, last_mjd):
    return Span(*mjd_to_ns([first_mjd, last_mjd]).tolist())


@pytest.mark.parametrize("form", TABLES)
def test_the_rows_enclose_a_span(form):
    message = FUTURES["leap second"].message()
    mjd = rows_of(form, WRITERS[form].write(message, between(LEAP_MJD - 2.5, LEAP_MJD + 1.5)))[0]
    assert_array_equal(mjd, np.arange(LEAP_MJD - 3, LEAP_MJD + 3))
    with pytest.raises(OutOfRangeError, match="the stop, 2032-02-11, is outside"):
        WRITERS[form].write(message, between(LEAP_MJD, LAST_MJD + 1))
    with pytest.raises(ArgumentError, match="must be before the stop"):
        WRITERS[form].write(message, between(LEAP_MJD, LEAP_MJD - 1))


@pytest.mark.parametrize("form", TABLES)
def test_a_value_is_written_whole_or_refused(form):
    future = MadeEarth(-75.0, -0.0008, 0)
    if form in ("finals2000a", "celestrak", "calc-solve"):
        with pytest.raises(OutOfRangeError, match="too large for the columns of this format on 2031-11-2"):
            WRITERS[form].write(future.message())
    else:
        mjd, _, _, ut1_utc_s = rows_of(form, WRITERS[form].write(future.message()))
        assert_allclose(
            ut1_utc_s, Earth(future.message()).eop(Time.from_mjd(mjd)).ut1_utc_s, rtol=0, atol=6e-8
        )


@pytest.mark.parametrize(
    ("form", "least_s"),
    [("finals2000a", -10), ("celestrak", -10), ("calc-solve", -63), ("c04", -100), ("c04-14", -100)],
)
def test_the_least_ut1_utc_that_fixed_columns_hold(form, least_s):
    assert WRITERS[form].write(MadeEarth(least_s + 0.1, 0, 0).message())
    with pytest.raises(OutOfRangeError, match="too large for the columns"):
        WRITERS[form].write(MadeEarth(least_s - 0.1, 0, 0).message())


@pytest.mark.parametrize("form", ["celestrak-csv", "igs-erp", "cesium"])
@pytest.mark.parametrize("ut1_utc_s", [-900.0, 900.0])
def test_free_columns_hold_centuries_of_drift(form, ut1_utc_s):
    future = MadeEarth(ut1_utc_s, 0, 0)
    mjd, _, _, written_s = rows_of(form, WRITERS[form].write(future.message()))
    assert_allclose(written_s, future.values(mjd)[2], rtol=0, atol=6e-8)


def test_the_binary_formats_hold_centuries_of_drift(tmp_path):
    import spiceypy

    earth, time = Earth(MadeEarth(900.0, 0, 0).message()), Time.from_mjd(LEAP_MJD - 20.25)
    for form in ("ners", "spice-pck", "spice-lsk"):
        (tmp_path / form).write_bytes(WRITERS[form].write(earth._message))
    assert_allclose(polhode.load(tmp_path / "ners").matrix(time), earth.matrix(time), rtol=0, atol=1e-9)
    with spiceypy.KernelPool([str(tmp_path / "spice-pck"), str(tmp_path / "spice-lsk")]):
        theirs = spiceypy.pxform("ITRF93", "J2000", spiceypy.str2et(str(time.iso)))
    assert_allclose(theirs, earth.matrix(time, "itrf93"), rtol=0, atol=1e-10)
