"""Files as they are saved, packed, cut and garbled."""

import bz2
import gzip
import io
import re
import subprocess
import zipfile

import pytest

from polhode_shared import formats
from polhode_shared.errors import FormatError, SourceError
from polhode_shared.files.decoding import MAX_BYTES, unpack
from support.eop_files import IGS_TEXT, SAMPLES, c04_text, facts, read_text


def zipped(*members, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for number, member in enumerate(members):
            archive.writestr(f"folder/{number}", member)
    return buffer.getvalue()


SAVED = {
    "bom-crlf": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be": lambda text: text.encode("utf-16-be"),
    "blank-rows": lambda text: ("\n" + text.replace("\n", "  \n\n")).encode(),
    "word-processor": lambda text: text.replace("-", "\u2013").replace("'", "\u2019").encode(),
    "no-last-newline": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "zip-in-gzip": lambda text: gzip.compress(zipped(text)),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_how_a_file_was_saved_changes_nothing(name):
    text = SAMPLES[name]()
    expected = facts(read_text(text))
    assert len(expected) >= 10
    for how, save in SAVED.items():
        assert facts(formats.read(save(text), "sample")) == expected, how
    if not name.endswith(("xml", "json")):
        assert facts(formats.read(f"Copie de l'été\n{text}".encode("cp1252"), "sample")) == expected


# A number in a row of data, where it is not the first one after an MJD.
NUMBER = {
    "finals-xml": r"<Y>0\.\d+",
    **dict.fromkeys(("c04-csv", "finals-csv", "bulletin-a-csv", "bulletin-b-csv"), r"^58185.*?\.\d\d"),
    "older-xml": r"<Y>0\.\d+",
    "own-json": r'"y": 0\.\d+',
    "erp": r"58185\.00 +\d+ +\d+",
    "calc-solve": r"2458185\.5 +\S+",
    "sinex": r"YPO .*?\.\d\d",
    "naif": r"@1973",
    "heo": r"A  M2 +1200",
    "igs": r"282900",
    "leap-second-dat": r" 1973",
    "leap-seconds-list": r"^2303683200",
    "tai-utc": r"JD 2441683",
    "utc-tai-history": r"4\.213",
    "ners-leapsec": r"1973\.01",
}


def a_number(name):
    """The sample, the line of one of its numbers, and the place of that number's last digit."""
    text = SAMPLES[name]()
    found = re.search(NUMBER.get(name, r"^(?![#%]).*?\b[3-6]\d{4}\b(\.\d+)?[ ;,\tI]\D*\d*\.\d\d"), text, re.M)
    return text, text.count("\n", 0, found.end()) + 1, found.end() - 1


@pytest.mark.parametrize("name", SAMPLES)
def test_a_garbled_number_names_its_file_and_line(name):
    text, line, place = a_number(name)
    with pytest.raises(FormatError, match=rf"^data/eop\.txt\b.* line {line}\b"):
        read_text(f"{text[:place]}?{text[place + 1 :]}", "data/eop.txt")


@pytest.mark.parametrize("name", SAMPLES)
def test_a_row_cut_short_names_its_line(name):
    text, line, place = a_number(name)
    rest = "" if name.endswith(("xml", "json")) else text[text.index("\n", place) :]
    with pytest.raises(FormatError, match=rf"^sample\b.* line {line}\b"):
        read_text(text[:place] + rest)


@pytest.mark.parametrize("name", ["c04-20", "c04-14", "bulletin-a", "bulletin-b", "celestrak"])
def test_a_lost_decimal_is_noticed_where_decimals_are_fixed(name):
    text, line, _ = a_number(name)
    lines = text.splitlines(keepends=True)
    lines[line - 1] = re.sub(r"\.\d(\d\d)", r".\1", lines[line - 1], count=1)
    with pytest.raises(FormatError, match=f"line {line}: the fields or their decimals differ"):
        read_text("".join(lines))


def test_unix_compress_is_read_as_gzip_reads_it(shared_data):
    path = shared_data / "iers/eopc04_08.00.Z"
    assert unpack(path.read_bytes(), "") == subprocess.run(["gzip", "-dc", path], capture_output=True).stdout


def lzw_of_zeros(count):
    """A .Z stream of `count` codes, each one byte longer than the last."""
    data, codes, width = b"\x1f\x9d\x10", [0, *range(256, 255 + count)], 9
    while codes:
        size = 257 if width == 9 else 1 << width - 1
        bits = sum(code << width * place for place, code in enumerate(codes[:size]))
        data += bits.to_bytes(-(-size // 8) * width, "little")
        codes, width = codes[size:], width + 1
    return data


ROWS = c04_text(57_750, 57_790).encode()
REFUSED = {
    "empty": (lambda: b" \n", "the file is empty"),
    "html": (lambda: b"<!DOCTYPE html><title>Maintenance</title>", "an HTML page"),
    "prose": (lambda: b"Not found\x1b[2J", r"not a polhode message or an EOP file.*\\x1b"),
    "header-only": (lambda: ROWS[: ROWS.index(b"\n2016")], "no rows below the headings"),
    "bzip2": (lambda: bz2.compress(ROWS), "unpack it first"),
    "xlsx": (lambda: zipped("xl/workbook.xml", "", method=zipfile.ZIP_STORED), "save the sheet as CSV"),
    "xls": (lambda: b"\xd0\xcf\x11\xe0" + bytes(500), "save the sheet as CSV"),
    "cut-gzip": (lambda: gzip.compress(ROWS)[:-9], "the gzip file is cut"),
    "cut-zip": (lambda: zipped(ROWS)[:-30], "the zip file is cut"),
    "bad-z": (lambda: b"\x1f\x9d\x90\xff\xff\xff", r"the \.Z file is cut"),
    "two-in-zip": (lambda: zipped(ROWS, ROWS), "must hold one"),
    "unbounded-zip-method": (lambda: zipped(ROWS, method=zipfile.ZIP_BZIP2), "stored or deflated"),
    "nested": (lambda: gzip.compress(gzip.compress(gzip.compress(ROWS))), "more than 2 times"),
    "too-large": (lambda: bytes(MAX_BYTES + 1), "limit of 64 MiB"),
    "gzip-bomb": (lambda: gzip.compress(bytes(2**20)) * 10_000, "limit of 64 MiB"),
    "zip-bomb": (lambda: zipped(bytes(MAX_BYTES + 1)), "limit of 64 MiB"),
    "z-bomb": (lambda: lzw_of_zeros(16_000), "limit of 64 MiB"),
    "many-lines": (lambda: ROWS + b"\n" * 250_000, "limit of 250000 lines"),
    "long-line": (lambda: ROWS + b"1" * 2001, "limit of 2000 characters"),
    "wide-igs": (lambda: (IGS_TEXT + "57792.50" + " 1" * 50).encode(), "limit of 40 fields"),
    "wide-json": (
        lambda: str({str(key): [1] for key in range(101)}).replace("'", '"').encode(),
        "100 columns",
    ),
    "wide-table": (lambda: b"mjd,x,y,dut1" + b",a" * 97 + b"\n1", "limit of 100 columns"),
    "wide-xml": (lambda: b"<EOP " + b'a="" ' * 1_000_001, "limit of 1000000 XML attributes"),
    "deep-xml": (lambda: b"<EOP>" + b"<a>" * 30, "limit of 20 levels"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_what_is_no_eop_file_is_refused_with_its_cause(case):
    make, cause = REFUSED[case]
    with pytest.raises(FormatError, match=f"^upstream.*{cause}"):
        formats.read(make(), "upstream")


def test_a_missing_file_or_a_directory(tmp_path):
    for path in (tmp_path / "absent", tmp_path):
        with pytest.raises(SourceError, match="cannot read"):
            formats.read_file(path)


@pytest.mark.parametrize(
    "name", ["bulletin-a", "bulletin-b", "bulletin-b-old", "celestrak", "eop2", "sinex", "ivs-3"]
)
def test_joined_files_are_not_read_as_the_first_alone(name):
    with pytest.raises(FormatError, match="several files are joined"):
        read_text(SAMPLES[name]() * 2)
