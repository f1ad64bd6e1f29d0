"""The agents family: arguments that are counted from the wrong number."""

import re
from collections.abc import Iterator

from promptlint.formats.agents.loaders import AgentFile
from promptlint.prompt import Prompt
from promptlint.rules.base import Context, Problem, rule, unsafe_fix
from promptlint.source.tree import Node, Sequence
from promptlint.syntax.markdown.code import blank_fences

_NUMBERED = r"(?<![\w\\$])\$(\d)(?!\w|[.,]\d)"
# On such a line, `$1` belongs to awk, SQL, a regular expression or a function.
_OTHER_MEANING = (
    r"\b(?:awk|sed|perl|regexp?|local|case(?= \"?\$)|[Pp]arameteri[sz]ed)\b"
    r"|\b(?:SELECT|WHERE|VALUES|SET|AND)\b|\.replace"
)
_PRICE = (
    r"\$\d++(?:[.,]\d|\d|[kKMB+]\b|/(?:mo|day|user|h|y)"
    r"| ?[-–] ?\$?\d| (?:per|each|million|billion)\b)"
    r"|(?i:\b(?:costs?|prices?|spent|spend|under|less than) )\$\d"
)
_MARK = r"""(?:[`"'/#=@]|:\W{0,3})$"""
_MONEY = (
    r"(?i)\b(?:cost|pric|fee|fare|pa[iy]|charg|budget|bill|tip|spen[dt]|dollar|usd|cheap|refund"
    r"|discount|worth|sav(?:es|ing)|(?:more|less) than|at (?:most|least)|up to|cap|limit)"
)


@rule("agents/argument-off-by-one", "warning", Prompt, fix="unsafe", language="markdown")
def argument_off_by_one(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """`$1` is used for the first argument, but Claude Code counts from `$0`.

    The command then gets its second argument in that place, or the text `$1`. A file that also
    uses `$0`, or names its `arguments`, is left alone. So are prices, awk, SQL and the scripts
    that a skill shows.

    File: .claude/commands/tide.md

    Bad:
        Look up the tide at $1 on $2.

    Good:
        Look up the tide at $0 on $1.
    """
    if not isinstance(prompt, AgentFile) or not prompt.loader.counts_from_zero:
        return
    if not prompt.in_claude_code or not prompt.texts:
        return
    if prompt.node.get("arguments"):  # They go by name, so `$1` is only mentioned.
        return
    [body] = prompt.texts
    has_hint = prompt.node.get("argument-hint") is not None
    if "$1" not in body.value or not (has_hint or prompt.format == "command"):
        return
    uses = list(_arguments(body.value))
    if "$ARGUMENTS[0]" in body.value or any(use[1] == "0" for use in uses):
        return
    prose = blank_fences(body.value)
    in_prose = [use for use in uses if prose[use.start()] == "$"]
    # In a code block, `$1` may be a script's own, unless nothing else takes the arguments.
    takes_no_other = has_hint and "$ARGUMENTS" not in body.value
    if any(use[1] == "1" for use in (uses if takes_no_other else in_prose)):
        first = next(use for use in uses if use[1] == "1")
        edits = [body.replace(*use.span(1), str(int(use[1]) - 1)) for use in uses]
        # Changing only some of the numbers would mix the arguments up.
        are_all = len(in_prose) == len(
            re.findall(rf"{_NUMBERED}|\$ARGUMENTS\[|\$\{{\d", body.value)
        )
        are_certain = _are_arguments(uses, prompt.node.get("argument-hint"))
        yield Problem(
            body.span(*first.span()),
            "`$1` is the second argument in Claude Code, and nothing here uses the first",
            "Count from `$0`, or write `$ARGUMENTS` for all of them.",
            unsafe_fix(*edits) if are_all and are_certain else None,
        )


def _arguments(text: str) -> Iterator[re.Match[str]]:
    for line in re.finditer(r"(?m)^.*\$.*+", text):
        if not re.search(_OTHER_MEANING, line[0]):
            prices = [price.span() for price in re.compile(_PRICE).finditer(text, *line.span())]
            for use in re.compile(_NUMBERED).finditer(text, *line.span()):
                if not any(start <= use.start() < end for start, end in prices):
                    yield use


def _are_arguments(uses: list[re.Match[str]], hint: Node | None) -> bool:
    """Whether no use can be a price, which the fix would lower by a dollar."""
    numbers = {int(use[1]) for use in uses}
    slots = len(re.findall(r"\[[^\]]*+\]|<[^>]*+>|[\w-]++", hint.span.text)) if hint else 0
    if isinstance(hint, Sequence):
        slots = max(slots, len(hint.items))
    if max(numbers) > (min(len(numbers), slots) if hint else len(numbers)):
        return False
    for use in uses:
        text, (start, end) = use.string, use.span()
        before = re.split(r"\n|[.!?;] ", text[max(0, start - 200) : start])[-1]
        after = re.split(r"\n|[.!?;] ", text[end : end + 200])[0]
        # Without a hint, a later argument has to stand beside the first, or be marked as a value.
        is_shown = hint or use[1] == "1" or "$1" in before + after or re.search(_MARK, before)
        if not is_shown or re.search(_MONEY, before + after):
            return False
    return True
