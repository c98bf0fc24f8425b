import numpy as np
import pytest

from polhode_shared.models import zonal
from polhode_shared.models.excitation import excited_pole, pole_excitation, tides_ms
from polhode_shared.units import DAY_S, MJD_J2000, ROTATION_RAD_S
from support.forecasts import truth

MODELS = {"dickman-1993": zonal.DICKMAN_1993, "ray-erofeeva-2014": zonal.RAY_EROFEEVA_2014}
DAYS = np.arange(55_000.0, 59_000)


def ut1_ms(model, mjd):
    return model.evaluate((mjd - MJD_J2000) * DAY_S)[:, 2] / -ROTATION_RAD_S * 1e3


@pytest.mark.parametrize("name", MODELS)
def test_model_is_the_published_table(shared_data, name):
    rows = np.loadtxt(shared_data / "ners" / f"zonal-{name}.csv", delimiter=",", skiprows=1)
    tt_s = np.linspace(-1e9, 1e9, 50)[:, None]
    angle = rows[:, 0] + rows[:, 1] * tt_s + rows[:, 2] * tt_s**2 / 2
    expected = (rows[:, 3] * np.cos(angle) + rows[:, 4] * np.sin(angle)).sum(axis=1)
    np.testing.assert_allclose(MODELS[name].evaluate(tt_s[:, 0])[:, 2], expected, rtol=0, atol=1e-15)


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize(("period_days", "observed_ms"), [(13.66079, 0.35), (27.55455, 0.19)])
def test_model_takes_the_lunar_tides_out_of_the_observed_day(name, period_days, observed_ms):
    def line_ms(ut1):
        wave = np.hanning(DAYS.size - 1) * np.exp(2j * np.pi * DAYS[1:] / period_days)
        return 4 * abs(np.mean(np.diff(ut1) * wave))

    observed = truth()(DAYS)[:, 2]
    assert line_ms(observed) > observed_ms / 2
    assert line_ms(observed - ut1_ms(MODELS[name], DAYS)) < 0.02


def test_quick_sum_of_the_tides_is_the_model():
    np.testing.assert_allclose(tides_ms(DAYS), ut1_ms(zonal.RAY_EROFEEVA_2014, DAYS), rtol=0, atol=1e-9)


def test_free_pole_wobbles_prograde_in_433_days_about_a_steady_excitation():
    path = excited_pole(150 + 20j, np.full(433, 50 + 20j))
    assert np.angle(path[107] - (50 + 20j)) == pytest.approx(np.pi / 2, abs=0.01)
    assert path[-1] == pytest.approx(50 + 20j + 100 * np.exp(-np.pi / 100))
    np.testing.assert_allclose(pole_excitation(path), 50 + 20j)
