"""What a patch's header tells its reviewer about each proposal."""

import json
from collections.abc import Iterator

from promptlint.prompt import Prompt
from promptlint.propose.apply.declare import why_no_defaults
from promptlint.propose.apply.substitute import Substituted
from promptlint.propose.errors import one_line
from promptlint.redact import escape_json


def describe_variables(prompt: Prompt, label: str, result: Substituted) -> Iterator[str]:
    if reason := why_no_defaults(prompt):
        yield f"Variables{label}. Callers MUST now pass these values, since {reason}:"
        yield from (f"  {v.name} = {_literal(v.value)}" for v in result.variables)
    else:
        names = ", ".join(variable.name for variable in result.variables)
        yield f"Variables{label}: {names}. With their defaults the text is as before."
        if prompt.runtime.own_format and prompt.variables is None:
            yield _item("Callers need to fill them in, as `promptlint.load(path).render()` does.")
    yield from map(_item, result.notes)


def describe_rewrite(label: str, notes: list[str]) -> list[str]:
    return [f"Rewritten{label}:", *map(_item, notes)]


def _item(note: str) -> str:
    return f"  - {one_line(note)}"


def _literal(value: str) -> str:
    """A JSON string on one line, which gives the exact value back."""
    return escape_json(json.dumps(value, ensure_ascii=False))
