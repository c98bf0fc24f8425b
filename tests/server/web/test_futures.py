"""The routes through leap seconds of both signs, and with UT1 - UTC past 0.9 s."""

import json

import numpy as np
import pytest

from polhode_shared import codec
from support.daemon import Daemon, clock_at
from support.made_earth import FUTURES, LEAP_MJD

MIDNIGHT = "start=2031-12-31T23:59:57&stop=2032-01-01T00:00:01&step=1s"


@pytest.mark.parametrize("future", ["negative leap second", "far below -0.9 s"])
def test_every_route_answers_across_the_new_year(future, tmp_path):
    made = FUTURES[future]
    (tmp_path / "made.polhode").write_bytes(codec.encode(made.message()))
    seconds = [57, 58, 0, 1] if made.leap_s else [57, 58, 59, 0, 1]
    config = 'formats = []\n[upstream.made]\nmirrors = "made.polhode"'
    with clock_at(LEAP_MJD + 11, tmp_path), Daemon(tmp_path, config) as server:

        def answer(path):
            response = server.get(path)
            assert response.status == 200, response.body
            return json.loads(response.body)

        rows = answer(f"/v1/series?{MIDNIGHT}")["rows"]
        assert [int(row["time"][17:19]) for row in rows] == seconds
        mjd = LEAP_MJD + np.array([second - 60 * (second > 30) for second in seconds]) / 86_400
        np.testing.assert_allclose([row["ut1_utc_s"] for row in rows], made.values(mjd)[2], atol=1e-6)
        assert answer(f"/v1/series?{MIDNIGHT}&quantity=matrix")["count"] == len(seconds)
        shown = answer("/private/now?time=2031-12-31T23:59:57")["columns"]["time"]
        assert [int(time[17:19]) for time in shown[: len(seconds)]] == seconds
        assert answer("/private/plots?start=2031-11-25T23:59:59&stop=2032-02-05")
        assert server.get("/v1/eop?time=2031-12-31T23:59:59").status == (400 if made.leap_s else 200)
