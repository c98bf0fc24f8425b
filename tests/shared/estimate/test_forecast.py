from dataclasses import replace

import numpy as np
import pytest

from polhode_shared.estimate.estimate import estimate
from polhode_shared.estimate.methods import assemble
from polhode_shared.formats import read_file
from polhode_shared.message.series import Status
from polhode_shared.models.excitation import RAD_PER_MAS
from polhode_shared.validation.dataset import Dataset
from support.eop_files import C04, content
from support.forecasts import TODAY, c04, document, errors, rms, sigmas, source, tai_ns, values

DATES = range(58_000, 60_000, 170)
WEEK = np.arange(1.0, 8)


def bulletin(today, error=lambda days: 0, ahead=365, name="bulletin"):
    """An issue whose predictions are what came to pass, plus an error."""
    days = np.arange(-180.0, ahead + 1)
    added = (1e-6, error(days) * (days > 0))
    return source(name, "rapid", today + days, pole=added, ut1=added, last_observed=today)


def test_alone_it_beats_a_straight_line_at_every_lead_with_fair_sigmas():
    leads, ours, lines, inside, offsets = np.array([5.0, 30, 90, 360]), [], [], [], []
    for today in DATES:
        result = estimate([c04(today, 1500)])
        error, (before, now) = (
            errors(result.rotation, today + leads),
            values(result.rotation, [today - 1, today]),
        )
        ours.append(error)
        lines.append(now + (now - before) * leads[:, None] - values(result.rotation, today + leads) + error)
        inside.append(np.abs(error) < sigmas(result.rotation, today + leads))
        assert (np.diff(result.rotation.sigma_rad[-400:], axis=0) >= 0).all()
        row = result.offsets.tai_ns.searchsorted(tai_ns(today + 200))
        known = content(C04).mjd_utc.searchsorted([today, today + 200])
        frozen, true = (
            np.column_stack([content(C04).dx_arcsec.value, content(C04).dy_arcsec.value])[known] * 1e3
        )
        offsets.append([result.offsets.values_rad[row] / RAD_PER_MAS - true, frozen - true])
    assert (rms(ours) < rms(lines)).all()
    assert (rms(ours)[1:] < 0.6 * rms(lines)[1:]).all()
    assert 0.6 < np.mean(inside) < 0.85
    forecast, frozen = np.linalg.norm(rms(offsets), axis=1)
    assert forecast < 0.7 * frozen


def test_upstreams_week_of_ut1_is_followed_and_narrows_the_sigma():
    guided, alone = (estimate([bulletin(TODAY, ahead=ahead)]).rotation for ahead in (365, 0))
    missed, unaided = (np.abs(errors(table, TODAY + WEEK)[:, 2]).max() for table in (guided, alone))
    assert missed < 0.2 * unaided
    assert sigmas(guided, [TODAY + 5])[0, 2] < 0.8 * sigmas(alone, [TODAY + 5])[0, 2]


def test_forecast_runs_on_smoothly_where_an_upstream_ends():
    table = estimate([bulletin(TODAY, lambda days: 0.2 * days, ahead=200)]).rotation
    alone = estimate([bulletin(TODAY, ahead=0)]).rotation
    pull = (values(table, TODAY + np.arange(185.0, 230)) - values(alone, TODAY + np.arange(185.0, 230)))[:, 2]
    assert np.abs(pull).min() > 1
    assert np.abs(np.diff(pull, 2)).max() < 0.1


def test_later_observations_move_the_start_and_the_upstreams_weather_still_counts():
    later = source("vlbi", "vlbi", TODAY + np.arange(-30.0, 4), ut1=(0.01, 0))
    guided, alone = (estimate([bulletin(TODAY, lambda _: 0.1, ahead), later]).rotation for ahead in (365, 0))
    assert np.abs(errors(guided, TODAY + WEEK[:3])[:, 2]).max() < 0.03
    assert abs(errors(guided, [TODAY + 7])[0, 2]) < 0.5 * abs(errors(alone, [TODAY + 7])[0, 2])


def test_predictions_move_no_observed_value():
    one, other = (
        estimate([bulletin(TODAY, error)]).rotation for error in (lambda _: 0, lambda days: days / 20)
    )
    observed = one.status <= Status.RAPID
    assert np.array_equal(one.values_rad[observed], other.values_rad[observed])
    assert not np.array_equal(one.values_rad, other.values_rad)


def test_old_or_absurd_predictions_are_not_used():
    old, bare = (estimate([c04(TODAY), bulletin(TODAY - 40, ahead=ahead)]) for ahead in (365, 0))
    assert np.array_equal(old.rotation.values_rad, bare.rotation.values_rad)
    absurd = assemble([Dataset(bulletin(TODAY, lambda _: 30.0))], "combine")
    bare = estimate([bulletin(TODAY, ahead=0)])
    assert "too far" in next(iter(absurd.findings.values())).warning
    assert values(absurd.message.rotation, TODAY + WEEK) == pytest.approx(
        values(bare.rotation, TODAY + WEEK), abs=0.01
    )


def test_short_past_widens_the_sigma():
    short, long = (sigmas(estimate([c04(TODAY, days)]).rotation, [TODAY + 90]) for days in (5, 400))
    assert (short > 1.2 * long).all()


@pytest.fixture(scope="module")
def fluids(shared_data):
    names = ("AAM_v1.0_03h", "OAM_v1.0_03h", "HAM_v1.2_24h")
    return [read_file(shared_data / "eam" / f"ESMGFZ_{name}_2024.asc.gz").content for name in names]


def known(fluids, today, forecast_days=0, scale=1.0):
    documents = []
    for fluid in fluids:
        rows = fluid.mjd_utc < today + forecast_days
        mjd, mass, motion = fluid.mjd_utc[rows], fluid.mass[rows] * scale, fluid.motion[rows] * scale
        status = np.where(mjd < today, Status.FINAL, Status.PREDICTED).astype(np.uint8)
        documents.append(document(replace(fluid, mjd_utc=mjd, mass=mass, motion=motion, status=status)))
    return documents


def test_forecast_of_angular_momentum_cuts_the_error_and_the_sigma(fluids):
    found = {0: [], 2: []}
    for today in range(60_400, 60_660, 26):
        for count, own in found.items():
            table = estimate([c04(today), *known(fluids[:count], today, 6)]).rotation
            own.append([errors(table, [today + 5])[0], sigmas(table, [today + 5])[0]])
    assert (rms(found[2]) < 0.75 * rms(found[0])).all()


def test_analyses_alone_are_used_too(fluids):
    aided, bare = (estimate([c04(60_500), *known(fluids[:count], 60_500)]) for count in (2, 0))
    assert [verdict.warning for verdict in aided.verdicts] == [None] * 3
    change = values(aided.rotation, [60_503]) - values(bare.rotation, [60_503])
    assert change.all() and (np.abs(change) < 2 * sigmas(bare.rotation, [60_503])).all()


@pytest.mark.parametrize(
    ("chosen", "today", "scale", "warning"),
    [
        (slice(2), 60_480, 1, "too old"),
        (slice(2), 60_500, 1e3, "out of scale"),
        (slice(2), 60_500, 1e-3, "at odds with the observed"),
        (slice(2), 60_500, -1, "at odds with the observed"),
        (slice(1, 2), 60_500, 1, "without the atmosphere"),
        (slice(2, 3), 60_500, 1, "hydrology"),
    ],
)
def test_angular_momentum_that_cannot_help_is_reported(fluids, chosen, today, scale, warning):
    result = estimate([c04(60_500), *known(fluids[chosen], today, scale=scale)])
    assert warning in result.verdicts[1].warning
    assert np.array_equal(result.rotation.values_rad, estimate([c04(60_500)]).rotation.values_rad)


def test_forecast_of_angular_momentum_is_cut_where_it_jumps(fluids):
    air, sea = known(fluids[:2], 60_500, 10)
    step = 1e-8 * (air.content.mjd_utc >= 60_504)[:, None]  # 0.9 ms in the length of day
    spoiled = document(replace(air.content, motion=air.content.motion + step))
    result = estimate([c04(60_500), spoiled, sea])
    assert "is cut there" in result.verdicts[1].warning
    assert (np.abs(errors(result.rotation, [60_510])) < 3 * sigmas(result.rotation, [60_510])).all()


def test_atmosphere_helps_without_the_ocean(fluids):
    aided, bare = (estimate([c04(60_500), *known(fluids[:count], 60_500, 6)]) for count in (1, 0))
    assert aided.verdicts[1].warning is None
    assert sigmas(aided.rotation, [60_505])[0, 2] < 0.6 * sigmas(bare.rotation, [60_505])[0, 2]
    assert (np.abs(errors(aided.rotation, [60_505])) < 3 * sigmas(aided.rotation, [60_505])).all()
