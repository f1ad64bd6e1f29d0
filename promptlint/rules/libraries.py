"""Arguments, methods and ids that a client library or a cloud's endpoint does not take."""

from collections.abc import Iterator

from promptlint.catalog.hosts import MESSAGES
from promptlint.prompt import Prompt
from promptlint.rules.base import Context, Problem, Request, Severity, rule, unsafe_fix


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
    have is left alone, since a newer release may take it. In JavaScript and over plain HTTP, the
    Responses API itself refuses the names of Chat Completions.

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
    of the SDK on. A stored prompt is a warning. Only a file's first such call is reported.

    File: app.py

    Bad:
        from openai import OpenAI

        thread = OpenAI().beta.threads.create()

    Good:
        from openai import OpenAI

        conversation = OpenAI().conversations.create()
    """
    return _problems(prompt, "removed")


@rule("request/inference-profile", "warning", Request, apis=(MESSAGES,))
def inference_profile(request: Request, context: Context) -> Iterator[Problem]:
    """A call to Bedrock names a Claude model without an inference profile that it has.

    Bedrock's runtime serves today's models only through a profile, such as `global.` or `us.`
    before the id. Its Mantle endpoint needs none. There is no fix, since the profile decides in
    which regions the request may be served.

    File: app.py

    Bad:
        bedrock.converse(modelId="anthropic.claude-sonnet-4-6", messages=turns)

    Good:
        bedrock.converse(modelId="global.anthropic.claude-sonnet-4-6", messages=turns)
    """
    resolved, model, text = request.resolved, request.model, request.call.model
    if not (resolved and model and text) or request.host != "bedrock" or not request.call.api:
        return
    route, _, profile = resolved.prefix.rpartition("/")
    # Other hosts go on serving models that Anthropic has retired, and those needed no profile.
    is_new = model.thinking is not None and "mantle" not in f"{request.call.provider} {route}"
    if profile == "anthropic." and is_new:
        message = f"Bedrock serves `{resolved.name}` only through an inference profile"
    elif profile == "apac.anthropic." and "apac-profile" in model.refuses:
        message = f"Bedrock has no `apac.` profile of `{resolved.name}`"
    else:
        return
    help = "Start the id with a profile such as `us.` or `eu.`, or `global.` if any region will do."
    yield Problem(text.span(), message, help)
