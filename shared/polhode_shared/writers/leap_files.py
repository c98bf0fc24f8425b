"""Leap_Second.dat, leap-seconds.list and SPICE's kernel, which start in 1972, and tai-utc.dat."""

from __future__ import annotations

from ..formats.leap_files import NTP_EPOCH_MJD, ntp_hash
from ..formats.parsing.dates import MONTHS, date_of, mjd_of
from ..message import Message
from ..message.leap import BUILT_IN_LEAPS
from ..units import DAY_S, JD_MINUS_MJD, MJD_1970, MJD_1972, SECOND_NS, TT_MINUS_TAI_NS
from .spice import ephemeris_time as et

_LAST_YEAR_IN_32_BITS = 2035  # of NTP's seconds since 1900, which wrap on 2036-02-07


def write_leap_second_dat(message: Message) -> bytes:
    lines = [
        "#  TAI-UTC in seconds from 0h UTC of each date. Written by polhode",
        "#",
        f"#  File expires on {_spelled(_expiry_mjd(message))}",
        "#",
        "#    MJD        Date        TAI-UTC (s)",
        "#           day month year",
    ]
    for mjd, offset_s in _entries(message):
        date = date_of(mjd)
        lines.append(f"{mjd:11.1f}{date.day:5}{date.month:3}{date.year:5}{offset_s:9}")
    return "\n".join([*lines, ""]).encode()


def write_leap_seconds_list(message: Message) -> bytes:
    """It is dated by its last leap second, so it changes only when the table does."""
    entries = _entries(message)
    updated, expires = _ntp_s(entries[-1][0]), _ntp_s(_expiry_mjd(message))
    digest = ntp_hash([updated, expires, *(n for mjd, offset_s in entries for n in (_ntp_s(mjd), offset_s))])
    lines = [
        "#\tSeconds since 1900, and TAI-UTC from then on. Written by polhode",
        "#",
        f"#$\t{updated}",
        f"#\tFile expires on {_spelled(_expiry_mjd(message))}",
        f"#@\t{expires}",
        "#",
        *(f"{_ntp_s(mjd)}\t{offset_s}\t# {_spelled(mjd, letters=3)}" for mjd, offset_s in entries),
        "#",
        "#h\t" + " ".join(digest[start : start + 8] for start in range(0, 40, 8)),
    ]
    return "\n".join([*lines, ""]).encode()


def write_tai_utc(message: Message) -> bytes:
    """From 1961. The layout has no comments and no expiry."""
    table, lines = BUILT_IN_LEAPS.merged(message.leaps), []
    for mjd, offset_s, drift in zip(
        table.start_mjd.tolist(), table.offset_s.tolist(), table.drift_s_per_day.tolist(), strict=True
    ):
        date, offset = date_of(mjd), f"{offset_s:12.7f}" if drift else f"{offset_s:6.1f}"
        lines.append(
            f" {date.year} {MONTHS[date.month - 1][:3].upper()} {date.day:2} =JD {mjd + JD_MINUS_MJD}  "
            f"TAI-UTC={offset:12} S + (MJD - {min(mjd, MJD_1972)}.) X {drift:<9}S\n"
        )
    return "".join(lines).encode()


def write_spice_lsk(message: Message) -> bytes:
    """A text kernel with the variables of SPICE's routine DELTET ("Time Required Reading")."""
    dates = [(date_of(mjd), offset_s) for mjd, offset_s in _entries(message)]
    steps = [
        f"{offset_s:6}, @{date.year}-{MONTHS[date.month - 1][:3].upper()}-{date.day}"
        for date, offset_s in dates
    ]
    lines = [
        "KPL/LSK",
        "",
        "Leap seconds for SPICE. Written by polhode; not a product of NAIF.",
        f"File expires on {_spelled(_expiry_mjd(message))}",
        "",
        "\\begindata",
        "",
        f"DELTET/DELTA_T_A = {TT_MINUS_TAI_NS / SECOND_NS}",
        f"DELTET/K         = {et.K_S:.3E}".replace("E-0", "D-"),
        f"DELTET/EB        = {et.EB:.3E}".replace("E-0", "D-"),
        f"DELTET/M         = ( {et.MEAN_ANOMALY_RAD}D0 {et.MEAN_MOTION_RAD_S:.8E} )".replace("E-0", "D-"),
        "",
        "DELTET/DELTA_AT  = (" + f"\n{'':20}".join(steps) + " )",
        "",
        "\\begintext",
    ]
    return "\n".join([*lines, ""]).encode()


def _entries(message: Message) -> list[tuple[int, int]]:
    table = BUILT_IN_LEAPS.merged(message.leaps)
    entries = zip(table.start_mjd.tolist(), table.offset_s.tolist(), strict=True)
    return [(mjd, round(offset_s)) for mjd, offset_s in entries if mjd >= MJD_1972]


def _expiry_mjd(message: Message) -> int:
    """Readers need a date even if the table never expires: a far one, yet one that they can hold."""
    if (known_until_mjd := message.leaps.known_until_mjd) is not None:
        return known_until_mjd
    latest_mjd = max(message.provenance.made_unix_s / DAY_S + MJD_1970, message.leaps.start_mjd[-1])
    return int(mjd_of(max(_LAST_YEAR_IN_32_BITS, date_of(latest_mjd).year + 1), 12, 28))


def _ntp_s(mjd: int) -> int:
    return (mjd - NTP_EPOCH_MJD) * DAY_S


def _spelled(mjd: int, letters: int | None = None) -> str:
    date = date_of(mjd)
    return f"{date.day} {MONTHS[date.month - 1][:letters]} {date.year}"
