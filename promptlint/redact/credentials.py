"""Finds credentials by their issuers' patterns, for the `secret` rule and to mask all output."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple


class Credential(NamedTuple):
    issuer: str
    start: int
    end: int
    secrets: list[tuple[int, int]]
    """The ranges to mask. A private key has one for each line."""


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

# Characters with no width, as they are or as escapes. Pasting can leave one inside a key.
_INVISIBLE = (
    r"[\xad\u034f\u061c\u180e\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufe00-\ufe0f\ufeff"
    r"\U000e0000-\U000e01ef]++"
)
_INVISIBLE_ESCAPE = (
    r"(?i:(?:\\{1,2}u|<U\+)(?:00ad|200[b-f]|202[a-e]|206\d|feff|db40\\ud[cd]\w\w)>?)"
)
_ASCII = bytes(range(128))

_KEY_HEADER = r"-----BEGIN [A-Z ]{0,20}PRIVATE KEY(?: BLOCK)?-----"
_ESCAPE = r"\\++(?:u[0-9a-f]{4}|[nrt])?"
# What may stand between the lines of a private key: comment marks, quotes, a little code, or a
# field such as `DEK-Info`. It never runs past another marker.
_KEY_GAP = rf"(?:\s*+(?!-----)(?>{_ESCAPE}|\S)){{0,100}}?\s*+"
_BASE64 = "[A-Za-z0-9+/=]"
# About two characters in five of base64 are capitals. A hash, a path or a long name has fewer.
_MIN_CAPITALS = 0.2


def find_credentials(text: str) -> list[Credential]:
    """The credentials in a text, in order, leaving out evident placeholders."""
    found: list[Credential] = []
    for each in sorted(_search(text, _BOUNDARY), key=lambda each: (each.start, -each.end)):
        if not found or each.start >= found[-1].end:
            found.append(each)
    return found


def mask(text: str) -> str:
    """The text with stars for each credential's secret part. Lines and columns do not move."""
    pieces, done = [], 0
    # Masking too much does no harm, so a match may start in the middle of a word.
    for start, end in sorted(part for found in _search(text, "") for part in found.secrets):
        start = max(start, done)
        pieces += [text[done:start], "*" * (end - start)]
        done = max(done, end)
    return "".join(pieces) + text[done:] if pieces else text


def mask_excerpt(text: str, whole: str) -> str:
    """Like `mask`, for a text that quotes `whole`: one line of a private key has no pattern."""
    if _has_long_word(text) and "PRIVATE KEY" in whole:
        for line in _key_lines(whole):
            text = text.replace(line, "*" * len(line))
    return mask(text)


@lru_cache(maxsize=1)
def _key_lines(text: str) -> list[str]:
    parts = (text[start:end] for found in _search(text, "") for start, end in found.secrets)
    return [part for part in parts if len(part) >= len(_LONG_WORD)]


def _search(text: str, boundary: str) -> Iterator[Credential]:
    """Search the text as it is, and again without its invisible characters."""
    yield from _matches(text, boundary)
    if not _may_have_invisible(text):
        return
    pieces = re.split(f"({_INVISIBLE}|{_INVISIBLE_ESCAPE})", text)
    cuts = list(accumulate(map(len, pieces[::2])))
    removed = [0, *accumulate(map(len, pieces[1::2]))]

    def in_text(start: int, end: int) -> tuple[int, int]:
        return start + removed[bisect_right(cuts, start)], end + removed[
            bisect_right(cuts, end - 1)
        ]

    for issuer, start, end, secrets in _matches("".join(pieces[::2]), boundary):
        yield Credential(issuer, *in_text(start, end), [in_text(*part) for part in secrets])


def _may_have_invisible(text: str) -> bool:
    if ("\\" in text and "\\u" in text) or ("+" in text and "<U+" in text):
        return True
    if text.isascii():
        return False
    # Dropping the ASCII first is several times as fast as searching all of the text.
    rest = text.encode(errors="ignore").translate(None, _ASCII).decode()
    return re.search(_INVISIBLE, rest) is not None


def _has_long_word(text: str) -> bool:
    return _LONG_WORD in text.encode("ascii", "replace").translate(_WORD_CHARACTERS)


def _matches(text: str, boundary: str) -> Iterator[Credential]:
    if not _has_long_word(text):
        return
    present = {keyword for keyword in _KEYWORDS if keyword in text}
    for issuer, keywords, pattern in _PATTERNS:
        if not present.isdisjoint(keywords):
            for match in re.finditer(boundary + pattern, text, re.ASCII):
                if not _is_placeholder(match[1]):
                    yield Credential(issuer, *match.span(), [match.span(1)])
    if "PRIVATE KEY" in text:
        yield from _private_keys(text)


def _private_keys(text: str) -> Iterator[Credential]:
    next_line = re.compile(rf"{_KEY_GAP}({_BASE64}{{40,}}+)")
    last_line = re.compile(rf"{_KEY_GAP}(?=-----END)")
    word = re.compile(rf"{_ESCAPE}|({_BASE64}++)")
    for header in re.finditer(_KEY_HEADER, text):
        lines, end = [], header.end()
        while line := next_line.match(text, end):
            lines.append(line.span(1))
            end = line.end()
        body = "".join(text[slice(*span)] for span in lines)
        if _is_placeholder(body) or sum(map(str.isupper, body)) < _MIN_CAPITALS * len(body):
            continue
        if rest := last_line.match(text, end):  # The last line is shorter than the others.
            lines += [match.span() for match in word.finditer(text, end, rest.end()) if match[1]]
        yield Credential("a private key", header.start(), lines[-1][1], lines)


def _is_placeholder(secret: str) -> bool:
    """Whether a key is made of a word, a few repeated characters or a run like `abcdef012345`."""
    steps = sum(0 <= ord(b) - ord(a) <= 1 for a, b in pairwise(secret[:200].lower()))
    return (
        len(set(secret)) < 6
        or steps > 0.7 * min(len(secret), 200)
        or re.search(_PLACEHOLDER, secret) is not None
    )
