"""Puts variables in place of values, and proves that the prompt still says what it said."""

import contextlib
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import filterfalse
from typing import NamedTuple

from promptlint import templates
from promptlint.prompt import NewVariable, Prompt, Text
from promptlint.propose.apply import declare
from promptlint.propose.apply.edited_file import EditedFile
from promptlint.propose.apply.naming import choose_name, style_of
from promptlint.propose.draft import Extraction, FoundValue, PartRange
from promptlint.propose.errors import RejectedError, one_line
from promptlint.propose.target import Target

_MOST_VARIABLES = 30
_ESCAPING = ("handlebars", "handlebars-net", "mustache")
# These runtimes fill all of a file's prompts from one set of values.
_SHARED_NAMES = ("crewai", "promptfoo")


class Substituted(NamedTuple):
    file: EditedFile
    variables: list[NewVariable]
    notes: list[str]


class _Substitution(NamedTuple):
    """A span of one of `Prompt.texts`, and the variable that takes its place."""

    template: int
    start: int
    end: int
    variable: NewVariable


def substitute(target: Target, extraction: Extraction) -> Substituted:
    """Take each value that passes verification. Raises `RejectedError` if none of them does."""
    if len(extraction.values) > _MOST_VARIABLES:
        raise RejectedError(f"it has over {_MOST_VARIABLES} variables, more than anyone can use.")
    languages = [_language(target, text) for text in target.prompt.texts]
    groups: list[list[_Substitution]] = []
    dropped: list[str] = []
    for value in _without_nested(extraction.values):
        try:
            groups.append(_plan(target, languages, value, _flat(groups)))
        except RejectedError as error:
            dropped.append(f"`{one_line(value.name, 64)}` cannot be a variable: {error}")
    file, kept = _apply_most(target, languages, groups, dropped)
    if dropped and not kept:
        raise RejectedError(" ".join(dropped[:3]))
    return Substituted(file, _variables(kept), [*extraction.notes, *dropped])


def _without_nested(values: Sequence[FoundValue]) -> list[FoundValue]:
    """A name that also occurs inside a pasted document stays part of that document."""
    # A value in many places is a short one, and holds no other.
    outer = [place for value in values for place in value.places[:_MOST_VARIABLES]]

    def is_nested(p: PartRange) -> bool:
        return any(
            o != p and o.part == p.part and o.start <= p.start < p.end <= o.end for o in outer
        )

    return [replace(v, places=tuple(filterfalse(is_nested, v.places))) for v in values]


def _apply_most(
    target: Target, languages: list[str], groups: list[list[_Substitution]], dropped: list[str]
) -> tuple[EditedFile, list[_Substitution]]:
    """All the variables at once, or failing that, each one that goes with those before it."""
    if len(groups) > 1:
        with contextlib.suppress(RejectedError):
            return _apply(target, languages, _flat(groups)), _flat(groups)
    file, kept = target.file, list[_Substitution]()
    for group in groups:
        try:
            file = _apply(target, languages, kept + group)
            kept += group
        except RejectedError as error:
            dropped.append(f"`{group[0].variable.name}` cannot be a variable: {error}")
    return file, kept


def _flat(groups: list[list[_Substitution]]) -> list[_Substitution]:
    return [swap for group in groups for swap in group]


def _variables(swaps: Sequence[_Substitution]) -> list[NewVariable]:
    return list(dict.fromkeys(swap.variable for swap in sorted(swaps)))


def _language(target: Target, text: Text) -> str:
    """A text with no placeholder does not show its language, so it follows its neighbours."""
    if target.prompt.runtime.known or text.certain or text.scan.placeholders:
        return text.language
    texts = [text for prompt in target.file.prompts for text in prompt.texts]
    votes = Counter(other.language for other in texts if other.scan.placeholders)
    usual = votes.most_common(1)[0][0] if votes else text.language
    return usual if templates.escape(usual, text.value) == text.value else text.language


def _plan(
    target: Target, languages: list[str], value: FoundValue, planned: list[_Substitution]
) -> list[_Substitution]:
    spots = []
    for part, start, end in sorted(set(value.places)):
        origin = target.origins[part]
        if origin is None or any(start < b and a < end for a, b in target.draft.parts[part].syntax):
            continue
        shift = origin.text.offset - target.prompt.texts[origin.template].offset
        template, start, end = origin.template, start + shift, end + shift
        if not any(s.template == template and start < s.end and s.start < end for s in planned):
            text = templates.unescape(
                languages[template], target.prompt.texts[template].value[start:end]
            )
            spots.append((template, start, end, text))
    if not spots:
        raise RejectedError("it overlaps a placeholder, another value, or text that must stay.")
    # A value that is wrapped differently in two places can stand for only one of the two forms.
    text = Counter(spot[3] for spot in spots).most_common(1)[0][0]
    if not declare.is_passed_on(target.prompt, text):
        raise RejectedError("this format's runtime would not pass its value on unchanged.")
    name = _name(target, value.name, {swap.variable.name for swap in planned})
    variable = NewVariable(name, text, one_line(value.description, 120))
    return [_Substitution(*spot[:3], variable) for spot in spots if spot[3] == text]


def _name(target: Target, suggested: str, chosen: set[str]) -> str:
    own = target.prompt.variable_names()
    in_file = [name for prompt in target.file.prompts for name in prompt.variable_names()]
    taken = in_file if target.prompt.format in _SHARED_NAMES else own
    # A name in a syntax that this template does not fill must not come to look like a slip.
    unfilled = re.findall(r"[{$] ?(\w+)", "\n".join(text.value for text in target.prompt.texts))
    return choose_name(suggested, style_of(own or in_file), {*taken, *chosen, *unfilled})


def _spell(prompt: Prompt, language: str, variable: NewVariable) -> str:
    if language in _ESCAPING and re.search("[&<>\"'`=]", variable.value):
        return "{{{" + variable.name + "}}}"  # Two braces would HTML-escape it.
    spelling = templates.spell(language, variable.name)
    if spelling.startswith("{{"):
        for text in prompt.texts:
            if model := re.search(r"\{\{( ?)\$?[\w.-]+\1\}\}", text.value):
                return "{{" + model[1] + spelling.strip("{} ") + model[1] + "}}"
    return spelling


def _apply(target: Target, languages: list[str], swaps: list[_Substitution]) -> EditedFile:
    before, index, old = target.file, target.index, target.prompt
    file = _with_room(before, index)
    prompt = file.prompts[index]
    edits = [
        prompt.texts[template].replace(start, end, _spell(old, languages[template], variable))
        for template, start, end, variable in swaps
    ]
    declarations = declare.declare(prompt, file.document.roots, _variables(swaps))
    after = file.edited([*edits, *declarations])
    _verify(old, after.prompts[index], languages, _variables(swaps))
    after.require_nothing_new(before)
    return after


def _with_room(file: EditedFile, index: int) -> EditedFile:
    prompt = file.prompts[index]
    splices = declare.make_room(prompt)
    if not splices:
        return file
    result = file.spliced(splices)
    names: dict[str, object] = {name: {} for name in prompt.variables or ()}
    if result.prompts[index].node.data() != prompt.node.data() | {"variables": names}:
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
