"""Reads programs: their calls to models, and the model ids that they only name."""

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

from promptlint.catalog.vendors import mentions_id
from promptlint.formats import compiled
from promptlint.formats.base import WARNING, Hints, Reading
from promptlint.formats.code.candidates import may_hold_texts
from promptlint.formats.code.fills import may_hold_fills
from promptlint.formats.code.generated import why_not_written_by_hand
from promptlint.formats.ids import is_test_or_record
from promptlint.formats.registry import TEXTS
from promptlint.prompt import RenderCall
from promptlint.prompt.fills import Fill, MissingTemplate
from promptlint.source.file import Source
from promptlint.syntax import by_suffix

if TYPE_CHECKING:
    from promptlint.syntax.code.language import CodeSyntax
    from promptlint.syntax.code.program import Program

# Many programs mention a vendor. Only those with an id, or a library's call, are worth parsing.
# Each pattern starts with a literal, which is searched for twenty times as fast as a choice is.
_METHOD = r"\s*+\.\s*+(?:create|stream|parse|count|tool|with_)"
_CALLS = (
    *(owner + _METHOD for owner in ("messages", "completions", "responses", "embeddings")),
    *("/v1/(?:messages|responses)", "chat/completions", "Chat(?:Anthropic|OpenAI)"),
    r"enerate(?<=[gG]enerate)_?[cC]ontent",
)
_PYTHON_PACKAGES = (
    r"(?:openai|litellm|ollama|instructor|pydantic_ai|claude_\w+_sdk"
    r"|langchain_(?:openai|google|ollama)|llama_index\.llms|google\.gen|google import genai)"
)
_NODE_PACKAGES = r"(?:ai|openai|ollama|@ai-sdk/.*|@google/gen.*|@anthropic-ai/claude-.*)"
_LIBRARIES = (
    rf"\n[ \t]*+(?:from|import) {_PYTHON_PACKAGES}",
    *(rf"""{quote}{_NODE_PACKAGES}["'][;)\r\n]""" for quote in "\"'"),
    *(r"api\.(?:anthropic|openai)\.com/v1", "/api/(?:chat|generate)"),
    r"onverse(?<=[cC]onverse)(?:Stream|Comm|_stream|\()",
    r"nvoke(?<=[iI]nvoke)_?[mM]odel",
)
_IMPORTS_OF_PROMPTS = [
    rf"{word}(?<!\w{word})\b[^\n]{{0,100}}[pP]rompt" for word in ("from", "import", "require")
]
_ARRAYS = (r"""array(?<=['"]array)['"]""", r"ARRAY\b")
_TOOLS = (r"input_?[sS]chema", "parameters")


def read_file(source: Source, hints: Hints) -> Reading:
    if (written := compiled.read_module(source, hints)) is not None:
        from promptlint.formats.code.compiled_calls import read_compiled

        return read_compiled(source, written, hints)
    if reason := _why_skip(source.text, hints):
        return Reading(None, [], reason)
    text = source.text
    has_tools = _has_any(_ARRAYS, text) and _has_any(_TOOLS, text)
    has_calls = has_tools or _has_any((*_CALLS, *_LIBRARIES), f"\n{text}") or mentions_id(text)
    has_texts = TEXTS not in hints.excluded_kinds and may_hold_texts(source, hints.path)
    may_call_module = "rompt" in text and _has_any(_IMPORTS_OF_PROMPTS, text)
    has_fills = may_hold_fills(text, has_calls or has_texts)
    if not (has_calls or has_texts or has_fills or may_call_module):
        return Reading(None, [], "it has no call to a model, no model id and no prompt")
    from promptlint.formats.code.calls import CallReader
    from promptlint.formats.code.descriptions import described_schemas
    from promptlint.formats.code.elsewhere import texts_from_elsewhere
    from promptlint.formats.code.loose import find_texts
    from promptlint.formats.code.schemas import tool_schemas
    from promptlint.formats.ids.programs import named_ids

    program = hints.files.parse(source, _syntax_of(hints.path).parse)
    calls = CallReader(program, hints)
    prompts = calls.prompts() if has_calls else []
    if has_texts:
        prompts += find_texts(calls.values, program, hints.path, besides=prompts)
        prompts += texts_from_elsewhere(calls.values, program, hints, besides=prompts)
        prompts += described_schemas(calls.values, program, hints, besides=prompts)
    prompts += named_ids(calls.values, besides=calls.model_ids)
    tools = list(tool_schemas(calls.values, program)) if has_tools else []
    rendered: list[RenderCall | Fill | MissingTemplate | compiled.CompiledCall] = []
    if has_fills:
        from promptlint.formats.code.fills.reader import FillReader

        rendered += FillReader(calls.values, hints, prompts).found()
    for module in calls.values.other_modules:
        hints.references.attach(module)
    prompts.sort(key=lambda prompt: prompt.node.start)
    reason = "it has a call, a model id or a prompt" if prompts else "it has no prompt and no model"
    if may_call_module:
        from promptlint.formats.code.compiled_calls import compiled_calls

        rendered += compiled_calls(program, hints, "[pP]rompt")
    if rendered and not prompts:
        reason = "it fills or loads a prompt"
    return Reading(program, prompts, reason, _unread(program), rendered, tool_schemas=tools)


def parse_program(source: Source, path: str) -> "Program":
    """Parse a file that the registry gives to this reader. Raises `SourceError`."""
    return _syntax_of(path).parse(source)


def _has_any(patterns: Iterable[str], text: str) -> bool:
    return any(re.search(pattern, text) for pattern in patterns)


def _syntax_of(path: str) -> "CodeSyntax":
    from promptlint.syntax.code.language import CodeSyntax

    syntax = by_suffix(path.lower())
    assert isinstance(syntax, CodeSyntax)
    return syntax


def _why_skip(text: str, hints: Hints) -> str | None:
    if is_test_or_record(hints.path, text, hints.files):
        return "it is a test or a migration"
    return why_not_written_by_hand(text, hints.path)


def _unread(program: "Program") -> str:
    """A notice, if a syntax error may hide a call."""
    broken = list(program.errors)
    if broken:
        # Up to where its arguments begin: they may hold whole functions that were read.
        broken += (
            program.code.span(call.start, call.parts[1].start)
            for call in program.calls()
            if call.parts[1].kind == "other"
            and program.code.text.startswith("(", call.parts[1].start)
        )
    for span in broken:
        if _has_any(_CALLS, span.text):
            return f"{WARNING}line {span.line} does not parse, so a call there is not checked"
    return ""
