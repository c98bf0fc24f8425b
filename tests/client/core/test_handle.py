"""The core as a C program meets it: its symbols, its names and its threads; and from a compiled loop."""

import ctypes
import dataclasses
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import polhode
from polhode import Time
from polhode._core import codes, compiled
from polhode._frames import FRAMES, NUMBER_BY_NAME
from polhode._reference import core as reference
from polhode_shared.message.leap import BUILT_IN_LEAPS, CONTINUOUS_UTC_MJD, NEVER_MJD
from support.data import ROOT
from support.messages import variant

SOURCES = sorted((ROOT / "client/core").rglob("*.c"))
GCC = ["gcc", "-std=c11", "-Wall", "-Wextra", "-Werror", "-ffp-contract=off", "-fno-math-errno"]
# Of these, each has one right answer, so that every system gives the same bits.
EXACT_MATHS = {"sqrt", "fabs", "rint", "llrint"}
MEMORY = {"malloc", "calloc", "free", "memcpy", "memset", "memcmp", "strlen"}


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    path = tmp_path_factory.mktemp("core") / "core.so"
    plain = ["-DPOLHODE_PLAIN_C", "-pedantic", "-fno-stack-protector"]
    subprocess.run(
        [*GCC, *plain, "-shared", "-fPIC", "-nostartfiles", *SOURCES, "-lm", "-o", path], check=True
    )
    return path


def symbols(path, kind):
    listed = subprocess.check_output(["nm", "-D", f"--{kind}-only", "--format=just-symbols", path], text=True)
    return {name.partition("@")[0] for name in listed.split()}


def test_every_symbol_has_the_prefix(library):
    defined = symbols(library, "defined")
    assert "polhode_core_create" in defined and all(name.startswith("polhode_core_") for name in defined)


def test_it_needs_only_memory_and_exact_arithmetic(library):
    """So it does no I/O, cannot abort or print, and takes no sine from the system."""
    assert {"malloc"} < symbols(library, "undefined") <= EXACT_MATHS | MEMORY


def test_c_and_python_number_the_same_names(library):
    core = ctypes.CDLL(str(library))
    for name in (*FRAMES, "ITRF", "ecef", "J2000", "gcrf", "icrf"):
        assert (
            core.polhode_core_frame_named(name.encode())
            == NUMBER_BY_NAME[polhode._frames.check_frame("", name)]
        )
    assert [core.polhode_core_scale_named(name.upper().encode()) for name in codes.SCALES] == [*range(11)]
    for wrong in (b"", b"itr", b"itrs,itrf", b"itrs ", b"eci"):
        assert core.polhode_core_frame_named(wrong) == -1


@pytest.mark.long
@pytest.mark.parametrize("flags", ["-fsanitize=thread", "-fsanitize=address -DPOLHODE_PLAIN_C"])
def test_threads_share_a_handle_with_no_race_and_no_leak(flags, tmp_path):
    program = ROOT / "tests/client/core/threads.c"
    subprocess.run([*GCC, *flags.split(), *SOURCES, program, "-lm", "-o", tmp_path / "run"], check=True)
    # The thread sanitizer of gcc 12 cannot start where addresses are very random.
    done = subprocess.run(["setarch", "-R", tmp_path / "run"], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_c_and_python_agree_on_when_a_leap_table_expires():
    for mjd in (37_000, 57_754, *range(CONTINUOUS_UTC_MJD - 25, CONTINUOUS_UTC_MJD + 45), NEVER_MJD):
        leaps = dataclasses.replace(BUILT_IN_LEAPS, expires_mjd=mjd)
        limit_ns = compiled.Core(leaps).quiet_utc_ns
        assert limit_ns == reference.Core(leaps).quiet_utc_ns
        assert (limit_ns == codes.NEVER_NS) == (leaps.known_until_mjd is None)


def test_declining_leaves_the_count_of_none_alone(earth):
    """Where None is mortal, as on Python 3.11, a reference too few would end the interpreter."""
    before = sys.getrefcount(None)
    for _ in range(1000):
        (
            earth._core.eop(5, False),
            earth._core.plus(5, 5),
            compiled.read_one(5),
            compiled.remember("Time", Time),
        )
    assert abs(sys.getrefcount(None) - before) < 100


@pytest.mark.long
def test_a_numba_loop_calls_the_core(earth):
    import numba

    core = earth.to_ctypes()
    rotation, itrs, gcrs, matrix = (
        core.rotation,
        core.frames["itrs"],
        core.frames["gcrs"],
        core.quantities["matrix"],
    )

    @numba.njit(nogil=True)
    def track(handle, start_ns, steps):
        tai_ns, matrices = np.empty(1, np.int64), np.empty((steps, 3, 3))
        for step in range(steps):
            tai_ns[0] = start_ns + step * 60_000_000_000
            if rotation(
                handle, itrs, gcrs, True, matrix, 1, tai_ns.ctypes.data, matrices[step].ctypes.data, 0
            ):
                raise ValueError("outside the data")
        return matrices

    start = np.datetime64("2024-03-01T00:00", "ns")
    t = Time(start + np.arange(3000) * np.timedelta64(1, "m"), "tai")
    assert_array_equal(track(core.handle, start.astype(np.int64), 3000), earth.matrix(t))
    with pytest.raises(ValueError, match="outside the data"):
        track(core.handle, -(10**18), 1)


def test_the_c_functions_outlive_their_earth(earth):
    core, t = variant(earth).to_ctypes(), Time(["2016-12-31T23:59:60.5", "2024-03-01"])
    tai_ns, columns, status = np.empty(2, np.int64), np.empty((15, 2)), np.empty(2, np.uint8)
    given = t._count_ns.ctypes.data, t._in_leap.ctypes.data
    assert core.to_tai(core.handle, core.scales["utc"], 2, *given, tai_ns.ctypes.data, 0) == 0
    assert (
        core.eop(core.handle, False, 2, tai_ns.ctypes.data, columns.ctypes.data, 2, status.ctypes.data, 0)
        == 0
    )
    assert_array_equal(columns.T, earth.eop(t).to_pandas().drop(columns="status"))
    tai_ns[1], refused = -(10**18), np.zeros(1, np.intp)
    arrays = tai_ns.ctypes.data, np.empty((2, 4)), refused.ctypes.data
    route = core.frames["teme"], core.frames["itrs"], True, core.quantities["quaternion"]
    assert core.rotation(core.handle, *route, 2, arrays[0], arrays[1].ctypes.data, arrays[2]) == 3
    assert refused[0] == 1


def test_the_reference_has_no_c_functions(earth, monkeypatch):
    monkeypatch.setattr("polhode._kernel.active", reference)
    with pytest.raises(polhode.PolhodeError, match="numpy alone"):
        variant(earth).to_ctypes()
