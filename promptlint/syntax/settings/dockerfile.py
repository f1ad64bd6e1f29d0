"""A Dockerfile, as the variables that its `ENV` and `ARG` instructions set."""

import re
from collections.abc import Iterator

from promptlint.syntax.settings.env import QUOTED, Env

_COMMENT = r"^[ \t]*+(?P<comment>\#[^\r\n]*+)"
# Comments and blank lines may stand between a line that ends in a backslash and the next.
_CONTINUED = r"\\[ \t]*+\r?\n(?:[ \t]*+(?:\#[^\r\n]*+)?\r?\n)*+"
_INSTRUCTION = rf"(?im)^[ \t]*+(?:\#[^\r\n]*+|(?:ENV|ARG)[ \t](?:{_CONTINUED}|[^\r\n])*+)"
# `ENV MODEL=$MODEL` passes on an argument, and must not hide the default that `ARG` gave it.
_PASSED_ON = r'"?\$\{?\w++\}?"?(?!\S)'
# `NAME=value`, or the older `ENV NAME value`.
_VARIABLE = rf"""(?mx) {_COMMENT}
    | (?<=\s) (?!(?i:ENV|ARG)[ \t]) (?P<key>[\w.-]++) (?:=|[ \t]++) (?!{_PASSED_ON})
      (?:{QUOTED}|(?P<bare>[^\s\\]*+))
"""


class Dockerfile(Env):
    def matches(self, text: str) -> Iterator[re.Match[str]]:
        for instruction in re.finditer(_INSTRUCTION, text):
            yield from re.compile(_VARIABLE).finditer(text, *instruction.span())


SYNTAX = Dockerfile()
