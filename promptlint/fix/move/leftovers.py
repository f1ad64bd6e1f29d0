"""What a move leaves in text that no rule judges: the old model's id, and refused settings."""

import re
from bisect import bisect_left
from collections.abc import Collection, Iterator, Mapping

from promptlint.catalog import Model
from promptlint.catalog.vendors.anthropic import family_and_version
from promptlint.fix.move.review import (
    MENTION,
    SAMPLING,
    SAMPLING_ELSEWHERE,
    UNSEEN,
    Reminder,
    Review,
)
from promptlint.fix.move.search import TextFile, files_with
from promptlint.formats.ids import is_test_or_record
from promptlint.source.file import Source

PROSE = (".md", ".mdx", ".rst", ".txt")
_NOT_SETTINGS = (*PROSE, ".html", ".svg", ".csv", ".jsonl", ".log", ".lock", ".map", ".min.js")

# An id up to its date, also as the SDKs' constants spell it: `ClaudeOpus4_5`, `CLAUDE_3_HAIKU`.
_ID = re.compile(
    r"(?i)claude[-_]?(?P<name>mythos[-_]?preview|(?:[a-z]++[-_]?)?\d(?!\d)(?:[-_.]\d(?!\d))?"
    r"(?:[-_]?(?:opus|sonnet|haiku))?)"
)
_SAMPLING_NAME = "temperature|top[_-]?[pk]"
_SAMPLING_SETTING = re.compile(
    rf"""(?i)({_SAMPLING_NAME})(?:
        \\?["']?\]?[ \t]*+(?:=(?!=)|:(?![ \t]*+(?:number|float|int)\b[^=]*+$))  # Not a type.
      | (?:\(|[ \t]++|["'],[ \t]*+)[\d.]  # `.temperature(0.2)` or `--temperature 0.2`.
      | ,\s*+$ | [ ]\}}  # JavaScript's `{{ model, temperature }}`.
    )""",
    re.VERBOSE,
)
_UNSET = re.compile(r"(?:[\w\[\] |]{1,40}+=)? *+(?:None|null|undefined)[,;)]?\s*+$")
# Searches have a `top_k` too. One that is more lines than this from a model is taken for theirs.
_MAX_TOP_K_DISTANCE = 5
_MODEL_WORD = re.compile(r"(?i)model|llm")
_FIXED_MODEL = re.compile(
    r"""(?i)model\w{0,8}+\\?["']?[ \t]*+[:=(][ \t]*+(?:\w{1,20}+\()?"""
    r"""(?:\\?["'][\w./:@-]++\\?["']|[a-z/]++-[\w.-]++)"""
)
_BUDGET = re.compile(r"""budget_?[tT]okens["']?\]?[ \t]*+[:=]""")
_FORCED_TOOL = re.compile(r"""tool_?[cC]hoice\b.{0,40}?["'](?:any|tool|required)["']""")
_COMMENT = ("#", "//", "/*", "*")


def find_leftovers(
    old_ids: Collection[str],
    reviews: Mapping[str, Review],
    roots: Collection[str],
    changed: Mapping[str, Source],
) -> Iterator[Reminder]:
    """Search the repositories once, for all that the move may have left. Raises `SearchError`."""
    old = set(map(family_and_version, old_ids))
    with_id = {path for review in reviews.values() for path in review.shared_ids}
    exposed = {path: model for review in reviews.values() for path, model in review.exposed.items()}
    judged = {line for review in reviews.values() for line in review.judged}
    words = [word for word, is_wanted in (("claude", old), (_SAMPLING_NAME, with_id)) if is_wanted]
    words += ["budget_?tokens|tool_?choice"] if exposed else []
    for file in files_with("|".join(words), roots, changed) if words else ():
        yield from _mentions(file, old)
        settings = list[Reminder]()
        if with_id:
            settings += _sampling_settings(file, file.path in with_id, file.path in reviews)
        if file.path in exposed:
            settings += _other_settings(file, exposed[file.path])
        yield from (each for each in settings if (each.path, each.line) not in judged)


def _mentions(file: TextFile, old: Collection[object]) -> Iterator[Reminder]:
    """The lines that still mention the old models, in any spelling."""
    for number, line in file.lines() if old and _ID.search(file.text) else ():
        for match in _ID.finditer(line):
            if family_and_version(f"claude-{match['name']}") in old:
                yield Reminder(MENTION, file.path, number, match[0])
                break


def _sampling_settings(file: TextFile, has_id: bool, has_prompts: bool) -> Iterator[Reminder]:
    """The settings that may be sent with a moved id which other code can read."""
    if (has_id or not _is_inert(file)) and re.search(f"(?i){_SAMPLING_NAME}", file.text):
        settings, models = _settings_and_models(file)
        for number, name in settings.items():
            if has_id:
                yield Reminder(SAMPLING, file.path, number, name)
            elif _may_get_any_model(number, name, models) if models else has_prompts:
                yield Reminder(SAMPLING_ELSEWHERE, file.path, number, name)


def _other_settings(file: TextFile, model: Model) -> Iterator[Reminder]:
    """The thinking budgets and forced tools in the file of a moved id."""
    refuses_budget = model.thinking is not None and "enabled" not in model.thinking
    for number, line in file.lines():
        if line.lstrip().startswith(_COMMENT):
            continue
        if refuses_budget and _BUDGET.search(line):
            yield Reminder(UNSEEN, file.path, number, "a thinking budget")
        if model.forced_tool is False and _FORCED_TOOL.search(line):
            yield Reminder(UNSEEN, file.path, number, "a forced tool")


def _is_inert(file: TextFile) -> bool:
    return is_test_or_record(file.repo_path) or file.path.lower().endswith(_NOT_SETTINGS)


def _settings_and_models(file: TextFile) -> tuple[dict[int, str], list[tuple[int, bool]]]:
    """The sampling settings by line; and each line about a model, with whether it is a literal."""
    settings, models = {}, []
    for number, line in file.lines():
        if not line.lstrip().startswith(_COMMENT):
            match = _SAMPLING_SETTING.search(line)
            if match and not _UNSET.match(line, match.end()):
                settings[number] = match[1]
            if _MODEL_WORD.search(line):
                models.append((number, _FIXED_MODEL.search(line) is not None))
    return settings, models


def _may_get_any_model(line: int, name: str, models: list[tuple[int, bool]]) -> bool:
    """A setting is taken to belong to the model that is nearest to it."""
    after = bisect_left(models, (line, False))
    around = models[max(after - 1, 0) : after + 1]
    distance, is_literal = min((abs(number - line), literal) for number, literal in around)
    return not is_literal and (name[-1] not in "kK" or distance <= _MAX_TOP_K_DISTANCE)
