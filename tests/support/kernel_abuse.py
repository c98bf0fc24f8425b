"""Drives the build of the C kernel named on the command line with extreme messages, tables and epochs."""

import contextlib
import importlib.util
import sys

import numpy as np

spec = importlib.util.spec_from_file_location("polhode._core.compiled", sys.argv[1])
kernel = sys.modules[spec.name] = importlib.util.module_from_spec(spec)

from polhode import Earth, PolhodeError, Time  # noqa: E402
from polhode._frames import FRAMES  # noqa: E402
from polhode._reference.cell_format import SHAPES  # noqa: E402
from polhode_shared.message import FIRST_TAI_NS, LAST_TAI_NS  # noqa: E402
from polhode_shared.message.harmonics import HarmonicTable  # noqa: E402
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
    amplitude = terms[3:7].T * rng.choice([1e-10, 1e-6])
    harmonics = HarmonicTable(
        "", terms[0], terms[1] * 3.2e-4, terms[2] * 1e-19, amplitude, terms[7:].T * 1e-15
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
    earth.rotator(many[0])(rng.choice([0.0, np.nan, 7.9e9, -7.9e9, 1e300]))


def rarely(usual, *others):
    return others[rng.integers(len(others))] if rng.random() < 0.03 else usual


def wild(*shape):
    return (
        rng.choice([0, 1e-9, 1e300, np.nan, np.inf], shape) * rarely(0, 1)
        if rng.random() < 0.3
        else np.zeros(shape)
    )


def wild_table(edges_ns, columns):
    """Its epochs need not increase, or have anything to do with the cells."""
    tai_ns = rarely(edges_ns, edges_ns[::-1].copy(), rng.choice(EXTREMES, 5), edges_ns[:1])
    size = rarely(tai_ns.size, 3)
    return rarely((tai_ns, *wild(3, size, columns), rng.integers(0, 256, size, dtype=np.uint8)), None, (), 1)


def straight_at_the_kernel():
    count = rng.choice([0, 1, 2, 50, 70])
    edges_ns = np.cumsum(rng.choice([0, 1, DAY_NS, 2 * DAY_NS], count + 1, p=[0.002, 0.3, 0.696, 0.002]))
    edges_ns += rarely(rng.choice([0, -94_970 * DAY_NS, 105_860 * DAY_NS]), -(2**63))
    rotation, offsets = wild_table(edges_ns, 3), wild_table(edges_ns, 2)
    stops = rarely(np.sort(rng.choice([0, 8, 16], 5)), np.array([8, 0, 3, 24, -8]))
    terms = rarely((wild(3, 16), wild(rarely(rng.integers(1, 3), 3), 12, 16), stops, 0.0), None, None, 1)
    frames = rarely(rng.integers(0, 15, 2).tolist(), (-1, 15))
    cells = kernel.Cells(kernel.Grid(edges_ns), frames, *rng.integers(0, 2, 2), rotation, offsets, terms)
    numbers = rarely(rng.integers(0, count, 80), EXTREMES)
    if rng.random() < 0.5:
        cells.store(numbers, wild(numbers.size, 6, 8), np.ones((rarely(numbers.size, 1), 5, 32), "f4"))
    tai_ns, quantity = epochs_about(edges_ns), rarely(rng.integers(len(SHAPES)), -1, len(SHAPES))
    cells.evaluate(
        quantity, rng.integers(2), tai_ns, np.empty((rarely(tai_ns.size, 2), *SHAPES[quantity % len(SHAPES)]))
    )
    knots_ns = tai_ns[: rng.integers(9)]
    kernel.curvatures(knots_ns, wild(rarely(knots_ns.size, 2), rarely(rng.integers(2, 4), 1, 4)))
    columns, status = np.zeros((15, tai_ns.size + 3)), np.empty(tai_ns.size, np.uint8)
    waves = wild(2, rarely(tai_ns.size, 2), 3) if rng.random() < 0.5 else None
    kernel.fill_eop(rotation, offsets, 0.0, tai_ns, waves, columns, rarely(3, 4, -1, 2**63 - 1), status)


def overrun():
    """An array that lies about its size, to show that the sanitizer is awake."""
    short = np.lib.stride_tricks.as_strided(np.ones(300), (200, 3), (24, 8))
    kernel.CARRIERS[0](np.eye(3), short)


def main(rounds):
    for attempt, refusal in (
        (through_a_message, PolhodeError),
        (straight_at_the_kernel, (ValueError, TypeError)),
    ):
        completed = 0
        for _ in range(rounds):
            kernel.select_instructions(rng.choice(["baseline", "avx2", "avx512"]))
            with contextlib.suppress(refusal):
                attempt()
                completed += 1
        print(completed)


overrun() if sys.argv[2] == "overrun" else main(int(sys.argv[2]))
