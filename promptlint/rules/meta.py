"""The meta family: faults in promptlint's own comments."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from promptlint.rules.base import Context, Problem, rule
from promptlint.rules.registry import rule_names, rules_named
from promptlint.source.edits import Fix, Splice
from promptlint.source.file import Span
from promptlint.spelling import did_you_mean, either, quote

_CLOSERS = {"/*": "*/", "<!--": "-->"}


class Suppression(NamedTuple):
    """An ignore comment."""

    span: Span
    names: list[str]
    used: set[str]
    """Those of `names` that hid a finding."""


class SuppressionUse(NamedTuple):
    comment: Suppression
    judged: Collection[str]
    """The rules that checked the whole file. Only a comment for one of them can be unused."""


@rule("meta/unused-suppression", "warning", SuppressionUse, fix="safe or unsafe")
def unused_suppression(use: SuppressionUse, context: Context) -> Iterator[Problem]:
    """An ignore comment hides nothing, or names no rule.

    A stale comment would hide the next real fault in that place, and a misspelt one hides nothing
    today. A comment is left alone when its rule is switched off or depends on git history.

    Bad:
        messages:
          - role: user  # promptlint: ignore[invalid-role]
            content: Name three rivers.

    Good:
        model: claude-2.1  # promptlint: ignore[retired-model]
        messages:
          - role: user
            content: Name three rivers.
    """
    span, names, used = use.comment
    if not names:
        help = f"Name the rule in brackets: `{_mark(span)} promptlint: ignore[rule-id]`."
        yield Problem(span, "This ignore comment names no rule, so it hides nothing", help)
        return
    for name in names:
        if not rules_named(name):
            help = did_you_mean(name, rule_names()).strip() or "`promptlint rule` lists the rules."
            yield Problem(span, f"{quote(name)} is not a rule, so it hides nothing", help)
            return
    stale = [n for n in names if n not in used and rules_named(n).issubset(use.judged)]
    if stale:
        kept = [name for name in names if name not in stale]
        message = f"There is no {either(stale)} finding for this comment to hide"
        help = "Remove it from the list." if kept else "Remove the comment."
        # In Markdown the comment is part of the text, so an edit changes what the model gets.
        fix = Fix((_trim(span, kept) if kept else _remove(span),), safe=_mark(span) != "<!--")
        yield Problem(span, message, help, fix)


def _mark(comment: Span) -> str:
    """`#`, `//`, `/*` or `<!--`."""
    return comment.text.partition("promptlint")[0].rstrip()


def _trim(span: Span, kept: list[str]) -> Splice:
    return Splice(span, f"{span.text.partition('[')[0]}[{', '.join(kept)}]")


def _remove(span: Span) -> Splice:
    source, start, end = span
    line_start, line_end = source.line_bounds(start)
    mark, before, after = _mark(span), source.text[line_start:start], source.text[end:line_end]
    closer = _CLOSERS.get(mark)
    if closer and after.lstrip().startswith(closer):
        if rest := after.lstrip().removeprefix(closer).lstrip():
            return Splice(Span(source, start, line_end - len(rest)), "")
    elif (remark := after.lstrip(" \t#:-")) or closer:  # The author's own words stay a comment.
        # After a single space, it could pass for text that the `#` has cut off.
        gap = " " if before.strip() and not before.endswith("  ") and mark == "#" else ""
        return Splice(Span(source, start, line_end - len(remark)), f"{gap}{mark} ")
    if before.strip():
        return Splice(Span(source, line_start + len(before.rstrip()), line_end), "")
    line_end += 2 if source.text.startswith("\r\n", line_end) else line_end < len(source.text)
    return Splice(Span(source, line_start, line_end), "")
