"""What publishers might have issued on some day, made from C04 with noise, and both ways to use the files."""

import contextlib
import io
import logging
import os
import warnings
from dataclasses import dataclass, field, replace
from unittest import mock

import numpy as np

import polhode
from polhode_server.cli import main
from polhode_shared.formats.parsing.dates import date_of
from polhode_shared.message.leap import BUILT_IN_LEAPS
from polhode_shared.models.excitation import tides_ms
from support.eop_files import C04, c04_text, content, ivs_3_text, ivs_row
from support.forecasts import truth

ROUTES = ("load", "combine", "splice")
X, Y, UT1, LOD, X_RATE, Y_RATE, DX, DY = range(8)


def true_values(mjd):
    """x, y (arcsec), UT1 - UTC and LOD (s) of C04, (n, 4)."""
    mjd = np.asarray(mjd, dtype=float)
    y, x, ut1_tai = truth()(mjd).T / 1e3
    lod = -truth()(mjd, 1)[:, 2] / 1e3
    return np.column_stack([x, y, ut1_tai + BUILT_IN_LEAPS.tai_minus_utc_s(mjd), lod])


def true_offsets(mjd):
    """dX, dY (arcsec) of C04, (n, 2)."""
    series = content(C04)
    return np.column_stack(
        [np.interp(mjd, series.mjd_utc, own.value) for own in (series.dx_arcsec, series.dy_arcsec)]
    )


@dataclass(frozen=True)
class Issue:
    """The numbers of one file, before it is written. `remark` goes above its header."""

    layout: str
    mjd: np.ndarray
    values: np.ndarray
    sigmas: np.ndarray
    predicted: np.ndarray
    remark: str = ""

    def text(self):
        rows = zip(self.mjd.tolist(), self.values.tolist(), self.sigmas.tolist(), self.predicted, strict=True)
        return self.remark + _LAYOUTS[self.layout](list(rows))

    def changed(self, column, by, from_mjd=0):
        values = self.values.copy()
        values[:, column] += by * (self.mjd >= from_mjd)
        return replace(self, values=values)

    def moved(self, days, ut1_s=0.0):
        """The same course at later dates, with their tides and `ut1_s` added. It must cross no leap."""
        tides_s = (tides_ms(self.mjd + days) - tides_ms(self.mjd)) / 1e3
        return replace(self, mjd=self.mjd + days).changed(UT1, ut1_s + tides_s - tides_s.mean())


def issue(layout, first_mjd, today_mjd, ahead_days=0, seed=0):
    random = np.random.default_rng([seed, int(today_mjd), *layout.encode()])
    mjd = np.arange(first_mjd, today_mjd + ahead_days + 1.0)
    hours = np.arange(first_mjd, today_mjd + 0.1, 0.25)
    mjd = {"erp": mjd + 0.5, "ultra": hours, "ivs": mjd[::-3][::-1] + 0.25}.get(layout, mjd)
    sigma = np.array([*([1e-4, 1e-4, 1e-5] if layout == "ivs" else [4e-5, 4e-5, 2e-5]), 2e-5, *[5e-5] * 4])
    errors = random.standard_normal((mjd.size, sigma.size)) * (layout != "c04")
    lead = np.maximum(mjd - today_mjd, 0)[:, None] * bool(ahead_days)
    # Bulletin A's stated laws. A prediction is off by one fraction of its sigma at every lead.
    growth = np.array([6.8e-4, 6.8e-4, *[1e-4] * 6]) * lead ** np.array([0.55, 0.55, 1.0, *[0] * 5])
    errors = np.where(lead > 0, 0.5 * random.standard_normal(sigma.size).clip(-2, 2) * growth, errors * sigma)
    true = np.column_stack([true_values(mjd), truth()(mjd, 1)[:, [1, 0]] / 1e3, true_offsets(mjd)])
    return Issue(layout, mjd, true + errors, np.where(lead > 0, growth, sigma), lead[:, 0] > 0)


def _c04(rows):
    lines = [line for line in c04_text(50_000, 50_000).splitlines() if line.startswith("#")]
    for mjd, (x, y, ut1, lod, x_rate, y_rate, dx, dy), (sx, sy, su, sl, *_), _ in rows:
        date = date_of(int(mjd))
        lines.append(
            f"{date.year}{date.month:4}{date.day:4}   0{mjd:10.2f}{x:12.6f}{y:12.6f}{ut1:12.7f}"
            f"{dx:12.6f}{dy:12.6f}{x_rate:12.6f}{y_rate:12.6f}{lod:12.7f}"
            f"{sx:12.6f}{sy:12.6f}{su:12.7f}"
            f"{1e-4:12.6f}{1e-4:12.6f}{0:12.6f}{0:12.6f}{sl:12.7f}"
        )
    return "\n".join(lines) + "\n"


def _finals(rows):
    lines = []
    for mjd, (x, y, ut1, *_), (sx, sy, su, *_), predicted in rows:
        date, flag = date_of(int(mjd)), "IP"[bool(predicted)]
        lines.append(
            f"{date.year % 100:2}{date.month:2}{date.day:2} {mjd:8.2f} {flag} {x:9.6f}{sx:9.6f} {y:9.6f}"
            f"{sy:9.6f}  {flag}{ut1:10.7f}{su:10.7f}".ljust(187)
        )
    return "\n".join(lines) + "\n"


def _erp(rows):
    lines = [
        "version 2",
        " MJD Xpole Ypole UT1-UTC LOD Xsig Ysig UTsig LODsig Nr Nf Nt Xrt Yrt Xrtsig Yrtsig",
        ' (10**-6") (0.1 usec)',
    ]
    for mjd, values, sigmas, _ in rows:
        counts = np.rint(np.array([values[:6], sigmas[:6]]) * [1e6, 1e6, 1e7, 1e7, 1e6, 1e6]).astype(int)
        cells = [*counts[:, :4].flat, 0, 0, 0, *counts[:, 4:].flat]
        lines.append(f"{mjd:.2f} {' '.join(f'{cell:10}' for cell in cells)}")
    return "\n".join(lines) + "\n"


def _ivs(rows):
    def cells(x, y, ut1, lod, *_):
        return f"{x:.6f}", f"{y:.6f}", f"{ut1:.7f}", None, None, f"{lod:.7f}"

    return ivs_3_text([ivs_row(mjd, cells(*values), cells(*sigmas)) for mjd, values, sigmas, _ in rows])


def _table(rows):
    return "mjd,x,y,ut1_utc\n" + "".join(f"{m},{v[0]:.6f},{v[1]:.6f},{v[2]:.7f}\n" for m, v, *_ in rows)


_LAYOUTS = {"c04": _c04, "finals": _finals, "erp": _erp, "ultra": _erp, "ivs": _ivs, "table": _table}


def leap_text(added=(), lost=(), expires="28 June 2027"):
    """Leap_Second.dat with steps added, as (MJD, seconds), and without the rows of some MJDs."""
    whole = BUILT_IN_LEAPS.start_mjd >= 41_317
    steps = dict.fromkeys(BUILT_IN_LEAPS.start_mjd[whole].tolist(), 1) | dict(added)
    lines, offset_s = [f"#  File expires on {expires}"], 9
    for mjd in sorted(steps.keys() - set(lost)):
        date, offset_s = date_of(mjd), offset_s + steps[mjd]
        lines.append(f"    {mjd}.0   {date.day:2} {date.month:2} {date.year}       {offset_s}")
    return "\n".join(lines) + "\n"


@dataclass
class Outcome:
    """`earth` is None after an error. `words` is all that the user was told."""

    earth: polhode.Earth | None
    words: list[str] = field(default_factory=list)

    def names(self, name):
        return any(name in sentence for sentence in self.words)

    @property
    def span_mjd(self):
        with warnings.catch_warnings(action="ignore", category=polhode.LeapSecondWarning):
            return tuple(round(float(end.to("tai", self.earth).mjd), 2) for end in self.earth.span)

    def eop(self, mjd, offsets=False):
        with warnings.catch_warnings(action="ignore", category=polhode.LeapSecondWarning):
            eop = self.earth.eop(polhode.Time.from_mjd(np.atleast_1d(mjd).astype(float)))
        names = ("x_arcsec", "y_arcsec", "ut1_utc_s", *("dx_arcsec", "dy_arcsec") * offsets)
        return tuple(np.column_stack([getattr(own, name) for name in names]) for own in (eop, eop.sigma))

    def status(self, mjd):
        return list(self.earth.eop(polhode.Time.from_mjd(np.atleast_1d(mjd).astype(float))).status)

    def sigmas_off(self, mjd):
        """How far x, y and UT1 - UTC lie from the truth, in stated sigmas. NaN where none is stated."""
        values, sigmas = self.eop(mjd)
        return np.abs(values - true_values(np.atleast_1d(mjd))[:, :3]) / sigmas


def use(route, folder, files):
    """`files` are paths, or a dictionary of names and issues or texts, which are written first."""
    paths = list(files)
    if isinstance(files, dict):
        paths = [folder / name for name in files]
        for path, given in zip(paths, files.values(), strict=True):
            path.write_text(given if isinstance(given, str) else given.text())
    return _load(paths) if route == "load" else _build(paths, route, folder / "built")


def _load(paths):
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            earth = polhode.load(paths)
        except polhode.PolhodeError as error:
            return Outcome(None, [str(error)])
    return Outcome(earth, [str(each.message) for each in caught])


def _build(paths, method, output):
    said = io.StringIO()
    with (
        mock.patch.object(os, "environ", os.environ.copy()),
        mock.patch.object(logging.getLogger(), "handlers", []),
        contextlib.redirect_stderr(said),
        contextlib.redirect_stdout(io.StringIO()),
    ):
        status = main(["build", "--method", method, "-o", str(output), "--input", *map(str, paths)])
        logging.captureWarnings(False)
    return Outcome(None if status else polhode.load(output), said.getvalue().splitlines())
