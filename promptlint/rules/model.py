"""The model family: ids that no longer work, soon will not, or never did."""

from collections.abc import Iterator

from promptlint.catalog import Model, Resolved
from promptlint.catalog.hosts import GATEWAY, GOOGLE, OTHER, TITLES
from promptlint.rules.base import Context, Problem, Request, Severity, in_doubt, rule, unsafe_fix
from promptlint.rules.fields import head
from promptlint.spelling import quote

_WHAT_FOLLOWS = {
    "routed": "`{replacement}` answers in its place",
    "limited": "only projects that already use it are still served",
    "fails": "requests {fail}",
    "unknown": "requests may fail",
}


def _problem(request: Request, context: Context, message: str, better: Model | None) -> Problem:
    """A finding at the model's id, with a fix that names `better` in the file's own spelling."""
    text, resolved = request.call.model, request.resolved
    target = context.catalog.resolve(better.id, better.host) if better else None
    if target is None:
        spelt, help = "", "`promptlint models` lists the ids in use."
    else:
        spelt = resolved.respell(target) if resolved else target.written
        help = f"Write `{spelt}`."
    may_work = "model" in request.prompt.runtime.repairs or request.call.nested
    severity: Severity | None = "warning" if may_work else None
    if request.call.default_model and not request.migrating:
        edit = request.call.adding("model", spelt) if target else None
        user, owner = ("call", "library") if request.prompt.runtime.program else ("step", "action")
        message += f" (the {user} names no model, and this is the {owner}'s default)"
        help = f"Name a model, such as `{spelt}`." if target else help
        return Problem(head(request.prompt.node), message, help, edit and unsafe_fix(edit))
    if request.migrating or text is None:
        origin = "`--model`" if request.migrating else "`model` in the config"
        span = text.span() if text else head(request.prompt.node)
        return Problem(span, f"{message} (it is set by {origin})", help, None, severity)
    fix = unsafe_fix(text.replace(0, len(text.value), spelt)) if target else None
    return Problem(text.span(0, len(text.value.rstrip())), message, help, fix, severity)


def _departure(request: Request, context: Context, message: str) -> Problem:
    """The finding for a model on its way out. Only a plain replacement comes with a fix."""
    resolved = request.resolved
    assert resolved
    assert resolved.model
    model = resolved.model
    successor = context.catalog.successor(model, context.today)
    problem = _problem(request, context, message, successor)
    if model.kind == "fine-tuned":
        return problem._replace(help="It ends with its base model. Fine-tune a newer one.")
    if resolved.is_replaceable and request.call.api != OTHER:
        return problem
    if successor and model.kind == "embedding":
        help = f"Move to `{successor.id}`, and embed what you have stored anew."
        return problem._replace(help=help, fix=None)
    return problem._replace(fix=None)


def _on_host(resolved: Resolved) -> str:
    """Names the host, for a vendor that has several and for open models."""
    assert resolved.model
    host, vendor = resolved.model.host, resolved.maker
    return "" if vendor.confirmed_hosts == (host,) else f" on {TITLES.get(host, vendor.title)}"


def _why_unsure(resolved: Resolved) -> str:
    if resolved.platform == GOOGLE:
        return "it is not known to fail on both the Gemini API and Vertex"
    return "the date is not confirmed, or its host may still serve the model"


@rule("model/retired-model", "error", Request, fix="unsafe")
def retired_model(request: Request, context: Context) -> Iterator[Problem]:
    """The model has been retired, so every request to it fails.

    A date belongs to a model on a host. It is an error on Anthropic's API, and for OpenAI and
    Gemini where the vendor confirms that requests fail. It is a warning where another model
    answers in its place, and on Bedrock, Groq, Mistral, xAI and for Claude on Vertex, where only
    `--model` moves it. Azure's deployments, OpenRouter and other gateways are not reported.

    The fix replaces only a text model. The parameters of a model whose requests fail are not
    judged until it has been replaced.

    Bad:
        model: claude-3-5-haiku-20241022
        messages:
          - role: user
            content: Name three rivers.

    Good:
        model: claude-haiku-4-5-20251001
        messages:
          - role: user
            content: Name three rivers.
    """
    resolved = request.resolved
    if not (resolved and resolved.model and resolved.status(context.today) == "retired"):
        return
    model = resolved.model
    fail = "fail" if model.sure else "probably fail"
    result = _WHAT_FOLLOWS[model.after].format(replacement=model.replacement, fail=fail)
    is_replaced = "model" in request.prompt.runtime.repairs
    if is_replaced or (model.after == "routed" and not model.replacement):
        result = "another model answers in its place"
    message = f"`{resolved.name}`{_on_host(resolved)} was retired on {model.retired}, so {result}"
    problem = _departure(request, context, message)
    if model.after in ("routed", "limited"):
        problem = problem._replace(severity="warning")
    elif not resolved.has_ended(context.today):
        problem = in_doubt(problem, _why_unsure(resolved))
    yield problem


@rule("model/deprecated-model", "warning", Request, fix="unsafe")
def deprecated_model(request: Request, context: Context) -> Iterator[Problem]:
    """The model is deprecated, and will be retired.

    Anthropic announces that. Any other model is reported from 180 days before its date.
    `--as-of DATE` shows what will fail on a later day.

    Bad:
        model: claude-opus-4-5-20251101
        messages:
          - role: user
            content: Name three rivers.

    Good:
        model: claude-opus-5-5
        messages:
          - role: user
            content: Name three rivers.
    """
    resolved = request.resolved
    if resolved and resolved.model and resolved.status(context.today) == "deprecated":
        day = resolved.model.retired
        ends = "stops working" if resolved.model.sure else "is to be retired"
        fate = f"{ends} on {day}" if day else "may stop working on any day"
        message = f"`{resolved.name}`{_on_host(resolved)} is deprecated, and {fate}"
        yield _departure(request, context, message)


@rule("model/unknown-model", "warning", Request, fix="unsafe")
def unknown_model(request: Request, context: Context) -> Iterator[Problem]:
    """The id looks like a model's, but no such model exists.

    An id that could be newer than the catalogue is not reported, and neither is a gateway's own
    name for a model. An OpenAI or Gemini id is reported only if it is one typo from a known one, in
    a request that is seen to go to that vendor. The config's `models` table adds ids.

    Bad:
        model: claude-sonet-5-5
        messages:
          - role: user
            content: Name three rivers.

    Good:
        model: claude-sonnet-5-5
        messages:
          - role: user
            content: Name three rivers.
    """
    catalog, resolved, text = context.catalog, request.resolved, request.call.model
    as_written = request.prompt.runtime.verbatim and not request.migrating
    is_padded = text and as_written and text.value != text.value.strip()
    if resolved is None or (is_padded and not request.foreign):
        if text is None or not text.node.is_text:
            return
        name, meant = text.value, catalog.misspelling_of(text.value, loosely=as_written)
        if meant is None:
            return
    else:
        if (resolved.model and resolved.exact) or catalog.is_newer(resolved.name):
            return
        name, meant = resolved.name, resolved.model or catalog.probable(resolved.name)
        if _may_be_an_alias(request, resolved, meant, context):
            return
    message = f"There is no model {quote(name)}"
    if name != name.strip() or not name.isascii():
        message += ": the id holds whitespace, or a character that only looks right"
    if meant and meant.status(context.today) == "retired":
        if resolved and resolved.platform not in resolved.maker.confirmed_hosts:
            return
        message += f", and `{meant.id}` was retired on {meant.retired}"
        meant = catalog.successor(meant, context.today)
    yield _problem(request, context, message, meant)


def _may_be_an_alias(
    request: Request, resolved: Resolved, meant: Model | None, context: Context
) -> bool:
    """Whether something between the file and the API may know the model by this name."""
    if request.foreign:
        return bool(request.doubt) or not request.apis
    if resolved.platform != "anthropic":
        return resolved.platform == GATEWAY or meant is None or resolved.name[-1].isalpha()
    prompt = request.prompt
    if (prompt.runtime.verbatim and not prompt.guessed) or resolved.name[-8:].isdigit():
        return False
    if meant is None or not any(map(str.isdigit, resolved.name)):  # Such as `claude-code`.
        return True
    # A loose spelling of a model that is in use, such as `claude-sonnet-4.6`.
    stated = resolved.prefix or request.call.provider
    return resolved.model is meant and not stated and meant.status(context.today) != "retired"
