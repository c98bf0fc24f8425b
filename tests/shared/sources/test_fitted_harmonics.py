"""`harmonics = "fit"`. The sub-daily series are SIMULATED, and dX, dY are C04's."""

import json
from dataclasses import replace

import numpy as np
import pytest

from polhode_shared.dynamics.fitted import CONSTANTS
from polhode_shared.estimate.harmonics.forecast import seasons_of
from polhode_shared.formats import Document
from polhode_shared.message import Input
from polhode_shared.models.excitation import Seasons
from polhode_shared.models.named_harmonics import desai_2016
from polhode_shared.sources import fitted_harmonics
from polhode_shared.sources.copies import Copies
from polhode_shared.sources.fitted_harmonics import FILE_NAME, REFIT_S, current, status
from polhode_shared.validation.dataset import Dataset
from support.data import ROOT
from support.hourly import c04, error_nrad, simulated, truth_beside

PRIOR = desai_2016()
TRUTH = truth_beside(PRIOR, "proportional", nrad=1, first_mjd=57400)
NOW_S = 1_460_000_000.0  # 2016-04-07


def held(*series):
    return [Dataset(Document(one, Input(one.name, "file", one.name))) for one in series]


def outcomes(copies):
    return {name: own["last_trial"]["outcome"].split(":")[0] for name, own in status(copies)["bands"].items()}


@pytest.fixture
def copies(tmp_path):
    return Copies(tmp_path)


def test_a_better_fit_is_adopted_kept_and_renewed_when_due(copies, tmp_path):
    assert status(copies) is None
    series = simulated(TRUTH, 60, step_hours=2)
    early = series.take(series.mjd_utc < 57_430)
    first = current(copies, held(early), NOW_S)
    assert error_nrad(first, TRUTH, 57400, 30) < error_nrad(PRIOR, TRUTH, 57400, 30) / 2
    told = json.loads(json.dumps(status(copies)))
    assert outcomes(copies) == {"pole": "adopted", "ut1": "adopted", "nutation": "not fitted"}
    assert (told["model"], told["last_refit"], told["next_refit"]) == (first.name, "2016-04-07", "2016-06-19")
    rests_on = told["bands"]["pole"]["rests_on"]
    assert (rests_on["inputs"], rests_on["first"], rests_on["last"]) == (
        ["hourly.csv"],
        "2016-01-13",
        "2016-02-11",
    )

    restarted = current(Copies(tmp_path), held(series), NOW_S + REFIT_S - 1)
    assert np.array_equal(restarted.amplitude_rad, first.amplitude_rad)
    assert current(copies, held(early), NOW_S + REFIT_S).name == first.name
    assert outcomes(copies)["pole"] == "not fitted"  # Nothing is new, and the fit in use stays.
    assert current(copies, held(series), NOW_S + 2 * REFIT_S).name.endswith("tides to 2016.03.12")


def test_a_stored_fit_opens_and_is_used_until_the_next_is_due(copies):
    """The record is that of the first fit in the test above."""
    copies.write(FILE_NAME, stored := (ROOT / "fixtures/harmonics-1.json").read_bytes())
    model = current(copies, held(simulated(TRUTH, 2)), NOW_S + REFIT_S - 1)
    assert error_nrad(model, TRUTH, 57400, 30) < error_nrad(PRIOR, TRUTH, 57400, 30) / 2
    assert outcomes(copies) == {"pole": "adopted", "ut1": "adopted", "nutation": "not fitted"}
    assert (status(copies)["next_refit"], copies.read(FILE_NAME)) == ("2016-06-19", stored)


def test_a_fit_that_predicts_no_better_is_refused(copies):
    """The tides change halfway, so what is learnt on the first half misleads on the second."""
    before, after = simulated(TRUTH, 20, step_hours=2), simulated(PRIOR, 20, step_hours=2)
    columns = {
        name: replace(own, value=np.where(before.mjd_utc < 57_409, own.value, getattr(after, name).value))
        for name in ("x_arcsec", "y_arcsec", "ut1_utc_s")
        for own in [getattr(before, name)]
    }
    assert current(copies, held(replace(before, **columns)), NOW_S).name == PRIOR.name
    assert outcomes(copies) == {"pole": "refused", "ut1": "refused", "nutation": "not fitted"}
    assert status(copies)["bands"]["pole"]["rests_on"] is None


def test_a_series_without_its_tides_is_named_and_a_new_upstream_is_tried_at_once(copies):
    bare = simulated(TRUTH, 20, step_hours=2, removed=PRIOR)
    assert current(copies, held(bare), NOW_S).name == PRIOR.name
    assert "hourly.csv lacks the tides" in status(copies)["not_used"][0]
    assert current(copies, held(replace(simulated(TRUTH, 20), name="new")), NOW_S + 1).name != PRIOR.name


@pytest.mark.parametrize(
    "spoil", [lambda data: data[:99], lambda data: data.replace(b"146", b"147"), lambda _: b"7"]
)
def test_a_damaged_record_is_made_again(copies, spoil):
    current(copies, [], NOW_S)
    copies.write(FILE_NAME, spoil(copies.read(FILE_NAME)))
    assert status(copies) is None
    current(copies, [], NOW_S + 1)
    assert status(copies)["last_refit"] == "2016-04-07"


@pytest.mark.long
def test_nutation_is_adopted_if_it_forecasts_better_and_yields_to_newer_constants(copies, monkeypatch):
    bare = replace(CONSTANTS.models["offsets"], seasons=Seasons(0, 0, ()))
    monkeypatch.setattr(
        fitted_harmonics, "CONSTANTS", replace(CONSTANTS, last_mjd=59_000, models={"offsets": bare})
    )
    datasets = held(c04().take((c04().mjd_utc > 51_000) & (c04().mjd_utc <= 60_800)))
    model = current(copies, datasets, NOW_S)
    assert model.name == "polhode fit: desai2016; nutation 2000.01.01-2025.05.05"
    assert len(seasons_of(model).waves) == 42
    monkeypatch.setattr(fitted_harmonics, "CONSTANTS", CONSTANTS)
    assert current(copies, datasets, NOW_S + REFIT_S).name == PRIOR.name
