"""What a move leaves in text that no rule judges: the old model's id, and refused settings."""

import re
from bisect import bisect_left
from collections.abc import Collection, Iterator, Mapping

from promptlint.catalog.spellings import family_and_version
from promptlint.fix.review import MENTION, SAMPLING, SAMPLING_ELSEWHERE, UNSEEN, Reminder, Review
from promptlint.fix.search import TextFile, files_with
from promptlint.formats.model_ids import is_test_or_record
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


def mentions_of(
    ids: Collection[str], roots: Collection[str], changed: Mapping[str, Source]
) -> Iterator[Reminder]:
    """The lines that still mention these models, in any spelling."""
    wanted = set(map(family_and_version, ids))
    for file in files_with("claude", roots, changed) if ids else ():
        for number, line in enumerate(file.lines, 1):
            for match in _ID.finditer(line):
                if family_and_version(f"claude-{match['name']}") in wanted:
                    yield Reminder(MENTION, file.path, number, match[0])
                    break


def sampling_settings(
    reviews: Mapping[str, Review], roots: Collection[str], changed: Mapping[str, Source]
) -> Iterator[Reminder]:
    """The settings that may be sent with a moved id which other code can read."""
    with_id = {path for review in reviews.values() for path in review.shared_ids}
    judged = {line for review in reviews.values() for line in review.judged}
    for file in files_with(_SAMPLING_NAME, roots, changed) if with_id else ():
        has_id = file.path in with_id
        if has_id or not _is_inert(file):
            settings, models = _settings_and_models(file)
            for number, name in settings.items():
                if (file.path, number) in judged:
                    continue
                if has_id:
                    yield Reminder(SAMPLING, file.path, number, name)
                elif _may_get_any_model(number, name, models) if models else file.path in reviews:
                    yield Reminder(SAMPLING_ELSEWHERE, file.path, number, name)


def other_settings(
    reviews: Mapping[str, Review], roots: Collection[str], changed: Mapping[str, Source]
) -> Iterator[Reminder]:
    """The thinking budgets and forced tools that no rule has seen, in the file of a moved id."""
    models = {path: model for review in reviews.values() for path, model in review.exposed.items()}
    judged = {line for review in reviews.values() for line in review.judged}
    for file in files_with("budget_?tokens|tool_?choice", roots, changed) if models else ():
        if (model := models.get(file.path)) is None:
            continue
        refuses_budget = model.thinking is not None and "enabled" not in model.thinking
        for number, line in enumerate(file.lines, 1):
            if (file.path, number) in judged or line.lstrip().startswith(_COMMENT):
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
    for number, line in enumerate(file.lines, 1):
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
