"""Inputs that would give a wrong answer in silence get an error or a warning."""

import dataclasses
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose

import polhode
from polhode import Site, Time
from polhode_shared import formats
from polhode_shared.message.harmonics import HarmonicTable
from polhode_shared.units import ROTATION_RAD_S, tt_s_since_j2000
from support.messages import variant
from support.reference import random_times

R_M = [7e6, 0, 0]
CALLS = {
    "matrix": lambda earth, t, **switch: earth.matrix(t, **switch),
    "rotator": lambda earth, t, **switch: earth.rotator(np.ravel(t)[0], **switch)(0.0),
    "transform": lambda earth, t, **switch: earth.transform(t, R_M, **switch),
    "jacobian": lambda earth, t, **switch: earth.jacobian(t, **switch),
    "quaternion": lambda earth, t, **switch: earth.quaternion(t, **switch),
    "angular_velocity": lambda earth, t, **switch: earth.angular_velocity(t, **switch),
    "eop": lambda earth, t, **switch: earth.eop(t, **switch),
    "angles": lambda earth, t, **switch: earth.angles(t, **switch),
    "sidereal_time": lambda earth, t, **switch: earth.sidereal_time(t, **switch),
    "rotation_angle": lambda earth, t, **switch: earth.rotation_angle(t, **switch),
    "observe": lambda earth, t, **switch: earth.observe(t, Site(1, 2), 3, 4, **switch),
    "direction": lambda earth, t, **switch: earth.direction(t, Site(1, 2), 3, 4, **switch),
    "look": lambda earth, t, **switch: earth.look(t, Site(1, 2), R_M, source="gcrs", **switch),
}


@pytest.mark.parametrize("name", CALLS)
def test_text_does_not_choose_harmonics(earth, name):
    for text in ("none", "desai2016", "", b"false"):
        with pytest.raises(polhode.ArgumentError, match=r"True or False.*polhode\.load\(\.\.\., harmonics="):
            CALLS[name](earth, "2020-01-01", harmonics=text)


def test_text_is_refused_where_no_data_are_needed_too(earth):
    with pytest.raises(polhode.ArgumentError, match="harmonics must be True or False"):
        earth.matrix("2020-01-01", "gcrs", "mod", "none")
    with pytest.raises(polhode.ArgumentError, match="zonal must be True or False"):
        earth.eop("2020-01-01", zonal="false")


def test_a_rotator_warns_of_single_precision(earth):
    at = earth.rotator("2020-01-01")
    for seconds in (np.float32(2592000.1), np.array([0, 2592000.1], "f4")):
        with pytest.warns(polhode.PolhodeWarning, match="seconds is a float32.*only to 0.25 s") as caught:
            at(seconds)
        assert caught[0].filename == __file__


def fitted(earth, name, includes_nutation=True):
    harmonics = dataclasses.replace(earth._message.harmonics, name=name, includes_nutation=includes_nutation)
    return variant(earth, harmonics=harmonics)


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize("late", ["2021-01-02", ["2021-01-02", "2020-01-01"]])
@pytest.mark.filterwarnings("error")
def test_a_fitted_model_warns_once_a_year_after_its_data(earth, name, late):
    old = fitted(earth, "data from 1984.01.04 to 2019-12-29")
    CALLS[name](old, "2020-12-20", harmonics=True), CALLS[name](old, late, harmonics=False)
    with pytest.warns(polhode.PolhodeWarning, match="fitted to data up to 2019-12-29") as caught:
        CALLS[name](old, late, harmonics=True)
    assert len(caught) == 1
    CALLS[name](old, late, harmonics=True)


@pytest.mark.filterwarnings("error")
def test_tides_and_undated_models_do_not_age(earth):
    for model in (
        fitted(earth, "tides of 2010.01.01", False),
        fitted(earth, "2010"),
        fitted(earth, "2010.13.45"),
    ):
        assert np.isfinite(model.matrix("2024-01-01")).all()


def test_nasas_model_ages_from_its_solution(earth, shared_data):
    nasa = variant(earth, harmonics=formats.read_file(shared_data / "ners/heo_20231023.heo").content)
    with warnings.catch_warnings(action="error"):
        nasa.matrix("2024-10-01")
        with pytest.raises(polhode.PolhodeWarning, match="up to 2023-10-23"):
            nasa.matrix("2024-11-01")


@pytest.mark.parametrize(
    ("rate_rad_s", "is_refused"), [(1e-21, False), (1e-19, False), (1e-17, False), (1e-15, True)]
)
def test_an_off_band_term_with_a_rate_is_accurate_or_refused(each_kernel, rate_rad_s, is_refused):
    one, rate = np.ones(1), np.array([[rate_rad_s, 0, 0, 0]])
    term = HarmonicTable("off band", one, 1.49 * ROTATION_RAD_S * one, 0 * one, 0 * rate, rate)
    if is_refused:
        with pytest.raises(polhode.FormatError, match="between the tidal bands"):
            variant(each_kernel, harmonics=term)
        return
    earth, t = variant(each_kernel, harmonics=term), Time.from_mjd(random_times(200, 60000, 60010).mjd, "tai")
    expected = earth._message.harmonics.evaluate(tt_s_since_j2000(t._count_ns))
    assert_allclose(earth.harmonics(t), expected, rtol=0, atol=2e-13)
