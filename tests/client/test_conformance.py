"""Python gives the bits of the conformance set, and those values are ERFA's for the messages' tables."""

from functools import cache

import erfa
import numpy as np
import pytest
from numpy.testing import assert_allclose

from polhode._frames import FRAMES
from support import conformance
from support.message_reader import Reader
from support.reference import angle_nrad

SECOND_NS, DAY_NS = 10**9, 86_400 * 10**9
RAD_PER_S = 1.00273781191135448 * 2 * np.pi / 86_400
# True of date rests on table 5.2e, and the geodesic rotation on a series: good to 3 and 1.2 microarcseconds.
LIMIT_NRAD, LOOSER_LIMITS_NRAD = 0.005, {"tod": 0.0145, "dgrs": 0.006}


def answered(call):
    found = [case for case in conformance.cases() if case["call"] == call and case["result"]]
    return pytest.mark.parametrize("case", found, ids=range(len(found)))


@cache
def reader_of(name):
    return Reader((conformance.FOLDER / f"{name}.polhode").read_bytes())


def date(count_ns, plus_s=0.0):
    days, within_ns = divmod(count_ns, DAY_NS)
    return 2_440_587.5 + days, (within_ns / 1e9 + plus_s) / 86_400


def tai_ns_of(case):
    """The cases of the call `time` check this conversion."""
    return int(conformance.from_python(case | {"call": "time", "names": ["tai"]})[1][0])


def parameters(case, tai_ns, harmonics_by_default):
    """y and x in radians, UT1 - TAI, and dX, dY, which are None if the message has none."""
    reader, harmonics = reader_of(case["message"]), case.get("harmonics", harmonics_by_default)
    y, x, e3 = reader.interpolate(reader.rotation, tai_ns)
    if harmonics and reader.terms["phase_rad"]:
        y, x, e3 = np.add([y, x, e3], reader.harmonics(tai_ns))
    offsets = reader.interpolate(reader.offsets, tai_ns) if reader.offsets else None
    return y, x, -e3 / RAD_PER_S, (0, 0) if harmonics and reader.terms["includes_nutation"] else offsets


def from_gcrs(frame, case, tai_ns):
    tt = date(tai_ns, 32.184)
    if frame in ("gcrs", "eme2000", "mod"):
        return {"gcrs": np.eye(3), "eme2000": erfa.bp06(*tt)[0], "mod": erfa.pmat06(*tt)}[frame]
    if frame == "dgrs":
        from support.solar_system import geodesic_rate, integral  # it needs a newer scipy than polhode does

        return erfa.rv2m(integral(geodesic_rate, np.linspace(0, tt[0] - erfa.DJ00 + tt[1], 2201))[-1])
    y, x, ut1_tai_s, offsets = parameters(case, tai_ns, True)
    ut1, (pole_x, pole_y, s) = date(tai_ns, ut1_tai_s), erfa.xys06a(*tt)
    cirs = erfa.c2ixys(*np.add([pole_x, pole_y], 0 if offsets is None else offsets), s)
    tirs = erfa.rz(erfa.era00(*ut1), cirs)
    pef, itrs = erfa.rz(erfa.sp00(*tt), tirs), erfa.pom00(x, y, erfa.sp00(*tt)) @ tirs
    tod76 = erfa.rz(-erfa.gmst82(*ut1) - erfa.eqeq94(*tt), pef)
    # IERS, "Transformation parameters from ITRF2020 to past ITRFs".
    itrf93_mas = np.array([-3.36, -4.33, 0.75]) + np.array([-0.11, -0.19, 0.07]) * (erfa.epj(*tt) - 2015)
    return {
        "itrf93": erfa.rv2m(-itrf93_mas * erfa.DMAS2R) @ itrs,
        "itrs": itrs,
        "pef": pef,
        "tirs": tirs,
        "cirs": cirs,
        "tod": erfa.rz(erfa.eo06a(*tt), cirs),
        "teme": erfa.rz(-erfa.gmst82(*ut1), pef),
        "tod76": tod76,
        "mod76": erfa.nutm80(*tt).T @ tod76,
        "fk5": erfa.pnm80(*tt).T @ tod76,
    }[frame]


def rotation(case, source, target, derivative=0):
    """Derivatives are differences of the fourth order, over minutes."""
    tai_ns, step_s = tai_ns_of(case), 60
    weights = ({0: 12}, {-2: 1, -1: -8, 1: 8, 2: -1}, {-2: -1, -1: 16, 0: -30, 1: 16, 2: -1})[derivative]
    at = {step: tai_ns + step * step_s * SECOND_NS for step in weights}
    terms = (
        w * from_gcrs(target, case, at[k]) @ from_gcrs(source, case, at[k]).T for k, w in weights.items()
    )
    return sum(terms) / 12 / step_s**derivative


def test_python_gives_the_recorded_bits():
    assert conformance.differences(conformance.from_python) == []


def test_the_set_has_every_frame_and_every_status_that_needs_no_network():
    found = conformance.cases()
    assert {name for case in found if case["result"] for name in case.get("names", ())} >= set(FRAMES)
    assert {case["status"] for case in found} == set(conformance.STATUSES[:7])


@answered("load")
def test_ids_are_those_of_the_independent_reader(case):
    assert case["result"] == [reader_of(case["message"]).id]


def erfa_tai(text, scale, case):
    """The TAI of a clock reading, as seconds after the case's recorded TAI."""
    tai_ns = int(case["result"][0])
    day, _, clock = text.partition("T")
    hour, minute, second = [*clock.split(":"), 0, 0][:3] if clock else (0, 0, 0)
    hour = int(hour) - 3 * (scale == "glonass")
    if scale == "utc" and day < "1961":
        scale = "ut1"
    back_days, hour = divmod(hour, 24)
    is_utc = scale in ("utc", "glonass")
    jd = erfa.dtf2d("UTC" if is_utc else "", *map(int, day.split("-")), hour, int(minute), float(second))
    jd = jd[0] + back_days, jd[1]
    if scale in ("tdb", "tcb"):
        tdb = erfa.tcbtdb(*jd) if scale == "tcb" else jd
        jd, scale = erfa.tdbtt(*tdb, erfa.dtdb(*tdb, 0, 0, 0, 0)), "tt"
    elif scale == "tcg":
        jd, scale = erfa.tcgtt(*jd), "tt"
    elif is_utc:
        jd, scale = erfa.utctai(*jd), "tai"
    ahead_s = {"tai": 0, "tt": 32.184, "gps": -19, "galileo": -19, "bdt": -33}.get(scale)
    recorded = date(tai_ns, parameters(case, tai_ns, False)[2] if ahead_s is None else ahead_s)
    return ((jd[0] - recorded[0]) + (jd[1] - recorded[1])) * 86_400


@answered("time")
def test_times_are_erfas(case):
    text, _, scale = case["time"].partition(" ")
    assert abs(erfa_tai(text, scale.lower() or "utc", case)) < 2e-9
    assert abs(erfa_tai(case["result"][1], case["names"][0], case)) < 2e-9


@answered("matrix")
def test_matrices_are_erfas(case):
    found, (order,) = np.reshape(case["result"], (3, 3)), case["numbers"]
    expected = rotation(case, *case["names"], order)
    if order:  # ERFA's rotation angle has 3e-14 rad of noise, which the differences magnify
        assert_allclose(found, expected, rtol=0, atol=3e-13 / 60**order)
    else:
        limit_nrad = max(LOOSER_LIMITS_NRAD.get(frame, LIMIT_NRAD) for frame in case["names"])
        assert angle_nrad(found, expected) < limit_nrad


def erfa_state(case, state, *frames):
    matrix, rate = (rotation(case, *frames, order) for order in (0, 1))
    return matrix @ state[:3], matrix @ state[3:] + rate @ state[:3]


@answered("transform")
def test_states_are_erfas(case):
    r_m, v_m_s = erfa_state(case, case["numbers"], *case["names"])
    assert_allclose(case["result"][:3], r_m, rtol=0, atol=7e6 * LIMIT_NRAD * 1e-9)
    assert_allclose(case["result"][3:], v_m_s, rtol=0, atol=1e-7)


@answered("eop")
def test_parameters_are_scipys_splines(case):
    tai_ns, found = tai_ns_of(case), dict(zip(conformance.PARAMETERS, case["result"], strict=False))
    y, x, ut1_tai_s, offsets = parameters(case, tai_ns, False)
    assert_allclose([found["y_arcsec"], found["x_arcsec"]], np.divide([y, x], erfa.DAS2R), rtol=0, atol=1e-7)
    assert found["ut1_tai_s"] == pytest.approx(ut1_tai_s, abs=1e-8)
    assert found["ut1_utc_s"] == pytest.approx(ut1_tai_s + case["result"][7], abs=1e-8)
    expected = [None, None] if offsets is None else pytest.approx(np.divide(offsets, erfa.DAS2R), abs=1e-12)
    assert [found["dx_arcsec"], found["dy_arcsec"]] == expected


@answered("sidereal_time")
def test_sidereal_times_are_erfas(case):
    tai_ns, (kind,) = tai_ns_of(case), case["names"]
    dates = *date(tai_ns, parameters(case, tai_ns, False)[2]), *date(tai_ns, 32.184)
    expected = {
        "apparent": erfa.gst06a(*dates),
        "mean": erfa.gmst06(*dates),
        "rotation angle": erfa.era00(*dates[:2]),
    }
    assert case["result"][0] == pytest.approx(expected[kind], abs=LOOSER_LIMITS_NRAD["tod"] * 1e-9)


@answered("observe")
def test_stars_are_where_erfa_has_them(case):
    """The steps of atco13, which itself takes no dX, dY."""
    tai_ns, (latitude, longitude, height_m, *air, ra, dec) = tai_ns_of(case), case["numbers"]
    y, x, ut1_tai_s, offsets = parameters(case, tai_ns, True)
    tt, place = date(tai_ns, 32.184), (*np.radians([longitude, latitude]), height_m)
    (heliocentric, barycentric), (pole_x, pole_y, s) = erfa.epv00(*tt), erfa.xys06a(*tt)
    orientation = pole_x + offsets[0], pole_y + offsets[1], s, erfa.era00(*date(tai_ns, ut1_tai_s))
    known = erfa.apco(
        *tt, barycentric, heliocentric["p"], *orientation, *place, x, y, erfa.sp00(*tt), *erfa.refco(*air)
    )
    azimuth, zenith, hour_angle, declination, _ = erfa.atioq(
        *erfa.atciqz(*np.radians([ra, dec]), known), known
    )
    expected_deg = np.degrees([azimuth, np.pi / 2 - zenith, hour_angle, declination])
    # ERFA turns a refracted ray by a small-angle formula.
    assert_allclose(case["result"][:4], expected_deg, rtol=0, atol=(0.05 if air[0] else 0.001) / 3.6e6)


@answered("look")
def test_satellites_are_where_erfa_has_them(case):
    latitude, longitude, height_m, *air = case["numbers"][:7]
    r_m, v_m_s = erfa_state(case, case["numbers"][7:], case["names"][0], "itrs")
    apart_m = r_m - erfa.gd2gc(erfa.WGS84, *np.radians([longitude, latitude]), height_m)
    towards_longitude, declination, range_m = erfa.p2s(apart_m)
    azimuth, elevation = erfa.hd2ae(
        np.radians(longitude) - towards_longitude, declination, np.radians(latitude)
    )
    a, b = erfa.refco(*air)
    tangent = 1 / np.tan(np.radians(case["result"][1]))  # of the zenith distance as it is seen
    expected_deg = np.degrees([azimuth, elevation + a * tangent + b * tangent**3])
    assert_allclose(case["result"][:2], expected_deg, rtol=0, atol=0.05 / 3.6e6)
    assert_allclose(case["result"][2::3], [range_m, apart_m @ v_m_s / range_m], rtol=1e-10)
