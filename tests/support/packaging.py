"""The working tree, packed as a user would get it."""

import shutil
import subprocess
import sys

from support.data import ROOT


def run(*command, **keywords):
    done = subprocess.run(command, capture_output=True, text=True, **keywords)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def copy_tree(copy):
    """Copy the working tree, less what git ignores."""
    for name in run("git", "ls-files", "-co", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    return copy


def pack(copy):
    """Make `copy` a repository of the working tree, with an sdist and the wheel made from that in dist/."""
    copy_tree(copy)
    identity = ["-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false"]
    for step in (["init"], ["add", "."], ["commit", "-m", "Copy"]):
        run("git", *identity, *step, cwd=copy)
    run(sys.executable, "-m", "build", "--no-isolation", cwd=copy)
    return copy
