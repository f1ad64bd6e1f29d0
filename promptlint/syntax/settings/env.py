"""Files of `NAME=value` lines, as dotenv libraries and Compose read them."""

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
    languages = ("env",)

    def matches(self, text: str) -> Iterator[re.Match[str]]:
        """Each has a `key` with a `double`, `single` or `bare` value, a `comment`, or neither."""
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


SYNTAX = Env()
