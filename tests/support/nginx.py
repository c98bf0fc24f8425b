"""Real nginx on loopback, with deploy/nginx.conf changed in its paths and address only."""

import os
import shutil
import socket
import subprocess
from contextlib import contextmanager, suppress

from .daemon import get, wait_for
from .data import ROOT

NGINX = shutil.which("nginx", path=f"{os.environ.get('PATH', '')}:/usr/sbin")
_TEMPORARY = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


@contextmanager
def nginx(root, folder):
    """The URL of a mirror of the tree at `root`. `folder` takes nginx's own files."""
    folder.mkdir(parents=True, exist_ok=True)
    with socket.create_server(("127.0.0.1", 0)) as probe:  # nginx cannot be given port 0
        port = probe.getsockname()[1]
    text = (ROOT / "deploy/nginx.conf").read_text()
    for old, new in {
        "listen 80 ": f"listen 127.0.0.1:{port} ",
        "root /srv/polhode;": f'root "{root}";',
        "pid /run/polhode-nginx.pid;": f'pid "{folder}/pid";' + ("user root;" if os.getuid() == 0 else ""),
        "http {": "http { access_log off;" + "".join(f'{each}_temp_path "{folder}";' for each in _TEMPORARY),
    }.items():
        assert text.count(old) == 1, old
        text = text.replace(old, new)
    (folder / "nginx.conf").write_text(text)
    url = f"http://127.0.0.1:{port}"

    def answers():
        assert process.poll() is None, (folder / "log").read_text()
        # The pid file is written once the port is bound, so whatever answers then is this nginx.
        with suppress(ConnectionError):
            return (folder / "pid").exists() and get(f"{url}/v1/head")

    with (folder / "log").open("wb") as log:
        process = subprocess.Popen([NGINX, "-c", folder / "nginx.conf", "-g", "daemon off;"], stderr=log)
    try:
        wait_for(answers)
        yield url
    finally:
        process.terminate()
        process.wait()
