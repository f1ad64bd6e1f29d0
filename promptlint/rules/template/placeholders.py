"""Placeholders that do not match the declared variables, or the template's language."""

import re
from collections.abc import Iterator

from promptlint import templates
from promptlint.prompt import Prompt, Variable
from promptlint.rules.base import Context, Problem, Severity, rule, unsafe_fix
from promptlint.rules.template.variables import usage_of
from promptlint.source.edits import Fix, RemoveItem, RemoveKey
from promptlint.source.tree import Mapping, Sequence
from promptlint.spelling import quote


@rule("template/undefined-variable", "error", Prompt, fix="unsafe")
def undefined_variable(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """A placeholder names a variable that the file does not declare.

    No caller passes it, so rendering fails, or the model gets a gap or the placeholder itself.
    Files that declare no variables are not checked. Loop variables, names that the template
    sets and names with a `default` filter need no declaration. A name that is only tested in a
    condition is a warning, as is one that the file's runtime accepts.

    Bad:

        variables: [customer]
        messages:
          - role: user
            content: Write to {{custmer}}.

    Good:

        variables: [customer]
        messages:
          - role: user
            content: Write to {{customer}}.
    """
    if prompt.variables is None:
        return
    usage = usage_of(prompt)
    for name, (text, use) in usage.hyphenated().items():
        yield Problem(
            text.span(use.name_start, use.name_start + len(name)),
            f"Jinja reads {quote(name)} as a subtraction, so the variable is not filled in",
            f"Rename it to {quote(name.replace('-', '_'))}, here and in its declaration.",
            severity="warning" if prompt.runtime.undeclared == "warning" else None,
        )
    for name, uses in usage.undefined().items():
        text, first = next(((text, use) for text, use in uses if not use.optional), uses[0])
        message = f"{quote(name)} is not a declared variable, so "
        message += "this condition never sees a value" if first.optional else "it gets no value"
        severity: Severity | None = None
        if first.optional or prompt.runtime.undeclared == "warning":
            severity = "warning"
        advice, fix = _declare(name, prompt), None
        if meant := usage.intended_name(name):
            advice = f"Write {quote(meant)}, or declare {quote(name)}."
            # An alias repeats a text, and each of its characters is to be edited once.
            edits = {
                (part.node.start, part.offset + use.name_start): part.replace(
                    use.name_start, use.name_start + len(name), meant
                )
                for part, use in uses
                if part.node.source is text.node.source
            }
            if re.fullmatch(r"\w+", meant) or text.language != "jinja":
                fix = unsafe_fix(*edits.values())
        yield Problem(text.span(first.start, first.end), message, advice, fix, severity)
    for text, found, variable in usage.renamed:
        meant = templates.spell(text.language, variable.name)
        yield Problem(
            text.span(found.start, found.end),
            f"{quote(found.name)} is not a declared variable, so it gets no value",
            f"Write {quote(meant)}, or rename the declared variable, which nothing uses.",
            unsafe_fix(text.replace(found.start, found.end, meant)),
            "warning",
        )


def _declare(name: str, prompt: Prompt) -> str:
    declared = list(prompt.variables or ())
    if not 0 < len(declared) <= 5:
        return f"Declare {quote(name)} among the variables."
    return f"Declare {quote(name)}, or use a declared variable: {', '.join(map(quote, declared))}."


@rule("template/unused-variable", "warning", Prompt, fix="unsafe")
def unused_variable(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """A declared variable is in no placeholder.

    Callers pass a value that the model never sees. The rule is silent where an include, a
    partial or an application's helper may use the variable.

    Bad:

        variables: [ticket, tone]
        messages:
          - role: user
            content: Answer {{ticket}}.

    Good:

        variables: [ticket, tone]
        messages:
          - role: user
            content: Answer {{ticket}} in a {{tone}} voice.
    """
    if not prompt.variables or prompt.runtime.unused == "ignore":
        return
    for variable in usage_of(prompt).unused():
        placeholder = templates.spell(prompt.texts[0].language, variable.name)
        yield Problem(
            variable.node.site,
            f"{quote(variable.name)} is declared but never used, so the model never sees it",
            f"Put {quote(placeholder)} in a text, or remove the declaration.",
            _removal(prompt, variable),
        )


def _removal(prompt: Prompt, variable: Variable) -> Fix | None:
    declarations = prompt.node.get("variables") if prompt.runtime.own_format else None
    if declarations is None or declarations.shared or declarations.alias:
        return None
    if isinstance(declarations, Sequence):
        return unsafe_fix(RemoveItem(variable.node))
    if isinstance(declarations, Mapping) and any(
        key is variable.node for key, _ in declarations.pairs
    ):
        return unsafe_fix(RemoveKey(variable.node))
    return None


@rule("template/placeholder-style", "warning", Prompt, fix="unsafe")
def placeholder_style(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """A variable is written in a syntax that this template does not fill.

    `{tone}` or `${tone}` in a `{{name}}` template reaches the model as it is, and so does
    `{{ tone }}`, with spaces, in a GitHub Models file. An undeclared
    `{name}` counts if it stands in a sentence, and not in code, a path or a layout for the reply.

    Bad:

        variables: [ticket, tone]
        messages:
          - role: user
            content: Answer {{ticket}} in a {tone} voice.

    Good:

        variables: [ticket, tone]
        messages:
          - role: user
            content: Answer {{ticket}} in a {{tone}} voice.
    """
    usage = usage_of(prompt)
    for text, found in usage.in_wrong_syntax():
        written = text.value[found.start : found.end]
        meant = templates.spell(text.language, found.name)
        advice, fix = f"Write {quote(meant)}.", None
        if found.body.removeprefix("$") == found.name:
            fix = unsafe_fix(text.replace(found.start, found.end, meant))
        elif prompt.runtime.own_format:
            advice = (
                f"Write {quote(meant)}, or set `template_format: jinja` for fields and filters."
            )
        yield Problem(
            text.span(found.start, found.end),
            f"{quote(written)} reaches the model as it is: placeholders here are written "
            f"{quote(templates.spell(text.language, 'name'))}",
            advice,
            fix,
        )
