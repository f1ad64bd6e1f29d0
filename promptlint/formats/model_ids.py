"""Model ids that are known only by the name that they are bound to, in code or in settings."""

import re
from functools import lru_cache

from promptlint.catalog.hosts import RESELLERS
from promptlint.catalog.spellings import split_id
from promptlint.formats.names import words
from promptlint.prompt import Call, Prompt, Runtime, Text
from promptlint.syntax import TYPESCRIPT_SUFFIXES

RUNTIME = Runtime("model-id", known=False, by_name=True)

_MODEL_WORDS = frozenset({"model", "llm"})
NEVER_CALLED = frozenset(
    {"price", "prices", "pricing", "cost", "costs", "limits", "enum", "aliases", "mapping", "map"}
    | {"deprecated", "retired", "legacy", "previous", "old", "supported", "available", "allowed"}
    | {"tested", "compatible", "excluded", "blocked", "generated", "created", "results"}
    | {"tokenizer", "embedding", "label", "schema"}
)
"""With one of these in its name, a model is kept for reference, even beside a prompt."""
# Where a name is all that there is to go by, these are reason enough for doubt.
_FOR_REFERENCE = NEVER_CALLED.union(
    {"obsolete", "removed", "renamed", "unsupported", "known", "expected", "actual", "used"},
    {"last", "encoding", "prefix", "pattern", "display", "family", "placeholder", "hint", "help"},
    {"example", "examples", "sample", "mock", "fake", "dummy", "result", "response", "usage"},
    {"stats", "history", "migration", "migrations", "catalog", "registry", "choices", "invalid"},
)
_SHORT_NAMES = frozenset({"claude", "opus", "sonnet", "haiku"})
SETTING_WORDS = frozenset({"max", "min", "track", "show", "include", "enable", "log", "save"})
"""A key that starts with one of these is a limit or a switch, as `max_cost`, and no record."""
MIN_MODELS_IN_A_TABLE = 6

_TEST = (
    r"(?:^|/)(?:_*(?:tests?|specs?|e2e|cypress|mocks?|fixtures?|testdata|snapshots)_*/"
    r"|(?:unit|integration|e2e)[-_]tests?/|conftest\.py$|tests?\.py$|test[-_][^/]*$)"
    r"|[_-]test\.\w+$|\.(?:test|spec|mock|fixture|stories|cy|e2e)s?\.\w+$"
)
_MIGRATION = r"(?:^|/)(?:migrations|alembic/versions)/"  # What a database's defaults once were.
# These run for real whatever they are called: a workflow, and a route such as `api/key/test`.
_LIVE = r"(?:^|/)(?:\.github/workflows/[^/]*|api/.*/route\.[jt]s)$"
# Data under these names feeds a test, or is what a run gave. A program there is one that makes it.
_DATA_WORDS = frozenset(
    {"test", "tests", "testing", "fixture", "fixtures", "testdata", "mock", "mocks", "snapshots"}
    | {"cassettes", "migrations", "archive", "archived", "results", "logs", "runs", "outputs"}
    | {"transcripts", "trajectories", "traces", "reports", "recordings", "leaderboard"}
    | {"pricing", "prices", "changelog"}
)
_PROGRAM_SUFFIXES = (".py", ".ipynb", *TYPESCRIPT_SUFFIXES)


@lru_cache(maxsize=4096)
def names_a_model(name: str) -> bool:
    """Whether a variable, key or flag holds a model to call: `MODEL`, `planner_model`, `llmId`."""
    parts = words(name)
    if parts[-2:] == ("response", "model"):  # The model that writes the response.
        return True
    is_joined = any(part.endswith(("model", "modelname", "modelid")) for part in parts)  # MAINMODEL
    return (is_joined or not _MODEL_WORDS.isdisjoint(parts)) and not is_for_reference(name)


def names_a_role(table: str, key: str) -> bool:
    """Whether a key says what a model is for, as in `models: {planner: id}`, not what it is."""
    return words(table)[-1:] in (("models",), ("llms",)) and _SHORT_NAMES.isdisjoint(words(key))


def names_fallbacks(name: str) -> bool:
    """Whether all the models in a list are tried in turn. Other lists are choices to pick from."""
    return not {"fallback", "fallbacks"}.isdisjoint(words(name))


def is_for_reference(name: str) -> bool:
    """Whether a name says that nothing is sent to the models under it, as `PRICES` does."""
    return not _FOR_REFERENCE.isdisjoint(words(name))


def is_test_or_record(path: str) -> bool:
    """Whether a path is that of a test, a migration, or the recorded result of a run."""
    lower = path.lower()
    if re.search(_LIVE, lower):
        return False
    if re.search(_TEST, lower) or re.search(_MIGRATION, lower):
        return True
    found = (word for part in path.split("/") for word in words(part))
    is_data = not lower.endswith(_PROGRAM_SUFFIXES)
    return is_data and ("e2e" in lower or not _DATA_WORDS.isdisjoint(found))


def is_claude_id(value: str) -> bool:
    """Whether a text is nothing but a Claude id. One with no version is an alias or a program."""
    parts = split_id(value, "")
    return parts is not None and re.search(r"\d", parts[1]) is not None and "://" not in value


def host_in(name: str) -> str:
    """The platform that a name such as `OPEN_ROUTER_MODEL` or `ChatBedrock` speaks of, if any."""
    spelt = "".join(words(name))
    return next((host for host in RESELLERS if host in spelt), "")


def named_model(text: Text, name: str, provider: str = "") -> Prompt:
    """The prompt that stands for an id under `name`, which may itself name the provider."""
    prompt = Prompt(RUNTIME, text.node, name)
    prompt.calls = [Call(text, {}, host_in(name) or provider, has_turns=False)]
    return prompt
