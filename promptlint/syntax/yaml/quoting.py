"""Puts quotes around a value that does not parse without them, and tells when that is a guess."""

import re
from functools import lru_cache

from promptlint.source.file import Repair, Source, Span
from promptlint.syntax.yaml.lines import COLON, KEY, Line

INDENT_OR_QUOTE = "If this belongs to the block above, indent it like that. If not, add quotes."
ALIAS = r"\*[\w-]++(?![^*\n]*+(?<=\S)\*)"
"""A name after a star, unless a second star makes it Markdown's emphasis."""

_COMMENT = r"(?:[ \t][ \t]|\t)#(?: |$)| # ?promptlint:"
_ENTRY = rf"[-?](?: |$)|{KEY} *+:(?:[ \t]|$)"
_BLOCK_HEADER = r"[|>][-+\d]*+(?: ++#.*+)?"
_MAX_BLOCK_LINES = 2000

# Starts of a value that YAML gives a meaning to, and that text seldom has.
_YAML_START = rf"[|>&!?]|- |{ALIAS}"
# A list or a mapping with something after it. `[INST] Hi` and `[a link](to)` are text.
_COLLECTION_START = r"""\[(?![^\[\],:"']++\](?:\(|:? ++[\w{]))|\{(?![{%]|\w++\})|\* """
# Lines that quotes would fold into one: the value probably lacks a `|`.
_BLOCK_LINE = r"[\r\n][ \t]*+(?:[*+•] |\d++[.)] |```)"
_USUAL_KEYS = frozenset(
    {"role", "content", "system", "user", "assistant", "prompt", "template", "messages", "tools"}
    | {"name", "id", "type", "description", "version", "variables", "model", "temperature"}
)
_BEFORE_A_NOUN = r"(?i)(?:\b(?:the|an?|this|that|these|your|my|its|their|each)|'s) (?:\w++ ){0,2}\Z"
# Nothing, a single name, a finished sentence, a list, or a gap.
_AFTER_A_VALUE = r"(?:\A(?:[a-z\d]\S*+ )?|[.!?\] ] )\Z"
_LABELS = ("name", "id", "type", "description", "version")
_SETTING = r" [\w./-]{0,40}\d[\w./:@-]*+\Z"


def end_before_comment(source: Source, offset: int) -> int:
    """Where the text from `offset` on ends in its line, if only a real comment is left out.

    Two spaces or a tab set one apart. After one space, `#` may as well be text.
    """
    end = source.line_bounds(offset)[1]
    comment = re.compile(_COMMENT).search(source.text, offset, end)
    return offset + len(source.text[offset : comment.start() if comment else end].rstrip(" \t"))


def quote_value(line: Line) -> Repair | None:
    """Quotes for the value that starts on a line. The repair is safe if that is plainly text.

    None if a part of it may be a comment, a key, a list item, an alias or a block's indicator.
    """
    span = _value_span(line)
    if span is None or re.search(r"\s#", span.text) or re.match(_YAML_START, span.text):
        return None
    text, key = span.text, key_inside(span)
    if key in _USUAL_KEYS:
        return None
    is_guess = (
        key
        or re.match(_COLLECTION_START, text)
        or re.search(_BLOCK_LINE, text)
        or text.endswith(",")
        or fell_out_of_block(line)
    )
    # Quoted lines fold as plain ones do, so the line breaks stay as they are.
    escaped = text.replace("'", "''")
    quoted = f"'{escaped}'" if '"' in text or "\\" in text else f'"{text}"'
    return Repair(span, quoted, safe=not is_guess)


def key_inside(value: Span) -> str | None:
    """A word in an unquoted value that may be a key whose line break was lost."""
    text = value.text
    for match in re.finditer(rf"(?<!\S)([A-Za-z_][\w-]*+){COLON}", text, re.MULTILINE):
        word, (start, end) = match[1], match.span()
        before, after = text[max(0, start - 80) : start], text[end : end + 80]
        if _ends_a_phrase(before, word, after):
            continue
        if word in _USUAL_KEYS or word in _keys_in(value.source) or "_" in word:
            return word
        if word[0].islower() and (not word.islower() or re.search(_AFTER_A_VALUE, before)):
            return word
    return None


def _ends_a_phrase(before: str, word: str, after: str) -> bool:
    """Whether the word before a colon is prose, and no key.

    Examples are `Read this content: ...`, `Customer name: {{name}}` and `Reply as: name: value`.
    """
    is_noun = re.search(_BEFORE_A_NOUN, before) and not re.match(_SETTING, after)
    labels_placeholder = word in _LABELS and before[-2:-1].isalpha() and after.startswith(" {")
    return bool(is_noun) or labels_placeholder or before.endswith(": ")


def fell_out_of_block(line: Line) -> bool:
    """Whether the key of the value on a line may be a badly indented line of the block above it."""
    owner = line if line.opens_value else line.above()
    if owner.key is None or "-" in owner.text[: owner.depth]:
        return False
    above = owner.above()
    for _ in range(_MAX_BLOCK_LINES):
        if above.depth <= owner.depth:
            break
        above = above.above()
    if above.key is None or not re.fullmatch(_BLOCK_HEADER, above.value):
        return False
    return owner is not line or (owner.key[0].isupper() and not above.key[0].isupper())


@lru_cache(maxsize=1)
def _keys_in(source: Source) -> frozenset[str]:
    return frozenset(re.findall(r"(?:^|[\r\n])[ -]*+([a-z][\w-]*+):\s", source.text))


def _value_span(line: Line) -> Span | None:
    """The value with the lines that continue it. None if one of them reads as an entry."""
    source, start, end = line.source, line.value_start, line.end
    if line.key:
        depth = line.depth
    elif re.search(COLON, line.value):  # The line may be meant to have a key of its own.
        return None
    elif line.opens_value:
        depth = line.text.rindex("-", 0, start - line.start)
    else:
        depth = line.above().depth
    next_line = re.compile(r"(?:[ \t]*+[\r\n])++( *+)(?=[^\s#])")
    while (below := next_line.match(source.text, end, line.region.end)) and len(below[1]) > depth:
        end = source.line_bounds(below.end())[1]
        if re.compile(_ENTRY).match(source.text, below.end(), end):
            return None
    end = end_before_comment(source, max(start, source.line_bounds(end)[0]))
    return Span(source, start, start + len(source.text[start:end].rstrip()))
