"""`polhode-server fit-harmonics`: a model of H(t) fitted to series of EOP, as a HEO file and a report."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from polhode_shared import formats
from polhode_shared.errors import ArgumentError, SourceError
from polhode_shared.estimate.harmonics.fit import DEFAULT_PRIOR, BandFit, fit_harmonics
from polhode_shared.estimate.harmonics.terms import Band
from polhode_shared.files import atomic
from polhode_shared.files.safe_text import printable
from polhode_shared.message.series import Series
from polhode_shared.models.named_harmonics import HARMONIC_MODELS
from polhode_shared.units import RAD_PER_ARCSEC, ROTATION_RAD_S, mjd_to_date
from polhode_shared.writers.heo import write_heo

_UNITS = {  # the name, and its size in radians of H(t)
    Band.POLE: ("microarcseconds", 1e-6 * RAD_PER_ARCSEC),
    Band.UT1: ("microseconds", -1e-6 * ROTATION_RAD_S),
    Band.NUTATION: ("microarcseconds", 1e-6 * RAD_PER_ARCSEC),
}


def add_command(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "fit-harmonics",
        help="fit H(t), the tides and nutation, to observations",
        description="Fit the terms of H(t) by least squares, write them as a HEO file, and print each "
        "term's change and sigma. Series with dX, dY give the nutation. Series with the pole or UT1 at least "
        "every three hours give the tides.",
    )
    add, names = parser.add_argument, tuple(HARMONIC_MODELS)
    add("series", nargs="+", type=Path, metavar="SERIES", help="where two cover a date, the first is used")
    add("-o", "--output", type=Path, required=True, metavar="FILE", help="the HEO file to write")
    model: dict[str, Any] = {"type": str.lower, "choices": names}
    add("--prior", **model, default=DEFAULT_PRIOR, help="the tides to start from (default %(default)s)")
    add("--removed", **model, help="the model that was taken out of a sub-daily series that lacks the tides")
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> None:
    output: Path = args.output
    if output.is_dir() or not output.parent.is_dir():
        raise ArgumentError(
            f"{output} cannot be written. Give -o the name of a file in an existing directory"
        )
    if output.exists() and any(path.exists() and output.samefile(path) for path in args.series):
        raise ArgumentError(f"{output} is one of the series. Give -o another name")
    fit = fit_harmonics([_series(path) for path in args.series], args.prior, args.removed)
    summary = [line for band, own in fit.bands.items() for line in _summary(band, own)]
    try:
        atomic.write_output(output, write_heo(fit.model, fit.sigmas, summary))
    except OSError as fault:
        raise SourceError(f"cannot write {output}: {fault.strerror}") from fault
    for band, own in fit.bands.items():
        print(*_term_lines(band, own), "", sep="\n")
    print(*map(printable, summary), sep="\n")


def _series(path: Path) -> Series:
    content = formats.read_file(path).content
    if not isinstance(content, Series):
        raise ArgumentError(f"{path} is not a series of observed EOP. Leave it out")
    return content


def _summary(band: Band, fit: BandFit) -> Iterator[str]:
    basis, (unit, unit_rad) = fit.basis, _UNITS[band]
    yield f"{_title(band)}, from {', '.join(Path(name).name for name in basis.inputs)}"
    yield f"  {basis.values} values from {mjd_to_date(basis.first_mjd)} to {mjd_to_date(basis.last_mjd)}"
    scatter = fit.solution.scatter_rad / abs(unit_rad)
    yield f"  {basis.outliers} outliers rejected; scatter {scatter:.1f} {unit}"
    yield f"  {basis.adjusted_terms} terms adjusted; {basis.tied_terms} tied to the prior"


def _term_lines(band: Band, fit: BandFit) -> Iterator[str]:
    solution, terms, (unit, unit_rad) = fit.solution, fit.solution.terms, _UNITS[band]
    change, sigma = solution.change_rad / unit_rad + 0.0, solution.sigma_rad.max(axis=1) / abs(unit_rad)
    if band is Band.NUTATION:
        # dX + i dY gains (s + i c) exp(i argument), which is how VLBI analysts list nutation.
        change, period, headings = change[:, ::-1], terms.period_days, ("period (d)", "real", "imaginary")
        yield f"Nutation: changes of dX + i dY in {unit}, and for the rate in {unit} a year"
    else:
        period, headings = terms.period_days * 24, ("period (h)", "cosine", "sine")
        yield f"{_title(band)}: the size of each term in the prior, and its changes, in {unit}"
    yield "{:<8}{:>12}{:>9}{:>11}{:>11}{:>8}".format("term", headings[0], "prior", *headings[1:], "sigma")
    size = np.linalg.norm(terms.prior_rad, axis=1) / abs(unit_rad)
    for row in np.flatnonzero(~terms.is_comb):
        own_period = f"{period[row]:.4f}" if np.isfinite(period[row]) else "-"
        numbers = f"{size[row]:9.2f}{change[row, 0]:11.2f}{change[row, 1]:11.2f}{sigma[row]:8.2f}"
        yield f"{terms.names[row] or '-':<8}{own_period:>12}{numbers}{'  tied' * bool(solution.is_tied[row])}"


def _title(band: Band) -> str:
    return band.value[0].upper() + band.value[1:]
