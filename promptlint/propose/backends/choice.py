"""From the flags and the environment to a back end."""

import os
from typing import NamedTuple

from promptlint.catalog import Catalog
from promptlint.errors import PromptlintError
from promptlint.propose.backends import Backend
from promptlint.propose.backends.messages import DEFAULT_MODEL, MessagesBackend
from promptlint.propose.backends.prompt_tools import PromptToolsBackend
from promptlint.propose.http.client import Client
from promptlint.propose.http.connection import HOSTED_URL, connect, is_configured


class BackendChoice(NamedTuple):
    """The values of `--backend`, `--base-url` and `--with-model`."""

    name: str | None
    base_url: str | None
    with_model: str | None

    @property
    def is_offline(self) -> bool:
        is_default = not (self.name or self.with_model or is_configured(self.base_url, os.environ))
        return self.name == "offline" or is_default

    def open(self, catalog: Catalog, *, needs_key: bool = True) -> Backend:
        """Checks the settings, and sends nothing. The caller closes the back end's client."""
        if self.name == "offline":
            raise PromptlintError(
                "The `offline` back end can only templatize. Writing needs a model: use "
                "`--backend messages`."
            )
        if self.name == "prompt-tools" and self.with_model:
            raise PromptlintError(
                "The prompt-tools endpoints choose their own model. Drop `--with-model`, or use "
                "`--backend messages`."
            )
        is_named = needs_key or is_configured(self.base_url, os.environ)
        client = Client(connect(self.base_url if is_named else HOSTED_URL, os.environ))
        if self.name == "prompt-tools":
            return PromptToolsBackend(client)
        model_id = self.with_model or DEFAULT_MODEL
        resolved = catalog.resolve(model_id)
        return MessagesBackend(client, model_id, resolved.model if resolved else None)
