"""Where requests go, and with which credentials.

Both come from the environment or a flag, never from a file in the repository: a pull request
could otherwise redirect the key.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from promptlint.catalog.hosts import CHAT, MESSAGES, host_of_url
from promptlint.errors import PromptlintError
from promptlint.prompt.chat_request import chat_request, length_key
from promptlint.propose.errors import AnswerError


class Protocol(NamedTuple):
    """How one API is reached."""

    api: str
    backend: str
    """Its name in `--backend`."""
    title: str
    hosted_url: str
    path: str
    key_variables: tuple[str, ...]
    url_variable: str

    def is_configured(self, base_url: str | None, environ: Mapping[str, str]) -> bool:
        """Whether the user has pointed promptlint at any server that speaks it."""
        names = (*self.key_variables, self.url_variable)
        return bool(base_url) or any(environ.get(name, "").strip() for name in names)

    @property
    def other(self) -> str:
        """A sentence that suggests the other protocol."""
        other = OPENAI if self is ANTHROPIC else ANTHROPIC
        model = " --with-model ID" if other is OPENAI else ""
        return f"For {other.title}, use `--backend {other.backend}{model}`."


ANTHROPIC = Protocol(
    MESSAGES,
    "messages",
    "Anthropic's Messages API",
    "https://api.anthropic.com",
    "/v1/messages",
    ("ANTHROPIC_API_KEY", "ANTHROPIC_AUTH_TOKEN"),
    "ANTHROPIC_BASE_URL",
)
OPENAI = Protocol(
    CHAT,
    "openai",
    "OpenAI or a server that speaks Chat Completions",
    "https://api.openai.com/v1",
    "/chat/completions",
    ("OPENAI_API_KEY",),
    "OPENAI_BASE_URL",
)
_EXTRA_HEADERS = "ANTHROPIC_CUSTOM_HEADERS"
_OPENAI_HEADERS = {"OPENAI_ORG_ID": "openai-organization", "OPENAI_PROJECT_ID": "openai-project"}
# Local servers are given stand-ins such as `none`. Hiding those would garble ordinary words.
_SHORTEST_SECRET = 8


@dataclass(frozen=True)
class Connection:
    protocol: Protocol
    base_url: str
    credential_name: str | None
    headers: Mapping[str, str] = field(repr=False)
    secrets: tuple[str, ...] = field(repr=False)

    @property
    def host(self) -> str:
        return urlsplit(self.base_url).netloc

    @property
    def provider(self) -> str:
        """Whose server it is, from `catalog.hosts`."""
        return host_of_url(self.base_url)

    def body_of(self, request: dict[str, Any]) -> dict[str, Any]:
        """A rendered prompt file, in the shape that this server and the request's model take."""
        if self.protocol.api != CHAT:
            return request
        # These hosts take the newer name for any model, whatever a deployment is called.
        is_openai = self.provider in ("openai", "azure")
        return chat_request(
            request, "max_completion_tokens" if is_openai else length_key(request["model"])
        )

    def reveals(self, text: str) -> bool:
        return any(secret in text for secret in self.secrets)

    def require_no_key(self, answer: str) -> None:
        if self.reveals(answer):
            raise AnswerError("the answer contains the API key, so it was discarded.")

    def redact(self, text: str) -> str:
        for secret in self.secrets:
            text = text.replace(secret, "[hidden]")
        return text


def connect(
    base_url: str | None, environ: Mapping[str, str], protocol: Protocol = ANTHROPIC
) -> Connection:
    """Read one protocol's settings, and never the other's. A local server may need no key."""
    if not protocol.is_configured(base_url, environ):
        raise PromptlintError(
            f"This needs a model. Set `{protocol.key_variables[0]}`, or pass `--base-url` for a "
            f"gateway or a local server. {protocol.other} Only `fix --templatize --backend "
            "offline` works without one."
        )
    variable = protocol.url_variable
    url = _checked_url(base_url, "--base-url") or _checked_url(environ.get(variable), variable)
    url = (url or protocol.hosted_url).removesuffix(protocol.path)
    if protocol is ANTHROPIC:
        url = url.removesuffix("/v1")
        headers = _extra_headers(environ.get(_EXTRA_HEADERS, ""))
    else:
        # A base URL of this protocol includes the version, and local servers have it at `/v1`.
        url += "" if urlsplit(url).path else "/v1"
        headers = {h: _word(environ, n) for n, h in _OPENAI_HEADERS.items() if _word(environ, n)}
    secrets = [
        value.split()[-1]
        for name, value in headers.items()
        if value and re.search("auth|key|token|secret|cookie", name)
    ]
    name = next((name for name in protocol.key_variables if _word(environ, name)), None)
    if name:
        secrets.append(credential := _word(environ, name))
        if name == "ANTHROPIC_API_KEY":
            headers["x-api-key"] = credential
        else:
            headers["authorization"] = f"Bearer {credential}"
    hidden = sorted((s for s in secrets if len(s) >= _SHORTEST_SECRET), key=len, reverse=True)
    return Connection(protocol, url, name, headers, tuple(hidden))


def _word(environ: Mapping[str, str], name: str) -> str:
    """The value of a variable that goes into a header; empty if it is not set."""
    value = environ.get(name, "").strip()
    if not re.fullmatch("[!-~]*", value):
        raise PromptlintError(
            f"`{name}` holds a space, a line break or another character that no key has. "
            "Copy the key again."
        )
    return value


def _checked_url(url: str | None, origin: str) -> str | None:
    if not url or not url.strip():
        return None
    url = url.strip()
    try:
        parts = urlsplit(url)
        usable = parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        usable = False
    # The address is not repeated in the error, since it may hold a password.
    if not usable or re.search(r"[\s?#]", url) or "@" in parts.netloc or not url.isprintable():
        raise PromptlintError(
            f"`{origin}` must be an address such as `https://gateway.example.com` or "
            "`http://127.0.0.1:8080`, with no user name, password or query."
        )
    return url.rstrip("/")


def _extra_headers(text: str) -> dict[str, str]:
    headers = {}
    for number, line in enumerate(text.splitlines(), 1):
        if match := re.fullmatch(r"([\w-]+) *:([ -~]*)", line.strip(), re.ASCII):
            headers[match[1].lower()] = match[2].strip()
        elif line.strip():
            raise PromptlintError(
                f"Line {number} of `{_EXTRA_HEADERS}` is not a header. Write `Name: value`."
            )
    return headers
