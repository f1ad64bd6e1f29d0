"""Reads programs: their calls to models, and the model ids that they only name."""

import re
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
_CALL = (
    r"(?:messages|completions|responses|embeddings)\s*+\.\s*+(?:create|stream|parse|count|tool|with_)"
    r"|/v1/(?:messages|responses)|chat/completions|[gG]enerate_?[cC]ontent|Chat(?:Anthropic|OpenAI)"
)
_LIBRARY = (
    r"(?m)^[ \t]*+(?:from|import) (?:openai|litellm|ollama|instructor|pydantic_ai|claude_\w+_sdk"
    r"|langchain_(?:openai|google|ollama)|llama_index\.llms|google\.gen|google import genai)"
    r"""|["'](?:ai|openai|ollama|@ai-sdk/.*|@google/gen.*|@anthropic-ai/claude-.*)["'][;)\r\n]"""
    r"|api\.(?:anthropic|openai)\.com/v1|/api/(?:chat|generate)"
    r"|[cC]onverse(?:Stream|Comm|_stream|\()|[iI]nvoke_?[mM]odel"
)
_IMPORT_OF_PROMPTS = r"\b(?:from|import|require)\b[^\n]{0,100}[pP]rompt"
_TOOL_WITH_AN_ARRAY = (r"""['"]array['"]|ARRAY\b""", r"input_?[sS]chema|parameters")


def read_file(source: Source, hints: Hints) -> Reading:
    if reading := compiled.read_file(source, hints):
        return reading
    if reason := _why_skip(source.text, hints.path):
        return Reading(None, [], reason)
    has_tools = all(re.search(sign, source.text) for sign in _TOOL_WITH_AN_ARRAY)
    signs = (_CALL, _LIBRARY, *(_TOOL_WITH_AN_ARRAY if has_tools else ()))
    has_calls = any(re.search(sign, source.text) for sign in signs) or mentions_id(source.text)
    has_texts = TEXTS not in hints.excluded_kinds and may_hold_texts(source, hints.path)
    may_call_module = re.search(_IMPORT_OF_PROMPTS, source.text) is not None
    has_fills = may_hold_fills(source.text, has_calls or has_texts)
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


def _syntax_of(path: str) -> "CodeSyntax":
    from promptlint.syntax.code.language import CodeSyntax

    syntax = by_suffix(path.lower())
    assert isinstance(syntax, CodeSyntax)
    return syntax


def _why_skip(text: str, path: str) -> str | None:
    if is_test_or_record(path):
        return "it is a test or a migration"
    return why_not_written_by_hand(text, path)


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
        if re.search(_CALL, span.text):
            return f"{WARNING}line {span.line} does not parse, so a call there is not checked"
    return ""
