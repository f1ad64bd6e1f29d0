"""Files of `NAME=value` lines, as dotenv libraries and Compose read them."""

import re

from promptlint.source import limits
from promptlint.source.file import Source, Span
from promptlint.source.tree import Mapping, Scalar
from promptlint.syntax.base import Document
from promptlint.syntax.settings.base import SettingsDocument, SettingsSyntax, add_entry

# Loaders pass over a line that they do not understand, and so does this.
_LINE = r"""(?x)
    [ \t]*+
    (?:
        (?:export[ \t]++)? (?P<key>[\w.-]++) [ \t]*+ = [ \t]*+
        (?: "(?P<double>(?:[^"\\]++|\\[\s\S])*+)"
          | '(?P<single>[^']*+)'
          | (?P<bare>(?:[^\s\#]\S*+(?:[ \t]++[^\s\#]\S*+)*+)?)
        )
        [ \t]*+
    )?
    (?: (?P<comment>\#[^\r\n]*+) | [^\r\n]*+ ) [\r\n]*+
"""


class Env(SettingsSyntax):
    languages = ("env",)

    def parse(self, source: Source) -> Document:
        document, root = SettingsDocument(source, self), Mapping(source, 0, flow=False)
        for line in re.finditer(_LINE, source.text):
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
