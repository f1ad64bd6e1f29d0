"""Writes prompts as a TypeScript or JavaScript module."""

import re
from typing import ClassVar

from promptlint.codegen.functions import Function, Kind, Names, Parameter, Template
from promptlint.codegen.parts import Branch, Condition, Equals, Loop, Part, Reference, Shown
from promptlint.codegen.writer import Writer, escaped, paragraph, quoted

# What stands between « and » is written only in TypeScript. The helpers keep to the library of
# ES5, which is all that an older `tsc` assumes.
_HELPERS = {
    "_text": """\
/** A value as text. Data is written as JSON. */
function _text(value«: unknown»)«: string» {
  if (!_isData(value)) return String(value);
  // JSON.stringify can put spaces after commas only along with line breaks.
  return JSON.stringify(value, null, 1).replace(/(,?)\\n */g, (_, comma) => comma && ", ");
}
""",
    "_python": """\
/** A value as Python writes it. */
function _python(value«: any», quote = false)«: string» {
  if (value === null) return "None";
  if (typeof value === "boolean") return value ? "True" : "False";
  if (Array.isArray(value)) return `[${value.map((item) => _python(item, true)).join(", ")}]`;
  if (_isData(value)) {
    const entry = (key«: string») => `${_python(key, true)}: ${_python(value[key], true)}`;
    return `{${Object.keys(value).map(entry).join(", ")}}`;
  }
  if (!quote || typeof value !== "string") return String(value);
  const mark = /'/.test(value) && !/"/.test(value) ? '"' : "'";
  const special = new RegExp(`(?! )[${mark}\\\\\\\\\\\\p{C}\\\\p{Z}]`, "gu");
  const escape = (letter«: any») => {
    if (/[\\n\\r\\t"\\\\]/.test(letter)) return JSON.stringify(letter).slice(1, -1);
    if (letter === mark) return `\\\\${mark}`;
    const code = letter.codePointAt(0).toString(16);
    if (code.length > 4) return `\\\\U${code.padStart(8, "0")}`;
    return code.length > 2 ? `\\\\u${code.padStart(4, "0")}` : `\\\\x${code.padStart(2, "0")}`;
  };
  return mark + value.replace(special, escape) + mark;
}
""",
    "_handlebars": """\
/** A value as Handlebars writes it. */
function _handlebars(value«: unknown»)«: string» {
  if (Array.isArray(value)) return value.map(_handlebars).join(",");
  if (_isData(value)) throw new TypeError("Handlebars cannot write an object as text.");
  return value === null ? "" : String(value);
}
""",
    "_isTrue": """\
/** As in Jinja, an empty array or object is false. */
function _isTrue(value«: any»)«: boolean» {
  return _isData(value) ? Object.keys(value).length > 0 : Boolean(value);
}
""",
    "_each": """\
/** The texts of a loop, joined. As in Jinja, an object gives its keys. */
function _each(value«: any», body«: (item: unknown) => string»)«: string» {
  const items = Array.isArray(value) || !_isData(value) ? value : Object.keys(value);
  return «(»Array« as any)».from(items, (item«: unknown») => body(item)).join("");
}
""",
    "_field": """\
/** A field of an object. Only a condition may ask for one that is missing. */
function _field(value«: any», name«: string», optional = false)«: unknown» {
  const found = typeof value === "object" && !Array.isArray(value) ? value?.[name] : undefined;
  if (found === undefined && !optional) throw new TypeError(`The value has no field ${name}.`);
  return found;
}
""",
    "_isData": """\
/** Whether a value is an array or a plain object. */
function _isData(value«: unknown»)«: boolean» {
  if (typeof value !== "object" || value === null) return false;
  return Array.isArray(value) || !Object.getPrototypeOf(Object.getPrototypeOf(value) ?? value);
}
""",
}
_SHOW = {"data": "_text", "format": "_python", "jinja": "_python", "handlebars": "_handlebars"}
_RESERVED = frozenset(
    """arguments await break case catch class const continue debugger default delete do else enum
    eval export exports extends false finally for function if implements import in instanceof
    interface let module new null package private protected public require return static super
    switch this throw true try typeof undefined var void while with yield""".split()  # noqa: SIM905
)
_TYPES: dict[Kind, str] = {
    "list": "readonly Value[]",
    "record": "object",
    "text": "string",
    "value": "Value",
    "flag": "unknown",
}
_VALUE = "string | number | boolean | null | object"
# The client libraries type these as unions of literals, which a plain `string` does not fit.
_CHOICES = frozenset(
    {"role", "type", "ttl", "effort", "media_type", "display", "service_tier", "speed", "detail"}
    | {"reasoning_effort", "tool_choice", "clear_at"}
)


class JavaScriptWriter(Writer):
    step = "  "
    constants: ClassVar = {True: "true", False: "false", None: "null"}
    _names: Names

    def __init__(self, *, typed: bool, commonjs: bool = False) -> None:
        super().__init__()
        self._typed, self._commonjs = typed, commonjs

    def name_of(self, words: list[str]) -> str:
        name = words[0] + "".join(word.capitalize() for word in words[1:])
        # A module that exports `then` is taken for a promise by `import()`.
        return f"{name}_" if name in _RESERVED or name == "then" else name

    def keywords(self, function: Function) -> dict[str, str]:
        return {parameter.name: parameter.name for parameter in function.parameters}

    def module(self, functions: list[Function]) -> str:
        blocks = [self._function(function) for function in functions]
        if "Value" in self.helpers:
            alias = (
                f"type Value = {_VALUE};" if self._typed else f"/** @typedef {{{_VALUE}}} Value */"
            )
            blocks.insert(0, f"{alias}\n")
        if not self.helpers.isdisjoint(_HELPERS.keys() - {"_field"}):
            self.helper("_isData")
        types = (r"[«»]" if self._typed else r"«.*?»", "")
        blocks += (re.sub(*types, code) for name, code in _HELPERS.items() if name in self.helpers)
        if self._commonjs:
            names = [self.name_of(function.words) for function in functions]
            blocks.append(f"module.exports = {self.listed('{}', names, '')};\n")
        # The helpers of plain JavaScript have no types. Callers are checked all the same.
        unchecked = "" if self._typed else "// @ts-nocheck\n"
        return f"/* eslint-disable */\n{unchecked}\n" + "\n".join(blocks)

    def text(self, template: Template, margin: str) -> str:
        parts = template.parts
        if len(parts) == 1 and isinstance(parts[0], str) and "\n" not in parts[0].rstrip("\n"):
            return quoted(parts[0])
        if len(parts) == 1 and isinstance(parts[0], Branch | Loop):
            return self._block(parts[0])
        return f"`{''.join(map(self._part, parts))}`" if parts else '""'

    def entry(self, key: str, value: object, margin: str) -> str:
        # Written plainly, `__proto__` would set the object's prototype.
        written = '["__proto__"]' if key == "__proto__" else _key(key)
        is_choice = self._typed and key in _CHOICES and isinstance(value, str)
        return f"{written}: {self.data(value, margin)}{' as const' if is_choice else ''}"

    def number(self, value: object) -> str:
        return super().number(value).removesuffix(".0")

    def listed(self, brackets: str, items: list[str], margin: str, room: int = 24) -> str:
        code = super().listed(brackets, items, margin, room)
        return f"{{ {code[1:-1]} }}" if brackets == "{}" and items and "\n" not in code else code

    def _function(self, function: Function) -> str:
        self._names = Names(function, lambda name: name in _RESERVED or name in _HELPERS)
        opening = f"{'' if self._commonjs else 'export '}function {self.name_of(function.words)}"
        closing = ": string {" if self._typed and function.gives_text else " {"
        signature = f"{opening}({self._signature(function, len(opening + closing))}){closing}"
        result = self.data(function.result, self.step)
        return f"{_comment(self._documentation(function))}{signature}\n  return {result};\n}}\n"

    def _signature(self, function: Function, room: int) -> str:
        parameters = function.parameters
        if not parameters:
            return ""
        names = [self._binding(parameter) for parameter in parameters]
        types = [self._member(parameter) for parameter in parameters] if self._typed else []
        code = self.listed("{}", names, "", room + len(", ".join(types)) + 16)
        if "\n" in code and types:
            code += ": {\n" + "".join(f"  {member};\n" for member in types) + "}"
        elif types:
            code += f": {{ {'; '.join(types)} }}"
        return code if any(parameter.required for parameter in parameters) else f"{code} = {{}}"

    def _binding(self, parameter: Parameter) -> str:
        name, default = self._names.of(parameter.name), parameter.default
        code = name if name == parameter.name else f"{_key(parameter.name)}: {name}"
        if parameter.required:
            return code
        if isinstance(default, float) and parameter.kind == "value" and default:
            default = str(default)  # JavaScript would write 1.0 as 1.
        return f"{code} = {self.data(default, self.step)}"

    def _member(self, parameter: Parameter) -> str:
        return f"{_key(parameter.name)}{'' if parameter.required else '?'}: {self._type(parameter)}"

    def _type(self, parameter: Parameter) -> str:
        _, kind, required, default, _ = parameter
        name, holds = _TYPES[kind], {"list": list, "record": dict, "text": str}.get(kind)
        if holds and not required and not isinstance(default, holds):
            name = f"{name} | null" if default is None else "unknown"
        if "Value" in name:
            self.helper("Value")
        return name

    def _documentation(self, function: Function) -> list[str]:
        lines = paragraph(function.description)
        lines += [""] * bool(lines) + paragraph(f"From {function.origin}.")
        parameters = function.parameters
        if parameters and not self._typed:
            is_needed = any(parameter.required for parameter in parameters)
            members = ", ".join(map(self._member, parameters))
            lines += ["", f"@param {{{{ {members} }}}} {'values' if is_needed else '[values]'}"]
        described = [parameter for parameter in parameters if parameter.description]
        if described:
            notes = (paragraph(f"- {p.name}: {p.description}", "  ") for p in described)
            at = len(lines) if self._typed else len(lines) - 2
            lines[at:at] = ["", *(line for note in notes for line in note)]
        return lines

    def _part(self, part: Part) -> str:
        if isinstance(part, str):
            lines = (escaped(line, "`").replace("${", "\\${") for line in part.split("\n"))
            # Editors and hooks strip the spaces at the end of a line.
            return re.sub(r" (?=\n)", r"\\x20", "\n".join(lines))
        if isinstance(part, Shown):
            return f"${{{self.helper(_SHOW[part.style])}({self._value(part.value)})}}"
        return f"${{{self._block(part)}}}"

    def _block(self, part: Branch | Loop) -> str:
        if isinstance(part, Loop):
            item, body = self._names.of(part.item), self.text(Template(part.body), "")
            return f"{self.helper('_each')}({self._value(part.over)}, ({item}) => {body})"
        then, otherwise = (self.text(Template(parts), "") for parts in (part.then, part.otherwise))
        return f"{self._condition(part.condition)} ? {then} : {otherwise}"

    def _value(self, value: Reference, optional: bool = False) -> str:
        code, flag = self._names.of(value.name), ", true" if optional else ""
        for field in value.fields:
            code = f"{self.helper('_field')}({code}, {quoted(field)}{flag})"
        return code

    def _condition(self, condition: Condition, nested: bool = False) -> str:
        if isinstance(condition, Reference):
            return f"{self.helper('_isTrue')}({self._value(condition, optional=True)})"
        if isinstance(condition, Equals):
            # With `===`, TypeScript would narrow the variable, and refuse a later comparison.
            value = self._value(condition.value)
            value = f"({value} as unknown)" if self._typed else value
            code = f"{value} === {quoted(condition.text)}"
        else:
            operands = [self._condition(operand, nested=True) for operand in condition.operands]
            if condition.operator == "not":
                return f"!{operands[0]}"
            code = (" && " if condition.operator == "and" else " || ").join(operands)
        return f"({code})" if nested else code


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z_$][\w$]*+", name, re.ASCII) else quoted(name)


def _comment(lines: list[str]) -> str:
    lines = [line.replace("*/", "*\\/") for line in lines]
    if len(lines) == 1:
        return f"/** {lines[0]} */\n"
    return "/**\n" + "".join(f" * {line}".rstrip() + "\n" for line in lines) + " */\n"
