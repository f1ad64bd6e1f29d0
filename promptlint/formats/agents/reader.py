"""Reads a skill, a subagent, a command, or one of Copilot's or Cursor's files."""

import re

from promptlint.catalog.vendors import ANTHROPIC, vendor_of
from promptlint.formats import calls
from promptlint.formats.agents import loaders
from promptlint.formats.agents.links import dead_links
from promptlint.formats.agents.loaders import AgentFile, Loader
from promptlint.formats.agents.places import (
    Placement,
    is_documentation,
    is_test_data,
    placement_of,
)
from promptlint.formats.base import Hints, Reading
from promptlint.formats.chat import whole_message
from promptlint.formats.registry import NO_LOADER, TEXTS
from promptlint.prompt import Call, KnownKeys, Runtime, Text
from promptlint.source.file import Source
from promptlint.source.tree import Mapping, Scalar
from promptlint.syntax.markdown.document import MarkdownDocument

_TEMPLATE_TAG = r"(?m)^[ \t]*+(?:\{[{%#]|<%)"


def read_file(source: Source, hints: Hints) -> Reading:
    reading = _read_by_place(source, hints)
    if hints.included and not reading.prompts:
        from promptlint.formats import markdown

        return markdown.read_file(source, hints)
    if reading.reason == NO_LOADER and TEXTS not in hints.excluded_kinds:
        from promptlint.formats import text_files

        return text_files.read_file(source, hints)
    return reading


def looks_like_prompt(text: str, hints: Hints) -> bool:
    if hints.included:
        return True
    # A dead link's only text is its target. Scripts make whole folders of links to skills.
    placement = placement_of(hints) if "\n" in text and not is_test_data(hints.path) else None
    return placement is not None and not is_documentation(hints.path, text, placement.loader)


def _read_by_place(source: Source, hints: Hints) -> Reading:
    placement = placement_of(hints)
    if placement is None:
        return Reading(None, [], NO_LOADER)
    if is_test_data(hints.path):
        return Reading(None, [], "it is a test's data")
    is_claudes = placement.loader.program == loaders.CLAUDE_CODE
    document = (loaders.MARKDOWN if is_claudes else loaders.OTHER_MARKDOWN).parse(source)
    if document.header_fault and re.search(_TEMPLATE_TAG, document.header_span.text):
        return Reading(document, [], "it is a template that generates a header")
    prompt = _read(document, placement, hints)
    is_described = prompt.name or prompt.descriptions or document.header_fault
    if not is_described and is_documentation(hints.path, source.text, prompt.loader):
        return Reading(document, [], "it is named as documentation, and no header describes it")
    return Reading(document, [prompt], placement.reason)


def _read(document: MarkdownDocument, placement: Placement, hints: Hints) -> AgentFile:
    loader = placement.loader
    # A body may be empty, and what the program sends around it is not known.
    prompt = AgentFile(Runtime(loader.format, known=False), document, loader)
    prompt.in_claude_code, prompt.misplaced = placement.in_claude_code, placement.misplaced
    body = Text(document.body)
    body.language = hints.template_format or "none"
    if body.value.strip():
        prompt.texts = [body]
        if loader.format == "subagent":
            prompt.system = whole_message(body, "system")
        else:
            prompt.messages = [whole_message(body, "user")]
    prompt.calls = [Call(None, {}, calls.RUN_TIME, has_turns=False)]
    if document.header:
        _read_header(prompt, document.header, loader)
    if loader is loaders.PROJECT_SUBAGENT:
        prompt.name_scope = hints.path.rpartition(".claude/agents/")[0] + ".claude/agents"
    if loader is loaders.SKILL:
        prompt.missing_files = list(dead_links(body, hints))
    return prompt


def _read_header(prompt: AgentFile, header: Mapping, loader: Loader) -> None:
    prompt.name = header.string("name")
    if loader.keys:
        # `ignored-key` reports the mistaken keys.
        others = {key for key in header.entries if key in loaders.OWN_KEYS or loader.meant_by(key)}
        prompt.known_keys = [KnownKeys(header, loader.keys | others)]
    for key in ("description", "when_to_use"):
        if isinstance(node := header.get(key), Scalar) and node.is_text:
            # A written `\n` is the usual way to break a description's lines, and no mistake.
            lines = re.finditer(r"(?s)(?:[^\\]|\\(?!n))++", node.value)
            prompt.descriptions += (Text(node, "", *line.span()) for line in lines)
    # Copilot and Cursor have their own names for models, and their own dates.
    model = calls.model_text(header.get("model")) if loader.program == loaders.CLAUDE_CODE else None
    # `diff` compares these. They are not the API's parameters, so no rule may take them for those.
    settings = {
        f"header.{key}": entry
        for key, entry in header.entries.items()
        if not (model and key == "model")
    }
    prompt.calls = [Call(model, settings, _provider(model), has_turns=False)]
    if model and re.fullmatch(loaders.REPLACED_MODELS, model.value):
        prompt.runtime = prompt.runtime._replace(repairs=("model",))


def _provider(model: Text | None) -> str:
    """An id is sent as it is written, so a loose spelling of one is no alias."""
    if model is None:
        return calls.RUN_TIME
    vendor = vendor_of(model.value)
    if vendor and vendor.name != ANTHROPIC:  # Claude Code reaches those through a gateway.
        return calls.RUN_TIME
    return ANTHROPIC if vendor and model.value.startswith(vendor.id_signs) else ""
