"""The inventory of prompts: the texts file by file, then the other places that name a model."""

from collections.abc import Iterable, Iterator
from datetime import date
from itertools import groupby
from typing import Any, NamedTuple

from promptlint.lint.linter import Linted
from promptlint.prompt import Prompt, Runtime
from promptlint.prompt.places import Place, repeats
from promptlint.prompt.tokens import estimate_tokens
from promptlint.redact import mask, visible
from promptlint.redact.passwords import mask_prose
from promptlint.report.json import dump
from promptlint.report.plain import count_prompts, table
from promptlint.rules import Request

_NAME_WIDTH, _OPENING_WIDTH = 32, 50
# The status that matters most comes first.
_URGENCY = ("retired", "deprecated", "unknown", "active")


class ModelUse(NamedTuple):
    model: str
    status: str | None
    """None for another vendor's model, and on a platform that keeps its own dates."""
    retirement: date | None
    tokens: int


class Listed(NamedTuple):
    path: str
    line: int
    name: str | None
    version: str | None
    format: str
    variables: list[str]
    tokens: int
    models: list[ModelUse]
    """The most urgent first."""
    runtime: Runtime
    place: Place
    is_unseen: bool
    opening: str
    """The first words of its text; empty if none of the text was seen."""


def describe(linted: Linted, today: date) -> Iterator[Listed]:
    requests: dict[Prompt, list[Request]] = {}
    for request in linted.requests:
        requests.setdefault(request.prompt, []).append(request)
    for prompt in linted.loaded.prompts:
        uses = filter(None, (_use(request, today) for request in requests.get(prompt, ())))
        models = sorted(dict.fromkeys(uses), key=_urgency)
        yield Listed(
            prompt.node.source.path if prompt.runtime.loose else linted.loaded.file.path,
            prompt.node.span.line,
            prompt.name or prompt.route or None,
            prompt.version.value if prompt.version else None,
            prompt.format,
            prompt.variable_names(),
            models[0].tokens if models else estimate_tokens(prompt),
            models,
            prompt.runtime,
            Place.of(prompt, linted.loaded.file.path),
            prompt.is_unseen,
            " ".join(mask_prose(prompt.texts[0].value[:2000]).split()[:20]) if prompt.texts else "",
        )


def each_once(prompts: list[Listed]) -> list[Listed]:
    """A text that several programs use is listed once, with the others of its own file.

    A call keeps its row, which shows its model.
    """
    repeated = repeats([each.place if each.runtime.loose else Place() for each in prompts])
    kept = (prompt for prompt, is_repeat in zip(prompts, repeated, strict=True) if not is_repeat)
    return sorted(kept, key=lambda prompt: (prompt.path, prompt.runtime.program * prompt.line))


def _use(request: Request, today: date) -> ModelUse | None:
    resolved, written = request.resolved, request.call.model
    if resolved is None:
        tokens = estimate_tokens(request.prompt)
        return ModelUse(written.value, None, None, tokens) if written else None
    model, status = resolved.model, resolved.status(today)
    retirement = model.retired if model and status and resolved.has_dates else None
    unknown = resolved.platform == "anthropic" and status is None
    tokens = estimate_tokens(request.prompt, model)
    return ModelUse(resolved.written, "unknown" if unknown else status, retirement, tokens)


def _urgency(use: ModelUse) -> int:
    return _URGENCY.index(use.status) if use.status else len(_URGENCY)


def render_json(prompts: Iterable[Listed]) -> str:
    return dump([_to_json(prompt) for prompt in prompts])


def _to_json(prompt: Listed) -> dict[str, Any]:
    models = [
        {
            "model": mask(use.model),
            "status": use.status,
            "retirement": use.retirement and use.retirement.isoformat(),
        }
        for use in prompt.models
    ]
    return {
        "path": prompt.path,
        "line": prompt.line,
        "name": prompt.name and mask(prompt.name),
        "version": prompt.version and mask(prompt.version),
        "format": prompt.format,
        **(models[0] if models else dict.fromkeys(("model", "status", "retirement"))),
        "models": models,
        "variables": [mask(name) for name in prompt.variables],
        "tokens": prompt.tokens,
    }


def render_table(prompts: list[Listed], encoding: str = "utf-8") -> str:
    if not prompts:
        return "No prompts.\n"
    readable = (prompt for prompt in prompts if _has_text(prompt))
    by_file = groupby(readable, lambda prompt: prompt.path)
    blocks = [_file_block(list(group), encoding) for _, group in by_file]
    if rest := [prompt for prompt in prompts if not _has_text(prompt)]:
        blocks.append(f"Other calls and model ids\n{_places_by_model(rest, encoding)}")
    return "\n".join([*blocks, f"{_summary(prompts)}\n"])


def _has_text(prompt: Listed) -> bool:
    return not (prompt.runtime.by_name or prompt.is_unseen)


def _file_block(prompts: list[Listed], encoding: str) -> str:
    """An application has hundreds of prompts, so each gets one short line for each model."""
    rows = []
    for prompt in prompts:
        name, opening = _last_names(prompt.name or "-"), _clipped(prompt.opening, _OPENING_WIDTH)
        first, *others = [_with_status(use) for use in prompt.models] or [""]
        rows.append([f"{prompt.line:>5}", name, f"~{prompt.tokens:,}", opening, first])
        rows += [["", "", "", "", other] for other in others]
        if prompt.variables and _is_data(prompt):
            names = _clipped(f"variables: {', '.join(prompt.variables)}", _OPENING_WIDTH)
            rows.append(["", "", "", names, ""])
    kind = f" ({prompts[0].format})" if _is_data(prompts[0]) else ""
    return f"{visible(prompts[0].path, encoding)}{kind}\n{table(rows, encoding)}"


def _is_data(prompt: Listed) -> bool:
    return not (prompt.runtime.program or prompt.runtime.loose)


def _places_by_model(prompts: list[Listed], encoding: str) -> str:
    """The same few models are named in many places. The most urgent comes first."""
    unknown = ModelUse("(model not known)", None, None, 0)
    uses = [(use, prompt) for prompt in prompts for use in prompt.models or [unknown]]
    uses.sort(key=lambda pair: (_urgency(pair[0]), pair[0] is unknown, _with_status(pair[0])))
    blocks = []
    for model, group in groupby(uses, lambda pair: _with_status(pair[0])):
        rows = [["  ", f"{each.path}:{each.line}", each.name or ""] for _, each in group]
        blocks.append(f"  {visible(model, encoding)}\n{table(rows, encoding)}")
    return "".join(blocks)


def _with_status(use: ModelUse) -> str:
    status = [use.status] if use.status else []
    if use.retirement:
        status.append(f"{'since' if use.status == 'retired' else 'until'} {use.retirement}")
    return f"{use.model} ({' '.join(status)})" if status else use.model


def _last_names(route: str) -> str:
    """The longest ending of `Class.function.variable` that fits."""
    while len(route) > _NAME_WIDTH and "." in route:
        route = route.partition(".")[2]
    return _clipped(route, _NAME_WIDTH)


def _clipped(text: str, limit: int) -> str:
    return text if len(text) <= limit else f"{text[: limit - 3].rstrip()}..."


def _summary(prompts: list[Listed]) -> str:
    model_ids = sum(prompt.runtime.by_name for prompt in prompts)
    unseen = sum(prompt.is_unseen for prompt in prompts)
    files = len({prompt.path for prompt in prompts})
    total = repeats([prompt.place for prompt in prompts]).count(False)
    parts = [count_prompts(total, model_ids, unseen, files)]
    for status in ("retired", "deprecated"):
        if count := sum(any(use.status == status for use in each.models) for each in prompts):
            parts.append(f"{count:,} on a {status} model")
    return f"{'; '.join(parts)}."
