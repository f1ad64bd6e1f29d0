"""GitHub Models prompt files, as `gh models` and the `actions/ai-inference` action load them."""

import json
import re
from collections.abc import Iterator

from promptlint.catalog.vendors import ANTHROPIC, vendor_of
from promptlint.formats import calls, messages
from promptlint.formats.base import Hints, YamlFormat
from promptlint.formats.chat import read_messages, texts_of
from promptlint.formats.names import has_own_suffix
from promptlint.prompt import Call, InvalidField, KnownKeys, Message, Prompt, Runtime, Text
from promptlint.source.tree import (
    Entry,
    Mapping,
    Node,
    Scalar,
    Sequence,
    entries_of,
    is_null,
    items_of,
)
from promptlint.spelling import either, near_miss

# From version 3, the action runs on Copilot and ignores the parameters and the response format.
RUNTIME = Runtime(
    "github-models", roles=("system", "user", "assistant"), sends_parameters=False, unique_keys=True
)

_SIGNS = ("modelParameters", "testData", "evaluators", "responseFormat")
_KEYS = frozenset({"name", "description", "model", "messages", "jsonSchema", *_SIGNS})
# Neither runner reads `max_tokens`, but other actions that take these files do.
_PARAMETERS = ("temperature", "topP", "maxTokens", "maxCompletionTokens", "max_tokens")
_RESPONSE_FORMATS = ("text", "json_object", "json_schema")


def recognise(root: Node, hints: Hints) -> str | None:
    keys = entries_of(root)
    if (
        keys.keys().isdisjoint(_SIGNS)
        and ".github/" not in hints.path
        and "/" not in (root.string("model") or "")
    ):
        return None
    named = has_own_suffix(hints.path)
    turns = items_of(root.get("messages"))
    sign = next((key for key in _SIGNS if key in keys), None)
    if sign and any(turn.get("role") or turn.get("content") for turn in turns):
        return f"it has `messages` with `{sign}`"
    if sign and named and ("messages" in keys or sign == "modelParameters"):
        return f"it is named as a prompt and has `{sign}`"
    if "messages" not in keys:
        return None
    under_github = "/.github/" in f"/{hints.path}"
    published = re.fullmatch(r"[\w.-]++/[\w.-]++", root.string("model") or "") is not None
    if not (named and (under_github or published)) and not (under_github and published):
        return None
    if any(key in messages.known_keys() for key in keys.keys() - _KEYS - {"version"}):
        return None
    return "it is a prompt under `.github/`" if under_github else "its model is `publisher/name`"


def read(root: Node, hints: Hints) -> list[Prompt]:
    prompt = Prompt(RUNTIME, root)
    prompt.name = root.string("name")
    prompt.turns = root.entry("messages")
    # `gh models` takes a role in any case.
    prompt.messages = [
        message._replace(
            role=message.role.lower(),
            content=None if _is_filled_later(message, hints) else message.content,
        )
        for message in read_messages(root.get("messages"))
    ]
    prompt.texts = texts_of(prompt)
    settings = root.get("modelParameters")
    passed = {
        name: entry
        for name, entry in calls.parameters(settings).items()
        if entry.key.value in _PARAMETERS
    }
    prompt.calls = [_call(root.get("model"), passed)]
    mappings = [(root, _KEYS), (settings, frozenset(_PARAMETERS))]
    mappings += [(message.node, frozenset({"role", "content"})) for message in prompt.messages]
    prompt.known_keys = KnownKeys.among(mappings)
    ignored = [*_parameter_faults(settings), *_format_faults(root)]
    prompt.faults = [*_shape_faults(prompt), *(f._replace(severity="warning") for f in ignored)]
    prompts = [prompt, *_judges(root)]
    for text in (text for each in prompts for text in each.texts):
        text.language = "github-models"
    return prompts


def _call(node: Node | None, parameters: dict[str, Entry]) -> Call:
    """GitHub keeps its own dates. A Claude id is its own only with a dot, as in `-sonnet-4.5`."""
    model = calls.model_text(node)
    vendor = vendor_of(model.value) if model else None
    is_dotted = model is not None and re.fullmatch(r"[\w-]*\d\.\d[\w-]*", model.value)
    # A prefix that is no publisher's is a library's, and names the host.
    is_published = model is not None and re.fullmatch(r"(?:openai/|xai/)?[^/:]+", model.value)
    on_copilot = vendor is not None and (is_dotted if vendor.name == ANTHROPIC else is_published)
    return Call(model, parameters, "copilot" if on_copilot else "")


def _is_filled_later(message: Message, hints: Hints) -> bool:
    """An empty `content` with a comment beside it, in a file that the action would not load."""
    content = message.content
    if not isinstance(content, Scalar) or content.value or has_own_suffix(hints.path):
        return False
    return re.compile(r"[ \t]++#").match(content.source.text, content.end) is not None


def _judges(root: Node) -> Iterator[Prompt]:
    """An `llm` evaluator is a prompt of its own."""
    for index, evaluator in enumerate(items_of(root.get("evaluators"))):
        if judge := evaluator.get("llm"):
            prompt = Prompt(RUNTIME, judge, f"evaluators.{evaluator.string('name') or index}")
            texts = (
                Text.of(judge.get("systemPrompt"), "system"),
                Text.of(judge.get("prompt"), "user"),
            )
            prompt.texts = [text for text in texts if text]
            prompt.calls = [_call(judge.get("modelId"), {})._replace(has_turns=False)]
            if prompt.texts:
                yield prompt


def _shape_faults(prompt: Prompt) -> Iterator[InvalidField]:
    turns = prompt.node.get("messages")
    help = "Write each message as `- role: user`, with `content` below it."
    if turns and not is_null(turns) and not isinstance(turns, Sequence):
        yield InvalidField(turns.site, "`messages` must be a list", help)
    for message in prompt.messages:
        keys = entries_of(message.node)
        missing = [key for key in ("role", "content") if key not in keys]
        # With another key in its place, the cause is a misspelling, which has its own rule.
        if missing and not any(_misspells(key, missing) for key in keys):
            yield InvalidField(message.node.site, f"This message has no {either(missing)}", help)
        elif isinstance(message.content, Sequence | Mapping) and not Text.of(message.content):
            message_text = "`content` must be text: GitHub Models takes no content blocks"
            yield InvalidField(message.content.site, message_text, "Write it as a `|` block.")


def _misspells(key: str, names: list[str]) -> bool:
    return near_miss(key, names) is not None


def _parameter_faults(settings: Node | None) -> Iterator[InvalidField]:
    for name in _PARAMETERS[:4]:
        value = settings.get(name) if settings else None
        if (
            value is None
            or is_null(value)
            or value.dynamic
            or (Text.of(value) and "{{" in value.span.text)
        ):
            continue
        if not isinstance(value, Scalar) or value.kind not in ("int", "float"):
            help = "Write it in figures, without quotes."
            yield InvalidField(value.site, f"`{name}` must be a number", help)


def _format_faults(root: Node) -> Iterator[InvalidField]:
    chosen, schema = root.get("responseFormat"), root.get("jsonSchema")
    wanted = chosen is not None and chosen.data() == "json_schema"
    if chosen and not is_null(chosen) and chosen.data() not in _RESPONSE_FORMATS:
        help = f"Write {either(_RESPONSE_FORMATS)}."
        yield InvalidField(chosen.site, "GitHub Models has no such `responseFormat`", help)
    if schema and not is_null(schema):
        if fault := _schema_fault(schema, wanted):
            yield fault
    elif chosen and wanted:
        help = "Add `jsonSchema`: a string of JSON with `name` and `schema`."
        yield InvalidField(chosen.site, "`json_schema` needs a `jsonSchema`", help)


def _schema_fault(node: Node, wanted: bool) -> InvalidField | None:
    help = 'Write a `|-` block that holds `{"name": ..., "schema": ...}`.'
    if not isinstance(node, Scalar):
        return InvalidField(node.site, "`jsonSchema` must be a string of JSON", help)
    try:
        schema = json.loads(node.value)
    except json.JSONDecodeError as error:
        message = f"`jsonSchema` is not valid JSON: {error.msg[0].lower()}{error.msg[1:]}"
        span = node.locate(error.pos, error.pos + 1)
        return InvalidField(span, message, "Check the commas, quotes and brackets here.")
    except (RecursionError, ValueError):
        return None
    missing = [
        key for key in ("name", "schema") if not isinstance(schema, dict) or key not in schema
    ]
    if wanted and missing:
        return InvalidField(node.locate(0, 1), f"`jsonSchema` has no {either(missing)}", help)
    return None


FORMAT = YamlFormat(RUNTIME.name, recognise, read)
