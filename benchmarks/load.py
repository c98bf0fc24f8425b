"""The daemon under wrk on loopback, beside nginx, and what that means for a million clients.

python benchmarks/load.py [--seconds N] [--input FILE...]

Needs wrk and nginx. Fails if a request fails, or an assembly passes 30 s or 500 MB.
"""

import argparse
import os
import re
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from polhode_shared import codec
from polhode_shared.files import installed

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from support.daemon import Daemon, get
from support.nginx import NGINX, nginx
from support.upstream_files import replace_file

CONNECTIONS = 1000
MAX_RUN_S, MAX_RUN_BYTES = 30, 500e6
CLIENTS, POLLS_A_DAY, PARTS_A_DAY = 1_000_000, 56, 24  # docs/operations.md derives them


class Load(NamedTuple):
    per_second: float
    p99: str
    errors: int


def wrk(url, seconds, conditional=False, close=False):
    command = ["wrk", "-t1", f"-c{CONNECTIONS}", f"-d{seconds}s", "--timeout", "10s", "--latency", url]
    if conditional:
        etag = get(url).headers["ETag"]
        assert get(url, {"If-None-Match": etag}).status == 304
        command += ["-H", f"If-None-Match: {etag}"]
    if close:
        command += ["-H", "Connection: close"]
    text = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    faults = " ".join(re.findall(r"(?:Socket errors|Non-2xx or 3xx responses):(.*)", text))
    return Load(
        float(re.search(r"Requests/sec:\s+(\S+)", text)[1]),
        re.search(r"99%\s+(\S+)", text)[1],
        sum(map(int, re.findall(r"\d+", faults))),
    )


def configuration(folder, inputs, every):
    """The embedded files and `inputs`, combined and forecast."""
    paths = [folder / path.name for path in installed.paths()] + [path.resolve() for path in inputs]
    tables = (f"[upstream.input-{number}]\nmirrors = '{path}'\n" for number, path in enumerate(paths))
    return f"publish_dir = 'site'\nevery = '{every}'\n{''.join(tables)}"


def first_run(server):
    status = server.wait_for(lambda status: not status["assembling"])
    run = status["last_run"]
    unused = [each["last_error"] for each in status["upstreams"] if not each["in_use"]]
    assert not unused, unused
    to_message_s = status["message"]["made_unix_s"] - status["started_unix_s"]
    whole_s = run["finished_unix_s"] - status["started_unix_s"]
    print(f"First run: {to_message_s:.1f} s to the message, {whole_s:.1f} s with every format and the tree,")
    print(f"{run['peak_memory_bytes'] / 1e6:.0f} MB at most, {len(status['upstreams'])} inputs.\n")
    return whole_s < MAX_RUN_S and run["peak_memory_bytes"] < MAX_RUN_BYTES


def side_by_side(server, mirror_url, seconds):
    parts = list(codec.read_head(server.get("/v1/head").body).parts)
    requests = {
        "poll, 304": ("/v1/head", True, False),
        "poll, 304, new connection": ("/v1/head", True, True),
        "forecast part": (f"/v1/parts/{parts[-1]}", False, False),
        "whole message": ("/v1/message", False, False),
    }
    print("| request | body, kB | daemon, 1/s | p99 | nginx, 1/s | p99 | daemon / nginx | errors |")
    print("|---|---|---|---|---|---|---|---|")
    loads = {}
    for name, (path, conditional, close) in requests.items():
        loads[name] = [wrk(url + path, seconds, conditional, close) for url in (server.url, mirror_url)]
        own, peer = loads[name]
        size_kb = 0 if conditional else len(server.get(path).body) / 1e3
        print(
            f"| {name} | {size_kb:.0f} | {own.per_second:,.0f} | {own.p99} | {peer.per_second:,.0f} "
            f"| {peer.p99} | {own.per_second / peer.per_second:.2f} | {own.errors + peer.errors} |"
        )
    return loads


def during_assembly(server, changing, seconds):
    """Load the daemon until it has made a message from start to end. A blank line makes an input new."""
    ids, loads = {server.status()["message"]["id"]}, []
    with ThreadPoolExecutor(1) as pool:
        while len(ids) < 3 and len(loads) < 12:
            running = pool.submit(wrk, f"{server.url}/v1/head", seconds)
            while not running.done():
                replace_file(changing, changing.read_bytes() + b"\n")
                ids.add(server.status()["message"]["id"])
                time.sleep(0.25)
            loads.append(running.result())
    errors = sum(load.errors for load in loads)
    slowest = min(loads)
    print(f"\nDuring assemblies: {len(ids) - 1} messages in {len(loads) * seconds} s, {errors} errors;")
    print(
        f"in the slowest {seconds} s, {slowest.per_second:,.0f} heads a second with a p99 of {slowest.p99}."
    )
    return len(ids) >= 3 and not errors


def capacity(loads):
    """Each request comes on a new connection, as the client's do."""
    polls_per_s, parts_per_s = (CLIENTS * count / 86_400 for count in (POLLS_A_DAY, PARTS_A_DAY))
    print(f"\n{CLIENTS:,} clients make {polls_per_s + parts_per_s:,.0f} requests a second on average:")
    for side, name in enumerate(("the daemon", "nginx")):
        poll_s, closed_s, part_s = (1 / pair[side].per_second for pair in list(loads.values())[:3])
        share = polls_per_s * closed_s + parts_per_s * (part_s + closed_s - poll_s)
        print(f"{share:.0%} of what {name} can serve.")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=int, default=10, help="of each load (default 10)")
    parser.add_argument("--input", nargs="+", type=Path, default=[], metavar="FILE", help="more inputs")
    args = parser.parse_args()
    if not (NGINX and shutil.which("wrk")):
        sys.exit("install nginx and wrk first")
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 4 * CONNECTIONS), hard))
    print(f"{os.cpu_count()} cores, load average {os.getloadavg()[0]:.1f}, {CONNECTIONS} connections.\n")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for path in installed.paths():
            shutil.copy(path, folder)
        with Daemon(folder, configuration(folder, args.input, "1h")) as server:
            within_limits = first_run(server)
            with nginx(folder / "site", folder / "nginx") as mirror_url:
                loads = side_by_side(server, mirror_url, args.seconds)
        with Daemon(folder, configuration(folder, args.input, "0.1s")) as server:
            undisturbed = during_assembly(server, folder / installed.paths()[2].name, args.seconds)
    capacity(loads)
    if not (within_limits and undisturbed) or any(load.errors for pair in loads.values() for load in pair):
        sys.exit("a request failed, or a run was too slow or too large")


if __name__ == "__main__":
    main()
