"""What the writers of Python and of JavaScript have in common."""

import json
import re
import textwrap
from abc import ABC, abstractmethod
from typing import ClassVar

from promptlint.codegen.functions import Function, Template

WIDTH = 88


class Writer(ABC):
    """Writes the functions of one module, and the helpers that they turn out to need."""

    step: str
    """One level of indentation."""
    constants: ClassVar[dict[bool | None, str]]

    def __init__(self) -> None:
        self.helpers: set[str] = set()

    @abstractmethod
    def name_of(self, words: list[str]) -> str:
        """The name of the function for a prompt."""

    @abstractmethod
    def keywords(self, function: Function) -> dict[str, str]:
        """The name by which a caller passes each variable."""

    @abstractmethod
    def module(self, functions: list[Function]) -> str:
        """All that follows the header."""

    @abstractmethod
    def text(self, template: Template, margin: str) -> str:
        """An expression for a string. Any further lines are indented from `margin`."""

    def entry(self, key: str, value: object, margin: str) -> str:
        return f"{quoted(key)}: {self.data(value, margin)}"

    def helper(self, name: str) -> str:
        self.helpers.add(name)
        return name

    def data(self, value: object, margin: str) -> str:
        """An expression for JSON data: on one line if it is short, else with a line an entry."""
        if isinstance(value, Template | str):
            return self.text(value if isinstance(value, Template) else Template([value]), margin)
        inner = margin + self.step
        if isinstance(value, dict):
            return self.listed("{}", [self.entry(*entry, inner) for entry in value.items()], margin)
        if isinstance(value, list):
            return self.listed("[]", [self.data(item, inner) for item in value], margin)
        if value is None or isinstance(value, bool):
            return self.constants[value]
        return self.number(value)

    def number(self, value: object) -> str:
        """A number in the form that formatters leave alone."""
        return re.sub(r"e\+?(-?)0*", r"e\1", json.dumps(value))

    def listed(self, brackets: str, items: list[str], margin: str, room: int = 24) -> str:
        """Items between brackets. `room` is kept for whatever else stands on the line."""
        line = ", ".join(items)
        if "\n" not in line and len(margin + line) + room <= WIDTH:
            return brackets[0] + line + brackets[1]
        lines = "".join(f"{margin}{self.step}{item},\n" for item in items)
        return f"{brackets[0]}\n{lines}{margin}{brackets[1]}" if items else brackets


def escaped(text: str, quote: str) -> str:
    """Text as it stands between quotes, in either language. What cannot be seen is escaped."""
    text = text.replace("\\", "\\\\").replace(quote, f"\\{quote}")
    return "".join(letter if letter.isprintable() else _escape(letter) for letter in text)


def quoted(text: str) -> str:
    quote = quote_for(text)
    return quote + escaped(text, quote) + quote


def quote_for(text: str) -> str:
    return "'" if text.count('"') > text.count("'") else '"'


def paragraph(text: str, margin: str = "") -> list[str]:
    """A description as the lines of a comment, without the characters that cannot be seen."""
    visible = "".join(letter if letter.isprintable() else " " for letter in text)
    return textwrap.wrap(
        " ".join(visible.split()),
        WIDTH - 8,
        subsequent_indent=margin,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _escape(letter: str) -> str:
    if ord(letter) > 0xFFFF:  # The languages have no escape in common for these.
        return letter
    return {"\n": "\\n", "\r": "\\r", "\t": "\\t"}.get(letter, f"\\u{ord(letter):04x}")
