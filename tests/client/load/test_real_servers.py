"""The size of a refresh, with the daemon's own forecast, from the daemon and from nginx."""

import pytest

import polhode
from polhode._load.origins import mirrors
from polhode_shared.codec import signing
from polhode_shared.files import fetch
from support import upstream_files as files
from support.daemon import Daemon
from support.nginx import NGINX, nginx


@pytest.mark.skipif(not NGINX, reason="needs nginx")
@pytest.mark.filterwarnings("ignore:.*stopped advancing")  # the files end in 2017
def test_a_day_costs_under_30_kb_and_no_change_a_single_304(tmp_path, monkeypatch):
    replies, real = [], fetch.fetch
    monkeypatch.setattr(mirrors, "fetch", lambda url, **k: replies.append(real(url, **k)) or replies[-1])
    signing.save(key := signing.generate(), tmp_path / "key")
    config = "formats = []\npublish_dir = 'tree'\n" + "".join(
        f"[upstream.{name}]\nmirrors = '{name}'\nevery = '1s'\n" for name in ("c04", "finals")
    )

    def issue(later_days):
        files.replace_file(tmp_path / "c04", files.c04(files.C04_END_MJD + later_days, 37_665))
        files.replace_file(tmp_path / "finals", files.finals(files.TODAY_MJD + later_days, ahead_days=370))

    def traffic(url):
        replies.clear()
        earth = polhode.load(url, refresh=True, keys=signing.public_text(key))
        return earth.id, [len(reply.data) if reply.data else 304 for reply in replies]

    def published_id(last_date):
        status = server.wait_for(
            lambda status: not status["assembling"] and status["message"]["last_observed_date"] == last_date
        )
        return status["message"]["id"]

    issue(0)
    with (
        Daemon(tmp_path, config, ["--key", tmp_path / "key"]) as server,
        nginx(tmp_path / "tree", tmp_path / "nginx") as mirror_url,
    ):
        for last_date, limit_bytes in (("2017-02-16", 1_000_000), ("2017-02-17", 30_000)):
            current_id = published_id(last_date)
            for url in (server.url, mirror_url):
                message_id, sizes = traffic(url)
                assert message_id == current_id
                assert sum(sizes) + 500 * len(sizes) < limit_bytes  # with room for the headers
                assert traffic(url) == (message_id, [304])
            issue(1)
