"""Writes prompts as a Python module, for Python 3.9 and later."""

import keyword
import re
from collections.abc import Iterator
from itertools import groupby
from typing import ClassVar

from promptlint.codegen.functions import Function, Kind, Names, Parameter, Template
from promptlint.codegen.parts import Branch, Condition, Equals, Logic, Loop, Part, Reference, Shown
from promptlint.codegen.writer import WIDTH, Writer, escaped, paragraph, quote_for, quoted

_HELPERS = {
    "_text": '''\
def _text(value: object) -> str:
    """A value as text. Data is written as JSON."""
    if value is None or isinstance(value, (bool, list, tuple, dict)):
        return json.dumps(value, ensure_ascii=False, default=str)
    return str(value)
''',
    "_handlebars": '''\
def _handlebars(value: object) -> str:
    """A value as Handlebars writes it."""
    if isinstance(value, dict):
        raise TypeError("Handlebars cannot write a mapping as text.")
    if isinstance(value, (list, tuple)):
        return ",".join(_handlebars(item) for item in value)
    if isinstance(value, (bool, float)):
        return str(value).lower().removesuffix(".0")
    return "" if value is None else str(value)
''',
    "_field": '''\
def _field(value: Any, name: str, optional: bool = False) -> Any:
    """An attribute, or else an item, as Jinja looks it up."""
    if hasattr(value, name):
        return getattr(value, name)
    try:
        return value[name]
    except (LookupError, TypeError):
        if optional:
            return None
        raise
''',
}
# The names that the module itself uses, which a function must not take.
_USED = frozenset(
    {"annotations", "json", "object", "str", "bool", "float", "list", "tuple", "dict"}
    | {"isinstance", "hasattr", "getattr"}
)
_TYPES: dict[Kind, str] = {
    "list": "Iterable[Any]",
    "record": "object",
    "text": "str",
    "value": "object",
    "flag": "object",
}


class PythonWriter(Writer):
    step = "    "
    constants: ClassVar = {True: "True", False: "False", None: "None"}
    _names: Names
    _nullable: set[str]

    def name_of(self, words: list[str]) -> str:
        name = "_".join(words)
        return f"{name}_" if keyword.iskeyword(name) or name in _USED else name

    def keywords(self, function: Function) -> dict[str, str]:
        names = Names(function, _is_reserved)
        return {parameter.name: names.of(parameter.name) for parameter in function.parameters}

    def module(self, functions: list[Function]) -> str:
        definitions = [self._function(function) for function in functions]
        definitions += (code for name, code in _HELPERS.items() if name in self.helpers)
        needs = {
            "import json\n": "_text" in self.helpers,
            "from collections.abc import Iterable\n": "Iterable" in self.helpers,
            "from typing import Any\n": not self.helpers.isdisjoint({"Any", "Iterable", "_field"}),
        }
        imports = "".join(line for line, is_needed in needs.items() if is_needed)
        top = "\n".join(filter(None, ["from __future__ import annotations\n", imports]))
        return "# flake8: noqa\n\n" + "\n\n".join([top, *definitions])

    def text(self, template: Template, margin: str) -> str:
        lines = self._lines(template.parts)
        if len(lines) == 1:
            return lines[0]
        return "(\n" + "".join(f"{margin}{self.step}{line}\n" for line in lines) + f"{margin})"

    def _function(self, function: Function) -> str:
        self._names = Names(function, _is_reserved)
        self._nullable = {
            p.name for p in function.parameters if not p.required and p.default is None
        }
        parameters = [self._parameter(parameter) for parameter in function.parameters]
        opening = f"def {self.name_of(function.words)}"
        closing = " -> str:" if function.gives_text else f" -> dict[str, {self.helper('Any')}]:"
        listed = self.listed(
            "()", ["*", *parameters] if parameters else [], "", len(opening + closing) + 2
        )
        result = self.data(function.result, self.step)
        return f"{opening}{listed}{closing}\n{self._docstring(function)}    return {result}\n"

    def _parameter(self, parameter: Parameter) -> str:
        name, kind, required, default, _ = parameter
        annotation = _TYPES[kind]
        if not required and kind in ("list", "text"):
            if default is None:
                annotation += " | None"
            elif not isinstance(default, list if kind == "list" else str):
                annotation = self.helper("Any")
        if annotation.startswith("Iterable"):
            self.helper("Iterable")
        declared = f"{self._names.of(name)}: {annotation}"
        return declared if required else f"{declared} = {self.data(default, self.step)}"

    def _docstring(self, function: Function) -> str:
        arguments = [
            f"    {line}"
            for parameter in function.parameters
            if parameter.description
            for line in paragraph(
                f"{self._names.of(parameter.name)}: {parameter.description}", self.step
            )
        ]
        sections = [
            paragraph(function.description),
            paragraph(f"From {function.origin}."),
            ["Args:", *arguments] if arguments else [],
        ]
        text = "\n\n".join("\n".join(f"    {line}" for line in s) for s in sections if s).lstrip()
        text = re.sub(r'"(?="")', r'\\"', text.replace("\\", "\\\\"))
        return f'    """{text}\n    """\n' if "\n" in text else f'    """{text}"""\n'

    def _lines(self, parts: list[Part]) -> list[str]:
        """An expression over several lines, which need brackets around them."""
        operands: list[list[str]] = []
        for is_block, group in groupby(parts, lambda part: isinstance(part, Branch | Loop)):
            if is_block:
                operands += (self._block(p) for p in group if isinstance(p, Branch | Loop))
            else:
                operands.append([self._literal(line) for line in _split(list(group))])
        first, *rest = [operand for operand in operands if operand] or [['""']]
        return first + [
            ("  " if number else "+ ") + line
            for operand in rest
            for number, line in enumerate(operand)
        ]

    def _block(self, part: Branch | Loop) -> list[str]:
        if isinstance(part, Loop):
            over = self._value(part.over) + (" or ()" if part.over.name in self._nullable else "")
            opening = '"".join('
            lines = [*self._lines(part.body), f"for {self._names.of(part.item)} in {over}"]
        else:
            opening = "("
            other, *more = self._lines(part.otherwise)
            condition = self._condition(part.condition)
            lines = [*self._lines(part.then), f"if {condition}", f"else {other}", *more]
        if len(" ".join(lines)) < WIDTH - 28:
            return [f"{opening}{' '.join(lines)})"]
        return [opening, *(self.step + line for line in lines), ")"]

    def _literal(self, line: list[str | Shown]) -> str:
        texts = [part for part in line if isinstance(part, str)]
        if len(texts) == len(line):
            return quoted("".join(texts))
        has_fields = any(isinstance(part, Shown) and part.value.fields for part in line)
        quote = '"' if has_fields else quote_for("".join(texts))
        written = (
            escaped(part, quote).replace("{", "{{").replace("}", "}}")
            if isinstance(part, str)
            else f"{{{self._shown(part)}}}"
            for part in line
        )
        return f"f{quote}{''.join(written)}{quote}"

    def _shown(self, part: Shown) -> str:
        value = self._value(part.value)
        if part.style in ("format", "jinja"):
            return value if part.style == "format" else f"{value}!s"
        return f"{self.helper('_text' if part.style == 'data' else '_handlebars')}({value})"

    def _value(self, value: Reference, optional: bool = False) -> str:
        code, flag = self._names.of(value.name), ", optional=True" if optional else ""
        for field in value.fields:
            code = f"{self.helper('_field')}({code}, '{field}'{flag})"
        return code

    def _condition(self, condition: Condition, nested: bool = False) -> str:
        if isinstance(condition, Reference):
            return self._value(condition, optional=True)
        if isinstance(condition, Equals):
            return f"{self._value(condition.value)} == {quoted(condition.text)}"
        assert isinstance(condition, Logic)
        operands = [self._condition(operand, nested=True) for operand in condition.operands]
        if condition.operator == "not":
            return f"not {operands[0]}"
        code = f" {condition.operator} ".join(operands)
        return f"({code})" if nested else code


def _is_reserved(name: str) -> bool:
    return keyword.iskeyword(name) or name in _HELPERS or name == "__debug__"


def _split(parts: list[Part]) -> Iterator[list[str | Shown]]:
    """Text and placeholders, line by line. An empty line goes with the one above it."""
    line: list[str | Shown] = []
    for part in parts:
        assert isinstance(part, str | Shown)
        for piece in re.findall(r"[^\n]*+\n++|[^\n]++", part) if isinstance(part, str) else [part]:
            line.append(piece)
            if isinstance(piece, str) and piece.endswith("\n"):
                yield line
                line = []
    if line:
        yield line
