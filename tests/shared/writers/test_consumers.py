"""Each written format, loaded by the tools that read it, against what `Earth` gives."""

import hashlib
import re
from dataclasses import replace

import erfa
import numpy as np
import pytest
from astropy import units as u
from astropy.utils import iers
from numpy.testing import assert_allclose, assert_array_equal

from polhode import Time
from polhode_shared.message.leap import LeapTable
from polhode_shared.units import DAY_NS, RAD_PER_ARCSEC, ROTATION_RAD_S
from polhode_shared.writers import WRITERS
from support import orekit
from support.eop_files import FINALS, SATKIT, content, published
from support.messages import variant

# Half of the last printed digit of x, y, UT1 - UTC, dX and dY, and the float's own rounding.
ROUNDING = np.array([[5e-7], [5e-7], [5e-8], [5e-7], [5e-7]]) + 1e-11
pytestmark = pytest.mark.filterwarnings("ignore::polhode.LeapSecondWarning")


@pytest.fixture(scope="module")
def files(earth, tmp_path_factory):
    """Each in a directory of its own."""
    paths = {
        name: tmp_path_factory.mktemp(name) / WRITERS[name].file_name
        for name in (
            "finals2000a",
            "c04",
            "c04-14",
            "celestrak",
            "celestrak-csv",
            "leap-seconds-list",
            "tai-utc",
        )
    }
    for name, path in paths.items():
        path.write_bytes(WRITERS[name].write(earth._message))
    return paths


def days_in(form):
    """Days of every status that the format holds, and those about the leap second of 2017."""
    rapid = content(FINALS)
    last_mjd = rapid.mjd_utc[-2] if form != "c04" else rapid.mjd_utc[rapid.x_arcsec.status == 1][-2]
    return np.unique(np.r_[np.arange(41_690, last_mjd, 97), 57_753, 57_754, last_mjd - np.arange(450)])


def assert_ours(earth, mjd, theirs):
    """`theirs` is x, y, UT1 - UTC and perhaps dX, dY, in arcseconds and seconds."""
    eop = earth.eop(Time.from_mjd(mjd))
    ours = np.array([eop.x_arcsec, eop.y_arcsec, eop.ut1_utc_s, eop.dx_arcsec, eop.dy_arcsec])[: len(theirs)]
    assert (np.abs(np.array(theirs) - ours) / ROUNDING[: len(theirs)]).max() <= 1


@pytest.mark.parametrize(("form", "reader"), [("finals2000a", iers.IERS_A), ("c04", iers.IERS_B)])
def test_astropy(earth, files, form, reader):
    table, mjd = reader.read(files[form]), days_in(form)
    x, y, dx, dy = u.Quantity([*table.pm_xy(2_400_000.5, mjd), *table.dcip_xy(2_400_000.5, mjd)]).to_value(
        u.arcsec
    )
    ut1_utc, source = table.ut1_utc(2_400_000.5, mjd, return_status=True)
    assert_ours(earth, mjd, [x, y, ut1_utc.to_value(u.s), dx, dy])
    assert table["MJD"][0].value == (37_665 if form == "c04" else 41_684)
    if form == "finals2000a":  # astropy reports the source of the next row
        names = np.array(["final", "rapid", "predicted"])
        assert_array_equal(names[source], earth.eop(Time.from_mjd(mjd + 1)).status)


def test_skyfield(earth, files):
    from skyfield.api import Loader
    from skyfield.data import iers as skyfield_iers

    loader, mjd = Loader(files["finals2000a"].parent), days_in("finals2000a")
    timescale = loader.timescale(builtin=False)
    with loader.open("finals2000A.all") as file:
        skyfield_iers.install_polar_motion_table(
            timescale, skyfield_iers.parse_x_y_dut1_from_finals_all(file)
        )
    times = timescale.utc(1858, 11, 17 + mjd)
    assert_ours(earth, mjd, [*times.polar_motion_angles()[1:], times.dut1])
    assert_array_equal(timescale.leap_dates - 2_400_000.5, earth._message.leaps.start_mjd[14:])


def test_astropy_and_skyfield_follow_ut1_utc_past_its_old_limit(earth, tmp_path):
    from skyfield.api import Loader

    rotation = earth._message.rotation
    gain_rad = np.clip((rotation.tai_ns - rotation.tai_ns[-1000]) / DAY_NS, 0, None) * 0.003 * ROTATION_RAD_S
    drifted = variant(
        earth, rotation=replace(rotation, values_rad=rotation.values_rad - np.outer(gain_rad, [0, 0, 1]))
    )
    (tmp_path / "finals2000A.all").write_bytes(WRITERS["finals2000a"].write(drifted._message))
    mjd = days_in("finals2000a")[-450:]
    ours = drifted.eop(Time.from_mjd(mjd)).ut1_utc_s
    by_astropy = iers.IERS_A.read(tmp_path / "finals2000A.all").ut1_utc(2_400_000.5, mjd).value
    by_skyfield = Loader(tmp_path).timescale(builtin=False).utc(1858, 11, 17 + mjd).dut1
    assert ours.min() > 0.9
    assert_allclose([by_astropy, by_skyfield], [ours] * 2, rtol=0, atol=6e-8)


@pytest.mark.parametrize(
    ("form", "method"), [("finals2000a", "from_standard_file"), ("c04", "from_c04_file")]
)
def test_brahe(earth, files, form, method):
    import brahe

    provider, mjd = getattr(brahe.FileEOPProvider, method)(str(files[form]), True, "Error"), days_in(form)
    pole, offsets = (
        np.transpose([get(day) for day in mjd]) / RAD_PER_ARCSEC
        for get in (provider.get_pm, provider.get_dxdy)
    )
    assert_ours(earth, mjd, [*pole, [provider.get_ut1_utc(day) for day in mjd], *offsets])


def in_orekit(leap_directory, cases):
    """For each directory and its days: x, y, UT1 - UTC, dX, dY, and then TAI - UTC on each 1 March."""
    from java.io import File
    from org.orekit.data import DirectoryCrawler, LazyLoadedDataContext
    from org.orekit.time import AbsoluteDate, DateComponents
    from org.orekit.utils import IERSConventions

    results = []
    for directory, days in cases:
        context = LazyLoadedDataContext()
        for folder in (leap_directory, directory):
            context.getDataProvidersManager().addProvider(DirectoryCrawler(File(folder)))
        utc = context.getTimeScales().getUTC()
        history = context.getFrames().getEOPHistory(IERSConventions.IERS_2010, True)
        rows = []
        for day in days:
            date = AbsoluteDate(DateComponents(DateComponents.MODIFIED_JULIAN_EPOCH, day), utc)
            pole, offsets = (
                history.getPoleCorrection(date),
                history.getNonRotatinOriginNutationCorrection(date),
            )
            rows.append([*map(float, (pole.getXp(), pole.getYp(), history.getUT1MinusUTC(date), *offsets))])
        results.append(rows)
    tai_utc_s = [-utc.offsetFromTAI(AbsoluteDate(year, 3, 1, utc)).toDouble() for year in range(1962, 2026)]
    return results, list(map(float, tai_utc_s))


def test_orekit_needs_no_file_but_ours(earth, files):
    for form in ("c04", "c04-14"):  # the only kind of name that Orekit looks for
        files[form].with_name("eopc04.62").symlink_to(files[form])
    forms = ("finals2000a", "c04", "c04-14")
    cases = [(str(files[form].parent), days_in(form).astype(int).tolist()) for form in forms]
    results, tai_utc_s = orekit.run(in_orekit, str(files["tai-utc"].parent), cases)
    assert_allclose(tai_utc_s, erfa.dat(np.arange(1962, 2026), 3, 1, 0.0), rtol=0, atol=1e-9)
    for form, rows in zip(forms, results, strict=True):
        units = np.array([RAD_PER_ARCSEC, RAD_PER_ARCSEC, 1, RAD_PER_ARCSEC, RAD_PER_ARCSEC])
        assert_ours(earth, days_in(form), np.transpose(rows / units))


def test_c04_14_keeps_the_rules_of_gmat_and_tempo2(earth, files):
    """Neither program is run: these are the rules in GMAT's EopFile.cpp and tempo2's eop.C."""
    lines = files["c04-14"].read_text().splitlines()
    first_words = [(line.split() or [""])[0] for line in lines]
    for_gmat = [line for line in lines[first_words.index("(0h") + 1 :] if line.strip()]
    for_tempo2 = [line for line in lines if re.match(r"\s*[-+]?\d", line)]
    assert for_gmat == for_tempo2 == lines[14:]
    assert "FORMAT(3(I4),I7,2(F11.6),2(F12.7),2(F11.6),2(F11.6),2(F11.7),2F12.6)" in first_words
    mjd = np.loadtxt(for_gmat, usecols=3, dtype=int)
    assert_ours(earth, mjd, np.loadtxt(for_gmat, usecols=(4, 5, 6, 8, 9)).T)
    assert earth.eop(Time.from_mjd(mjd[-300])).status == "predicted"


def test_c04_14_has_the_columns_of_the_original(files):
    texts = (files["c04-14"].read_text(), published("iers/eopc04_14_IAU2000.20.txt"))
    ours, theirs = (
        {re.sub(r"\d", "0", row[12:].replace("-", " ")) for row in own.splitlines()[14:]} for own in texts
    )
    assert ours == theirs


def test_tai_utc_has_the_columns_of_the_original(files):
    ours, theirs = files["tai-utc"].read_text().splitlines(), published("leap/tai-utc.dat").splitlines()
    theirs = [row for row in theirs if "=JD" in row]
    assert ours[13:41] == theirs[13:41]
    assert [re.sub(r"\d", "0", row) for row in ours[:13]] == [re.sub(r"\d", "0", row) for row in theirs[:13]]


def test_celestrak_csv_is_as_celestrak_issues_it(earth, files):
    import pandas as pd

    ours, theirs = (pd.read_csv(path) for path in (files["celestrak-csv"], SATKIT / "EOP-All.csv"))
    assert ours.dtypes.equals(theirs.dtypes)
    assert_ours(earth, ours.MJD, ours[["X", "Y", "UT1-UTC", "DX", "DY"]].T.to_numpy())
    assert_array_equal(ours.DATA_TYPE == "P", earth.eop(Time.from_mjd(ours.MJD)).status == "predicted")
    ours, theirs = ours[:20_000], theirs[:20_000]
    assert ours[["DATE", "MJD", "DAT"]].equals(theirs[["DATE", "MJD", "DAT"]])
    # Our LOD is the derivative of UT1, and our dpsi, deps follow USNO's constants.
    assert (ours[["LOD", "DPSI", "DEPS"]] - theirs[["LOD", "DPSI", "DEPS"]]).abs().median().max() < 5e-5


def test_celestrak_text_has_the_columns_of_the_original(earth, files):
    ours, theirs = files["celestrak"].read_text(), published("celestrak/EOP-All-v1.1_2025-01-10.txt.gz")
    keywords = [re.findall(r"^(?:BEGIN \w+|END \w+|[A-Z_]+)", text, re.MULTILINE) for text in (ours, theirs)]
    assert keywords[0] == keywords[1]
    rows = [re.findall(r"^\d.*\d", text, re.MULTILINE) for text in (ours, theirs)]
    shapes = [{re.sub(r"\d", "0", row[:-3].replace("-", " ")) + str(len(row)) for row in own} for own in rows]
    assert shapes[0] == shapes[1]
    table = np.loadtxt(rows[0])
    assert_ours(earth, table[:, 3], table.T[[4, 5, 6, 10, 11]])


@pytest.mark.parametrize(
    ("form", "reader"),
    [("leap-second-dat", "from_iers_leap_seconds"), ("leap-seconds-list", "from_leap_seconds_list")],
)
def test_astropy_learns_of_a_new_leap_second(earth, tmp_path, form, reader):
    known = earth._message.leaps
    columns = (known.start_mjd, 66_154), (known.offset_s, known.offset_s[-1] + 1), (known.drift_s_per_day, 0)
    leaps = LeapTable(*(np.append(*column) for column in columns), expires_mjd=66_333)
    (tmp_path / form).write_bytes(WRITERS[form].write(replace(earth._message, leaps=leaps)))
    table = getattr(iers.LeapSeconds, reader)(tmp_path / form)
    assert table.expires.strftime("%Y-%m-%d") == "2041-12-28"
    assert [tuple(row) for row in table["year", "month"][[0, 27, -1]]] == [(1972, 1), (2017, 1), (2040, 1)]
    assert_array_equal(table["tai_utc"], leaps.offset_s[13:])


def test_the_hash_of_leap_seconds_list_is_made_as_nist_makes_it(files):
    for path in (SATKIT / "leap-seconds.list", files["leap-seconds-list"]):
        text = path.read_text()
        digits = re.sub(r"\D", "", re.sub(r"#.*", "", re.sub(r"(?m)^#[$@]", "", text)))
        stated = "".join(word.zfill(8) for word in text.rpartition("\n#h")[2].split())
        assert hashlib.sha1(digits.encode()).hexdigest() == stated
