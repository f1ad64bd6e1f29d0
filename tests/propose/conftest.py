import os

import pytest

from tests.propose.server import KEY, Server


@pytest.fixture(autouse=True)
def _no_real_account(monkeypatch):
    """A developer's own key or proxy must never be used by a test."""
    for name in list(os.environ):
        if name.startswith(("ANTHROPIC_", "OPENAI_")) or name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)
    # Loopback needs no certificates, and loading them is most of a test's time.
    monkeypatch.delenv("SSL_CERT_FILE", raising=False)
    monkeypatch.setenv("SSL_CERT_DIR", os.path.dirname(__file__))


@pytest.fixture
def server(monkeypatch, _no_real_account):
    """A loopback server that the environment points promptlint at."""
    with Server() as running:
        monkeypatch.setenv("ANTHROPIC_BASE_URL", running.url)
        monkeypatch.setenv("ANTHROPIC_API_KEY", KEY)
        yield running
