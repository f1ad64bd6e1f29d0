"""Reads the JSON that promptlint's own prompts ask a model for."""

import json
import re
from typing import Any

from jsonschema import Draft202012Validator

from promptlint import templates
from promptlint.propose.backends.locate import is_whole, occurrences
from promptlint.propose.draft import (
    Difference,
    Draft,
    Extraction,
    FoundValue,
    NewPrompt,
    PartRange,
    Rewrite,
)
from promptlint.propose.errors import RejectedError, one_line, whole_sentences

_MOST_NOTES = 12


def parse(text: str, schema: dict[str, Any]) -> Any:
    """The JSON in an answer, checked against its schema.

    Some servers ignore the schema, and models put thoughts, fences or remarks around JSON.
    """
    if not text.lstrip().startswith(("{", "`")):  # A chat template may write `<think>` itself.
        text = text.split("</think>", 1)[-1]
    try:
        answer = json.loads(text[max(0, text.find("{")) : text.rfind("}") + 1], strict=False)
    except (ValueError, RecursionError):
        raise RejectedError("the answer is not a JSON object.") from None
    if error := next(Draft202012Validator(schema).iter_errors(answer), None):
        is_short = len(error.message) <= 120
        detail = one_line(error.message) if is_short else f"it fails `{error.validator}`"
        raise RejectedError(f"the answer has the wrong form at `{error.json_path}`: {detail}.")
    return answer


def read_extraction(draft: Draft, answer: Any) -> Extraction:
    values = []
    for variable in answer["variables"]:
        name = one_line(variable["name"], 64)
        places = _long_value(draft, variable) if variable["value_end"] else _places(draft, variable)
        if not places:
            raise RejectedError(f"the value of `{name}` is not in the prompt as given.")
        values.append(FoundValue(name, tuple(places), variable["description"]))
    return Extraction(tuple(values))


def _places(draft: Draft, variable: Any) -> list[PartRange]:
    found = _everywhere(draft, variable["value"])
    if not variable["places"]:
        return [p for p in found if is_whole(draft.parts[p.part].text, (p.start, p.end))]
    excerpts = [_everywhere(draft, excerpt) for excerpt in variable["places"]]
    within = [
        [
            p
            for p in found
            for e in spots
            if e.part == p.part and e.start <= p.start < p.end <= e.end
        ]
        for spots in excerpts
    ]
    return sorted({place for places in within for place in places}) if all(within) else []


def _long_value(draft: Draft, variable: Any) -> list[PartRange]:
    starts, ends = (_everywhere(draft, variable[key]) for key in ("value", "value_end"))
    places = [
        PartRange(start.part, start.start, end.end)
        for start in starts
        for end in ends
        if start.part == end.part and start.start <= end.start and start.end <= end.end
    ]
    if len(places) > 1:
        raise RejectedError(
            f"the first or last words of `{one_line(variable['name'], 64)}` occur more than once, "
            "so its extent is unclear."
        )
    return places


def _everywhere(draft: Draft, text: str) -> list[PartRange]:
    return [
        PartRange(index, *span)
        for index, part in enumerate(draft.parts)
        for span in occurrences(part.text, text)
    ]


def read_rewrite(draft: Draft, answer: Any) -> Rewrite:
    texts = [part.text for part in draft.parts]
    changed = {part["id"]: part["text"] for part in answer["parts"]}
    if len(changed) < len(answer["parts"]):
        raise RejectedError("the answer gives one part twice.")
    for number, text in changed.items():
        if not 1 <= number <= len(texts):
            raise RejectedError(f"the prompt has no part {number}.")
        texts[int(number) - 1] = text
    questions = [f"Question: {line}" for line in _lines(answer["questions"])]
    return Rewrite(tuple(texts), (*_lines(answer["changes"]), *questions))


def _lines(text: str) -> list[str]:
    """The items of a list, each on one line even if the model wrapped it."""
    text = re.sub(r"(?<=[^\n]{59}[^\n.!?:])\n[ \t]*(?=[a-z])|\n[ \t]+(?=\w)", " ", text)
    return [line for raw in text.splitlines() if (line := raw.lstrip("-*• \t"))][:_MOST_NOTES]


def read_differences(old: Draft, new: Draft, feedback: str | None, answer: Any) -> list[Difference]:
    """Each quote must stand in its version. With no feedback, nothing counts as requested."""
    differences = []
    for found in answer["differences"]:
        quotes = {"old": found["old"].strip(), "new": found["new"].strip()}
        if not any(quotes.values()):
            raise RejectedError("a difference quotes neither version.")
        for (version, quote), draft in zip(quotes.items(), (old, new), strict=True):
            if quote and not _everywhere(draft, quote):
                shown = whole_sentences(quote, 100)
                raise RejectedError(f"the quote “{shown}” is not in the {version} version.")
        requested = found["requested"] and bool(feedback)
        differences.append(Difference(quotes["old"], quotes["new"], found["effect"], requested))
    return list(dict.fromkeys(differences))


def read_new_prompt(answer: Any) -> NewPrompt:
    variables = {variable["name"]: variable["description"] for variable in answer["variables"]}
    examples = {variable["name"]: variable["example"] for variable in answer["variables"]}
    new = NewPrompt(
        answer["system"], answer["user"], "", answer["description"], variables, examples
    )
    for use in templates.scan("simple", f"{new.system}\n{new.user}").placeholders:
        if not examples.get(use.name, "").strip():
            raise RejectedError(f"`variables` gives no `example` for `{one_line(use.name, 64)}`.")
    return new
