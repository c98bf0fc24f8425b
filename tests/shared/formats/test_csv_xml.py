import numpy as np
import pytest
from numpy.testing import assert_allclose

from polhode_shared.errors import FormatError
from polhode_shared.message.series import Status
from support.eop_files import SAMPLES, day, facts, read_text

FINALS_CSV = """MJD;Year;Month;Day;Type;x_pole;sigma_x_pole;y_pole;sigma_y_pole;Type;UT1-UTC;sigma_UT1-UTC;\
LOD;sigma_LOD;Type;dX;sigma_dX;dY;sigma_dY;Type;bulB/x_pole;bulB/y_pole;Type;bulB/UT-UTC
60400;2024;03;31;final;.011;.00002;.331;.00003;final;-.012;.00001;.25;.005;prediction;.3;.1;-.2;.1;final;.9;.9;final;.9
60401;2024;04;01;prediction;.012;.0006;.332;.0005;prediction;-.013;.0001;;;;;;;;;;;;
60402;2024;04;02;;;;;;;;;;;;;;;;;;;;
"""
CSV_SAMPLES = {name: make for name, make in SAMPLES.items() if name.endswith("csv")} | {
    "with-bulletin-b": lambda: FINALS_CSV
}


def rewritten(text, change, separator=None):
    own = ";" if ";" in text else ","
    rows = [line.split(own) for line in text.splitlines()]
    return "".join((separator or own).join(change(row, rows[0])) + "\n" for row in rows)


def test_finals_as_csv_has_its_own_units_and_types():
    series = read_text(FINALS_CSV)
    assert (series.kind, series.mjd_utc.tolist()) == ("rapid", [60400, 60401])
    assert_allclose(day(series, 60400), [0.011, 0.331, -0.012, 25e-5, 3e-4, -2e-4])
    assert day(series, 60400, "status") == [Status.RAPID] * 4 + [Status.PREDICTED] * 2
    assert day(series, 60401, "status")[:3] == [Status.PREDICTED] * 3


@pytest.mark.parametrize("name", CSV_SAMPLES)
@pytest.mark.parametrize(
    ("change", "separator"),
    [
        (lambda row, header: row[::-1], None),
        (lambda row, header: ["note" if row is header else "7", *row], None),
        (lambda row, header: [cell for cell, name in zip(row, header, strict=True) if name != "MJD"], None),
        (lambda row, header: [f'"{cell.upper()}"' for cell in row], ","),
        (lambda row, header: [cell.replace(".", ",") for cell in row], ";"),
        (lambda row, header: [cell.replace("_", " ").title() for cell in row], "\t"),
    ],
    ids=["reversed", "gained", "no-mjd", "quoted", "decimal-comma", "words"],
)
def test_columns_are_read_by_name(name, change, separator):
    text = CSV_SAMPLES[name]()
    assert facts(read_text(rewritten(text, change, separator))) == facts(read_text(text))


def without(text, *names):
    return rewritten(
        text, lambda row, header: [c for c, n in zip(row, header, strict=True) if n not in names]
    )


@pytest.mark.parametrize("name", CSV_SAMPLES)
def test_a_lost_column_is_missing(name):
    text = CSV_SAMPLES[name]()
    expected = {key: number for key, number in facts(read_text(text)).items() if key[0] != "lod_s"}
    assert facts(read_text(without(text, "LOD"))) == expected


@pytest.mark.parametrize(
    ("name", "lost", "need"), [("celestrak-csv", "Y", "y"), ("c04-csv", "UT1-UTC", "ut1_utc")]
)
def test_a_lost_column_that_is_needed_is_named(name, lost, need):
    with pytest.raises(FormatError, match=f"lacks these columns: {need}"):
        read_text(without(CSV_SAMPLES[name](), lost))


@pytest.mark.parametrize(
    ("name", "lost"), [("celestrak-csv", "DATA_TYPE"), ("finals-csv", "Type"), ("c04-csv", "Type")]
)
def test_without_its_types_a_table_keeps_its_values_and_loses_its_standing(name, lost):
    whole, bare = read_text(CSV_SAMPLES[name]()), read_text(without(CSV_SAMPLES[name](), lost))
    assert (bare.kind, day(bare, 58_185)) == ("unknown", day(whole, 58_185))


def test_a_download_cut_in_the_last_column_is_an_error():
    with pytest.raises(FormatError, match="line 9: the row is cut in its last number"):
        read_text(SAMPLES["c04-csv"]().rstrip()[:-2])


def test_xml_units_are_those_it_states():
    text = SAMPLES["finals-xml"]()
    in_arcsec = read_text(text.replace("<sigma_X>marcsec<", "<sigma_X>arcsec<"))
    assert np.isclose(day(in_arcsec, 58_184, "sigma")[0], 0.02)
    with pytest.raises(FormatError, match="unit of X is missing or unknown"):
        read_text(text.replace("<X>arcsec<", "<X>degree<"))


def test_xml_entities_are_not_expanded():
    with pytest.raises(FormatError, match="DOCTYPE is not allowed"):
        read_text('<!DOCTYPE EOP [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><EOP >&b;</EOP>')
