"""Proxies and certificates."""

import os
import shutil
import socket
import ssl
import subprocess
from contextlib import closing

import pytest

from promptlint.errors import PromptlintError
from promptlint.propose.http import client as client_module
from promptlint.propose.http.client import Client
from promptlint.propose.http.connection import connect
from tests.propose.server import Server, stream


def ask(url):
    with closing(Client(connect(url, os.environ))) as client:
        return client.message({}).text


@pytest.fixture(autouse=True)
def _no_retries(monkeypatch):
    monkeypatch.setattr(client_module, "RETRIES", 0)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("NO_PROXY", "localhost,[::1]"),
        ("NO_PROXY", "fe80::/10"),
        ("HTTPS_PROXY", "ftp://user:hunter2@127.0.0.1"),
        ("ALL_PROXY", "127.0.0.1:port"),
        ("SSL_CERT_FILE", "absent.pem"),
    ],
)
def test_the_setting_at_fault_is_named(server, monkeypatch, name, value):
    monkeypatch.setenv("HTTP_PROXY", server.url)
    monkeypatch.setenv(name, value)
    with pytest.raises(PromptlintError, match=f"`{name}`") as caught:
        ask(server.url)
    assert "hunter2" not in str(caught.value)


def test_a_proxy_in_the_way_of_a_local_server(server, monkeypatch):
    server.script(stream("ok"))
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("HTTP_PROXY", f"http://127.0.0.1:{closed.getsockname()[1]}")
        with pytest.raises(PromptlintError, match=r"add `127\.0\.0\.1` to `NO_PROXY`"):
            ask(server.url)
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        assert ask(server.url) == "ok"


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
def test_a_private_authority_is_trusted_once_the_system_trusts_it(tmp_path, monkeypatch):
    certificate, key = tmp_path / "certificate.pem", tmp_path / "key.pem"
    command = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test"
    names = ["-addext", "subjectAltName=IP:127.0.0.1"]
    files = ["-out", certificate, "-keyout", key]
    subprocess.run([*command.split(), *names, *files], check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    monkeypatch.delenv("SSL_CERT_DIR")
    with Server(tls) as server:
        server.script(stream("ok"))
        with pytest.raises(PromptlintError, match="system's certificates"):
            ask(server.url)
        # This stands in for the system's store, which a test must not change.
        monkeypatch.setattr(
            "truststore.SSLContext", lambda _: ssl.create_default_context(cafile=certificate)
        )
        assert ask(server.url) == "ok"
