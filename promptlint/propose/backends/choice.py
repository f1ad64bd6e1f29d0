"""From the flags and the environment to a back end."""

import os
from typing import NamedTuple

from promptlint.catalog.hosts import TITLES
from promptlint.errors import PromptlintError
from promptlint.propose.backends import Backend
from promptlint.propose.backends.own_prompts import DEFAULT_MODEL, OwnPromptsBackend
from promptlint.propose.backends.prompt_tools import PromptToolsBackend
from promptlint.propose.http.client import Client
from promptlint.propose.http.connection import ANTHROPIC, OPENAI, Connection, connect
from promptlint.rules import Context

_OWN_HOSTS = ("anthropic", "openai", "gemini")


class BackendChoice(NamedTuple):
    """The values of `--backend`, `--base-url` and `--with-model`."""

    name: str | None
    base_url: str | None
    with_model: str | None

    @property
    def is_offline(self) -> bool:
        is_asked = (
            self.name or self.with_model or ANTHROPIC.is_configured(self.base_url, os.environ)
        )
        return self.name == "offline" or not is_asked

    def open(self, context: Context, *, needs_key: bool = True) -> Backend:
        """Checks the settings, and sends nothing. The caller closes the back end's client."""
        if self.name == "offline":
            raise PromptlintError(
                "The `offline` back end can only templatize. Writing needs a model: use "
                "`--backend messages` or `--backend openai`."
            )
        if self.name == "prompt-tools" and self.with_model:
            raise PromptlintError(
                "The prompt-tools endpoints choose their own model. Drop `--with-model`, or use "
                "`--backend messages`."
            )
        protocol = OPENAI if self.name == "openai" else ANTHROPIC
        if protocol is OPENAI and not self.with_model:
            raise PromptlintError(
                "`--backend openai` needs `--with-model`: the id of a model that the server has, "
                "such as `gpt-6-luna` on OpenAI's API."
            )
        is_named = needs_key or protocol.is_configured(self.base_url, os.environ)
        connection = connect(
            self.base_url if is_named else protocol.hosted_url, os.environ, protocol
        )
        if self.name == "prompt-tools":
            return PromptToolsBackend(Client(connection))
        model_id = self.with_model or DEFAULT_MODEL
        if problem := why_not_served(model_id, connection, context):
            raise PromptlintError(f"`--with-model` cannot be used: {problem}")
        resolved = context.catalog.resolve(model_id)
        return OwnPromptsBackend(Client(connection), model_id, resolved.model if resolved else None)


def why_not_served(model_id: str, connection: Connection, context: Context) -> str | None:
    """Why a request for this model is certain to fail. Only a vendor's own host is judged."""
    host, protocol = connection.provider, connection.protocol
    resolved = context.catalog.resolve(model_id)
    if resolved is None or resolved.model is None or host not in _OWN_HOSTS:
        return None
    model = resolved.model
    if resolved.maker.home != host:
        is_other_api = (resolved.maker.home == "anthropic") != (protocol is ANTHROPIC)
        advice = protocol.other if is_other_api else "Name its server with `--base-url`."
        return f"`{model_id}` is not on {TITLES[host]}. {advice}"
    if resolved.has_ended(context.today):
        successor = context.catalog.successor(model, context.today)
        return f"`{model_id}` is retired." + (f" Use `{successor.id}`." if successor else "")
    if model.kind not in ("text", "fine-tuned") or protocol.api not in (
        model.apis or [protocol.api]
    ):
        return f"`{model_id}` does not answer at `{protocol.path}`. Name another model."
    return None
