"""IGS Earth rotation parameters, format version 2 (IGSMAIL-1943): one file, or many joined end to end.

      MJD    Xpole   Ypole  UT1-UTC    LOD  Xsig Ysig UTsig LODsig  Nr Nf Nt    Xrt  Yrt  Xrtsig Yrtsig
    57790.50 31200  282100  5512345  11000    20   30   140     70   0  0  0  -1500  800     110    120

Angles are in microarcseconds, times in tenths of a microsecond, and rates per day.
"""

from __future__ import annotations

import re
from itertools import pairwise

import numpy as np

from ..message.leap import BUILT_IN_LEAPS
from ..message.series import POLE_RATES, Series, Status
from ..units import Codes, Floats
from .parsing.checks import Label, check_epochs, checked_series, column
from .parsing.text import Rows, Text, plain_numbers

_VERSION = r"^[ \t]*version[ \t]+2\b"
_HEADING = re.compile(
    r"^[ \t]*MJD[ \t]+X\S*[ \t]+Y\S*[ \t]+(?P<ut1>UT1\S*( ?-? ?(UTC|TAI))?)[ \t]+(?P<lod>LOD\S*)[ \t]+"
    r"(X.?sig|S.?X|sig)",
    re.IGNORECASE,
)
_ROW = r"^\s*\d{5}\.\d+\s"
_NEEDED = ("mjd", "x", "y", "ut1", "lod", "x_sigma", "y_sigma", "ut1_sigma", "lod_sigma")
_FIELDS = (*_NEEDED, "receivers", "fixed", "satellites", "x_rate", "y_rate", "x_rate_sigma", "y_rate_sigma")
_MAX_FIELDS = 40
_MAX_FILES = 20_000
_MICROARCSEC, _TENTH_MICROSECOND = 1e6, 1e7  # in an arcsecond and in a second
_QUANTITIES = {
    "x_arcsec": ("x", _MICROARCSEC),
    "y_arcsec": ("y", _MICROARCSEC),
    "ut1_utc_s": ("ut1", _TENTH_MICROSECOND),
    "lod_s": ("lod", _TENTH_MICROSECOND),
    POLE_RATES[0]: ("x_rate", _MICROARCSEC),
    POLE_RATES[1]: ("y_rate", _MICROARCSEC),
}
_LONGEST_PREDICTION_DAYS = 10
# The IGS's file names since 2022, as ESA0OPSULT_..., and before, as igr22260.erp.
_LONG_NAME = re.compile(r"([a-z]{3})\d[a-z0-9]{3}(fin|rap|ult)_\d{11}")
_SHORT_NAME = re.compile(r"(ig[sru]|co[dru]|es[aru])\d\d[\dp]\d\d")
_PRODUCTS = {"fin": "final", "rap": "rapid", "ult": "ultra-rapid", "r": "rapid", "u": "ultra-rapid"}
_CENTRES = {"ig": "IGS", "co": "COD", "es": "ESA"}
# What a header says of itself starts a line. A remark may have the same words elsewhere.
_USED_WITH = r"^\W*(?:Orbits: *)?to be used with the IGS (ultra[- ]rapid|rapid|final)"
_ULTRA_RAPID_TITLE = r"^\W*(version 2\W*)?((CODE|ESA|ESOC|IGS)\S* +(\S+ +)?)?ultra[- ]?rapid"
_TITLES = {"polhode": r"^Written by polhode", "COD": r"^CODE'?S?\b", "ESA": r"^(ESA|ESOC)\b"}


def recognises(text: Text) -> bool:
    """A table of one's own may have such headings, but not whole numbers of microarcseconds."""
    return text.has(_HEADING.pattern) and (text.has(_VERSION) or text.has(_ROW + r"\s*-?\d+\s+-?\d+\s"))


def read(text: Text) -> Series:
    """Where two files give one epoch, an observation stands, and then the file that reaches further."""
    # A file with no last line end runs into the next one's first line.
    lines = Text(text.name, re.sub(r"(?i)(?<=\d)(?=version[ \t]+2\b)", "\n", text.content)).lines
    starts = _starts(lines)
    if len(starts) > _MAX_FILES:
        raise text.error(f"more than the limit of {_MAX_FILES} joined files")
    files = [
        _File(text, lines[start:stop], is_whole=stop < len(lines) or text.content.endswith("\n"))
        for start, stop in pairwise([*starts, len(lines)])
    ]
    files.sort(key=lambda file: file.fields["mjd"][-1])
    fields = {name: np.concatenate([file.fields[name] for file in files]) for name in _FIELDS}
    status = np.concatenate([file.status for file in files])
    best_first = np.lexsort((-np.arange(status.size), status))
    mjd, first = np.unique(fields["mjd"][best_first], return_index=True)
    kept = best_first[first]
    rows = Rows(
        text.name,
        [line for file in files for line in file.rows],
        [number for file in files for number in file.rows.numbers],
    )
    columns = {
        name: column(fields[field][kept], fields[f"{field}_sigma"][kept], status[kept], unit)
        for name, (field, unit) in _QUANTITIES.items()
    }
    label = Label("IGS ERP", "gnss", files[-1].publisher, files[-1].product)
    return checked_series(rows.take(kept.tolist()), label, mjd, columns)


def _starts(lines: Rows) -> list[int]:
    """Where each file starts: at its line of version, which a header may repeat."""
    version, starts, in_header = re.compile(_VERSION, re.IGNORECASE), [], False
    for row, line in enumerate(lines):
        if version.match(line) and not in_header:
            starts.append(row)
            in_header = True
        elif _HEADING.match(line):
            if not in_header:
                raise lines.error(
                    row, "no line 'version 2' is above; version 1 has other units and is not read"
                )
            in_header = False
    return starts


class _File:
    """One header and its rows."""

    def __init__(self, text: Text, lines: Rows, is_whole: bool) -> None:
        at = lines.find(_HEADING.pattern)
        heading = _HEADING.match(lines.lines[at]) if at < len(lines) else None
        if heading is None:
            raise lines.error(-1, "the file is cut: no heading follows 'version 2'")
        for name in (heading["ut1"].upper(), heading["lod"].upper()):
            if re.match(r"(UT1|LOD)(R|S\b)", name):
                raise text.error(
                    f"this ERP file holds {name[:4]}, with zonal tides removed. "
                    "Use one with UT1-UTC and LOD, as the IGS's are"
                )
        self._header = Text(text.name, "\n".join(line for line in lines[:at] if not line.startswith("#")))
        self.rows = lines[at + 1 :].body(_ROW)
        self.fields = dict(zip(_FIELDS, _table(self.rows, is_whole).T, strict=True))
        check_epochs(self.rows, self.fields["mjd"])
        if "TAI" in heading["ut1"].upper():
            self.fields["ut1"] += BUILT_IN_LEAPS.tai_minus_utc_s(self.fields["mjd"]) * _TENTH_MICROSECOND
        self.publisher, self.product = self._origin()
        self.status = self._status()

    def _origin(self) -> tuple[str, str]:
        """By the header's own statement, else by a name of the IGS's forms, else by the title."""
        header = self._header
        if found := header.search(_USED_WITH):
            return "IGS", found[1].lower().replace(" ", "-")
        if found := _LONG_NAME.match(header.file_name):
            return found[1].upper(), _PRODUCTS[found[2]]
        has_two_days = np.diff(self.fields["mjd"]).tolist() == [1]  # as an ultra-rapid issue has
        is_ultra_rapid = header.has(r"\bultra[- ]?rapid" if has_two_days else _ULTRA_RAPID_TITLE)
        if found := _SHORT_NAME.match(header.file_name):
            return _CENTRES[found[1][:2]], _PRODUCTS.get(found[1][2], "ultra-rapid" * is_ultra_rapid)
        publisher = next((name for name, title in _TITLES.items() if header.has(title)), "")
        return publisher, "ultra-rapid" * is_ultra_rapid

    def _status(self) -> Codes:
        """The format has no flag for a prediction, but three things show one."""
        mjd = self.fields["mjd"]
        predicted = np.zeros(mjd.size, dtype=bool)
        if note := self._header.search(r"^Predicted from MJD (\d{5}\.\d+)"):  # as polhode writes
            predicted |= mjd >= float(note[1])
        elif self.product == "ultra-rapid" and mjd.size > 1:  # 48 hours, of which the second half is ahead
            predicted |= mjd > mjd[-1] - 1
        last_tracked_mjd = mjd[self.fields["receivers"] > 0].max(initial=-np.inf)
        if mjd[-1] - last_tracked_mjd <= _LONGEST_PREDICTION_DAYS:  # a longer run is a count not given
            predicted |= (mjd > last_tracked_mjd) & (self.fields["receivers"] == 0)
        return np.where(predicted, Status.PREDICTED, Status.RAPID).astype(np.uint8)


def _table(rows: Rows, is_whole: bool) -> Floats:
    """Counts over 99 run together, so a row is cut only if it is also shorter than the one above."""
    table = np.full((len(rows), len(_FIELDS)), np.nan)
    for row, line in enumerate(rows):
        words, above = line.split(), rows.lines[max(row - 1, 0)]
        unfinished = row == len(rows) - 1 and not is_whole
        if len(words) <= len(_NEEDED) or (
            len(line) < len(above) and (unfinished or len(words) < len(above.split()))
        ):
            raise rows.error(row, "the row is cut")
        if len(words) > _MAX_FIELDS:
            raise rows.error(row, f"more than the limit of {_MAX_FIELDS} fields")
        numbers = plain_numbers(words) or [rows.number(row, word) for word in words]
        # Where counts have run together, the rates' places are not known.
        counts = numbers[_FIELDS.index("receivers") : _FIELDS.index("x_rate")]
        has_rates = len(words) >= len(_FIELDS) and all(0 <= count < 1000 for count in counts)
        count = len(_FIELDS) if has_rates else len(_NEEDED)
        table[row, :count] = numbers[:count]
    return table
