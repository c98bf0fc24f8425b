"""`constant`, `shifted` and `partials`."""

import pickle
from dataclasses import replace
from itertools import product

import erfa
import numpy as np
import pytest
from astropy import units as u
from astropy.coordinates import EarthLocation

import polhode
from polhode import ArgumentError, Time
from polhode._frames import FRAMES
from polhode_shared import codec
from polhode_shared.message import EarlyPole
from support.data import ROOT
from support.messages import variant

SHIFTS = {"x_arcsec": 0.01, "y_arcsec": -0.02, "ut1_s": 0.003, "dx_arcsec": 0.004, "dy_arcsec": -0.005}
FIELDS = ("x_arcsec", "y_arcsec", "ut1_utc_s", "dx_arcsec", "dy_arcsec")
T = Time(["1963-05-01T03:00", "1999-12-31T12:00", "2016-12-31T23:59:60.5", "2017-01-01", "2025-04-02T06:00"])
R_M = np.array([5094e3, -3127e3, 2380e3])


def parameters(earth, t=T):
    return np.stack([getattr(earth.eop(t), name) for name in FIELDS], axis=-1)


def test_constant_gives_the_example_of_the_sofa_cookbook():
    """SOFA Tools for Earth Attitude, 2007-04-05 at noon, by the steps of its IAU 2006/2000A method."""
    x, y, ut1_utc_s, dx, dy = 0.0349282, 0.4833163, -0.072073685, 0.0001750, -0.0002259
    day, tt = 2454195.5, 0.5 + 65.184 / 86400
    pole_x, pole_y, s = erfa.xys06a(day, tt)
    to_cirs = erfa.c2ixys(pole_x + dx * erfa.DAS2R, pole_y + dy * erfa.DAS2R, s)
    polar = erfa.pom00(x * erfa.DAS2R, y * erfa.DAS2R, erfa.sp00(day, tt))
    expected = erfa.c2tcio(to_cirs, erfa.era00(day, 0.5 + ut1_utc_s / 86400), polar)
    earth = polhode.constant(x, y, ut1_utc_s, dx, dy)
    assert np.abs(earth.matrix("2007-04-05T12:00", "gcrs", "itrs") - expected).max() < 5e-12


def test_constant_gives_vallados_teme():
    """Vallado et al. (2006), appendix C."""
    earth = polhode.constant(-0.140682, 0.333309, -0.4399619)
    r_km = earth.transform(
        "2004-04-06T07:51:28.386009", [-1033.4793830, 7901.2952754, 6380.3565958], target="teme"
    )
    np.testing.assert_allclose(r_km, [5094.18016210, 6127.64465950, 6380.34453270], rtol=0, atol=2e-5)


def test_constant_values_hold_through_every_step_of_utc():
    values = [0.1, -0.2, 0.3, 4e-4, -5e-4]
    earth = polhode.constant(*values)
    days = np.arange("1961-01-02", "2026-01-01", dtype="datetime64[D]").astype("datetime64[ms]")
    for t in (T, days, days - np.timedelta64(200, "ms"), "2199-12-31 TAI"):
        assert np.abs(parameters(earth, t) - values).max() < 2e-9
    assert not earth.harmonics(T).any() and np.isnan(earth.eop(T).sigma.x_arcsec).all()
    assert Time("2017-01-01T00:00:05.3 UT1").to("utc", earth).iso == "2017-01-01T00:00:05"


def test_constant_takes_quantities_and_is_named_by_its_values():
    assert polhode.constant(250 * u.mas, ut1_utc_s=500 * u.ms).id == polhode.constant(0.25, ut1_utc_s=0.5).id
    assert polhode.constant(0.25).id != polhode.constant().id


def test_shifted_adds_each_shift_and_nothing_else(earth):
    before = parameters(earth)
    moved = earth.shifted(**SHIFTS)
    assert np.abs(parameters(moved) - before - list(SHIFTS.values())).max() < 1e-11
    np.testing.assert_array_equal(parameters(earth), before)
    np.testing.assert_array_equal(moved.eop(T).sigma.x_arcsec, earth.eop(T).sigma.x_arcsec)
    np.testing.assert_array_equal(moved.harmonics(T), earth.harmonics(T))
    np.testing.assert_allclose(moved.eop(T).lod_s, earth.eop(T).lod_s, rtol=0, atol=1e-12)


@pytest.mark.parametrize(
    "make", [lambda earth: earth.shifted(**SHIFTS), lambda _: polhode.constant(0.1, 0.2, 0.3)]
)
def test_a_made_earth_pickles_and_exports_like_any_other(earth, make):
    made = make(earth)
    restored = pickle.loads(pickle.dumps(made))
    assert restored.id == made.id == codec.decode(codec.encode(made._message), "made").id != earth.id
    assert made.id[:12] in repr(made) and made.to_astropy().meta["polhode_id"] == made.id
    np.testing.assert_array_equal(restored.matrix(T), made.matrix(T))
    expected = made.eop("2024-03-01")
    assert made.to_astropy().pm_xy(2460370.5)[0].value == pytest.approx(expected.x_arcsec, abs=1e-12)
    assert made.to_skyfield().utc(2024, 3, 1).dut1 == pytest.approx(expected.ut1_utc_s, abs=1e-9)


def test_each_shift_has_its_own_id(earth):
    ids = [earth.id, earth.shifted().id, earth.shifted(x_arcsec=1e-9).id, earth.shifted(y_arcsec=1e-9).id]
    assert len(set(ids)) == 4
    assert earth.shifted(x_arcsec=1e-9).id == ids[2]
    assert earth.shifted(x_arcsec=0.1).shifted(x_arcsec=-0.1).id == ids[1]


def test_data_without_offsets_are_shifted_from_zero(earth):
    bare = variant(earth, offsets=None)
    assert np.isnan(bare.shifted(x_arcsec=0.1).eop(T).dx_arcsec).all()
    np.testing.assert_allclose(parameters(bare.shifted(dx_arcsec=0.1))[:, 3:], [[0.1, 0]] * 5, atol=1e-11)


def test_extrapolation_and_the_early_pole_go_with_a_shift(earth):
    early = EarlyPole(np.arange(15_000.0, 16_000, 20), np.zeros((50, 2)), np.full((50, 2), 1e-7))
    longer = polhode.Earth(replace(earth._message, early_pole=early, id=""), extrapolate=True)
    moved = longer.shifted(x_arcsec=0.01)
    assert moved.eop("1901-01-01").x_arcsec - longer.eop("1901-01-01").x_arcsec == pytest.approx(0.01)
    assert moved.eop("2040-01-01 TAI").status == "extrapolated"


def test_offsets_that_h_replaces_cannot_be_shifted(earth):
    own = variant(earth, harmonics=replace(earth._message.harmonics, includes_nutation=True))
    assert own.shifted(x_arcsec=0.1).id != own.id
    with pytest.raises(ArgumentError, match="dX and dY cannot be shifted"):
        own.shifted(dy_arcsec=0.001)


@pytest.mark.parametrize("bad", [np.nan, np.inf, 250, [0.1, 0.2], "much", None, 1 * u.s])
def test_a_bad_value_is_named(earth, bad):
    for call in (earth.shifted, polhode.constant):
        with pytest.raises(ArgumentError, match="y_arcsec"):
            call(y_arcsec=bad)


def test_a_shift_past_what_a_message_holds_is_refused(earth):
    with pytest.raises(ArgumentError, match=r"after this shift.*impossibly large"):
        earth.shifted(y_arcsec=3.9)


def test_partials_match_differences_between_every_pair_of_frames(earth):
    pairs = [[earth.shifted(**{name: step}) for step in (0.05, -0.05)] for name in SHIFTS]
    for source, target in product(FRAMES, repeat=2):
        differences = [
            (up.transform(T, R_M, None, source, target) - down.transform(T, R_M, None, source, target)) / 0.1
            for up, down in pairs
        ]
        # Of 30 m an arcsecond and 430 m a second. The rounding of positions alone leaves 1e-7.
        off = np.abs(earth.partials(T, R_M, source, target) - np.stack(differences, axis=-1))
        assert off.max() < 2e-6, (source, target)


def test_partials_broadcast_and_one_epoch_equals_its_row(earth):
    stations_m = np.array([R_M, R_M[::-1]])
    for target in ("gcrs", "pef", "itrf93"):
        many = earth.partials(T[:, None], stations_m, target=target)
        assert many.shape == (5, 2, 3, 5)
        np.testing.assert_array_equal(many[3, 1], earth.partials(T[3], stations_m[1], target=target))
        np.testing.assert_array_equal(many[3], earth.partials(T[3].iso, stations_m, target=target))
        np.testing.assert_array_equal(many[:, 0], earth.partials(T, R_M.tolist(), target=target))
    assert earth.partials(T[:0], R_M).shape == (0, 3, 5)


def test_partials_have_the_same_bits_by_every_way(earth):
    """A NaT sends its piece to the numpy reference, and a long array is cut into pieces."""
    days = np.array(["2024-03-01T06", "2021-07-19T13", "NaT"], "M8[s]")
    for pair in product(FRAMES, repeat=2):
        np.testing.assert_array_equal(
            earth.partials(days, R_M, *pair)[:2], earth.partials(days[:2], R_M, *pair)
        )
    t, r_m = days[0] + np.arange(40_000), R_M + np.arange(40_000)[:, None]
    for rows in np.s_[:200, -200:]:
        np.testing.assert_array_equal(earth.partials(t, r_m)[rows], earth.partials(t[rows], r_m[rows]))


def test_partials_of_a_rotation_that_needs_no_data_are_zero_at_any_date(each_kernel):
    assert not each_kernel.partials("2250-01-01 TT", R_M, "teme", "fk5").any()
    assert each_kernel.partials(T, R_M, "teme", "gcrs")[..., 2:].all()


def test_partials_take_what_transform_takes(earth):
    place = EarthLocation.from_geocentric(*R_M / 1000, unit="km")
    np.testing.assert_allclose(earth.partials(T, place), earth.partials(T, R_M), rtol=1e-14)
    for target in ("gcrs", "pef"):
        assert np.isnan(earth.partials(np.array(["NaT"], "M8[s]"), R_M, target=target)).all()
        assert np.isnan(earth.partials(T[1], [1, np.nan, 1], target=target)).all()
    with pytest.raises(polhode.OutOfRangeError):
        earth.partials("2150-01-01", R_M)
    with pytest.raises(ArgumentError, match="pass source='itrs'"):
        earth.partials(T, place, "gcrs", "itrs")
    with pytest.raises(ArgumentError, match="do not broadcast"):
        earth.partials(T, np.ones((2, 3)))


def test_stored_pickles_of_constant_shifted_and_info_open():
    folder = ROOT / "fixtures/pickles-3"
    earth, info = (pickle.loads((folder / f"{name}.pickle").read_bytes()) for name in ("shifted", "info"))
    expected = np.tile([0.1, 0, 0.25, 0, 0], (len(T), 1))  # constant(x_arcsec=0.1).shifted(ut1_s=0.25)
    np.testing.assert_allclose(parameters(earth), expected, rtol=0, atol=1e-9)
    assert info == earth.info and [each.name for each in info.inputs] == ["constants", "constant shifts"]


def test_the_end_of_constant_values_offers_no_newer_data():
    with pytest.raises(polhode.OutOfRangeError, match=r"No data reach further$"):
        polhode.constant().matrix("2250-01-01")
