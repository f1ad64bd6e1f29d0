"""Where requests go, and with which credentials.

Both come from the environment or a flag, never from a file in the repository: a pull request
could otherwise redirect the key.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from promptlint.errors import PromptlintError
from promptlint.propose.errors import AnswerError

HOSTED_URL = "https://api.anthropic.com"
_KEY, _TOKEN, _URL = "ANTHROPIC_API_KEY", "ANTHROPIC_AUTH_TOKEN", "ANTHROPIC_BASE_URL"
_EXTRA_HEADERS = "ANTHROPIC_CUSTOM_HEADERS"
# Local servers are given stand-ins such as `none`. Hiding those would garble ordinary words.
_SHORTEST_SECRET = 8


@dataclass(frozen=True)
class Connection:
    base_url: str
    credential_name: str | None
    headers: Mapping[str, str] = field(repr=False)
    secrets: tuple[str, ...] = field(repr=False)

    @property
    def host(self) -> str:
        return urlsplit(self.base_url).netloc

    def reveals(self, text: str) -> bool:
        return any(secret in text for secret in self.secrets)

    def require_no_key(self, answer: str) -> None:
        if self.reveals(answer):
            raise AnswerError("the answer contains the API key, so it was discarded.")

    def redact(self, text: str) -> str:
        for secret in self.secrets:
            text = text.replace(secret, "[hidden]")
        return text


def is_configured(base_url: str | None, environ: Mapping[str, str]) -> bool:
    """Whether the user has pointed promptlint at any server."""
    return bool(base_url) or any(environ.get(name, "").strip() for name in (_KEY, _TOKEN, _URL))


def connect(base_url: str | None, environ: Mapping[str, str]) -> Connection:
    """Read the settings. A server other than the hosted API may need no key."""
    if not is_configured(base_url, environ):
        raise PromptlintError(
            f"This needs a model. Set `{_KEY}`, or pass `--base-url` for a gateway or a local "
            "server. Only `fix --templatize --backend offline` works without one."
        )
    url = _checked_url(base_url, "--base-url") or _checked_url(environ.get(_URL), _URL)
    headers = _extra_headers(environ.get(_EXTRA_HEADERS, ""))
    secrets = [
        value.split()[-1]
        for name, value in headers.items()
        if value and re.search("auth|key|token|secret|cookie", name)
    ]
    name = next((name for name in (_KEY, _TOKEN) if environ.get(name, "").strip()), None)
    if name:
        credential = environ[name].strip()
        if not re.fullmatch("[!-~]+", credential):
            raise PromptlintError(
                f"`{name}` holds a space, a line break or another character that no key has. "
                "Copy the key again."
            )
        secrets.append(credential)
        if name == _KEY:
            headers["x-api-key"] = credential
        else:
            headers["authorization"] = f"Bearer {credential}"
    hidden = sorted((s for s in secrets if len(s) >= _SHORTEST_SECRET), key=len, reverse=True)
    return Connection(url or HOSTED_URL, name, headers, tuple(hidden))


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
    return url.rstrip("/").removesuffix("/v1")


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
