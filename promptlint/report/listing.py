"""The inventory of prompts: a row for each prompt on each of its models, then the other texts."""

from collections.abc import Iterable, Iterator
from datetime import date
from itertools import groupby
from typing import Any, NamedTuple

from promptlint.lint.linter import Linted
from promptlint.prompt import Prompt, Runtime
from promptlint.prompt.places import Place, repeats
from promptlint.prompt.tokens import estimate_tokens
from promptlint.redact import mask, visible
from promptlint.report.json import dump
from promptlint.report.plain import count_prompts, table
from promptlint.rules import Request

_MAX_VARIABLES_SHOWN = 5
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
            " ".join(mask(prompt.texts[0].value[:2000]).split()[:20]) if prompt.texts else "",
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
    texts = [prompt for prompt in prompts if prompt.runtime.loose and not prompt.models]
    others = [prompt for prompt in prompts if not prompt.runtime.loose or prompt.models]
    blocks = [_models_table(others, encoding)] if others else []
    return "\n".join([*blocks, *_texts_by_file(texts, encoding), f"{_summary(prompts)}\n"])


def _texts_by_file(texts: list[Listed], encoding: str) -> Iterator[str]:
    """An application has hundreds of these, so each gets one short line under its file's path."""
    for path, group in groupby(texts, lambda text: text.path):
        rows = [
            [
                f"{text.line:>5}",
                _last_names(text.name or "-"),
                f"~{text.tokens:,}",
                _clipped(text.opening, _OPENING_WIDTH),
            ]
            for text in group
        ]
        yield f"{visible(path, encoding)}\n{table(rows, encoding)}"


def _last_names(route: str) -> str:
    """The longest ending of `Class.function.variable` that fits."""
    while len(route) > _NAME_WIDTH and "." in route:
        route = route.partition(".")[2]
    return _clipped(route, _NAME_WIDTH)


def _clipped(text: str, limit: int) -> str:
    return text if len(text) <= limit else f"{text[: limit - 3].rstrip()}..."


def _models_table(prompts: list[Listed], encoding: str) -> str:
    rows = [["PATH", "NAME", "FORMAT", "MODEL", "STATUS", "RETIREMENT", "TOKENS", "VARIABLES"]]
    for prompt in prompts:
        # A program or a settings file is about other things too, so its line is shown.
        in_code = prompt.runtime.program or prompt.runtime.by_name
        place = f"{prompt.path}:{prompt.line}" if in_code else prompt.path
        names = prompt.variables[:_MAX_VARIABLES_SHOWN]
        if rest := len(prompt.variables) - len(names):
            names.append(f"and {rest} more")
        for use in prompt.models or [ModelUse("", None, None, prompt.tokens)]:
            cells = [place, prompt.name, prompt.format, use.model, use.status]
            cells += [
                str(use.retirement or ""),
                f"~{use.tokens:,}" if use.tokens or not in_code else "",
            ]
            rows.append([cell or "-" for cell in (*cells, ", ".join(names))])
    return table(rows, encoding)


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
