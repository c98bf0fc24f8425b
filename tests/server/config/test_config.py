import math
import re

import pytest

from polhode_server.config import Config, load
from polhode_shared.errors import ConfigError
from polhode_shared.files import installed
from polhode_shared.sources.upstream import Upstream
from support.data import ROOT

FIXTURES = ROOT / "fixtures"
UPSTREAM = "[upstream.a]\nmirrors = 'file'\n"


def from_text(tmp_path, text, encoding="utf-8"):
    (tmp_path / "server.toml").write_bytes(text.encode(encoding))
    return load(tmp_path / "server.toml")


def test_a_configuration_of_version_1_opens():
    inherited = {"every_s": 1800, "timeout_s": 45, "retry_s": 120, "max_bytes": 10**7}
    inherited |= {"proxy": "http://127.0.0.1:3128", "ca_file": FIXTURES / "ca.pem"}
    mirrors = (
        "https://127.0.0.1/{year}/{day_of_year}{quarter_day}",
        "http://127.0.0.1/{gps_week}/{last_year}",
    )
    assert load(FIXTURES / "server-1.toml") == Config(
        upstreams=(
            Upstream("c04", (str(FIXTURES / "eopc04.1962-now"),), **inherited),
            Upstream(
                "daily", mirrors, 86_400, 0.5, 3600, 2**21, math.inf, 129_600, "", FIXTURES / "other.pem"
            ),
            Upstream("harmonics", (str(FIXTURES / "model.heo"),), **inherited, holds="harmonics"),
        ),
        method="splice",
        host="::1",
        port=9000,
        data_dir=FIXTURES / "data",
        every_s=1800,
        retention_s=90 * 86_400,
        signing_keys=(FIXTURES / "old.key", FIXTURES / "new.key"),
        publish_dir=FIXTURES / "site",
        formats=("ners", "c04"),
        log_format="json",
    )


def test_the_default_is_an_hourly_splice_of_the_embedded_files_on_loopback(tmp_path):
    default = load(None)
    assert (default.host, default.port, default.every_s, default.method) == (
        "127.0.0.1",
        8642,
        3600,
        "splice",
    )
    assert [each.mirrors for each in default.upstreams] == [(str(path),) for path in installed.paths()]
    assert from_text(tmp_path, "") == default
    assert from_text(tmp_path, "harmonics = 'a.heo'").upstreams[:3] == default.upstreams
    assert from_text(tmp_path, UPSTREAM).method == "combine"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows(tmp_path, encoding):
    assert from_text(tmp_path, f"# é\n{UPSTREAM}".replace("\n", "\r\n"), encoding) == from_text(
        tmp_path, UPSTREAM
    )


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("retension = '1y'", "unknown key 'retension'; did you mean 'retention'?"),
        ("interval = '1h'", "did you mean 'every'?"),
        ("[upstreams.a]", "did you mean 'upstream'?"),
        ("[upstream.a]\nurl = 'x'", "unknown key 'upstream.a.url'; did you mean 'mirrors'?"),
        (UPSTREAM + "port = 1", "it belongs above the first [upstream.NAME]"),
        ("lag = '1h'", "it belongs under an [upstream.NAME]"),
        ("[server]\nport = 1", "the only headings are [upstream.NAME]"),
        ("[upstream.finals2000A.all]\nmirrors = 'x'", "a NAME with a dot needs quotes"),
        ("zzz = 1", "the keys are ca_file, data_dir"),
        ("[[upstream]]\nname = 'a'", "headed [upstream.NAME]"),
        ("[upstream.a]", "upstream.a needs mirrors"),
        ("[upstream.'../a']\nmirrors = 'x'", "must be up to 64 letters"),
        (UPSTREAM + "[upstream.A]\nmirrors = 'x'", "differ only in letter case"),
        ("harmonics = 'x'\n[upstream.harmonics]\nmirrors = 'x'", "keep one"),
        ("every = 60", "every: expected a number and unit"),
        ("every = '0s'", "less than 0.1 s"),
        ("retention = 'always'", '"forever" sets no limit'),
        ("port = 70000", "from 0 to 65535"),
        ("port = true", "from 0 to 65535"),
        ("formats = ['nres']", "not 'nres'"),
        ("[upstream.a]\nmirrors = 'ftp://127.0.0.1/a'", "must start with http:// or https://"),
        ("[upstream.a]\nmirrors = 'http://127.0.0.1/{month}'", "{month} is not a date field"),
        ("version = '1'", "with no quotes"),
        ("version = 2", "upgrade polhode"),
        ("port = ", "is not valid TOML"),
        pytest.param("#" * 1_000_001, "at most 1000000 bytes", id="huge"),
    ],
)
def test_a_mistake_is_named_with_the_way_out(tmp_path, text, advice):
    with pytest.raises(ConfigError, match=f"server.toml.*{re.escape(advice)}"):
        from_text(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("harmonics = 'desai'", "expected 'iers2010', 'desai2016', 'fit' or a HEO file"),
        ("[upstream.a]\nmirrors = 'a'\nwindow = '1y'", "more than 60 days"),
    ],
)
def test_a_misspelt_model_or_an_endless_window_is_refused(tmp_path, text, advice):
    (tmp_path / "server.toml").write_text(text)
    with pytest.raises(ConfigError, match=advice):
        load(tmp_path / "server.toml")


def test_a_file_that_is_named_like_a_model_stays_a_file(tmp_path):
    (tmp_path / "server.toml").write_text("harmonics = 'desai2016'")
    assert load(tmp_path / "server.toml").harmonics == "desai2016"
    (tmp_path / "desai2016").touch()
    assert load(tmp_path / "server.toml").upstreams[-1].mirrors == (str(tmp_path / "desai2016"),)


@pytest.mark.parametrize("page", ["server.md", "operations.md"])
def test_the_examples_in_the_manual_are_valid(tmp_path, page):
    examples = re.findall(r"```toml\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)
    assert examples
    for example in examples:
        assert from_text(tmp_path, example) != load(None)
