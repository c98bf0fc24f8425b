"""Shapes, gaps, threads and processes: an epoch's answer never depends on how it is asked for."""

import multiprocessing
import os
import pickle
import platform
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import polhode
from polhode import Time
from polhode._core import compiled
from support.messages import variant
from support.reference import random_times

CALLS = {
    "matrix": (3, 3),
    "jacobian": (6, 6),
    "quaternion": (4,),
    "euler": (3,),
    "harmonics": (3,),
    "angular_velocity": (3,),
    "sidereal_time": (),
    "equation_of_origins": (),
}


@pytest.mark.parametrize("method", CALLS)
@pytest.mark.filterwarnings("error")
def test_gaps_give_nan_and_nothing_gives_nothing(each_kernel, method):
    call = getattr(each_kernel, method)
    for t in (
        Time.from_mjd([60000, np.nan] * 20),
        np.array(["2023-02-25", "NaT"] * 20, dtype="datetime64[s]"),
    ):
        assert np.isnan(call(t)[1::2]).all() and (call(t)[::2] == call("2023-02-25")).all()
    assert np.isnan(call(Time.from_mjd(np.nan))).all()
    assert call([]).shape == (0, *CALLS[method])
    assert call(np.empty((2, 0), dtype="datetime64[s]")).shape == (2, 0, *CALLS[method])


def test_gaps_in_records(earth):
    eop = earth.eop(["2020-01-01", None])
    assert eop.status.tolist() == ["final", ""] and np.isnan([eop.x_arcsec[1], eop.sigma.lod_s[1]]).all()
    assert earth.eop([]).x_arcsec.shape == earth.angles([]).s1.shape == (0,)
    assert np.isnan(earth.angles("NaT").s1)


@pytest.mark.parametrize("derivative", [0, 1, 2])
def test_bits_do_not_depend_on_company_or_order(each_kernel, derivative):
    t = Time.from_mjd(np.sort(random_times(1000, 57740, 57770).mjd))
    order = np.random.default_rng(0).permutation(1000)
    together = each_kernel.matrix(t, derivative=derivative)
    assert (variant(each_kernel).matrix(t[order], derivative=derivative) == together[order]).all()
    fresh = variant(each_kernel)
    for index in order[:100]:
        assert (fresh.matrix(t[index], derivative=derivative) == together[index]).all()


def test_bits_do_not_depend_on_the_instruction_set(earth):
    loaded = earth
    t = Time.from_mjd(np.append(np.linspace(60000, 60001, 200), random_times(200, 60000, 60030).mjd))

    def everything():
        earth = variant(loaded)
        yield from (earth.matrix(t, derivative=order) for order in range(3))
        yield from (getattr(earth, method)(t) for method in CALLS)
        yield from earth.transform(t, [1, 2, 3], [4, 5, 6], "gcrs", "itrs", a=[7, 8, 9])
        yield from earth.eop(t, harmonics=True)._numbers().values()

    widest = [result.tobytes() for result in everything()]
    try:
        for name in ("baseline", "avx2"):
            compiled.select_instructions(name)
            assert [result.tobytes() for result in everything()] == widest
    finally:
        compiled.select_instructions()


@pytest.mark.skipif(platform.machine() != "x86_64" or not shutil.which("objdump"), reason="needs x86 objdump")
def test_the_avx512_code_rounds_as_the_rest_does():
    """It may not run here, so read it: it alone could fuse a multiply and an add, or estimate a quotient."""
    code = subprocess.check_output(["objdump", "-d", compiled.__file__], text=True)
    assert "%zmm" in code and not re.findall(r"\bv(?:fn?m(?:add|sub)|rcp|rsqrt)\w*", code)


def test_bits_do_not_depend_on_threads(earth, monkeypatch):
    t = random_times((3, 100_000), 59000, 59300)
    alone = earth.matrix(t, threads=1)
    assert (variant(earth).matrix(t, threads=4) == alone).all()
    assert (earth.matrix(t[:, ::-1])[:, ::-1] == alone).all()
    fresh = variant(earth)
    with ThreadPoolExecutor(6) as pool:
        assert all((result == alone[0, :999]).all() for result in pool.map(fresh.matrix, [t[0, :999]] * 12))
    monkeypatch.setenv("POLHODE_THREADS", "1")
    monkeypatch.setattr("threading.Thread", None)
    assert (earth.matrix(t) == alone).all()
    monkeypatch.setenv("POLHODE_THREADS", "many")
    with pytest.raises(polhode.ConfigError, match="POLHODE_THREADS"):
        earth.matrix(t)


def test_an_error_in_a_thread_reaches_the_caller(earth):
    with pytest.raises(polhode.OutOfRangeError):
        earth.matrix(Time.from_mjd(np.append(np.full(300_000, 60000), 30000), scale="tai"), threads=2)


def test_out(each_kernel):
    t, out = random_times(5, 60000, 60001), np.empty((5, 3, 3))
    assert each_kernel.matrix(t, out=out) is out and (out == each_kernel.matrix(t)).all()
    assert (each_kernel.matrix(t[4], out=out[0]) == out[4]).all()
    for wrong in (out[:4], out.astype("f4"), out.swapaxes(1, 2), out.tolist()):
        with pytest.raises(polhode.ArgumentError, match=r"shape \(5, 3, 3\)"):
            each_kernel.matrix(t, out=wrong)


def test_rotator_counts_si_seconds_from_its_origin(earth):
    at = variant(earth).rotator("2016-12-31T23:59:59", "gcrs", "itrs")
    expected = earth.matrix(["2016-12-31T23:59:60.25", "2016-12-31T23:59:58.5"], "gcrs", "itrs")
    for _ in ("cold", "warm"):
        assert (at(1.25) == expected[0]).all() and (at(np.float32(-0.5)) == expected[1]).all()
    assert (pickle.loads(pickle.dumps(at))([1.25, -0.5]) == expected).all()
    assert (at(np.timedelta64(1250, "ms")) == expected[0]).all()
    assert np.isnan(at(np.nan)).all()
    assert (at(3) == at(3.0)).all()
    for seconds in (5e9, 1e300, np.inf, 5 * 10**9, 10**400):
        with pytest.raises(polhode.PolhodeError):
            at(seconds)


def test_a_pickle_is_the_message_and_no_tables(earth):
    t = random_times(300, 59000, 60000)
    expected, data = earth.matrix(t), pickle.dumps(earth)
    copy = pickle.loads(data)
    assert len(data) < 1e6 and copy.id == earth.id and (copy.matrix(t) == expected).all()


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_goes_on_with_threads(earth):
    earth, t = variant(earth), random_times(200_000, 59000, 59200)
    earth.matrix(t[t.mjd < 59100], threads=2)
    fork = multiprocessing.get_context("fork")
    results = fork.Queue()
    child = fork.Process(target=lambda: results.put(earth.matrix(t, threads=2)[::100]))
    child.start()
    assert (results.get(timeout=120) == earth.matrix(t[::100])).all()
    child.join()


def test_the_reference_can_be_chosen(earth):
    code = "import polhode; print(polhode.kernel, *polhode.load().rotator('2020-01-01')(9.0).ravel())"
    environment = os.environ | {"POLHODE_KERNEL": "numpy"}
    name, *matrix = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True).split()
    assert (name, polhode.kernel) == ("numpy", "compiled")
    np.testing.assert_allclose(np.float64(matrix), earth.matrix("2020-01-01T00:00:09").ravel(), atol=1e-14)
