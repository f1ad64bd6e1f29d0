"""Tells where braces and dollar signs are probably code or notation, and not placeholders."""

import re
from bisect import bisect_right

from promptlint.templates.braces import closing_braces

# A fence that is left open runs to the end; inline code stays on its line.
_CODE = r"(?ms)^[ \t]*+(`{3,}+|~{3,}+)[^`\n]*+$.*?(?:^[ \t]*+\1|\Z)|`[^`\n]++`"
# What stands before the brace of `\frac{a}{b}`, `x^{n}`, `${HOME}` or `#{ruby}`.
_NOTATION = r"(?:\\(?![nt]\Z)[A-Za-z]+\*?|\\\w+\{[^{}]*\}|[\\^$#%]|\b\w_)\Z"
_OPEN_F_STRING = r"""(?<![\w'"-])f(?:"[^"\n]*+|'[^'\n]*+)\Z"""


class Prose:
    """Answers questions about offsets in one text."""

    __slots__ = ("_closers", "_edges", "text")

    def __init__(self, text: str) -> None:
        self.text = text
        self._edges: list[int] | None = None
        self._closers: set[int] | None = None

    def in_code(self, offset: int) -> bool:
        """Whether `offset` is in a Markdown code fence or between backticks."""
        if self._edges is None:
            spans = re.finditer(_CODE, self.text) if "`" in self.text or "~~~" in self.text else ()
            self._edges = [edge for span in spans for edge in span.span()]
        return bisect_right(self._edges, offset) % 2 == 1

    def in_notation(self, offset: int) -> bool:
        """Whether the brace at `offset` belongs to LaTeX or to another language's syntax."""
        before = self.text[max(0, offset - 30) : offset]
        return not before[-1:].isspace() and re.search(_NOTATION, before) is not None

    def is_paired(self, offset: int) -> bool:
        """Whether the `}` at `offset` closes a `{`."""
        if self._closers is None:
            self._closers = set(closing_braces(self.text).values())
        return offset in self._closers

    def doubtful_brace(self, offset: int) -> bool:
        """Whether a brace is in code, in notation, or in the f-string of a sample program."""
        is_in_f_string = re.search(_OPEN_F_STRING, self.text[max(0, offset - 200) : offset])
        return self.in_code(offset) or self.in_notation(offset) or is_in_f_string is not None

    def doubtful_dollar(self, name: str, start: int, end: int) -> bool:
        """Whether `$name` reads as a shell variable, mathematics or a JSON Schema keyword."""
        return (
            name.isupper()
            or len(name) == 1
            or name in ("ref", "schema", "defs")
            or self.text.startswith("$", end)
            or self.in_code(start)
        )
