"""The yaml family: line breaks that folding takes out of a text."""

import re
from collections.abc import Iterator

from promptlint.prompt import Prompt
from promptlint.rules.base import Context, Problem, rule, unsafe_fix
from promptlint.rules.fields import first_matches
from promptlint.rules.markup import is_sentence
from promptlint.source.edits import Restyle
from promptlint.source.file import LINE_END, Span
from promptlint.source.tree import Scalar
from promptlint.syntax.yaml.offsets import block_indent

_ITEM = r"(?:[-*+•|]|#{1,6}|(?:\d{1,2}|[a-e])[.)]) (?=\S)|\d{1,2}、"
# Unfolding a longer text would take seconds, in every check.
_HUGE = 200_000


@rule("yaml/folded-structure", "warning", Prompt, fix="unsafe", language="yaml")
def folded_structure(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """A list or a code fence is run into one line by YAML's folding.

    In a `>` block, and in plain or quoted text over several lines, each line break becomes a
    space. The model gets `1. First 2. Second` on one line. The fix changes the text to a `|` block.

    Bad:
        system: >
          Check that:
          - names are spelt right
          - dates are real
        messages:
          - role: user
            content: Name three rivers.

    Good:
        system: |
          Check that:
          - names are spelt right
          - dates are real
        messages:
          - role: user
            content: Name three rivers.
    """
    for text in prompt.texts:
        node = text.node
        if node.style in ("|", "raw") or not _spans_lines(node):
            continue
        if found := _first_folded(node):
            what, span = found
            yield Problem(
                span,
                f"YAML folds these lines together, so the model gets this {what} on one line",
                "Write `|` in place of `>`." if node.style == ">" else "Write it as a `|` block.",
                unsafe_fix(Restyle(node, _unfolded(node))) if len(node.value) < _HUGE else None,
            )


def _spans_lines(node: Scalar) -> bool:
    written = node.source.text[node.start : node.end]
    return "\n" in written or "\r" in written


def _first_folded(node: Scalar) -> tuple[str, Span] | None:
    """A fence, or two list items, that began lines which folding then joined."""
    first_item = None
    for match in first_matches(rf"(?:^|(?<=[ \n]))(?:(```)|{_ITEM})|(\n)", node.value):
        if match[2]:
            first_item = None
            continue
        span = node.locate(*match.span())
        joined = node.value[match.start() - 1 : match.start()] == " "
        if joined and not _is_fold(node, match.start() - 1):
            continue  # A real space comes before it, so it did not begin a line.
        if match[1]:
            rest = node.source.text[span.end : node.source.line_bounds(span.end)[1]][:200]
            if not is_sentence(rest) and (joined or _fence_swallows_next_line(node, match.end())):
                return "code fence", span
        elif first_item and joined:
            return "list", first_item
        else:
            first_item = span
    return None


def _fence_swallows_next_line(node: Scalar, offset: int) -> bool:
    info = re.compile(r"\w{0,20} ").match(node.value, offset)
    return info is not None and _is_fold(node, info.end() - 1)


def _is_fold(node: Scalar, index: int) -> bool:
    """Whether a space in the value is a line break in the file."""
    return node.locate(index, index + 1).text.startswith(("\n", "\r"))


def _unfolded(node: Scalar) -> str:
    """The value with a line break wherever the file has one."""
    if node.style == ">":
        text = node.source.text
        body = re.compile(rf"[^\r\n]*+(?:{LINE_END})").match(text, node.start)
        start = body.end() if body else node.end
        indent = block_indent(text, start, node.value)
        lines = (line[indent:] for line in re.split(LINE_END, text[start : node.end]))
        return "\n".join(lines) + node.value[len(node.value.rstrip(" \n")) :]

    def restore(gap: re.Match[str]) -> str:
        before = node.locate(gap.start() - 1, gap.start()).end
        written = node.source.text[before : node.locate(gap.end(), gap.end()).start]
        breaks = len(re.findall(LINE_END, written))
        if "\\" in written or breaks <= gap[0].count("\n"):
            return gap[0]
        return "\n" * breaks

    return re.sub(r"(?<=[^ \n])[ \n]++(?=[^ \n])", restore, node.value)
