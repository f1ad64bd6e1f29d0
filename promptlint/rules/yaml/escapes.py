"""The yaml family: an escape that is written where YAML does not read escapes."""

import re
from collections.abc import Iterator

from promptlint.prompt import Prompt, Text
from promptlint.rules.base import Context, Problem, rule, unsafe_fix
from promptlint.rules.fields import first_matches, sent_texts
from promptlint.rules.markup import contains, without_code
from promptlint.source.edits import Edit, SetValue
from promptlint.source.tree import Scalar, items_of

_QUOTED_OR_BREAKS = (
    r""""[^"\n]*+"|(?<!\w)'[^'\n]*+'|\{\{[^{}]*+\}\}|\{%[^{}]*+\}"""
    r"|(?:\b[A-Za-z]:|\\)\\\S*+|(?P<breaks>(?:\\n)++)"
)
# Words after `\n` that show a line break, unlike those in `\neq`, `\notes` and `\name`. The
# first line lists LaTeX's negated relations, and programs that may be named in a path.
_WORD_AFTER_BREAK = (
    r"(?!(?:[lg]eqq?|less|gtr|mid|sim|cong|parallel|su[bp]set\w*|prec|succ|ginx|ltk|pm|vm)\b)"
    r"(?:[b-df-hj-np-tv-xz][a-z]*?[aeiouy][a-z]*+|an?|and|also|always|answer|add|avoid|as|each"
    r"|end|ensure|explain|if|in|include|is|it|of|on|only|or|output|use|your?)(?:[ ,:]|[.!?]?(?!\S))"
)


@rule("yaml/literal-escape", "warning", Prompt, fix="unsafe", language="yaml")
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
    for stop in items_of(prompt.node.get("stop_sequences")):
        if isinstance(stop, Scalar) and stop.style != '"' and stop.value.startswith("\\n"):
            message = "Outside double quotes, `\\n` is two characters, so this stops nothing"
            fix = unsafe_fix(SetValue(stop, stop.value.replace("\\n", "\n")))
            yield Problem(stop.locate(0, 2), message, "Use double quotes.", fix)
    for text in sent_texts(prompt):
        if not contains(text.value, "\\n") or text.node.style in ('"', "raw"):
            continue
        found = [
            match
            for match in first_matches(_QUOTED_OR_BREAKS, without_code(text.value))
            if match["breaks"] and _is_line_break(text, *match.span())
        ]
        if found:
            more = f" ({len(found)} times in this text)" if len(found) > 1 else ""
            yield Problem(
                text.span(*found[0].span()),
                f"Outside double quotes, `\\n` reaches the model as two characters{more}",
                "Write a real line break in a `|` block, or use double quotes.",
                unsafe_fix(*(_real_breaks(text, *match.span()) for match in found)),
            )


def _real_breaks(text: Text, start: int, end: int) -> Edit:
    """An edit that turns written `\\n` into line breaks.

    In a `>` block it drops the spaces after them, which would change how the line folds.
    """
    breaks = "\n" * ((end - start) // 2)
    while text.node.style == ">" and text.value.startswith(" ", end):
        end += 1
    return text.replace(start, end, breaks)


def _is_line_break(text: Text, start: int, end: int) -> bool:
    before, after = text.value[max(0, start - 20) : start], text.value[end : end + 20]
    between_words = re.search(r"(?:^| )[A-Za-z][a-z]++,?$", before) and text.node.style != "|"
    if between_words and re.match(_WORD_AFTER_BREAK, after):
        return True
    if re.match(r"\s*(?:[,.;)\]|+?]|\*(?![ *])|(?:and|or|to|for|is|as|chara\w+|between)\b)", after):
        return False
    if re.match(r"[a-z]", after):  # Far more often `\neq` or `\notes` than a new line.
        return end - start > 2 or re.search(r"\w\w[.!?]$", before) is not None
    if re.search(r"(?:[\w\"`)][.!?]|[。！？]) ?$|(?:\w:|[}>：])$", before):
        return True
    # A `|` block can hold real line breaks, so only the strong signs above count there.
    if text.node.style == "|":
        return False
    if re.search(r"[\w,]$", before):
        return re.match(r"[\w{<#$*-]", after) is not None or end - start > 2
    return end - start > 2 and re.match(r" ?[A-Z{<#]", after) is not None
