import json
from datetime import date

import pytest

from promptlint import validation
from promptlint.catalog import builtin_catalog
from tests.support import ROOT

CATALOG = builtin_catalog()
TODAY = date(2026, 12, 24)


def test_the_data_file_meets_the_config_schema():
    data = json.loads((ROOT / "promptlint/catalog/vendors/anthropic.json").read_text())
    assert validation.explain("config", {"models": data["models"]}) == []


def test_every_departing_model_has_a_successor_in_use():
    for model in CATALOG.models.values():
        if model.deprecated:
            assert CATALOG.successor(model, TODAY).status(TODAY) == "active"


def test_like_copies_abilities_but_not_names_or_dates():
    model = CATALOG.extended({"mine": {"like": "claude-opus-4-5"}}).get("mine")
    assert (model.prefill, model.aliases, model.retired) == (True, (), None)


@pytest.mark.parametrize(
    ("written", "platform", "status", "as_haiku", "as_opus"),
    [
        ("claude-sonnet-4-5", "anthropic", "retired", "claude-haiku-4-5", "claude-opus-4-6"),
        (
            "anthropic:messages:claude-sonnet-4-5-20250929",
            "anthropic",
            "retired",
            "anthropic:messages:claude-haiku-4-5",
            "anthropic:messages:claude-opus-4-6",
        ),
        (
            "azure_ai/claude-sonnet-4-5",
            "anthropic",
            "retired",
            "azure_ai/claude-haiku-4-5",
            "azure_ai/claude-opus-4-6",
        ),
        (
            "bedrock/us-gov.anthropic.claude-sonnet-4-5-20250929-v1:0",
            "bedrock",
            "deprecated",
            "bedrock/us-gov.anthropic.claude-haiku-4-5-20251001-v1:0",
            "bedrock/us-gov.anthropic.claude-opus-4-6-v1",
        ),
        (
            "claude-sonnet-4-5@20250929",
            "vertex",
            "retired",
            "claude-haiku-4-5@20251001",
            "claude-opus-4-6",
        ),
        (
            "anthropic/claude-sonnet-4.5",
            "openrouter",
            None,
            "anthropic/claude-haiku-4.5",
            "anthropic/claude-opus-4.6",
        ),
    ],
)
def test_spellings(written, platform, status, as_haiku, as_opus):
    found = CATALOG.resolve(written)
    assert found.model.id == "claude-sonnet-4-5-20250929"
    assert (found.platform, found.status(TODAY)) == (platform, status)
    assert found.respell(CATALOG.resolve("claude-haiku-4-5")) == as_haiku
    assert found.respell(CATALOG.resolve("claude-opus-4-6")) == as_opus


@pytest.mark.parametrize("written", ["gpt-2", "${MODEL:-claude-2.1}", "my-claude", "{{claude}}"])
def test_other_texts_are_no_ids(written):
    assert CATALOG.resolve(written) is None
