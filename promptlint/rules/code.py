"""The code family: faults in how a program puts together the text that it sends."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING

from promptlint.prompt import Prompt
from promptlint.rules.base import Context, Problem, rule, unsafe_fix
from promptlint.rules.fields import first_matches
from promptlint.source.edits import Fix, Splice
from promptlint.spelling import quote

if TYPE_CHECKING:  # These import the parser, which only a program needs.
    from promptlint.formats.code.texts import CodeText
    from promptlint.syntax.code.expressions import Quoted

_NAME = r"[A-Za-z_]\w*+"
# Not `{{name}}`, a path such as `/users/{id}`, or the argument of a LaTeX command.
_PLACEHOLDER = rf"(?<![{{/\w}}^\\])(\$?)\{{({_NAME})(?:\.{_NAME}|\[[^\[\]{{}}\n]++\])*+\}}(?!\}})"


def _texts(prompt: Prompt) -> Iterator["CodeText"]:
    from promptlint.formats.code.texts import CodeText

    return (text for text in prompt.texts if isinstance(text, CodeText))


@rule("code/unfilled-placeholder", "warning", Prompt, fix="unsafe", language="code")
def unfilled_placeholder(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """A `{name}` reaches the model as it is written, though a variable of that name is in scope.

    In Python the string lacks its `f`, or is never passed to `format`. In TypeScript it lacks
    the `$`, or its backticks. Where calls of `replace` fill a text, the rule reports a
    placeholder that they miss. Braces in Markdown code and in URL paths are left alone.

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
    for text in _texts(prompt):
        if "{" in text.value and not text.formatted:
            yield from _missed_by_replace(text) if text.replacements else _never_filled(text)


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


def _missed_by_replace(text: "CodeText") -> Iterator[Problem]:
    """Later calls may fill what earlier ones put in, so only the text's own braces are judged."""
    sought = [step.sought for step in text.replacements]
    if not all(sought):
        return
    values = [string.value for string in sought if string]
    left = [
        match[0]
        for match in first_matches(rf"\{{{_NAME}\}}", text.value)
        if not any(value in match[0] or match[0] in value for value in values)
    ]
    for string, first_only in text.replacements:
        if string is None or not re.fullmatch(rf"\{{++{_NAME}\}}++", string.value):
            continue
        count, name = text.value.count(string.value), quote(string.value)
        if count == 0 and left and not text.is_part and not text.string.is_interpolated:
            message = f"The text has no {name}, and its {quote(left[0])} is never filled"
            yield Problem(string.span, message, "Use the same name in both places.")
        elif first_only and count > values.count(string.value):
            message = f"The text has {name} {count} times, and `replace` fills only the first"
            yield Problem(string.span, message, "Use `replaceAll`.")


@rule("code/fused-words", "warning", Prompt, fix="unsafe", language="code")
def fused_words(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """Two string literals are joined with no space, so the model gets two words as one.

    It is reported where a sentence is broken over two lines, between two Latin letters.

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
    word = r"[A-Za-zÀ-ÖØ-öø-ž']{1,30}"
    for text in _texts(prompt):
        code = text.string.program.code.text
        for (start, seam, left), (_, end, right) in pairwise(text.string.ranges):
            if (
                text.string.quoted_at(seam - 1) is not left
                or text.string.quoted_at(seam) is not right
            ):
                continue
            before = re.search(rf"\s({word})\Z", text.value[max(start, seam - 32) : seam])
            after = re.match(
                rf"({word})(?:[.,:;!?]?(?:\s|\Z))", text.value[seam : min(end, seam + 33)]
            )
            if before and after and "\n" in code[left.end : right.start]:
                fused = quote(before[1] + after[1])
                message = f"These strings are joined with no space, so the model gets {fused}"
                fix = unsafe_fix(text.replace(seam, seam, " "))
                help = "End the first string with a space."
                yield Problem(text.span(seam - len(before[1]), seam), message, help, fix)
