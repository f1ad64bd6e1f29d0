"""Works out which model each prompt is judged by."""

from collections import Counter
from collections.abc import Iterable, Iterator

from promptlint.catalog import Resolved
from promptlint.catalog.hosts import MESSAGES, host_of_provider
from promptlint.catalog.vendors import ANTHROPIC, vendors
from promptlint.formats.calls import nested_calls
from promptlint.prompt import Call, Prompt
from promptlint.rules import Request
from promptlint.workspace.config import Settings
from promptlint.workspace.move import Move

_CLOUDS = ("bedrock", "bedrock-mantle", "vertex", "foundry")

PromptKey = tuple[str, int]


def requests_of(prompt: Prompt, settings: Settings, move: Move | None) -> list[Request]:
    calls = prompt.calls
    if prompt.runtime.verbatim:
        calls = [each for call in calls for each in (call, *nested_calls(call))]
    requests = [_as_written(prompt, call, settings) for call in calls]
    options = (_as_written(prompt, each, settings) for call in calls for each in _options(call))
    requests += (request for request in options if request.resolved)
    if move is None:
        return requests
    return [on_new_model(r, settings, move) if move.takes(r) else r for r in requests]


def _options(call: Call) -> Iterator[Call]:
    for text in call.options:
        doubt = "the program may choose another model" if text.node.certainty == "one-of" else ""
        sent = call.on_model(text.value.strip())
        yield Call(
            text,
            {},
            sent.provider,
            has_turns=False,
            api=sent.api,
            doubt=call.doubt or doubt,
            is_option=True,
        )


def on_new_model(request: Request, settings: Settings, move: Move) -> Request:
    """The request as it would be after a move, with the id in the same provider's spelling."""
    catalog, old = settings.context.catalog, request.resolved
    written = old.respell(move.target) if old else move.target.written
    new = catalog.resolve(written, request.call.provider)
    new = new if new and new.model else move.target
    usable = new.exact and not new.has_ended(settings.context.today)
    request = request._replace(call=request.call.on_model(written))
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
    default = call.default_model or (None if prompt.runtime.program else settings.model)
    written = call.model.value.strip() if call.model else default
    at_run_time = call.model is not None and call.model.node.dynamic
    resolved = catalog.resolve(written, call.provider) if written and not at_run_time else None
    vendor = resolved.vendor if resolved else "" if written else _vendor_shown(prompt, call)
    usable = resolved and resolved.exact and not resolved.has_ended(today)
    model = resolved.model if resolved and usable else None
    doubt = call.doubt or _doubt(prompt, call, resolved)
    if resolved and model and model.after == "routed" and resolved.status(today) == "retired":
        # The rules are those of the model that answers, on the host that routes the id.
        model = catalog.get(model.replacement or "") if resolved.platform == model.host else None
        doubt = doubt or "the id is routed to another model, which may be sent other values"
    return Request(prompt, call, resolved, model, vendor, migrating=False, doubt=doubt)


def _doubt(prompt: Prompt, call: Call, resolved: Resolved | None) -> str:
    """Why a request may not be sent, or not to the host that its id suggests."""
    runtime = prompt.runtime
    if runtime.by_name:
        return "the id is known only by its name, and no call is seen to send it"
    if resolved is None or resolved.vendor == ANTHROPIC or runtime.program:
        return ""
    if call.provider and (runtime.known or resolved.platform == resolved.maker.home):
        return ""
    # Other servers answer to these vendors' ids, so a bare one shows little in a team's own layout.
    is_shown = runtime.known and not prompt.guessed and (runtime.own_format or resolved.prefix)
    return "" if is_shown else "the file does not show which server its loader sends it to"


def _vendor_shown(prompt: Prompt, call: Call) -> str:
    """The vendor of a call that names no model, if its API or its host has only one."""
    if call.api not in ("", MESSAGES):
        host = host_of_provider(call.provider)
        served = (each for each in vendors().values() if call.api in each.apis_on(host))
        return next((each.name for each in served), "") if host else ""
    # A program's call with no known model is read only if it is made with a client for Claude.
    clouds = _CLOUDS if prompt.runtime.program else ()
    return ANTHROPIC if call.provider.lower() in ("", "anthropic", *clouds) else ""
