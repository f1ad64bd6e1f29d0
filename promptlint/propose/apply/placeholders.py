"""Plans which placeholder takes the place of which text, and what each variable is called."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import filterfalse
from typing import NamedTuple

from promptlint import templates
from promptlint.prompt import NewVariable, Prompt, Text
from promptlint.propose.apply import declare
from promptlint.propose.apply.edited_file import EditedFile
from promptlint.propose.apply.naming import Names, style_of
from promptlint.propose.draft import Extraction, FoundValue, PartRange
from promptlint.propose.errors import RejectedError, one_line, whole_sentences
from promptlint.propose.target import Target

_MOST_VARIABLES = 30
_ESCAPING = ("handlebars", "handlebars-net", "mustache")
# These runtimes fill all of a file's prompts from one set of values.
_SHARED_NAMES = ("crewai", "promptfoo")


class Substitution(NamedTuple):
    """A range of one of `Prompt.texts`, and the placeholder that takes its place."""

    template: int
    start: int
    end: int
    text: str
    variable: NewVariable


@dataclass(eq=False)
class PromptPlan:
    index: int
    languages: list[str]
    """The template language of each of `Prompt.texts`."""
    groups: list[list[Substitution]] = field(default_factory=list)
    """The substitutions of each variable."""
    dropped: list[str] = field(default_factory=list)

    def drop(self, name: str, reason: RejectedError) -> None:
        self.dropped.append(f"`{one_line(name, 64)}` cannot be a variable: {reason}")


def variables_in(substitutions: Iterable[Substitution]) -> list[NewVariable]:
    return list(dict.fromkeys(substitution.variable for substitution in sorted(substitutions)))


class Planner:
    """Plans for the prompts of one file, so that prompts that share variables get other names."""

    def __init__(self, file: EditedFile) -> None:
        in_file = [name for prompt in file.prompts for name in prompt.variable_names()]
        self._style = style_of(in_file)
        self._names: dict[int | None, Names] = defaultdict(Names, {None: Names(in_file)})
        texts = (text for prompt in file.prompts for text in prompt.texts)
        self._languages = Counter(text.language for text in texts if text.scan.placeholders)

    def plan(self, target: Target, extraction: Extraction) -> PromptPlan:
        prompt = target.prompt
        plan = PromptPlan(target.index, [self._language(prompt, text) for text in prompt.texts])
        if len(extraction.values) > _MOST_VARIABLES:
            plan.dropped.append(f"it has over {_MOST_VARIABLES} variables, too many to use.")
            return plan
        for value in _without_nested(extraction.values):
            try:
                text, ranges = _locate(target, plan, value)
                name = self._name(prompt, value)
            except RejectedError as error:
                plan.drop(value.name, error)
                continue
            variable = NewVariable(name, text, whole_sentences(value.description, 120))
            plan.groups.append(
                [
                    Substitution(
                        n, start, end, _spell(prompt, plan.languages[n], variable), variable
                    )
                    for n, start, end in ranges
                ]
            )
        return plan

    def _language(self, prompt: Prompt, text: Text) -> str:
        """A text with no placeholder does not show its language, so it follows its neighbours."""
        if prompt.runtime.known or text.certain or text.scan.placeholders or not self._languages:
            return text.language
        usual = self._languages.most_common(1)[0][0]
        return usual if templates.escape(usual, text.value) == text.value else text.language

    def _name(self, prompt: Prompt, value: FoundValue) -> str:
        own = prompt.variable_names()
        names = self._names[None if prompt.format in _SHARED_NAMES else declare.scope_of(prompt)]
        names.reserve(own)
        if value.keep_name:
            if not names.take(value.name):
                raise RejectedError("the prompt already has a variable of that name.")
            return value.name
        # A name in a syntax that this template does not fill must not come to look like a typo.
        names.reserve(re.findall(r"[{$] ?(\w+)", "\n".join(text.value for text in prompt.texts)))
        return names.choose(value.name, style_of(own) if own else self._style)


def _locate(
    target: Target, plan: PromptPlan, value: FoundValue
) -> tuple[str, list[tuple[int, int, int]]]:
    """The value's text, and each template's index with the range in it that is to be replaced."""
    prompt, planned = target.prompt, [s for group in plan.groups for s in group]
    ranges = defaultdict(list)
    for part, start, end in sorted(set(value.places)):
        origin = target.origins[part]
        if origin is None or any(start < b and a < end for a, b in target.draft.parts[part].syntax):
            continue
        template = prompt.texts[origin.template]
        start, end = (edge + origin.text.offset - template.offset for edge in (start, end))
        if not any(
            s.template == origin.template and start < s.end and s.start < end for s in planned
        ):
            text = templates.unescape(plan.languages[origin.template], template.value[start:end])
            ranges[text].append((origin.template, start, end))
    if not ranges:
        raise RejectedError("it overlaps a placeholder, another value, or text that must stay.")
    # A value that is wrapped differently in two places can stand for only one of the two forms.
    text = max(ranges, key=lambda text: len(ranges[text]))
    if not declare.is_passed_on(prompt, text):
        raise RejectedError("this format's runtime would not pass its value on unchanged.")
    return text, ranges[text]


def _without_nested(values: Sequence[FoundValue]) -> list[FoundValue]:
    """A name that also occurs inside a pasted document stays part of that document."""
    # A value in many places is a short one, and holds no other.
    outer = [place for value in values for place in value.places[:_MOST_VARIABLES]]

    def is_nested(p: PartRange) -> bool:
        return any(
            o != p and o.part == p.part and o.start <= p.start < p.end <= o.end for o in outer
        )

    return [replace(v, places=tuple(filterfalse(is_nested, v.places))) for v in values]


def _spell(prompt: Prompt, language: str, variable: NewVariable) -> str:
    if language in _ESCAPING and re.search("[&<>\"'`=]", variable.value):
        return "{{{" + variable.name + "}}}"  # Two braces would HTML-escape it.
    spelling = templates.spell(language, variable.name)
    if spelling.startswith("{{"):
        for text in prompt.texts:
            if model := re.search(r"\{\{( ?)\$?[\w.-]+\1\}\}", text.value):
                return "{{" + model[1] + spelling.strip("{} ") + model[1] + "}}"
    return spelling
