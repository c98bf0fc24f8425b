"""Runs a build of the extension against the Python code, on inputs good and spoiled.

    python -m support.time_abuse LIBRARY ROUNDS

It prints how many values the compiled reader took, and how many it left to Python.
"""

import calendar
import contextlib
import datetime
import importlib.util
import itertools
import random
import sys

import numpy as np

spec = importlib.util.spec_from_file_location("polhode._core.compiled", sys.argv[1])
compiled = sys.modules[spec.name] = importlib.util.module_from_spec(spec)

from polhode import PolhodeError, Time, _kernel, load  # noqa: E402
from polhode._core.codes import ANGLE  # noqa: E402
from polhode._reference import core as reference  # noqa: E402
from polhode._time.names import SCALES  # noqa: E402
from polhode_shared.message.leap import BUILT_IN_LEAPS  # noqa: E402
from polhode_shared.units import DAY_NS, FIRST_COUNT_NS, LAST_COUNT_NS, NOT_A_TIME  # noqa: E402
from support import messages  # noqa: E402

pick, rng = random.Random(0), np.random.default_rng(0)
EARTH = load(extrapolate=True)
ENDINGS = [
    "",
    "",
    "",
    "Z",
    "+01:30",
    "-0800",
    "+24:00",
    " UTC",
    "TAI",
    " GPST",
    " GLONASS",
    " tt",
    " Galileo",
    "gal",
    " GLO",
    "  ",
]
STRAY = "0123456789 -:/.,+TZt\0\n\u0663\u0131\u0130\ud800\U0001f550"


def number(low, high, width):
    return f"{pick.choice([low, high, high - 1, *(pick.randint(low, high) for _ in range(9))]):0{width}}"


def text():
    year = pick.choice([number(1705, 2264, 4), number(1970, 2030, 4), "2016"])
    month, day = pick.choice([(number(0, 13, 2), number(0, 32, 2))] * 5 + [("12", "31"), ("02", "29")])
    ordinal, name = number(0, 367, 3), pick.choice([*calendar.month_abbr, "MAR", "Mai"])
    date = pick.choice(
        [f"{year}-{month}-{day}"] * 3
        + [year + month + day, f"{year}-{ordinal}", f"{year}/{month}/{day}", f"{year}/{ordinal}"]
        + [f"{pick.choice([day, int(day)])} {name} {year}"]
    )
    mark = pick.choice("TT ")
    parts = pick.choice([[number(0, 24, 2), number(0, 60, 2), number(0, 61, 2)]] * 5 + [["23", "59", "59"]])
    clock = pick.choice(":::  ").strip().join(parts[: pick.choice([0, 1, 2, 3, 3, 3, 3])])
    if not pick.randrange(5):
        date, mark = f"{pick.choice([year, year[2:]])}:{ordinal}", ":"
        clock = pick.choice([clock, number(0, 86_401, 5)])
    digits = "".join(
        pick.choices(pick.choice(["0123456789", "9"]), k=pick.choice([0, 1, 3, 6, 9, 10, 12, 50]))
    )
    fraction = pick.choice(["", ".", ".", ","]) if len(clock) > 5 else ""
    letters = list(date + (mark + clock) * bool(clock) + fraction + digits * bool(fraction))
    letters += pick.choice(ENDINGS) * pick.randrange(2)
    for _ in range(pick.choice([0, 0, 0, 1, 2])):
        at = pick.randrange(len(letters))
        letters[at : at + pick.randrange(2)] = pick.choices(STRAY, k=pick.randrange(2))
    return "".join(letters[: pick.choice([None] * 9 + [pick.randrange(30)])])


def other():
    moment = datetime.datetime(1700, 1, 1) + datetime.timedelta(days=pick.uniform(0, 570 * 365))
    zone = datetime.timezone(datetime.timedelta(seconds=pick.uniform(-86_399, 86_399)))
    count = pick.choice([NOT_A_TIME, FIRST_COUNT_NS, LAST_COUNT_NS, pick.getrandbits(pick.randrange(1, 63))])
    stamp = np.datetime64(count, pick.choice(["Y", "W", "D", "h", "m", "s", "ms", "us", "ns", "ps", "10s"]))
    time = Time._of(pick.choice([NOT_A_TIME, pick.getrandbits(62)]), pick.choice(SCALES))
    return pick.choice(
        [moment, moment.date(), moment.replace(tzinfo=zone), stamp, time, None, 5, b"2024-03-01"]
    )


def same_in_both(function, *arguments):
    outcomes = []
    for _kernel.active in (reference, compiled):
        try:
            result = function(*arguments)
            parts = result._counts if isinstance(result, Time) else [result]
            outcomes.append([np.asarray(part).tolist() for part in parts])
        except PolhodeError as error:
            outcomes.append(repr(error))
    assert outcomes[0] == outcomes[1], ascii((arguments, outcomes))


def read():
    values = [pick.choice([text, text, text, other])() for _ in range(pick.choice([1, 1, 2, 3]))]
    scale = pick.choice([None, None, None, *SCALES[:3]])
    forms = [values[0], values, np.array(values, dtype=object)]
    if all(isinstance(value, str) for value in values):
        narrow = np.array([value.encode("utf-8", "replace") for value in values])
        forms += [np.array(values), narrow, np.array(values, dtype=">U70")[::-1]]
    for form in forms:
        same_in_both(Time, form, scale)
    for form in (*forms[1:], tuple(values), values * 16, values * 33):
        read_few(form)
    return compiled.read_one(values[0]) is not None


def read_few(values):
    """Whatever the extension takes directly, the general path takes too, and gives the same."""
    arguments = "tirs", "cirs", False, ANGLE, 0, None, None
    if (angles := EARTH._core.quantity(values, *arguments)) is not None:
        assert angles.tolist() == EARTH.rotation_angle(Time(values)[None])[0].tolist(), ascii(values)
        assert angles.tolist() == EARTH._core.quantity(Time(values)[::-1], *arguments)[::-1].tolist()


def read_neighbours():
    """Every text that differs from a good one in one digit, which finds each limit and each rounding."""
    iso = ("2016-12-31T23:59:59.9999999994+23:59", "2000-366 00:00:00,1234567891", "19000228T2359")
    for good in (*iso, "50:365:86399", "2016:366:23:59:59.5", "29 Feb 2000 23:59", "2016/12/31 23:59"):
        for at, digit in itertools.product(range(len(good)), "0123456789"):
            same_in_both(Time, [good[:at] + digit + good[at + 1 :]])


def convert():
    """The two cores round TDB and UT1 apart by a nanosecond at most, and agree on all else."""
    knots_ns = (np.cumsum(rng.integers(1, 40, pick.randint(2, 60))) + pick.randint(-9000, 9000)) * DAY_NS
    table = messages.table(knots_ns, rng.normal(0, 1e-7, (knots_ns.size, 3)).cumsum(axis=0))
    ours, theirs = (kernel.Core(BUILT_IN_LEAPS, table) for kernel in (compiled, reference))
    near_ns = rng.choice(knots_ns, 6) + rng.integers(-2, 3, 6) * pick.choice([1, 10**6, 10**14])
    count_ns = np.append(near_ns, [FIRST_COUNT_NS, LAST_COUNT_NS - 1, NOT_A_TIME])
    for number, scale in enumerate(SCALES):
        own_ns = count_ns[count_ns > 0] if scale in ("utc", "glonass") else count_ns
        limit_ns = scale in ("tdb", "tcb", "ut1")
        assert (
            abs(ours.to_tai(number, own_ns, None) - theirs.to_tai(number, own_ns, None)) <= limit_ns
        ).all()
        assert (abs(ours.from_tai(number, own_ns)[0] - theirs.from_tai(number, own_ns)[0]) <= limit_ns).all()


def operate():
    """What the extension does with one Time is what Python does with an array of one."""
    step_ns = (pick.choice(BUILT_IN_LEAPS.start_mjd.tolist()) - 40_587) * DAY_NS
    one, two = (
        Time._of(
            pick.choice(
                [
                    step_ns + pick.randint(-40, 40) * 10 ** pick.choice([0, 6, 9]),
                    pick.randrange(FIRST_COUNT_NS, LAST_COUNT_NS),
                ]
            ),
            pick.choice(SCALES[:2] + SCALES),
        )
        for _ in range(2)
    )
    count = pick.randrange(-(2**31), 2**31) >> pick.randrange(31)
    span = pick.choice(
        [np.timedelta64(count, pick.choice(["D", "s", "us", "ns"])), datetime.timedelta(0, count, 7)]
    )
    earth = pick.choice([None, EARTH])
    for operation in (
        lambda t: (t + span)._counts[:2],
        lambda t: (t - span)._counts[:2],
        lambda t: t.to(two.scale, earth)._counts[:2],
        lambda t: [(t - two).astype(np.int64)],
        lambda t: [t < two, t == two, t >= two],
        lambda t: [t.iso, t.mjd, t.jd1, t.jd2],
    ):
        outcomes = []
        for t in (one, one[None]):
            try:
                outcomes.append([np.ravel(part).tolist() for part in operation(t)])
            except PolhodeError as error:
                outcomes.append(repr(error))
        assert outcomes[0] == outcomes[1], (one, two, span, outcomes)


def misuse():
    """Arrays that do not fit: any answer or ValueError will do."""
    size, knots = pick.randrange(5), pick.randrange(6)
    out_ns = np.empty(pick.choice([size, size, 1]), dtype=pick.choice([np.int64, np.int64, np.int32]))
    for items in (["2024-03-01"] * knots, np.zeros(knots, "S1"), np.zeros(size), np.empty(size, object)):
        with contextlib.suppress(ValueError, IndexError):
            compiled.read_many(items, out_ns, np.empty(size, dtype=np.uint8))


if __name__ == "__main__":
    assert _kernel.active is compiled
    read_neighbours()
    taken = sum(read() for _ in range(int(sys.argv[2])))
    for _ in range(int(sys.argv[2]) // 50):
        convert()
    for _ in range(int(sys.argv[2]) // 5):
        misuse(), operate()
    print(taken, int(sys.argv[2]) - taken)
