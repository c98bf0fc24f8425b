import os

import pytest
from hypothesis import HealthCheck, settings

from support.data import SHARED

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("fuzz", settings.get_profile("quick"), derandomize=False, max_examples=5000)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(scope="session", autouse=True)
def _own_environment(tmp_path_factory):
    """Keep the developer's source, cache, passwords and proxies away from the tests."""
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith("POLHODE_") or name.lower().endswith("_proxy"):
                patch.delenv(name)
        patch.setenv("POLHODE_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("NETRC", str(tmp_path_factory.mktemp("home") / "absent"))
        yield


@pytest.fixture(scope="session")
def shared_data():
    """The publishers' real files, which are read in place."""
    if not (SHARED / "data").is_dir():
        pytest.skip("the publishers' sample files in ../shared/data are absent")
    return SHARED / "data"


@pytest.fixture(scope="session")
def earth():
    """The embedded IERS data."""
    import polhode

    return polhode.load()


def pytest_sessionfinish(session):
    """Only the absence of the publishers' files excuses a skip."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if reporter and reporter.stats.get("skipped") and SHARED.is_dir():
        reporter.write_line("\nFAILED: a test was skipped although ../shared is present", red=True)
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
