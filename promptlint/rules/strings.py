"""The code family: faults in how a program puts together the text that it sends."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING

from promptlint.prompt import Prompt
from promptlint.prompt.fills import Fill
from promptlint.rules.base import Context, Problem, rule, unsafe_fix
from promptlint.rules.fields import first_matches
from promptlint.rules.template.fills import missed_by_replace
from promptlint.source.edits import Fix, Splice
from promptlint.spelling import quote

if TYPE_CHECKING:  # These import the parser, which only a program needs.
    from promptlint.formats.code.texts import CodeText
    from promptlint.syntax.code.expressions import Quoted

_NAME = r"[A-Za-z_]\w*+"
# Not `{{name}}`, a path such as `/users/{id}`, or the argument of a LaTeX command.
_PLACEHOLDER = (
    rf"(?<![{{\w}}^\\])(?<![^}}]/)(\$?)\{{({_NAME})(?:\.{_NAME}|\[[^\[\]{{}}\n]++\])*+"
    r"(?:![rs])?(?::[,<>]?\d*+\.?\d*+[df%]?)?\}(?!\})"
)
_DROPPED = r"\\(?:([ac-eg-mo-qswyzA-Z][A-Za-z]{0,20})|[\s\S])"
_WORD = r"[A-Za-zÀ-ÖØ-öø-ž']{1,30}"


def _texts(prompt: Prompt) -> Iterator["CodeText"]:
    from promptlint.formats.code.texts import CodeText

    return (text for text in prompt.texts if isinstance(text, CodeText))


@rule("code/unfilled-placeholder", "warning", Prompt, Fill, fix="unsafe", language="code")
def unfilled_placeholder(prompt: Prompt | Fill, context: Context) -> Iterator[Problem]:
    """A `{name}` reaches the model as it is written, though a variable of that name is in scope.

    In Python the string lacks its `f`, or is never passed to `format`. In TypeScript it lacks
    the `$`, or its backticks. Where calls of `replace` fill a text, the rule reports a
    placeholder that they miss. A string that goes to code which may fill it is reported only if
    its own function never uses the variable. Braces in Markdown code and in URL paths are left
    alone, and so is a library's template.

    File: app.py

    Bad:
        def ask(client, question):
            turns = [{"role": "user", "content": "Answer this: {question}"}]
            return client.messages.create(model="claude-opus-5-5", max_tokens=99, messages=turns)

    Good:
        def ask(client, question):
            turns = [{"role": "user", "content": f"Answer this: {question}"}]
            return client.messages.create(model="claude-opus-5-5", max_tokens=99, messages=turns)
    """
    if isinstance(prompt, Fill):
        yield from missed_by_replace(prompt)
        return
    for text in _texts(prompt):
        if "{" in text.value and not text.formatted:
            yield from _replaced_once(text) if text.replacements else _never_filled(text)


def _never_filled(text: "CodeText") -> Iterator[Problem]:
    from promptlint.templates.prose import Prose

    prose = Prose(text.value)
    is_python = text.string.program.dialect.is_python
    for match in first_matches(_PLACEHOLDER, text.value):
        piece, name = text.string.quoted_at(match.start(2)), match[2]
        # In an f-string the braces were doubled, and in a template the `$` was escaped, on purpose.
        if piece is None or "f" in piece.prefix or (piece.quote == "`" and match[1]):
            continue
        # To Python, `${name}` is most likely a shell's or another language's.
        start = match.start(2) - 1 if is_python else match.start()
        if not text.has_in_scope(name) or prose.doubtful_brace(start):
            continue
        if text.may_be_filled and not _is_plainly_forgotten(text, match):
            continue
        written = text.value[start : match.end()]
        fix, help = None, f"Write `${written.lstrip('$')}` in a string with backticks."
        if not text.is_visible_from_string(name):
            help = "Fill it with `format`." if is_python else "Fill it with `replaceAll`."
        elif is_python:
            fix, help = _add_prefix(text, piece), "Put `f` before the string's opening quote."
        elif piece.quote == "`":
            fix, help = unsafe_fix(Splice(text.span(start, start), "$")), f"Write `${written}`."
        message = f"The model gets {quote(written)} as it is written, not the value of `{name}`"
        yield Problem(text.span(start, match.end()), message, help, fix)


def _is_plainly_forgotten(text: "CodeText", match: re.Match[str]) -> bool:
    """Whether a placeholder is meant for a variable at hand, whatever becomes of its string."""
    string, name = text.string, match[2]
    if text.is_template or not text.is_visible_from_string(name):
        return False
    if match[1] and not string.program.dialect.is_python:
        return True
    has_format = ":" in match[0] and string.is_interpolated  # One piece of a join lacks its `f`.
    return has_format or text.leaves_unused(name)


@lru_cache(maxsize=1)  # One literal may hold very many placeholders.
def _add_prefix(text: "CodeText", piece: "Quoted") -> Fix | None:
    """Make an f-string, if each pair of braces in the literal holds only a variable."""
    code = text.string.program.code
    written = code.text[piece.start : piece.end]
    names = re.findall(rf"\{{({_NAME})\}}", written)
    if not len(names) == written.count("{") == written.count("}") or "u" in piece.prefix:
        return None
    if not all(map(text.is_visible_from_string, set(names))):
        return None
    return unsafe_fix(Splice(code.span(piece.literal_start, piece.literal_start), "f"))


def _replaced_once(text: "CodeText") -> Iterator[Problem]:
    values = [step.sought.value for step in text.replacements if step.sought]
    for string, first_only in text.replacements if len(values) == len(text.replacements) else ():
        if not (string and first_only and re.fullmatch(rf"\{{++{_NAME}\}}++", string.value)):
            continue
        count, name = text.value.count(string.value), quote(string.value)
        if count > values.count(string.value):
            message = f"The text has {name} {count} times, and `replace` fills only the first"
            yield Problem(string.span, message, "Use `replaceAll`.")


@rule("code/fused-words", "warning", Prompt, fix="unsafe", language="code")
def fused_words(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """Two string literals are joined with no space, so the model gets two words as one.

    It is reported where a sentence is broken over two lines, between two Latin letters. A missing
    comma in a list does the same. Where the strings meet at a full stop or a comma, no word is
    lost, and each text gets one note.

    File: app.py

    Bad:
        client.messages.create(
            model="claude-opus-5-5",
            system="Check the tide and"
            "suggest one route.",
            **options,
        )

    Good:
        client.messages.create(
            model="claude-opus-5-5",
            system="Check the tide and "
            "suggest one route.",
            **options,
        )
    """
    for text in _texts(prompt):
        at_punctuation = []
        for seam, before, after in _seams(text):
            left = re.search(rf"\s({_WORD})([.!?,;:]?)\Z", before)
            right = re.match(rf"({_WORD})(?:[.,:;!?]?(?:\s|\Z))", after)
            if not left or not right:
                continue
            span = text.span(seam - len(left[1] + left[2]), seam)
            fused = quote(left[1] + left[2] + right[1])
            message = f"These strings are joined with no space, so the model gets {fused}"
            if not left[2]:
                fix = unsafe_fix(text.replace(seam, seam, " "))
                yield Problem(span, message, "End the first string with a space.", fix)
            elif left[2] != "." or right[1][0].isupper():  # Not `main.` and `py`.
                at_punctuation.append((seam, span, message))
        if at_punctuation:
            _, span, message = at_punctuation[0]
            count = len(at_punctuation)
            message += f" ({count} such places in this text)" if count > 1 else ""
            fix = unsafe_fix(*(text.replace(seam, seam, " ") for seam, _, _ in at_punctuation))
            yield Problem(span, message, "End the first string with a space.", fix, "note")


def _seams(text: "CodeText") -> Iterator[tuple[int, str, str]]:
    """Each place where a literal meets one on a later line, with the text on either side."""
    string = text.string
    for (start, seam, left), (_, end, right) in pairwise(string.ranges):
        is_written = string.quoted_at(seam - 1) is left and string.quoted_at(seam) is right
        if is_written and re.search("[\r\n]", string.program.code.text[left.end : right.start]):
            value = text.value
            yield seam, value[max(start, seam - 33) : seam], value[seam : min(end, seam + 33)]


@rule("code/lost-backslash", "warning", Prompt, fix="unsafe", language="typescript")
def lost_backslash(prompt: Prompt, context: Context) -> Iterator[Problem]:
    r"""A backslash in a string is dropped, so the model gets `sqrt` for `\sqrt`.

    In TypeScript and JavaScript, a backslash before a letter that makes no escape stands for
    nothing. That spoils LaTeX, regular expressions and Windows paths.

    File: app.ts

    Bad:
        export const systemPrompt = `Write a root as \sqrt{x}.`;

    Good:
        export const systemPrompt = `Write a root as \\sqrt{x}.`;
    """
    for text in _texts(prompt):
        code = text.string.program.code
        lost = [
            match
            for _, _, piece in text.string.ranges
            if isinstance(piece, tuple) and "r" not in piece.prefix
            for match in re.compile(_DROPPED).finditer(code.text, piece.start, piece.end)
            if match[1]
        ]
        if lost and not text.string.is_tagged:
            edits = (Splice(code.span(m.start(), m.start()), "\\") for m in lost)
            written = lost[0][0]
            yield Problem(
                code.span(*lost[0].span()),
                f"The model gets {quote(written)} as {quote(written[1:])}, without its backslash",
                "Double each such backslash.",
                unsafe_fix(*edits),
            )


@rule("code/stray-string", "warning", Prompt, language="code")
def stray_string(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """The rest of a text stands on the next line as a statement of its own, and is never sent.

    Python joins the strings of two lines only inside brackets, and TypeScript only with `+`. A
    docstring below a constant is left alone.

    File: app.py

    Bad:
        SYSTEM_PROMPT = "You are a guide to rivers. "
        "Answer in one sentence."

    Good:
        SYSTEM_PROMPT = (
            "You are a guide to rivers. "
            "Answer in one sentence."
        )
    """
    for text in _texts(prompt):
        if stray := text.stray_continuation():
            is_python = text.string.program.dialect.is_python
            yield Problem(
                stray.span,
                "This string is a statement of its own, so the model never gets it",
                "Put the strings together in parentheses." if is_python else "Join them with `+`.",
            )
