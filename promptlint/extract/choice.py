"""Chooses the strings to extract: the prompts of some paths, or the string at a line."""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from promptlint.errors import PromptlintError
from promptlint.extract.draft import Left
from promptlint.extract.strings import is_one_of_joined_lines, whole_text, without_brackets
from promptlint.formats.code.texts import CodeText
from promptlint.formats.compiled import find_header
from promptlint.formats.generic.wording import count_words
from promptlint.lint.finding import Finding
from promptlint.lint.linter import Linter
from promptlint.source.file import Span
from promptlint.source.files import Files
from promptlint.syntax import PROGRAM_SUFFIXES, by_suffix
from promptlint.syntax.code.expressions import Expr, Module, Quoted, key_of, keyword
from promptlint.system import named_paths
from promptlint.workspace.discovery import File, discover

_ONLY_IN_CODE = ("unfilled-placeholder", "fused-words", "lost-backslash", "stray-string")
_MIN_WORDS = 2
_MIN_WORDS_OF_A_PIECE = 5
_MIN_WORDS_IN_DOUBT = 8
_MIN_WORDS_OF_A_FIELD = 20
_SAMPLE_DATA = r"(?i)(?:^|/)(?:seeds?|mock[-_]?data)\.\w++$"


class Request(NamedTuple):
    """A program to extract from."""

    file: File
    line: int | None


def requests_for(
    linter: Linter, arguments: Sequence[str], notify: Callable[[str], None]
) -> list[Request]:
    """Each argument is a path, or `PATH:LINE`."""
    requests = []
    for argument in arguments:
        match = (
            None if os.path.lexists(argument) else re.fullmatch(r"(.+?):(\d+)(?::\d+)?", argument)
        )
        path, line = (match[1], int(match[2])) if match else (argument, None)
        if line is not None and os.path.isdir(path):
            raise PromptlintError(f"{path} is a folder, which has no line {line}. Name a file.")
        for file in discover(named_paths([path]), linter.config, notify):
            is_program = file.path.lower().endswith(PROGRAM_SUFFIXES)
            if not file.scanned and (file.skip or not is_program):
                reason = file.skip if is_program else "it is not Python, TypeScript or JavaScript"
                raise PromptlintError(f"Nothing can be extracted from {file.path}: {reason}.")
            if is_program and not file.skip:
                requests.append(Request(file, line))
    if len({request.file.root for request in requests}) > 1:
        raise PromptlintError("One patch cannot span several repositories. Name one at a time.")
    return requests


def choose(
    linter: Linter, files: Files, requests: list[Request], notify: Callable[[str], None]
) -> tuple[list[Expr], list[Left]]:
    """The strings to move, in order, and the prompts that are left from the start."""
    chosen: dict[Expr, None] = {}
    left: list[Left] = []
    findings: list[Finding] = []
    for file, line in requests:
        linted = linter.lint(file)
        findings += (each for each in linted.findings if each.rule in _ONLY_IN_CODE)
        texts = [
            text
            for prompt in linted.loaded.prompts
            for text in prompt.texts
            if isinstance(text, CodeText) and text.node.source.path == file.path
        ]
        if file.path.lower().endswith(".ipynb"):
            left += (Left(text.node.span, "it is in a notebook") for text in texts)
        elif line is not None:
            chosen[_string_at(_program(files, file), line, texts)] = None
        elif texts or not file.scanned:
            program = _program(files, file)
            for text in texts:
                whole = whole_text(_counterpart(program, text.string.expr))
                if file.scanned and re.search(_SAMPLE_DATA, file.path):
                    left.append(Left(whole.span, "it is sample data. Name its file to move it"))
                elif whole.kind == "string" and (reason := _why_not_worth_a_file(text)):
                    left.append(Left(whole.span, f"{reason}. Name its line to move it anyway"))
                else:
                    chosen[whole] = None
    strings = sorted(chosen, key=lambda expr: (expr.module.source.path, expr.start, expr.level))
    for found in dict.fromkeys(findings):
        if any(
            found.path == each.module.source.path and each.start <= found.span.start < each.end
            for each in strings
        ):
            notify(
                f"warning: {found.path}:{found.line}: {found.message}. Mend that first: once the "
                "text has moved, `check` cannot see it."
            )
    taken = {string.span for string in strings}
    return list(_outermost(strings)), [each for each in left if each.span not in taken]


def _program(files: Files, file: File) -> Module:
    source, syntax = files.open(file.path), by_suffix(file.path.lower())
    program = files.parsed(file.path, syntax.parse) if syntax else None
    if isinstance(program, Module) and not find_header(program.source):
        return program
    reason = "it is a compiled module" if program else getattr(source, "message", "it is too large")
    reason = source if isinstance(source, str) else reason
    raise PromptlintError(f"Nothing can be extracted from {file.path}: {reason}.")


def _counterpart(program: Module, string: Expr) -> Expr:
    """A string of one parse of a file, in another."""
    quoted = next(piece for piece in string.pieces if isinstance(piece, Quoted))
    return program.at(quoted.literal_start)


def _why_not_worth_a_file(text: CodeText) -> str | None:
    if is_one_of_joined_lines(text.string.expr):
        return "it is one line of a list that is put together at run time"
    literal = (text.value[a:b] for a, b, piece in text.string.ranges if isinstance(piece, Quoted))
    words = count_words(" ".join(literal))
    outer = without_brackets(text.string.expr).parent
    if words < _MIN_WORDS_OF_A_FIELD and outer and _describes_a_field(outer):
        return "it describes one field of a schema"
    # A short argument with no role is as often a question for the user.
    is_doubtful = not text.role and outer is not None and outer.kind == "arguments"
    is_piece = text.is_part or any(map(_builds_a_text, text.string.expr.ancestors()))
    fewest = _MIN_WORDS_IN_DOUBT if is_doubtful else _MIN_WORDS_OF_A_PIECE if is_piece else 0
    return "it is only a few words" if words < max(fewest, _MIN_WORDS) else None


def _describes_a_field(pair: Expr) -> bool:
    """Whether an entry is the `description` beside a `type` such as `string`."""
    is_description = pair.kind == "pair" and key_of(pair) == "description"
    kind = keyword(pair.parent, "type") if is_description and pair.parent else None
    return kind is not None and kind.name != "function"


def _builds_a_text(expr: Expr) -> bool:
    """Whether an expression is another string, or adds a string to a list, as `append` does."""
    if expr.kind == "call" and expr.parts[0].name in ("append", "push"):
        return all(part.bare.kind == "string" for part in expr.parts[1].parts)
    return expr.kind == "string"


def _string_at(program: Module, line: int, texts: list[CodeText]) -> Expr:
    """A prompt on that line or, with none, the longest string there or in its statement."""

    def is_on_line(span: Span) -> bool:
        return span.line <= line <= span.source.position(span.end)[0]

    found = [
        _counterpart(program, text.string.expr) for text in texts if is_on_line(text.node.span)
    ]
    if not found:
        strings = [expr for expr in program.expressions if expr.kind == "string"]
        found = [string for string in strings if is_on_line(string.span)]
        found = found or [
            string
            for string in strings
            if any(_is_value_from(outer, line) for outer in string.ancestors())
        ]
    if not found:
        raise PromptlintError(
            f"{program.source.path}:{line} has no string. Name the line where a prompt starts."
        )
    return whole_text(max(found, key=lambda string: string.end - string.start))


def _is_value_from(expr: Expr, line: int) -> bool:
    return expr.kind in ("assignment", "extension", "pair", "return") and expr.span.line == line


def _outermost(strings: list[Expr]) -> Iterator[Expr]:
    """The strings but for bracketed pieces of another, which move with that one."""
    for string in strings:
        inner = string
        while inner.parent and inner.parent.kind == "group" and inner.parent.text.startswith("("):
            inner = inner.parent
        outer = inner.parent
        is_piece = outer and outer.kind == "string" and inner is not string
        if not (is_piece and outer and outer.start < inner.start and whole_text(outer) in strings):
            yield string
