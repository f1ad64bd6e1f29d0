"""Finds tools' schemas, and the parts of Zod and Pydantic models that a strict schema refuses."""

import re
from collections.abc import Iterator

from promptlint.catalog.hosts import GENERATE
from promptlint.formats.code.links import name_constants
from promptlint.formats.code.requirements import Installed
from promptlint.prompt import Call, Misuse, ToolSchema
from promptlint.source.file import Span
from promptlint.source.tree import Mapping, Node, is_open
from promptlint.syntax.code.expressions import Expr, Module, key_of, keyword, positional
from promptlint.values import Computed, Evaluator, Value

_SCHEMA_KEY = r"\b(?:input_?[sS]chema|parameters(?:_json_schema|JsonSchema)?)\b(?=['\"]?\s*[:=])"
_ZOD_HELPER = r"openai/helpers/zod\.zod(?:Response|Text)Format"
_FIRST_TO_THROW = "5"
"""The release of OpenAI's SDK from which its Zod helpers throw. Earlier ones only warn."""
# The methods that leave an object's fields as they are.
_ZOD_METHODS = {
    *("object", "strictObject", "array", "strict", "describe", "meta", "min", "max", "length"),
    *("optional", "nullable", "nullish"),
}
_MAX_MODELS = 100


def tool_schemas(values: Evaluator, program: Module) -> Iterator[ToolSchema]:
    """The schemas of the tools that a program defines for whichever model is given them."""
    serves_mcp = re.search(r"\bmcp\b|modelcontextprotocol", program.code.text)
    for key in dict.fromkeys(program.matching(_SCHEMA_KEY)):
        pair = key.parent
        if not (pair and pair.kind == "pair" and pair.parent and keyword(pair.parent, "name")):
            continue
        if key_of(pair) == "input_schema" and not serves_mcp:  # This is Claude's spelling.
            continue
        schema = values.node(pair.parts[1])
        if is_open(schema) and serves_mcp:  # Its handler returns it to the SDK, which is not seen.
            schema = values.node_as_written(pair.parts[1])
        if isinstance(schema, Mapping) and schema.get("properties"):
            name_constants(values, schema)
            yield ToolSchema(schema)


def schema_faults(
    values: Evaluator, installed: Installed, schema: Node, sent: Call
) -> Iterator[Misuse]:
    """What keeps the Zod or Pydantic model in an argument from giving a schema that is taken."""
    if not isinstance(schema, Computed):
        return
    made = Value(schema.expr, schema.frame)
    if made.expr.kind == "class":
        for field in _dict_fields(values, made.expr) if sent.provider != "vertex" else ():
            yield _dict_field(field, sent.api == GENERATE)
    elif made.expr.kind == "call":
        path = values.origin(made.expr.parts[0], made.frame).path
        given = next(iter(positional(made.expr.parts[1])), None)
        if given and re.fullmatch(_ZOD_HELPER, path):
            if installed.reaches("openai", _FIRST_TO_THROW):
                yield from _optional_fields(values, values.pick(given, made.frame), True)
        elif given and path == "ai.Output.object":
            inner = keyword(given.bare, "schema")
            yield from _optional_fields(values, values.pick(inner or given, made.frame), False)
        else:
            yield from _optional_fields(values, made, False)


def _optional_fields(values: Evaluator, root: Value, by_helper: bool) -> Iterator[Misuse]:
    """The SDK's helper makes a field that may be null required. The AI SDK leaves it optional."""
    pending = [root]
    for model in pending:
        chain = _zod_calls(values, model) if len(pending) < _MAX_MODELS else []
        names = {call.expr.parts[0].name: call for call in chain}
        optional = names.get("optional") or (None if by_helper else names.get("nullish"))
        takes_null = by_helper and names.keys() & {"nullable", "nullish", "null"}
        is_filled = names.keys() & {"default", "catch", "any", "unknown", "or", "union"}
        if optional and model is not root and not (takes_null or is_filled):
            yield _optional_field(optional.expr.parts[0], by_helper)
        for call in chain if names.keys() <= _ZOD_METHODS else ():
            for argument in positional(call.expr.parts[1])[:1]:
                given = values.pick(argument, call.frame)
                pairs = given.expr.parts if given.expr.kind == "mapping" else ()
                pending += (values.pick(p.parts[1], given.frame) for p in pairs if p.kind == "pair")
                pending += [given] if given.expr.kind == "call" else []


def _zod_calls(values: Evaluator, model: Value) -> list[Value]:
    """The calls of a chain such as `z.string().optional()`; none if it does not start at Zod."""
    chain: list[Value] = []
    is_zod = re.match(r"(?:npm:)?zod\b", values.origin(model.expr, model.frame).path)
    while is_zod and model.expr.kind == "call" and len(chain) < _MAX_MODELS:
        chain.append(model)
        callee = model.expr.parts[0]
        model = values.pick(callee.parts[0] if callee.kind == "member" else callee, model.frame)
    return chain


def _optional_field(method: Expr, by_helper: bool) -> Misuse:
    span = method.module.code.span(method.end - len(method.name), method.end)
    help = "Write `.nullable()`: a strict schema requires every field."
    if by_helper:
        message = "OpenAI's Zod helper throws for a field that is optional and cannot be null"
        return Misuse("refused", span, message, help)
    message = "The AI SDK sends this schema as strict, and OpenAI refuses an optional field there"
    return Misuse("schema", span, message, help)


def _dict_field(name: Span, is_for_gemini: bool) -> Misuse:
    start = f"`{name.text}` takes any keys, which"
    help = "Give it a class with fixed fields, or a list of keys and values."
    if is_for_gemini:
        message = f"{start} `google-genai` raises an error for, except on Vertex"
        return Misuse("refused", name, message, help, certain=False)
    return Misuse("schema", name, f"{start} OpenAI refuses in the SDK's strict schema", help)


def _dict_fields(values: Evaluator, root: Expr) -> Iterator[Span]:
    """The `dict` fields of a Pydantic class, and of the classes that its fields hold."""
    pending = [root]
    for model in pending:
        for name, written in model.scope.annotations.items():
            if name.startswith("_") or re.search(r"ClassVar|JsonSchema|Literal", written):
                continue
            field = re.search(rf"(?m)^[ \t]++({re.escape(name)})\s*+:", model.text)
            if field and re.search(r"\b(?:[dD]ict|Mapping)\b", written):
                yield model.module.code.span(*(model.start + at for at in field.span(1)))
            outer = map(model.module.root.scope.lookup, re.findall(r"\w+", written))
            held = (values.definition(each.targets[0]) for each in outer if each and each.targets)
            new = [each for each in held if each and each.kind == "class" and each not in pending]
            pending += new if len(pending) < _MAX_MODELS else []
