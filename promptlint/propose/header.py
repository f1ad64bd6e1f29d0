"""What a patch's header tells its reviewer about each proposal."""

import json
from collections.abc import Iterator

from promptlint.fix.loop import Fixed
from promptlint.fix.move.review import review_file
from promptlint.fix.move.topics import REFUSED
from promptlint.lint.linter import Linter
from promptlint.prompt import NewVariable, Prompt
from promptlint.propose.apply.declare import why_no_defaults
from promptlint.propose.apply.edited_file import EditedFile
from promptlint.propose.apply.exact_facts import Doubt
from promptlint.propose.apply.rewrite import Rewritten
from promptlint.propose.apply.substitute import Substituted
from promptlint.propose.backends.locate import whole_occurrences
from promptlint.propose.backends.offline.literals import personal_data_in
from promptlint.propose.draft import Difference, Extraction
from promptlint.propose.errors import one_line, whole_sentences
from promptlint.redact import escape_json
from promptlint.source.tree import Scalar
from promptlint.system import shell_word

_MOST_PASSAGES = 20
_LONG_QUOTE = 200


def label_of(prompts: list[Prompt], index: int) -> str:
    """Says which prompt is meant, in a file that has several."""
    name = prompts[index].route or prompts[index].name or f"#{index + 1}"
    return f" ({one_line(name, 80)})" if len(prompts) > 1 else ""


def describe_variables(prompt: Prompt, label: str, result: Substituted) -> list[str]:
    if reason := why_no_defaults(prompt):
        lines = [f"Variables{label}. Callers MUST now pass these values, since {reason}:"]
        lines += (f"  {v.name} = {_literal(v.value)}" for v in result.variables)
    else:
        names = ", ".join(variable.name for variable in result.variables)
        lines = [f"Variables{label}: {names}. With their defaults the text is as before."]
        if prompt.runtime.own_format and prompt.variables is None:
            lines.append(
                _item("Callers need to fill them in, as `promptlint.load(path).render()` does.")
            )
    for variable in result.variables:
        if kind := personal_data_in(variable.name, variable.value):
            note = f"Check: the value of `{variable.name}` looks like personal data ({kind})."
            lines.append(_item(f"{note} If it is real, do not keep it as a default."))
    return [*lines, *map(_item, result.notes)]


def values_in_tool_calls(prompt: Prompt, variables: list[NewVariable]) -> Iterator[str]:
    """A reminder for each value that stays in a sample tool call, where no placeholder can go."""
    for number, message in enumerate(prompt.messages, 1):
        for block in message.blocks:
            if not block.type.endswith(("tool_use", "tool_result")):
                continue
            data = block.node.get("input") or block.node.get("content")
            texts = [node.value for node in data.walk() if isinstance(node, Scalar)] if data else []
            for variable in variables:
                if any(whole_occurrences(text, variable.value) for text in texts):
                    yield (
                        f"Check: the value of `{variable.name}` also stands in the `{block.type}` "
                        f"block of message {number}, which does not follow the variable."
                    )


def describe_suggestions(label: str, extraction: Extraction) -> str:
    flags = (shell_word(f"{name}={text}") for name, text in extraction.suggestions)
    return f"Possible variables{label}: {' '.join(f'--var {flag}' for flag in flags)}"


def describe_rewrite(
    label: str, rewritten: Rewritten, compared: list[Difference] | str, feedback: str
) -> list[str]:
    """`compared` has the differences that a second request found, or why there is no answer."""
    found = [] if isinstance(compared, str) else compared
    doubts = (d for d in rewritten.doubts if not any(_explains(f, d, feedback) for f in found))
    lines = [f"Rewritten{label}:", *map(_item, rewritten.notes)]
    lines += _listed("Check: ", [_passage(doubt.what, doubt.old, doubt.new) for doubt in doubts])
    if isinstance(compared, str):
        lines.append(f"Meaning{label} not compared: {whole_sentences(compared)}")
    elif others := [_passage(d.effect, d.old, d.new) for d in found if not d.requested]:
        lines.append(f"Meaning{label}: a second request found changes that were not requested.")
        lines += _listed("Check: ", others)
    else:
        besides = " other than those requested" if found else ""
        lines.append(f"Meaning{label}: a second request found no change{besides}.")
    if requested := [_passage(d.effect, d.old, d.new) for d in found if d.requested]:
        lines += [f"Requested changes{label}:", *_listed("", requested)]
    return lines


def _explains(difference: Difference, doubt: Doubt, feedback: str) -> bool:
    """Whether a doubt would repeat a difference. A model's word alone makes no fact requested."""
    quoted = " ".join(f"{difference.old} {difference.new}".split())
    is_quoted = bool(doubt.facts) and all(whole_occurrences(quoted, f) for f in doubt.facts)
    is_named = any(whole_occurrences(feedback, fact) for fact in doubt.facts)
    return is_quoted and (is_named or not difference.requested)


def _passage(what: str, old: str, new: str) -> str:
    old, new = (f"“{whole_sentences(t, _LONG_QUOTE)}”" if t else "nothing" for t in (old, new))
    said = whole_sentences(what).rstrip(".") or "the meaning differs"
    return f"{said}. Old: {old} New: {new}"


def _listed(prefix: str, passages: list[str]) -> list[str]:
    if len(passages) > _MOST_PASSAGES:
        more = len(passages) - _MOST_PASSAGES
        passages = [*passages[:_MOST_PASSAGES], f"{more} more passages changed."]
    return [f"  - {prefix}{passage}" for passage in passages]


def describe_versions(before: EditedFile, after: EditedFile, labels: dict[int, str]) -> list[str]:
    """`labels` has the changed prompts, by index. A version that several have gets one line."""
    lines: dict[int, str] = {}
    for index, label in labels.items():
        old, new = before.prompts[index].version, after.prompts[index].version
        if old and new:
            how = "is unchanged. Raise it by hand." if new.value == old.value else f"to {new.value}"
            lines.setdefault(old.start, f"Version{label}: {one_line(old.value, 60)} {how}")
    return list(lines.values())


def describe_move(linter: Linter, moved: Fixed, problems: list[str]) -> list[str]:
    assert linter.config.move
    fixes = ", ".join(dict.fromkeys(rule for _, rule in moved.counts))
    return [f"Moved to {linter.config.move.target.written}: {fixes}", *map(_item, problems)]


def problems_after_move(moved: Fixed) -> list[str]:
    """What the move could not repair, and what a person must still look at."""
    reminders = review_file(moved.plan).reminders
    errors = (found for found in moved.linted.findings if found.severity == "error")
    return [
        *(f"Not moved: line {found.line}: {reason}." for found, reason in moved.skipped),
        *(f"Not fixed: line {found.line}: {found.rule}: {found.message}." for found in errors),
        *(
            f"Check: line {line}: {topic}{f' ({detail})' if detail else ''}."
            for topic, _, line, detail in reminders
            if topic != REFUSED
        ),
    ]


def _item(note: str) -> str:
    return f"  - {whole_sentences(note)}"


def _literal(value: str) -> str:
    """A JSON string on one line, which gives the exact value back."""
    return escape_json(json.dumps(value, ensure_ascii=False))
