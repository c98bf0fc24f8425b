"""Drives the build of the extension named on the command line with extreme messages, tables and epochs."""

import contextlib
import importlib.util
import sys
from types import SimpleNamespace

import numpy as np

spec = importlib.util.spec_from_file_location("polhode._core.compiled", sys.argv[1])
kernel = sys.modules[spec.name] = importlib.util.module_from_spec(spec)

from polhode import Earth, PolhodeError, Time  # noqa: E402
from polhode._core.codes import SHAPES  # noqa: E402
from polhode._frames import FRAMES  # noqa: E402
from polhode_shared.message import FIRST_TAI_NS, LAST_TAI_NS  # noqa: E402
from polhode_shared.message.harmonics import HarmonicTable  # noqa: E402
from polhode_shared.message.leap import BUILT_IN_LEAPS  # noqa: E402
from polhode_shared.units import DAY_NS, SECOND_NS  # noqa: E402
from support import messages  # noqa: E402

EXTREMES = np.array([-(2**63), -(2**63) + 1, -1, 0, 2**63 - 1])
rng = np.random.default_rng(0)


def epochs_about(edges_ns):
    near = rng.choice(edges_ns, rng.choice([1, 31, 32, 33, 100])) + rng.choice([0, 0, 0, -1, 1])
    if rng.random() < 0.3:
        near[:] = near[0]
    if rng.random() < 0.3:
        near[rng.integers(near.size)] = rng.choice(EXTREMES)
    return near


def random_message():
    count = rng.choice([2, 3, 4, 30])
    steps_ns = rng.choice([0, 1, SECOND_NS, DAY_NS, 40 * DAY_NS], count - 1, p=[0.01, 0.01, 0.2, 0.68, 0.1])
    tai_ns = np.cumsum([0, *steps_ns])
    tai_ns += rng.choice([FIRST_TAI_NS, 0, LAST_TAI_NS - tai_ns[-1]])
    values = rng.uniform(-1, 1, (count, 3)) * rng.choice([0, 1e-12, 1e-12, 2e-5])
    terms = rng.uniform(-1, 1, (11, rng.choice([0, 5])))
    amplitude = terms[3:7].T * rng.choice([1e-10, 1e-10, 1e-10, 1e-6])
    harmonics = HarmonicTable(
        "",
        terms[0],
        terms[1] * 3.2e-4,
        terms[2] * 1e-19,
        amplitude,
        terms[7:].T * rng.choice([0, 1e-21, 1e-21, 1e-21, 1e-21, 1e-15]),
    )
    return messages.message(messages.table(tai_ns, values), messages.table(tai_ns, values[:, :2]), harmonics)


def through_a_message():
    earth = Earth(random_message())
    many = Time._of(epochs_about(earth._message.rotation.tai_ns), "tai")
    frames, harmonics = rng.choice(FRAMES, 2).tolist(), rng.random() < 0.5
    for t in (many[0], many):
        earth.matrix(t, *frames, derivative=int(rng.integers(3))), earth.jacobian(t), earth.quaternion(t)
        earth.transform(t, [1, 2, 3], (4.0, 5, 2**70), "teme", "itrs", a=np.ones(6)[::-2])
        earth.transform(t, np.arange(3, dtype=rng.choice(["i1", "u8", "f2", ">f8", "g"])))
        earth.sidereal_time(t), earth.harmonics(t, 2), earth.eop(t, harmonics=harmonics)
        earth.angles(t), earth.partials(t, [1, 2, 3]), t.to("ut1", earth).to("utc", earth)
    earth.rotator(many[0])(rng.choice([0.0, np.nan, 7.9e9, -7.9e9, 1e300]))


def rarely(usual, *others):
    return others[rng.integers(len(others))] if rng.random() < 0.03 else usual


def wild(*shape):
    return (
        rng.choice([0, 1e-9, 1e300, np.nan, np.inf], shape) * rarely(0, 1)
        if rng.random() < 0.3
        else np.zeros(shape)
    )


def wild_table(tai_ns, columns):
    """Its epochs need not increase, and its columns need not fit."""
    tai_ns = rarely(tai_ns, tai_ns[::-1], rng.choice(EXTREMES, 5), tai_ns[:1])
    size = rarely(tai_ns.size, 3)
    values, sigmas = wild(2, size, columns)
    status = rng.integers(0, 256, size, dtype=np.uint8)
    return rarely(SimpleNamespace(tai_ns=tai_ns, values_rad=values, sigma_rad=sigmas, status=status), None, 1)


def wild_harmonics():
    count, names = rng.choice([0, 1, 9]), ("phase_rad", "frequency_rad_s", "acceleration_rad_s2")
    columns = dict(zip(names, wild(3, count), strict=True))
    columns |= {"amplitude_rad": wild(count, 4), "amplitude_rate_rad_s": wild(rarely(count, 2), 4)}
    return rarely(SimpleNamespace(**columns, reference_tt_s=wild(1)[0], includes_nutation=count == 1), None)


def wild_leaps():
    steps = {"start_mjd": np.array([36_934, 36_935, 124_593]), "offset_s": [-999.0, 999.0, 0.0]}
    usable = SimpleNamespace(
        **steps, drift_s_per_day=[0.009, 0, -0.009], expires_mjd=rng.choice([36_934, 2**62])
    )
    broken = SimpleNamespace(
        start_mjd=EXTREMES, offset_s=wild(5), drift_s_per_day=wild(5), expires_mjd=60_000
    )
    return rarely(usable if rng.random() < 0.3 else BUILT_IN_LEAPS, broken)


def straight_at_the_core():
    steps_ns = rng.choice([0, 1, DAY_NS, 9 * DAY_NS], rng.choice([1, 2, 3, 50]), p=[0.01, 0.2, 0.7, 0.09])
    knots_ns = np.cumsum(steps_ns) + rarely(rng.choice([0, -94_970 * DAY_NS, 105_400 * DAY_NS]), -(2**63))
    core = kernel.Core(
        wild_leaps(), wild_table(knots_ns, 3), wild_table(knots_ns + rng.integers(-2, 3), 2), wild_harmonics()
    )
    tai_ns, quantity = epochs_about(knots_ns), rarely(rng.integers(len(SHAPES)), -1, len(SHAPES))
    frames = rarely(rng.integers(0, 15, 2).tolist(), (-1, 15))
    out = np.empty((rarely(tai_ns.size, 2), *SHAPES[quantity % len(SHAPES)]))
    core.evaluate(*frames, rng.integers(2), quantity, tai_ns, out)
    core.orbit(tai_ns)
    for scale in range(-1, 12):
        core.to_tai(scale, tai_ns, rarely(None, tai_ns % 2 == 0)), core.from_tai(scale, tai_ns)
    columns, status = np.zeros((15, tai_ns.size + 3)), np.empty(tai_ns.size, np.uint8)
    core.fill_eop(rng.integers(2), tai_ns, columns, rarely(3, 4, -1, 2**63 - 1), status)


def overrun():
    """An array that lies about its size, to show that the sanitizer is awake."""
    short = np.lib.stride_tricks.as_strided(np.ones(300), (200, 3), (24, 8))
    kernel.carry_position(np.eye(3), short)


def main(rounds):
    for attempt, refusal in (
        (through_a_message, PolhodeError),
        (straight_at_the_core, (ValueError, TypeError, AttributeError, ArithmeticError)),
    ):
        completed = 0
        for _ in range(rounds):
            kernel.select_instructions(rng.choice(["baseline", "avx2", "avx512"]))
            with contextlib.suppress(refusal):
                attempt()
                completed += 1
        print(completed)


overrun() if sys.argv[2] == "overrun" else main(int(sys.argv[2]))
