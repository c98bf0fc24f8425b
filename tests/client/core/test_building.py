"""Building cells: the C code against its reference, and what a fork or a missing compiler does."""

import itertools
import os
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.interpolate import CubicSpline

import polhode
from polhode import Earth, Time
from polhode._core import compiled
from polhode._frames import FRAMES
from polhode._reference import core as reference
from polhode_shared.message.harmonics import MAX_TERMS, HarmonicTable
from polhode_shared.units import ROTATION_RAD_S, SECOND_NS, mjd_to_ns, tt_s_since_j2000
from support import messages
from support.reference import angle_nrad, random_times


@pytest.mark.parametrize("mjd", [-54_000, 60_000])  # 1711 and 2023
def test_the_reference_builds_the_same_cells(mjd, monkeypatch):
    earth = polhode.load(extrapolate=True)
    t, ours = random_times(5, mjd, mjd + 2), Earth(earth._loaded, extrapolate=True)
    pairs = list(itertools.combinations(FRAMES, 2))
    expected = [ours.jacobian(t, *pair) for pair in pairs]
    monkeypatch.setattr("polhode._kernel.active", reference)
    theirs = Earth(earth._loaded, extrapolate=True)
    for pair, jacobian in zip(pairs, expected, strict=True):
        assert_allclose(
            theirs.jacobian(t, *pair)[:, :3], jacobian[:, :3], rtol=0, atol=5e-13, err_msg=str(pair)
        )
        assert_allclose(theirs.jacobian(t, *pair)[:, 3:, :3], jacobian[:, 3:, :3], rtol=0, atol=5e-17)


@pytest.mark.parametrize("harmonics", [False, True])
def test_the_reference_gives_the_same_parameters(earth, monkeypatch, harmonics):
    first, last = (end.mjd for end in earth.span)
    rows = Time._of(earth._message.rotation.tai_ns[np.r_[0, -500:0]], "tai")
    for t in (
        rows,
        Time.from_mjd([np.nan, *random_times(300, last - 500, last - 1).mjd, first + 1], scale="tt"),
    ):
        with monkeypatch.context() as patch:
            ours = messages.variant(earth).eop(t, harmonics=harmonics)
            patch.setattr("polhode._kernel.active", reference)
            theirs = messages.variant(earth).eop(t, harmonics=harmonics)
        assert (ours.status == theirs.status).all() and {"final", "predicted"} <= set(ours.status)
        for name, values in theirs._numbers().items():
            # Each has its own spline solver, and sums H(t) in single precision, to 1e-15 rad.
            # That is 2e-10 arcseconds, or at four cycles a day 4e-10 s in the length of day.
            limit = 0 if name.startswith("sigma") else 4e-10 if harmonics else 1e-16
            assert_allclose(ours._numbers()[name], values, rtol=1e-14, atol=limit, err_msg=name)


def test_a_cell_does_not_depend_on_the_instruction_set(earth):
    t, results = random_times(50), []
    try:
        for name in ("baseline", "avx2", "avx512"):
            compiled.select_instructions(name)
            fresh = messages.variant(earth)
            results.append([fresh.matrix(t, "itrs", frame) for frame in ("gcrs", "tod", "fk5")])
    finally:
        compiled.select_instructions()
    assert np.array_equal(results[0], results[1]) and np.array_equal(results[0], results[2])


def test_only_the_wild_cells_are_refused(each_kernel):
    tai_ns = mjd_to_ns(59000) + np.array([0, 1, 2, 800_000]) * SECOND_NS
    earth = Earth(messages.message(messages.table(tai_ns, np.outer([1, -1, 1, -1], [1e-5, 0, 0]))))
    assert np.isfinite(earth.matrix("2020-05-31T00:00:00.5 TAI")).all()
    for t in ("2020-06-03", ["2020-05-31T00:00:00.5 TAI", "2020-06-03T12:00 TAI"]):
        with pytest.raises(polhode.FormatError, match="swing impossibly between epochs near 2020-06-03"):
            earth.matrix(t)


def test_dense_epochs_with_many_terms(each_kernel):
    rng, tai_ns = np.random.default_rng(0), mjd_to_ns(59000) + np.arange(5000) * SECOND_NS
    phase_rad, cycles = rng.uniform(0, 6, MAX_TERMS), rng.uniform(0.9, 1.1, MAX_TERMS)
    amplitude = rng.normal(0, 1e-12, (MAX_TERMS, 4))
    terms = HarmonicTable("many", phase_rad, cycles * ROTATION_RAD_S, 0 * cycles, amplitude, 0 * amplitude)
    earth = Earth(messages.message(messages.table(tai_ns, [1e-6, 1e-6, 0]), harmonics=terms))
    t = Time._of(tai_ns[2500] + 1, "tai")
    assert_allclose(
        earth.harmonics(t), terms.evaluate(tt_s_since_j2000(tai_ns[2500] + 1)), rtol=0, atol=1e-15
    )


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system has no fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_fork_while_another_thread_builds(each_kernel):
    t, stop = random_times(300, 59000, 59400), threading.Event()
    expected, current = each_kernel.matrix(t), [each_kernel]

    def build():
        while not stop.is_set():
            current[0] = messages.variant(each_kernel)
            current[0].matrix(t), repr(current[0])

    builder = threading.Thread(target=build)
    builder.start()
    try:
        for _ in range(10):
            stop.wait(0.007)
            if not (child := os.fork()):
                signal.signal(signal.SIGALRM, signal.SIG_DFL)
                signal.alarm(60)  # a child that hangs ends itself
                try:
                    os._exit(int(angle_nrad(current[0].matrix(t), expected).max() != 0))
                finally:
                    os._exit(2)
            assert os.waitpid(child, 0)[1] == 0
    finally:
        stop.set()
        builder.join()


WITHOUT_A_COMPILER = """
import sys, warnings, numpy
sys.modules["polhode._core.compiled"] = None
import polhode
earth, t = polhode.load(), polhode.Time.from_mjd(numpy.linspace(60000, 60001, 10_000))
for times in (t[0], t[:100], t, t):
    with warnings.catch_warnings(record=True, action="always") as caught:
        earth.matrix(times)
    print(*[f"{each.filename}: {each.message}" for each in caught])
"""


@pytest.mark.parametrize("asked", ["", "numpy"])
def test_the_fallback_warns_once_unless_it_was_asked_for(asked):
    environment = os.environ | {"POLHODE_KERNEL": asked}
    said = subprocess.check_output([sys.executable, "-c", WITHOUT_A_COMPILER], env=environment, text=True)
    assert [bool(line) for line in said.splitlines()] == [False, False, not asked, False]
    assert asked or said.strip().startswith("<string>: polhode's compiled kernel is missing")
    assert asked or "POLHODE_KERNEL=numpy" in said


def test_splines_are_those_of_scipy(each_kernel):
    rng, pieces_ns, start_ns = np.random.default_rng(0), [], 0
    for rows in (2, 3, 4, 5, 300):  # each piece repeats the last epoch of the one before
        pieces_ns.append(start_ns + np.cumsum([0, *rng.choice([1, 6, 24, 720], rows - 1)]) * 3600 * SECOND_NS)
        start_ns = pieces_ns[-1][-1]
    pieces_ns.append(start_ns + np.cumsum([0, *[24] * 60, *[6] * 60]) * 3600 * SECOND_NS)  # long even runs
    values = [rng.normal(0, 1e-6, (len(piece_ns), 3)) for piece_ns in pieces_ns]
    earth = Earth(messages.message(messages.table(np.concatenate(pieces_ns), np.concatenate(values))))
    for piece_ns, stored in zip(
        pieces_ns, np.split(earth._message.rotation.values_rad, np.cumsum([*map(len, values)])), strict=False
    ):
        t, spline = Time._of(piece_ns[:-1] + 1000, "tai"), CubicSpline(piece_ns / 1e9, stored)
        assert_allclose(earth.euler(t, 2), spline(piece_ns[:-1] / 1e9 + 1e-6, 2), rtol=1e-7, atol=1e-26)


@pytest.mark.parametrize("mjd", [-54_000, 60_000])  # 1711 and 2023
def test_the_reference_gives_the_same_twelve_angles(mjd, monkeypatch):
    earth, t = polhode.load(extrapolate=True), random_times(20, mjd, mjd + 20)
    monkeypatch.setattr("polhode._kernel.active", reference)
    for name, values in vars(Earth(earth._loaded, extrapolate=True).angles(t)).items():
        assert_allclose(getattr(earth.angles(t), name), values, rtol=0, atol=5e-13, err_msg=name)
