"""From the flags and the environment to a back end, and from its usage to a cost."""

import os
from collections.abc import Iterable
from dataclasses import dataclass

from promptlint.catalog import Model
from promptlint.errors import PromptlintError
from promptlint.propose.backends import ModelBackend
from promptlint.propose.backends.messages import DEFAULT_MODEL, MessagesBackend
from promptlint.propose.backends.prompt_tools import PromptToolsBackend
from promptlint.propose.http.client import Client
from promptlint.propose.http.connection import connect, is_configured
from promptlint.propose.http.usage import TokenUsage
from promptlint.rules import Context

# For a model that the catalogue does not know. Most local ones refuse or ignore more.
_ASSUMED_OUTPUT = 16_000
_ASSUMED_CONTEXT = 1_000_000


@dataclass(frozen=True)
class Service:
    """A back end that sends requests, with what is needed to account for them."""

    backend: ModelBackend
    client: Client
    model: Model | None

    @property
    def title(self) -> str:
        if self.backend.model is None:
            return f"the {self.backend.name} back end"
        return f"{self.backend.model} ({self.backend.name} back end)"

    def cost(self, requests: Iterable[TokenUsage]) -> str:
        total = sum(requests, TokenUsage())
        if total == TokenUsage():
            return "an unreported number of tokens"
        tokens = f"{total.input_tokens:,} input and {total.output_tokens:,} output tokens"
        if not self.model or self.model.input_price is None or self.model.output_price is None:
            return f"{tokens}, at an unknown price"
        dollars = (
            total.input_tokens * self.model.input_price
            + total.output_tokens * self.model.output_price
        ) / 1e6
        return f"{tokens}, about ${dollars:,.{2 if dollars >= 0.1 else 4}f} at list price"


def service_for_fix(
    name: str | None,
    base_url: str | None,
    with_model: str | None,
    context: Context,
    *,
    needs_model: bool,
) -> Service | None:
    """None stands for the offline back end."""
    is_default = name is None and not with_model and not is_configured(base_url, os.environ)
    if not needs_model and (name == "offline" or is_default):
        return None
    return open_service(name, base_url, with_model, context)


def open_service(
    name: str | None,
    base_url: str | None,
    with_model: str | None,
    context: Context,
) -> Service:
    """Checks the settings, and sends nothing."""
    if name == "offline":
        raise PromptlintError(
            "The `offline` back end can only templatize. Writing needs a model: use "
            "`--backend messages`."
        )
    if name == "prompt-tools" and with_model:
        raise PromptlintError(
            "The prompt-tools endpoints choose their own model. Drop `--with-model`, or use "
            "`--backend messages`."
        )
    client = Client(connect(base_url, os.environ))
    if name == "prompt-tools":
        return Service(PromptToolsBackend(client), client, None)
    written = with_model or DEFAULT_MODEL
    resolved = context.catalog.resolve(written)
    model = resolved.model if resolved else None
    window = (model and model.context) or _ASSUMED_CONTEXT
    output = (model and model.max_output) or _ASSUMED_OUTPUT
    return Service(MessagesBackend(client, written, window, output), client, model)
