"""Real upstream files, cut as text to what had been published on a past date."""

import functools

from polhode_shared.files import installed
from polhode_shared.units import mjd_to_date
from support.eop_files import lines_of

_lines = functools.cache(lines_of)


def _split(path, column, first_mjd, last_mjd):
    """The file's header, and its rows whose MJD, in that column, is in the range."""
    lines = _lines(path)
    rows = (line for line in lines if line[:1].isdigit())
    return "".join(line for line in lines if not line[:1].isdigit()), [
        row for row in rows if first_mjd <= float(row.split(None, column + 1)[column]) <= last_mjd
    ]


def _cut(path, target, column, first_mjd, last_mjd):
    header, rows = _split(path, column, first_mjd, last_mjd)
    target.write_text(header + "".join(rows))
    return target


def c04(folder, issued_mjd, days=40_000):
    return _cut(installed.paths()[0], folder / "eopc04.1962-now", 4, issued_mjd - days, issued_mjd - 30)


def _predicted(row):
    """The archive has lost the row for a day later that each issue predicted, so the rates make one up."""
    mjd, x, y, ut1, lod, *rest = row.split()
    values = (int(x) + int(rest[7]), int(y) + int(rest[8]), int(ut1) - int(lod), lod, *rest)
    return f"{float(mjd) + 1:.2f}" + "".join(f" {value:>8}" for value in values) + "\n"


def ultra_rapid(data, folder, now_mjd, accumulated=False):
    """Ten days of issues, each of an observed and a predicted row, or the one file that gathers them."""
    header, rows = _split(data / "igs-ultra-rapid" / "igu00p01.erp.gz", 0, now_mjd - 10, now_mjd - 15 / 24)
    files = {f"ultra-{row[:8]}.erp": [row, _predicted(row)] for row in rows}
    if accumulated:
        files = {"igu00p01.erp": rows + [_predicted(row) for row in rows[-4:]]}
    for name, own in files.items():
        (folder / name).write_text(header + "".join(own))
    return [folder / name for name in files]


def fluids(data, folder, issued_mjd):
    year = int(mjd_to_date(issued_mjd)[:4])
    names = [f"ESMGFZ_{fluid}_v1.0_03h_{each}.asc" for fluid in ("AAM", "OAM") for each in (year - 1, year)]
    return [_cut(data / "eam" / f"{name}.gz", folder / name, 4, 0, issued_mjd - 0.01) for name in names]


def with_smaller_errors(issue, folder):
    """The issue as if its stated errors of the pole and UT1 were ten times smaller."""
    lines = []
    for line in _lines(issue):
        for start, end, decimals in ((27, 36, 6), (46, 55, 6), (68, 78, 7)):
            if line[start:end].strip():
                line = f"{line[:start]}{float(line[start:end]) / 10:{end - start}.{decimals}f}{line[end:]}"
        lines.append(line)
    (folder / "finals2000A.data").write_text("".join(lines))
    return folder / "finals2000A.data"
