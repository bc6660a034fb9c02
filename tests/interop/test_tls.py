"""Stores behind OpenSSL: one that wants a client certificate, one as old as IIS 7, and one behind a proxy."""

import contextlib
import socket
import ssl
import threading
from urllib.parse import urlsplit

import pytest
import requests

# Lets OpenSSL 3 speak TLS 1.0, as docs/security.md describes.
LEGACY_CONFIGURATION = """openssl_conf = init
[init]
ssl_conf = ssl
[ssl]
system_default = legacy
[legacy]
CipherString = DEFAULT:@SECLEVEL=0
"""


@pytest.fixture
def front():
    """Listens on a free port. `accept` takes a connection, and gives the two sockets to join."""
    listeners = []

    def copy(source, sink):
        with contextlib.suppress(OSError):
            while data := source.recv(65536):
                sink.sendall(data)

    def serve(listener, accept):
        with contextlib.suppress(OSError):
            while True:
                connection, _ = listener.accept()
                with contextlib.suppress(ssl.SSLError):
                    ends = accept(connection)
                    for pair in (ends, ends[::-1]):
                        threading.Thread(target=copy, args=pair, daemon=True).start()

    def front(accept):
        listeners.append(socket.create_server(("127.0.0.1", 0)))
        threading.Thread(target=serve, args=(listeners[-1], accept), daemon=True).start()
        return listeners[-1].getsockname()[1]

    yield front
    for listener in listeners:
        listener.close()


@pytest.fixture
def context(certificates):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificates / "tls.crt", certificates / "tls.key")
    return context


@pytest.fixture
def ask(start, front, context, certificates):
    """Reads the repository through a new gateway, from a store that stands behind `context`."""
    store = ("127.0.0.1", urlsplit(start("store")).port)

    def accept(connection):
        # The copy keeps the connection open, so that an alert is not overtaken by a reset.
        held.append(connection)
        return context.wrap_socket(connection.dup(), server_side=True), socket.create_connection(store)

    held = []
    upstream = f"https://127.0.0.1:{front(accept)}/witsml/store"

    def ask(*flags, env=None):
        gateway = start("serve", "--upstream", upstream, "--store-ca", certificates / "ca.crt", *flags, env=env)
        return requests.get(f"{gateway}/repository")

    return ask


@pytest.mark.parametrize("library", [[], ["--store-openssl"]])
def test_a_client_certificate(ask, context, certificates, library):
    context.verify_mode = ssl.CERT_REQUIRED
    context.load_verify_locations(certificates / "ca.crt")
    assert "--store-cert" in ask(*library).json()["detail"]
    assert ask(*library, "--store-cert", certificates / "client.crt", "--store-key", certificates / "client.key").ok


def test_a_store_with_only_old_cipher_suites(ask, context):
    context.maximum_version = ssl.TLSVersion.TLSv1_2
    context.set_ciphers("AES128-SHA")
    assert "--store-openssl" in ask().json()["detail"]
    assert ask("--store-openssl").ok


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_store_with_only_tls_1_0(ask, context, tmp_path):
    context.minimum_version = context.maximum_version = ssl.TLSVersion.TLSv1
    context.set_ciphers("AES128-SHA:@SECLEVEL=0")
    (tmp_path / "openssl.cnf").write_text(LEGACY_CONFIGURATION)
    assert "shares no TLS version" in ask().json()["detail"]
    assert ask("--store-openssl", env={"OPENSSL_CONF": str(tmp_path / "openssl.cnf")}).ok


def test_a_tunnel_through_a_proxy(ask, front):
    asked = []

    def tunnel(connection):
        asked.append(connection.recv(4096).split()[:2])
        connection.sendall(b"HTTP/1.1 200 OK\r\n\r\n")
        return connection, socket.create_connection(("127.0.0.1", int(asked[-1][1].split(b":")[1])))

    assert ask("--store-proxy", f"http://127.0.0.1:{front(tunnel)}").ok
    assert asked[0][0] == b"CONNECT"
