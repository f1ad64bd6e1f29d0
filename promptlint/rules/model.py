"""The model family: ids that no longer work, soon will not, or never did."""

from collections.abc import Iterator

from promptlint.catalog import Model, Resolved
from promptlint.rules.base import Context, Problem, Request, Severity, rule, unsafe_fix
from promptlint.rules.fields import head
from promptlint.spelling import quote


def _problem(request: Request, context: Context, message: str, better: Model | None) -> Problem:
    """A finding at the model's id, with a fix that names `better` in the file's own spelling."""
    text, catalog = request.call.model, context.catalog
    target = catalog.resolve(better.id) if better else None
    if target is None:
        help = "`promptlint models` lists the ids in use."
    else:
        spelt = request.resolved.respell(target) if request.resolved else target.written
        help = f"Write `{spelt}`."
    runtime = request.prompt.runtime
    may_work = runtime.by_name or "model" in runtime.repairs or request.call.nested
    severity: Severity | None = "warning" if may_work else None
    if request.migrating or text is None:
        origin = "`--model`" if request.migrating else "`model` in the config"
        span = text.span() if text else head(request.prompt.node)
        return Problem(span, f"{message} (it is set by {origin})", help, None, severity)
    fix = unsafe_fix(text.replace(0, len(text.value), spelt)) if target else None
    return Problem(text.span(0, len(text.value.rstrip())), message, help, fix, severity)


@rule("model/retired-model", "error", Request, fix="unsafe")
def retired_model(request: Request, context: Context) -> Iterator[Problem]:
    """The model has been retired, so every request to it fails.

    Bedrock, Vertex, OpenRouter and other gateways keep their own dates, and their spellings are
    not reported. A retired model's parameters are not judged until it has been replaced.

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
    if resolved and resolved.model and resolved.status(context.today) == "retired":
        is_replaced = "model" in request.prompt.runtime.repairs
        result = "another model answers in its place" if is_replaced else "requests fail"
        message = f"`{resolved.name}` was retired on {resolved.model.retired}, so {result}"
        successor = context.catalog.successor(resolved.model, context.today)
        yield _problem(request, context, message, successor)


@rule("model/deprecated-model", "warning", Request, fix="unsafe")
def deprecated_model(request: Request, context: Context) -> Iterator[Problem]:
    """The model is deprecated, and will be retired.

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
        fate = f"stops working on {day}" if day else "may stop working on any day"
        successor = context.catalog.successor(resolved.model, context.today)
        yield _problem(request, context, f"`{resolved.name}` is deprecated, and {fate}", successor)


@rule("model/unknown-model", "warning", Request, fix="unsafe")
def unknown_model(request: Request, context: Context) -> Iterator[Problem]:
    """The id looks like a Claude model's, but no such model exists.

    An id that could be newer than the catalogue is not reported, and neither is a gateway's own
    name for a model. The config's `models` table adds ids to the catalogue.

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
    if resolved is None or (text and as_written and text.value != text.value.strip()):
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
        if resolved and resolved.platform != "anthropic":
            return
        message += f", and `{meant.id}` was retired on {meant.retired}"
        meant = catalog.successor(meant, context.today)
    yield _problem(request, context, message, meant)


def _may_be_an_alias(
    request: Request, resolved: Resolved, meant: Model | None, context: Context
) -> bool:
    """Whether something between the file and the API may know the model by this name."""
    if resolved.platform != "anthropic":
        return resolved.platform == "gateway" or meant is None or resolved.name[-1].isalpha()
    prompt = request.prompt
    if (prompt.runtime.verbatim and not prompt.guessed) or resolved.name[-8:].isdigit():
        return False
    if meant is None or not any(map(str.isdigit, resolved.name)):  # Such as `claude-code`.
        return True
    # A loose spelling of a model that is in use, such as `claude-sonnet-4.6`.
    stated = resolved.prefix or request.call.provider
    return resolved.model is meant and not stated and meant.status(context.today) != "retired"
