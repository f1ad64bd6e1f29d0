"""The quick validator and `jsonschema` agree, and errors come out as sentences."""

import copy

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from jsonschema import Draft202012Validator

from promptlint import templates, validation
from promptlint.catalog import Model
from promptlint.formats.registry import TEXT_FORMATS
from promptlint.formats.yaml_files import YAML_FORMATS
from promptlint.validation.fast import compile_schema
from tests.support import ROOT

NAMES = sorted(path.name.removesuffix(".schema.json") for path in (ROOT / "schemas").iterdir())
TEXT = {"type": "text", "text": "Hi"}
TURNS = [{"role": "user", "content": [TEXT]}, {"role": "assistant", "content": "Hm"}]
GOOD = {
    "prompt": {
        "version": "1.2",
        "variables": {"a": {"default": 1}, "b": "x"},
        "max_tokens": 5,
        "temperature": 0.5,
        "system": [{**TEXT, "cache_control": {"type": "ephemeral", "ttl": "1h"}}],
        "messages": [
            {"role": "user", "content": [{"type": "image", "source": {"type": "url", "url": "u"}}]},
            *TURNS,
        ],
        "thinking": {"type": "enabled", "budget_tokens": 2000},
        "tools": [{"name": "t", "input_schema": {}}],
        "output_config": {"effort": "low", "format": {"type": "json_schema", "schema": {}}},
    },
    "config": {
        "select": ["yaml"],
        "severity": {"secret": "note"},
        "models": {"m": {"context": 5, "retired": "2027-01-01", "thinking": ["adaptive"]}},
        "overrides": {"a/**": {"strict": True}},
    },
    "templatize-request": {"messages": TURNS, "system": "Be brief."},
    "improve-request": {"messages": TURNS, "feedback": None, "target_model": "m"},
    "generate-request": {"task": "Name rivers", "target_model": "m"},
}
ODD = [None, True, 0, 1, -1, 1.0, 2.5, "", " ", "text", "user", "1.2.3.4", [], ["x"], {}, TEXT]


def places(value):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


@pytest.mark.parametrize("name", NAMES)
def test_schemas_are_valid_and_compile(name):
    schema = validation.load_schema(name)
    Draft202012Validator.check_schema(schema)
    for part in (schema, *schema.get("$defs", {}).values()):
        assert callable(compile_schema({**part, "$defs": schema.get("$defs", {})}))


@pytest.mark.parametrize("name", GOOD)
def test_good_samples_pass(name):
    assert validation.explain(name, GOOD[name]) == []


@pytest.mark.parametrize("name", GOOD)
@settings(max_examples=200)
@given(data=st.data())
def test_both_validators_agree(name, data):
    sample = copy.deepcopy(GOOD[name])
    for _ in range(data.draw(st.integers(1, 2))):
        parent, key = data.draw(st.sampled_from(list(places(sample))))
        change = data.draw(st.sampled_from(["set", "set", "delete", "add"]))
        if change == "delete":
            del parent[key]
        else:
            key = "extra" if change == "add" and isinstance(parent, dict) else key
            parent[key] = copy.deepcopy(data.draw(st.sampled_from(ODD)))
    valid = Draft202012Validator(validation.load_schema(name)).is_valid(sample)
    assert validation.accepts(name, sample) == valid
    assert bool(validation.explain(name, sample)) != valid


def test_an_unknown_keyword_is_never_skipped():
    with pytest.raises(KeyError):
        compile_schema({"uniqueItems": True})


def test_errors_are_sentences():
    data = {"messages": [{"role": "user"}], "top_p": 3, "speed": "fats", "version": "v1"}
    assert {(found.message, found.help) for found in validation.explain("prompt", data)} == {
        ("`messages[0]` has no `content`", "Add `content`."),
        ("`top_p` must be at most 1, not 3", "Write it like `0.95`."),
        ("`speed` must be `standard` or `fast`, not the text `fats`", "Did you mean `fast`?"),
        (
            "`version` must be one to three numbers with dots between them, not the text `v1`",
            "Write it like `7` or `1.2.0`.",
        ),
    }


def test_the_config_schema_keeps_up_with_the_code():
    keys = validation.load_schema("config")["$defs"]
    assert set(keys["format"]["enum"]) == {*YAML_FORMATS, *TEXT_FORMATS}
    assert set(keys["template-format"]["enum"]) == set(templates.LANGUAGES)
    fields = {key.replace("-", "_") for key in keys["catalogEntry"]["properties"]}
    assert fields - {"like"} == set(Model._fields) - {"id", "host"}
