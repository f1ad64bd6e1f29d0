"""Finds the prompts of a program that no call in sight sends.

A string is judged by where it goes, and then as a value in YAML is: by its name, its file's path
and its wording. The pieces of one variable, or of one list of messages, make one prompt.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

from promptlint.formats.code.candidates import (
    SQL_OR_HTML,
    candidate_offsets,
    docstring_offsets,
    speaks_of_models,
)
from promptlint.formats.code.journeys import Journey, route_of
from promptlint.formats.code.texts import CodeText, statement_of
from promptlint.formats.generic.keys import LIKELY, SURE, KeyMeaning, classify, names_a_fragment
from promptlint.formats.generic.scoring import Score, is_enough
from promptlint.formats.generic.wording import (
    PARAGRAPH,
    SENTENCE,
    asks_a_person,
    count_words,
    has_placeholder,
    wording_score,
)
from promptlint.formats.names import PLAINLY_NAMED, path_weight, words
from promptlint.prompt import Prompt, Runtime, Text
from promptlint.syntax.code.expressions import Expr, Module, Scope
from promptlint.syntax.code.strings import CodeString
from promptlint.values import Evaluator

RUNTIME = Runtime("string", known=False, program=True, loose=True)

_MAX_USES = 100
_HALF_A_PARAGRAPH = PARAGRAPH // 2
_LABELS = r"(?i)(?:^|/)(?:locales?|i18n|l10n)[/.]"
_FOR_THE_INTERFACE = frozenset(
    {"example", "sample", "suggested", "suggestion", "suggestions", "starter", "quick", "demo"}
    | {"error", "errors", "keywords", "placeholder", "label", "required", "cli", "shell", "repl"}
)


def text_prompt(texts: Iterable[Text], route: str) -> Prompt:
    """The prompt that some texts make up, whose role and model the program decides."""
    found = list(texts)
    prompt = Prompt(RUNTIME, found[0].node, route)
    prompt.texts = found
    return prompt


def find_texts(
    values: Evaluator, program: Module, path: str, besides: Iterable[Prompt]
) -> list[Prompt]:
    """The prompts among a program's strings. `besides` are those that its calls have shown."""
    held = {text.node.span for prompt in besides for text in prompt.texts}
    near_models = speaks_of_models(program.code.text)
    judge = _Judge(path, near_models)
    groups: dict[tuple[Scope, str], list[Journey]] = {}
    for string in _candidates(program, path):
        if string.span not in held:
            journey = Journey(values, string, near_models)
            groups.setdefault((string.scope.function, journey.route), []).append(journey)
    prompts = []
    for (_, route), group in groups.items():
        if taken := judge.pieces_among(group):
            prompts.append(text_prompt((_text(values, each, taken) for each in taken), route))
    return [*prompts, *_sent_docstrings(values, program)]


def _candidates(program: Module, path: str) -> list[Expr]:
    pending = [program.at(offset) for offset in candidate_offsets(program.code.text, path)]
    strings = {expr for expr in pending if expr.kind == "string" and not _stands_alone(expr)}
    pending = [part for string in strings for part in string.parts]
    while pending:  # For the strings inside another, as in `{"Be brief." if hurried else ""}`.
        part = pending.pop()
        if part.kind == "string" and count_words(part.text.strip("f'\"`")) > 1:
            strings.add(part)
        pending += part.parts if part.kind in ("group", "choice", "fallback", "string") else ()
    return sorted(strings, key=lambda string: string.start)


def _stands_alone(string: Expr) -> bool:
    """Whether a string is a whole statement, as a docstring is."""
    statement = statement_of(string)
    return statement.start == string.start and statement.parts == [string]


def _is_constant(string: Expr) -> bool:
    """Whether a string is outside any function, or is given to an attribute."""
    outer = string.parent
    is_attribute = outer and outer.kind == "assignment" and outer.parts[0].kind == "member"
    return bool(is_attribute) or string.scope.function.kind != "function"


class _Judge:
    def __init__(self, path: str, near_models: bool) -> None:
        self._path_score = path_weight(path)
        self._is_interface = path.endswith("x") or "component" in path.lower()
        self._holds_labels = not self._path_score and re.search(_LABELS, path) is not None
        self._near_models = near_models

    def pieces_among(self, group: list[Journey]) -> list[Journey]:
        """The strings of one route that are a prompt: one that shows it, and those beside it."""
        shown = next(filter(self._shows_a_prompt, group), None)
        if shown is None:
            return []
        return [
            each
            for each in group
            if each.sent or self._shows_a_prompt(each) or not (shown.sent or _is_for_others(each))
        ]

    def _shows_a_prompt(self, journey: Journey) -> bool:
        value = journey.string.value
        count = count_words(value)
        if journey.sent and not journey.is_embedded:
            goal, use = journey.sent
            is_piece = any(step.kind == "part" for step in use.steps)
            # An assistant's turn alone is a greeting or an apology for the user to read.
            return goal.role not in ("assistant", "tool") and (count >= SENTENCE or not is_piece)
        if self._holds_labels:  # A label is named for its subject, which may be a prompt.
            return wording_score(value) >= Score.ENOUGH - 1
        name, key = _best_name(journey)
        is_template = key.weight >= LIKELY and has_placeholder(value) and "\n" in value
        fewest = 1 if is_template else 2 if key.weight == SURE else SENTENCE
        if count < fewest or _is_for_others(journey):
            return False
        is_constant = _is_constant(journey.string.expr)
        is_put_in = journey.sent or any(classify(n).weight >= LIKELY for n in journey.outer_names)
        if is_put_in and (is_constant or count >= _HALF_A_PARAGRAPH):
            return True
        in_prompts_module = (
            self._path_score == PLAINLY_NAMED and journey.is_bound and not self._is_interface
        )
        if key.weight < LIKELY and count < _HALF_A_PARAGRAPH:
            # A short `message`, or an entry of a table, is most often for a person.
            if in_prompts_module and is_constant and journey.string.expr.nesting == 0:
                return True
            return wording_score(value) + self._near_models >= Score.ENOUGH
        around = PLAINLY_NAMED if in_prompts_module else self._around(journey, key)
        return is_enough(name, key, value, around, is_block="\n" in value.strip())

    def _around(self, journey: Journey, key: KeyMeaning) -> int:
        """What the file's path and its imports add."""
        beside = Score.BESIDE_A_MODEL if key.weight >= LIKELY else Score.UNDER_AN_AGENT_NAME
        score = bool(self._path_score) * (1 + journey.is_bound) + beside * self._near_models
        # In YAML only a bare `prompt` gets this, since nothing there shows where a question goes.
        is_named = any(words(name)[1:][-1:] == ("prompt",) for name in journey.names)
        is_asked = asks_a_person(journey.string.value)
        return score + Score.NOT_A_QUESTION_TO_A_PERSON * (is_named and not is_asked)


def _best_name(journey: Journey) -> tuple[str, KeyMeaning]:
    """The name that says most of a string, and its meaning.

    As in YAML, `PROMPTS = {"greeting": ...}` names a prompt, unless the key is like `label`.
    """
    named = [(name, _meaning(name)) for name in journey.names]
    is_short = count_words(journey.string.value) < PARAGRAPH
    if named and named[0][1].metadata and (is_short or not wording_score(journey.string.value)):
        return named[0]
    return max(named, key=lambda each: each[1].weight, default=("", KeyMeaning()))


def _meaning(name: str) -> KeyMeaning:
    """What a name says. In `PROMPT_SQL`, unlike a YAML key, the last word is only the subject."""
    key, said = classify(name), words(name)
    is_subject = key.metadata and name.isupper() and said[-1] in ("sql", "code", "title", "name")
    return classify(" ".join(said[:-1])) if is_subject and "prompt" in said else key


def _is_for_others(journey: Journey) -> bool:
    """Whether a string is SQL, a page or a label, or is only seen to go to a person."""
    value, key = journey.string.value, _best_name(journey)[1]
    kinds = [goal and goal.kind for goal, _ in journey.ends]
    if "question" in kinds or re.match(SQL_OR_HTML, value):
        return True
    if kinds and all(kind == "output" for kind in kinds):
        return not journey.is_bound or key.weight < LIKELY  # A prompt may be logged too.
    count, wording = count_words(value), wording_score(value)
    is_template = has_placeholder(value) and key.weight >= LIKELY
    if is_template or wording >= Score.ENOUGH - 1:
        return False
    if count < PARAGRAPH and key.weight < SURE and not wording and asks_a_person(value):
        return not journey.sent
    is_offered = any(not _FOR_THE_INTERFACE.isdisjoint(words(name)) for name in journey.names)
    is_long = key.weight >= LIKELY and count >= PARAGRAPH and ("\n" in value.strip() or wording > 1)
    return key.metadata or (is_offered and not is_long)


def _text(values: Evaluator, journey: Journey, group: list[Journey]) -> CodeText:
    name, key = _best_name(journey)
    role = (journey.sent and journey.sent[0].role) or key.role
    text = CodeText(values, journey.string, role, journey.place, journey.steps)
    text.certain = False  # Only a fill shows a template's language.
    text.may_be_filled, text.is_template = journey.may_be_filled, journey.is_template
    is_piece = not journey.sent and (len(group) > 1 or names_a_fragment(name))
    if not text.is_part and (is_piece or _is_closed_elsewhere(values, text)):
        text.is_part = True
        text.mark_as_fragment()
    return text


def _is_closed_elsewhere(values: Evaluator, text: CodeText) -> bool:
    """Whether it leaves a tag or a fence open, and another module puts text around it."""
    value = text.value
    starts, ends = (len(re.findall(rf"(?m)^[ \t]*+<{slash}\w++>", value)) for slash in ("", "/"))
    if starts == ends and value.count("```") % 2 == 0:
        return False  # The search of other modules is slow, and would change nothing.
    uses = islice(values.flow(text.string.expr), _MAX_USES)
    return any(step.kind == "part" for use in uses for step in use.steps)


def _sent_docstrings(values: Evaluator, program: Module) -> Iterator[Prompt]:
    """The docstrings that a library sends, as it does that of a function which is a tool."""
    for offset in docstring_offsets(program.code.text) if program.dialect.is_python else ():
        string = program.at(offset)
        if string.kind == "string" and _stands_alone(string):
            text = CodeText(values, CodeString(string), "", string, ())
            text.may_be_filled = True
            yield text_prompt([text], route_of(string))
