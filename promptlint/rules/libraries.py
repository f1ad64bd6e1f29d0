"""The code family: arguments and methods that a client library does not take."""

from collections.abc import Iterator

from promptlint.prompt import Prompt
from promptlint.rules.base import Context, Problem, Severity, rule, unsafe_fix


def _problems(prompt: Prompt, kind: str) -> Iterator[Problem]:
    for misuse in prompt.misuses:
        if misuse.kind == kind:
            fix = unsafe_fix(misuse.edit) if misuse.edit and not misuse.edit.node.shared else None
            severity: Severity | None = None if misuse.certain else "warning"
            yield Problem(misuse.span, misuse.message, misuse.help, fix, severity)


@rule("code/refused-argument", "error", Prompt, fix="unsafe", language="code")
def refused_argument(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """The client library raises an error for this argument, so no request is sent.

    It is usually the name that another API has for the same thing. A name that no API is known to
    have is left alone, since a newer release may take it.

    File: app.py

    Bad:
        from openai import OpenAI

        OpenAI().responses.create(model=model, input=question, max_tokens=900)

    Good:
        from openai import OpenAI

        OpenAI().responses.create(model=model, input=question, max_output_tokens=900)
    """
    return _problems(prompt, "refused")


@rule("code/ignored-argument", "warning", Prompt, fix="unsafe", language="code")
def ignored_argument(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """The client library or its server drops this argument without a word, so it has no effect.

    Where a release renamed the argument, as version 5 of the AI SDK did with `maxTokens`, the
    repository's locked version decides.

    File: app.py

    Bad:
        import ollama

        ollama.chat(model="gemma3", messages=turns, options={"max_tokens": 900})

    Good:
        import ollama

        ollama.chat(model="gemma3", messages=turns, options={"num_predict": 900})
    """
    return _problems(prompt, "ignored")


@rule("code/removed-api", "error", Prompt, language="code")
def removed_api(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """The program calls an API that has ended, or a class that its SDK no longer has.

    These are OpenAI's Assistants API, and `openai.ChatCompletion` and its siblings from version 1.0
    of the SDK on. Only a file's first such call is reported.

    File: app.py

    Bad:
        from openai import OpenAI

        thread = OpenAI().beta.threads.create()

    Good:
        from openai import OpenAI

        conversation = OpenAI().conversations.create()
    """
    return _problems(prompt, "removed")
