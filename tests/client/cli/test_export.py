"""`polhode export`."""

import os
import sys
import threading
from pathlib import Path

import pytest

import polhode
from polhode._cli import main
from polhode_shared import codec, formats
from polhode_shared.codec import signing
from polhode_shared.message.series import Status
from polhode_shared.writers import WRITERS
from support.eop_files import c04_text, day


@pytest.fixture(autouse=True)
def _source(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("c04").write_text(c04_text(57_000, 57_800))


def export(*arguments, source="c04"):
    return main(["export", "--source", source, *arguments])


@pytest.mark.parametrize("arguments", [["carried"], ["-o", "carried"]])
def test_the_message_keeps_its_id(arguments):
    assert export(*arguments) == 0
    assert polhode.load("carried").id == polhode.load("c04").id


@pytest.mark.filterwarnings("always::polhode.PolhodeWarning")
def test_a_name_of_two_formats_gets_the_message_and_a_warning(capsys):
    assert export("-o", "eop.erp") == 0
    assert polhode.load("eop.erp").id == polhode.load("c04").id
    assert "--format igs-erp or calc-solve" in capsys.readouterr().err


def test_the_message_keeps_its_signatures():
    key = signing.generate()
    Path("signed").write_bytes(codec.encode(polhode.load("c04")._message, [key]))
    assert export("-o", "carried", source="signed") == 0
    assert polhode.load("carried", keys=signing.public_text(key)).id == polhode.load("c04").id
    assert export("-o", "refused", "--key", signing.public_text(signing.generate()), source="signed") == 1
    assert not Path("refused").exists()


@pytest.mark.parametrize("form", WRITERS)
def test_a_directory_gets_the_customary_name(form):
    assert export("--format", form, "-o", "out/") == 0
    (path,) = Path("out").iterdir()
    assert path.name == WRITERS[form].file_name
    assert path.read_bytes() == WRITERS[form].write(polhode.load("c04")._message)


@pytest.mark.parametrize(
    ("name", "form"),
    [
        ("finals2000A.all", "finals2000a"),
        ("today.ners", "ners"),
        ("earth_latest_high_prec.BPC", "spice-pck"),
        ("naif0012.tls", "spice-lsk"),
        ("igs22267.erp", "igs-erp"),
        ("IGS0OPSFIN_20241820000_07D_01D_ERP.ERP", "igs-erp"),
        ("usno_finals.erp", "calc-solve"),
        ("eopc04_08.62-now", "c04-14"),
    ],
)
def test_a_customary_name_gets_its_format(name, form):
    assert export("-o", name) == 0
    assert Path(name).read_bytes() == WRITERS[form].write(polhode.load("c04")._message)


@pytest.mark.parametrize("form", ["finals2000A", "EOP-All.csv"])
def test_standard_output_and_other_spellings(form, capsysbinary):
    assert export("--format", form) == 0
    assert day(formats.read(capsysbinary.readouterr().out, form), 57_754)[2] == 0.591287


def test_extrapolation_is_written_as_prediction():
    assert export("--format", "finals2000a", "--extrapolate", "-o", "longer") == 0
    series = formats.read_file("longer").content
    assert series.mjd_utc[series.x_arcsec.status == Status.PREDICTED][0] == 57_801
    assert 700 < series.mjd_utc[-1] - 57_800 <= 730


@pytest.mark.parametrize(("scale", "first_mjd"), [("utc", 57_388), ("tai", 57_387)])
def test_start_and_stop_are_in_the_scale_given(scale, first_mjd):
    assert export("-o", "EOP-All.csv", "--start", "2016-01-01", "--stop", "2016-01-05", "--scale", scale) == 0
    assert formats.read_file("EOP-All.csv").content.mjd_utc[[0, -1]].tolist() == [first_mjd, 57_392]


def test_a_stop_takes_an_extrapolation_past_two_years():
    assert export("-o", "EOP-All.csv", "--extrapolate", "--start", "2020-01-01", "--stop", "2020-01-03") == 0
    rows = Path("EOP-All.csv").read_text().splitlines()[1:]
    assert [row[:10] + row[-2:] for row in rows] == [f"2020-01-0{day},P" for day in (1, 2, 3)]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["-o", "./c04"], "is also the source"),
        (["-o", "c04/below"], "cannot write c04/below"),
        (["-o", "kept", "--extrapolate"], "exported unchanged"),
        (["-o", "kept", "--extrapolate", "--format", "ners"], "cannot hold an extrapolation"),
        (["-o", "eop.csv"], "Choose a --format"),
        (["-o", "kept", "--start", "2016-01-01"], "message is written whole"),
        (["-o", "naif.tls", "--stop", "2016-01-01"], "spice-lsk is written whole"),
        (["-o", "earth.bpc", "--start", "2010-01-01"], "the start, 2010-01-01, is outside the data"),
        (["-o", "igs.erp", "--extrapolate", "--start", "2010-01-01"], "the start, 2010-01-01, is outside"),
        (["-o", "earth.bpc", "--stop", "2020-01-01"], "the stop, 2020-01-01, is outside the data"),
        (["-o", "earth.bpc", "--start", "2016-01-02", "--stop", "2016-01-01"], "must be before the stop"),
        (["-o", "earth.bpc", "--stop", "2017-02-16T06:00"], "06:00:37.000 TAI, is outside the data"),
        (["-o", "earth.bpc", "--start", "yesterday"], "yesterday"),
        (["-o", "kept", "--source", "absent"], "cannot read absent"),
        ([], "this format is binary"),
    ],
)
def test_a_failure_is_one_line_and_loses_nothing(arguments, cause, capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    Path("kept").write_text("before")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert export(*arguments) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_reader_of_the_old_file_is_undisturbed_and_a_link_stays():
    Path("target").write_text("before")
    Path("link").symlink_to("target")
    with open("target") as reader:
        assert export("-o", "link") == 0
        assert reader.read() == "before"
    assert Path("link").is_symlink()
    assert codec.is_message(Path("target").read_bytes())


def test_a_pipe_is_written_to():
    os.mkfifo("pipe")
    received = []
    reader = threading.Thread(target=lambda: received.append(Path("pipe").read_bytes()), daemon=True)
    reader.start()
    assert export("-o", "pipe") == 0
    assert Path("pipe").is_fifo()
    reader.join()
    assert codec.decode(received[0], "pipe").id == polhode.load("c04").id
