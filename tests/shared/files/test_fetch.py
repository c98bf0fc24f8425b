import datetime
import gzip
import ipaddress
import socket
import ssl
import threading
import time
from contextlib import suppress

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from polhode_shared.files.fetch import FetchError, fetch, proxy_for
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
        (faults.redirect_loop, "more than 5 redirects"),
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
    before = set(threading.enumerate())
    with pytest.raises(FetchError, match="timed out"):
        get(server.url, 0.2)
    for thread in set(threading.enumerate()) - before:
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
