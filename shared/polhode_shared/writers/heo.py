"""A model of H(t) in NASA's HEO format of 2007.08.23, whose reader takes each number from fixed columns.

    H  Term_001  4.000000000   -1.405189027044D-04   2.0000D-23
    A  Term_001       1200.00       -90.00        670.00     -1100.00

As in NASA's own files, arguments count from noon TAI of 2000-01-01; `formats.heo` says why.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..files.safe_text import printable
from ..formats.parsing.ners_bytes import shifted
from ..message.harmonics import HarmonicTable
from ..units import J2000_TAI_NS, SECOND_NS, TT_MINUS_TAI_NS, Floats

_LABEL = "HEO  Format version of 2007.08.23"
_LINE_WIDTH = 80
_AMPLITUDE_UNIT_RAD, _RATE_UNIT_RAD_S = 1e-12, 1e-21


def write_heo(model: HarmonicTable, sigmas: HarmonicTable, comments: Sequence[str] = ()) -> bytes:
    """`sigmas` has the terms of `model`, with the sigma of each amplitude in its place."""
    names = [
        f"Term_{number + 1:03d}" if number < 999 else f"T{number + 1:07d}"
        for number in range(model.phase_rad.size)
    ]
    epoch = np.datetime64(J2000_TAI_NS + round(model.reference_tt_s * SECOND_NS), "ns")
    lines = [
        _LABEL,
        *(_text(f"# {comment}") for comment in comments),
        _text(f"N  {model.name}"),
        f"E  {str(epoch)[:21].replace('-', '.').replace('T', '-')}",
        "#  Term      Phase (rad)   Frequency (rad/s)     Acceleration (rad/s^2)",
        *_definitions(names, model),
        "#  Amplitudes in 1e-12 rad: the cosine and sine of the pole, and those of E3",
        *_records("A", names, model.amplitude_rad / _AMPLITUDE_UNIT_RAD),
        "#  Their rates, in 1e-21 rad/s",
        *_records("V", names, model.amplitude_rate_rad_s / _RATE_UNIT_RAD_S),
        "#  The sigmas of the amplitudes",
        *_records("S", names, sigmas.amplitude_rad / _AMPLITUDE_UNIT_RAD),
        "#  The sigmas of the rates",
        *_records("R", names, sigmas.amplitude_rate_rad_s / _RATE_UNIT_RAD_S),
        _LABEL,
    ]
    return "".join(f"{line}\n" for line in lines).encode("ascii", "replace")


def _text(line: str) -> str:
    return printable(line)[:_LINE_WIDTH]


def _definitions(names: Sequence[str], model: HarmonicTable) -> Iterator[str]:
    arguments = np.stack([model.phase_rad, model.frequency_rad_s, model.acceleration_rad_s2])
    in_tai = shifted(arguments, TT_MINUS_TAI_NS / SECOND_NS).T
    for name, (phase, frequency, acceleration) in zip(names, in_tai, strict=True):
        numbers = f"{phase % math.tau:11.9f}   {frequency:19.12E}  {acceleration:11.4E}"
        yield f"H  {name}  {numbers.replace('E', 'D')}"


def _records(kind: str, names: Sequence[str], numbers: Floats) -> Iterator[str]:
    """One for each term that is not all zeros. The fields of an S record start a column later."""
    indent = " " * (kind == "S")
    for name, row in zip(names, numbers, strict=True):
        if row.any():
            yield "{}  {}  {}{:12.2f} {:12.2f}  {:12.2f} {:12.2f}".format(kind, name, indent, *row)
