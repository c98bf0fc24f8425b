"""How long `load("live")` takes, against an imitation of every host that answers after 300 ms.

Run: python benchmarks/live.py. It needs the publishers' files in ../shared/data, and touches only loopback.
Each figure is of a new process, with its imports. The link has no limit of bandwidth, and no TLS.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import polhode
from polhode_shared.units import DAY_S, MJD_1970
from support import publishers
from support.data import SHARED
from support.mirror import Mirror

DELAY_S = 0.3
# The clock and the hosts are replaced. From the cache the list is not read, so it is not imported here.
PROGRAM = """
import sys, time
started, time.time = time.perf_counter(), lambda: {now_unix_s}
import polhode
if not {offline}:
    from polhode_shared.sources import configuration
    configuration.LIVE_PATH = configuration.Path({folder!r}, "live.toml")
earth = polhode.load({source!r}, cache={folder!r}, offline={offline})
earth.matrix("2022-12-16")
print(time.perf_counter() - started)
"""


def main():
    hosts = publishers.Publishers(SHARED / "data")
    with Mirror() as mirror, Mirror() as server, tempfile.TemporaryDirectory() as folder:
        mirror.fault = lambda handler: time.sleep(DELAY_S) or hosts(handler)
        Path(folder, "live.toml").write_text(publishers.list_at(mirror.url))

        def measure(label, hour, source="live", offline=False):
            hosts.now_mjd = publishers.START_MJD + hour / 24
            now_unix_s = (hosts.now_mjd - MJD_1970) * DAY_S
            code = PROGRAM.format(now_unix_s=now_unix_s, folder=folder, source=source, offline=offline)
            runs = [subprocess.check_output([sys.executable, "-c", code]) for _ in range(7 if offline else 1)]
            log = mirror.take_log() + server.take_log()
            megabytes = sum(request.sent_bytes for request in log) / 1e6
            print(f"{label:34} {min(map(float, runs)):6.2f} s {len(log):4} requests {megabytes:6.2f} MB")

        measure("first load", 17)
        measure("from the cache", 17, offline=True)
        server.publish(polhode.load("live", cache=folder, offline=True)._message)
        measure("a server's message, first load", 17, server.url)
        measure("a server's message, from the cache", 17, server.url, offline=True)
        measure("an hour later", 18.1)
        measure("a day later", 41)


if __name__ == "__main__":
    main()
