import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import polhode
from polhode_shared import codec
from polhode_shared.message import LAST_TAI_NS
from polhode_shared.message.series import Status
from polhode_shared.message.spline import Spline
from polhode_shared.models.extrapolate import extend
from polhode_shared.splice import message_from
from polhode_shared.units import DAY_NS
from support import messages
from support.eop_files import c04_text
from support.forecasts import TODAY, c04, errors, sigmas, values


@pytest.fixture(scope="module", params=[2, 3, 30, 800], ids="{}-days".format)
def pair(request):
    message = message_from([c04(TODAY, request.param)])
    return message, extend(message)


@pytest.mark.parametrize("name", ["rotation", "offsets"])
def test_nothing_changes_inside_the_span_and_value_and_rate_run_on(pair, name):
    old, new = (getattr(message, name) for message in pair)
    before, after = (Spline(table.tai_ns, table.values_rad) for table in (old, new))
    inside = np.append(np.arange(old.tai_ns[0], old.tai_ns[-1], DAY_NS // 7), old.tai_ns[-1])
    assert np.array_equal(before(inside), after(inside))
    np.testing.assert_allclose(after(inside[-1:], 1), before(inside[-1:], 1), rtol=1e-7)
    assert new.status[old.status.size] == old.status[-1]
    assert (new.status[old.status.size + 1 :] == Status.EXTRAPOLATED).all()


def test_sigma_grows_and_no_value_freezes_for_fifty_years(pair):
    old, new = (message.rotation for message in pair)
    added = slice(old.tai_ns.size, None)
    assert (new.tai_ns[-1] - old.tai_ns[-1]) // DAY_NS == 18_262
    assert (np.diff(new.sigma_rad[added], axis=0) > 0).all()
    assert np.diff(new.values_rad[added], axis=0).all()
    changing_days = None if old.tai_ns.size > 300 else 100  # a short table shows no free core nutation
    assert np.diff(pair[1].offsets.values_rad[added][:changing_days], axis=0).all()
    pole_range_mas = np.ptp(values(new, TODAY + 18_000 + np.arange(250.0))[:, :2], axis=0)
    assert (pole_range_mas > 50).all()


def test_extending_twice_adds_nothing_and_the_result_can_be_stored(pair):
    extended = pair[1]
    assert extend(extended) is extended
    stored = codec.decode(codec.encode(extended), "extended")
    assert np.array_equal(stored.rotation.status, extended.rotation.status)


@pytest.mark.parametrize("days", [10, 400])
def test_it_beats_a_frozen_value_and_its_sigmas_hold_on_past_years(days):
    leads, ratios, gains = np.array([3.0, 30, 365, 1500]), [], []
    for end in range(46_500, 58_500, 500):
        table = extend(message_from([c04(end, days)])).rotation
        error = errors(table, end + leads)
        frozen = values(table, [end]) - (values(table, end + leads) - error)
        ratios.append(np.abs(error) / sigmas(table, end + leads))
        gains.append(np.abs([error, frozen]))
    inside = (np.array(ratios) < 1).mean(axis=(0, 2))
    assert ((inside > 0.55) & (inside < 0.92)).all(), inside
    ours, frozen = np.mean(gains, axis=0)
    assert (ours < 0.6 * frozen).all()


@pytest.mark.parametrize("end", [49_718, 50_082, 57_388], ids=["early 1995", "late 1995", "2016"])
def test_decades_in_which_the_earth_sped_up_stay_within_two_sigma(end):
    table = extend(message_from([c04(end, 1000)])).rotation
    error, sigma = errors(table, [end + 3652.0])[0], sigmas(table, [end + 3652.0])[0]
    assert abs(error[2]) > 3000
    assert (np.abs(error) < 2 * sigma).all()


def test_sigmas_of_years_ahead_hold_their_share():
    leads, inside = np.array([1826.0, 3652]), []
    for end in range(45_100, 57_000, 250):
        table = extend(message_from([c04(end, 1000)])).rotation
        inside.append(np.abs(errors(table, end + leads)) < sigmas(table, end + leads))
    shares = np.mean(inside, axis=0)
    assert ((shares >= 0.6) & (shares <= 0.78)).all(), shares


def test_table_of_an_hour_with_no_sigmas_or_offsets():
    table = messages.table([0, DAY_NS // 24], [1e-6, 2e-7, 1e-3])
    new = extend(messages.message(replace(table, sigma_rad=table.sigma_rad * np.nan)))
    assert new.offsets is None
    assert (np.diff(new.rotation.sigma_rad[3:], axis=0) > 0).all()
    assert np.diff(new.rotation.values_rad[2:], axis=0).all()


@pytest.mark.parametrize(("days_left", "rows_added"), [(0, 0), (1, 2), (100, 101)])
def test_it_stops_where_messages_do(days_left, rows_added):
    end_ns = LAST_TAI_NS - days_left * DAY_NS
    table = messages.table([end_ns - DAY_NS, end_ns], [1e-6, 2e-7, 1e-3])
    assert extend(messages.message(table)).rotation.tai_ns.size == 2 + rows_added


def test_load_extrapolates_only_when_asked(tmp_path):
    path = tmp_path / "c04"
    path.write_text(c04_text(TODAY - 400, TODAY))
    plain, extended = polhode.load(path), polhode.load(path, extrapolate=True)
    with pytest.raises(polhode.OutOfRangeError):
        plain.eop("2017-03-01")
    assert list(extended.eop(["2017-01-17", "2017-01-17T00:00:01"]).status) == ["final", "extrapolated"]
    times = ["2016-06-01", "2017-01-16T23:00"]
    assert np.array_equal(plain.matrix(times), extended.matrix(times))


def test_it_needs_no_scipy():
    code = "import sys, polhode_shared.models.extrapolate; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
