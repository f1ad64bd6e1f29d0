"""Braces that are doubled for Python's `format`, in a template of another language."""

import re
from collections.abc import Iterator

from promptlint.prompt import Prompt
from promptlint.rules.base import Context, Problem, rule, unsafe_fix
from promptlint.rules.markup import contains

_DOUBLED_JSON = r"""\{\{\s*+"[^"\n]{0,100}"\s*+:"""
# In these, `{{"key": 1}}` is neither an escape nor a syntax error.
_LANGUAGES = ("simple", "dollar", "crewai", "github-models", "semantic-kernel")


@rule("template/doubled-braces", "warning", Prompt, fix="unsafe")
def doubled_braces(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """A JSON example has its braces doubled, and nothing makes them single again.

    Only a `format` template reads `{{` as one brace. Elsewhere the model is shown JSON that is not
    valid, and tends to copy it.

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
    runtime = prompt.runtime
    for text in prompt.texts:
        if text.language not in _LANGUAGES or not text.certain or not contains(text.value, "{{"):
            continue
        found = re.search(_DOUBLED_JSON, text.value)
        # Without a placeholder in it, the text does not show which language its author wrote.
        is_stated = runtime.known and (not runtime.own_format or prompt.node.get("template_format"))
        if found is None or not (is_stated or text.scan.placeholders):
            continue
        filled = {edge for use in text.scan.placeholders for edge in (use.start, use.end - 2)}
        pairs = _pairs(text.value, found.start(), filled)
        yield Problem(
            text.span(found.start(), found.start() + 2),
            "The model gets these braces doubled: only Python's `format` makes `{{` into `{`",
            "Write single braces around the JSON.",
            unsafe_fix(*(text.replace(start, start + 1, "") for start in pairs)) if pairs else None,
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
