"""The tables that `ners_eopser` prints."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from polhode_shared.formats.parsing.ners_bytes import to_seconds
from polhode_shared.units import SECOND_NS

from ._client import Client
from ._dates import calendar
from ._errors import NersException
from ._parameters import PARAMETERS, PrintedColumn, evaluate, fortran_text, lod, pole

_MOST_ROWS = 9_999_999  # the row number has seven columns
_ROWS_PER_PASS = 4096
_LEAST_STEP_S = 0.001
_FIELD_STARTS = (51, 67, 83, 110, 126, 142)


class PrintedSeries(NamedTuple):
    """Up to three values and three rates, with a tag, a unit and a meaning for each."""

    marker: str
    columns: list[PrintedColumn]
    legend: list[tuple[str, str, str]]


def _series() -> dict[str, PrintedSeries]:
    names = {}
    for name, stem, rate_tags in (("euler", "E", "XPR YPR U1R"), ("heo", "H", "H1R H2R H3R")):
        legend = [(f"{stem}{axis}", "rad", f"{stem}(t) about axis {axis}") for axis in (1, 2, 3)]
        rates = [(tag, "rad/s", f"rate of {stem}{axis}") for axis, tag in enumerate(rate_tags.split(), 1)]
        columns = PARAMETERS["er" if name == "euler" else "heor"]
        names[name] = PrintedSeries("EOP", columns[:3], legend)
        names[f"{name}_r"] = PrintedSeries("EOP", columns, legend + rates)
    for z, quantity, note in (("", "euler", ""), ("z", "tide_free_euler", ", less zonal tides")):
        columns = PARAMETERS[f"eop3{z}"]
        legend = [("XPol", "arcsec", "x of the pole"), ("YPol", "arcsec", "y of the pole")]
        rates = [("E1R", "arcsec/d", "rate of x"), ("E2R", "arcsec/d", "rate of y")]
        ut1, excess = ("s", f"UT1 - TAI{note}"), ("E3R", "s", f"excess length of day{note}")
        names[f"polu{z}"] = PrintedSeries("EOP", columns, [*legend, (f"UT1{z.upper()}", *ut1)])
        names[f"polu{z}_r"] = PrintedSeries(
            "EOP", [*columns, *pole(1), lod(quantity)], [*legend, ("UT1", *ut1), *rates, excess]
        )
    legend = [("Dpsi", "rad", "nutation angle along the ecliptic"), ("Deps", "rad", "and across it")]
    return names | {"nut": PrintedSeries("NUT", PARAMETERS["nut"], legend)}


SERIES = _series()


def table(client: Client, name: str, start_ns: int, stop_ns: int, step_s: float) -> Iterator[str]:
    """Blocks of lines, with a row for each whole step before the stop. Any error comes first."""
    if stop_ns < start_ns:
        raise NersException("the stop, -e, is before the start, -b")
    if not _LEAST_STEP_S <= step_s <= 1e9:
        raise NersException(f"the step, -s, must be from {_LEAST_STEP_S} to 1e9 seconds, not {step_s:g}")
    step_ns = round(step_s * SECOND_NS)
    count = (stop_ns - start_ns) // step_ns or 2  # as NERS does when not one step fits
    if count > _MOST_ROWS:
        raise NersException(f"that makes {count} rows, and the limit is {_MOST_ROWS}. Use a longer step")
    client.admit(np.array([start_ns, start_ns + (count - 1) * step_ns]))
    yield _header(name)
    marker, columns, _ = SERIES[name]
    for first in range(0, count, _ROWS_PER_PASS):
        tai_ns = start_ns + step_ns * np.arange(first, min(first + _ROWS_PER_PASS, count))
        rows = zip(
            to_seconds(tai_ns), calendar(tai_ns), evaluate(client, columns, tai_ns).tolist(), strict=True
        )
        yield "\n".join(
            f"{row:7} {time_s:12.1f} {date} {marker}={fortran_text(values[:3], 8)}"
            + (f"  EOP_Rate={fortran_text(values[3:], 8)}" if values[3:] else "")
            for row, (time_s, date, values) in enumerate(rows, first + 1)
        )


def _header(name: str) -> str:
    legend = SERIES[name].legend
    fields = [
        (1, 7, "I7", "Ind", "---", "number of the row"),
        (9, 20, "F12.1", "Tim", "s", "TAI, counted from the start of 2000"),
        (22, 44, "A23", "Dat", "---", "TAI, as a date"),
        *(
            (start, start + 14, "1PD15.8", *entry)
            for start, entry in zip(_FIELD_STARTS, legend, strict=False)
        ),
    ]
    titles = f"# {'Ind':>5} {'Tim':>12} Dat"
    for start, (tag, unit, _) in zip(_FIELD_STARTS, legend, strict=False):
        titles = f"{titles:{start}}{tag} ({unit})"
    return "\n".join(
        [
            "# NERS EOP series.  Format version of 2016.06.22",
            f"# Output type: {name}",
            *("# {:4}:{:<4} {:8} {:5} {:8} {}".format(*field) for field in fields),
            titles,
        ]
    )
