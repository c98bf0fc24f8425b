"""Leap seconds as they may come: a negative one, or none while UT1 - UTC grows."""

import io
import json
from contextlib import redirect_stdout
from dataclasses import replace

import numpy as np
import pytest

import polhode
from polhode import Time, _cli
from polhode._time.ranges import time_range
from polhode_shared import codec
from polhode_shared.message.leap import BUILT_IN_LEAPS
from polhode_shared.units import SECOND_NS
from support.messages import steady_earth, variant

NEW_YEAR_MJD = 62_867  # 2031-01-01
LEAPS = replace(
    BUILT_IN_LEAPS,
    start_mjd=np.append(BUILT_IN_LEAPS.start_mjd, NEW_YEAR_MJD),
    offset_s=np.append(BUILT_IN_LEAPS.offset_s, 36),
    drift_s_per_day=np.append(BUILT_IN_LEAPS.drift_s_per_day, 0),
    expires_mjd=63_000,
)


@pytest.fixture(scope="module")
def shortened():
    return variant(steady_earth(NEW_YEAR_MJD, 0, 0, -36.5), leaps=LEAPS)


@pytest.mark.parametrize(
    ("scale", "before", "after"),
    [("utc", "2030-12-31T23:59", "2031-01-01T00:00"), ("glonass", "2031-01-01T02:59", "2031-01-01T03:00")],
)
def test_a_negative_leap_second_is_skipped(shortened, scale, before, after):
    expected = [f"{before}:58.000", f"{before}:58.500", f"{after}:00.000", f"{after}:00.500"]
    tai = Time(expected[0], scale).to("tai", shortened) + np.arange(4) * np.timedelta64(500, "ms")
    assert tai.to(scale, shortened).iso.tolist() == expected
    assert (Time([one.to(scale, shortened) for one in tai]) == Time(expected, scale)).all()
    assert (Time(expected, scale).to("tai", shortened) == tai).all()
    assert (shortened.matrix(Time(expected, scale)) == shortened.matrix(tai)).all()
    for first, rows in ((expected[0], expected), (f"{before}:59", expected[2:])):
        times = time_range(Time(first, scale), Time(expected[-1], scale), SECOND_NS // 2, LEAPS, 10)
        assert times.iso.tolist() == rows
    absent = Time(f"{before}:59", scale)
    for t in (absent, Time([absent]), time_range(absent, absent, 1, LEAPS, 10)):
        for use in (lambda t: t.to("tai", shortened), shortened.matrix, shortened.eop):
            with pytest.raises(polhode.TimeError, match="had 59 s"):
                use(t)


def test_a_range_skips_the_short_steps_of_early_utc():
    times = time_range(
        Time("1968-01-31T23:59:59.85"), Time("1968-02-01"), SECOND_NS // 20, BUILT_IN_LEAPS, 10
    )
    assert times.iso.tolist() == ["1968-01-31T23:59:59.850", "1968-02-01T00:00:00.000"]


@pytest.mark.parametrize("options", [[], ["--matrix"]])
def test_the_series_command_runs_across_it(shortened, tmp_path, options):
    (path := tmp_path / "message").write_bytes(codec.encode(shortened._message))
    command = ["series", "2030-12-31T23:59:57", "2031-01-01T00:00:01", "1s", "--source", str(path), *options]
    with redirect_stdout(io.StringIO()) as printed:
        assert not _cli.main([*command, "--format", "json"])
    rows = json.loads(printed.getvalue())
    assert [row["time"][-2:] for row in rows] == ["57", "58", "00", "01"]
    assert options or [row["ut1_utc_s"] for row in rows] == pytest.approx([0.5, 0.5, -0.5, -0.5])


@pytest.mark.parametrize("ut1_utc_s", [0.95, -2.5, 60.0])
def test_a_message_holds_any_ut1_minus_utc(ut1_utc_s):
    earth = steady_earth(60_000, 0, 0, ut1_utc_s - 37)
    t = Time.from_mjd(60_000.0)
    assert earth.eop(t).ut1_utc_s == pytest.approx(ut1_utc_s, abs=1e-9)
    assert (t.to("ut1", earth).datetime64 - t.datetime64) / np.timedelta64(1, "s") == pytest.approx(ut1_utc_s)
