"""Finds a Python program's calls of `promptlint.load(path).render(...)`, and their prompts."""

from collections.abc import Iterator

from promptlint.formats.base import Hints
from promptlint.prompt import Prompt, RenderCall
from promptlint.syntax.code.expressions import Expr, key_of, keyword, positional
from promptlint.syntax.code.program import Program
from promptlint.values import Evaluator


def render_calls(program: Program, hints: Hints) -> Iterator[RenderCall]:
    values = Evaluator(program, hints.files)
    for call in program.calls(r"\brender\b"):
        callee, arguments = call.parts
        origin = values.origin(callee) if callee.name == "render" else None
        if not (origin and origin.path == "promptlint.load().render" and origin.calls):
            continue
        if arguments.kind != "arguments" or not all(map(key_of, arguments.parts)):
            continue
        if prompt := _loaded_prompt(origin.calls[0].parts[1], values, hints):
            keywords = {key_of(part): program.span(part.parts[0]) for part in arguments.parts}
            span = program.code.span(callee.end - len(callee.name), callee.end)
            yield RenderCall(span, keywords, prompt)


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
    depth = 0 if place.module else hints.path.count("/")
    files = [hints.references.prompts_in("../" * up + place.text) for up in range(depth + 1)]
    prompts = [
        prompt
        for prompts in files
        for prompt in prompts
        if prompt.runtime.own_format and (not wanted or prompt.name == wanted.text)
    ]
    return prompts[0] if len(prompts) == 1 else None
