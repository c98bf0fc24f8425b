from typing import NamedTuple

import pytest

from polhode.ners import _programs


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def numbers(self):
        assert self.status == 0, self.err
        return [float(word.replace("D", "E")) for word in self.out.rpartition("EOP:")[2].split()]


@pytest.fixture(autouse=True)
def configure(tmp_path, monkeypatch):
    """Gives each test an empty home, and writes lines to its .ners_config."""
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("NERS_CONFIG", raising=False)
    return lambda *lines: (tmp_path / ".ners_config").write_text("".join(f"{line}\n" for line in lines))


@pytest.fixture
def nasa(configure, shared_data):
    """The real client's message is the one in use."""
    configure(f"FCS_FILE: {shared_data / 'ners/ners.fcs'}", "LTP_USAGE: silent")
    return shared_data / "ners/ners.fcs"


@pytest.fixture
def run(capsys):
    def run(command):
        program, *arguments = command.split()
        return Outcome(getattr(_programs, program)(arguments), *capsys.readouterr())

    return run
