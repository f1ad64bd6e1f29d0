"""Our tables hold all that the installed SDK's request types do, so a new key is noticed."""

from typing import Literal, get_args, get_origin

import pytest
from anthropic.types import message_create_params as stable
from anthropic.types.beta import message_create_params as beta
from typing_extensions import get_type_hints, is_typeddict

from promptlint import validation
from promptlint.catalog.tools import TOOL_NAMES
from promptlint.formats.messages import OWN_KEYS, known_keys
from promptlint.rules.shape.keys import BLOCK_TYPES, THINKING_DISPLAYS

REQUESTS = [stable.MessageCreateParamsStreaming, beta.MessageCreateParamsStreaming]


def leaves(hint):
    """The mappings and literal values that a type allows, through unions and lists."""
    if is_typeddict(hint):
        return [hint]
    if get_origin(hint) is Literal:
        return list(get_args(hint))
    return [leaf for argument in get_args(hint) for leaf in leaves(argument)]


def under(types, *route):
    for key in route:
        hints = [get_type_hints(each).get(key) for each in types if is_typeddict(each)]
        types = [leaf for hint in hints for leaf in leaves(hint)]
    return types


def keys(types):
    return {key for each in types if is_typeddict(each) for key in get_type_hints(each)}


def test_the_top_level_keys():
    # Version 2 of the SDK dropped these, and API version 2023-06-01 still takes them.
    older = {"temperature", "top_p", "top_k", "output_format"}
    assert known_keys() - OWN_KEYS - older == keys(REQUESTS)


@pytest.mark.parametrize(
    ("definition", "route", "kind"),
    [
        ("message", ["messages"], None),
        ("textBlock", ["system"], None),
        ("thinking", ["thinking"], None),
        ("toolChoice", ["tool_choice"], None),
        ("outputConfig", ["output_config"], None),
        ("cacheControl", ["cache_control"], None),
        ("fallback", ["fallbacks"], None),
        ("tool", ["tools"], "custom"),
    ],
)
def test_the_inner_keys(definition, route, kind):
    types = [each for each in under(REQUESTS, *route) if not kind or kind in under([each], "type")]
    assert keys(types)
    assert keys(types) <= known_keys(definition)


@pytest.mark.parametrize(
    "route",
    [
        ["speed"],
        ["service_tier"],
        ["thinking", "type"],
        ["tool_choice", "type"],
        ["output_config", "effort"],
        ["cache_control", "ttl"],
    ],
)
def test_the_choices(route):
    root = schema = validation.load_schema("prompt")
    for key in route:
        schema = schema["properties"][key]
        if "$ref" in schema:
            schema = root["$defs"][schema["$ref"].rpartition("/")[2]]
    assert set(schema["enum"]) - {None} == set(under(REQUESTS, *route))


def test_the_keys_of_context_management():
    schema = validation.load_schema("prompt")["properties"]["context_management"]
    assert schema["properties"].keys() == keys(under(REQUESTS, "context_management"))


def test_the_types_of_blocks_and_displays():
    assert set(under(REQUESTS, "messages", "content", "type")) == BLOCK_TYPES
    assert set(under(REQUESTS, "thinking", "display")) == THINKING_DISPLAYS


def test_the_names_of_anthropics_tools():
    names = {
        kind: next(iter(under([tool], "name")), None)
        for tool in under(REQUESTS, "tools")
        for kind in under([tool], "type")
        if kind != "custom"
    }
    assert names == TOOL_NAMES
