"""A rough tree of YAML that does not parse, so that the readers can say if it is a prompt file.

It goes by indentation alone. Positions in it mean nothing.
"""

import re
from contextlib import suppress

from promptlint.formats.generic.keys import classify
from promptlint.formats.generic.lookalikes import is_template_code
from promptlint.formats.generic.wording import SENTENCE, count_words
from promptlint.source.file import LINE_END, Source, SourceError
from promptlint.source.limits import MAX_DEPTH
from promptlint.source.tree import Entry, Mapping, Node, Scalar, Sequence
from promptlint.syntax.yaml import parse_yaml
from promptlint.syntax.yaml.lines import WIDE_SPACES

_MAX_LINES = 3000
_MAX_LENGTH = 2000
_LINE = (
    r"(?P<lead> *+(?:-(?: ++|$))?)\{? *+"
    r"""(?:["']?(?P<key>[\w.$/-]++(?: [\w-]++)?)["']? *+:(?: ++|$))?(?:[&!]\S++ *+)?(?P<value>.*)"""
)
_CONTROL = r"\{%|\{#|<%|\{\{-|\{\{ *+(?:(?:if|range|with|end|else|define)\b|[#/])"
_SKIPPED = r"\s*+(?:[{}]?\s*+$)|<{7}|={7}|>{7}|%"


class _NotYamlError(Exception):
    """The text is prose, or a template that generates YAML: it is not meant to parse."""


def outline(source: Source) -> list[Node]:
    """A root for each document; none if the text is not meant to parse."""
    text = re.sub(f"[{WIDE_SPACES}]", " ", source.text)
    lines = re.split(LINE_END, text, maxsplit=_MAX_LINES)[:_MAX_LINES]
    if any(re.match(r" *+\t", line) for line in lines):
        # Where tabs are the only fault, the width that they stood for gives the true tree.
        for width in range(2, 18, 2):
            with suppress(SourceError):
                document = parse_yaml(source.with_text("\n".join(lines).replace("\t", " " * width)))
                if not document.complex_keys:
                    return document.roots
    kept = [line[:_MAX_LENGTH].expandtabs(4) for line in lines if not re.match(_SKIPPED, line)]
    try:
        return _documents(source, kept)
    except _NotYamlError:
        return []


def _documents(source: Source, lines: list[str]) -> list[Node]:
    builders = [_Builder(source)]
    for line in lines:
        if line.rstrip() == "---":
            builders.append(_Builder(source))
        else:
            builders[-1].add(line)
    mostly_yaml = [builder for builder in builders if builder.stray <= 2 * builder.keyed + 1]
    return [root for builder in mostly_yaml for root in builder.top.items[:1]]


def _refuse_template(key: str | None, value: str) -> None:
    if is_template_code(value) or re.match(_CONTROL, value):
        raise _NotYamlError
    # A bare placeholder in a prompt's text lacks quotes. Elsewhere, the file is a template.
    is_text = key is None or classify(key).weight or count_words(value) >= SENTENCE
    if value.startswith("{{") and not is_text:
        raise _NotYamlError


class _Builder:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.top = Sequence(source, 0, False)
        self.open: list[tuple[int, Mapping | Sequence]] = []
        """Each open collection, with the column of its keys or dashes."""
        self.last: Scalar | None = None
        self.last_column = 0
        self.keyed = self.stray = 0

    def add(self, line: str) -> None:
        text = line.strip()
        indent = len(line) - len(line.lstrip(" "))
        goes_on = self.last and indent > self.last_column and (self.last.value or self.last.style)
        if goes_on and self.last and (self.last.style or not text.startswith("#")):
            if not self.last.style and is_template_code(text):
                raise _NotYamlError
            self._extend(self.last, text)
        elif not text.startswith("#"):
            self._add_structure(line, indent)

    def _add_structure(self, line: str, indent: int) -> None:
        match = re.match(_LINE, line)
        assert match
        key, dashed = match["key"], "-" in match["lead"]
        value = match["value"] if key else line[match.end("lead") :]
        _refuse_template(key, value)
        if key or dashed:
            self.keyed += 1
            if dashed:
                self._container(Sequence, indent)
            self._put(key, value.strip(), match.end("lead") if key else indent)
        elif self.last is None:
            raise _NotYamlError
        else:
            self.stray += indent <= self.last_column
            self._extend(self.last, value)

    def _extend(self, node: Scalar, text: str) -> None:
        if len(node.value) < _MAX_LENGTH:
            node.value = f"{node.value}\n{text}".lstrip()

    def _put(self, key: str | None, value: str, column: int) -> None:
        quoted = value.startswith(("'", '"'))
        value = value.strip("\"',") if quoted else f" {value}".partition(" #")[0].strip()
        if not quoted and re.fullmatch(r"[|>][-+\d]*+", value):
            node = Scalar(self.source, 0, 0, "", "|")
        else:
            node = Scalar(self.source, 0, 0, value, "")
        if key is None:
            self._attach(node)
        elif isinstance(mapping := self._container(Mapping, column), Mapping):
            mapping.entries.pop(key, None)
            mapping.entries[key] = Entry(Scalar(self.source, 0, 0, key, ""), node)
        self.last, self.last_column = node, column

    def _container(self, kind: type[Mapping | Sequence], column: int) -> Mapping | Sequence:
        """The open collection of that kind at a column, or a new one under the last key."""
        while len(self.open) > 1:
            at, node = self.open[-1]
            if at < column or (at == column and (kind is Sequence or isinstance(node, Mapping))):
                break
            self.open.pop()
        if self.open:
            at, node = self.open[-1]
            # A key below one that already has its text is that key's sibling, badly indented.
            filled = isinstance(node, Mapping) and self.last is not None and bool(self.last.value)
            if isinstance(node, kind) and (at >= column or filled):
                return node
        node = kind(self.source, 0, False)
        node.end = len(self.source.text)
        if len(self.open) < MAX_DEPTH:
            self._attach(node)
            self.open.append((column, node))
        return node

    def _attach(self, node: Node) -> None:
        parent = self.open[-1][1] if self.open else self.top
        if isinstance(parent, Sequence):
            parent.items.append(node)
        elif parent.entries:
            name, (key, value) = next(reversed(parent.entries.items()))
            if isinstance(value, Scalar) and not value.value:
                parent.entries[name] = Entry(key, node)
