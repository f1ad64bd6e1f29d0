"""A prompt as a function, in terms that fit any language: its name, parameters and result."""

import math
import re
import secrets
import unicodedata
from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple

from promptlint.codegen.parts import (
    Branch,
    CompileError,
    Condition,
    Equals,
    Logic,
    Loop,
    Part,
    Reference,
    Shown,
    joined,
    parts_of,
)
from promptlint.prompt import Prompt, Text
from promptlint.prompt_file import PromptFile
from promptlint.source.tree import Scalar

Kind = Literal["list", "record", "text", "value", "flag"]
"""What a template does with a variable. Where it does several things, the first counts."""
_KINDS: tuple[Kind, ...] = ("list", "record", "text", "value", "flag")


class Template(NamedTuple):
    """A string of the result that depends on the arguments."""

    parts: list[Part]


class Parameter(NamedTuple):
    name: str
    kind: Kind
    required: bool
    default: object = None
    description: str = ""


class Function(NamedTuple):
    words: list[str]
    """Of its name, in lower case."""
    description: str
    origin: str
    """The prompt's file and version."""
    parameters: list[Parameter]
    result: object
    """JSON data, with a `Template` for each string that has a placeholder."""

    @property
    def gives_text(self) -> bool:
        return not isinstance(self.result, dict)


def function_of(prompt: Prompt, api: str) -> Function:
    """Raises `CompileError`, or `RenderError` as rendering would."""
    file = PromptFile(prompt, api)
    builder = _ResultBuilder(prompt)
    result = builder.with_templates(file.build(builder.stand_in))
    file_name = prompt.node.source.path.rpartition("/")[2]
    return Function(
        name_words(prompt),
        prompt.node.string("description") or "",
        f"{file_name}, version {file.version}" if file.version else file_name,
        list(_parameters(prompt, file, [part for parts in builder.texts for part in parts])),
        result,
    )


def name_words(prompt: Prompt) -> list[str]:
    """The words of a function's name, which are those of its prompt's name or else its file's."""
    stem = re.sub(r"(?i)(?:\.prompt)?\.\w+$", "", prompt.node.source.path.rpartition("/")[2])
    words = words_of(prompt.name or "") or words_of(stem)
    return words if words and words[0].isidentifier() else ["prompt", *words]


def words_of(name: str) -> list[str]:
    """`handOver`, `HAND_OVER` and `hand-over` all give `hand` and `over`."""
    name = re.sub(r"(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", "_", name)
    return [word for word in identifier(name.lower()).split("_") if word]


def identifier(name: str) -> str:
    """The name with `_` for each character that an identifier cannot hold."""
    name = unicodedata.normalize("NFKC", name)
    return "".join(letter if f"a{letter}".isidentifier() else "_" for letter in name)


class Names:
    """Gives each variable of a function an identifier of its own."""

    def __init__(self, function: Function, is_reserved: Callable[[str], bool]) -> None:
        self._is_reserved = is_reserved
        self._given: dict[str, str] = {}
        names = [parameter.name for parameter in function.parameters]
        for name in sorted(names, key=lambda name: identifier(name) != name or is_reserved(name)):
            self.of(name)

    def of(self, name: str) -> str:
        if name not in self._given:
            new = identifier(name)
            new = new if new.isidentifier() else f"_{new}"
            while self._is_reserved(new) or new in self._given.values():
                new += "_"
            self._given[name] = new
        return self._given[name]


class _ResultBuilder:
    """Has rendering build the result around stand-ins, so that it knows the shape of no API."""

    def __init__(self, prompt: Prompt) -> None:
        self._prompt = prompt
        self._token = secrets.token_hex(16)
        self.texts: list[list[Part]] = []

    def stand_in(self, text: Text) -> str:
        parts = parts_of(text, frozenset(self._prompt.variables or ()))
        if all(isinstance(part, str) for part in parts):
            return "".join(map(str, parts))
        self.texts.append(parts)
        # Whatever encodes a string changes the quote, so that the stand-in no longer matches.
        return f'{self._token}"{len(self.texts) - 1};'

    def with_templates(self, data: object) -> object:
        if isinstance(data, dict):
            return {key: self.with_templates(value) for key, value in data.items()}
        if isinstance(data, list):
            return [self.with_templates(item) for item in data]
        if isinstance(data, float) and not math.isfinite(data):
            raise self._error("JSON cannot hold `.nan` or `.inf`", "Write a number.")
        if not isinstance(data, str) or self._token not in data:
            return data
        pieces = re.split(rf'{self._token}"(\d+);', data)
        if self._token in "".join(pieces):
            message = "This API takes a value that holds a placeholder as encoded JSON"
            raise self._error(message, "Write the value out, or add that turn in the program.")
        parts: list[Part] = []
        for number, piece in enumerate(pieces):
            parts += self.texts[int(piece)] if number % 2 else [piece]
        return Template(joined(parts))

    def _error(self, message: str, help: str) -> CompileError:
        return CompileError(self._prompt.node.span, message, help)


def _parameters(prompt: Prompt, file: PromptFile, parts: list[Part]) -> Iterator[Parameter]:
    kinds: dict[str, set[Kind]] = {name: set() for name in prompt.variables or ()}
    needed = set()
    for name, kind, is_needed in _uses(parts, frozenset(), frozenset()):
        kinds.setdefault(name, set()).add(kind)
        needed |= {name} if is_needed else set()
    declared, defaults = prompt.variables or {}, file.defaults
    for name, used_as in kinds.items():
        details = prompt.node.at(("variables", name))
        sample = details and (details.get("example") or details.get("default") or details)
        if used_as == {"value"} and isinstance(sample, Scalar) and sample.kind == "str":
            used_as = {"text"}
        yield Parameter(
            name,
            next((kind for kind in _KINDS if kind in used_as), "value"),
            declared[name].required if name in declared else name in needed,
            defaults.get(name),
            (details and details.string("description")) or "",
        )


def _uses(
    parts: list[Part], items: frozenset[str], tested: frozenset[str]
) -> Iterator[tuple[str, Kind, bool]]:
    """Each use of a variable, and whether it needs a value. `items` are the loops' own names."""

    def use(value: Reference, kind: Kind) -> Iterator[tuple[str, Kind, bool]]:
        if value.name not in items:
            is_needed = kind != "flag" and value.name not in tested
            yield value.name, "record" if value.fields else kind, is_needed

    for part in parts:
        if isinstance(part, Shown):
            yield from use(part.value, "value")
        elif isinstance(part, Loop):
            yield from use(part.over, "list")
            yield from _uses(part.body, items | {part.item}, tested)
        elif isinstance(part, Branch):
            references = list(_references(part.condition))
            for reference in references:
                yield from use(reference, "flag")
            inside = tested.union(reference.name for reference in references)
            yield from _uses([*part.then, *part.otherwise], items, inside)


def _references(condition: Condition) -> Iterator[Reference]:
    if isinstance(condition, Logic):
        for operand in condition.operands:
            yield from _references(operand)
    else:
        yield condition.value if isinstance(condition, Equals) else condition
