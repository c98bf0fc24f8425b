"""Write fixtures/conformance/cases.json again, with this checkout's bits: python scripts/conformance.py

Run it after a change that is meant to move the last bits. The tests then hold the new values to ERFA, and the
other languages to the new bits. The messages are stored data, so one is written only if its file is missing.
"""

import importlib
import json
import math
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

import polhode
from polhode._frames import FRAMES
from polhode._time.names import SCALES
from polhode_shared import codec
from polhode_shared.codec import signing
from polhode_shared.message import Message, Provenance, Table
from polhode_shared.message.harmonics import HarmonicTable
from polhode_shared.message.leap import BUILT_IN_LEAPS
from polhode_shared.message.track import rows_of
from polhode_shared.units import DAY_NS, ROTATION_RAD_S, mjd_to_ns

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
conformance = importlib.import_module("support.conformance")

KEY, OTHER_KEY = (Ed25519PrivateKey.from_private_bytes(bytes([seed]) * 32) for seed in (1, 2))  # no secrets
NOW, LEAP = "2024-03-01T06:00:00.123456789", "2016-12-31T23:59:60.5"
PARANAL, NO_AIR = [-24.63, -70.4, 2635], [0, 0, 0, 0]
OPTICAL, RADIO = [743, 12, 0.2, 0.55], [1013, 25, 0.8, 210000]
STATE = [6_300_000, -1_200_000, -2_900_000, 2400, 6800, 2400]  # some 650 km up


def days_of(table, first_mjd, last_mjd, step=1):
    start, stop = table.tai_ns.searchsorted(mjd_to_ns([first_mjd, last_mjd + 1]))
    return rows_of(table, slice(start, stop, step))


def terms(cycles_per_day, amplitude_rad, includes_nutation=False):
    """A made-up H(t), with every column in use."""
    count = len(cycles_per_day)
    pattern = np.cos(np.arange(4.0 * count)).reshape(count, 4)
    columns = np.arange(count) + 0.5, np.array(cycles_per_day) * ROTATION_RAD_S, np.arange(count) * 1e-23
    amplitudes = amplitude_rad * pattern, amplitude_rad * 1e-10 * pattern[::-1]
    return HarmonicTable("made up", *columns, *amplitudes, 5e8, includes_nutation)


def recent(iers):
    """IERS values of early 2024, with the standing, gaps and expiry that a current message has."""
    rotation = days_of(iers.rotation, 60355, 60400)
    status = np.searchsorted([20, 30], np.arange(rotation.tai_ns.size)).astype(np.uint8)
    offsets = days_of(iers.offsets, 60350, 60405, step=5)
    return Message(
        replace(rotation, status=status),
        replace(
            offsets, sigma_rad=np.where(offsets.tai_ns[:, None] > mjd_to_ns(60385), np.nan, offsets.sigma_rad)
        ),
        iers.harmonics,
        replace(BUILT_IN_LEAPS, expires_mjd=60394),
        Provenance((), 1_711_000_000.0, 1_711_003_600.0),
    )


def leap_second(iers):
    """IERS values around the last leap second, with a break, and an H(t) that replaces dX, dY."""
    rotation = rows_of(days_of(iers.rotation, 57744, 57764), np.r_[0:16, 15:21])
    rotation.values_rad[16:] += 1e-9
    harmonics = terms([0, -0.997, -1.003, 0.93, 1.4, -1.93, 3.0, 4.2], 1e-9, includes_nutation=True)
    return Message(
        rotation, days_of(iers.offsets, 57744, 57764), harmonics, BUILT_IN_LEAPS, Provenance((), 1.5e9)
    )


def early():
    """Made-up values from before UTC into its drifting years, with no dX, dY and no H(t)."""
    days = np.array([-3400, -3350, -3300, -3250, -3190, -3100, -3000, -2900])
    ut1_tai_s = -1.42 - (days + 3287) * 0.0012
    values = np.c_[1e-6 * np.sin(days / 69), 1e-6 * np.cos(days / 69), -ROTATION_RAD_S * ut1_tai_s]
    table = Table(
        days * DAY_NS, values, np.full_like(values, 1e-7), np.where(days < -3287, 3, 0).astype(np.uint8)
    )
    return Message(table, None, terms([], 0.0), BUILT_IN_LEAPS, Provenance((), 0.0))


def swinging():
    """Within every limit, but the spline through its first second leaves the Earth behind."""
    values = np.array([[0, 0, 0], [1e-5, 0, 0], [0, 0, 0.0]])
    table = Table(np.array([0, 10**9, 10 * DAY_NS]), values, np.zeros((3, 3)), np.zeros(3, np.uint8))
    return replace(early(), rotation=table)


def messages():
    iers = polhode.load("embedded")._message
    small = codec.encode(early())
    return {
        "recent": codec.encode(recent(iers), [KEY]),
        "leap-second": codec.encode(leap_second(iers)),
        "early": small,
        "swinging": codec.encode(swinging()),
        "off-band": codec.encode(replace(early(), harmonics=terms([0.5], 1e-6))),
        "cut": small[:300],
        "head": codec.split(small)[0],
    }


def case(message, call, time=None, *names, **more):
    fields = {"message": message, "call": call, "time": time, "names": names or None} | more
    return {key: value for key, value in fields.items() if value is not None}


def loads():
    yield from (case(path.stem, "load") for path in sorted(conformance.FOLDER.glob("*.polhode")))
    for message, keys in (("recent", [OTHER_KEY, KEY]), ("recent", [OTHER_KEY]), ("early", [KEY])):
        yield case(message, "load", keys=" ".join(map(signing.public_text, keys)))


def times():
    for scale in SCALES:
        yield case("recent", "time", NOW, scale)
        yield case("recent", "time", f"2024-03-02T01:02:03.004 {scale.upper()}", "utc")
    for time in ("2016-12-31T23:59:59.5", LEAP, "2017-01-01", "2017-01-01T00:00:36.999999999 TAI"):
        yield case("leap-second", "time", time, "utc")
    for time in ("1960-10-01T12:00", "1961-07-31T23:59:59.9", "1961-10-01T12:00"):
        yield case("early", "time", time, "utc")
    for time in (
        "2024-03-27",
        "2024-03-01T23:59:60",
        "2024-02-30",
        "yesterday",
        "2030-01-01 UT1",
        "1955-01-01",
    ):
        yield case("recent", "time", time, "tai")


def rotations():
    for frame in FRAMES:
        yield case("recent", "matrix", NOW, frame, "gcrs", numbers=[0])
        yield case("recent", "matrix", NOW, "itrs", frame, numbers=[0], harmonics=False)
    moments = {
        "recent": ("2024-02-15", "2024-03-27", "2024-03-31T00:00:37 TAI"),
        "leap-second": (LEAP, "2017-01-05T23:59:59.999999999", "2017-01-06"),
        "early": ("1960-10-01T12:00", "1961-10-01T12:00"),
    }
    for message, own in moments.items():
        for time in own:
            yield case(message, "matrix", time, "itrs", "gcrs", numbers=[0])
            yield case(message, "eop", time)
    for message, time in (("recent", NOW), ("leap-second", "2016-12-30T09:00")):
        yield case(message, "matrix", time, "gcrs", "itrs", numbers=[0], harmonics=False)
        yield case(message, "eop", time, harmonics=True)
        for order in (1, 2):
            yield case(message, "matrix", time, "itrs", "gcrs", numbers=[order])
        for pair in (("itrs", "gcrs"), ("teme", "itrs"), ("eme2000", "pef")):
            yield case(message, "transform", time, *pair, numbers=STATE)
        for kind in ("apparent", "mean", "rotation angle"):
            yield case(message, "sidereal_time", time, kind)
        yield case(message, "sidereal_time", time, "rotation angle", harmonics=True)
    yield case("recent", "eop", "2024-03-10T12:00")
    yield case("recent", "matrix", "1800-01-01 TT", "gcrs", "mod", numbers=[0])  # needs no data
    for time in ("2024-02-14T23:59:59.999999999", "2024-03-31T00:00:37.000000001 TAI"):
        yield case("recent", "matrix", time, "itrs", "gcrs", numbers=[0])
        yield case("recent", "transform", time, "itrs", "gcrs", numbers=STATE)
        yield case("recent", "eop", time)
        yield case("recent", "sidereal_time", time, "mean")
    yield case("recent", "matrix", NOW, "itrs", "gcrs", numbers=[3])
    yield case("recent", "matrix", NOW, "eci", "gcrs", numbers=[0])
    yield case("swinging", "matrix", "1970-01-05 TAI", "itrs", "gcrs", numbers=[0])


def pointing():
    for air in (NO_AIR, OPTICAL, RADIO):
        yield case("recent", "observe", NOW, numbers=[*PARANAL, *air, 186.6, -63.1])
        yield case(
            "recent", "look", NOW, "itrs", numbers=[*PARANAL, *air, 2.5e6, -6e6, -2.9e6, 6000, 3000, -900]
        )
    yield case("leap-second", "observe", LEAP, numbers=[*PARANAL, *NO_AIR, 10, -30], harmonics=False)
    yield case("recent", "look", NOW, "teme", numbers=[*PARANAL, *NO_AIR, *STATE])
    yield case("recent", "observe", "2024-01-01", numbers=[*PARANAL, *NO_AIR, 10, -30])
    yield case("recent", "observe", NOW, numbers=[*PARANAL, *NO_AIR, 10, -91])
    yield case("recent", "observe", NOW, numbers=[91, 0, 0, *NO_AIR, 10, -30])
    yield case("recent", "observe", NOW, numbers=[*PARANAL, 101325, 12, 0, 0.55, 10, -30])  # in pascals
    yield case("recent", "look", NOW, "teme", numbers=[*PARANAL, *NO_AIR, *(each / 1000 for each in STATE)])


def main():
    for name, data in messages().items():
        if not (path := conformance.FOLDER / f"{name}.polhode").exists():
            path.write_bytes(data)
    lines = []
    for each in (*loads(), *times(), *rotations(), *pointing()):
        status, result = conformance.from_python(each)
        known = [None if isinstance(value, float) and math.isnan(value) else value for value in result]
        lines.append(json.dumps(each | {"status": status, "result": known}))
    (conformance.FOLDER / "cases.json").write_text("[\n" + ",\n".join(lines) + "\n]\n")


if __name__ == "__main__":
    main()
