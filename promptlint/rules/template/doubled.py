"""Braces that are doubled for Python's `format`, in a template of another language."""

import re
from collections.abc import Iterator

from promptlint.prompt import Prompt, Text
from promptlint.rules.base import Context, Problem, rule, unsafe_fix
from promptlint.rules.markup import contains

_DOUBLED_JSON = r"""\{\{\s*+"[^"\n]{0,100}"\s*+:"""
# In these, `{{"key": 1}}` is neither an escape nor a syntax error.
_LANGUAGES = ("simple", "dollar", "crewai", "github-models", "semantic-kernel")


@rule("template/doubled-braces", "warning", Prompt, fix="unsafe")
def doubled_braces(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """A JSON example has its braces doubled, and nothing makes them single again.

    Only a `format` template reads `{{` as one brace. Elsewhere the model is shown JSON that is not
    valid, and tends to copy it. In a program, the rule reports a string that is sent as it is.

    Bad:

        template_format: simple
        messages:
          - role: user
            content: 'Read {{text}} and reply as {{"places": []}}.'

    Good:

        template_format: simple
        messages:
          - role: user
            content: 'Read {{text}} and reply as {"places": []}.'
    """
    for text in prompt.texts:
        found = re.search(_DOUBLED_JSON, text.value) if contains(text.value, "{{") else None
        if found is None or not _keeps_braces(prompt, text):
            continue
        filled = {edge for use in text.scan.placeholders for edge in (use.start, use.end - 2)}
        # Other code may give the same string to `format`.
        pairs = [] if prompt.runtime.program else _pairs(text.value, found.start(), filled)
        yield Problem(
            text.span(found.start(), found.start() + 2),
            "The model gets these braces doubled: only Python's `format` makes `{{` into `{`",
            "Write single braces around the JSON.",
            unsafe_fix(*(text.replace(start, start + 1, "") for start in pairs)) if pairs else None,
        )


def _keeps_braces(prompt: Prompt, text: Text) -> bool:
    runtime = prompt.runtime
    if runtime.program:
        from promptlint.formats.code.texts import CodeText

        if not isinstance(text, CodeText) or text.formatted or text.may_be_filled:
            return False
        # With a placeholder in it, it is a template for a wrapper that is out of sight.
        fields = (match.span() for match in re.finditer(r"\{\w++\}", text.value))
        return not text.replacements and all(field in text.holes for field in fields)
    # Without a placeholder in it, the text does not show which language its author wrote.
    is_stated = runtime.known and (not runtime.own_format or prompt.node.get("template_format"))
    return (
        text.language in _LANGUAGES and text.certain and bool(is_stated or text.scan.placeholders)
    )


def _pairs(text: str, start: int, filled: set[int]) -> list[int]:
    """Where each doubled brace of one object starts. Empty unless all of them are doubled."""
    starts, depth = [], 0
    for braces in re.compile(r"\{\{?|\}\}?").finditer(text, start):
        if braces.start() in filled:
            continue
        if len(braces[0]) == 1:
            break
        starts.append(braces.start())
        depth += 1 if braces[0] == "{{" else -1
        if depth == 0:
            return starts
    return []
