"""A product's own EOP, with `fill=` for what they lack; tables in memory; and `method="combine"`."""

import gzip
import warnings
from dataclasses import replace

import numpy as np
import pytest

import polhode
from polhode import ArgumentError, FormatError, PolhodeWarning, StaleWarning, Time
from polhode_server.cli import main as server_main
from polhode_shared import codec, formats
from polhode_shared.writers import WRITERS
from support import upstream_files as files

MAS = 1e-3
FIRST_MJD = 57_750.5  # the rows cross the leap second of 2016


def at(mjd):
    return Time.from_mjd(np.asarray(mjd, float))


def own_values(earth, mjd):
    """The embedded values, off by as much as a real product's are, and rounded as a file's."""
    eop = earth.eop(at(mjd))
    return {
        "x_arcsec": (eop.x_arcsec + 0.3 * MAS).round(6),
        "y_arcsec": (eop.y_arcsec - 0.2 * MAS).round(6),
        "ut1_utc_s": (eop.ut1_utc_s + 1e-4).round(7),
    }


def write_erp(path, earth, mjd):
    values, eop, later = own_values(earth, mjd), earth.eop(at(mjd)), earth.eop(at(mjd + 0.01))
    rates = [(getattr(later, name) - getattr(eop, name)) * 100 for name in ("x_arcsec", "y_arcsec")]
    rows = zip(mjd, *values.values(), eop.lod_s, *rates, strict=True)
    path.write_bytes(
        files.erp(
            f"{day:.2f} {x * 1e6:.0f} {y * 1e6:.0f} {ut1 * 1e7:.0f} {lod * 1e7:.0f} 20 20 90 70 0 0 0 "
            f"{x_rate * 1e6:.0f} {y_rate * 1e6:.0f} 90 90"
            for day, x, y, ut1, lod, x_rate, y_rate in rows
        )
    )
    return values


def check_equal(eop, expected, tolerance=1e-11):
    for name, values in expected.items():
        np.testing.assert_allclose(getattr(eop, name), values, rtol=0, atol=tolerance, err_msg=name)


def columns(eop, names=("x_arcsec", "y_arcsec", "ut1_utc_s", "dx_arcsec", "dy_arcsec")):
    return {name: getattr(eop, name) for name in names}


@pytest.mark.parametrize("days", [1, 2, 7])
def test_an_erp_file_stands_at_and_between_its_rows_and_gains_the_rest(earth, tmp_path, days):
    mjd = FIRST_MJD + np.arange(days)
    values = write_erp(tmp_path / "igs.erp", earth, mjd)
    alone, filled = polhode.load(tmp_path / "igs.erp"), polhode.load(tmp_path / "igs.erp", fill="embedded")
    check_equal(filled.eop(at(mjd)), values)
    inside = at(np.linspace(mjd[0] - 0.4 * (days == 1), mjd[-1], 41))
    check_equal(filled.eop(inside), columns(alone.eop(inside), values))
    check_equal(filled.eop(inside), columns(earth.eop(inside), ("dx_arcsec", "dy_arcsec")))
    far = at([40_000, mjd[0] - 7.5, mjd[-1] + 7.5])
    check_equal(filled.eop(far), columns(earth.eop(far)))
    near = at(np.arange(mjd[0] - 7, mjd[-1] + 7, 1 / 48))
    shift_mas = (filled.eop(near).x_arcsec - earth.eop(near).x_arcsec) / MAS
    assert np.abs(shift_mas).max() < 0.45 and np.abs(np.diff(shift_mas)).max() < 0.02  # no step anywhere
    assert filled.info.inputs[0].name == "igs.erp" and filled.span[1].iso == earth.span[1].iso


def test_a_filled_earth_is_a_message_like_any_other(earth, tmp_path):
    write_erp(tmp_path / "igs.erp", earth, FIRST_MJD + np.arange(3))
    (tmp_path / "c04").write_bytes(files.c04())
    filled = polhode.load(tmp_path / "igs.erp", fill=tmp_path / "c04")
    assert polhode.load(tmp_path / "igs.erp", fill=[tmp_path / "c04"], id=filled.id).id == filled.id
    midnight = at(FIRST_MJD + 0.5)
    for name in ("c04", "ners"):
        (tmp_path / "export").write_bytes(WRITERS[name].write(filled._message))
        again = polhode.load(tmp_path / "export").eop(midnight)
        assert again.x_arcsec == pytest.approx(filled.eop(midnight).x_arcsec, abs=1e-6)


def test_a_table_of_the_pole_alone_gains_ut1(earth):
    mjd = FIRST_MJD + np.arange(7)
    pole = {name: own for name, own in own_values(earth, mjd).items() if name != "ut1_utc_s"}
    filled = polhode.load({"mjd_utc": mjd, **pole}, fill="embedded")
    check_equal(filled.eop(at(mjd)), pole)
    dense = at(np.arange(mjd[0] - 9, mjd[-1] + 9, 0.1))
    check_equal(filled.eop(dense), columns(earth.eop(dense), ["ut1_utc_s"]), tolerance=1e-8)


def test_gaps_follow_the_filler_and_close_sessions_do_not_swing(earth):
    mjd = FIRST_MJD + np.array([0.25, 3.25, 3.26, 7.25, 37.25, 40.25])
    values = own_values(earth, mjd)
    values["x_arcsec"][2] += 0.4 * MAS  # two networks on one day disagree
    filled = polhode.load({"mjd_utc": mjd, **values}, fill="embedded")
    check_equal(filled.eop(at(mjd)), values)
    gap = at(mjd[3] + np.arange(12, 18) - 0.75)
    check_equal(filled.eop(gap), columns(earth.eop(gap)))
    dense = at(np.arange(mjd[0] - 6, mjd[-1] + 6, 0.005))
    assert np.abs(filled.eop(dense).x_arcsec - earth.eop(dense).x_arcsec).max() < 0.8 * MAS


def test_a_real_sinex_with_the_pole_alone(shared_data, earth):
    filled = polhode.load(shared_data / "../samples/igs10P1565_wocov.snx.gz", fill="embedded")
    ours, theirs = filled.eop("2010-01-03T12:00"), earth.eop("2010-01-03T12:00")
    assert ours.x_arcsec == pytest.approx(0.0937517, abs=1e-7)
    assert ours.ut1_utc_s == pytest.approx(theirs.ut1_utc_s, abs=1e-11)


def test_a_real_vlbi_series_with_gaps(shared_data, earth):
    path = shared_data / "../samples/opa2015a.eops.gz"
    with warnings.catch_warnings(action="ignore"):  # of its wild sessions, in the early years
        filled = polhode.load(path, fill="embedded")
    series = formats.read(gzip.decompress(path.read_bytes()), path.name)
    recent = series.take((series.mjd_utc > 56_000) & np.isfinite(series.dx_arcsec.value))
    ours = filled.eop(at(recent.mjd_utc))
    for name in ("x_arcsec", "ut1_utc_s", "dx_arcsec"):
        # A few sessions may be left out as wild.
        assert np.mean(np.abs(getattr(ours, name) - getattr(recent, name).value) < 1e-10) > 0.97
    days = at(np.arange(56_000, 56_900))
    assert np.median(np.abs(filled.eop(days).x_arcsec - earth.eop(days).x_arcsec)) < 0.2 * MAS


def test_nutation_is_not_counted_twice_with_nasas_harmonics(shared_data, tmp_path):
    (tmp_path / "c04").write_bytes(files.c04())
    with pytest.raises(ArgumentError, match="holds the same corrections"):
        polhode.load(tmp_path / "c04", fill=shared_data / "ners/ners.fcs")


def test_a_product_far_from_the_filler_stands_with_a_warning(earth):
    mjd = FIRST_MJD + np.arange(5)
    values = own_values(earth, mjd)
    values["y_arcsec"] += 20 * MAS
    with pytest.warns(PolhodeWarning, match=r"its y differs from that of fill by 19\.8 mas"):
        check_equal(polhode.load({"mjd_utc": mjd, **values}, fill="embedded").eop(at(mjd)), values)


def test_what_neither_source_has_is_an_error(earth, tmp_path):
    (tmp_path / "c04").write_bytes(files.c04(57_700))
    mjd = FIRST_MJD + np.arange(3)
    values = own_values(earth, mjd)
    with pytest.raises(FormatError, match=r"no data from 2016-11-08 to 2016-12-28, and fill covers only"):
        polhode.load({"mjd_utc": mjd, **values}, fill=tmp_path / "c04")
    del values["ut1_utc_s"]
    with pytest.raises(FormatError, match="lacks the pole or UT1 on 2016-12-28"):
        polhode.load({"mjd_utc": mjd, **values}, fill=tmp_path / "c04")
    with pytest.raises(ArgumentError, match="fill is empty"):
        polhode.load(tmp_path / "c04", fill=[])


def test_a_message_can_be_filled_and_a_fallback_stands_in_for_the_fill(earth, tmp_path, mirror):
    mjd = FIRST_MJD + np.arange(3)
    values = write_erp(tmp_path / "igs.erp", earth, mjd)
    mirror.publish(polhode.load(tmp_path / "igs.erp")._message)
    served = polhode.load(mirror.url, fill="embedded", on_stale="ignore")
    with pytest.warns(StaleWarning, match="the fallback embedded is used"):
        local = polhode.load(tmp_path / "igs.erp", fill=f"{mirror.url}/absent", fallback="embedded")
    for filled in (served, local):
        check_equal(filled.eop(at(mjd)), values | columns(earth.eop(at(mjd)), ["dx_arcsec"]))


@pytest.mark.parametrize("form", ["to_pandas", "to_astropy"])
def test_a_table_in_memory_is_a_source(earth, form):
    days = at(np.arange(58_000, 58_030))
    again = polhode.load(getattr(earth.eop(days), form)())
    check_equal(again.eop(days), columns(earth.eop(days)))
    assert polhode.load(getattr(earth.eop(days), form)(), id=again.id).id == again.id


def test_a_list_of_tables_is_refused_in_one_line(earth):
    table = earth.eop(at(np.arange(58_000, 58_003))).to_pandas()
    with pytest.raises(ArgumentError, match=r"^fill is a list with a table in it. Give one .*alone$"):
        polhode.load("embedded", fill=[table, table])


def test_combine_gives_what_the_servers_build_does(tmp_path, capsys):
    paths = [tmp_path / "c04", tmp_path / "finals"]
    paths[0].write_bytes(files.c04(first_mjd=56_000))
    paths[1].write_bytes(files.finals())
    assert server_main(["build", "--input", *map(str, paths), "-o", str(tmp_path / "built")]) == 0
    combined, built = polhode.load(paths, method="combine"), polhode.load(tmp_path / "built")
    days = at(files.TODAY_MJD + np.arange(-40, 200))
    assert (combined.euler(days) == built.euler(days)).all()
    assert polhode.load(paths).span[1] < days[-1]


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"method": "merge"}, "'splice' or 'combine'"),
        ({"extrapolate": "false"}, "without quotes"),
        ({"method": "combine"}, "gives a whole message"),
        ({"fill": "embedded", "as_of": "2020-01-01"}, "Leave out fill"),
    ],
)
def test_keywords_that_do_not_fit_are_refused(mirror, keywords, cause):
    with pytest.raises(ArgumentError, match=cause):
        polhode.load(mirror.url, **keywords)


def test_old_predictions_that_stand_are_as_old_as_their_source(tmp_path):
    (tmp_path / "old").write_bytes(files.finals(files.TODAY_MJD - 10))
    (tmp_path / "new").write_bytes(files.finals())
    (tmp_path / "c04").write_bytes(files.c04())
    made = {name: polhode.load(tmp_path / name).info.made for name in ("old", "new")}
    assert polhode.load(tmp_path / "old", fill=tmp_path / "new").info.made == made["old"] < made["new"]
    assert polhode.load(tmp_path / "c04", fill=tmp_path / "new").info.made == made["new"]
    message = polhode.load(tmp_path / "new")._message
    message = replace(message, provenance=replace(message.provenance, made_unix_s=files.TODAY_UNIX_S + 3600))
    (tmp_path / "message").write_bytes(codec.encode(message))
    assert polhode.load(tmp_path / "message", fill=tmp_path / "c04").info.made.iso == "2017-02-16T01:00:00"


def test_a_dataset_of_xarray_is_a_source(earth):
    table = earth.eop(at(np.arange(58_000, 58_030))).to_pandas()
    assert polhode.load(table.to_xarray()).id == polhode.load(table).id
