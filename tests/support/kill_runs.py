"""python -m support.kill_runs FOLDER COUNT: kill runs in their writes, and check what each leaves.

A run is a fork of this process, which saves starting Python each time. At a random one of its file
operations it arms a timer whose signal has no handler, so the kernel ends it as SIGKILL would, anywhere
within the next half millisecond.
"""

import itertools
import os
import random
import signal
import sys
import time
from pathlib import Path

from polhode_server.archive.data_dir import DataDir, locked
from polhode_server.archive.report import Report
from polhode_server.assemble.cycle import Cycle
from polhode_shared import codec, formats
from polhode_shared.codec import protocol, signing

from . import upstream_files as files

SETTINGS = "formats = ['leap-second-dat']\nretention = '0s'\npublish_dir = 'site'"
_MOST_WRITES = 40  # a few more than a run has, unless it catches up after a kill


def _run(config, keys, fatal_write=None, delay_s=0.0):
    """Whether it was killed."""
    if pid := os.fork():
        code = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        assert code in (0, -signal.SIGALRM), code
        return code != 0
    writes = itertools.count()

    def count_write(event, arguments):
        writing = event == "open" and str(arguments[0]).endswith(".partial") and arguments[1]
        if (writing or event in ("os.rename", "os.remove", "os.utime")) and next(writes) == fatal_write:
            signal.setitimer(signal.ITIMER_REAL, delay_s)

    code = 1
    try:
        sys.addaudithook(count_write)
        with locked(config.data_dir, wait_s=0):
            DataDir(config.data_dir).archive.sign(keys)
            report = Cycle(config, keys).run()
        code = int(bool(report.error or report.publish_error))
    finally:
        os._exit(code)


def _check(config):
    """The dates of the archive's and the tree's messages, once everything that names a file finds it."""
    data_dir, site = DataDir(config.data_dir), config.publish_dir
    archived = [codec.read_head(data_dir.archive.read(entry)) for entry in data_dir.archive.entries()]
    assert all(data_dir.copies.load(each.name) for each in config.upstreams)
    assert Report.load(data_dir.report).upstreams
    parts = {path.name: path.read_bytes() for path in (site / protocol.PARTS).iterdir()}
    index = protocol.decode_index((site / protocol.INDEX).read_bytes(), "index")
    for path in (*(protocol.archive_path(entry.id) for entry in index), protocol.HEAD):
        published = codec.decode(codec.join((site / path).read_bytes(), parts), path)
    whole = codec.decode((site / protocol.MESSAGE).read_bytes(), protocol.MESSAGE)
    formats.read_file(site / "Leap_Second.dat")
    return [each.provenance.made_unix_s for each in (archived[-1], published, whole)]


def main(folder, count):
    chance = random.Random(1)
    config = files.load_config(folder, files.local_config(folder, SETTINGS))
    keys = [signing.generate()]
    Cycle(config, keys).run()
    dates, kills = _check(config), 0
    for day in range(1, 10 * count):
        (folder / "finals2000A").write_bytes(files.finals(files.TODAY_MJD + day, files.C04_END_MJD - 10))
        if chance.random() < 0.1:
            keys = [signing.generate()]
        kills += _run(config, keys, chance.randrange(_MOST_WRITES), chance.uniform(1e-6, 5e-4))
        former, dates = dates, _check(config)
        assert all(now >= before for now, before in zip(dates, former, strict=True))
        if kills == count:
            break
    finished_unix_s = time.time()
    (folder / "finals2000A").write_bytes(files.finals(files.TODAY_MJD + day + 1, files.C04_END_MJD - 10))
    _run(config, keys)
    assert min(_check(config)) >= finished_unix_s
    assert not list(folder.rglob("*.partial"))
    print(f"{kills} of {day} runs killed")


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
