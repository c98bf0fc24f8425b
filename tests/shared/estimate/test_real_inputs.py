"""The combination on publishers' files, and what must repeat from run to run."""

import os
import subprocess
import sys

import numpy as np
import pytest

from polhode_shared import codec
from polhode_shared.estimate.estimate import estimate
from polhode_shared.files import installed
from polhode_shared.formats import read_document, read_file
from polhode_shared.message.series import Status
from support.forecasts import c04, errors, rms, tai_ns
from support.upstream_files import TODAY_MJD, finals


def test_igs_week_carries_c04_on(shared_data):
    week = np.arange(56_229.0, 56_235)
    result = estimate([c04(56_229), read_file(shared_data / "igs" / "igs17127.erp")])
    unaided = estimate([c04(56_229)])
    assert (rms(errors(result.rotation, week)) < [0.1, 0.1, 0.05]).all()
    assert (rms(errors(result.rotation, week)) < 0.3 * rms(errors(unaided.rotation, week))).all()


def test_ners_message_joins_c04_and_guides_the_first_days(shared_data):
    ners = read_file(shared_data / "ners" / "ners.fcs")
    result = estimate([c04(58_240), ners])
    assert [(verdict.set_aside, verdict.warning) for verdict in result.verdicts] == [(None, None)] * 2
    assert (np.abs(errors(result.rotation, np.arange(58_241.0, 58_277))) < [0.5, 0.5, 0.15]).all()
    assert not result.harmonics.includes_nutation
    assert estimate([ners]).harmonics.includes_nutation


@pytest.mark.parametrize(
    "name",
    [
        *("iers/bulletina-xxxi-013.txt", "iers/bulletinb-338.txt", "iers/finals.daily", "iers/eopc04.15"),
        "celestrak/EOP-All-v1.1_2025-01-10.txt.gz",
    ],
)
def test_each_product_alone_gives_a_year_that_holds_the_outcome(shared_data, name):
    table = estimate([read_file(shared_data / name)]).message().rotation
    last_mjd = table.tai_ns[table.status < Status.PREDICTED][-1] // 86_400e9 + 40_587
    mjd = last_mjd + np.array([2.0, 30, 200])
    sigma_rad = table.sigma_rad[table.tai_ns.searchsorted(tai_ns(mjd))]
    assert (np.abs(errors(table, mjd)) * [4.85e-9, 4.85e-9, 7.29e-8] < 4 * sigma_rad).all()
    assert (table.status == Status.PREDICTED).sum() >= 400


@pytest.mark.parametrize("with_c04", [True, False])
def test_next_day_changes_under_30_kb(with_c04):
    parts = []
    for day in (0, 1):
        documents = [read_document(finals(TODAY_MJD + day, TODAY_MJD - 3000), "finals", "test")]
        documents += [c04(TODAY_MJD - 30 + day, 4000 + day)] * with_c04
        parts.append(codec.split(codec.encode(estimate(documents).message())))
    (_, old), (head, new) = parts
    assert len(head) + sum(len(part) for digest, part in new.items() if digest not in old) < 30_000


def test_id_does_not_depend_on_order_threads_or_repeats(shared_data):
    paths = [shared_data / "vintages" / f"finals2000A-2023-09-{day}.txt.gz" for day in ("07", "14")]
    paths += [shared_data / "eam" / f"ESMGFZ_{fluid}_v1.0_03h_2023.asc.gz" for fluid in ("AAM", "OAM")]
    paths += [shared_data / "iers" / "eopc04_20.2022-now.csv", installed.paths()[2]]
    code = (
        "import sys\n"
        "from polhode_shared.estimate.estimate import estimate\n"
        "from polhode_shared.formats import read_file\n"
        "print(estimate([read_file(path) for path in sys.argv[1:]]).message().id)"
    )
    expected = estimate([read_file(path) for path in paths]).message().id
    for threads, order in (("1", paths[::-1]), ("4", paths[2:] + paths)):
        environment = os.environ | {"OPENBLAS_NUM_THREADS": threads, "OMP_NUM_THREADS": threads}
        printed = subprocess.check_output([sys.executable, "-c", code, *order], env=environment, text=True)
        assert printed.strip() == expected
