"""Reads TOML and JSON: the prompts in it, found as in a team's own YAML, and its model ids."""

import re
from collections.abc import Iterator
from contextlib import suppress

from promptlint.formats import settings
from promptlint.formats.base import Hints, Reading
from promptlint.formats.ids import is_test_or_record
from promptlint.formats.names import PLAINLY_NAMED, path_weight, without_subject
from promptlint.formats.registry import TEXTS
from promptlint.formats.sniff import data_may_hold_prompts
from promptlint.prompt import Message, Prompt, Text
from promptlint.source.file import Source, SourceError
from promptlint.source.tree import Node, entries_of, items_of

_NOT_PROMPTS = (
    r"(?i)(?:^|/)(?:package|composer|manifest|[^/]*(?:lock|schema))\.json$"
    r"|(?:^|/)(?!ai\.)[a-z]{2}(?:[-_][a-z]{2,4})?\.json$"
    r"|(?:^|/)(?:locales?|_locales|i18n|l10n|lang|translations?)/"
)
_MAX_ROWS = 20
"""A longer list of prompts is a data set."""


def read_file(source: Source, hints: Hints) -> Reading:
    if hints.included:
        return _read_included(source, hints)
    path = hints.path
    is_other = re.search(_NOT_PROMPTS, path) and not path_weight(path)
    # People write TOML, so `test` in its name is more likely its subject.
    place = path.rpartition("/")[0] + "/" if path.endswith(".toml") else without_subject(path)
    is_wanted = not (is_other or TEXTS in hints.excluded_kinds or is_test_or_record(place))
    if is_wanted and data_may_hold_prompts(source.text, path):
        return _read(source, hints)
    return settings.read_file(source, hints)


def _read(source: Source, hints: Hints) -> Reading:
    document = settings.parse(source, hints.path)
    prompts, reason = _find_prompts(document.roots[0], hints)
    reading = Reading(document, prompts, reason or "it has no prompt and names no model")
    return settings.with_model_ids(reading, hints)


def _read_included(source: Source, hints: Hints) -> Reading:
    """A TOML file that `include` matches. If no key holds a prompt, the whole file is one."""
    from promptlint.formats import plain

    with suppress(SourceError):
        reading = _read(source, hints)
        if any(prompt.texts for prompt in reading.prompts):
            return reading
    return plain.read_file(source, hints)


def _find_prompts(root: Node, hints: Hints) -> tuple[list[Prompt], str]:
    from promptlint.formats.generic import lookalikes
    from promptlint.formats.generic.assemble import RUNTIME, assemble
    from promptlint.formats.generic.candidates import Candidates
    from promptlint.formats.generic.keys import LIKELY
    from promptlint.formats.generic.scoring import Scorer
    from promptlint.formats.generic.selection import select

    path_score = PLAINLY_NAMED if hints.included else path_weight(hints.path)
    is_json = not hints.path.lower().endswith(".toml")
    if lookalikes.kind_of(root, hints.path):
        return [], ""
    if tools := list(_tools(root)):
        return tools, "it describes a tool"
    candidates = Candidates(root, named=path_score > 0)
    # JSON is mostly what programs have stored, and a conversation in it mostly a record of one.
    strict = is_json or lookalikes.needs_strong_signs(root)
    if is_json and not path_score:
        candidates.chats = [c for c in candidates.chats if _is_template(c.messages)]
    scorer = Scorer(candidates, hints.path, path_score, strict)
    reason = scorer.reason()
    if not reason:
        return [], ""
    fields = [
        field
        for field in select(candidates.fields, named=path_score > 0)
        if path_score
        or field.key.weight >= LIKELY
        or field.key.role
        or scorer.is_prompt_text(field)
    ]
    found = assemble([*fields, *candidates.chats], hints.template_format)
    prompts = [prompt for _, prompt in found]
    rows = sum(re.search(r"\b\d+\b", prompt.route) is not None for prompt in prompts)
    if rows > _MAX_ROWS and path_score < PLAINLY_NAMED:
        return [], ""
    for prompt in prompts:
        prompt.runtime = RUNTIME._replace(loose=not hints.included)
        if not path_score:  # It is likely to be the version of the application.
            prompt.version = None
    return prompts, reason


def _tools(root: Node) -> Iterator[Prompt]:
    """The descriptions in a file that is one tool's definition, or a list of them."""
    from promptlint.formats.generic.assemble import RUNTIME

    listed = root.get("tools") if len(entries_of(root)) == 1 else root
    for item in items_of(listed) or [root]:
        tool = item.get("function") or item.get("toolSpec") or item
        schemas = filter(None, map(tool.get, ("parameters", "input_schema", "inputSchema")))
        is_tool = any((schema.get("json") or schema).get("properties") for schema in schemas)
        if is_tool and (name := tool.string("name")) and (texts := list(_descriptions(tool))):
            prompt = Prompt(RUNTIME._replace(loose=True), tool, name)
            prompt.texts = texts
            yield prompt


def _descriptions(schema: Node) -> Iterator[Text]:
    for key, (_, value) in entries_of(schema).items():
        text = Text.of(value) if key == "description" else None
        yield from [text] if text else _descriptions(value)


def _is_template(messages: list[Message]) -> bool:
    from promptlint.formats.generic.wording import has_placeholder

    is_record = any(message.role == "assistant" for message in messages)
    return not is_record or any(has_placeholder(t.value) for t in messages[-1].texts)
