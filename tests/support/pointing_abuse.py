"""Points with the build of the extension that the command line names, with extreme values and layouts."""

import contextlib
import importlib.util
import sys

import numpy as np

spec = importlib.util.spec_from_file_location("polhode._core.compiled", sys.argv[1])
compiled = sys.modules[spec.name] = importlib.util.module_from_spec(spec)

import polhode  # noqa: E402
from polhode import _kernel  # noqa: E402
from polhode._reference import core as reference  # noqa: E402
from support.messages import variant  # noqa: E402

NUMBERS = [0.0, -0.0, 1, 45.0, -90, 360, 7e6, -4e7, 5e-324, 1e308, np.inf, np.nan, 2**63, 10**400]
ODDITIES = [None, "1", True, 1j, [], [1, 2], [[7e6, 0, 0]], (1, 2, "3"), np.float32(1), np.zeros(3, ">f8")]
EXTREMES_NS = np.array([-(2**63), -(2**63) + 1, -1, 0, 2**49 - 1, 2**49, 2**63 - 1])
rng, EARTH = np.random.default_rng(0), polhode.load()
EARTH.observe("2024-03-01", polhode.Site(0, 0), 0, 0)  # shows the extension its classes
_kernel.active = reference
BY_REFERENCE = variant(EARTH)


def pick(options):
    return options[rng.integers(len(options))]


def argument(shape, scale):
    """Mostly valid, and in any layout."""
    if rng.random() < 0.1:
        return pick(NUMBERS + ODDITIES)
    values = rng.uniform(-scale, scale, (*shape, 2))[..., 0]
    if values.size and rng.random() < 0.2:
        values.flat[rng.integers(values.size)] = pick(NUMBERS[:-1])
    return pick([values, values.tolist(), values.copy(), np.flip(values), values.copy(order="F")])


def through_a_method():
    """The C code and its reference refuse the same input in the same words."""
    count = pick([0, 1, 63, 64, 65, 130])
    shapes = [pick([(), (), (), (count,), (2, 1)]) for _ in range(4)]
    t = np.datetime64("2024-03-01", "s") + rng.integers(10**6, size=shapes[0])
    site, air = polhode.Site(rng.uniform(-90, 90, shapes[1]), 10), pick([None, polhode.Air(1000, 10)])
    angles = argument(shapes[2], 360), argument(shapes[3], 90)
    state = argument((*shapes[2], 3), 4e7), pick([None, argument((*shapes[3], 3), 7e3)])
    call = pick(
        [
            lambda earth: earth.observe(t, site, *angles, air=air).azimuth_deg,
            lambda earth: earth.direction(t, site, *angles, air)[0],
            lambda earth: earth.look(t, site, *state, "teme", air).azimuth_deg,
        ]
    )
    outcomes = []
    for _kernel.active, earth in ((compiled, EARTH), (reference, BY_REFERENCE)):
        try:
            outcomes.append(call(earth).shape)
        except polhode.ArgumentError as error:
            outcomes.append(str(error))
    assert outcomes[0] == outcomes[1], outcomes
    return isinstance(outcomes[0], tuple)


def directly():
    """Arguments that no method of an Earth would pass on: any answer or TypeError will do."""
    usual = [
        int(rng.integers(-1, 6)),
        "2024-03-01",
        polhode.Site(1, 2),
        3.0,
        4.0,
        "teme",
        polhode.Air(9, 9),
        True,
    ]
    arguments = [pick(NUMBERS + ODDITIES) if rng.random() < 0.1 else each for each in usual]
    with contextlib.suppress(TypeError):
        EARTH._core.point(*arguments[: pick([8] * 9 + [3])])
    with contextlib.suppress(ValueError):
        tai_ns = rng.choice(EXTREMES_NS, pick([0, 1, 64, 65]))
        return EARTH._core.orbit(pick([tai_ns] * 3 + [tai_ns[::2], None])) is not None
    return False


if __name__ == "__main__":
    assert isinstance(EARTH._core, compiled.Core)
    rounds = range(int(sys.argv[2]))
    print(sum(through_a_method() for _ in rounds), sum(directly() for _ in rounds))
