"""A known series, recovered from noisy, biased and gappy sources."""

from dataclasses import replace

import numpy as np
import pytest

from polhode_shared.errors import ArgumentError, FormatError
from polhode_shared.estimate.estimate import estimate
from polhode_shared.estimate.methods import assemble
from polhode_shared.message.leap import BUILT_IN_LEAPS
from polhode_shared.message.series import Status
from polhode_shared.models.iers_harmonics import iers_2010
from polhode_shared.splice import message_from
from polhode_shared.validation.dataset import Dataset
from support.forecasts import (
    FINAL_END,
    TODAY,
    c04,
    document,
    errors,
    rms,
    sigmas,
    source,
    tai_ns,
    truth,
    values,
)

DAYS = np.arange(TODAY - 100.0, TODAY + 1)
MERGED = np.arange(FINAL_END + 1.0, TODAY + 1)


def rapid(name="rapid", mjd=DAYS, pole=(0.02, 0), ut1=(0.01, 0), **more):
    return source(name, "rapid", mjd, pole=pole, ut1=ut1, **more)


def techniques(seed=0, spike=0.0):
    random = np.random.default_rng(seed)
    noons = DAYS[(random.random(DAYS.size) > 0.15) | (DAYS == TODAY)] - 0.5
    sessions = np.sort(random.uniform(TODAY - 100, TODAY, 110))
    spikes = [spike * (np.arange(mjd.size) == mjd.size - 12) for mjd in (noons, sessions)]
    return [
        source("gnss", "gnss", noons, pole=(0.03, 0.3 + spikes[0]), lod=(0.01, 0.04), seed=seed),
        source("vlbi", "vlbi", sessions, ut1=(0.02, -0.1 + spikes[1]), seed=seed),
    ]


@pytest.fixture(scope="module")
def everything():
    documents = [c04(), rapid(pole=(0.2, -0.4), ut1=(0.08, 0.15)), *techniques()]
    return documents, estimate(documents)


def test_merged_values_beat_each_source_and_biases_are_found(everything):
    result = everything[1]
    assert (rms(errors(result.rotation, MERGED)) < [0.08, 0.08, 0.025]).all()
    _, of_rapid, of_gnss, of_vlbi = (verdict.biases for verdict in result.verdicts)
    assert of_rapid["x_arcsec"] == pytest.approx(-0.4e-3, abs=0.08e-3)
    assert of_rapid["ut1_utc_s"] == pytest.approx(0.15e-3, abs=0.03e-3)
    assert of_gnss["y_arcsec"] == pytest.approx(0.3e-3, abs=0.04e-3)
    assert of_gnss["lod_s"] == pytest.approx(0.04e-3, abs=0.01e-3)
    assert of_vlbi == pytest.approx({"ut1_utc_s": -0.1e-3}, abs=0.02e-3)
    assert [verdict.outliers for verdict in result.verdicts] == [0] * 4


def test_final_values_stand_bit_for_bit_and_statuses_follow(everything):
    table, published = everything[1].rotation, message_from([c04()]).rotation
    sealed = everything[1].message().rotation
    assert np.array_equal(sealed.values_rad[:400], published.values_rad)
    assert np.array_equal(sealed.sigma_rad[:400], published.sigma_rad)
    mjd = np.union1d(FINAL_END + np.arange(1.0, 431), TODAY + np.arange(-7, 3, 0.25))
    assert np.array_equal(table.tai_ns[400:], tai_ns(mjd))
    later = np.where(mjd <= TODAY, Status.RAPID, Status.PREDICTED)
    assert table.status.tolist() == [Status.FINAL] * 400 + later.tolist()


def test_the_days_between_sparse_settled_rows_do_not_pass_for_observations():
    found = []
    for end in range(TODAY, TODAY - 700, -70):
        sparse = source("sparse", "rapid", end - 5 * np.arange(12)[::-1], pole=(0.03, 0), ut1=(0.01, 0))
        table = estimate([sparse, c04(end, 1)]).rotation
        found.append(errors(table, [end + 4])[0] / sigmas(table, [end + 4])[0])
    assert (rms(found) < 1.5).all()


def test_daily_sources_give_daily_rows():
    table = estimate([c04(), rapid()]).rotation
    assert np.array_equal(table.tai_ns[400:], tai_ns(FINAL_END + np.arange(1.0, 431)))


def test_join_adds_no_jump_to_a_value_or_its_rate():
    result = estimate([c04(), rapid(pole=(0.02, 2.0), ut1=(0.005, 0.5))])
    steps = np.diff(errors(result.rotation, FINAL_END + np.arange(-2.0, 6)), axis=0)
    assert (np.abs(steps) < [0.12, 0.12, 0.04]).all()


def test_techniques_alone_carry_on_from_the_finals_with_true_sigmas():
    ratios = []
    for seed in range(4):
        table = estimate([c04(), *techniques(seed)]).rotation
        ratios.append(errors(table, MERGED) / sigmas(table, MERGED))
    assert ((rms(np.vstack(ratios)) > 0.4) & (rms(np.vstack(ratios)) < 1.3)).all()


def test_techniques_need_no_table_to_start_from():
    result = estimate(techniques())
    assert (np.std(errors(result.rotation, MERGED), axis=0) < [0.15, 0.15, 0.03]).all()
    assert result.offsets is None


def test_outliers_are_rejected_and_counted():
    spiked = rapid(pole=(0.02, 8.0 * (DAYS == TODAY - 5)), ut1=(0.01, 3.0 * (DAYS == TODAY)))
    result = estimate([c04(), spiked, *techniques(spike=4.0)])
    assert [verdict.outliers for verdict in result.verdicts] == [0, 2, 1, 1]
    assert (np.abs(errors(result.rotation, MERGED)) < [0.15, 0.15, 0.08]).all()


def test_length_of_day_carries_ut1_past_its_last_observation():
    early = [c04(), rapid(mjd=DAYS[:-8])]
    late = DAYS[-8:]
    carried = estimate([*early, techniques()[0]])
    assert rms(errors(carried.rotation, late))[2] < 0.3 * rms(errors(estimate(early).rotation, late))[2]
    assert (np.diff(sigmas(carried.rotation, late)[:, 2]) > 0).all()


def test_pole_observed_later_than_ut1_is_kept_though_the_row_is_predicted():
    table = estimate([c04(), rapid(mjd=DAYS[:-8]), source("gnss", "gnss", DAYS, pole=(0.03, 0))]).rotation
    assert (np.abs(errors(table, DAYS[-8:])[:, :2]) < 0.12).all()
    assert table.tai_ns[table.status == Status.RAPID][-1] == tai_ns(TODAY - 8)


def test_ut1_of_a_gnss_file_is_not_an_observation():
    plain, with_ut1 = (source("gnss", "gnss", DAYS, pole=(0.03, 0), ut1=ut1) for ut1 in (None, (0.001, 1.0)))
    one, other = (estimate([rapid(), gnss]).rotation for gnss in (plain, with_ut1))
    assert np.array_equal(one.values_rad, other.values_rad)


def test_lone_rapid_series_stands_and_a_newer_issue_revises_an_older():
    newer, older = rapid("a", DAYS[-20:]), rapid("b", DAYS[:-5], pole=(0.02, 0.2 * (DAYS[:-5] > TODAY - 20)))
    expected = values(message_from([newer]).rotation, DAYS[-20:])
    assert values(estimate([older, newer]).rotation, DAYS[-20:]) == pytest.approx(expected, abs=1e-3)


def renamed(given, name, **fields):
    return document(replace(given.content, name=name, **fields))


@pytest.mark.parametrize(("kind", "first", "second"), [("gnss", "IGS", "ESA"), ("rapid", "USNO", "JPL")])
def test_same_observations_from_two_publishers_count_once(kind, first, second):
    given = source("one", kind, DAYS - 0.5 * (kind == "gnss"), pole=(0.03, 0), ut1=(0.01, 0), lod=(0.01, 0))
    documents = [c04(), renamed(given, "one", publisher=first)]
    once = estimate(documents).rotation
    twice = estimate([*documents, renamed(given, "other", publisher=second)]).rotation
    assert np.array_equal(once.sigma_rad, twice.sigma_rad)
    assert np.array_equal(once.values_rad, twice.values_rad)


def test_centre_carries_on_without_its_bias_where_the_combination_stalls():
    igs = renamed(source("igs", "gnss", DAYS[:-4], pole=(0.02, 0)), "igs", publisher="IGS")
    esa = renamed(source("esa", "gnss", DAYS[-12:], pole=(0.02, 0.5)), "esa", publisher="ESA")
    assert (np.abs(errors(estimate([c04(), igs, esa]).rotation, DAYS[-4:])[:, :2]) < 0.1).all()


def test_years_of_single_techniques_are_settled_block_by_block():
    mjd = np.arange(TODAY - 700.0, TODAY + 1)
    gnss = source("gnss", "gnss", mjd - 0.5, pole=(0.03, 0), lod=(0.01, 0))
    vlbi = source("vlbi", "vlbi", mjd[::3] - 0.2, ut1=(0.02, 0))
    table = estimate([c04(TODAY - 690), gnss, vlbi]).rotation
    assert (rms(errors(table, mjd[20:-1])) < [0.07, 0.07, 0.04]).all()
    assert (rms(errors(table, mjd[20:-1]) / sigmas(table, mjd[20:-1])) < 1.5).all()
    with pytest.raises(FormatError, match="no observation of UT1 from 2015-02-27 to 2016-"):
        estimate([c04(TODAY - 690), source("late", "vlbi", mjd[-100:], ut1=(0.02, 0))])


def test_length_of_day_alone_carries_ut1_for_two_months_and_no_longer():
    gnss = source("gnss", "gnss", np.arange(TODAY - 400.0, TODAY), pole=(0.03, 0), lod=(0.01, 0.04))
    table = estimate([c04(TODAY - 390), gnss]).rotation
    assert table.tai_ns[table.status == Status.RAPID][-1] == tai_ns(TODAY - 330)
    mjd = TODAY - np.array([340.0, 200, 5])
    assert (np.abs(errors(table, mjd)) < 3 * sigmas(table, mjd)).all()
    assert (sigmas(table, mjd)[:, :2] < 0.1).all()


def test_pole_rates_sharpen_the_present():
    found = []
    for today in range(TODAY - 300, TODAY, 30):
        mjd = today + np.arange(-10, 0.5, 0.25)
        gnss = source("gnss", "gnss", mjd, pole=(0.03, 0))
        y, x, _ = truth()(mjd, 1).T / 1e3
        x_rate, y_rate = (replace(gnss.content.x_arcsec, value=rate) for rate in (x, y))
        with_rates = renamed(gnss, "rates", x_rate_arcsec_per_day=x_rate, y_rate_arcsec_per_day=y_rate)
        found.append(
            [errors(estimate([c04(today - 5, 100), one]).rotation, [today + 1]) for one in (gnss, with_rates)]
        )
    bare, aided = np.linalg.norm(rms(found)[:, 0, :2], axis=1)
    assert aided < 0.8 * bare


def test_short_gap_is_bridged_with_a_wider_sigma_and_a_long_one_is_refused():
    table = estimate([c04(), rapid(mjd=DAYS[-20:])]).rotation
    assert (sigmas(table, [FINAL_END + 5]) > [5, 5, 4] * sigmas(table, [TODAY - 5])).all()
    assert (np.abs(errors(table, MERGED)) < 3 * sigmas(table, MERGED)).all()
    with pytest.raises(FormatError, match="from 2016-11-18 to 2016-12-29"):
        estimate([c04(TODAY - 60), rapid(mjd=DAYS[-20:])])


def test_sigma_in_a_gap_is_the_size_of_the_error():
    misses = []
    for today in range(57_000, 60_800, 200):
        table = estimate([c04(today - 30, 100), rapid(mjd=np.arange(today - 19.0, today + 1), seed=today)])
        misses.append(errors(table.rotation, [today - 25]) / sigmas(table.rotation, [today - 25]))
    assert rms(misses)[0] == pytest.approx(1, abs=0.4)  # 2.5 standard errors of the rms of 19 draws


def test_source_whose_ut1_jumps_is_set_aside_and_leaves_no_trace(everything):
    documents, clean = everything
    result = estimate([rapid("bad", ut1=(0.01, 1000.0 * (DAYS > TODAY - 3))), *documents])
    assert "UT1 jumps by" in result.verdicts[0].set_aside
    assert result.message().id == clean.message().id


def test_source_that_scatters_is_set_aside_and_leaves_no_trace(everything):
    bad = source("bad", "vlbi", DAYS[-40:] - 0.3, ut1=(0.01, np.resize([4, -4], 40)))
    spoiled, clean = (assemble([*map(Dataset, [*more, *everything[0]])], "combine") for more in ([bad], []))
    assert "bad: ut1_utc_s" in spoiled.findings[bad.input].set_aside
    assert np.array_equal(spoiled.message.rotation.values_rad, clean.message.rotation.values_rad)


def test_leap_table_explains_a_new_leap_second():
    future = np.arange(62_000.0, 62_060)
    series = replace(rapid(mjd=DAYS[-60:]).content, mjd_utc=future)
    with pytest.raises(FormatError, match="UT1 jumps"):
        estimate([document(series)])
    start_mjd = np.array([57_754, 62_059 - (TODAY - 57_754)])
    leaps = type(BUILT_IN_LEAPS)(start_mjd, np.array([37.0, 38.0]), np.zeros(2), 62_200)
    assert estimate([document(series), document(leaps)]).leaps.offset_s[-1] == 38


def test_table_of_harmonics_is_taken_and_two_are_refused():
    one, other = (document(replace(iers_2010(), name=name)) for name in ("one", "other"))
    assert estimate([c04(), one]).harmonics.name == "one"
    with pytest.raises(ArgumentError, match="only one"):
        estimate([c04(), one, other])


def test_message_is_one_more_source(everything):
    upstream = everything[1].message()
    result = estimate([c04(FINAL_END - 10), document(upstream)])
    assert result.rotation.tai_ns[result.rotation.status == Status.FINAL][-1] == tai_ns(FINAL_END - 10)
    assert values(result.rotation, MERGED) == pytest.approx(values(upstream.rotation, MERGED), abs=0.01)


@pytest.mark.parametrize(
    ("documents", "error", "cause"),
    [
        (list, ArgumentError, "none of the files"),
        (lambda: techniques()[:1], FormatError, "observations of UT1"),
        (lambda: techniques()[1:], FormatError, "observations of the pole"),
        (
            lambda: [techniques()[0], source("later", "vlbi", TODAY + np.arange(50.0, 60), ut1=(0.02, 0))],
            FormatError,
            "observations of the pole",
        ),
        (lambda: [c04(days=1)], FormatError, "too few"),
        (lambda: [rapid(last_observed=0)], FormatError, "too few"),
    ],
)
def test_too_little_is_refused_by_name(documents, error, cause):
    with pytest.raises(error, match=cause):
        estimate(documents())
