import sys
import time

import pytest

from polhode._load.request import staleness
from support.mirror import Mirror


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    """Each test has an empty cache, and has not been warned of anything."""
    monkeypatch.setenv("POLHODE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(staleness, "_warned", {})
    return tmp_path / "cache"


def pytest_itemcollected(item):
    item.add_marker(pytest.mark.filterwarnings("error::polhode_shared.errors.PolhodeWarning"), append=False)


@pytest.fixture
def mirror():
    with Mirror() as server:
        yield server


@pytest.fixture
def second():
    with Mirror() as server:
        yield server


class Clock:
    """The client's clock. It stands still unless a test moves it."""

    def __init__(self):
        self.now = float(int(time.time()))


@pytest.fixture
def clock(monkeypatch):
    own = Clock()
    monkeypatch.setattr(time, "time", lambda: own.now)
    return own


_socket_events = []
sys.addaudithook(
    lambda event, _: [log.append(event) for log in _socket_events if event.startswith("socket.")]
)


@pytest.fixture
def forbid_sockets():
    """After a call of this, any use of a socket in this process fails the test."""
    events = []
    yield lambda: _socket_events.append(events)
    _socket_events.clear()
    assert events == []
