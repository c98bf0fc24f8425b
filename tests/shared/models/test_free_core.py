"""dX, dY where a source has none."""

import numpy as np
from numpy.testing import assert_array_equal

from polhode_shared.message.leap import BUILT_IN_LEAPS as LEAPS
from polhode_shared.message.series import Status
from polhode_shared.splice import splice
from polhode_shared.units import RAD_PER_ARCSEC
from support.eop_files import c04_text, published, read_text


def test_offsets_continue_better_than_zero_or_the_last_value():
    errors, sigmas = [], []
    for last_mjd in range(53_000, 60_000, 500):
        series = read_text(c04_text(last_mjd - 900, last_mjd + 300))
        observed = np.column_stack([series.dx_arcsec.value, series.dy_arcsec.value])[900:] * RAD_PER_ARCSEC
        series.dx_arcsec.value[901:] = series.dy_arcsec.value[901:] = np.nan
        _, offsets = splice([series], LEAPS)
        assert_array_equal(offsets.status == Status.PREDICTED, series.mjd_utc > last_mjd)
        assert (np.diff(offsets.sigma_rad[900:], axis=0) > 0).all()
        errors.append([offsets.values_rad[900:] - observed, observed, observed - observed[0]])
        sigmas.append(offsets.sigma_rad[900:])
    own, zero, frozen = np.abs(errors).swapaxes(0, 1)
    assert own.mean() < 0.8 * min(zero.mean(), frozen.mean())
    assert 0.6 < np.mean(own < sigmas) < 0.9


def test_a_gap_in_the_offsets_is_bridged():
    series = read_text(c04_text(57_000, 58_000))
    series.dx_arcsec.value[500:600] = series.dy_arcsec.value[500:600] = np.nan
    _, offsets = splice([series], LEAPS)
    assert_array_equal(np.flatnonzero(offsets.status == Status.PREDICTED), np.arange(500, 600))
    assert np.abs(np.diff(offsets.values_rad[499:601], axis=0)).max() < 3e-5 * RAD_PER_ARCSEC


def test_a_source_without_offsets_has_none():
    assert splice([read_text(published("igs/igs17127.erp"))], LEAPS)[1] is None
