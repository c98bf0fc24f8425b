"""A small file of each format, written from the installed C04, for tests that need no ../shared."""

import datetime
import functools
import json
from collections import namedtuple

import erfa
import numpy as np

from polhode_shared.files import installed

Day = namedtuple("Day", "date mjd x y ut1 dx dy x_rate y_rate lod")
FIRST_MJD, COUNT, OBSERVED = 58_184, 8, 5  # in March 2018; the last three days are written as predictions
TAI_UTC_S = 37


@functools.cache
def days(first_mjd=FIRST_MJD, count=COUNT):
    """In arcseconds and seconds, by numpy's parser."""
    lines = [line for line in installed.paths()[0].read_text().splitlines() if not line.startswith("#")]
    table = np.loadtxt(lines[first_mjd - 37_665 :][:count]).tolist()
    return [Day(datetime.date(*map(int, row[:3])), int(row[4]), *row[5:13]) for row in table]


def from_1980(day):
    """dpsi, deps in arcseconds, by ERFA, tied to Bulletin A, which gives MJD 58184 in both models."""

    def by_erfa(mjd, dx, dy):
        date = (2_400_000.5, mjd)
        x, y = np.add(erfa.xy06(*date), np.multiply([dx, dy], erfa.DAS2R))
        along, across, _ = erfa.pnm80(*date) @ [x, y, np.sqrt(1 - x**2 - y**2)]
        return np.array([along / np.sin(erfa.obl80(*date)), across]) / erfa.DAS2R

    return by_erfa(day.mjd, day.dx, day.dy) - by_erfa(58_184, 144e-6, -151e-6) + [-0.10350, -0.01005]


def _rows(row, part=slice(None)):
    return "".join(row(day) + "\n" for day in days()[part])


def _by_status(day, observed, predicted):
    return observed if day.mjd < FIRST_MJD + OBSERVED else predicted


def c04_14(offsets=lambda day: (day.dx, day.dy), names="dX dY"):
    def row(d):
        first, second = offsets(d)
        return (
            f"{d.date:%Y %m %d} {d.mjd} {d.x:10.6f} {d.y:10.6f} {d.ut1:11.7f} {d.lod:11.7f} {first:10.6f} "
            f"{second:10.6f}  0.000020  0.000030  0.0000140  0.0000070  0.000040  0.000050"
        )

    return f"Made for a test\n Date MJD x y UT1-UTC LOD {names} x Err y Err\n{_rows(row)}"


def finals(offsets=lambda day: (day.dx, day.dy)):
    def row(d):
        flag, (first, second) = _by_status(d, "I", "P"), offsets(d)
        return (
            f"{d.date:%y}{d.date.month:2}{d.date.day:2} {d.mjd}.00 {flag} {d.x:9.6f} 0.000020 "
            f"{d.y:9.6f} 0.000030"
            f"  {flag}{d.ut1:10.7f} 0.0000140 {d.lod * 1e3:7.4f} 0.0070"
            f"  {flag} {first * 1e3:9.3f}    0.040 {second * 1e3:9.3f}    0.050"
        )

    return _rows(row)


def bulletin_a():
    observed, predicted = slice(OBSERVED), slice(OBSERVED, None)
    return (
        "I E R S   B U L L E T I N - A\n   IERS Rapid Service\n MJD x error y error UT1-UTC error\n"
        + _rows(
            lambda d: f" {d.date:%y %m %d} {d.mjd} {d.x:8.5f} .00002 {d.y:8.5f} .00003 {d.ut1:9.6f} 0.000014",
            observed,
        )
        + " PREDICTIONS:\n S x,y = 0.00068 (MJD-58188)**0.80   S t = 0.00025 (MJD-58188)**0.75\n"
        + " MJD x(arcsec) y(arcsec) UT1-UTC(sec)\n"
        + _rows(lambda d: f" {d.date:%Y %m %d} {d.mjd} {d.x:8.4f} {d.y:8.4f} {d.ut1:9.5f}", predicted)
        + " Made for these tests\n IAU2000A Celestial Pole Offset Series\n MJD dX error dY error\n"
        + _rows(lambda d: f" {d.mjd} {d.dx * 1e3:7.3f} 0.040 {d.dy * 1e3:7.3f} 0.050", observed)
        + " Some notes follow\n the last table\n of every issue.\n"
    )


def bulletin_b():
    def row(d):
        values = " ".join(f"{value * 1e3:9.4f}" for value in (d.x, d.y, d.ut1, d.dx, d.dy))
        return f"{d.date:%Y %m %d} {d.mjd} {values} 0.020 0.030 0.0140 0.040 0.050"

    return (
        "BULLETIN B 1\n 1 - DAILY FINAL VALUES OF x, y, UT1-UTC, dX, dY\n"
        + f"{_rows(row, slice(OBSERVED))} Preliminary extension\n{_rows(row, slice(OBSERVED, None))}"
        + " 3 - EARTH ANGULAR VELOCITY\n"
        + _rows(lambda d: f"{d.date:%Y %m %d} {d.mjd} {d.lod * 1e3:7.4f} 0.0070 15.04106700 0.00000001")
        + " 4 - INFORMATION ON TIME SCALES\n None\n"
    )


def old_bulletin_b():
    def row(d, times):
        date = f"{d.date:%b %d}".upper()
        return f" {date} {d.mjd} {d.x:8.5f} {d.y:8.5f} {times} {d.dx * 1e3:6.2f} {d.dy * 1e3:6.2f}"

    return (
        "BULLETIN B 1\n 1 - EARTH ORIENTATION PARAMETERS\n"
        + _rows(lambda d: row(d, "0.100000 -36.900000"), slice(0, OBSERVED, OBSERVED - 1))
        + " Preliminary extension\n 2 - SMOOTHED VALUES\n MJD x y UT1-UTC UT1-UT1R D dX dY\n"
        + _rows(lambda d: row(d, f"{d.ut1:9.6f} 0.500 {d.lod * 1e3:6.3f}"))
        + " 3 - NORMAL VALUES\n None\n"
    )


def iers_csv(observed="final", predicted="prediction", large=1, small=1e3):
    """The pole and UT1 are multiplied by `large`, and LOD and the offsets by `small`."""

    def row(d):
        kind = _by_status(d, observed, predicted)
        pole, ut1, offsets = (
            ";".join(f"{value * unit:.7f};{sigma * unit:.7f}" for value, sigma, unit in group)
            for group in (
                ((d.x, 2e-5, large), (d.y, 3e-5, large)),
                ((d.ut1, 14e-6, large), (d.lod, 7e-6, small)),
                ((d.dx, 4e-5, small), (d.dy, 5e-5, small)),
            )
        )
        return f"{d.mjd};{d.date:%Y;%m;%d};{kind};{pole};{kind};{ut1};{kind};{offsets}"

    return (
        "MJD;Year;Month;Day;Type;x_pole;sigma_x_pole;y_pole;sigma_y_pole;Type;UT1-UTC;sigma_UT1-UTC;"
        f"LOD;sigma_LOD;Type;dX;sigma_dX;dY;sigma_dY\n{_rows(row)}"
    )


def iers_xml():
    def row(d):
        kind = f'type="{_by_status(d, "final", "prediction")}"'
        return (
            f"<timeSeries><time><dateYear>{d.date.year}</dateYear><dateMonth>{d.date.month}</dateMonth>"
            f"<dateDay>{d.date.day}</dateDay><MJD>{d.mjd}</MJD></time>\n"
            f"<pole {kind}><X>{d.x}</X><sigma_X>0.020</sigma_X><Y>{d.y}</Y></pole>"
            '<pole source="BulletinB" type="final"><X>0.9</X><Y>0.9</Y></pole>\n'
            f"<UT {kind}><UT1-UTC>{d.ut1}</UT1-UTC><LOD>{d.lod * 1e3:.4f}</LOD></UT>\n"
            f"<nutation {kind}><dX>{d.dx * 1e3:.3f}</dX><dY>{d.dy * 1e3:.3f}</dY></nutation></timeSeries>"
        )

    return (
        "<EOP>\n<version><product>finals.daily (IAU2000)</product></version>\n<product><X>arcsec</X>"
        "<sigma_X>marcsec</sigma_X><Y>arcsec</Y><UT1-UTC>sec</UT1-UTC><LOD>msec</LOD><dX>marcsec</dX>"
        f"<dY>marcsec</dY></product>\n{_rows(row)}</EOP>\n"
    )


def older_xml():
    def row(d):
        kind, (dpsi, deps) = f'type="{_by_status(d, "iers", "prediction")}"', from_1980(d)
        return (
            f"<EOPSet><date>{d.date}</date><MJD>{d.mjd}</MJD><bulletinA>\n"
            f"<pole {kind}><X>{d.x}</X><sigmaX>.00002</sigmaX><Y>{d.y}</Y></pole>\n"
            f"<UT1 {kind}><UT1_UTC>{d.ut1}</UT1_UTC><LOD>{d.lod * 1e3:.4f}</LOD></UT1>\n<nutation {kind}>"
            f"<dPsi>{dpsi * 1e3:.3f}</dPsi><dEpsilon>{deps * 1e3:.3f}</dEpsilon></nutation></bulletinA>\n"
            "<bulletinB><pole><X>.9</X><Y>.9</Y></pole><UT1_UTC>.9</UT1_UTC></bulletinB></EOPSet>"
        )

    return f'<Finals type="IAU1980">\n<data>\n{_rows(row)}</data>\n</Finals>\n'


def _celestrak_values(d):
    return f"{d.x:9.6f} {d.y:9.6f} {d.ut1:10.7f} {d.lod:10.7f} -0.103000 -0.010000 {d.dx:9.6f} {d.dy:9.6f} 37"


def celestrak():
    return "VERSION 1.1\n" + "".join(
        f"NUM_{name}_POINTS {len(days()[part])}\nBEGIN {name}\n"
        f"{_rows(lambda d: f'{d.date:%Y %m %d} {d.mjd} {_celestrak_values(d)}', part)}END {name}\n"
        for name, part in (("OBSERVED", slice(OBSERVED)), ("PREDICTED", slice(OBSERVED, None)))
    )


def celestrak_csv():
    return "DATE,MJD,X,Y,UT1-UTC,LOD,DPSI,DEPS,DX,DY,DAT,DATA_TYPE\n" + _rows(
        lambda d: ",".join([str(d.date), str(d.mjd), *_celestrak_values(d).split(), _by_status(d, "O", "P")])
    )


def erp(part=slice(None), title="Made for a test"):
    """Its predictions have no receivers."""
    heading = " MJD Xpole Ypole UT1-UTC LOD Xsig Ysig UTsig LODsig Nr Nf Nt Xrt Yrt Xrtsig Yrtsig"
    return f"version 2\n{title}\n{heading}\n" + _rows(
        lambda d: (
            f"{d.mjd}.00 {d.x * 1e6:8.0f} {d.y * 1e6:8.0f} {d.ut1 * 1e7:8.0f} {d.lod * 1e7:6.0f}"
            f"  20  30  140  70 {_by_status(d, '150 90 32', '  0  0  0')} "
            f"{d.x_rate * 1e6:6.0f} {d.y_rate * 1e6:6.0f}  110  120"
        ),
        part,
    )


def eop2():
    last = days()[OBSERVED - 1].date
    rows = _rows(
        lambda d: (
            f" {d.mjd}.0, {d.x * 1e3:9.4f}, {d.y * 1e3:9.4f}, {(TAI_UTC_S - d.ut1) * 1e3:.4f}, "
            "0.0200, 0.0300, 0.0140, 0.1, 0.2, 0.3, "
            f"{d.dx * 1e3:7.3f}, {d.dy * 1e3:7.3f}, 0.040, 0.050, 0.000,  $ {d.date}"
        )
    )
    return (
        f" $  Last UTPM Data Point   {last}T00:00:00 UTC\n $  Last DX,DY Data Point  {last}T00:00:00 UTC\n"
        f" EOP2UT1='UT1'\n EOP2PNM='IAU 2006/2000A'\n EOP2=\n{rows} $END\n"
    )


def calc_solve():
    rows = _rows(
        lambda d: (
            f"{d.mjd + 2_400_000.5} {d.x * 10:7.4f} {d.y * 10:7.4f} {(d.ut1 - TAI_UTC_S) * 1e6:9.0f} "
            "0.0002 0.0003     14.  .000  .000  .000"
        )
    )
    return (
        f"EOP-MOD Ver 2.0  {FIRST_MJD + 2_400_000.5}   1.0  {COUNT:5}  UT1-TAI   UNDEF\n"
        f"# Last date with real data:  {days()[OBSERVED - 1].date:%Y.%m.%d}\n{rows}"
    )


def sinex(technique="P", behind_utc_s=0):
    def rows(d):
        return "\n".join(
            f"     1 {name:6} ---- --    1 {d.date:%y:%j}:00000 {unit:4} 2 {value * 1e3:21.14E} .200000E-01"
            for name, unit, value in (
                *(("XPO", "mas", d.x), ("YPO", "mas", d.y), ("UT", "ms", d.ut1 - behind_utc_s)),
                *(("LOD", "ms", d.lod), ("XPOR", "ma/d", d.x_rate), ("YPOR", "ma/d", d.y_rate)),
            )
        )

    station = "     2 STAX   ALGO  A    1 18:066:00000 m    2 0.918129000000000E+06 .100000E-02"
    return (
        f"%=SNX 2.02 XYZ 18:080:00000 XYZ 18:066:00000 18:074:00000 {technique} 00049 2 S E\n"
        f"+SOLUTION/ESTIMATE\n*INDEX TYPE\n{_rows(rows)}{station}\n-SOLUTION/ESTIMATE\n%ENDSNX\n"
    )


def c01():
    def row(mjd, x, y, ut1, dx, dy, lod):
        errors = "0.000020 0.000030 0.0000140 0.000040 0.000050 0. 0.000 0.000 0.000 0.000 0 0 0"
        values = f" {mjd:.3f} {x:.6f} {y:.6f} {ut1:.7f} {dx:.6f} {dy:.6f}"
        return f"{values} {errors} 0 0 {lod:.7f} 0 0 0 0 0.00002 0 0"

    return (
        "#  MJD  PM-X  PM-Y  UT1-TAI  DX  DY  X-ERR  Y-ERR  UT1-ERR  DX -ERR  DY -ERR  RMS  CORR\n"
        f"{row(-4000.5, 0.1, -0.2, 99.99, 0, 0, 99.99)}\n{row(36_000.5, 0.2, 0.3, 0.25, 0, 0, 0.001)}\n"
        + _rows(lambda d: row(d.mjd, d.x, d.y, d.ut1 - TAI_UTC_S, d.dx, d.dy, d.lod))
    )


def _record(d):
    values = {"mjd": d.mjd, "x": d.x, "y": d.y, "ut1_utc": d.ut1, "lod": d.lod, "dx": d.dx, "dy": d.dy}
    return values | {"sigma_x": 2e-5, "status": _by_status(d, "rapid", "predicted")}


def own_table():
    return ",".join(_record(days()[0])) + "\n" + _rows(lambda d: ",".join(map(str, _record(d).values())))


def own_json():
    return json.dumps([_record(day) for day in days()], indent=1)


def _leap_seconds():
    """(date, MJD, TAI - UTC) from 1972, by ERFA."""
    for year, month, offset_s in erfa.leap_seconds.get().tolist():
        if year >= 1972:
            date = datetime.date(year, month, 1)
            yield date, (date - datetime.date(1858, 11, 17)).days, int(offset_s)


def _leaps(row):
    return "".join(row(*leap) + "\n" for leap in _leap_seconds())


def tai_utc_dat():
    early = " 1968 FEB  1 =JD 2439887.5  TAI-UTC=   4.2131700 S + (MJD - 39126.) X 0.002592 S\n"
    return early + _leaps(
        lambda date, mjd, offset_s: (
            f" {date:%Y %b}  1 =JD {mjd + 2_400_000.5}  TAI-UTC=  {offset_s}.0 S + (MJD - 41317.) X 0.0 S"
        ).upper()
    )


def utc_tai_history():
    early = " 1968  Feb.  1 - 1972  Jan.  1     4.213 170 0s + (MJD - 39 126) x 0.002 592s\n"
    rows = _leaps(lambda date, _, offset_s: f" {date:%Y  %b}.  1 -                  {offset_s}s")
    return f" Limits of validity(at 0h UTC)       TAI - UTC\n{early}{rows} ---------\n"


def ners_leap_seconds():
    label = "# NERS Leap Second file.  Format of 2016.06.17\n"
    rows = _leaps(lambda date, mjd, s: f"{(mjd - 51_544) * 86_400:12.1f}  {date:%Y.%m.%d}-00:00:00  -{s}.0")
    return f"{label}{rows}1562025600.0  2049.07.01-00:00:00  -38.0\n{label}"  # the last is no leap second


def naif_leap_seconds():
    rows = _leaps(lambda date, _, offset_s: f"    {offset_s},   @{date:%Y-%b}-1".upper())
    remark = "DELTET/DELTA_AT = ( 99, @1999-JAN-1 ) would be only a remark here"
    return f"KPL/LSK\n{remark}\n\\begindata\nDELTET/DELTA_AT = ({rows.rstrip()} )\n\\begintext\n"


def gfz_90_days():
    return "Issue date : 2018-03-12\nNumber of data records : 7\n" + _rows(
        lambda d: f" {d.mjd}.000 -2.0000e-08 -1.4000e-07 {d.lod / 86_400:.4e} {_by_status(d, 'C', 'P')}"
    )


SERIES = {
    "c04-14": c04_14,
    "c04-14-dpsi": lambda: c04_14(from_1980, "dPsi dEps"),
    "finals-flags": finals,
    "finals-dpsi": lambda: finals(from_1980),
    "bulletin-a": bulletin_a,
    "bulletin-b": bulletin_b,
    "bulletin-b-old": old_bulletin_b,
    "c04-csv": lambda: iers_csv("", "", small=1),
    "finals-csv": iers_csv,
    "bulletin-a-csv": lambda: iers_csv("rapid"),
    "bulletin-b-csv": lambda: iers_csv(large=1e3),
    "finals-xml": iers_xml,
    "older-xml": older_xml,
    "celestrak": celestrak,
    "celestrak-csv": celestrak_csv,
    "erp": erp,
    "eop2": eop2,
    "calc-solve": calc_solve,
    "sinex": sinex,
    "c01": c01,
    "own-table": own_table,
    "own-json": own_json,
}
LEAP_TABLES = {
    "leap-second-dat": lambda: _leaps(lambda date, mjd, s: f"  {mjd}.0  1 {date.month:2} {date.year}  {s}"),
    "leap-seconds-list": lambda: _leaps(lambda date, mjd, s: f"{(mjd - 15_020) * 86_400}\t{s}\t# {date}"),
    "tai-utc": tai_utc_dat,
    "utc-tai-history": utc_tai_history,
    "ners-leapsec": ners_leap_seconds,
    "naif": naif_leap_seconds,
}
