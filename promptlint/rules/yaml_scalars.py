"""The yaml family, second half: scalars that parse, but not to the text that was written."""

import re
from collections.abc import Iterator

from promptlint.prompt import Prompt, Text
from promptlint.rules.base import Context, Problem, rule, safe_fix, unsafe_fix
from promptlint.rules.fields import first_matches, sent_texts, text_slots
from promptlint.rules.markup import without_code
from promptlint.source.edits import AbsorbComment, Fix, Restyle, SetValue
from promptlint.source.file import LINE_END, Span
from promptlint.source.offsets import block_indent
from promptlint.source.scalars import construct
from promptlint.source.tree import Scalar
from promptlint.spelling import quote

# Languages that only paste a value in, so that `no` or `0.50` can only have been meant as text.
_PASTING_LANGUAGES = ("simple", "dollar", "none")

# Unfolding a longer text would take seconds, in every check.
_HUGE = 200_000

_DIRECTIVE = r"(?i)#+\s*(?:promptlint|yamllint|noqa|todo|fixme|xxx|note|pragma|nosec|cspell)\b"
_DANGLING = r"(?i)(?:\b(?:the|an?|with|of|by|to|in|on|as|and|or|uses?|using|your|their|its)|,)$"

_QUOTED_OR_BREAKS = (
    r""""[^"\n]*+"|(?<!\w)'[^'\n]*+'|\{\{[^{}]*+\}\}|\{%[^{}]*+\}"""
    r"|(?:\b[A-Za-z]:|\\)\\\S*+|(?P<breaks>(?:\\n)++)"
)
_ITEM = r"(?:[-*•]|\d{1,2}[.)]) (?=\S)"


@rule("yaml/coerced-scalar", "error", fix="safe")
def coerced_scalar(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """Unquoted text or a version is read as a boolean, a number or a date.

    To YAML, `No` is false, `1.10` is 1.1 and `012` is 10. The API refuses content that is not a
    string, and a loader that converts it back does not get what was written.

    Bad:
        version: 2.10
        messages:
          - role: user
            content: Name three rivers.

    Good:
        version: "2.10"
        messages:
          - role: user
            content: Name three rivers.
    """
    for node in text_slots(prompt):
        if isinstance(node, Scalar) and node.kind not in ("str", "null") and _loads(node):
            yield _coerced(node)
    version = prompt.version
    if version and version.kind in ("int", "float") and _loses_digits(version):
        yield _coerced(version)
    if prompt.runtime.native and prompt.variables:
        for variable in prompt.variables.values():
            if isinstance(variable.default, Scalar) and _reads_differently(
                variable.default, prompt
            ):
                yield _coerced(variable.default)


def _loads(node: Scalar) -> bool:
    """One that does not is yaml-syntax's."""
    try:
        construct(node.value, node.kind)
    except ValueError:
        return False
    return True


def _loses_digits(version: Scalar) -> bool:
    written, read = (text.split(".") for text in (version.value, str(version.typed)))
    return [part.lstrip("0") for part in written] != [part.lstrip("0") for part in read]


def _reads_differently(default: Scalar, prompt: Prompt) -> bool:
    return (
        default.kind in ("bool", "int", "float")
        and default.value.lower() != str(default.typed).lower()
        and all(text.language in _PASTING_LANGUAGES for text in prompt.texts)
    )


def _coerced(node: Scalar) -> Problem:
    read = {"bool": f"the boolean {node.typed}".lower(), "timestamp": "a date"}.get(node.kind)
    message = f"YAML reads {quote(node.value)} as {read or f'the number {node.typed}'}, not as text"
    if node.lead < node.start and "!" in node.source.text[node.lead : node.start]:
        return Problem(node.span, message, "Remove the tag, and put the value in quotes.")
    return Problem(node.span, message, "Put it in quotes.", safe_fix(SetValue(node, node.value)))


@rule("yaml/comment-cuts-text", "warning", fix="safe or unsafe")
def comment_cuts_text(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """A ` #` in unquoted text starts a comment, and the model never sees the rest.

    A real comment is left alone: one with two spaces before it, one after a finished sentence,
    and `# ` after words that read as complete. The fix is safe when a number or a placeholder
    follows the `#`.

    Bad:
        messages:
          - role: user
            content: Review pull request #310 for security faults.

    Good:
        messages:
          - role: user
            content: "Review pull request #310 for security faults."
    """
    for text in sent_texts(prompt):
        node = text.node
        source = node.source
        if node.style or not source.text.startswith(" #", node.end):
            continue
        line_end = source.line_bounds(node.end)[1]
        rest = source.text[node.end + 1 : line_end].rstrip()
        certain = re.match(r"#(?:\d|\{|\$)", rest) is not None
        if certain or _continues(node.value[-40:], rest):
            yield Problem(
                Span(source, node.end + 1, node.end + 1 + len(rest)),
                f"YAML takes {quote(rest)} for a comment, so the model never sees it",
                "Put the whole text in quotes. If it is a comment, put two spaces before the `#`.",
                Fix((AbsorbComment(node),), safe=certain),
            )


def _continues(text: str, comment: str) -> bool:
    if re.match(_DIRECTIVE, comment):
        return False
    if re.search(_DANGLING, text):
        return True
    unfinished = " " in text and text[-1].isalnum()
    return unfinished and re.match(r"#[^\s#]", comment) is not None


@rule("yaml/literal-escape", "warning", fix="unsafe")
def literal_escape(prompt: Prompt, context: Context) -> Iterator[Problem]:
    r"""`\n` is meant as a line break, but YAML keeps it as a backslash and a letter.

    Only double quotes turn `\n` into a line break. Paths, regular expressions, LaTeX, quoted
    strings, code, and sentences about `\n` itself are left alone.

    Bad:
        messages:
          - role: user
            content: 'Name three rivers.\nGive their lengths.'

    Good:
        messages:
          - role: user
            content: "Name three rivers.\nGive their lengths."
    """
    for text in sent_texts(prompt):
        if "\\n" not in text.value or text.node.style in ('"', "raw"):
            continue
        found = [
            match
            for match in first_matches(_QUOTED_OR_BREAKS, without_code(text.value))
            if match["breaks"] and _is_line_break(text, *match.span())
        ]
        if found:
            more = f" (here and in {len(found) - 1} more place(s))" if len(found) > 1 else ""
            yield Problem(
                text.span(*found[0].span()),
                f"Outside double quotes, `\\n` reaches the model as two characters{more}",
                "Write a real line break in a `|` block, or use double quotes.",
                unsafe_fix(*(text.replace(*m.span(), "\n" * m[0].count("n")) for m in found)),
            )


def _is_line_break(text: Text, start: int, end: int) -> bool:
    before, after = text.value[max(0, start - 20) : start], text.value[end : end + 20]
    if re.match(r"\s*(?:[,.;)\]|+?]|\*(?![ *])|(?:and|or|to|for|is|as|chara\w+|between)\b)", after):
        return False
    if re.match(r"[a-z]", after):  # Far more often `\neq` or `\notes` than a new line.
        return end - start > 2 or re.search(r"\w\w[.!?]$", before) is not None
    if re.search(r"(?:\w[.!?]|[。！？]) ?$|(?:\w:|[}>：])$", before):
        return True
    # Whoever writes a `|` block has real line breaks at hand, so it takes the signs above.
    if text.node.style == "|":
        return False
    if re.search(r"[\w,]$", before):
        return re.match(r"[\w{<#$*-]", after) is not None or end - start > 2
    return end - start > 2 and re.match(r" ?[A-Z{<#]", after) is not None


@rule("yaml/folded-structure", "warning", fix="unsafe")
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
            if joined or _fence_swallows_next_line(node, match.end()):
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
