"""Real VLBI sessions, cut to UT1 alone, stand in for intensives. `pytest -s` prints the figures."""

from dataclasses import replace

import numpy as np
import pytest

from polhode_server.hindcast.past import PastInputs, Setting
from polhode_shared.estimate.methods import assemble
from polhode_shared.formats import read_file
from polhode_shared.message.series import QUANTITIES, Column
from polhode_shared.validation.dataset import Dataset
from support.forecasts import document, errors, rms, sigmas

NRAD_PER_MS = 72.92


@pytest.mark.long
def test_sessions_after_the_bulletin_sharpen_the_next_midnight(shared_data):
    sessions = read_file(shared_data.parent / "samples" / "nju2021a.eob.gz").content
    blank = {name: Column.missing(sessions.mjd_utc.size) for name in QUANTITIES if name != "ut1_utc_s"}
    sessions = replace(sessions, **blank, x_rate_arcsec_per_day=None, y_rate_arcsec_per_day=None)
    older = shared_data / "vintages-older"
    paths = sorted([*older.glob("finals2000A-2019*"), *older.glob("finals2000A-2020*")])
    archive = PastInputs.read(paths[::2], None, [], [shared_data / "igs-ultra-rapid"])
    outcomes = []
    for issue in archive.issues:
        known = sessions.take((sessions.mjd_utc > issue.mjd - 45) & (sessions.mjd_utc < issue.mjd + 2))
        midnight = np.ceil(known.mjd_utc[-1:])
        if midnight > issue.mjd:
            others = Setting().known(issue, archive, midnight[0] - issue.mjd)
            for documents in (others, [*others, document(known)]):
                assembly = assemble([Dataset(one) for one in documents], "combine")
                assert not any(finding.set_aside for finding in assembly.findings.values())
                table = assembly.message.rotation
                outcomes.append([errors(table, midnight)[0, 2], sigmas(table, midnight)[0, 2]])
    error, sigma = np.reshape(outcomes, (-1, 2, 2)).transpose(2, 0, 1)
    without, with_sessions = rms(error) * NRAD_PER_MS
    print(f"{len(error)} issues: {without:.1f} nrad without the sessions, {with_sessions:.1f} with them")
    assert len(error) > 35
    assert with_sessions < 0.7 * without
    assert (np.abs(error) < 4 * sigma).all()
