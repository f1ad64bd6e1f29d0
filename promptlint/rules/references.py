"""Rules about the files that a prompt refers to."""

from collections.abc import Iterator

from promptlint.prompt import Prompt
from promptlint.rules.base import Context, Problem, rule
from promptlint.spelling import quote


@rule("shape/missing-file", "error", Prompt)
def missing_file(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """A prompt refers to a file that is not there.

    It is a warning where the prompt can do without the file, or where the program that loads the
    prompt may look for it in another folder.

    File: promptfooconfig.yaml

    Bad:
        providers: [anthropic:messages:claude-sonnet-5-6]
        prompts: [file://prompts/rivers.txt]

    Good:
        providers: [anthropic:messages:claude-sonnet-5-6]
        prompts: [Name three rivers.]
    """
    for missing in prompt.missing_files:
        yield Problem(
            missing.span,
            f"There is no file {quote(missing.name)}",
            "Add the file, or correct the path. It starts from this file's folder.",
            severity=None if missing.certain else "warning",
        )
