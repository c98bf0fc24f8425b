from contextlib import suppress

from hypothesis import example, given
from hypothesis import strategies as st

from polhode_server import config
from polhode_server.archive.data_dir import DataDir
from polhode_server.archive.report import Report
from polhode_shared.errors import ConfigError
from support.data import ROOT

CONFIG = (ROOT / "fixtures/server-1.toml").read_bytes()
STORED = DataDir(ROOT / "fixtures/server-data-1")
VALUES = [
    "-1",
    "1.5",
    "nan",
    "true",
    "[]",
    "[[]]",
    "[1]",
    "{}",
    "{a = 1}",
    "1979-05-27",
    "''",
    "'~nobody-here/x'",
]
VALUES += ["'1e999y'", f"'{'9' * 400}d'", "'http://['", "'http://a:b'", "'http://a/{'", "'http://a/{0}'"]


@st.composite
def damaged(draw, data):
    start = draw(st.integers(0, min(len(data), 1000)))
    return data[:start] + draw(st.binary(max_size=8)) + data[start + draw(st.integers(0, 40)) :]


@st.composite
def with_odd_value(draw):
    lines = CONFIG.decode().splitlines()
    row = draw(st.sampled_from([row for row, line in enumerate(lines) if " = " in line]))
    lines[row] = f"{lines[row].partition(' = ')[0]} = {draw(st.sampled_from(VALUES))}"
    return "\n".join(lines).encode()


@given(st.binary() | damaged(CONFIG) | with_odd_value())
@example(data=b"harmonics = '" + b"x" * 300 + b"'")  # too long for a file's name
def test_any_bytes_give_a_usable_configuration_or_a_config_error(tmp_path, data):
    (tmp_path / "server.toml").write_bytes(data)
    with suppress(ConfigError):
        assert all(each.issues(0.0) for each in config.load(tmp_path / "server.toml").upstreams)


@given(damaged(STORED.report.read_bytes()))
def test_a_damaged_report_is_the_same_or_empty(tmp_path, data):
    (tmp_path / "report").write_bytes(data)
    assert Report.load(tmp_path / "report") in (Report(), Report.load(STORED.report))


@given(damaged(STORED.copies.read("finals.copy")))
def test_a_damaged_copy_has_the_same_data_or_is_dropped(tmp_path, data):
    copies = DataDir(tmp_path).copies
    copies.folder.mkdir(exist_ok=True)
    (copies.folder / "finals.copy").write_bytes(data)
    copy = copies.load("finals")
    assert copy is None or copy.data == STORED.copies.load("finals").data
