"""Small made-up messages, and ways to take their bytes apart and damage them past the checksums."""

import time
import zlib
from dataclasses import replace
from hashlib import sha256

import msgpack
import numpy as np

from polhode_shared import codec
from polhode_shared.message import Input, Message, Provenance, Table
from polhode_shared.message.harmonics import HarmonicTable
from polhode_shared.message.leap import BUILT_IN_LEAPS
from polhode_shared.units import DAY_NS, DAY_S, MJD_1970

HOUR_S = 3600
# Messages made since then start alike, so that on no date does a later one seem to have lost history.
_SETTLED_DAY = int(time.time() // DAY_S) - 12


def small_message(made_unix_s=None, *, due_in_s=HOUR_S, observed_unix_s=None, days=200, x_shift_rad=0.0):
    """Observed for `days` up to when it was made and predicted for 30. Only the last ten days depend on
    the issue, as in real data."""
    made_unix_s = float(int(time.time()) if made_unix_s is None else made_unix_s)
    today = int((observed_unix_s or made_unix_s) // DAY_S)
    day = np.arange((min(today, _SETTLED_DAY) - days) // 64 * 64, today + 31)
    status = np.searchsorted([today - 10, today], day).astype(np.uint8)
    revision = (status > 0) * 1e-10 * np.sin(made_unix_s)
    y, x = 2e-6 + 1e-6 * np.sin(day / 69), 1e-6 * np.cos(day / 69) + revision + x_shift_rad
    values = np.c_[y, x, 2.7e-3 + 1e-6 * np.sin(day / 58)]
    sigma = 1e-10 * (1.0 + status[:, None]) * np.ones(3)
    epochs = day * DAY_NS + 37 * 10**9
    return codec.seal(
        Message(
            Table(epochs, values, sigma, status),
            Table(epochs, 1e-9 * np.c_[np.sin(day / 68), np.cos(day / 68)], sigma[:, :2], status),
            HarmonicTable(
                "two terms",
                np.array([0.5, 2.0]),
                np.array([7.0e-5, -1.4e-4]),
                np.array([0.0, 1e-23]),
                1e-10 * np.arange(1.0, 9.0).reshape(2, 4),
                1e-20 * np.arange(8.0).reshape(2, 4),
                reference_tt_s=1e8,
            ),
            # Good for a year, so that no test starts to warn when the real table expires.
            replace(BUILT_IN_LEAPS, expires_mjd=today // 64 * 64 + MJD_1970 + 365),
            Provenance(
                (Input("made-up", "a formula", "0" * 64, made_unix_s, 60000.0, 60100.0),),
                made_unix_s,
                None if due_in_s is None else made_unix_s + due_in_s,
            ),
        )
    )


def opened(data):
    """The envelope, the head and the list of parts, as plain maps."""
    envelope = msgpack.unpackb(data)
    head = msgpack.unpackb(envelope["head"])
    parts = [msgpack.unpackb(zlib.decompress(envelope["parts"][digest])) for digest, _ in head["parts"]]
    del head["parts"], envelope["head"], envelope["parts"], envelope["crc32"]
    return envelope, head, parts


def closed(envelope, head, parts):
    """The reverse of `opened`, with right digests and checksum. What the maps hold already is kept."""
    contents = [msgpack.packb(part) for part in parts]
    listed = {"parts": [[sha256(content).digest(), len(content)] for content in contents]}
    stored = {sha256(content).digest(): zlib.compress(content, 1) for content in contents}
    return with_checksum({"polhode": 1, "head": msgpack.packb(listed | head), "parts": stored} | envelope)


def with_checksum(envelope):
    fields = {key: value for key, value in envelope.items() if key != "crc32"}
    body = msgpack.packb(fields | {"crc32": bytes(4)})[:-4]
    return body + zlib.crc32(body).to_bytes(4, "little")
