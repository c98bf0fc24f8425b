"""The programs and pickles of every release go on working."""

import json
import pickle
import re
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import polhode
from polhode import relativity
from support.data import ROOT

HERE = Path(__file__).parent
PICKLES = sorted((ROOT / "fixtures").glob("pickles-*"))  # a folder for each place that the classes have had
RELEASED = {path.parent.name: json.loads(path.read_text()) for path in sorted(HERE.glob("*/results.json"))}
WHEN = "2023-11-01T06:00:00"
ACCURACY_RAD = 5e-12  # what the release promised of a matrix; a faster sum may differ below that
SECONDS_PER_RAD = 86_400 / (2 * np.pi)
# By the end of a field's name: how many of its units make a radian. Other numbers are held to their own size.
PER_RAD = {
    r"_deg": np.degrees(1),
    r"_deg_s": np.degrees(1) / SECONDS_PER_RAD,  # a part of the daily rotation, as for a matrix's rate
    r"_arcsec|eop_with_harmonics": 3600 * np.degrees(1),
    r"ut1_utc_s|ut1_tai_s|lod_s": SECONDS_PER_RAD,  # LOD as the angle lost in a day
    r"\.m[123][123]|euler\[1\].*|angles\.(h.*|delta_\w+)": 1.0,  # a matrix, H(t) and nutation
}


def size_of(items):
    """The largest element of a vector or of a matrix, and 0 for any other list."""
    is_matrix = len(items) == 3 and all(isinstance(row, list) and len(row) == 3 for row in items)
    elements = [value for row in items for value in row] if is_matrix else items
    return max((abs(value) for value in elements if isinstance(value, float)), default=0.0)


def assert_holds(now, released, where, scale=0.0):
    """A later release may add a key. A number must agree as well as an angle or a rotated vector does."""
    if isinstance(released, dict):
        for key, value in released.items():
            assert_holds(now[key], value, f"{where}.{key}")
    elif isinstance(released, list):
        assert len(now) == len(released), where
        for index, value in enumerate(released):
            assert_holds(now[index], value, f"{where}[{index}]", max(scale, size_of(released)))
    elif isinstance(released, float):
        per_rad = next((size for ending, size in PER_RAD.items() if re.search(f"({ending})$", where)), 0.0)
        assert abs(now - released) <= ACCURACY_RAD * max(scale, abs(released), per_rad), where
    else:
        assert now == released, where


@cache
def results(release):
    done = subprocess.run([sys.executable, HERE / release / "program.py"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize(("release", "part"), [(name, part) for name in RELEASED for part in RELEASED[name]])
def test_a_program_gives_the_results_of_its_release(release, part):
    assert_holds(results(release)[part], RELEASED[release][part], part)


@pytest.mark.parametrize(
    "path",
    [path for folder in PICKLES for path in sorted(folder.iterdir())],
    ids=lambda path: f"{path.parent.name}/{path.stem}",
)
def test_a_pickle_opens_before_polhode_is_imported_and_is_stored_again(path):
    again = "import pickle, sys; pickle.loads(pickle.dumps(pickle.load(sys.stdin.buffer)))"
    subprocess.run([sys.executable, "-c", again], input=path.read_bytes(), check=True)


@pytest.mark.parametrize("folder", PICKLES, ids=lambda folder: folder.name)
def test_pickles_hold_what_they_held(folder):
    def stored(name):
        return pickle.loads((folder / f"{name}.pickle").read_bytes())

    released, earth = RELEASED["1d6ebab"]["rotations"], stored("earth")
    assert isinstance(earth, polhode.Earth) and earth.id == released["id"]
    assert_holds(earth.matrix(WHEN).tolist(), released["frames"]["itrs"], "earth")
    assert_holds(stored("rotator")(0.0).T.tolist(), released["frames"]["itrs"], "rotator")
    assert list(stored("time").to("tai").iso) == ["2017-01-01T00:00:36.500", "2023-11-01T06:00:37.000"]
    eop = stored("eop")
    assert type(eop) is type(earth.eop(WHEN)) and eop.time[0] == WHEN
    held = [eop.x_arcsec[0], eop.sigma.x_arcsec[0], stored("angles").zeta]
    expected = [released["eop"]["x_arcsec"][0], released["sigma"]["x_arcsec"][0], released["angles"]["zeta"]]
    if folder.name == "pickles-1":  # written by the release that printed results.json
        assert held == expected
    assert held == pytest.approx(expected, rel=1e-14, abs=0)
    assert list(eop.to_pandas()["status"]) == ["final", "predicted"]
    seen = earth.observe("2023-11-01T08:00", stored("site"), 101.287, -16.716, air=stored("air"))
    assert_holds(seen.elevation_deg, released["observe"]["elevation_deg"], "elevation_deg")
    assert_holds(stored("pointing").azimuth_deg, released["observe"]["azimuth_deg"], "azimuth_deg")
    assert isinstance(stored("error"), polhode.OutOfRangeError) and "1999" in str(stored("error"))
    assert (stored("euler_angles").matrix() == relativity.EulerAngles(0.1, 0.2, 0.3).matrix()).all()
    assert relativity.tdb_minus_tt(stored("julian_date")) == relativity.tdb_minus_tt("2000-01-02T00:00 TT")
