"""Puts variables in place of values, and proves that each prompt still says what it said.

All the prompts of a file are edited together, since each try parses and lints the whole file.
"""

from collections.abc import Sequence
from typing import NamedTuple

from promptlint import templates
from promptlint.prompt import NewVariable, Prompt, Text
from promptlint.propose.apply import declare
from promptlint.propose.apply.edited_file import EditedFile
from promptlint.propose.apply.placeholders import Planner, PromptPlan, Substitution, variables_in
from promptlint.propose.draft import Extraction
from promptlint.propose.errors import RejectedError
from promptlint.propose.target import Target
from promptlint.source.edits import Edit

_Attempt = dict[PromptPlan, list[Substitution]]


class Substituted(NamedTuple):
    """The variables that one prompt got, and notes on the values that it did not take."""

    file: EditedFile
    variables: list[NewVariable]
    notes: list[str]


def substitute(target: Target, extraction: Extraction) -> Substituted:
    """Take each value that passes verification. Raises `RejectedError` if none of them does."""
    plan = Planner(target.file).plan(target, extraction)
    (result,) = substitute_all(target.file, [plan])
    if plan.dropped and not result.variables:
        raise RejectedError(" ".join(plan.dropped[:3]))
    return result._replace(notes=[*extraction.notes, *result.notes])


def substitute_all(file: EditedFile, plans: Sequence[PromptPlan]) -> list[Substituted]:
    """One result for each plan. Raises `RejectedError` if the plans do not go together."""
    kept: _Attempt = {plan: [s for group in plan.groups for s in group] for plan in plans}
    after, failed = _try(file, kept)
    if failed:
        kept |= _one_variable_at_a_time(file, list(failed))
        after, failed = _try(file, kept)
    for error in failed.values():
        raise error
    return [Substituted(after, variables_in(kept[plan]), plan.dropped) for plan in plans]


def _one_variable_at_a_time(file: EditedFile, plans: list[PromptPlan]) -> _Attempt:
    """Keep each variable that goes with those before it."""
    kept: _Attempt = {plan: [] for plan in plans}
    for number in range(max(len(plan.groups) for plan in plans)):
        attempt = {p: kept[p] + p.groups[number] for p in plans if number < len(p.groups)}
        _, failed = _try(file, attempt)
        for plan, substitutions in attempt.items():
            if plan in failed:
                plan.drop(substitutions[-1].variable.name, failed[plan])
            else:
                kept[plan] = substitutions
    return kept


def _try(
    before: EditedFile, attempt: _Attempt
) -> tuple[EditedFile, dict[PromptPlan, RejectedError]]:
    """The edited file, and the plans that failed. Raises if no one plan is at fault."""
    attempt = {plan: substitutions for plan, substitutions in attempt.items() if substitutions}
    if not attempt:
        return before, {}
    try:
        prepared = _prepared(before, [plan.index for plan in attempt])
        after = prepared.edited(_edits(prepared, attempt))
        found = after.new_findings(before)
        failed = {plan: found.pop(plan.index) for plan in attempt if plan.index in found}
        for error in found.values():
            raise error
    except RejectedError as error:
        if len(attempt) > 1:
            raise
        return before, dict.fromkeys(attempt, error)
    for plan, substitutions in attempt.items():
        old, new = before.prompts[plan.index], after.prompts[plan.index]
        try:
            _verify(old, new, plan.languages, variables_in(substitutions))
        except RejectedError as error:
            failed[plan] = error
    return after, failed


def _edits(file: EditedFile, attempt: _Attempt) -> list[Edit]:
    edits: list[Edit] = []
    declarations: dict[int, tuple[Prompt, list[NewVariable]]] = {}
    for plan, substitutions in attempt.items():
        prompt = file.prompts[plan.index]
        edits += (prompt.texts[s.template].replace(s.start, s.end, s.text) for s in substitutions)
        _, variables = declarations.setdefault(declare.scope_of(prompt), (prompt, []))
        variables += variables_in(substitutions)
    for prompt, variables in declarations.values():
        edits += declare.declare(prompt, file.document.roots, variables)
    return edits


def _prepared(file: EditedFile, indexes: list[int]) -> EditedFile:
    """The file with each list of `variables` turned into a mapping, which can hold defaults."""
    splices = {index: found for index in indexes if (found := declare.prepare(file.prompts[index]))}
    if not splices:
        return file
    result = file.spliced(splice for found in splices.values() for splice in found)
    for index in splices:
        old, new = file.prompts[index], result.prompts[index]
        names: dict[str, object] = {name: {} for name in old.variables or ()}
        if new.node.data() != old.node.data() | {"variables": names}:
            raise RejectedError("the list of `variables` cannot be turned into a mapping.")
    return result


def _verify(old: Prompt, new: Prompt, languages: list[str], variables: list[NewVariable]) -> None:
    """Works on the file as read back, so that it also catches a change of inferred language."""
    values = {variable.name: variable.value for variable in variables}
    roles = [[message.role for message in prompt.conversation] for prompt in (old, new)]
    if len(old.texts) != len(new.texts) or roles[0] != roles[1]:
        raise RejectedError("it would change the prompt's messages.")
    for was, now, chosen in zip(old.texts, new.texts, languages, strict=True):
        language = now.language if new.runtime.known else chosen
        same = _pieces(was.language, was.value, {}) == _pieces(language, now.value, values)
        if not same or not _renders_alike(was, language, now.value, values):
            raise RejectedError("the prompt would no longer render as it does now.")
    if new.runtime.own_format:
        declared = (new.variables or {}).values()
        defaults = {found.name: found.default.data() for found in declared if found.default}
        if any(defaults.get(name) != value for name, value in values.items()):
            raise RejectedError("its default would not be read back as written.")


def _pieces(language: str, text: str, values: dict[str, str]) -> list[str]:
    """Literal text and other placeholders by turns, with `values` filled in."""
    pieces, done = [""], 0
    for use in templates.scan(language, text).placeholders:
        pieces[-1] += templates.unescape(language, text[done : use.start])
        # An optional use is inside a block that may look the name up somewhere else.
        if use.name in values and (not use.optional or language.startswith("loose")):
            pieces[-1] += values[use.name]
        else:
            pieces += [text[use.start : use.end], ""]
        done = use.end
    pieces[-1] += templates.unescape(language, text[done:])
    return pieces


def _renders_alike(was: Text, language: str, text: str, values: dict[str, str]) -> bool:
    """Whitespace control and escapes show only in a real rendering, where one can be had."""
    stand_ins = {use.name: f"({use.name})" for use in was.scan.placeholders}
    try:
        expected = templates.render(was.language, was.value, stand_ins)
        return templates.render(language, text, stand_ins | values) == expected
    except templates.RenderError:
        return True
