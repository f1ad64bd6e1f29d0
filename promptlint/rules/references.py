"""Rules about the files that a prompt refers to."""

import re
from collections.abc import Iterator

from promptlint.formats.compiled import CompiledCall
from promptlint.prompt import Prompt, RenderCall
from promptlint.prompt.fills import MissingTemplate
from promptlint.rules.base import Context, Problem, rule
from promptlint.spelling import did_you_mean, either, quote


@rule("shape/missing-file", "error", Prompt, MissingTemplate)
def missing_file(prompt: Prompt | MissingTemplate, context: Context) -> Iterator[Problem]:
    """A prompt refers to a file that is not there.

    It is a warning where the prompt can do without the file, or where the program that loads the
    prompt may look for it in another folder. A file that is outside the repository, or that git
    ignores, is never included, and counts as missing.

    In a program it covers a prompt that is loaded from a file, from a key of a data file or from a
    row of a table, also through a loader of the project's own, unless the code can do without it.

    File: promptfooconfig.yaml

    Bad:
        providers: [anthropic:messages:claude-sonnet-5-6]
        prompts: [file://prompts/rivers.txt]

    Good:
        providers: [anthropic:messages:claude-sonnet-5-6]
        prompts: [Name three rivers.]
    """
    if isinstance(prompt, MissingTemplate):
        yield _not_loaded(prompt)
        return
    for missing in prompt.missing_files:
        message = f"There is no file {quote(missing.name)}"
        help = "Add the file, or correct the path and its case. It starts from this file's folder."
        if missing.reason:
            message = f"{quote(missing.name)} cannot be included: {missing.reason}"
            help = "Include one text or value from a file that is committed in this repository."
        yield Problem(missing.span, message, help, severity=None if missing.certain else "warning")


def _not_loaded(missing: MissingTemplate) -> Problem:
    message = f"There is no file {missing.name}"
    if missing.holder:
        message = f"{missing.holder} has no key {quote(missing.name)}"
    hint = did_you_mean(missing.name.rpartition("/")[2], missing.others).strip()
    help = hint or "Add the prompt, or correct its name."
    return Problem(missing.span, message, help, severity=None if missing.is_certain else "warning")


@rule("code/render-arguments", "error", RenderCall, CompiledCall)
def render_arguments(call: RenderCall | CompiledCall, context: Context) -> Iterator[Problem]:
    """A call lacks a required variable, or passes one that the prompt does not have.

    It covers `render`, which raises an error for either, and the functions of a compiled module,
    where a call of a function that is gone counts too. The path that `promptlint.load` gets has to
    be written out, or built from `__file__`. A call with a spread of unknown values is not judged.

    File: app.py

    Prompt:
        variables: [ticket]
        messages:
          - role: user
            content: Answer {{ticket}}.

    Bad:
        import promptlint

        request = promptlint.load("triage.prompt.yaml").render(question="Is it late?")

    Good:
        import promptlint

        request = promptlint.load("triage.prompt.yaml").render(ticket="Is it late?")
    """
    if isinstance(call, RenderCall):
        prompt = call.prompt
        yield from _compare(call, prompt, prompt.accepted_names(), prompt.required_names())
        return
    from promptlint.codegen.module import signature_of

    source = call.module.span.source
    defined = re.findall(r"\b(?:def|function) (\w++)", source.text)
    if signature := signature_of(call.module, call.name):
        yield from _compare(call, *signature)
    elif call.name not in defined and call.name.isidentifier() and not call.name.startswith("_"):
        hint = did_you_mean(call.name, defined).strip()
        message = f"{source.path} has no function `{call.name}`"
        yield Problem(call.span, message, hint or "Compile its prompt file into the module.")


def _compare(
    call: RenderCall | CompiledCall, prompt: Prompt, accepted: list[str] | None, required: list[str]
) -> Iterator[Problem]:
    path = prompt.node.source.path
    unknown = [name for name in call.keywords if accepted is not None and name not in accepted]
    missing = [name for name in required if name not in call.keywords]
    if unknown:
        message = f"{path} has no variable {either(unknown)}"
        help = f"It takes {either(accepted or (), 'and') or 'no variable'}."
        if missing:
            message += f", and needs {either(missing, 'and')}"
            help = f"Pass {either(missing, 'and')} in place of {either(unknown, 'and')}."
        yield Problem(call.keywords[unknown[0]], message, help)
    elif missing:
        message = f"{path} needs a value for {either(missing, 'and')}"
        yield Problem(call.span, message, "Pass it, or give the variable a `default`.")
