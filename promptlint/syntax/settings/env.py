"""Files that set variables: `.env` files and Dockerfiles."""

import re
from collections.abc import Iterator

from promptlint.source import limits
from promptlint.source.file import Source, Span
from promptlint.source.tree import Mapping, Scalar
from promptlint.syntax.base import Document
from promptlint.syntax.settings.base import SettingsDocument, SettingsSyntax, add_entry

QUOTED = r""" "(?P<double>(?:[^"\\]++|\\[\s\S])*+)" | '(?P<single>[^']*+)' """
# Loaders pass over a line that they do not understand, and so does this.
_LINE = rf"""(?x)
    [ \t]*+
    (?:
        (?:export[ \t]++)? (?P<key>[\w.-]++) [ \t]*+ = [ \t]*+
        (?: {QUOTED}
          | (?P<bare>(?:[^\s\#]\S*+(?:[ \t]++[^\s\#]\S*+)*+)?)
        )
        [ \t]*+
    )?
    (?: (?P<comment>\#[^\r\n]*+) | [^\r\n]*+ ) [\r\n]*+
"""


class Env(SettingsSyntax):
    """Files of `NAME=value` lines, as dotenv libraries and Compose read them."""

    languages = ("env",)

    def matches(self, text: str) -> Iterator[re.Match[str]]:
        """Matches of a `key` with a `double`, `single` or `bare` value, a `comment`, or neither."""
        return re.finditer(_LINE, text)

    def parse(self, source: Source) -> Document:
        document, root = SettingsDocument(source, self), Mapping(source, 0, flow=False)
        for line in self.matches(source.text):
            if line["key"]:
                quoting = next(n for n in ("double", "single", "bare") if line[n] is not None)
                key, value = (Scalar.raw(source, *line.span(name)) for name in ("key", quoting))
                add_entry(root, key, value)
                if 2 * len(root.pairs) > limits.MAX_NODES:
                    raise limits.exceeded(key.span, limits.TOO_MANY)
            if line["comment"]:
                document.comments.append(Span(source, *line.span("comment")))
        document.roots.append(root)
        return document


ENV = Env()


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
    """A Dockerfile, as the variables that its `ENV` and `ARG` instructions set."""

    def matches(self, text: str) -> Iterator[re.Match[str]]:
        for instruction in re.finditer(_INSTRUCTION, text):
            yield from re.compile(_VARIABLE).finditer(text, *instruction.span())


DOCKERFILE = Dockerfile()
