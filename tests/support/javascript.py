"""The npm package of client/js and its tools. Processes share one install of the tools."""

import json
import os
import subprocess
import sys
from contextlib import contextmanager
from types import SimpleNamespace

from filelock import FileLock

from . import conformance
from .data import ROOT
from .packaging import run

FOLDER = ROOT / "client/js"


def _lock():
    (ROOT / "build").mkdir(exist_ok=True)
    return FileLock(ROOT / "build/npm.lock")


def node_modules():
    """The folder of the packages that client/js/package.json lists, installed if they are not there."""
    installed = FOLDER / "node_modules/.package-lock.json"
    with _lock():
        if (
            not installed.exists()
            or installed.stat().st_mtime < (FOLDER / "package-lock.json").stat().st_mtime
        ):
            run("npm", "ci", "--no-audit", "--no-fund", cwd=FOLDER)
    return installed.parent


def install(project):
    """Pack the package and install it in a new project, as a user would. Gives the path of its module."""
    node_modules()
    environment = os.environ | {"PATH": f"{os.path.dirname(sys.executable)}{os.pathsep}{os.environ['PATH']}"}
    with _lock():
        run("npm", "pack", "--pack-destination", project, cwd=FOLDER, env=environment)
    (project / "package.json").write_text('{"type": "module"}')
    run("npm", "install", "--offline", "--no-audit", "--no-fund", *project.glob("polhode-*.tgz"), cwd=project)
    return project / "node_modules/polhode/dist/polhode.js"


@contextmanager
def driver(module):
    """A running Node, whose `answer(case)` gives the status and the result of a conformance case."""

    def answer(case):
        print(json.dumps(case | {"path": str(conformance.path_of(case))}), file=node.stdin, flush=True)
        return tuple(json.loads(node.stdout.readline()))

    command = ["node", ROOT / "tests/platforms/bindings/driver.mjs", module]
    with subprocess.Popen(command, text=True, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as node:
        yield SimpleNamespace(answer=answer)
