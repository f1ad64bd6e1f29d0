"""A whole module: its header and functions, and a checksum that formatters do not change."""

import hashlib
import re
from collections.abc import Sequence
from contextlib import suppress

from promptlint.codegen.functions import function_of, name_words
from promptlint.codegen.javascript import JavaScriptWriter
from promptlint.codegen.parts import CompileError
from promptlint.codegen.python import PythonWriter
from promptlint.codegen.writer import Writer
from promptlint.formats.code import parse_program
from promptlint.formats.compiled import CompiledModule, Header, find_header
from promptlint.formats.names import suffix_of
from promptlint.prompt import Prompt
from promptlint.source.file import Source, SourceError
from promptlint.syntax.code.strings import CodeString
from promptlint.templates import RenderError

SUFFIXES = (".py", ".ts", ".mts", ".cts", ".js", ".mjs", ".cjs")
# What a formatter may add, drop or change outside strings. A docstring counts as outside.
_LAYOUT = r"""[\s(),;|"'`\\]|\bf(?=["'])"""


def writer_for(path: str, header: Header) -> Writer:
    suffix = suffix_of(path)
    if suffix == ".py":
        return PythonWriter()
    return JavaScriptWriter(typed=suffix.endswith("ts"), commonjs=header.commonjs)


def code_of(path: str, header: Header, prompts: Sequence[Prompt]) -> str:
    """What follows the header. Raises `CompileError`, or `RenderError` as rendering would."""
    writer = writer_for(path, header)
    named: dict[str, Prompt] = {}
    functions = []
    for prompt in prompts:
        functions.append(function_of(prompt, header.api))
        name = writer.name_of(functions[-1].words)
        if named.setdefault(name, prompt) is not prompt:
            raise CompileError(
                (prompt.node.get("name") or prompt.node).span,
                f"Its function would be `{name}`, like that of a prompt in "
                f"{named[name].node.source.path}",
                "Give each prompt a `name` of its own.",
            )
    return writer.module(functions)


def signature_of(module: CompiledModule, name: str) -> tuple[Prompt, list[str], list[str]] | None:
    """The prompt behind a function, the keywords that it takes, and those that it needs."""
    writer = writer_for(module.span.source.path, module.header)
    for prompt in module.prompts:
        if writer.name_of(name_words(prompt)) == name and prompt.accepted_names() is not None:
            with suppress(CompileError, RenderError):
                function = function_of(prompt, module.header.api)
                keywords = writer.keywords(function)
                required = [keywords[each.name] for each in function.parameters if each.required]
                return prompt, list(keywords.values()), required
    return None


def module_of(old: Source, header: Header, code: str) -> Source:
    """A module with this code. It keeps the line ends of `old`, and what is above its header."""
    comment = "#" if suffix_of(old.path) == ".py" else "//"
    text = header._replace(checksum=checksum(old.path, code)).written(comment) + code
    found = find_header(old)
    above = old.text[: found[1].start] if found else ""
    return old.with_text(above + text.replace("\n", "\r\n" if old.newline == "\r\n" else "\n"))


def checksum(path: str, code: str) -> str:
    """A digest of a module's words and of its strings' values, but not of their layout."""
    try:
        program = parse_program(Source(path, code), path)
    except SourceError:  # It is too large to parse, so it is compared as it stands.
        return _digest(code.replace("\r\n", "\n"))
    texts = []
    for expr in program.expressions:
        if expr.kind == "string":
            string = CodeString(expr)
            texts += [
                (piece.start, piece.end, string.value[start:end])
                for start, end, piece in string.ranges
                if isinstance(piece, tuple) and len(piece.quote) == 1
            ]
    pieces, done = [], 0
    for start, end, value in sorted(texts):
        pieces += [re.sub(_LAYOUT, "", code[done:start]), value]
        done = end
    return _digest("".join(pieces) + re.sub(_LAYOUT, "", code[done:]))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()[:16]
