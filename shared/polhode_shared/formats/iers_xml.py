"""The XML forms of the IERS Data Centre: C04, finals, Bulletins A and B.

    <timeSeries><time>...<MJD>57790</MJD></time><dataEOP><pole type="final"><X>0.0312</X>...
    <EOPSet><date>2017-02-06</date><MJD>57790</MJD><bulletinA><pole type="iers"><X>0.0312</X>...

The first states its product and units. The second, of the 2003 schema, is finals in the text form's units.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NoReturn
from xml.parsers import expat

import numpy as np

from ..errors import FormatError
from ..message.series import Series
from ..units import Floats
from .parsing.checks import checked_series
from .parsing.iers_products import BULLETIN_A, BULLETIN_B, C04, FINALS, TYPE_CODES, Product
from .parsing.text import MAX_LINES, Rows, Text

_TAGS = {
    "x_arcsec": "X",
    "y_arcsec": "Y",
    "ut1_utc_s": "UT1-UTC",
    "lod_s": "LOD",
    "dx_arcsec": "dX",
    "dy_arcsec": "dY",
    "dpsi_arcsec": "dPsi",
    "deps_arcsec": "dEpsilon",
}
_DATE_TAGS = ("dateYear", "dateMonth", "dateDay")
_WANTED = {"MJD", *_DATE_TAGS, *_TAGS.values(), *(f"sigma_{tag}" for tag in _TAGS.values())}
_OLDER_TAGS = {"EOPSet": "timeSeries", "UT1_UTC": "UT1-UTC", "sigmaUT1_UTC": "sigma_UT1-UTC"}
_OLDER_TAGS |= {f"sigma{tag}": f"sigma_{tag}" for tag in _TAGS.values()}
_TYPE_CODES = TYPE_CODES | {"iers": TYPE_CODES["final"], "predicted": TYPE_CODES["prediction"]}
_UNITS = {
    "arcsec": {"arcsec": 1, "marcsec": 1000, "mas": 1000},
    "s": {"sec": 1, "s": 1, "msec": 1000, "ms": 1000},
}
_MAX_DEPTH = 20
_MAX_ELEMENTS = 2_000_000
_MAX_ATTRIBUTES = 1_000_000


def recognises(text: Text) -> bool:
    return text.has(r"<(\w+:)?(EOP|Finals)[\s>]")


def read(text: Text) -> Series:
    if text.content.count("=") > _MAX_ATTRIBUTES:  # expat gathers a tag's attributes before it reports any
        raise text.error(f"more than the limit of {_MAX_ATTRIBUTES} XML attributes")
    tree = _Tree(text)
    tree.parse()
    rows = Rows(text.name, ["<MJD>"] * len(tree.starts), tree.starts)
    product = tree.product()
    mjd = tree.numbers("MJD")
    rows.check_dates(mjd, *map(tree.numbers, _DATE_TAGS))
    columns = {}
    for name, tag in _TAGS.items():
        if tag in tree.values:
            unit = tree.unit(tag, name)
            sigma_tag = f"sigma_{tag}"
            sigma = tree.numbers(sigma_tag) * (
                unit / tree.unit(sigma_tag, name) if sigma_tag in tree.values else 1
            )
            types = np.zeros(len(rows), dtype=np.uint8)
            types[list(tree.types[tag])] = list(tree.types[tag].values())
            columns[name] = product.column(rows, name, tree.numbers(tag), sigma, types, unit)
    return checked_series(rows, product.label.saved_as("XML"), mjd, columns)


@dataclass
class _Tree:
    """The wanted leaves of the document, by tag and then by row, gathered as expat streams it."""

    text: Text
    starts: list[int] = field(default_factory=list)  # the line of each timeSeries
    values: dict[str, dict[int, float]] = field(default_factory=dict)
    types: dict[str, dict[int, int]] = field(default_factory=dict)
    _units: dict[str, str] = field(default_factory=dict)
    _title: str = ""
    _is_older: bool = False
    _open: list[tuple[str, dict[str, str]]] = field(default_factory=list)
    _characters: list[str] = field(default_factory=list)
    _elements: int = 0

    def parse(self) -> None:
        self._parser = parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._characters.append
        # With no DOCTYPE there are no entities to expand or fetch.
        parser.StartDoctypeDeclHandler = lambda *_: self._fail("a DOCTYPE is not allowed")
        content = self.text.content.lstrip()
        self._blank_lines = self.text.content.count("\n", 0, len(self.text.content) - len(content))
        try:
            parser.Parse(content, True)
        except expat.ExpatError as error:
            self._fail(f"the XML is cut or garbled ({expat.ErrorString(error.code)})")

    def product(self) -> Product:
        title = self._title.lower().replace(" ", "")
        for word, product in (
            ("c04", C04),
            ("finals", FINALS),
            ("bulletina", BULLETIN_A),
            ("bulletinb", BULLETIN_B),
        ):
            if word in title:
                return product
        raise self.text.error(f"the IERS product {self._title[:40]!a} is not C04, finals or Bulletin A or B")

    def numbers(self, tag: str) -> Floats:
        given = self.values.get(tag, {})
        numbers = np.full(len(self.starts), np.nan)
        numbers[list(given)] = list(given.values())
        return numbers

    def unit(self, tag: str, name: str) -> float:
        if self._is_older:
            return FINALS.unit(name)
        stated = self._units.get(tag, "")
        unit = _UNITS[name.rpartition("_")[2]].get(stated)
        if unit is None:
            raise self.text.error(f"the unit of {tag} is missing or unknown ({stated[:20]!a})")
        return unit

    @property
    def _line(self) -> int:
        return self._parser.CurrentLineNumber + self._blank_lines

    def _fail(self, problem: str) -> NoReturn:
        raise FormatError(f"{self.text.name}, line {self._line}: {problem}. Download the file again")

    def _start(self, qualified: str, attributes: dict[str, str]) -> None:
        tag = qualified.rpartition(":")[2]
        tag = _OLDER_TAGS.get(tag, tag)
        if tag == "Finals" and not self._open:
            self._title, self._is_older = tag, True
        self._open.append((tag, attributes))
        self._characters.clear()
        self._elements += 1
        if tag == "timeSeries":
            self.starts.append(self._line)
        if len(self._open) > _MAX_DEPTH or self._elements > _MAX_ELEMENTS or len(self.starts) > MAX_LINES:
            self._fail(
                f"past the limit of {_MAX_DEPTH} levels, {_MAX_ELEMENTS} elements or {MAX_LINES} epochs"
            )

    def _end(self, _: str) -> None:
        tag = self._open.pop()[0]
        content = "".join(self._characters).strip()
        self._characters.clear()
        if not content or not self._open:
            return
        parent, attributes = self._open[-1]
        if (parent, tag) == ("version", "product"):
            self._title = content
        elif tag == "date" and self._is_older and content.count("-") == 2:
            for part, number in zip(_DATE_TAGS, content.split("-"), strict=True):
                self._store(part, number, {})
        elif tag not in _WANTED or self._is_copy_of_bulletin_b():
            return
        elif parent == "product":
            self._units[tag] = content.lower()
        else:
            self._store(tag, content, attributes)

    def _is_copy_of_bulletin_b(self) -> bool:
        """finals repeats each value as Bulletin B gives it; the text form's reader leaves those out too."""
        if self._is_older:
            return any(tag == "bulletinB" for tag, _ in self._open)
        return self._open[-1][1].get("source") == "BulletinB" and "finals" in self._title.lower()

    def _store(self, tag: str, content: str, attributes: dict[str, str]) -> None:
        if not self.starts:
            return
        row = len(self.starts) - 1
        code = _TYPE_CODES.get(attributes.get("type", "").lower())
        if code is None:
            self._fail("a type is not final, rapid or prediction")
        self.values.setdefault(tag, {})[row] = Rows(self.text.name, [f"<{tag}>"], [self._line]).number(
            0, content
        )
        self.types.setdefault(tag, {})[row] = code
