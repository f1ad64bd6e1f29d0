"""Model ids that are known only by the name that they are bound to, in code or in settings."""

import re
from functools import lru_cache

from promptlint.catalog.spellings import split_id
from promptlint.formats.names import words
from promptlint.prompt import Call, Prompt, Runtime, Text

RUNTIME = Runtime("model-id", known=False, by_name=True)

_MODEL_WORDS = frozenset({"model", "llm"})
# With one of these in its name, a model is kept for reference, and nothing is sent to it.
_FOR_REFERENCE = frozenset(
    {"price", "prices", "pricing", "cost", "costs", "limits", "enum", "aliases", "mapping", "map"}
    | {"deprecated", "retired", "legacy", "previous", "old", "obsolete", "removed", "renamed"}
    | {"supported", "unsupported", "available", "allowed", "known", "excluded", "blocked"}
    | {"tested", "compatible", "expected", "actual", "used", "generated", "created", "last"}
    | {"tokenizer", "encoding", "embedding", "prefix", "pattern", "label", "display", "family"}
    | {"placeholder", "hint", "help", "example", "examples", "sample", "mock", "fake", "dummy"}
    | {"results", "result", "response", "usage", "stats", "history", "migration", "migrations"}
    | {"schema", "catalog", "registry", "choices", "invalid"}
)
_TEST_WORDS = frozenset(
    {"test", "tests", "testing", "spec", "specs", "conftest", "fixture", "fixtures", "testdata"}
    | {"mock", "mocks", "snapshots", "cassettes", "stories", "migrations", "archive", "archived"}
)
# Data files under these names hold what a run gave. A program there is one that makes them.
_RECORD_WORDS = frozenset(
    {"results", "logs", "runs", "outputs", "transcripts", "trajectories", "traces", "reports"}
    | {"recordings", "leaderboard", "pricing", "prices", "changelog"}
)
_DATA_SUFFIXES = (".json", ".jsonc", ".json5", ".toml", ".yaml", ".yml")
_HOSTS = ("bedrock", "vertex", "openrouter", "copilot", "cursor", "databricks")


@lru_cache(maxsize=4096)
def names_a_model(name: str) -> bool:
    """Whether a variable, key or flag holds a model to call: `MODEL`, `planner_model`, `llmId`."""
    parts = words(name)
    if parts[-2:] == ("response", "model"):  # The model that writes the response.
        return True
    is_joined = any(part.endswith(("model", "modelname", "modelid")) for part in parts)  # MAINMODEL
    return (is_joined or not _MODEL_WORDS.isdisjoint(parts)) and not is_for_reference(name)


def is_for_reference(name: str) -> bool:
    """Whether a name says that nothing is sent to the models under it, as `PRICES` does."""
    return not _FOR_REFERENCE.isdisjoint(words(name))


def is_test_or_record(path: str) -> bool:
    """Whether a path is that of a test, or of the recorded result of a run."""
    found = {word for part in path.split("/") for word in words(part)}
    if path.lower().endswith(_DATA_SUFFIXES) and not _RECORD_WORDS.isdisjoint(found):
        return True
    return "e2e" in path.lower() or not _TEST_WORDS.isdisjoint(found)


def is_claude_id(value: str) -> bool:
    """Whether a text is nothing but a Claude id. One with no version is an alias or a program."""
    parts = split_id(value, "")
    return parts is not None and re.search(r"\d", parts[1]) is not None and "://" not in value


def named_model(text: Text, name: str, provider: str = "") -> Prompt:
    """The prompt that stands for an id under `name`, which may itself name the provider."""
    prompt = Prompt(RUNTIME, text.node, name)
    spelt = "".join(words(name))
    provider = next((host for host in _HOSTS if host in spelt), provider)
    prompt.calls = [Call(text, {}, provider, has_turns=False)]
    return prompt
