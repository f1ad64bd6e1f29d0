"""Masks the values that only their names show to be secret, such as `DB_PASSWORD=hunter2`.

That is too unsure for a finding, but a diff has no need to quote such a line.
"""

import re

from promptlint.redact.credentials import mask

# In a file that is all prompt, a password is part of an example, and may be what a fix is about.
_PROMPT_SUFFIXES = (".prompt.yaml", ".prompt.yml", ".prompt", ".prompty", ".md", ".txt", ".j2")
_SETTING = r"""(?imx)
    (?: (?P<sure>pass(?:word|wd|phrase)|_pass|_pwd|secret(?:_?key)?) | key | token )
    (?:\\?["'])?
    (?: (?:[ \t]*+:[ \t]*+\w++)? [ \t]*+[:=][ \t]*+ \\? (?:"([^"\r\n]++)"|'([^'\r\n]++)')
      | (?-i:(?<=[A-Z])) = ([^\s"'][^\r\n]*+)  # An environment variable.
      | :[ \t]++ ([^\s"']\S{0,500}+) (?<![,;)]) (?=[ \t]*+(?:\#|\r?$))  # YAML, but not code.
    )
  | (?P<url>://)[^\s:/@]{0,100}+:([^\s/@]{1,200}+)@
"""
_PLACEHOLDER = r"(?i)\.\.\.|xxx|your|example|placeholder|change.?me|[-_]here|^<.*>$"
_REFERENCE = r"^(?:\$[{(A-Z]|\{\{|\{\w++\}$|[|>][-+]?$|(?:true|false|null|None|str|string)$)"
# `key` and `token` name much else, as in `max_token: 500` and `output_key: answer`.
_RANDOM = r"(?=.*\d)(?=.*[A-Za-z])\S{12}"


def mask_file(text: str, path: str) -> str:
    """A file's text, as a diff or an excerpt may quote it."""
    masked = mask(text)
    return masked if path.lower().endswith(_PROMPT_SUFFIXES) else mask_passwords(masked)


def mask_passwords(text: str) -> str:
    """The text with stars for each such value. Lines and columns do not move."""
    return re.sub(_SETTING, _masked, text)


def _masked(match: re.Match[str]) -> str:
    assert match.lastindex
    value, start = match[match.lastindex], match.start(match.lastindex) - match.start()
    may_be_secret = match["sure"] or match["url"] or re.match(_RANDOM, value)
    # Stars show that `mask` has dealt with a value, and has kept its issuer's prefix.
    is_harmless = "***" in value or re.search(_PLACEHOLDER, value) or re.match(_REFERENCE, value)
    if is_harmless or not may_be_secret:
        return match[0]
    return match[0][:start] + "*" * len(value) + match[0][start + len(value) :]
