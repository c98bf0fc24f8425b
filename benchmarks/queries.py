"""How long a message download takes while the daemon answers the largest queries, against an idle daemon.

python benchmarks/queries.py
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from support.daemon import Daemon

DOWNLOADS = 400
LONG_QUERIES = 16
LARGEST = "/v1/series?start=1962-01-01&stop=2025-01-01&step=6h&quantity=matrix"


def download_ms(server):
    """The median and the 99th percentile, with a new connection for each download."""
    taken_ms = []
    for _ in range(DOWNLOADS):
        time.sleep(0.01)  # or the downloads alone would keep the daemon busy
        started_s = time.perf_counter()
        assert server.get("/v1/message").status == 200
        taken_ms.append(1000 * (time.perf_counter() - started_s))
    return np.percentile(taken_ms, [50, 99])


def main():
    with tempfile.TemporaryDirectory() as folder, Daemon(folder, "formats = []") as server:
        server.wait_for(lambda status: not status["assembling"])
        idle_ms = download_ms(server)
        command = ["curl", "-sf", "--noproxy", "*", server.url + LARGEST]
        readers = [subprocess.Popen(command, stdout=subprocess.DEVNULL) for _ in range(LONG_QUERIES)]
        try:
            busy_ms = download_ms(server)
            assert all(reader.poll() is None for reader in readers), "a query ended before the downloads"
        finally:
            for reader in readers:
                reader.terminate()
                reader.wait()
    for name, idle, busy in zip(("median", "99th percentile"), idle_ms, busy_ms, strict=True):
        print(
            f"{name}: {idle:.1f} ms idle, {busy:.1f} ms with {LONG_QUERIES} queries ({busy / idle:.1f} times)"
        )


if __name__ == "__main__":
    main()
