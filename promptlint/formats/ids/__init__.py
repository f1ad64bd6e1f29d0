"""Finds model ids that no call is seen to send, by the names that they are bound to."""

import re

from promptlint.catalog.hosts import RESELLERS
from promptlint.catalog.vendors import vendor_of
from promptlint.formats.names import words
from promptlint.prompt import Call, Prompt, Runtime, Text
from promptlint.syntax import TYPESCRIPT_SUFFIXES

RUNTIME = Runtime("model-id", known=False, by_name=True)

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


def is_id(value: str) -> bool:
    """Whether a text is nothing but a model's id. One with no version is an alias or a program."""
    vendor = vendor_of(value)
    parts = vendor.split(value, "") if vendor else None
    return parts is not None and re.search(r"\d", parts.name) is not None and "://" not in value


def host_in(name: str) -> str:
    """The platform that a name such as `OPEN_ROUTER_MODEL` or `ChatBedrock` speaks of, if any."""
    spelt = "".join(words(name))
    return next((host for host in RESELLERS if host in spelt), "")


def named_model(text: Text, name: str, provider: str = "") -> Prompt:
    """The prompt that stands for an id under `name`, which may itself name the provider."""
    prompt = Prompt(RUNTIME, text.node, name)
    prompt.calls = [Call(text, {}, host_in(name) or provider, has_turns=False)]
    return prompt
