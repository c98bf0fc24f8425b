"""Every host in the shipped list of sources as it stood from 2022-12-16 on, with the faults of a bad month.

An address is the first part of a path on one loopback server. C04, finals, the ultra-rapid rows and the
analyses of angular momentum are real, each cut to what had been published. The rest are stand-ins in their
publishers' layouts: ultra-rapid rows for the rapid and ESA's, Bulletin A for JPL's, analyses for forecasts.
"""

import gzip
import re
from dataclasses import replace
from datetime import date
from functools import cache, partial

from polhode_shared.files import installed
from polhode_shared.sources import configuration
from polhode_shared.splice import embedded
from polhode_shared.units import MJD_1970, mjd_to_date
from polhode_shared.writers import WRITERS
from support import mirror as faults
from support import upstream_files
from support.small_messages import small_message

SHIPPED = configuration.LIVE_PATH.read_text()
START_MJD = 59_929
# Faults, by the days of the month on which they hold.
BKG_STALLS, IGS_STALLS, PARIS_IS_DOWN = range(3, 7), range(9, 14), range(15, 19)
JPL_IS_UNREADABLE, NO_FORECASTS, ALL_ARE_DOWN = range(18, 21), range(23, 25), (27,)
NEW_YEAR_IS_LATE, FINALS_ARE_FROZEN = range(16, 22), range(20, 28)
_LOST_ULTRA_RAPID_MJD = (START_MJD + 5.25, START_MJD + 5.5)


def _mjd(year, day_of_year=1):
    return date(int(year), 1, 1).toordinal() - date(1970, 1, 1).toordinal() + MJD_1970 + int(day_of_year) - 1


@cache
def _lines(path):
    return [f"{line}\n" for line in gzip.decompress(path.read_bytes()).decode().splitlines() if line]


@cache
def _dated_rows(data, fluid, *years):
    paths = (data / f"eam/ESMGFZ_{fluid}_v1.0_03h_{year}.asc.gz" for year in years)
    return [(float(row.split()[4]), row) for path in paths for row in _lines(path)]


class Publishers:
    """A `Mirror`'s fault. Set `now_mjd`."""

    def __init__(self, data):
        self._data, self.now_mjd, self.served = data, START_MJD, set()
        rows = [row for row in _lines(data / "igs-ultra-rapid/igu00p01.erp.gz") if row.startswith("599")]
        self._ultra_rapid = {float(row.split()[0]): row.split() for row in rows}

    def __call__(self, handler):
        host, name = handler.name.partition("/")[0], handler.name.rpartition("/")[2]
        if self._holds(ALL_ARE_DOWN) or (host == "hpiers.obspm.fr" and self._holds(PARIS_IS_DOWN)):
            return faults.unavailable(handler)
        handler.body = handler.server.files[handler.name] = self._file(host, name)
        if handler.body:
            self.served.add(host)
        return faults.serve(handler)

    def _holds(self, days):
        return int(self.now_mjd - START_MJD) in days

    def _as_of_mjd(self, *stalls):
        """Now, or when a stall that still lasts began."""
        return min((START_MJD + days[0] for days in stalls if self._holds(days)), default=self.now_mjd)

    def _file(self, host, name):
        if found := re.fullmatch(r"(IGS|ESA)0OPS(RAP|ULT)_(\d{4})(\d{3})(\d\d)00_0\dD_01D_ERP.ERP.gz", name):
            return self._erp(host, found[2], _mjd(found[3], found[4]) + int(found[5]) / 24)
        if found := re.fullmatch(r"ESMGFZ_(AAM|OAM)_v1.0_03h_(\d{4})(?:_(\d{3})F)?.asc", name):
            return self._momentum(*found.groups())
        if name in ("eopc04.1962-now", "EOP_20u24_C04_one_file_1962-now.txt"):
            return upstream_files.c04(int(self.now_mjd) // 7 * 7 - 28, 37_665)
        if name in ("finals2000A.daily", "finals.daily.iau2000.txt"):
            return "".join(self._finals()[90:270]).encode()
        if name == "finals2000A.all":
            earlier = installed.paths()[1].read_text().splitlines(keepends=True)
            return "".join(earlier[: int(float(self._finals()[0][7:15])) - 41_684] + self._finals()).encode()
        if name == "latest_eop2.short":
            return b"EOP3\n2023-01-03|62.8|200.9\n" if self._holds(JPL_IS_UNREADABLE) else self._eop2()
        if name == "leap-seconds.list":
            return WRITERS["leap-seconds-list"].write(replace(small_message(), leaps=embedded.leaps()))
        return upstream_files.leap_seconds() if name == "Leap_Second.dat" else None

    def _finals(self):
        """Only Thursdays' issues are at hand."""
        thursday = (int(self._as_of_mjd(FINALS_ARE_FROZEN) - 0.75) - MJD_1970) // 7 * 7
        issued = date.fromordinal(date(1970, 1, 1).toordinal() + thursday)
        return _lines(self._data / f"vintages-older/finals2000A-{issued}.txt.gz")

    def _eop2(self):
        rows = self._finals()[:270]
        last = mjd_to_date(max(float(row[7:15]) for row in rows if row[16] == "I"))
        text = " $  JPL Earth Orientation Parameter 2 (EOP2) File\n"
        text += "".join(f" $  Last {each} Data Point  {last}T00:00:00 UTC\n" for each in ("UTPM", "DX,DY"))
        text += " EOP2UT1='UT1'\n EOP2TYP='EOP2'\n EOP2=\n"
        for row in rows:
            x, x_sigma, y, y_sigma = (float(row[at : at + 9]) * 1e3 for at in (18, 27, 37, 46))
            ut1, ut1_sigma = float(row[58:68]) * 1e3, float(row[68:78]) * 1e3
            values = (
                x + 0.1,
                y,
                37_000 - ut1,
                x_sigma,
                y_sigma,
                ut1_sigma,
                0,
                0,
                0,
                0.25,
                -0.05,
                0.3,
                0.3,
                0,
            )
            numbers = "".join(f"{each:.4f}, " for each in values)
            text += f" {row[7:14]}, {numbers} $ {mjd_to_date(float(row[7:15]))}\n"
        return f"{text} $END\n".encode()

    def _erp(self, host, product, start_mjd):
        stalls = {"igs.bkg.bund.de": (IGS_STALLS, BKG_STALLS), "igs.ign.fr": (IGS_STALLS,)}.get(host, ())
        delay_h = 41 if product == "RAP" else 27 if stalls else 26
        if start_mjd + delay_h / 24 > self._as_of_mjd(*stalls) or start_mjd in _LOST_ULTRA_RAPID_MJD:
            return None
        if not (row := self._ultra_rapid.get(start_mjd + 0.5)):
            return None
        mjd, x, y, ut1, lod, *_, x_rate, y_rate, _, _ = map(float, row)
        predicted = [
            f"{mjd + 1:.2f}",
            *(f"{each:.0f}" for each in (x + x_rate, y + y_rate, ut1 - lod)),
            *row[4:],
        ]
        rows = [row] if product == "RAP" else [row, predicted]
        return gzip.compress(
            upstream_files.erp(" ".join(f"{word:>8}" for word in each) for each in rows), mtime=0
        )

    def _momentum(self, fluid, year, day_of_year):
        rows = partial(_dated_rows, self._data, fluid)
        if day_of_year:
            first_mjd = _mjd(year, day_of_year)
            if first_mjd + 0.5 > self._as_of_mjd(NO_FORECASTS):
                return None
            return "".join(row for mjd, row in rows(2022, 2023) if 0 <= mjd - first_mjd < 10).encode()
        if year == "2023" and self._holds(NEW_YEAR_IS_LATE):
            return None
        return "".join(row for mjd, row in rows(year) if mjd < int(self.now_mjd) - 1).encode() or None


def list_at(url):
    """The shipped list, with `url` before each host."""
    return SHIPPED.replace("https://", f"{url}/")


def imitate_hosts(url, folder, monkeypatch):
    """Have this process take `list_at(url)` for the shipped list."""
    (folder / "live.toml").write_text(list_at(url))
    monkeypatch.setattr(configuration, "LIVE_PATH", folder / "live.toml")


def imitate_iers(urls, folder, monkeypatch):
    """Have the shipped list be four files, named leap, c04, finals and daily, below each of `urls`."""
    names = {"leap-seconds": "leap", "c04": "c04", "finals": "finals", "finals-daily": "daily"}
    tables = (
        f"[upstream.{name}]\nmirrors = {[f'{url}/{own}' for url in urls]}\n" for name, own in names.items()
    )
    (folder / "live.toml").write_text("".join(tables))
    monkeypatch.setattr(configuration, "LIVE_PATH", folder / "live.toml")
