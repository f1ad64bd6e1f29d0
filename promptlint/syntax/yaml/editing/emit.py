"""Writes new values as YAML, in the conventions of the file that they go into."""

import json
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from promptlint.syntax.yaml.scalars import plain_kind

# What YAML forbids outside double quotes, or would read as a line break.
_NEEDS_ESCAPE = re.compile(
    "[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufeff\ufffe\uffff]"
)
_NOT_PLAIN = re.compile(
    r"""\A(?:[\s,\[\]{}#&*!|>'"%@`?:]|-(?:\s|\Z)|---|\.\.\.)|[\t\n]|: | #|[\s:]\Z"""
)
_NOT_PLAIN_IN_FLOW = re.compile(r"[,\[\]{}?:]")
# Text to PyYAML, but not to every other loader.
_AMBIGUOUS = re.compile(r"[yYnN=]|<<|0o[0-7]++|[-+]?[0-9]*+\.?[0-9]++(?:[eE][-+]?[0-9]++)?")


class WrittenScalar(NamedTuple):
    """A scalar's source. The lines after its first are indented from its key or dash."""

    head: str
    lines: list[str]


class Conventions(NamedTuple):
    """How a file is written. The defaults are for a new one."""

    step: int = 2
    """How far a nested mapping or a block scalar stands in from its key."""
    dash: int = 2
    """How far a list's dashes stand in from its key."""
    gap: int = 2
    """How far an item stands in from its dash."""
    quote: str = '"'
    quote_keys: bool = False
    quote_values: bool = False
    texts: Mapping[str, WrittenScalar] = {}
    """Texts that are being moved, and keep the way they were written."""

    @property
    def json(self) -> bool:
        return self.quote_keys and self.quote == '"'


def dump(value: Any) -> str:
    """A whole YAML document for JSON-like data, with text of several lines in `|` blocks."""
    if is_nested(value):
        return "\n".join([*collection_lines(value, 0, Conventions()), ""])
    return inline(value, Conventions()) + "\n"


def is_nested(value: Any) -> bool:
    """Whether a value has entries or items to put on lines of their own."""
    return isinstance(value, dict | list | tuple) and bool(value)


def fits_plain(text: str, flow: bool) -> bool:
    """Whether every loader reads `text`, without quotes, as that text."""
    return not (
        plain_kind(text) != "str"
        or _NOT_PLAIN.search(text)
        or _NEEDS_ESCAPE.search(text)
        or _AMBIGUOUS.fullmatch(text)
        or (flow and _NOT_PLAIN_IN_FLOW.search(text))
    )


def fits_block(text: str) -> bool:
    """Whether `text` can be a `|` or `|-` block. `|+` would take in the blank lines after it."""
    return bool(text.strip()) and not text.endswith("\n\n") and not _NEEDS_ESCAPE.search(text)


def fits_single_quotes(text: str) -> bool:
    return "\n" not in text and not _NEEDS_ESCAPE.search(text)


def escaped(text: str, quote: str) -> str:
    """`text` as it stands between quotes. Only JSON's escapes are used."""
    if quote == "'":
        return text.replace("'", "''")
    written = json.dumps(text, ensure_ascii=False)[1:-1]
    return _NEEDS_ESCAPE.sub(lambda match: f"\\u{ord(match.group()):04x}", written)


def quote_for(text: str, conventions: Conventions) -> str:
    """The file's usual quote, unless the other one saves escapes."""
    if conventions.json or not fits_single_quotes(text):
        return '"'
    if "\\" in text:
        return "'"
    other = "'" if conventions.quote == '"' else '"'
    return other if conventions.quote in text and other not in text else conventions.quote


def quoted(text: str, quote: str) -> str:
    return quote + escaped(text, quote) + quote


def key_text(key: str, conventions: Conventions, flow: bool = False) -> str:
    return inline(key, conventions._replace(quote_values=conventions.quote_keys), flow)


def inline(value: Any, conventions: Conventions, flow: bool = False) -> str:
    """A value on one line; `flow` says that it will stand inside brackets."""
    if isinstance(value, str):
        if not conventions.quote_values and fits_plain(value, flow):
            return value
        return quoted(value, quote_for(value, conventions))
    if isinstance(value, dict):
        return "{" + ", ".join(flow_entry(*entry, conventions) for entry in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(inline(item, conventions, flow=True) for item in value) + "]"
    # YAML 1.1 takes an exponent only after a decimal point.
    return re.sub(r"^(-?\d+)e", r"\1.0e", json.dumps(value))


def flow_entry(key: str | None, value: Any, conventions: Conventions) -> str:
    """An entry of a flow mapping or, with no key, an item of a flow list."""
    written = inline(value, conventions, flow=True)
    return written if key is None else f"{key_text(key, conventions, flow=True)}: {written}"


def json_lines(key: str | None, value: Any, step: str, conventions: Conventions) -> list[str]:
    """`flow_entry`, with a line for each entry inside it."""
    if not is_nested(value):
        return [flow_entry(key, value, conventions)]
    empty = flow_entry(key, type(value)(), conventions)
    lines = [empty[:-1]]
    for entry in _entries(value):
        lines += (step + line for line in json_lines(*entry, step, conventions))
        lines[-1] += ","
    return [*lines[:-1], lines[-1].removesuffix(","), empty[-1]]


def needs_indicator(text: str) -> bool:
    """Whether a block scalar's first line would be mistaken for deeper indentation."""
    return text.lstrip("\n").startswith((" ", "\t"))


def block_scalar(text: str, indent: int, step: int) -> tuple[str, list[str]]:
    """The header and lines of a `|` block whose parent stands at column `indent`."""
    header = f"|{step if needs_indicator(text) else ''}{'' if text.endswith(chr(10)) else '-'}"
    margin = " " * (indent + step)
    return header, [line and margin + line for line in text.removesuffix("\n").split("\n")]


def block_value(
    value: Any, indent: int, conventions: Conventions, is_item: bool
) -> tuple[str, list[str]]:
    """What follows a `key:` or a dash at column `indent`: the rest of its line, and more lines."""
    if is_nested(value):
        if is_item:
            first, *rest = collection_lines(value, indent + conventions.gap, conventions)
            return first.lstrip(" "), rest
        deeper = conventions.step if isinstance(value, dict) else conventions.dash
        return "", collection_lines(value, indent + deeper, conventions)
    if isinstance(value, str) and value in conventions.texts:
        head, lines = conventions.texts[value]
        return head, [line and " " * indent + line for line in lines]
    if isinstance(value, str) and "\n" in value and fits_block(value):
        return block_scalar(value, indent, conventions.step)
    return inline(value, conventions), []


def entry_lines(key: str | None, value: Any, indent: int, conventions: Conventions) -> list[str]:
    """An entry of a block mapping or, with no key, an item of a block list."""
    head, lines = block_value(value, indent, conventions, is_item=key is None)
    lead = "-".ljust(conventions.gap) if key is None else f"{key_text(key, conventions)}: "
    return [" " * indent + (lead + head if head else lead.rstrip()), *lines]


def collection_lines(value: Any, indent: int, conventions: Conventions) -> list[str]:
    return [line for entry in _entries(value) for line in entry_lines(*entry, indent, conventions)]


def _entries(value: Any) -> list[tuple[str | None, Any]]:
    return list(value.items()) if isinstance(value, dict) else [(None, item) for item in value]
