"""Small upstream files around the leap second of 2016, cut from the embedded ones, and ways to spoil them."""

from functools import cache

import astropy_iers_data

from polhode_server import config
from polhode_server.archive import Archive
from polhode_shared import codec
from polhode_shared.files import installed
from polhode_shared.units import DAY_S, MJD_1970

FIRST_MJD, C04_END_MJD, TODAY_MJD = 57_600, 57_770, 57_800
TODAY_UNIX_S = (TODAY_MJD - MJD_1970) * DAY_S
HTML = b"<!DOCTYPE html><html><body>Down for maintenance</body></html>"
_FINALS_COLUMNS = {"x": (18, 27, 6), "y": (37, 46, 6), "ut1": (58, 68, 7)}


@cache
def _lines(index):
    return installed.paths()[index].read_text().splitlines()


def c04(last_mjd=C04_END_MJD, first_mjd=FIRST_MJD):
    header = [line for line in _lines(0)[:20] if line.startswith("#")]
    rows = _lines(0)[len(header) :][first_mjd - 37_665 : last_mjd + 1 - 37_665]
    return "".join(f"{line}\n" for line in header + rows).encode()


def finals(today_mjd=TODAY_MJD, first_mjd=FIRST_MJD + 60, ahead_days=40):
    """As if issued on `today_mjd`: later rows are flagged as predictions."""
    rows = []
    for line in _lines(1)[first_mjd - 41_684 : today_mjd + ahead_days + 1 - 41_684]:
        rows.append(line[:134].replace("I", "P") if float(line[7:15]) > today_mjd else line[:134])
    return "".join(f"{row}\n" for row in rows).encode()


def leap_seconds():
    return installed.paths()[2].read_bytes()


def install(folder, monkeypatch, c04_data, finals_data):
    """Put these in place of the installed C04 and finals."""
    (folder / "c04").write_bytes(c04_data)
    (folder / "finals").write_bytes(finals_data)
    monkeypatch.setattr(astropy_iers_data, "IERS_B_FILE", str(folder / "c04"))
    monkeypatch.setattr(astropy_iers_data, "IERS_A_FILE", str(folder / "finals"))


def changed(data, from_mjd=0, **functions):
    """A finals file with x, y or ut1 replaced by a function of it, from a date on."""
    rows = data.decode().splitlines()
    for name, function in functions.items():
        start, stop, decimals = _FINALS_COLUMNS[name]
        rows = [
            f"{row[:start]}{function(float(row[start:stop])):{stop - start}.{decimals}f}"[:stop] + row[stop:]
            if float(row[7:15]) >= from_mjd
            else row
            for row in rows
        ]
    return "".join(f"{row}\n" for row in rows).encode()


def local_config(folder, settings="formats = []"):
    """Write the two EOP files to `folder`, and give the TOML that splices them."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "c04").write_bytes(c04())
    (folder / "finals2000A").write_bytes(finals())
    upstreams = "[upstream.c04]\nmirrors = 'c04'\n[upstream.finals]\nmirrors = 'finals2000A'\n"
    return f"method = 'splice'\n{settings}\n{upstreams}"


def load_config(folder, text):
    (folder / "server.toml").write_text(f"data_dir = 'data'\n{text}")
    return config.load(folder / "server.toml")


def replace_file(path, data):
    """So that a daemon never reads half of it."""
    path.with_suffix(".new").write_bytes(data)
    path.with_suffix(".new").replace(path)


def newest(settings):
    data = Archive(settings.data_dir).newest()
    return data and codec.decode(data, "the newest message")


def erp(rows):
    """Rows in the IGS's columns and units, with the pole's rates."""
    heading = "MJD Xpole Ypole UT1-UTC LOD Xsig Ysig UTsig LODsig Nr Nf Nt Xrt Yrt Xrtsig Yrtsig"
    return "".join(f"{line}\n" for line in ("version 2", heading, *rows)).encode()
