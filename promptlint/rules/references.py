"""Rules about the files that a prompt refers to."""

from collections.abc import Iterator

from promptlint.prompt import Prompt, RenderCall
from promptlint.rules.base import Context, Problem, rule
from promptlint.spelling import either, quote


@rule("shape/missing-file", "error", Prompt)
def missing_file(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """A prompt refers to a file that is not there.

    It is a warning where the prompt can do without the file, or where the program that loads the
    prompt may look for it in another folder. A file that is outside the repository, or that git
    ignores, is never included, and counts as missing.

    File: promptfooconfig.yaml

    Bad:
        providers: [anthropic:messages:claude-sonnet-5-6]
        prompts: [file://prompts/rivers.txt]

    Good:
        providers: [anthropic:messages:claude-sonnet-5-6]
        prompts: [Name three rivers.]
    """
    for missing in prompt.missing_files:
        message = f"There is no file {quote(missing.name)}"
        help = "Add the file, or correct the path and its case. It starts from this file's folder."
        if missing.reason:
            message = f"{quote(missing.name)} cannot be included: {missing.reason}"
            help = "Include one text or value from a file that is committed in this repository."
        yield Problem(missing.span, message, help, severity=None if missing.certain else "warning")


@rule("code/render-arguments", "error", RenderCall)
def render_arguments(call: RenderCall, context: Context) -> Iterator[Problem]:
    """A call of `render` lacks a required variable, or passes one that the prompt does not have.

    `render` raises an error for either. The path that `promptlint.load` gets has to be written
    out, or built from `__file__`. A call with a `**` spread is not judged.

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
    prompt, path = call.prompt, call.prompt.node.source.path
    accepted = prompt.accepted_names()
    unknown = [name for name in call.keywords if accepted is not None and name not in accepted]
    missing = [name for name in prompt.required_names() if name not in call.keywords]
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
