"""`jinja`: Jinja2. The library is imported only for a text with more than names in braces."""

import re
from collections.abc import Mapping

from promptlint.templates.base import Language, Placeholder, Scan
from promptlint.templates.braces import JINJA_TAGS

_WORD = r"[A-Za-z_][A-Za-z0-9_]*+"
_TAG = re.compile(rf"\{{(?:\{{ *+({_WORD})((?:\.{_WORD}){{0,9}}) *+\}}\}}|[{{%#])")
_RESERVED = frozenset(("true", "false", "none", "True", "False", "None", "not", "self"))


class Jinja(Language):
    spelling = "{{ %s }}"
    tags = JINJA_TAGS

    def scan(self, text: str) -> Scan:
        return scan_names(text) or self._parse(text)

    def _parse(self, text: str) -> Scan:
        from promptlint.templates.jinja_parser import parse

        return parse(text)

    def render(self, text: str, found: Scan, values: Mapping[str, object]) -> str:
        from promptlint.templates.jinja_sandbox import render

        return render(text, values, {})

    def escape(self, text: str) -> str:
        # A last `{` would join the braces of a placeholder that follows it.
        return re.sub(r"\{[{%#]|\{\Z", r"{{ '\g<0>' }}", text)

    def unescape(self, text: str) -> str:
        return re.sub(r"""\{\{ *+(["'])([{}%#]++)\1 *+\}\}""", r"\2", text)


def scan_names(text: str) -> Scan | None:
    """The scan of a text whose only tags are `{{ name }}` and `{{ name.field }}`, else None."""
    placeholders = []
    for match in _TAG.finditer(text):
        name, fields = match.groups()
        if name is None or name in _RESERVED:
            return None
        span = match.span(1) if fields else match.span()
        placeholders.append(Placeholder(name, *span, match.start(1)))
    return Scan(tuple(placeholders))
