"""Works out which model each prompt is judged by."""

from collections import Counter
from collections.abc import Iterable, Iterator

from promptlint.formats.calls import nested_calls
from promptlint.prompt import Call, Prompt
from promptlint.rules import Request
from promptlint.workspace.config import Settings
from promptlint.workspace.move import Move

_CLOUDS = ("bedrock", "vertex", "foundry")

PromptKey = tuple[str, int]


def requests_of(prompt: Prompt, settings: Settings, move: Move | None) -> list[Request]:
    calls = prompt.calls
    if prompt.runtime.verbatim:
        calls = [each for call in calls for each in (call, *nested_calls(call))]
    requests = [_as_written(prompt, call, settings) for call in calls]
    if move is None:
        return requests
    return [on_new_model(r, settings, move) if move.takes(r) else r for r in requests]


def on_new_model(request: Request, settings: Settings, move: Move) -> Request:
    """The request as it would be after a move, with the id in the same provider's spelling."""
    catalog, old = settings.context.catalog, request.resolved
    written = old.respell(move.target) if old else move.target.written
    new = catalog.resolve(written, request.call.provider)
    new = new if new and new.model else move.target
    usable = new.exact and new.status(settings.context.today) != "retired"
    return request._replace(resolved=new, model=new.model if usable else None, migrating=True)


def numbered(prompts: Iterable[Prompt]) -> Iterator[PromptKey]:
    """For each of a file's prompts, a key that stays the same when the file is fixed."""
    seen: Counter[str] = Counter()
    for prompt in prompts:
        seen[prompt.route] += 1
        yield prompt.route, seen[prompt.route]


def by_key(requests: list[Request]) -> dict[PromptKey, Request]:
    """A file's requests, under keys that stay the same when the file is fixed."""
    return dict(zip(numbered(request.prompt for request in requests), requests, strict=True))


def _as_written(prompt: Prompt, call: Call, settings: Settings) -> Request:
    catalog, today = settings.context.catalog, settings.context.today
    # The config's model is for prompt files. A program picks its own at run time.
    default = None if prompt.runtime.program else settings.model
    written = call.model.value.strip() if call.model else default
    at_run_time = call.model is not None and call.model.node.dynamic
    resolved = catalog.resolve(written, call.provider) if written and not at_run_time else None
    foreign = resolved is None and bool(written or not _only_serves_claude(prompt, call))
    usable = resolved and resolved.exact and resolved.status(today) != "retired"
    model = resolved.model if resolved and usable else None
    return Request(prompt, call, resolved, model, foreign, migrating=False)


def _only_serves_claude(prompt: Prompt, call: Call) -> bool:
    """Whether nothing but its model could take a call to another vendor."""
    # A program's call with no known model is read only if it is made with a client for Claude.
    clouds = _CLOUDS if prompt.runtime.program else ()
    return call.provider.lower() in ("", "anthropic", *clouds)
