"""Drives the build of the C kernel named on the command line with extreme messages, tables and epochs."""

import contextlib
import importlib.util
import sys

import numpy as np

spec = importlib.util.spec_from_file_location("polhode._kernel.compiled", sys.argv[1])
kernel = sys.modules[spec.name] = importlib.util.module_from_spec(spec)

from polhode import Earth, PolhodeError, Time  # noqa: E402
from polhode_shared.message import FIRST_TAI_NS, LAST_TAI_NS  # noqa: E402
from polhode_shared.message.harmonics import HarmonicTable  # noqa: E402
from polhode_shared.units import DAY_NS, SECOND_NS  # noqa: E402
from support import messages  # noqa: E402

EXTREMES = np.array([-(2**63), -(2**63) + 1, -1, 0, 2**63 - 1])
WIDTHS = (9, 9, 9, 3, 3, 3, 12, 1)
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
    t = Time._of(epochs_about(earth._message.rotation.tai_ns), "tai")
    earth.matrix(t, derivative=int(rng.integers(3))), earth.matrix(t[0]), earth.matrix(t[0])
    earth.transform(t, [1, 2, 3], [4, 5, 6], "teme", "itrs"), earth.sidereal_time(t), earth.harmonics(t, 2)
    earth.rotator(t[0])(rng.choice([0.0, np.nan, 7.9e9, -7.9e9, 1e300]))


def straight_at_the_kernel():
    count = rng.choice([0, 1, 2, 50])
    edges_ns = np.cumsum(rng.choice([0, 1, DAY_NS, 2 * DAY_NS], count + 1, p=[0.005, 0.3, 0.69, 0.005]))
    edges_ns += rng.choice([0, -8 * 10**18, 8 * 10**18 - 60 * DAY_NS, -(2**63)])
    slow = rng.choice([0, 1e300, np.nan, np.inf], (count + (rng.random() < 0.05), 6, 8))
    cells = kernel.Cells(edges_ns, slow, np.ones((count, 5, 32), "f4") if rng.random() < 0.7 else None, 1, 1)
    cells.mark_ready(0, count + rng.choice([0, 0, 0, -1, 1]))
    tai_ns, quantity = epochs_about(edges_ns), rng.integers(-1, 9)
    single = kernel.Single(cells, 0, 1, int(rng.choice(tai_ns)), -(2**63), 2**63 - 1)
    for since_ns in (*EXTREMES.tolist(), 2**70, None):
        single._at(since_ns)
    cells.evaluate(quantity, 0, tai_ns, np.empty(tai_ns.size * WIDTHS[quantity % 8] - (rng.random() < 0.05)))


def overrun():
    """An array that lies about its size, to show that the sanitizer is awake."""
    short = np.lib.stride_tricks.as_strided(np.ones(300), (200, 3), (24, 8))
    kernel.rotate(np.eye(3), short)


def main(rounds):
    for attempt, refusal in ((through_a_message, PolhodeError), (straight_at_the_kernel, ValueError)):
        completed = 0
        for _ in range(rounds):
            kernel.select_instructions(rng.choice(["baseline", "avx2", "avx512"]))
            with contextlib.suppress(refusal):
                attempt()
                completed += 1
        print(completed)


overrun() if sys.argv[2] == "overrun" else main(int(sys.argv[2]))
