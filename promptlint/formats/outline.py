"""A rough tree of YAML that does not parse, so that the readers can say if it is a prompt file.

It goes by indentation alone. Positions in it mean nothing.
"""

import re

from promptlint.formats.generic.keys import classify
from promptlint.formats.generic.lookalikes import is_template_code
from promptlint.formats.generic.wording import SENTENCE, count_words
from promptlint.source.file import Source
from promptlint.source.limits import MAX_DEPTH
from promptlint.source.tree import Entry, Mapping, Node, Scalar, Sequence

_MAX_LINES = 5000
_LINE = (
    r"(?P<lead>[ \t]*+(?:-(?:[ \t]++|$))?)[{ ]*?"
    r"""(?:["']?(?P<key>[\w.$/-]++(?: [\w-]++)?)["']? *+:(?:[ \t]++|$))?(?P<value>.*)"""
)
_CONTROL = r"\{%|\{#|<%|\{\{-|\{\{ *+(?:if|range|with|end|else|define|[#/])"


class _Generated(Exception):  # noqa: N818
    """The file is a template of YAML, and is not meant to parse."""


def outline(source: Source) -> list[Node]:
    """A root for each document; none if the text is prose, or a template that generates YAML."""
    lines = re.split(r"\r\n?|\n", source.text, maxsplit=_MAX_LINES)[:_MAX_LINES]
    builders = [_Builder(source)]
    try:
        for line in lines:
            if line.rstrip() == "---":
                builders.append(_Builder(source))
            elif line.strip() and not line.startswith(("<<<<<<<", "=======", ">>>>>>>")):
                builders[-1].add(line[:2000])
    except _Generated:
        return []
    return [builder.root for builder in builders if builder.root and builder.is_mostly_yaml]


class _Builder:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.top = Sequence(source, 0, False)
        # Each open collection, with the column of its keys or dashes.
        self.open: list[tuple[int, Mapping | Sequence]] = []
        self.last: Scalar | None = None
        self.last_column = -1
        self.in_block = False
        self.keyed = self.stray = 0

    @property
    def root(self) -> Node | None:
        return self.top.items[0] if self.top.items else None

    @property
    def is_mostly_yaml(self) -> bool:
        return self.stray <= 2 * self.keyed + 1 and self.last is not None

    def add(self, line: str) -> None:
        stripped = line.strip()
        indent = len(line[: len(line) - len(line.lstrip())].replace("\t", "  "))
        if (
            self.last
            and self.in_block
            and (indent > self.last_column or "\t" in line[: indent + 1])
        ):
            self.last.value += f"{stripped}\n" if len(self.last.value) < 2000 else ""
            return
        if stripped.startswith("#") or stripped in ("{", "}"):
            return
        match = re.match(_LINE, line)
        assert match
        key, value, dashed = match["key"], match["value"].strip(), "-" in match["lead"]
        self._refuse_template(key, value)
        if key is None and not dashed:
            self._continue(value, indent)
            return
        self.keyed += 1
        if dashed:
            self._container(Sequence, indent)
        column = len(match["lead"].replace("\t", "  ")) if key else indent
        self._put(key, value, column)

    def _refuse_template(self, key: str | None, value: str) -> None:
        if is_template_code(value) or re.match(_CONTROL, value):
            raise _Generated
        # A bare placeholder in a prompt's text is a slip. In any other value it fills the YAML.
        if (
            key
            and value.startswith("{{")
            and not classify(key).weight
            and count_words(value) < SENTENCE
        ):
            raise _Generated

    def _continue(self, text: str, indent: int) -> None:
        self.stray += indent <= self.last_column or self.last is None
        if self.last is None:
            self.stray += 5000  # YAML does not begin with a sentence.
        elif len(self.last.value) < 2000:
            self.last.value = f"{self.last.value} {text}".lstrip()

    def _put(self, key: str | None, value: str, column: int) -> None:
        self.in_block = re.fullmatch(r"(?:&\S++ ++)?[|>][-+\d]*+(?: ++#.*)?", value) is not None
        text = "" if self.in_block or value.startswith("#") else value.strip("\"',")
        node = Scalar(self.source, 0, 0, text, "|" if self.in_block else "")
        if key is None:
            self._attach(node)
        else:
            mapping = self._container(Mapping, column)
            assert isinstance(mapping, Mapping)
            mapping.entries[key] = Entry(Scalar(self.source, 0, 0, key, ""), node)
        self.last, self.last_column = node, column

    def _container(self, kind: type[Mapping | Sequence], column: int) -> Mapping | Sequence:
        """The open collection of that kind at a column, or a new one under the last key."""
        while len(self.open) > 1 and (
            self.open[-1][0] > column
            or (
                kind is Mapping
                and self.open[-1][0] == column
                and isinstance(self.open[-1][1], Sequence)
            )
        ):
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
