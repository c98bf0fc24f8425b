import base64
import datetime
import gzip
import ipaddress
import socket
import ssl
import threading
import time
from contextlib import suppress
from urllib.parse import urlsplit

import pytest
import truststore
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from polhode_shared.files.fetch import FetchError, fetch
from polhode_shared.files.fetch.route import Logins, proxy_for
from polhode_shared.files.safe_text import shown
from support import mirror as faults
from support.mirror import Mirror

BODY = bytes(range(256)) * 100


def get(url, wait_s=60, **keywords):
    return fetch(url, deadline=time.monotonic() + wait_s, max_bytes=2**20, **keywords)


@pytest.fixture
def server():
    with Mirror() as mirror:
        mirror.files["file"] = BODY
        yield mirror


def test_a_conditional_request_and_progress(server):
    seen = []
    reply = get(f"{server.url}/file", progress=lambda *counts: seen.append(counts))
    assert (reply.data, seen[-1]) == (BODY, (len(BODY), len(BODY)))
    assert get(f"{server.url}/file", etag=reply.etag).data is None


def test_gzip_encoding_is_undone(server):
    server.fault = lambda handler: handler.reply(200, gzip.compress(BODY), {"Content-Encoding": "gzip"})
    assert get(server.url).data == BODY


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (faults.cut, "cut short"),
        (faults.cut_chunk, "cut short"),
        (faults.reset, "reset"),
        (faults.unavailable, "HTTP 503"),
        (faults.not_http, "not valid HTTP"),
        (faults.redirect_loop, "more than 10 redirects"),
        (faults.redirect_to_file, "refused a redirect"),
        (faults.oversized, "over the limit"),
        (faults.endless, "over the limit"),
        (faults.bomb, "over the limit"),
        (lambda handler: handler.reply(304), "HTTP 304"),
    ],
)
def test_a_bad_reply_names_the_address_and_the_cause(server, fault, cause):
    server.fault = fault
    with pytest.raises(FetchError, match=f"^{server.url}/file: .*{cause}") as caught:
        get(f"{server.url}/file")
    assert str(caught.value).isprintable()


@pytest.mark.parametrize("fault", [faults.silent, faults.dripping_header, faults.dripping_body])
def test_the_deadline_ends_the_transfer_and_its_thread(server, fault):
    server.fault = fault
    with pytest.raises(FetchError, match="timed out"):
        get(server.url, 0.2)
    assert_no_transfer_goes_on()


def assert_no_transfer_goes_on():
    for thread in threading.enumerate():
        if thread.name == "polhode-fetch":
            thread.join(30)
            assert not thread.is_alive()


def test_silence_ends_a_transfer_before_the_deadline(server):
    server.fault = faults.silent
    with pytest.raises(FetchError, match=r"timed out after \d\d?\.\d s"):
        get(server.url, 110, silence_s=0.1)


def test_a_password_is_sent_but_neither_shown_nor_passed_on(server):
    with Mirror() as other:
        server.fault = lambda handler: handler.reply(307, headers={"Location": f"{other.url}/absent"})
        with pytest.raises(FetchError, match="404") as caught:
            get(server.url.replace("//", "//user:secret@"))
        assert "secret" not in str(caught.value)
        assert server.log[0].headers["Authorization"] == "Basic dXNlcjpzZWNyZXQ="
        assert "Authorization" not in other.log[0].headers


@pytest.fixture
def netrc(tmp_path, monkeypatch):
    monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
    return tmp_path / "netrc"


def login(request):
    header = request.headers.get("Authorization")
    return header and base64.b64decode(header.split()[1]).decode()


@pytest.fixture
def gate(server):
    """A login host of another name, to which `server` sends whoever lacks its cookie, as CDDIS does."""

    def archive(handler):
        if handler.name == "granted" and handler.headers["Cookie"] == "state=1":
            return handler.reply(302, headers={"Location": "/file", "Set-Cookie": "session=2; Path=/"})
        if "session=2" in handler.headers.get("Cookie", ""):
            return faults.serve(handler)
        onward = own.url.replace("127.0.0.1", "localhost")
        return handler.reply(302, headers={"Location": onward, "Set-Cookie": "state=1; Path=/"})

    def authorise(handler):
        if handler.headers["Authorization"] != "Basic " + base64.b64encode("me:süß€".encode()).decode():
            return handler.reply(401)
        return handler.reply(302, headers={"Location": f"{server.url}/granted", "Set-Cookie": "own=3"})

    with Mirror() as own:
        server.fault, own.fault = archive, authorise
        yield own


def test_a_login_by_redirect_gives_each_host_its_own_password_and_cookies(server, gate, netrc):
    netrc.write_text("machine LocalHost login me password süß€\ndefault login any password where\n")
    assert get(f"{server.url}/file").data == BODY
    assert [login(request) for request in server.log] == [None] * 3
    assert not any("own=" in request.headers.get("Cookie", "") for request in server.log)
    assert [request.headers.get("Cookie") for request in gate.log] == [None]


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("machine 127.0.0.1 login me password süß€", "put 'machine localhost login USER"),
        ("machine localhost login me password hush", "localhost refused the password"),
        ("machine localhost login me hush", "netrc is not a valid netrc file"),
        ("\ufeffmachine localhost login me password hush", "byte order mark"),
        (None, "netrc cannot be read: No such file"),
    ],
)
def test_a_failed_login_says_what_to_do_and_shows_no_password(server, gate, netrc, text, advice):
    if text:
        netrc.write_text(text)
    with pytest.raises(FetchError, match=f"HTTP 401.*{advice}") as caught:
        get(f"{server.url}/file")
    assert "hush" not in str(caught.value)


def test_a_redirect_gets_no_password_over_plain_http(netrc):
    netrc.write_text("machine login.example login me password hush\nmachine 127.0.0.2 login me password near")
    logins = Logins("http://data.example/file")
    assert logins.at(urlsplit("https://login.example")) == "me:hush"
    assert logins.at(urlsplit("http://login.example")) is None
    assert logins.at(urlsplit("http://127.0.0.2")) == "me:near"  # which never leaves the machine
    assert Logins("http://login.example/a").at(urlsplit("http://login.example/b")) == "me:hush"


def test_a_password_outlasts_a_redirect_within_its_host(server):
    moved = {"Location": f"{server.url}/file"}
    server.fault = lambda handler: faults.serve(handler) if handler.body else handler.reply(301, b"", moved)
    assert get(server.url.replace("//", "//me:p%40ss@")).data == BODY
    assert [login(request) for request in server.log] == ["me:p@ss"] * 2


@pytest.mark.parametrize(
    ("url", "name"),
    [
        ("http://host:1?user=me@lab", "http://host:1?..."),
        ("http://[::1]:1#me@lab", "http://[::1]:1#me@lab"),
        ("http://me:hu@sh@host/a@b?c@d", "http://host/a@b?..."),
        ("http://me:hu?sh@host/a", "http://host/a"),
        ("http://me:hu/sh@host/a", "http://host/a"),
        ("http://a, http://me:hush@b:2", "http://a, http://b:2"),
    ],
)
def test_an_address_is_shown_with_its_host_and_no_secret(url, name):
    assert shown(url) == name


def test_a_token_is_not_logged(server, caplog):
    caplog.set_level("DEBUG")
    server.fault = lambda handler: handler.reply(200, BODY, {"Broken\r\nHeader": "x"})
    get(f"{server.url}/file?token=hush")
    assert "hush" not in caplog.text


def test_a_proxy_that_drips_its_tunnel_is_left_at_the_deadline(server, monkeypatch):
    monkeypatch.setattr(faults.Handler, "do_CONNECT", faults.Handler.do_GET, raising=False)
    server.fault = faults.dripping_header
    with pytest.raises(FetchError, match="timed out"):
        get(server.url.replace("http", "https"), 0.5, proxy=server.url)
    assert_no_transfer_goes_on()


def test_a_proxy_gets_the_request_and_its_password(server):
    with Mirror() as proxy:
        proxy.fault = lambda handler: handler.reply(200, handler.path.encode())
        reply = get(f"{server.url}/file", proxy=proxy.url.replace("//", "//user:secret@"))
        assert (reply.data.decode(), server.log) == (f"{server.url}/file", [])
        assert proxy.log[0].headers["Proxy-Authorization"] == "Basic dXNlcjpzZWNyZXQ="
        proxy.go_down()
        with pytest.raises(FetchError, match="cannot reach the proxy"):
            get(server.url, proxy=proxy.url)


def test_the_environments_proxy_is_chosen(monkeypatch):
    monkeypatch.setenv("HTTPS_PROXY", "proxy.example:3128")
    monkeypatch.setenv("no_proxy", ".inside.example")
    assert proxy_for("https://eop.example/x", None) == "http://proxy.example:3128"
    assert proxy_for("https://eop.example/x", "") is None
    for direct in ("https://eop.inside.example", "https://127.0.0.1:1", "http://eop.example"):
        assert proxy_for(direct, None) is None


@pytest.fixture
def private_server(tmp_path):
    """An HTTPS mirror, and the certificate of the private CA that signed its own."""
    authority_key, server_key = (ec.generate_private_key(ec.SECP256R1()) for _ in range(2))
    now, day = datetime.datetime.now(datetime.UTC), datetime.timedelta(1)

    def certificate(name, key, *extensions):
        names = [x509.Name.from_rfc4514_string(f"CN={each}") for each in ("authority", name)]
        builder = x509.CertificateBuilder(
            *names, key.public_key(), x509.random_serial_number(), now - day, now + day
        )
        own_id = x509.SubjectKeyIdentifier.from_public_key(key.public_key())
        issuer_id = x509.AuthorityKeyIdentifier.from_issuer_public_key(authority_key.public_key())
        for extension in (*extensions, own_id, issuer_id):
            builder = builder.add_extension(extension, isinstance(extension, x509.BasicConstraints))
        return builder.sign(authority_key, hashes.SHA256()).public_bytes(serialization.Encoding.PEM)

    signs_certificates = x509.KeyUsage(*(place == 5 for place in range(9)))
    authority = certificate("authority", authority_key, x509.BasicConstraints(True, 0), signs_certificates)
    address = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    secret = server_key.private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    (tmp_path / "ca.pem").write_bytes(authority)
    (tmp_path / "server.pem").write_bytes(secret + certificate("server", server_key, address))
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "server.pem")
    with Mirror(context) as mirror:
        mirror.files["file"] = BODY
        yield mirror, tmp_path / "ca.pem"


def test_a_private_ca_is_refused_by_default_and_accepted_when_given(private_server, tmp_path):
    import polhode
    from support.small_messages import small_message

    mirror, ca_file = private_server
    message = mirror.publish(small_message())
    with pytest.raises(polhode.PolhodeError, match=r"certificate is not trusted \(unable to get.*ca_file"):
        polhode.load(mirror.url, cache=tmp_path)
    with pytest.raises(polhode.PolhodeError, match=r"CA file .*absent\.pem cannot be read"):
        polhode.load(mirror.url, cache=tmp_path, ca_file=tmp_path / "absent.pem")
    assert polhode.load(mirror.url, cache=tmp_path, ca_file=ca_file).id == message.id


@pytest.mark.parametrize("variable", ["SSL_CERT_FILE", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE"])
def test_the_environments_ca_file_is_honoured(private_server, monkeypatch, variable):
    mirror, ca_file = private_server
    for other in ("SSL_CERT_FILE", "REQUESTS_CA_BUNDLE"):
        monkeypatch.delenv(other, raising=False)
    monkeypatch.setenv(variable, str(ca_file))
    assert get(f"{mirror.url}/file").data == BODY


def test_the_systems_certificates_come_from_truststore(private_server, monkeypatch):
    mirror, ca_file = private_server
    for variable in ("SSL_CERT_FILE", "SSL_CERT_DIR", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE"):
        monkeypatch.delenv(variable, raising=False)
    with pytest.raises(FetchError, match="not trusted"):
        get(f"{mirror.url}/file")
    system = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    system.load_verify_locations(ca_file)
    monkeypatch.setattr(truststore, "SSLContext", lambda _: system)
    assert get(f"{mirror.url}/file").data == BODY


def test_an_https_proxy_is_spoken_to_in_tls(private_server, server):
    proxy, ca_file = private_server
    assert get(f"{server.url}/file", proxy=proxy.url, ca_file=ca_file).data == BODY
    assert server.log == []


def test_https_never_redirects_to_http(private_server, server):
    mirror, ca_file = private_server
    mirror.fault = lambda handler: handler.reply(301, headers={"Location": f"{server.url}/file"})
    with pytest.raises(FetchError, match="less secure"):
        get(mirror.url, ca_file=ca_file)
    assert server.log == []


def test_https_is_tunnelled_through_a_proxy(private_server, server, monkeypatch):
    mirror, ca_file = private_server
    targets = []

    def relay(source, sink):
        with suppress(OSError):
            while data := source.recv(65_536):
                sink.sendall(data)

    def tunnel(handler):
        targets.append(handler.path)
        with socket.create_connection(mirror.server_address) as onward:
            handler.wfile.write(b"HTTP/1.1 200 OK\r\n\r\n")
            threading.Thread(target=relay, args=(handler.connection, onward), daemon=True).start()
            relay(onward, handler.connection)

    monkeypatch.setattr(faults.Handler, "do_CONNECT", tunnel, raising=False)
    assert get(f"{mirror.url}/file", proxy=server.url, ca_file=ca_file).data == BODY
    assert targets == [f"127.0.0.1:{mirror.server_port}"]
