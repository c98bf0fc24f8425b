"""Direct calls: every kind of time and every method give the bits of an array, cold or warm."""

import dataclasses
import datetime
import gc
import pickle
import warnings
import weakref

import numpy as np
import pytest

import polhode
from polhode import Time
from polhode._earth import epochs
from polhode._reference import core as reference
from support.messages import variant

MOMENT = datetime.datetime(2021, 3, 6, 11, 14, 22, 996_000)
R, V, A = [7e6, -2e6, 1e6], (1e3, 7e3, -2), np.array([0.0, 5.0, -8.0, 1.0])[1:]
CALLS = {
    "matrix": lambda earth, t: earth.matrix(t),
    "rate": lambda earth, t: earth.matrix(t, "GCRF", "teme", derivative=1),
    "no data": lambda earth, t: earth.matrix(t, "fk5", "teme", False, 2),
    "relativistic": lambda earth, t: earth.matrix(t, "itrs", "dgrs"),
    "position": lambda earth, t: earth.transform(t, R),
    "velocity": lambda earth, t: np.stack(earth.transform(t, R, V, "gcrs", "itrs"), axis=-2),
    "acceleration": lambda earth, t: np.stack(earth.transform(t, R, V, "fk5", "itrf93", a=A), axis=-2),
    "jacobian": lambda earth, t: earth.jacobian(t, "tod", "itrs"),
    "quaternion": lambda earth, t: earth.quaternion(t, "gcrs", "itrs"),
    "angular_velocity": lambda earth, t: earth.angular_velocity(t, "itrs"),
    "harmonics": lambda earth, t: earth.harmonics(t, 1),
    "sidereal_time": lambda earth, t: earth.sidereal_time(t, "mean", -70.4),
    "equation_of_origins": lambda earth, t: earth.equation_of_origins(t),
    "eop": lambda earth, t: numbers_of(earth.eop(t)),
    "eop with H(t)": lambda earth, t: numbers_of(earth.eop(t, harmonics=True)),
}


def numbers_of(eop):
    return np.stack(list(eop._numbers().values()), axis=-1).reshape(*eop.time.shape, -1)


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize("scale", ["utc", "tai", "tdb", "ut1", "glonass", "tcb"])
def test_alone_is_as_in_an_array(earth, name, scale):
    # A drifting UTC, rows of the table, both sides of a leap second, and a run that fills a batch.
    mjd = [39000.3, 45000.0, 57753.99999, 57754.0, 57754.0001, *np.linspace(59000.1, 59000.9, 70)]
    t, call, fresh = Time.from_mjd(mjd, scale=scale), CALLS[name], variant(earth)
    together = call(earth, t)
    for _ in ("cold", "warm"):
        np.testing.assert_array_equal([call(fresh, one) for one in t], together)


@pytest.mark.parametrize("name", CALLS)
def test_every_kind_of_time_goes_straight_to_the_core(earth, name, monkeypatch):
    expected = CALLS[name](earth, [MOMENT])[0]
    CALLS[name](earth, "2021-03-06 11:14:59.996 TAI")
    monkeypatch.setattr(epochs.Epochs, "__init__", None)  # the general path
    aware = MOMENT.replace(tzinfo=datetime.UTC).astimezone(datetime.timezone(datetime.timedelta(hours=-5)))
    for t in (MOMENT, aware, MOMENT.isoformat(), np.datetime64(MOMENT), Time(MOMENT).to("tt")):
        np.testing.assert_array_equal(CALLS[name](earth, t), expected)


@pytest.mark.parametrize(
    ("keywords", "named"),
    [
        ({"derivative": 1.0}, "derivative"),
        ({"derivative": 3}, "derivative"),
        ({"derivative": -1}, "derivative"),
        ({"threads": 0}, "threads"),
        ({"source": "eci"}, "could mean"),
        ({"target": ["gcrs"]}, "not a frame"),
        ({"out": np.empty(9)}, "out must"),
    ],
)
def test_a_wrong_argument_is_refused_cold_and_warm(each_kernel, keywords, named):
    for _ in ("cold", "warm"):
        with pytest.raises(polhode.ArgumentError, match=named):
            each_kernel.matrix(Time(MOMENT), **keywords)
        each_kernel.matrix(Time(MOMENT), derivative=1), each_kernel.matrix(Time(MOMENT))


def test_one_record_is_like_any_other(earth):
    earth.eop([MOMENT])
    eop = earth.eop("2017-01-01T00:00:36.5 TAI"), earth.eop(MOMENT)
    assert [each.tai_utc_s for each in eop] == [36, 37]
    for record in (eop[1], pickle.loads(pickle.dumps(eop[1])), dataclasses.replace(eop[1])):
        assert list(vars(record)) == [field.name for field in dataclasses.fields(polhode.Eop)]
        assert (record.status, record.time.iso) == ("final", "2021-03-06T11:14:22.996")
        assert type(record.x_arcsec) is type(record.sigma.lod_s) is float


@pytest.mark.parametrize("call", [polhode.Earth.matrix, lambda earth, t: earth.eop(Time(t).to("tt", earth))])
def test_a_direct_call_swallows_no_warning(earth, call):
    expired = variant(earth, leaps=dataclasses.replace(earth._message.leaps, expires_mjd=59000))
    call(expired, "2020-01-01")
    with warnings.catch_warnings(action="error"):
        for _ in range(2):
            with pytest.raises(polhode.LeapSecondWarning):
                call(expired, MOMENT)


def test_an_earth_is_freed_at_once(earth):
    used = variant(earth)
    used.matrix(MOMENT), used.eop(MOMENT), used.matrix(MOMENT, "gcrs", "mod")
    tables = weakref.ref(used._model)
    gc.disable()
    try:
        del used
        assert tables() is None
    finally:
        gc.enable()


@pytest.mark.parametrize("name", [name for name in CALLS if "eop" not in name])
def test_a_few_epochs_are_as_in_a_long_array(earth, name):
    stamps = np.datetime64("2016-12-30T01:02:03.5") + np.arange(200) * np.timedelta64(37, "m")
    expected, fresh = CALLS[name](earth, stamps), variant(earth)
    for rows in (slice(0, 1), slice(90, 60, -7), slice(40, 104), slice(40, 105)):
        few = stamps[rows]
        for t in (few, Time(stamps)[rows], few.astype(str), few.tolist(), tuple(Time(few).to("tt"))):
            np.testing.assert_array_equal(CALLS[name](fresh, t), expected[rows], strict=True)


def test_a_few_epochs_go_straight_to_the_core_only_on_one_scale(earth, monkeypatch):
    with pytest.raises(polhode.TimeError, match="different scales"):
        earth.matrix(["2020-01-01", "2020-01-01 TAI"])
    expected, t = earth.matrix(MOMENT), Time([MOMENT] * 3)
    monkeypatch.setattr(epochs.Epochs, "__init__", None)  # the general path
    for few in (t, t.iso, t.datetime64, [MOMENT] * 3):
        np.testing.assert_array_equal(earth.matrix(few), [expected] * 3, strict=True)


@pytest.mark.parametrize("dtype", ["i2", "u8", "f4", ">f8", "g"])
def test_one_vector_may_hold_any_real_numbers(earth, dtype):
    r = np.array([7000, 0, 2, 0, 30], dtype)[::2]
    assert (earth.transform(MOMENT, r) == earth.transform([MOMENT], [7000.0, 2.0, 30.0])[0]).all()


@pytest.mark.parametrize("scale", ["utc", "tt", "tdb", "ut1"])
def test_the_times_of_other_packages_go_straight_to_the_core(earth, scale, monkeypatch):
    import pandas

    # astropy stretches the second of these days, so that one is left to Python.
    t = Time(["2021-03-06T11:14:22.996000001", "2016-12-31T23:00", "1970-05-05T05:05"], scale)
    of_astropy = t.to_astropy()
    kinds = [of_astropy, earth.to_skyfield().tt_jd(t.jd1, t.jd2), pandas.DatetimeIndex(t.datetime64)]
    kinds.append(kinds[-1].tz_localize("Asia/Kathmandu"))
    expected = [earth.matrix(times) for times in kinds]
    for times, matrices in zip(kinds, expected, strict=True):
        np.testing.assert_array_equal([earth.matrix(times[row]) for row in range(3)], matrices)
    masked = of_astropy.copy()
    masked[0] = np.ma.masked
    assert np.isnan(earth.matrix(masked[0])).all() and np.isnan(earth.matrix(pandas.NaT)).all()
    monkeypatch.setattr(epochs.Epochs, "__init__", None)  # the general path
    for times, matrices in zip(kinds, expected, strict=True):
        np.testing.assert_array_equal(earth.matrix(times[0]), matrices[0])


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize("shape", [(1,), (33,), (3, 200)])
def test_arrays_of_any_shape_go_straight_to_the_core(earth, name, shape, monkeypatch):
    stamps = np.datetime64(MOMENT) + np.arange(np.prod(shape)).reshape(shape) * np.timedelta64(7, "m")
    with monkeypatch.context() as patch:
        patch.setattr(earth, "_core", reference.Core(earth._message.leaps))  # which declines every call
        expected = CALLS[name](earth, stamps)
    monkeypatch.setattr(epochs.Epochs, "__init__", None)  # the general path
    for t in (stamps, Time(stamps), np.asfortranarray(stamps)):
        np.testing.assert_array_equal(CALLS[name](earth, t), expected, strict=True)


@pytest.mark.parametrize("count", [1, 2, 3, 40])
def test_lists_of_vectors_go_straight_to_the_core(earth, count, monkeypatch):
    r, t = np.arange(3.0 * count).reshape(count, 3), [MOMENT] * count
    expected = earth.transform(t, r)
    with pytest.raises(polhode.ArgumentError):
        earth.transform(MOMENT, [*r.tolist(), [1, 2]])
    monkeypatch.setattr(epochs.Epochs, "__init__", None)  # the general path
    for times in (t, MOMENT):
        np.testing.assert_array_equal(earth.transform(times, r.tolist()), expected, strict=True)
