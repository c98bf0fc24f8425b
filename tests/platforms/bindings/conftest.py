import pytest

from support import javascript
from support.c_library import PROGRAMS, Installed


@pytest.fixture(scope="session")
def release(tmp_path_factory):
    return Installed("release", tmp_path_factory.mktemp("release"))


@pytest.fixture(scope="session")
def sanitized(tmp_path_factory):
    return Installed("sanitized", tmp_path_factory.mktemp("sanitized"))


@pytest.fixture(scope="session")
def sanitized_driver(sanitized):
    return sanitized.compile(PROGRAMS / "driver.c")


@pytest.fixture(scope="session")
def js_module(tmp_path_factory):
    """polhode.js, in the node_modules of a project that installed the package."""
    return javascript.install(tmp_path_factory.mktemp("project"))
