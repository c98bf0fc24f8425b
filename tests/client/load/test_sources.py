"""Files, their URLs, and the named sources "iers" and "nasa" on loopback stand-ins."""

import gzip

import astropy_iers_data
import numpy as np
import pytest

import polhode
from polhode._cli.doctor import examine
from polhode._load.request import sources, staleness
from polhode_shared import codec
from polhode_shared.codec import protocol, signing
from polhode_shared.errors import FormatError, PolhodeWarning, SignatureError, SourceError, StaleWarning
from polhode_shared.files import installed
from polhode_shared.sources import configuration
from polhode_shared.units import DAY_S, MJD_1970
from support import mirror as faults
from support.eop_files import c04_text, finals_text
from support.publishers import imitate_iers
from support.small_messages import HOUR_S, small_message
from support.upstream_files import install, leap_seconds

TODAY_MJD = 59_000  # 2020-05-31
TODAY, DAY = np.datetime64("2020-05-31"), np.timedelta64(1, "D")


def finals(last_mjd):
    return finals_text(TODAY_MJD - 100, last_mjd).encode()


def daily(last_mjd):
    return finals_text(last_mjd - 40, last_mjd).encode()


def c04(last_mjd):
    return c04_text(TODAY_MJD - 200, last_mjd).encode()


def test_the_iers_addresses_are_those_that_astropy_uses():
    mirrors = [each.mirrors for each in configuration.shipped("iers").upstreams]
    assert min(map(len, mirrors)) > 1
    package = astropy_iers_data
    assert {package.IERS_A_URL, package.IERS_B_URL, package.IERS_LEAP_SECOND_URL} <= {*sum(mirrors, ())}


@pytest.fixture
def iers(mirror, second, clock, monkeypatch, tmp_path):
    """Two mirrors with today's files, and an installation that is 30 days older."""
    install(tmp_path, monkeypatch, c04(TODAY_MJD - 60), finals(TODAY_MJD - 30))
    imitate_iers([mirror.url, second.url], tmp_path, monkeypatch)
    for server in (mirror, second):
        server.files = {"finals": finals(TODAY_MJD), "c04": c04(TODAY_MJD - 30), "leap": leap_seconds()}
        server.files["daily"] = daily(TODAY_MJD - 1)
    clock.now = (TODAY_MJD + 1.0 - MJD_1970) * DAY_S


def last_day(earth):
    return earth.span[1].to("utc").iso[:10]


@pytest.mark.usefixtures("iers")
class TestIers:
    def test_splices_the_files_and_caches_them(self, mirror, second, clock, forbid_sockets):
        earth = polhode.load("iers")
        assert sorted(mirror.asked()) == [("c04", 200), ("daily", 200), ("finals", 200), ("leap", 200)]
        final_x, rapid_x = (
            float(c04(TODAY_MJD - 30).splitlines()[-1].split()[5]),
            finals(TODAY_MJD)[-188:][18:27],
        )
        eop = earth.eop(np.array([TODAY - 30 * DAY, TODAY]))
        np.testing.assert_allclose(eop.x_arcsec, [final_x, float(rapid_x)], rtol=0, atol=1e-9)
        assert (polhode.load("IERS").id, mirror.asked()) == (earth.id, [])
        clock.now += 6 * HOUR_S
        assert polhode.load("iers").id == earth.id
        assert ({status for _, status in mirror.asked()}, second.log) == ({304}, [])
        mirror.files["daily"] = daily(TODAY_MJD + 1)
        assert last_day(polhode.load("iers", refresh=True)) == "2020-06-01"
        forbid_sockets()
        assert last_day(polhode.load("iers", offline=True)) == "2020-06-01"
        assert polhode.load("iers", id=earth.id).id == earth.id

    @pytest.mark.parametrize("fault", ["page", "cut", "other file", "frozen", "older than installed", "jump"])
    def test_a_bad_first_mirror_gives_way_to_the_second(self, mirror, fault):
        good = mirror.files["finals"]
        mirror.files["finals"] = {
            "page": b"<html><body>Maintenance</body></html>",
            "cut": good[:-165],
            "other file": mirror.files["c04"],
            "frozen": finals(TODAY_MJD - 20),
            "older than installed": finals(TODAY_MJD - 40),
            "jump": finals(TODAY_MJD + 1)[:-188] + finals(TODAY_MJD + 1)[-188:].replace(b"I-0.2", b"I-1.2"),
        }[fault]
        assert last_day(polhode.load("iers")) == "2020-05-31"

    def test_a_retired_leap_address_or_c04_outage_only_warns(self, mirror, second):
        for server in (mirror, second):
            del server.files["leap"], server.files["c04"]
        with pytest.warns(PolhodeWarning, match="leap-seconds is missing .* 404.* c04 is missing") as caught:
            assert last_day(polhode.load("iers")) == "2020-05-31"
        assert len(caught) == 1

    @pytest.mark.parametrize(("missing", "last"), [("finals", "2020-05-30"), ("daily", "2020-05-31")])
    def test_either_finals_file_is_enough(self, mirror, second, missing, last):
        del mirror.files[missing], second.files[missing]
        with pytest.warns(PolhodeWarning, match=f"{missing} is missing"):
            assert last_day(polhode.load("iers")) == last

    @pytest.mark.parametrize(
        ("name", "short"), [("finals", daily(TODAY_MJD)), ("c04", None)], ids=["finals", "c04"]
    )
    def test_a_file_that_has_lost_history_is_filled_out_by_the_installed_one(
        self, mirror, second, name, short
    ):
        whole = polhode.load("iers")
        mirror.files[name] = second.files[name] = short or c04_text(TODAY_MJD - 70, TODAY_MJD - 30).encode()
        earth = polhode.load("iers", refresh=True)
        assert earth.id != whole.id
        assert [end.iso for end in earth.span] == [end.iso for end in whole.span]

    def test_a_frozen_c04_gives_way_to_the_second_mirror(self, mirror):
        mirror.files["c04"] = c04(TODAY_MJD - 60)
        assert polhode.load("iers").eop(TODAY - 35 * DAY).status == "final"

    def test_the_doctor_tries_every_address(self, second):
        second.fault = faults.error_page
        findings = [finding for finding in examine("iers") if finding.topic in ("mirror", "source")]
        assert [finding.state for finding in findings] == ["ok"] + ["ok", "warning"] * 4
        assert "reaches 2020-05-31" in findings[5].detail

    def test_an_outage_is_an_error_with_no_cache_and_a_warning_with_one(self, mirror, second):
        mirror.fault = second.fault = faults.unavailable
        with pytest.raises(SourceError, match=r"finals: HTTP 503.*'embedded' needs no network"):
            polhode.load("iers")
        mirror.fault = None
        earth = polhode.load("iers", refresh=True)
        mirror.fault = faults.error_page
        with pytest.warns(StaleWarning, match="HTML"):
            assert polhode.load("iers", refresh=True).id == earth.id

    def test_frozen_mirrors_are_reported(self, clock):
        clock.now += 22 * DAY_S
        with pytest.warns(
            StaleWarning, match=r"iers has stopped advancing .its last observation is \d+ days"
        ):
            polhode.load("iers")

    def test_cannot_satisfy_a_key(self, mirror):
        with pytest.raises(SignatureError):
            polhode.load("iers", keys=signing.public_text(signing.generate()))
        assert mirror.log == []


def test_nasa_is_a_ners_file_on_mirrors(mirror, second, monkeypatch, shared_data):
    monkeypatch.setattr(
        sources, "NASA_MIRRORS", tuple(f"{each.url}/ners/eop.ners" for each in (mirror, second))
    )
    path = shared_data / "ners/ners.fcs"
    mirror.fault, second.files["ners/eop.ners"] = faults.unavailable, path.read_bytes()
    earths = [polhode.load("nasa", on_stale="ignore", refresh=refresh) for refresh in (False, True)]
    earths += [polhode.load("nasa", offline=True), polhode.load(path)]
    assert len({(earth.id, earth.matrix("2015-06-01").tobytes()) for earth in earths}) == 1
    assert [status for _, status in second.asked()] == [200, 304]


def test_the_url_of_a_plain_file_is_cached_and_never_goes_back(mirror, clock, tmp_path):
    clock.now = (TODAY_MJD + 1.0 - MJD_1970) * DAY_S
    url, path = f"{mirror.url}/finals.gz?token=abc", tmp_path / "finals.gz"
    mirror.files["finals.gz"] = gzip.compress(finals(TODAY_MJD))
    path.write_bytes(mirror.files["finals.gz"])
    earth = polhode.load(url)
    assert earth.matrix(TODAY - 5 * DAY).tobytes() == polhode.load(path).matrix(TODAY - 5 * DAY).tobytes()
    assert "token" not in repr(earth._message.provenance)
    clock.now += HOUR_S
    assert polhode.load(url).id == earth.id
    assert mirror.asked() == [("finals.gz", 200), ("finals.gz", 304)]
    mirror.files["finals.gz"] = finals(TODAY_MJD - 9)
    with pytest.warns(StaleWarning, match="older"):
        assert polhode.load(url, refresh=True).id == earth.id


def test_every_user_of_a_url_whose_file_has_lost_history_is_told(mirror, clock, monkeypatch):
    clock.now = (TODAY_MJD + 1.0 - MJD_1970) * DAY_S
    url = f"{mirror.url}/finals.all"
    mirror.files["finals.all"] = finals_text(TODAY_MJD - 900, TODAY_MJD - 1).encode()
    whole = polhode.load(url)
    mirror.files["finals.all"] = daily(TODAY_MJD)
    for keywords in ({"refresh": True}, {"refresh": True}, {"offline": True}):
        monkeypatch.setattr(staleness, "_warned", {})  # as in a new process
        with pytest.warns(PolhodeWarning, match=f"finals.all: the days from 2017-12-13 to .*{whole.id}"):
            assert last_day(polhode.load(url, **keywords)) == "2020-05-31"
    assert polhode.load(url, id=whole.id, offline=True).id == whole.id
    mirror.files["finals.all"] = daily(TODAY_MJD + 1)  # a file of recent days moves on in silence
    polhode.load(url, refresh=True)


def test_a_message_loads_from_a_file_however_it_is_named_or_packed(tmp_path):
    message = small_message()
    data = codec.encode(message)
    (tmp_path / "v1").mkdir()
    (tmp_path / protocol.MESSAGE).write_bytes(data)
    (tmp_path / "a b.gz").write_bytes(gzip.compress(data))
    for source in (
        tmp_path,
        tmp_path / "a b.gz",
        (tmp_path / "a b.gz").as_uri(),
        [tmp_path / protocol.MESSAGE],
    ):
        assert polhode.load(source).id == message.id


def test_a_list_of_files_is_spliced_in_any_order(tmp_path):
    paths = [tmp_path / "c04", tmp_path / "finals"]
    paths[0].write_bytes(c04(TODAY_MJD - 30))
    paths[1].write_bytes(finals(TODAY_MJD))
    earth = polhode.load(paths)
    assert [end.to("utc").iso[:10] for end in earth.span] == [str(TODAY - 200 * DAY), str(TODAY)]
    assert polhode.load(paths[::-1]).id == earth.id


def test_embedded_in_a_list_stands_for_the_installed_files_unless_a_file_has_that_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert sources.identify(["c01", "embedded"]).locations == ("c01", *map(str, installed.paths()))
    (tmp_path / "embedded").touch()
    assert sources.identify(["c01", "embedded"]).locations == ("c01", "embedded")


def test_a_missing_or_cut_file_is_named(tmp_path):
    with pytest.raises(SourceError, match=r"cannot read eop\.example\.org.*starts with http"):
        polhode.load("eop.example.org")
    (tmp_path / "eop.msg").write_bytes(codec.encode(small_message())[:-1])
    with pytest.raises(FormatError, match=r"eop\.msg: the message is cut"):
        polhode.load(tmp_path / "eop.msg")
