"""Finds model ids that no call is seen to send, by the names that they are bound to."""

import re
from collections.abc import Iterator

from promptlint.catalog.vendors import vendor_of
from promptlint.formats.names import words
from promptlint.prompt import Call, Prompt, Runtime, Text
from promptlint.source.file import Source
from promptlint.source.files import Files
from promptlint.syntax import PROGRAM_SUFFIXES

RUNTIME = Runtime("model-id", known=False, by_name=True)

_MAX_LIST_LENGTH = 2000
_ITEM = r"""[^\s,;"'\[\]]++(?:\[1m\])?"""
_QUOTED_ITEM = rf"""\s*+["']?{_ITEM}["']?\s*+"""
_LIST = rf"{_QUOTED_ITEM}(?:[,;]{_QUOTED_ITEM})++|\[{_QUOTED_ITEM}(?:,{_QUOTED_ITEM})*+\]"
_MODEL_URL = r"https://\S{0,200}?\.googleapis\.com/\S{0,200}?/models/([\w.-]++):[a-z]"
_TEST = (
    r"(?:^|/)(?:_*(?:tests?|specs?|e2e|cypress|mocks?|fixtures?|testdata|snapshots)_*/"
    r"|(?:unit|integration|e2e)[-_]tests?/|conftest\.py$|tests?\.py$)"
    r"|\.(?:test|spec|mock|fixture|stories|cy|e2e)s?\.\w+$"
)
_NAMED_LIKE_A_TEST = r"(?:^|/)test[-_][^/]*$|[_-]test\.\w+$"
_TEST_CASE = r"(?m)^[ \t]*+(?:(?:async )?def test_|(?:describe|it|test)[.(])"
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


def is_test_or_record(path: str, text: str = "", files: Files | None = None) -> bool:
    """Whether a path is that of a test, a migration, or the recorded result of a run.

    Given its `text` and the `files`, a program such as `visual-test.ts` may prove to be live code.
    """
    lower = path.lower()
    if re.search(_LIVE, lower):
        return False
    if re.search(_TEST, lower) or re.search(_MIGRATION, lower):
        return True
    if re.search(_NAMED_LIKE_A_TEST, lower):
        may_be_live = lower.endswith(PROGRAM_SUFFIXES) and not re.search(_TEST_CASE, text)
        return not (may_be_live and files and _is_imported(path, files))
    found = (word for part in path.split("/") for word in words(part))
    is_data = not lower.endswith(PROGRAM_SUFFIXES)
    return is_data and ("e2e" in lower or not _DATA_WORDS.isdisjoint(found))


def live_sources(files: Files, word: str, suffixes: tuple[str, ...]) -> Iterator[Source]:
    """The files with one of these suffixes that hold a word, except for tests and records."""
    paths = (path for path in files.mentioning(word, suffixes) if not is_test_or_record(path))
    return filter(None, map(files.read, paths))


def _is_imported(path: str, files: Files) -> bool:
    """Whether a program that is no test imports a module of this name."""
    stem = path.rpartition("/")[2].partition(".")[0]
    name = re.escape(stem)
    imports = rf"""(?m)^[ \t]*+(?:from|import) [\w.]*\b{name}\b|(?:from |\()["']\S*/{name}[."']"""
    others = live_sources(files, stem, PROGRAM_SUFFIXES)
    return any(re.search(imports, each.text) for each in others)


def is_id(value: str) -> bool:
    """Whether a text is nothing but a model's id. `claude-code`, with no version, is none."""
    vendor = vendor_of(value)
    parts = vendor.split(value, "") if vendor else None
    if vendor is None or parts is None or "://" in value:
        return False
    return re.match(vendor.id_pattern, parts.name) is not None


def ids_in(text: Text) -> list[Text]:
    """The id that a text is, or those that it lists, as `a,b`, `a;b` and `["a", "b"]` do."""
    if is_id(text.value):
        return [text]
    if len(text.value) > _MAX_LIST_LENGTH or not re.fullmatch(_LIST, text.value):
        return []
    return [text.slice(*item.span()) for item in re.finditer(_ITEM, text.value) if is_id(item[0])]


def id_in_url(text: Text) -> Text | None:
    """The id in the address of one of Google's models. Such an address needs no telling name."""
    match = re.match(_MODEL_URL, text.value)
    return text.slice(*match.span(1)) if match and is_id(match[1]) else None


def is_meant_as_id(written: str, text: str) -> bool:
    """Whether an id such as `o3`, which could name anything, stands in a file about models."""
    vendor = vendor_of(written)
    if vendor is None or written not in vendor.everyday_ids:
        return True
    return re.search(rf"(?i){'|'.join(vendor.words)}|llm|prompt|reasoning", text) is not None


def named_model(text: Text, name: str, provider: str) -> Prompt:
    """The prompt that stands for an id under `name`."""
    prompt = Prompt(RUNTIME, text.node, name)
    prompt.calls = [Call(text, {}, provider, has_turns=False)]
    return prompt
