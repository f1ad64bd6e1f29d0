"""Rendering Handlebars with its built-in blocks, in strict mode and without HTML escaping."""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from promptlint.spelling import quote
from promptlint.templates.base import MissingValueError, RenderError
from promptlint.templates.handlebars_parser import HandlebarsTag, Word, parse, segments

_BLOCKS = ("if", "unless", "each", "with")
_ABSENT = object()


class _Block(NamedTuple):
    """A block's branches: its opening tag and each `else`, with what follows them."""

    branches: "list[tuple[HandlebarsTag, list[str | HandlebarsTag | _Block]]]"


class _Context(NamedTuple):
    stack: tuple[object, ...]  # The input first, `this` last.
    names: Mapping[str, object]  # Block parameters, and data variables such as `@index`.


def render(text: str, values: Mapping[str, object], helpers: Collection[str]) -> str:
    tags = parse(text)
    for tag in tags:
        if not _is_built_in(tag, helpers):
            raise RenderError(
                f"{quote(text[tag.start : tag.end])} needs a helper or partial that only the "
                "template's own program has. `if`, `unless`, `each` and `with` can be rendered."
            )
    return "".join(_run(_tree(text, tags), _Context((values,), {"@root": values})))


def _is_built_in(tag: HandlebarsTag, helpers: Collection[str]) -> bool:
    kinds = [word.kind for word in tag.words if word.kind != "parameters"]
    if tag.kind == "partial" or tag.sigil in ("#>", "#*"):
        return False
    if tag.kind == "close" or not kinds:
        return True
    if tag.head in helpers:
        return tag.kind != "value" and tag.head in _BLOCKS and kinds == ["path", "path"]
    return kinds == ["path"]


def _tree(text: str, tags: list[HandlebarsTag]) -> list[str | HandlebarsTag | _Block]:
    first, *literals = _literals(text, tags)
    top: list[str | HandlebarsTag | _Block] = [first]
    body, opened = top, list[_Block]()
    for tag, literal in zip(tags, literals, strict=True):
        if tag.kind == "open":
            opened.append(_Block([]))
            body.append(opened[-1])
        if tag.kind == "else" and opened[-1].branches[0][0].sigil == "^":
            raise RenderError("An `{{else}}` in a `{{^…}}` block cannot be rendered. Use `unless`.")
        if tag.kind in ("open", "else"):
            opened[-1].branches.append((tag, []))
        elif tag.kind == "close":
            opened.pop()
        elif tag.kind == "value":
            body.append(tag)
        body = opened[-1].branches[-1][1] if opened else top
        body.append(literal)
    return top


def _literals(text: str, tags: list[HandlebarsTag]) -> list[str]:
    """The text around the tags, less what `~` strips and the lines that hold only a block tag."""
    edges = [0, *(edge for tag in tags for edge in (tag.start, tag.end)), len(text)]
    original = [text[start:end] for start, end in zip(edges[::2], edges[1::2], strict=True)]
    kept = original.copy()
    for index, tag in enumerate(tags):
        if tag.kind == "escape":
            continue
        before = ("\n" if index == 0 else "x") + original[index]
        after = original[index + 1] + ("\n" if index == len(tags) - 1 else "x")
        alone = not before.rpartition("\n")[2].strip() and not after.partition("\n")[0].strip()
        if alone and tag.kind != "value":
            kept[index] = kept[index].rstrip(" \t")
            kept[index + 1] = kept[index + 1].lstrip(" \t").removeprefix("\r").removeprefix("\n")
        if text.startswith("{{~", tag.start):
            kept[index] = kept[index].rstrip()
        if text.endswith("~}}", 0, tag.end):
            kept[index + 1] = kept[index + 1].lstrip()
    return kept


def _run(body: list[str | HandlebarsTag | _Block], context: _Context) -> Iterator[str]:
    for node in body:
        if isinstance(node, str):
            yield node
        elif isinstance(node, HandlebarsTag):
            yield _show(_look_up(node.words[0], context), node.head)
        else:
            for tag, branch in node.branches:
                passes = _passes(tag, context)
                for inner in passes:
                    yield from _run(branch, inner)
                if passes:
                    break


def _passes(tag: HandlebarsTag, context: _Context) -> list[_Context]:
    """The context of each time that a branch runs. With none, the next branch has its turn."""
    if not tag.words:
        return [context]
    helper = tag.head if tag.head in _BLOCKS else None
    subject = tag.words[1 if helper else 0]
    value = _look_up(subject, context)
    if helper == "each" and value is _ABSENT and len(context.stack) == 1:
        raise MissingValueError(subject.text)
    empty = value is _ABSENT or value is None or value is False or value in ([], ())
    if helper in ("if", "unless"):
        passes = [context] if (empty or value in ("", 0)) == (helper == "unless") else []
    elif empty or (helper == "with" and value == ""):
        passes = []
    elif helper == "each" or (helper is None and isinstance(value, list | tuple)):
        passes = _items(tag, value, context)
    elif helper is None and value is True:
        passes = [context]
    else:
        passes = [_Context((*context.stack, value), {**context.names, **_parameters(tag, value)})]
    if tag.sigil == "^":
        return [] if passes else [context]
    return passes


def _items(tag: HandlebarsTag, value: object, context: _Context) -> list[_Context]:
    if not isinstance(value, Mapping | list | tuple):
        raise RenderError(
            f"`each` needs a list or a mapping, and `{tag.words[1].text}` is neither."
        )
    items = value.items() if isinstance(value, Mapping) else enumerate(value)
    passes = []
    for index, (key, item) in enumerate(items):
        data = {
            "@key": key,
            "@index": index,
            "@first": index == 0,
            "@last": index == len(value) - 1,
        }
        names = {**context.names, **data, **_parameters(tag, item, key)}
        passes.append(_Context((*context.stack, item), names))
    return passes


def _parameters(tag: HandlebarsTag, *values: object) -> dict[str, object]:
    last = tag.words[-1]
    return dict(zip(last.text.split(), values, strict=False)) if last.kind == "parameters" else {}


def _look_up(word: Word, context: _Context) -> object:
    steps = segments(word.text)
    first = "@" + steps[0] if word.text.startswith("@") else steps[0]
    if first in context.names or first.startswith("@"):
        value, steps = context.names.get(first, _ABSENT), steps[1:]
    else:
        up = steps.count("..")
        value = context.stack[-1 - up] if up < len(context.stack) else _ABSENT
    for step in steps:
        if step not in ("..", ".", "this"):
            value = _member(value, step.removeprefix("[").removesuffix("]"))
    return value


def _member(value: object, key: str) -> object:
    if isinstance(value, Mapping):
        return value.get(key, _ABSENT)
    if isinstance(value, list | tuple | str):
        if key == "length":
            return len(value)
        if key.isdecimal() and len(key) < 10 and int(key) < len(value):
            return value[int(key)]
    return _ABSENT


def _show(value: object, path: str) -> str:
    """A value as JavaScript writes it."""
    if value is _ABSENT:
        raise MissingValueError(path)
    if isinstance(value, Mapping):
        raise RenderError(f"`{path}` is a mapping, which Handlebars writes as `[object Object]`.")
    if isinstance(value, list | tuple):
        return ",".join(_show(item, path) for item in value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    return "" if value is None else str(value)
