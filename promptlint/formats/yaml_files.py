"""Reads a YAML or JSON file, by finding the format of each document in it."""

from collections.abc import Iterator
from functools import cache
from importlib import import_module

from promptlint.catalog.vendors import action_defaults, mentions_id
from promptlint.formats import messages
from promptlint.formats.base import Hints, Reading, YamlFormat
from promptlint.formats.names import (
    has_own_suffix,
    is_among_agents,
    is_promptfoo_config,
    path_weight,
)
from promptlint.formats.registry import SETTINGS
from promptlint.formats.sniff import may_hold_prompts
from promptlint.prompt import Prompt
from promptlint.source.file import Source, SourceError
from promptlint.source.tree import Node, Scalar, entries_of, is_null
from promptlint.syntax import Document

# The YAML formats in the order in which they are tried, each with the top-level keys of which
# it needs one, if any. A format is the module of its name, imported when it is first needed.
YAML_FORMATS = {
    "promptfoo": ("prompts", "providers", "targets"),
    "langchain": ("_type",),
    "semantic-kernel": ("template",),
    "github-models": ("messages", "modelParameters"),
    "messages": (),
    "crewai": (),
    "generic": (),
}


def read_file(source: Source, hints: Hints) -> Reading:
    try:
        reading = _read_prompts(source, hints)
    except SourceError:
        is_settings = hints.path.endswith(".json") and not hints.claim and _has_ids(source, hints)
        if not is_settings or looks_like_prompt(source.text, hints):
            raise
        from promptlint.formats import settings

        return settings.read_file(source, hints)  # It may be JSON with comments.
    if reading.prompts and all(prompt.runtime.known for prompt in reading.prompts):
        return reading  # Its format says where the models are.
    if not _has_ids(source, hints):
        return reading
    from promptlint.formats import settings

    return settings.with_model_ids(reading, hints)


def _has_ids(source: Source, hints: Hints) -> bool:
    if SETTINGS in hints.excluded_kinds:
        return False
    return mentions_id(source.text) or any(map(source.text.__contains__, action_defaults()))


def _read_prompts(source: Source, hints: Hints) -> Reading:
    claim = hints.claim
    if not (claim or _is_worth_parsing(source.text, hints.path)):
        return Reading(None, [], "none of the words that mark a prompt is in it")
    if not claim and _is_fenced_prompt(source.text, hints):
        from promptlint.formats import plain

        return plain.read_file(source, hints)._replace(
            reason="it is a prompt inside a Markdown fence"
        )
    document = _parse(source)
    if not claim and document.complex_keys and _is_generated(document):
        return Reading(document, [], "it is a template that generates YAML")
    return _read_documents(document, hints, claim)


def _parse(source: Source) -> Document:
    """Most YAML is no prompt, and is passed over before the parser has to be imported."""
    from promptlint.syntax.yaml import parse_yaml

    return parse_yaml(source)


def looks_like_prompt(text: str, hints: Hints) -> bool:
    if not _is_worth_parsing(text, hints.path):
        return False
    source = Source(hints.path, text)
    try:
        roots = _parse(source).roots
    except SourceError:
        from promptlint.formats.outline import outline

        roots = outline(source)
    return any(_recognise(root, hints) for root in roots)


def _is_worth_parsing(text: str, path: str) -> bool:
    return bool(path_weight(path)) or is_among_agents(path) or may_hold_prompts(text)


def _is_fenced_prompt(text: str, hints: Hints) -> bool:
    """No loader parses such a file: it is pasted into a chat whole, so it is one text."""
    if not text.startswith("```"):
        return False
    inside = text.partition("\n")[2].rstrip()
    return inside.endswith("\n```") and looks_like_prompt(inside.removesuffix("```"), hints)


def _is_generated(document: Document) -> bool:
    from promptlint.formats.generic.lookalikes import is_template_code

    return any(is_template_code(node.span.text[:200]) for node in document.complex_keys)


def _read_documents(document: Document, hints: Hints, claim: str | None) -> Reading:
    prompts: list[Prompt] = []
    reasons = []
    for number, root in enumerate(document.roots, 1):
        if is_null(root):
            continue
        candidate, reason = _recognise(root, hints) or (None, claim)
        if reason is None:
            continue
        if hints.format in YAML_FORMATS:
            candidate, reason = (
                _format(hints.format),
                f"{reason}, and the config names its format",
            )
        found = (candidate or _format("generic")).read(root, hints)
        for prompt in found if number > 1 else ():
            prompt.route = f"#{number}.{prompt.route}".rstrip(".")
        prompts += found
        reasons += [reason] if found else []
    if prompts:
        return Reading(document, prompts, reasons[0])
    if claim:
        return Reading(document, [_empty_prompt(document, hints)], claim)
    return Reading(document, [], _why_not(document, hints))


def _recognise(root: Node, hints: Hints) -> tuple[YamlFormat, str] | None:
    for candidate in _candidates(root, hints):
        if reason := candidate.recognise(root, hints):
            return candidate, reason
    return None


def _candidates(root: Node, hints: Hints) -> Iterator[YamlFormat]:
    keys = entries_of(root).keys()
    if not keys or is_promptfoo_config(hints.path):
        yield _format("promptfoo")
    for name, needed in YAML_FORMATS.items():
        if not needed or not keys.isdisjoint(needed):
            yield _format(name)


@cache
def _format(name: str) -> YamlFormat:
    candidate: YamlFormat = import_module(f"{__package__}.{name.replace('-', '_')}").FORMAT
    return candidate


def _empty_prompt(document: Document, hints: Hints) -> Prompt:
    """Stands for a file that is claimed as a prompt, and has nothing to send."""
    roots = [root for root in document.roots if not is_null(root)]
    if not roots and has_own_suffix(hints.path):
        return Prompt(messages.RUNTIME._replace(schema=None), Scalar.raw(document.source, 0, 0))
    from promptlint.formats.generic.assemble import RUNTIME

    return Prompt(RUNTIME, roots[0] if roots else Scalar.raw(document.source, 0, 0))


def _why_not(document: Document, hints: Hints) -> str:
    from promptlint.formats.generic.lookalikes import kind_of

    kind = kind_of(document.roots[0], hints.path) if document.roots else None
    return f"it is {kind}" if kind else "no text in it reads as a prompt"
