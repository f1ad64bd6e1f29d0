"""Turns a YAML parser's error into a cause that the author can act on.

libyaml and the Python parser word their errors differently and often stop some way past the
mistake, so the causes are recognised from the text itself.
"""

import re
from collections.abc import Callable

import yaml
from yaml.reader import Reader, ReaderError

from promptlint.source import limits
from promptlint.source.file import FailureKind, Repair, SourceError, Span
from promptlint.spelling import quote
from promptlint.syntax.yaml.lines import COLON, KEY, WIDE_SPACES, Line, describe_wide_space
from promptlint.syntax.yaml.quoting import (
    ALIAS,
    INDENT_OR_QUOTE,
    fell_out_of_block,
    key_inside,
    quote_value,
)

_CONFLICT = re.compile(r"(?<![^\r\n])(?:<{7}|>{7})(?![^ \r\n])")
_WIDE_SPACE = rf"[ -]*+(?:{KEY}:)?([{WIDE_SPACES}][ {WIDE_SPACES}]*+)"
_MAX_WRAPPED_LINES = 30
_QUOTE_IT = "Put the whole value in quotes, or write it as a `|` block."


def diagnose(error: Exception, region: Span) -> SourceError:
    """Explain why the YAML in `region` does not parse."""
    source = region.source
    if conflict := _CONFLICT.search(source.text, region.start, region.end):
        span = Span(source, conflict.start(), conflict.start() + 7)
        help = "Finish the merge: keep one side and delete the markers."
        return SourceError("syntax", span, "The file holds a merge conflict marker", help)
    if source.text.startswith("```", region.start, region.end):
        span = Span(source, region.start, region.start + 3)
        help = "Delete this line and the one that closes the fence."
        return SourceError("syntax", span, "A Markdown code fence is not YAML", help)
    if isinstance(error, ReaderError):
        return _control_character(region)
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        return _unexplained(region, region.start, "an escape names no Unicode character")

    stop = min(region.start + error.problem_mark.index, region.end)
    if "nesting depth" in (error.problem or ""):  # Newer libyaml looks ahead and stops first.
        return limits.exceeded(Span(source, stop, stop), limits.TOO_DEEP)
    began = region.start + error.context_mark.index if error.context_mark else stop
    context = error.context or ""
    if "quoted scalar" in context:
        return _in_quotes(region, began, stop, error.problem or "")
    lines = [Line(region, stop)]
    if "flow" in context or "simple key" in context:
        lines.insert(0, Line(region, began))
    causes: list[Callable[[Line], SourceError | None]] = [
        _tab,
        _wide_space,
        _text_after_indicator,
        _placeholder,
        _bad_start,
        _early_quote,
        _colon,
    ]
    for line in lines:
        for cause in causes:
            if found := cause(line):
                return found
    # After `{{name}}` has ended a value, the parser fails only on the next line of the text.
    above = lines[-1].above()
    found = _placeholder(above) or _hash(above, lines[-1])
    return found or _by_context(region, began, stop, error)


def _by_context(region: Span, began: int, stop: int, error: yaml.MarkedYAMLError) -> SourceError:
    context = error.context or ""
    opener = Span(region.source, began, min(began + 1, region.end))
    if "flow" in context and opener.text in ("[", "{"):
        message = f"This `{opener.text}` is never closed, or a comma is missing inside it"
        return SourceError("syntax", opener, message, "Close it, or put text in quotes.")
    if "simple key" in context:
        message = "This line is neither `key: value` nor indented as part of the value above"
        help = "Indent it like the rest of its text, or put `: ` after the key."
        return SourceError("syntax", opener, message, help)
    line = Line(region, stop)
    if "block" in context and not region.source.text[line.start : stop].strip():
        message = "This line's indentation matches nothing above it"
        help = "Line it up with the keys or list items that it belongs with."
        return SourceError("syntax", Span(region.source, stop, stop), message, help)
    if "mapping values" in (error.problem or ""):
        message = "This `:` stands inside a value that began on a line above"
        help = "If this is a key, line it up with the other keys; if text, use a `|` block."
        colon = Span(region.source, stop, stop + 1)
        return SourceError("syntax", colon, message, help, _quoted_from_above(line))
    return _unexplained(region, stop, error.problem or "")


def _quoted_from_above(line: Line) -> Repair | None:
    """Quote the wrapped sentence that `line` continues, if it began beside its key."""
    first = line
    for _ in range(_MAX_WRAPPED_LINES):
        first = first.above()
        if first.opens_value:
            break
    if not (first.key and first.value[:1].isalpha() and " " in first.value):
        return None
    repair = quote_value(first)
    return repair if repair and repair.span.end > line.start else None


def _unexplained(region: Span, offset: int, problem: str) -> SourceError:
    span = Span(region.source, offset, offset)
    help = "Check the quotes, brackets and indentation here and on the lines above."
    return SourceError("syntax", span, f"The file is not valid YAML: {problem}", help)


def _control_character(region: Span) -> SourceError:
    match = Reader.NON_PRINTABLE.search(region.source.text, region.start, region.end)
    if match is None:
        return _unexplained(region, region.start, "it holds a character that YAML forbids")
    span = Span(region.source, *match.span())
    message = f"YAML does not allow the control character U+{ord(span.text):04X}"
    if "\x80" <= span.text <= "\x9f":
        message += ", which is often left by text that was decoded with the wrong encoding"
    return SourceError("syntax", span, message, "Delete it, or retype the text around it.")


def _in_quotes(region: Span, began: int, stop: int, problem: str) -> SourceError:
    if "escape" in problem or "hex" in problem:
        slash = max(region.source.text.rfind("\\", began, stop + 1), began)
        span = Span(region.source, slash, min(slash + 2, region.end))
        message = f"`{span.text.strip()}` does not start a valid escape in double quotes"
        return SourceError("syntax", span, message, "Double the backslash, or use single quotes.")
    span = Span(region.source, began, began + 1)
    return SourceError("syntax", span, "This quote is never closed", "Add the closing quote.")


def _needs_quotes(
    line: Line, span: Span, message: str, kind: FailureKind = "syntax"
) -> SourceError:
    """The error for a value that YAML cannot read as text. Its help names any other reading."""
    help = _QUOTE_IT
    if alias := re.match(ALIAS, line.value):
        help = f"If `{alias[0]}` is an alias, nothing may follow it. If it is text, add quotes."
    elif line.value.startswith("- "):
        help = "If this is a list, start it on the next line. If it is text, add quotes."
    elif fell_out_of_block(line):
        help = INDENT_OR_QUOTE
    elif key := key_inside(line.span(0, len(line.value))):
        help = f"If `{key}` is a key, give it a line of its own. If it is text, add quotes."
    return SourceError(kind, span, message, help, quote_value(line))


def _wide_space(line: Line) -> SourceError | None:
    """Looks at the line, the entry above it and their parents, which are not a block's text."""
    match, limit = re.match(_WIDE_SPACE, line.text), line.indent
    for _ in range(_MAX_WRAPPED_LINES):
        if match or line.start <= line.region.start:
            break
        line = line.above()
        if line.indent <= limit:
            match, limit = re.match(_WIDE_SPACE, line.text), line.indent - 1
    if match is None:
        return None
    span = Span(line.source, line.start + match.start(1), line.start + match.end(1))
    # As indentation, it could stand for any width.
    repair = Repair(span, " " * len(span.text), safe=bool(line.text[: match.start(1)].strip()))
    return SourceError("syntax", span, describe_wide_space(span), "Type a normal space.", repair)


def _text_after_indicator(line: Line) -> SourceError | None:
    if not line.opens_value or not re.match(r"[>|][-+\d]*+(?: ++[^\s#]|[^\s#])", line.value):
        return None
    message = f"A `{line.value[0]}` block's text cannot start on the same line"
    help = "Start the text on the next line, indented. If the mark is text too, add quotes."
    return SourceError("syntax", line.span(0, 1), message, help)


def _tab(line: Line) -> SourceError | None:
    match = re.match(r"[ -]*+(?:[\w-]++: *+)?\t", line.text)
    if match is None or (":" in match.group() and _colon(line)):
        return None
    span = Span(line.source, line.start + match.end() - 1, line.start + match.end())
    return SourceError("syntax", span, "YAML does not allow a tab here", "Indent with spaces.")


def _placeholder(line: Line) -> SourceError | None:
    found = re.match(r"\{\{[^{}]*+\}\}|\{%[^{}]*%\}|\{\w++\}", line.value)
    if found is None or not (line.opens_value or line.follows_key()):
        return None
    message = f"Unquoted, {quote(found.group())} starts a YAML mapping, not text"
    return _needs_quotes(line, line.span(0, found.end()), message, "placeholder")


def _hash(line: Line, below: Line) -> SourceError | None:
    mark = re.search(r"(?<=\S )#", line.value)
    goes_on = below.depth > line.depth or (below.depth == line.depth and not line.opens_value)
    if mark is None or not line.value[0].isalnum() or not goes_on or below.opens_value:
        return None
    message = "In unquoted text, ` #` starts a comment, which the text cannot go on after"
    return SourceError("syntax", line.span(mark.start(), 1), message, _QUOTE_IT)


def _bad_start(line: Line) -> SourceError | None:
    if not line.opens_value:
        return None
    if re.match(
        r"[@`%]|\*\w*+[^\w\s,\]}-]|\* |(?:\[[^\[\]]*+\]|\{[^{}]*+\}) *+[^\s#,\]}]",
        line.value,
    ):
        message = f"Text that starts with `{line.value[0]}` needs quotes in YAML"
        return _needs_quotes(line, line.span(0, 1), message.replace("```", "a backtick"))
    return None


def _early_quote(line: Line) -> SourceError | None:
    quoted = re.match(r"""(?:"(?:[^"\\]|\\.)*+"|'(?:[^']|'')*+')(?= *+[^\s#:,\]}])""", line.value)
    if quoted is None or not line.opens_value:
        return None
    mark = line.value[0]
    escaped = "''" if mark == "'" else '\\"'
    return SourceError(
        "syntax",
        line.span(quoted.end() - 1, 1),
        f"This `{mark}` ends the quoted text, but the line goes on",
        f"Write a quote inside the text as `{escaped}`, or use a `|` block.",
    )


def _colon(line: Line) -> SourceError | None:
    if not line.key or line.value.startswith(tuple("\"'[{|>&*!#")):
        return None
    colon = re.search(COLON, line.value.partition(" #")[0])
    if colon is None:
        return None
    return _needs_quotes(
        line, line.span(colon.start(), 1), "In unquoted text, `: ` starts a new key"
    )
