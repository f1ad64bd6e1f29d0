"""The request family: the JSON Schemas of structured output and of strict tools."""

import re
from collections.abc import Iterator

from promptlint.catalog.hosts import MESSAGES
from promptlint.rules.base import Context, Problem, Request, rule, unsafe_fix
from promptlint.rules.fields import (
    head,
    is_true,
    model_name,
    output_format,
    repair,
    schema_types,
    subschemas,
    value_of,
)
from promptlint.source.edits import AddKey, Fix, RemoveKey, SetValue
from promptlint.source.tree import (
    Entry,
    Mapping,
    Node,
    Scalar,
    Sequence,
    entries_of,
    is_open,
    items_of,
)
from promptlint.spelling import either, quote

_TYPES = ("object", "array", "string", "number", "integer", "boolean", "null")
_BOUNDS = frozenset(
    {"minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "multipleOf"}
    | {"minLength", "maxLength", "maxItems"}
)
_FORMATS = (
    *("date-time", "time", "date", "duration"),
    *("email", "hostname", "uri", "ipv4", "ipv6", "uuid"),
)
_SCHEMA_PARAMETERS = ("output_config", "output_format", "tools")
_REGEX_TOKEN = r"(?P<refused>\(\?<?[=!]|\\[1-9bB]|\\k<)|\\.|\[(?:\\.|[^\]\\])*+\]?"
_MAX_STRICT_TOOLS = 20
_MAX_OPTIONAL = 24
_MAX_UNIONS = 16


def malformed(request: Request, root: Node) -> Iterator[Problem]:
    """The common mistakes that make any schema invalid."""
    for schema in subschemas(root):
        required = schema.entry("required")
        if required and isinstance(required.value, Scalar) and required.value.kind == "bool":
            help = "List the names under the object's own `required`."
            yield Problem(required.span, "In JSON Schema, `required` is a list of names", help)
        for node in schema_types(schema):
            if isinstance(node, Scalar) and not node.dynamic and node.typed not in _TYPES:
                if node.kind == "null" and node.value in ("null", "None"):
                    reader = "The program" if request.prompt.runtime.program else "YAML"
                    message = (
                        f"{reader} reads this `{node.value}` as no value, not as the name of a type"
                    )
                    help = "Quote it." if node.value == "null" else 'Write "null", in quotes.'
                    fix = repair(request, SetValue(node, "null"))
                    yield Problem(node.site, message, help, fix)
                else:
                    message = f"JSON Schema has no type {quote(node.value)}"
                    yield Problem(node.site, message, f"Use {either(_TYPES)}.")


@rule("request/output-schema", "error", Request, fix="safe or unsafe", apis=(MESSAGES,))
def output_schema(request: Request, context: Context) -> Iterator[Problem]:
    r"""The API refuses this schema for structured output or for a strict tool.

    Every object needs `additionalProperties: false`. Refused are recursion, outside `$ref`s,
    `oneOf`, `not`, `anyOf` beside `type` or `properties`, bounds on numbers, strings and arrays
    (but for `minItems` 0 or 1), `uniqueItems`, uncommon string formats, enums of collections, and
    lookaround, back-references and `\b` in patterns. A request may hold 20 strict tools, 24
    optional and 16 union-typed properties. On a model for which these limits are unconfirmed, they
    are warnings.

    With `strict`, OpenAI wants an object at the root, every object closed and every property
    required, and refuses `oneOf`, `allOf`, `not` and conditions. The Gemini API refuses
    `additionalProperties`, `$defs` and lists of types in `responseSchema`.

    Bad:
        model: claude-opus-5-5
        output_config:
          format:
            type: json_schema
            schema: {type: array, items: {type: string}, maxItems: 3}
        messages:
          - {role: user, content: Name three rivers.}

    Good:
        model: claude-opus-5-5
        output_config:
          format:
            type: json_schema
            schema: {type: array, items: {type: string}, description: At most three}
        messages:
          - {role: user, content: Name three rivers.}
    """
    model = request.model
    if model is None or request.call.parameters.keys().isdisjoint(_SCHEMA_PARAMETERS):
        return
    wanted = output_format(request)
    output = wanted.get("schema") if wanted else None
    strict = [tool for tool in items_of(value_of(request, "tools")) if is_true(tool.get("strict"))]
    roots = [node for node in (output, *(tool.get("input_schema") for tool in strict)) if node]
    if output:
        yield from malformed(request, output)
        yield from _citations(request)
    if model.foreign_keywords is False:
        for schema in (schema for root in roots for schema in subschemas(root)):
            if entry := schema.entry("nullable"):
                message = f"{model_name(request)} refuses `nullable`, which JSON Schema lacks"
                yield Problem(entry.key.site, message, 'Add "null" to `type` instead.')
    # An SDK or a framework may rewrite a schema to fit, so only a bare request is sure to fail.
    certain = model.schema_limits and request.prompt.runtime.verbatim
    if model.schema_limits is not False:
        for problem in _limits(request, roots, strict):
            yield problem if certain else _uncertain(problem)


def _uncertain(problem: Problem) -> Problem:
    """The request may work as it is, so no change to it is safe."""
    fix = problem.fix._replace(safe=False) if problem.fix else None
    return problem._replace(severity="warning", fix=fix)


def _citations(request: Request) -> Iterator[Problem]:
    for message in request.prompt.messages:
        for block in message.blocks:
            enabled = block.node.at(("citations", "enabled"))
            if enabled and is_true(enabled):
                text = "The API refuses citations together with `output_config.format`"
                yield Problem(enabled.site, text, "Turn one of them off.")


def _limits(request: Request, roots: list[Node], strict: list[Node]) -> Iterator[Problem]:
    optional: list[Node] = []
    unions: list[Node] = []
    for root in roots:
        yield from _recursion(root)
        for schema in subschemas(root):
            yield from open_object(request, schema)
            for entry in schema.entries.values():
                yield from _keyword(schema, entry)
            listed = schema.get("required")
            required = {node.value for node in items_of(listed) if isinstance(node, Scalar)}
            unknown = any(map(is_open, listed.walk())) if listed else schema.open
            for name, (key, value) in entries_of(schema.get("properties")).items():
                optional += [] if unknown or name in required else [key]
                unions += [key] if value.get("anyOf") or items_of(value.get("type"))[1:] else []
    for nodes, most, what in (
        (strict, _MAX_STRICT_TOOLS, "strict tools"),
        (optional, _MAX_OPTIONAL, "optional properties in its strict schemas"),
        (unions, _MAX_UNIONS, "union-typed properties in its strict schemas"),
    ):
        if len(nodes) > most:
            message = f"A request may have {most} {what}, and this has {len(nodes)}"
            yield Problem(head(nodes[most]), message, f"Bring them down to {most}.")


def open_object(request: Request, schema: Mapping) -> Iterator[Problem]:
    types = [node.data() for node in schema_types(schema)]
    extra = schema.get("additionalProperties")
    if "object" not in types or is_open(extra or schema) or (extra and extra.data() is False):
        return
    message = "The API refuses an object schema without `additionalProperties: false`"
    if "properties" not in schema.entries or isinstance(extra, Mapping):
        help = "List its properties and close it, or use an array of name and value pairs."
        yield Problem(extra.site if extra else head(schema), message, help)
    elif extra:
        yield Problem(extra.site, message, "Write `false`.", unsafe_fix(SetValue(extra, False)))
    else:
        fix = repair(request, AddKey(schema, "additionalProperties", False))
        yield Problem(head(schema), message, "Add it to this object.", fix)


def _is_refused_limit(schema: Mapping, name: str, value: Node) -> bool:
    if name == "minItems":
        return not value.dynamic and value.data() not in (0, 1)
    if name == "uniqueItems":
        return is_true(value)
    if name == "format":
        return schema.string("type") == "string" and schema.string(name) not in (None, *_FORMATS)
    return name in _BOUNDS or name == "not"


def _keyword(schema: Mapping, entry: Entry) -> Iterator[Problem]:
    name, value = entry.key.value, entry.value

    def refused(what: str, help: str, fix: Fix | None = None) -> Problem:
        return Problem(entry.key.site, f"The API refuses {what} in a strict schema", help, fix)

    if _is_refused_limit(schema, name, value):
        fix = unsafe_fix(RemoveKey(entry.key)) if name != "not" else None
        what = f"the format {quote(schema.string(name) or '')}" if name == "format" else f"`{name}`"
        yield refused(what, "Remove it, and state the limit in `description`.", fix)
    elif name == "oneOf":
        fix = None if "anyOf" in schema.entries else unsafe_fix(SetValue(entry.key, "anyOf"))
        yield refused("`oneOf`", "Write `anyOf`.", fix)
    elif name == "anyOf" and ("type" in schema.entries or "properties" in schema.entries):
        yield refused("`anyOf` beside `type` or `properties`", "Move them into each alternative.")
    elif name == "enum" and any(isinstance(n, Mapping | Sequence) for n in items_of(value)):
        yield refused("a list or a mapping in `enum`", "Keep to text, numbers, booleans and null.")
    elif name == "$ref" and not (schema.string(name) or "#").startswith("#"):
        yield refused("a `$ref` to another document", "Copy that schema into `$defs`.")
    elif name == "pattern":
        tokens = re.finditer(_REGEX_TOKEN, schema.string(name) or "")
        if found := next((token["refused"] for token in tokens if token["refused"]), None):
            yield refused(f"`{found}` in a pattern", "Simplify the pattern.")


def _recursion(root: Node) -> Iterator[Problem]:
    """The first reference that leads back to a schema that it is part of."""
    finished: set[Node] = set()
    path = {root: _references(root, root)}
    while path:
        current = next(reversed(path))
        reference, target = next(path[current], (None, None))
        if reference is None or target is None:
            finished.add(path.popitem()[0])
        elif target in path:
            message = "The API refuses a recursive schema"
            yield Problem(reference.site, message, "Write the levels out, or use a flat list.")
            return
        elif target not in finished:
            path[target] = _references(target, root)


def _references(start: Node, root: Node) -> Iterator[tuple[Node, Node]]:
    for schema in subschemas(start):
        pointer = schema.string("$ref") or ""
        target = root.at(pointer.split("/")[1:]) if pointer.split("/")[0] == "#" else None
        if target:
            yield schema.entries["$ref"].value, target
