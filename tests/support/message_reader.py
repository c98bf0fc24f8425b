"""A reader written from docs/message-format.md. It shares no code with polhode, and not even msgpack."""

import struct
import zlib
from hashlib import sha256

import erfa
import numpy as np
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey
from scipy.interpolate import CubicSpline

_NUMBERS = dict(zip(range(0xCA, 0xD4), "fdBHIQbhiq", strict=True))
_SIZED = {0xC4: "bin B", 0xC5: "bin H", 0xC6: "bin I", 0xD9: "str B", 0xDA: "str H", 0xDB: "str I"}
_SIZED |= {0xDC: "array H", 0xDD: "array I", 0xDE: "map H", 0xDF: "map I"}


def _value(data, at):
    """The msgpack value at an offset, and the offset after it."""

    def number(code):
        return struct.unpack_from(">" + code, data, at)[0], at + struct.calcsize(">" + code)

    tag, at = data[at], at + 1
    if tag < 0x80 or tag >= 0xE0:
        return tag - 256 * (tag >= 0xE0), at
    if tag in (0xC0, 0xC2, 0xC3):
        return {0xC0: None, 0xC2: False, 0xC3: True}[tag], at
    if tag in _NUMBERS:
        return number(_NUMBERS[tag])
    if tag in _SIZED:
        kind, code = _SIZED[tag].split()
        size, at = number(code)
    else:
        kind, size = (
            ("map", tag & 15) if tag < 0x90 else ("array", tag & 15) if tag < 0xA0 else ("str", tag & 31)
        )
    if kind in ("bin", "str"):
        return data[at : at + size] if kind == "bin" else data[at : at + size].decode(), at + size
    items = []
    for _ in range(size * (2 if kind == "map" else 1)):
        item, at = _value(data, at)
        items.append(item)
    return items if kind == "array" else dict(zip(items[::2], items[1::2], strict=True)), at


def _rows(planes, code, width=1):
    row_bytes = struct.calcsize("<" + code) * width
    count = len(planes) // row_bytes
    rows = np.array([struct.unpack(f"<{width}{code}", planes[row::count]) for row in range(count)])
    return rows if width > 1 else rows.ravel()


def _table(parts, key, width):
    pieces = [part[key] for part in parts if key in part]
    if not pieces:
        return None
    return {
        "tai_ns": np.concatenate([np.cumsum(_rows(piece["step_ns"], "q")) for piece in pieces]),
        "value": np.concatenate([_rows(piece["value_rad"], "d", width) for piece in pieces]),
        "sigma": np.concatenate([_rows(piece["sigma_rad"], "f", width) for piece in pieces]),
        "status": np.concatenate([_rows(piece["status"], "B") for piece in pieces]),
    }


class Reader:
    def __init__(self, data, public_key=None):
        assert data[1:10] == b"\xa7polhode\x01"
        assert struct.pack("<I", zlib.crc32(data[:-4])) == data[-4:]
        envelope, _ = _value(data, 0)
        if public_key:
            (signature,) = [each["ed25519"] for each in envelope["signatures"] if each["key"] == public_key]
            signed = b"polhode message 1\n" + envelope["head"]
            Ed25519PublicKey.from_public_bytes(public_key).verify(signature, signed)
        self.id = sha256(envelope["head"]).hexdigest()
        self.head, _ = _value(envelope["head"], 0)
        parts = []
        for digest, size, *_ in self.head["parts"]:
            content = zlib.decompress(envelope["parts"][digest])
            assert (sha256(content).digest(), len(content)) == (digest, size)
            parts.append(_value(content, 0)[0])
        self.rotation, self.offsets = _table(parts, "rotation", 3), _table(parts, "offsets", 2)
        (self.terms,) = [part["harmonics"] for part in parts if "harmonics" in part]
        (self.leaps,) = [part["leaps"] for part in parts if "leaps" in part]

    def tai_minus_utc_s(self, mjd_utc):
        start = _rows(self.leaps["start_mjd"], "q")
        row = np.flatnonzero(start <= mjd_utc)[-1]
        offset, drift = (_rows(self.leaps[key], "d")[row] for key in ("offset_s", "drift_s_per_day"))
        return offset + drift * (mjd_utc - start[row])

    @staticmethod
    def interpolate(table, tai_ns):
        breaks = np.flatnonzero(np.diff(table["tai_ns"]) == 0) + 1
        pieces = np.split(np.arange(len(table["tai_ns"])), breaks)
        rows = [rows for rows in pieces if table["tai_ns"][rows[0]] <= tai_ns][-1]
        return CubicSpline(
            (table["tai_ns"][rows] - tai_ns) / 1e9, table["value"][rows], bc_type="not-a-knot"
        )(0)

    def harmonics(self, tai_ns):
        u, terms = tai_ns / 1e9 + 32.184 - 946_728_000, self.terms
        phase, frequency, acceleration = (
            _rows(terms[key], "d") for key in ("phase_rad", "frequency_rad_s", "acceleration_rad_s2")
        )
        a = phase + frequency * u + acceleration * u**2 / 2
        drift = _rows(terms["amplitude_rate_rad_s"], "d", 4) * (u - terms["reference_tt_s"])
        c, s, c3, s3 = (_rows(terms["amplitude_rad"], "d", 4) + drift).T
        cos, sin = np.cos(a), np.sin(a)
        return np.array([c @ cos + s @ sin, c @ sin - s @ cos, c3 @ cos + s3 @ sin])

    def matrix(self, tai_ns):
        e1, e2, e3 = self.interpolate(self.rotation, tai_ns)
        h1, h2, h3 = self.harmonics(tai_ns)
        has_offsets = self.offsets and not self.terms["includes_nutation"]
        dx, dy = self.interpolate(self.offsets, tai_ns) if has_offsets else (0, 0)
        day, within_ns = divmod(tai_ns, 86_400 * 10**9)
        jd, tai_s = 2_440_587.5 + day, within_ns / 1e9
        ut1_tai_s = -(e3 + h3) / (1.00273781191135448 * 2 * np.pi / 86_400)
        tt = jd, (tai_s + 32.184) / 86_400
        x, y, s = erfa.xys06a(*tt)
        celestial = erfa.c2ixys(x + dx, y + dy, s)
        polar = erfa.pom00(e2 + h2, e1 + h1, erfa.sp00(*tt))
        return erfa.c2tcio(celestial, erfa.era00(jd, (tai_s + ut1_tai_s) / 86_400), polar).T
