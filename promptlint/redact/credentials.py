"""Finds credentials by their issuers' patterns, for the `secret` rule and to mask all output."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple


class Credential(NamedTuple):
    issuer: str
    start: int
    end: int


# Each row has a description, keywords for a quick first test, and a pattern whose group is the
# secret part.
_PATTERNS = (
    ("an Anthropic API key", ("sk-",), r"sk-ant-[a-z]{3,5}\d\d-([\w-]{32,})"),
    ("an OpenRouter API key", ("sk-",), r"sk-or-v1-([0-9a-f]{48,})"),
    ("an OpenAI API key", ("sk-",), r"sk-(?:proj|svcacct|admin)-([\w-]{40,})"),
    ("an OpenAI API key", ("sk-",), r"sk-([A-Za-z0-9]{48})(?![A-Za-z0-9])"),
    ("an AWS access key", ("AKIA", "ASIA"), r"(?:AKIA|ASIA)([A-Z0-9]{16})(?![A-Za-z0-9])"),
    ("a GitHub token", ("ghp_", "gho_", "ghu_", "ghs_", "ghr_"), r"gh[pousr]_([A-Za-z0-9]{36,})"),
    ("a GitHub token", ("github_pat_",), r"github_pat_(\w{50,})"),
    ("a GitLab token", ("glpat-",), r"glpat-([\w-]{20,}(?:\.\w+)*)"),
    ("a Google API key", ("AIza",), r"AIza([\w-]{35})(?![\w-])"),
    ("a Slack token", ("xox",), r"xox[abeprs]-(\d{8,}-[A-Za-z0-9-]{16,})"),
    ("a Slack webhook", ("hooks.slack",), r"hooks\.slack\.com/services/T\w+/B\w+/(\w{20,})"),
    ("a Stripe key", ("k_live_",), r"[sr]k_live_([A-Za-z0-9]{20,})"),
    ("a Hugging Face token", ("hf_",), r"hf_([A-Za-z0-9]{34})(?![A-Za-z0-9])"),
    ("a Groq API key", ("gsk_",), r"gsk_([A-Za-z0-9]{48,})"),
    ("an npm token", ("npm_",), r"npm_([A-Za-z0-9]{36})(?![A-Za-z0-9])"),
    ("a PyPI token", ("pypi-AgE",), r"pypi-AgE([\w-]{50,})"),
    ("a SendGrid key", ("SG.",), r"SG\.([\w-]{22}\.[\w-]{43})"),
    (
        "a private key",
        ("PRIVATE KEY",),
        r"-----BEGIN [A-Z ]{0,20}PRIVATE KEY(?: BLOCK)?-----(?:\s|\\[nr])*+"
        r"((?:[A-Za-z0-9+/]{40,}+={0,2}(?:\s|\\[nr])*+)++(?:[A-Za-z0-9+/=]++(?=\s*+-|\\[nr]))?)",
    ),
)
_KEYWORDS = tuple({keyword for _, keywords, _ in _PATTERNS for keyword in keywords})
# Every pattern needs a run of this many characters without a space, and prose seldom has one.
_LONG_WORD = b"x" * 20
_WORD_CHARACTERS = bytes(
    ord("x" if chr(n).isalnum() or chr(n) in "_-+/" else " ") for n in range(256)
)
# Not in the middle of a word or of base64 data, though `\n` or `%20` may come right before it.
_BOUNDARY = r"(?:(?<![A-Za-z0-9+])|(?<=\\[nrt])|(?<=%[0-9A-F]{2}))"
_PLACEHOLDER = (
    r"(?i:example|placeholder|redacted|changeme|your[_-]?(?:api|key|token|secret|own|access))"
    r"|(?:^|[_-])(?i:your|here|fake|dummy|sample|insert|replace)(?:[_-]|$)"
)


def find_credentials(text: str) -> list[Credential]:
    """The credentials in a text, in order, leaving out evident placeholders."""
    if not _has_long_word(text):
        return []
    return sorted(
        (Credential(issuer, *match.span()) for issuer, match in _matches(text, _BOUNDARY)),
        key=lambda found: found.start,
    )


def mask(text: str) -> str:
    """The text with stars for each credential's secret part. Lines and columns do not move."""
    if not _has_long_word(text):
        return text
    pieces, done = [], 0
    # Masking too much does no harm, so a match may start in the middle of a word.
    for start, end in sorted(match.span(1) for _, match in _matches(text, "")):
        start = max(start, done)
        pieces += [text[done:start], re.sub(r"\S", "*", text[start:end])]
        done = max(done, end)
    return "".join(pieces) + text[done:] if pieces else text


def _has_long_word(text: str) -> bool:
    return _LONG_WORD in text.encode("ascii", "replace").translate(_WORD_CHARACTERS)


def _matches(text: str, boundary: str) -> Iterator[tuple[str, re.Match[str]]]:
    present = {keyword for keyword in _KEYWORDS if keyword in text}
    for issuer, keywords, pattern in _PATTERNS:
        if not present.isdisjoint(keywords):
            for match in re.finditer(boundary + pattern, text, re.ASCII):
                if not _is_placeholder(match[1]):
                    yield issuer, match


def _is_placeholder(secret: str) -> bool:
    """Whether it is made of a word, a few repeated characters or a run like `abcdef012345`."""
    steps = sum(0 <= ord(b) - ord(a) <= 1 for a, b in pairwise(secret[:200].lower()))
    return (
        len(set(secret)) < 6
        or steps > 0.7 * min(len(secret), 200)
        or re.search(_PLACEHOLDER, secret) is not None
    )
