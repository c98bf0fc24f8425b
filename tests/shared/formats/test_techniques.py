"""IGS, IVS and GFZ files."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from polhode_shared.errors import FormatError
from polhode_shared.message.series import Status
from support.eop_files import (
    IGS_TEXT,
    IVS_SIGMAS,
    IVS_VALUES,
    content,
    day,
    gfz_text,
    ivs_3_text,
    ivs_row,
    lines_of,
    published,
    read_text,
)

NAN = np.nan
MJD = 57_790.25  # TAI - UTC is 37 s
ROW = ivs_row(MJD, IVS_VALUES, IVS_SIGMAS)
EXPECTED = [0.0312, 0.2821, 0.5512345, 0.0011, 120e-6, -80e-6]


def test_igs_ut1_against_tai():
    text = (
        IGS_TEXT.replace("UT1-UTC", "UT1-TAI")
        .replace("5512345", "-364487655")
        .replace("5501200", "-364498800")
    )
    assert_allclose(read_text(text).ut1_utc_s.value, [0.5512345, 0.55012], rtol=1e-12)


def test_the_second_day_of_an_ultra_rapid_issue_is_predicted():
    assert read_text(IGS_TEXT).x_arcsec.status.tolist() == [Status.RAPID, Status.RAPID]
    for text, name in (
        (IGS_TEXT, "igu19340_00.erp"),
        (IGS_TEXT.replace("a test", "Ultra Rapid orbits"), "a"),
    ):
        assert read_text(text, name).x_arcsec.status.tolist() == [Status.RAPID, Status.PREDICTED]


@pytest.mark.parametrize(("old", "new", "cause"), [("version 2", "", "version 1"), ("UT1-", "UT1R-", "UT1R")])
def test_igs_files_of_other_meaning_are_refused(old, new, cause):
    with pytest.raises(FormatError, match=cause):
        read_text(IGS_TEXT.replace(old, new))


def test_ivs_fields_and_units():
    series = read_text(ivs_3_text([ROW]))
    assert series.kind == "vlbi"
    assert_allclose(day(series, MJD), EXPECTED)
    assert_allclose(day(series, MJD, "sigma"), [50e-6, 60e-6, 3e-6, 7e-6, 40e-6, 50e-6])
    row = ivs_row(MJD, ("31.2", "282.1", "551.2345", "120", "-80", "0.0011"), IVS_SIGMAS)
    stated = read_text(ivs_3_text([row], units="# [MJD] [mas] [mas] [ms] [uas] [uas]\n"))
    assert_allclose(day(stated, MJD), EXPECTED)


@pytest.mark.parametrize(
    ("text", "ahead_of_utc_s"),
    [
        (ivs_3_text([ROW], "TAI"), 37),
        (ivs_3_text([ROW], "TT"), 69.184),
        (f"# IVS EOP format version 2.2\n{ROW}", 37),
        (f"# GETPAR_EOP format version 2.1  of 2007.08.30\n{ROW}", 69.184),
        (f"# GETPAR_EOP format version 2.1  of 2007.08.30\n# Time argument: TAI\n{ROW}", 37),
    ],
    ids=["3-tai", "3-tt", "2.2", "2.1", "2.1-tai"],
)
def test_ivs_time_scales(text, ahead_of_utc_s):
    assert_allclose((MJD - read_text(text).mjd_utc) * 86_400, ahead_of_utc_s, atol=1e-5)


def test_ivs_units_above_the_rows_outrank_those_of_the_header():
    def with_keyword(text):
        return read_text(text.replace("-HEADER", "EOP_ESTIMATED XPOL_BSP_1 1.0 mas\n-HEADER"))

    assert_allclose(with_keyword(ivs_3_text([ROW])).x_arcsec.value, 0.0312e-3)
    assert_allclose(with_keyword(ivs_3_text([ROW], units="# [MJD] [as]\n")).x_arcsec.value, 0.0312)


def test_ivs_without_its_time_scale_is_refused():
    with pytest.raises(FormatError, match="line 1: the time scale"):
        read_text(ivs_3_text([ROW], ""))


def test_ivs_ut1_against_tai():
    series = read_text(ivs_3_text([ROW.replace("0.5512345", "-36.4487655")], rotation="UT1-TAI_LOD"))
    assert_allclose(day(series, MJD), EXPECTED)


@pytest.mark.parametrize("filler", ["NA", "NaN", "-0"])
def test_an_intensive_gives_ut1_alone(filler):
    values, sigmas = ([None, None, row[2], None, None, None] for row in (IVS_VALUES, IVS_SIGMAS))
    series = read_text(ivs_3_text([ivs_row(MJD, values, sigmas, filler)]))
    assert_allclose(day(series, MJD), [NAN, NAN, 0.5512345, NAN, NAN, NAN])


def test_ivs_sessions_are_sorted_and_the_better_of_one_epoch_stands():
    worse = ROW.replace("0.5512345", "0.5519999").replace("0.0000030", "0.0000300")
    series = read_text(ivs_3_text([ivs_row(MJD + 1, IVS_VALUES, IVS_SIGMAS), worse, ROW, worse]))
    assert series.mjd_utc.tolist() == [MJD, MJD + 1]
    assert day(series, MJD)[2] == 0.5512345


def test_ivs_offsets_by_nutation_model():
    # Bulletin A gives MJD 58184 both ways: dpsi -103.50, deps -10.05 and dX 0.144, dY -0.151 mas.
    row = ivs_row(58_184, (*IVS_VALUES[:3], "-103.50", "-10.05", None), IVS_SIGMAS)
    from_1980 = read_text(ivs_3_text([row], nutation="EQUINOX-BASED"))
    assert_allclose(day(from_1980, 58_184)[4:], [144e-6, -151e-6], atol=6e-6)
    assert_allclose(read_text(ROW, "centre.eoxy").dx_arcsec.value, 120e-6)
    # Small offsets may as well be dpsi, deps from IAU 2000.
    assert np.isnan(read_text(ROW, "centre.eops").dx_arcsec.value).all()


def test_gfz_files_are_as_numpy_parses_them(shared_data):
    fluids = {"AAM": "atmosphere", "OAM": "ocean", "HAM": "hydrology"}
    paths = sorted((shared_data / "eam").iterdir())
    assert len(paths) == 50
    for path in paths:
        read = content(path)
        table = np.loadtxt([line for line in lines_of(path) if line.startswith("20")])
        assert read.fluid == fluids[path.name.split("_")[1]]
        assert_array_equal(np.column_stack([read.mjd_utc, read.mass, read.motion]), table[:, 4:])
        assert (read.status == Status.FINAL).all()


@pytest.mark.parametrize(
    ("name", "fluid"),
    [
        ("ESMGFZ_AAM_v1.0_03h_2017.asc.gz", "atmosphere"),
        ("ESMGFZ_OAM_v1.0_03h_2017.asc.gz", "ocean"),
        ("ESMGFZ_HAM_v1.2_24h_2017.asc.gz", "hydrology"),
        ("with-header-ESMGFZ_HAM_v1.2_24h_2017.asc", "hydrology"),
    ],
)
def test_the_fluid_is_told_without_the_name(name, fluid):
    assert read_text(published(f"eam/{name}"), "download").fluid == fluid


def test_gfz_forecasts():
    assert (
        read_text(gfz_text(), "ESMGFZ_AAM_v1.0_03h_2017_037F.asc").status.tolist() == [Status.PREDICTED] * 4
    )
    issued = read_text(gfz_text("SLAM", "Issue date : 2017-02-07\n"))  # MJD 57791
    assert (issued.fluid, *issued.status) == ("sea level", *[Status.FINAL] * 2, *[Status.PREDICTED] * 2)


def test_a_few_rows_of_no_named_fluid_are_refused():
    with pytest.raises(FormatError, match="Put AAM, OAM, HAM or SLAM"):
        read_text(gfz_text(""))
