"""Leap seconds: Leap_Second.dat, leap-seconds.list, tai-utc.dat, UTC-TAI.history, NAIF's and NERS's."""

from __future__ import annotations

import hashlib
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..errors import FormatError
from ..message.leap import BUILT_IN_LEAPS, CONTINUOUS_UTC_MJD, NEVER_MJD, LeapTable
from ..units import DAY_S, JD_MINUS_MJD, Floats, mjd_to_date
from .parsing.checks import check_epochs
from .parsing.dates import mjd_of, month_number
from .parsing.text import Rows, Text

NTP_EPOCH_MJD = 15_020
_MJD_2000 = 51_544
_DECIMAL = r"(\d{1,7}(?:\.\d{0,9})?)"
_DRIFT = rf"\+\(MJD-{_DECIMAL}\)X{_DECIMAL}S"
_IERS_ROW = r"^[ \t]*\d{5}\.0+[ \t]+\d\d?[ \t]+\d\d?[ \t]+\d{4}[ \t]+\d+[ \t]*$"
_NTP_ROW = r"^[ \t]*\d{10}[ \t]+\d+[ \t]*(#|$)"


def recognises(text: Text) -> bool:
    return any(text.has(pattern) for pattern in _READERS)


def read(text: Text) -> LeapTable:
    for pattern, reader in _READERS.items():
        if text.has(pattern):
            return reader(text)
    raise text.error("not a leap second file")


def ntp_hash(numbers: Iterable[int]) -> str:
    """The check of leap-seconds.list: SHA-1 of the update, the expiry and each row's two numbers."""
    return hashlib.sha1("".join(map(str, numbers)).encode(), usedforsecurity=False).hexdigest()


def _read_iers(text: Text) -> LeapTable:
    """57754.0    1  1 2017       37: the MJD, day, month and year, and TAI - UTC from then."""
    rows = text.lines.body(_IERS_ROW)
    mjd, day, month, year, offset_s = rows.table(5, last_decimals=0).T
    rows.check_dates(mjd, year, month, day)
    return _table(rows, mjd, offset_s, expires_mjd=_stated_expiry_mjd(text))


def _stated_expiry_mjd(text: Text) -> float | None:
    found = text.search(r"^\W*(?:(?:this|the)\s+)?(?:file\s+)?expires\s+on:?\s+(\d\d?)\s+([a-z]+)\s+(\d{4})")
    return mjd_of(int(found[3]), month_number(found[2]), int(found[1])) if found else None


def _read_naif(text: Text) -> LeapTable:
    """Pairs of TAI - UTC and its first day, in a data block. The same words in a text block are a remark.

    DELTET/DELTA_AT = ( 10, @1972-JAN-1
                        11, @1972-JUL-1 )
    """
    lines = text.lines
    in_data, is_data = [], False
    for row, line in enumerate(lines):
        is_data = {r"\begindata": True, r"\begintext": False}.get(line.strip().lower(), is_data)
        in_data += [row] * is_data
    rows = lines.take(in_data)
    rows = rows[rows.find(_NAIF_TABLE) :]
    if (last := rows.find(r"\)")) == len(rows):
        raise lines.error(-1, "the kernel is cut: no data block holds a whole DELTET/DELTA_AT")
    rows, places, entries = rows[: last + 1], [], []
    pair = re.compile(
        r"(\d{1,3})(?:\.0*)?[ \t,]+@(\d{4})-([a-z]{3,9}|\d\d?)-(\d\d?)\b", re.IGNORECASE | re.ASCII
    )
    for row, line in enumerate(rows):
        if pair.sub("", line.rpartition("=")[2]).strip(" \t,()"):
            raise rows.error(row, "the row is cut or garbled")
        for offset_s, year, month, day in pair.findall(line):
            number = int(month) if month.isdigit() else month_number(month)
            entries.append((mjd_of(int(year), number, int(day)), float(offset_s), 0.0, 0.0))
            places.append(row)
    return _drifting_table(rows.take(places), entries, _stated_expiry_mjd(text))


def _read_ntp(text: Text) -> LeapTable:
    """3692217600  37  # 1 Jan 2017: seconds since 1900, and TAI - UTC from then."""
    rows = text.lines.body(_NTP_ROW)
    table = Rows(text.name, [line.partition("#")[0] for line in rows], rows.numbers).table(2, last_decimals=0)
    stamps = [
        re.search(rf"^#{mark}[ \t]+(\d{{1,20}})\b", text.content, re.MULTILINE) for mark in (r"\$", "@")
    ]
    expires_mjd = int(stamps[1][1]) / DAY_S + NTP_EPOCH_MJD if stamps[1] and int(stamps[1][1]) else None
    leaps = _table(rows, table[:, 0] / DAY_S + NTP_EPOCH_MJD, table[:, 1], expires_mjd=expires_mjd)
    if (row := text.lines.find(r"^#h\s")) < len(text.lines):
        # Some issues print the five words without their leading zeros.
        stated = "".join(word.zfill(8) for word in text.lines.lines[row].lower().split()[1:])
        if stated != ntp_hash([*(int(stamp[1]) for stamp in stamps if stamp), *map(int, table.flat)]):
            raise text.lines.error(row, "the hash does not match the table")
    return leaps


def _read_usno(text: Text) -> LeapTable:
    """2017 JAN  1 =JD 2457754.5  TAI-UTC=  37.0 S + (MJD - 41317.) X 0.0 S"""
    rows = text.lines.where(lambda line: re.search(r"^\s*\d{1,4}\b(?!\S)|=JD", line, re.IGNORECASE))
    entries = []
    for row, found in _matches(
        rows, rf"(\d{{4}})([A-Z]{{3}})(\d\d?)=JD{_DECIMAL}TAI-UTC={_DECIMAL}S{_DRIFT}"
    ):
        mjd = mjd_of(int(found[1]), month_number(found[2]), int(found[3]))
        if mjd != float(found[4]) - JD_MINUS_MJD:
            raise rows.error(row, "the date and the Julian Date disagree")
        entries.append((mjd, *map(float, found.groups()[4:])))
    return _drifting_table(rows, entries)


def _read_history(text: Text) -> LeapTable:
    """1968  Feb.  1 - 1972  Jan.  1     4.213 170 0s + (MJD - 39 126) x 0.002 592s

    A row leaves out a year that is that of the row above, and has "" for the same drift.
    """
    rows = text.lines.between(r"Limits of validity", r"^\s*---.*---$").where(
        lambda line: re.search(r"\d", line)
    )
    pattern = rf'(\d{{4}})?([A-Z]+)\.?(1)\.?-(?:(\d{{4}})?[A-Z]+\.?1)?{_DECIMAL}S(?:(\+"")|{_DRIFT})?'
    entries, year, drift = [], 0, (0.0, 0.0)
    for _, found in _matches(rows, pattern):
        year = int(found[1] or year)
        drift = drift if found[6] else (float(found[7] or 0), float(found[8] or 0))
        entries.append((mjd_of(year, month_number(found[2]), 1), float(found[5]), *drift))
        year = int(found[4] or year)
    return _drifting_table(rows, entries)


def _read_ners(text: Text) -> LeapTable:
    """536544000.0  2017.01.01-00:00:00  -37.0: seconds since 2000, the date, and UTC - TAI from then.

    The last entry is no leap second: NERS puts one far ahead, as its client stops at the last.
    """
    lines = text.lines[text.lines.find(_NERS_LABEL) :]
    if not lines or not re.search(_NERS_LABEL, lines.lines[-1], re.IGNORECASE) or len(lines) < 2:
        raise text.lines.error(-1, "the file is cut: it does not end with its first line")
    rows = lines.where(lambda line: not line.startswith("#"))[:-1]
    entries = []
    for row, found in _matches(rows, r"(-?\d{1,10})\.0(\d{4})\.(\d\d)\.(\d\d)-00:00:00-" + _DECIMAL):
        mjd = mjd_of(*map(int, found.groups()[1:4]))
        if mjd != int(found[1]) / DAY_S + _MJD_2000:
            raise rows.error(row, "the date and the count of seconds disagree")
        entries.append((mjd, float(found[5]), 0.0, 0.0))
    return _drifting_table(rows, entries)


def _matches(rows: Rows, pattern: str) -> Iterator[tuple[int, re.Match[str]]]:
    """Each row's match, without its blanks and in upper case."""
    for row, line in enumerate(rows):
        found = re.fullmatch(pattern, "".join(line.upper().split()), re.ASCII)
        if found is None:
            raise rows.error(row, "the row is cut or garbled")
        yield row, found


def _drifting_table(
    rows: Rows, entries: Sequence[tuple[float, ...]], expires_mjd: float | None = None
) -> LeapTable:
    """For entries of first MJD, offset, reference MJD and drift."""
    if not entries:
        raise FormatError(f"{rows.name}: no leap seconds; the file is cut. Download it again")
    mjd, offset_s, reference_mjd, drift = np.array(entries).T
    return _table(rows, mjd, np.round(offset_s + (mjd - reference_mjd) * drift, 7), drift, expires_mjd)


def _table(
    rows: Rows, mjd: Floats, offset_s: Floats, drift: Floats | None = None, expires_mjd: float | None = None
) -> LeapTable:
    """A file that states no expiry holds for ever if it has the last leap second, or else up to its end."""
    drift = np.zeros(mjd.size) if drift is None else drift
    check_epochs(rows, mjd)
    rows.refuse(mjd % 1 != 0, "a leap second must fall at midnight")
    step_s = np.append(0, np.diff(offset_s) - drift[:-1] * np.diff(mjd))
    rows.refuse(np.abs(step_s) > 1, "TAI - UTC steps by more than a second; a row is cut, wrong or missing")
    if expires_mjd is not None and not math.isfinite(expires_mjd):
        raise FormatError(f"{rows.name}: the date of expiry is garbled. Download the file again")
    if expires_mjd is None:
        expires_mjd = NEVER_MJD if mjd[-1] >= BUILT_IN_LEAPS.start_mjd[-1] else mjd[-1]
    try:
        table = LeapTable(mjd.astype(np.int64), offset_s, drift, int(min(expires_mjd, NEVER_MJD)))
    except FormatError as error:
        raise FormatError(f"{rows.name}: {error}") from None
    _check_history(rows, table)
    if (table.known_until_mjd or 0) >= CONTINUOUS_UTC_MJD:  # in a file, a month's last day marks no doubt
        return replace(table, expires_mjd=NEVER_MJD)
    return table


def _check_history(rows: Rows, table: LeapTable) -> None:
    """The past does not change: a file that differs on it is cut at a line's end, or garbled."""
    known = BUILT_IN_LEAPS.start_mjd
    starts = np.union1d(known, table.start_mjd)
    dates = np.unique([starts - 1, starts, starts + 1])  # an entry's second and last days show its drift
    last_mjd = min(known[-1], max(table.expires_mjd - 1, table.start_mjd[-1] + 1))
    dates = dates[(dates >= table.start_mjd[0]) & (dates <= last_mjd)]
    wrong = np.abs(table.tai_minus_utc_s(dates) - BUILT_IN_LEAPS.tai_minus_utc_s(dates)) > 1e-6
    for mjd in dates[wrong][:1]:
        row = int(table.start_mjd.searchsorted(mjd, side="right")) - 1
        raise rows.error(
            row, f"TAI - UTC on {mjd_to_date(mjd)} is not as the IERS gave it; a row is wrong or missing"
        )


_NERS_LABEL = r"^# NERS Leap Second file"
_NAIF_TABLE = r"^[ \t]*DELTET/DELTA_AT[ \t]*="
_READERS = {
    rf"^KPL/LSK|{_NAIF_TABLE}": _read_naif,
    _NERS_LABEL: _read_ners,
    _IERS_ROW: _read_iers,
    _NTP_ROW: _read_ntp,
    r"=JD +\d{7}\.5 +TAI-UTC=": _read_usno,
    r"Limits of validity.*TAI - UTC": _read_history,
}
