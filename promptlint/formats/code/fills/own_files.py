"""The fills of promptlint's own prompt files: calls of `promptlint.load(path).render(...)`."""

from promptlint.formats.base import Hints
from promptlint.prompt import Prompt, RenderCall
from promptlint.syntax.code.expressions import Expr, keyword, positional
from promptlint.values import Evaluator
from promptlint.values.containers import given_entries


def render_call(values: Evaluator, call: Expr, hints: Hints) -> RenderCall | None:
    callee, arguments = call.parts
    origin = values.origin(callee) if callee.name == "render" else None
    if not (origin and origin.path == "promptlint.load().render" and origin.calls):
        return None
    with values.thoroughly():
        given = given_entries(values, arguments, None)
    if arguments.kind != "arguments" or given.open or positional(arguments):
        return None
    prompt = _loaded_prompt(origin.calls[0].parts[1], values, hints)
    keywords = {name: slot.key.span for name, slot in given.slots.items()}
    span = call.module.code.span(callee.end - len(callee.name), callee.end)
    return RenderCall(span, keywords, prompt) if prompt else None


def _loaded_prompt(arguments: Expr, values: Evaluator, hints: Hints) -> Prompt | None:
    # Another config, or a spread that may hold one, can change how the file is read.
    if keyword(arguments, "config") or any(part.kind == "spread" for part in arguments.parts):
        return None
    given = dict(zip(("path", "name"), positional(arguments), strict=False))
    path, name = (given.get(key) or keyword(arguments, key) for key in ("path", "name"))
    place, wanted = path and values.path(path), name and values.path(name)
    if not place or (name and not wanted):
        return None
    # The program may be started from its own folder, or from any above it.
    folders = hints.files.folders_above((place.module or arguments.module).source.path)
    paths = (hints.files.join(each, place.text) for each in folders[: 1 if place.module else None])
    files = [hints.references.prompts_at(path) or [] for path in paths]
    prompts = [
        prompt
        for prompts in files
        for prompt in prompts
        if prompt.runtime.own_format and (not wanted or prompt.name == wanted.text)
    ]
    return prompts[0] if len(prompts) == 1 else None
