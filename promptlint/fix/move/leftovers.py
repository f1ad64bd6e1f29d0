"""Searches for what a move leaves where no rule looks: refused settings, and the old model's id."""

import re
from bisect import bisect_left
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import NamedTuple

from promptlint.catalog import Model
from promptlint.catalog.vendors import vendor_called
from promptlint.fix.move import topics
from promptlint.fix.move.mentions import Mentions
from promptlint.fix.move.review import ModelChange, Review
from promptlint.fix.move.search import TextFile, files_with
from promptlint.fix.move.topics import Reminder
from promptlint.formats.names import words
from promptlint.source.file import Source
from promptlint.workspace.config import Config


class _Setting(NamedTuple):
    """A parameter that some models refuse."""

    word: str
    """A pattern for its name, which git and Python both take."""
    use: str
    """A pattern for what follows the name where it is given a value."""
    only_with: str = ""
    """A pattern that its file must hold, if other APIs have a parameter of the same name."""


_GIVEN = r"""(?:
      \\?["']?\]?[ \t]*+(?:=(?!=)|:(?![ \t]*+(?:number|float|int)\b[^=]*+$))  # Not a type.
    | (?:\(|[ \t]++|["'],[ \t]*+)[\d.]  # `.temperature(0.2)` or `--temperature 0.2`.
    | ,\s*+$ | [ ]\}  # JavaScript's `{ model, temperature }`.
    )"""
_ON_CHAT = r"(?i)chat[./_]?completion"
_SAMPLING = _Setting("temperature|top[_-]?p", _GIVEN)
_TOP_K = _Setting("top[_-]?k", _GIVEN)
_BUDGET = _Setting("budget_?tokens", _GIVEN)
_GEMINI_BUDGET = _Setting("thinking_?budget", _GIVEN)
_FORCED_TOOL = _Setting("tool_?choice", r"""\b.{0,40}?["'](?:any|tool|required)["']""")
_LENGTH = _Setting("max_tokens", _GIVEN, _ON_CHAT)
_CHAT_TOOLS = _Setting("tools", r"""["']?\]?[ \t]*+[=:][ \t]*+[\w\[]""", _ON_CHAT)

_UNSET = re.compile(r"(?:[\w\[\] |]{1,40}+=)? *+(?:None|null|undefined)[,;)]?\s*+$")
# Searches have a `top_k` too. One that is more lines than this from a model is taken for theirs.
_MAX_TOP_K_DISTANCE = 5
_MODEL_WORD = re.compile(r"(?i)model|llm")
_FIXED_MODEL = re.compile(
    r"""(?i)model\w{0,8}+\\?["']?[ \t]*+[:=(][ \t]*+(?:\w{1,20}+\()?"""
    r"""(?:\\?["'][\w./:@-]++\\?["']|[a-z/]++-[\w.-]++)"""
)
_TOKENIZER = "for_?model|tiktoken|tokeni[sz]er|token_?counter|token_?text"
_COMMENT = ("#", "//", "/*", "*")


def find_leftovers(
    mentions: Mentions,
    reviews: Mapping[str, Review],
    roots: Collection[str],
    changed: Mapping[str, Source],
    config: Config,
) -> Iterator[Reminder]:
    """Search the repositories once, for all that the move may have left. Raises `SearchError`."""
    refused: dict[str, set[_Setting]] = {}
    for review in reviews.values():
        for path, changes in review.exposed.items():
            refused.setdefault(path, set()).update(_newly_refused(changes))
    anywhere = {setting for settings in refused.values() for setting in settings}
    judged = {line for review in reviews.values() for line in review.judged}
    moved_vendors = {new.vendor for review in reviews.values() for _, new in review.changes}
    signs = [*mentions.signs, *sorted(setting.word for setting in anywhere)]
    signs += [_TOKENIZER] if moved_vendors else []
    for file in files_with("|".join(signs), roots, changed, config) if signs else ():
        yield from mentions.in_file(file) if mentions.signs else ()
        yield from mentions.tokenizers_in(file)
        yield from mentions.lookups_from(file) if file.path in changed and moved_vendors else ()
        if file.path in refused:
            found = _settings_beside_id(file, refused[file.path])
        elif file.is_prose or file.is_record or _is_for_another_vendor(file, moved_vendors):
            continue
        else:
            found = _settings_elsewhere(file, anywhere, has_prompts=file.path in reviews)
        yield from (each for each in found if (each.path, each.line) not in judged)


def _is_for_another_vendor(file: TextFile, moved: Collection[str]) -> bool:
    """Whether a file is named for another vendor, as `engines/mistral.ts` is."""
    named = {vendor.name for word in words(file.path) if (vendor := vendor_called(word))}
    return bool(named) and named.isdisjoint(moved)


def _newly_refused(changes: Iterable[ModelChange]) -> Iterator[_Setting]:
    for old, new in changes:
        yield from _refused_by(new) - (_refused_by(old) if old else set())


def _refused_by(model: Model) -> set[_Setting]:
    """The settings that a model refuses, unless a request also turns its reasoning off."""
    reasons = model.thinks_by_default
    has_no_budget = model.thinking is not None and "enabled" not in model.thinking
    is_refused = {
        _SAMPLING: model.sampling == "none" or (model.sampling == "without-reasoning" and reasons),
        _TOP_K: model.sampling == "none",
        _BUDGET: has_no_budget,
        _GEMINI_BUDGET: "thinking_budget" in model.refuses,
        _FORCED_TOOL: model.forced_tool is False,
        _LENGTH: "max_tokens" in model.refuses,
        _CHAT_TOOLS: model.chat_tools in ("reasoning-off", "never") and reasons,
    }
    return {setting for setting, verdict in is_refused.items() if verdict}


def _settings_beside_id(file: TextFile, settings: set[_Setting]) -> Iterator[Reminder]:
    for line, name in _given(file, settings).items():
        yield Reminder(topics.UNSEEN, file.path, line, name)


def _settings_elsewhere(
    file: TextFile, settings: set[_Setting], has_prompts: bool
) -> Iterator[Reminder]:
    """The settings that stand near a model which is not written out."""
    given = _given(file, settings)
    models = [
        (number, _FIXED_MODEL.search(line) is not None)
        for number, line in (_code_lines(file) if given else ())
        if _MODEL_WORD.search(line)
    ]
    for line, name in given.items():
        is_near = _may_get_any_model(line, name, models) if models else has_prompts
        if is_near and _may_be_sent(file, line, name):
            yield Reminder(topics.UNSEEN_ELSEWHERE, file.path, line, name)


def _may_be_sent(file: TextFile, line: int, name: str) -> bool:
    """Whether a setting in a program is an entry of options, or a library function's argument.

    A variable, or an argument of the repository's own function, is listed where it is sent.
    """
    expr = file.expression_at(file.text.find(name, file.line_starts[line - 1]))
    if expr is None or file.values is None:
        return True
    outer = expr.parent
    if expr.kind == "member":
        return expr.is_target and expr.parts[0].name not in ("self", "this")
    if outer is None or outer.kind != "pair" or outer.parent is None:
        return expr.kind == "string"
    call = outer.parent.parent if outer.parent.kind == "arguments" else None
    return call is None or file.values.definition(call.parts[0]) is None


def _given(file: TextFile, settings: set[_Setting]) -> dict[int, str]:
    """By line, the name of a setting that gets a value there."""
    given = {}
    for word, use, only_with in sorted(settings):
        if re.search(f"(?i){word}", file.text) and re.search(only_with, file.text):
            pattern = re.compile(f"(?ix)({word}){use}")
            for number, line in _code_lines(file):
                if (match := pattern.search(line)) and not _UNSET.match(line, match.end()):
                    given[number] = match[1]
    return given


def _code_lines(file: TextFile) -> Iterator[tuple[int, str]]:
    return ((n, line) for n, line in file.lines() if not line.lstrip().startswith(_COMMENT))


def _may_get_any_model(line: int, name: str, models: list[tuple[int, bool]]) -> bool:
    """A setting is taken to belong to the model that is nearest to it."""
    after = bisect_left(models, (line, False))
    around = models[max(after - 1, 0) : after + 1]
    distance, is_literal = min((abs(number - line), literal) for number, literal in around)
    return not is_literal and (name[-1] not in "kK" or distance <= _MAX_TOP_K_DISTANCE)
