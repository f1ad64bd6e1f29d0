"""Works out which model each prompt is judged by."""

from promptlint.catalog import Resolved
from promptlint.prompt import Call, Prompt
from promptlint.rules import Request
from promptlint.workspace.config import Settings


def requests_of(prompt: Prompt, settings: Settings, migration: Resolved | None) -> list[Request]:
    return [_request(prompt, call, settings, migration) for call in prompt.calls]


def _request(prompt: Prompt, call: Call, settings: Settings, target: Resolved | None) -> Request:
    catalog, today = settings.context.catalog, settings.context.today
    written = call.model.value.strip() if call.model else settings.model
    at_run_time = call.model is not None and call.model.node.dynamic
    resolved = catalog.resolve(written, call.provider) if written and not at_run_time else None
    foreign = resolved is None and bool(written or call.provider.lower() not in ("", "anthropic"))
    migrating = target is not None and not foreign
    if target and migrating:
        resolved = catalog.resolve(resolved.respell(target), call.provider) if resolved else None
        resolved = resolved if resolved and resolved.model else target
    usable = resolved and resolved.exact and resolved.status(today) != "retired"
    model = resolved.model if resolved and usable else None
    return Request(prompt, call, resolved, model, foreign, migrating)
