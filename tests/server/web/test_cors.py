"""A script on another site, in Chromium, reading from the daemon and from nginx."""

import pytest

from polhode_shared import codec
from support import upstream_files as files
from support.daemon import Daemon, get
from support.mirror import Mirror
from support.nginx import nginx

READ = """async ([url, headers]) => {
  const reply = await fetch(url, { headers, cache: "no-store" }).catch(() => null);
  if (!reply) return null;
  const bytes = (await reply.arrayBuffer()).byteLength;
  return { status: reply.status, bytes, etag: reply.headers.get("ETag"), date: reply.headers.get("Date") };
}"""


@pytest.fixture(scope="module")
def hosts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cors")
    with Daemon(
        folder, files.local_config(folder, "formats = ['spice-lsk']\npublish_dir = 'site'")
    ) as server:
        server.wait_for(lambda status: not status["assembling"])
        with nginx(folder / "site", folder / "nginx") as url:
            yield {"daemon": server.url, "nginx": url}


@pytest.fixture(scope="module")
def read(browser):
    with Mirror() as elsewhere, browser.new_context() as context:
        elsewhere.fault = lambda handler: handler.reply(
            200, b"<!doctype html>", {"Content-Type": "text/html"}
        )
        page = context.new_page()
        page.goto(elsewhere.url)
        yield lambda url, **headers: page.evaluate(READ, [url, headers])


@pytest.mark.parametrize("host", ["daemon", "nginx"])
def test_another_site_reads_the_message_and_the_files_and_polls(hosts, read, host):
    url = hosts[host]
    head = codec.read_head(get(f"{url}/v1/head").body)
    archive = ("v1/archive/index.json", f"v1/archive/{head.id}", f"v1/parts/{min(head.parts)}")
    for path in ("v1/message", "v1/head", "naif.tls", *archive):
        first = read(f"{url}/{path}")
        assert (first["status"], first["bytes"]) == (200, len(get(f"{url}/{path}").body)), path
        assert first["date"]
        assert read(f"{url}/{path}", **{"If-None-Match": first["etag"]})["status"] == 304, path
    assert read(f"{url}/v1/parts/{'0' * 64}")["status"] == 404


def test_another_site_may_query_but_not_watch_the_server(hosts, read):
    url = hosts["daemon"]
    assert read(f"{url}/v1/archive?as_of=2200-01-01")["status"] == 200
    assert read(f"{url}/v1/series?start=2017-01-01&stop=2017-01-03")["status"] == 200
    assert read(f"{url}/v1/eop?time=never")["status"] == 400
    assert [read(f"{url}/{path}") for path in ("v1/status", "metrics", "private/now")] == [None] * 3
