"""deploy/github-pages.yml. A bare repository stands in for GitHub, and nginx on its branch for Pages."""

import os
import re
import shutil
import subprocess
import sysconfig
import tempfile
import time
from pathlib import Path

import pytest
import yaml

import polhode
from polhode_server.assemble.cycle import Cycle
from polhode_shared.codec import protocol, signing
from polhode_shared.estimate import habits
from support import upstream_files as files
from support.data import ROOT
from support.nginx import nginx

pytestmark = pytest.mark.long

WORKFLOW = ROOT / "deploy/github-pages.yml"
STEPS = yaml.safe_load(WORKFLOW.read_text())["jobs"]["mirror"]["steps"]
INSTALL, FETCH, PUBLISH, PUSH, CHECK = (step["name"] for step in STEPS if "run" in step)
EVEN_AFTER_PUBLISH_FAILED = "${{ !cancelled() && steps.publish.outcome != 'skipped' }}"
AUTHOR = ("-c", "user.name=test", "-c", "user.email=test@invalid")
# For `gh api`: Pages builds by copying the branch.
GH = """#!/bin/bash -e
test "$* $GH_TOKEN" = "api --method POST repos/team/eop/pages/builds token"
rm -rf '{pages}' && mkdir '{pages}'
env -i git -C '{origin}' archive gh-pages | tar -x -C '{pages}'
"""


class GitHub:
    def __init__(self, folder, method="splice"):
        self.folder, self.origin, self.pages = folder, folder / "origin.git", folder / "pages"
        self.secrets = {}
        gh = folder / "bin/gh"
        gh.parent.mkdir()
        gh.write_text(GH.format(pages=self.pages, origin=self.origin))
        gh.chmod(0o755)
        path = os.pathsep.join((str(gh.parent), sysconfig.get_path("scripts"), os.environ["PATH"]))
        self._environment = {"PATH": path, "HOME": str(folder), "GITHUB_REPOSITORY": "team/eop"}

        config = files.local_config(folder, "formats = ['spice-lsk']").replace("splice", method)
        (folder / "source/deploy").mkdir(parents=True)
        (folder / "source/deploy/server.toml").write_text(
            config.replace("mirrors = '", f"mirrors = '{folder}/")
        )
        self.git("init", "-q", "-b", "main", "source")
        self.git("-C", "source", "add", ".")
        self.git("-C", "source", *AUTHOR, "commit", "-m", "Start")
        self.git("clone", "-q", "--bare", "source", self.origin)

    def git(self, *words):
        return subprocess.check_output(["git", *words], cwd=self.folder, env=self._environment, text=True)

    def commits(self):
        return self.git("-C", self.origin, "rev-list", "gh-pages").split()

    def add_key(self, secret):
        key, path = signing.generate(), self.folder / f"{secret}.key"
        signing.save(key, path)
        self.secrets[secret] = path.read_text().strip()
        return signing.public_text(key)

    def run_job(self, before_step=lambda name: None):
        """On a fresh checkout. Gives the output of each step that failed, by its name."""
        runner = Path(tempfile.mkdtemp(dir=self.folder))
        self.git("clone", "-q", "--depth=1", self.origin.as_uri(), runner / "work")
        (variables := runner / "variables").touch()
        places = {"GITHUB_WORKSPACE": runner / "work", "RUNNER_TEMP": runner, "GITHUB_ENV": variables}
        failures, started = {}, set()
        for step in STEPS:
            assert step.get("if") in (None, EVEN_AFTER_PUBLISH_FAILED)
            is_due = "publish" in started if "if" in step else not failures
            if "run" in step and step["name"] != INSTALL and is_due:
                before_step(step["name"])
                started.add(step.get("id"))
                own = {name: self._evaluate(text) for name, text in step.get("env", {}).items()}
                earlier = dict(line.split("=", 1) for line in variables.read_text().splitlines())
                done = subprocess.run(
                    ["bash", "--noprofile", "--norc", "-eo", "pipefail", "-c", step["run"]],
                    cwd=runner / "work",
                    env=self._environment | places | earlier | own,
                    capture_output=True,
                    text=True,
                )
                failures |= {step["name"]: done.stderr} if done.returncode else {}
        return failures

    def _evaluate(self, expression):
        context, name = re.fullmatch(r"\$\{\{ (\w+)\.(\w+) }}", expression).groups()
        return {"secrets": self.secrets, "github": {"token": "token"}}[context].get(name, "")


@pytest.fixture
def github(tmp_path):
    return GitHub(tmp_path)


def test_actionlint_and_shellcheck_accept_it():
    assert shutil.which("actionlint") and shutil.which("shellcheck"), "`make test-long` installs them"
    subprocess.run(["actionlint", WORKFLOW], check=True)


@pytest.mark.filterwarnings("ignore::polhode.StaleWarning")
def test_scheduled_jobs_keep_a_signed_mirror_with_its_archive(github, tmp_path):
    def served(key, **options):
        with nginx(github.pages, Path(tempfile.mkdtemp(dir=tmp_path))) as url:
            return polhode.load(url, keys=key, cache=tempfile.mkdtemp(dir=tmp_path), **options).id

    old_key = github.add_key("POLHODE_SIGNING_KEY")
    assert github.run_job() == {}
    first, commits = served(old_key), github.commits()
    assert sorted(os.listdir(github.pages)) == [".nojekyll", "index.html", "naif.tls", "v1"]

    assert github.run_job() == {}
    assert github.commits() == commits, "with nothing new, nothing is pushed"

    (tmp_path / "finals2000A").unlink()
    failures = github.run_job()
    assert list(failures) == [PUBLISH] and "keeps its message" in failures[PUBLISH]
    assert github.commits() == commits

    (tmp_path / "finals2000A").write_bytes(files.finals(files.TODAY_MJD + 1))
    new_key = github.add_key("POLHODE_SECOND_KEY")
    assert github.run_job() == {}
    assert served(old_key) == served(new_key) != first == served(new_key, id=first)
    assert len(github.commits()) == 1


def test_what_the_forecast_has_learnt_passes_from_job_to_job(tmp_path):
    github = GitHub(tmp_path, "combine")
    github.add_key("POLHODE_SIGNING_KEY")
    for day in (0, 1, 1):
        (tmp_path / "finals2000A").write_bytes(files.finals(files.TODAY_MJD + day))
        assert github.run_job() == {}
    history = habits.decoded((github.pages / ".learnt/past-issues-1.json").read_bytes())
    assert [issue.mjd for issue in history] == [files.TODAY_MJD, files.TODAY_MJD + 1]
    assert len(protocol.decode_index((github.pages / protocol.INDEX).read_bytes(), "index")) == 2


def test_a_job_that_lacks_its_key_or_the_former_tree_publishes_nothing(github, tmp_path):
    assert "set the repository secret POLHODE_SIGNING_KEY" in github.run_job()[PUBLISH]
    assert "gh-pages" not in github.git("-C", github.origin, "branch")
    github.add_key("POLHODE_SIGNING_KEY")
    assert list(github.run_job(lambda name: github.origin.rename(tmp_path / "away"))) == [FETCH]


def test_a_job_does_not_overwrite_a_push_made_while_it_ran(github):
    def push_first(name):
        if name == PUSH:
            github.git("-C", github.origin, "branch", "gh-pages", "main")

    github.add_key("POLHODE_SIGNING_KEY")
    assert list(github.run_job(push_first)) == [PUSH]
    assert github.commits() == github.git("-C", github.origin, "rev-list", "main").split()


def test_a_job_fails_once_the_data_have_stopped_advancing(github, tmp_path, monkeypatch):
    github.add_key("POLHODE_SIGNING_KEY")
    earlier_unix_s = time.time() - 4 * 86_400
    with monkeypatch.context() as patch:
        patch.setattr(time, "time", lambda: earlier_unix_s)
        text = (tmp_path / "source/deploy/server.toml").read_text()
        Cycle(files.load_config(tmp_path, f"publish_dir = 'source'\n{text}")).run()
    github.git("-C", "source", "add", "v1")
    github.git("-C", "source", *AUTHOR, "commit", "-m", "Publish")
    github.git("-C", "source", "push", "-q", github.origin, "HEAD:gh-pages")
    assert list(github.run_job()) == [CHECK]
