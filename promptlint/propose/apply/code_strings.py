"""Shows a program's string to a model, and writes the new text back in the same kind of literal.

A computed part reads `{its.code}`, and is copied back as it was written. Words that stay keep
their spelling and their literal, so that the diff shows only what changed.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from difflib import SequenceMatcher
from itertools import accumulate, pairwise
from typing import NamedTuple

from promptlint.propose.draft import Range
from promptlint.propose.errors import RejectedError
from promptlint.source.cuts import Cut
from promptlint.source.edits import Splice
from promptlint.source.file import Span
from promptlint.source.offsets import common_start
from promptlint.syntax.code.expressions import Quoted
from promptlint.syntax.code.strings import CodeString

# Quotes and `$` are tokens of their own, since what follows them decides their escape.
_TOKEN = re.compile(r"""(?s)[^\s"'`${}]+ *| +|.""")
_HAS_EFFECT = r":=|\+\+|--|\b(?:await|yield)\b|\b(?:next|pop|popleft|shift|read|readline|input)\("
_NARROWEST = 72


class _Token(NamedTuple):
    text: str
    code: str = ""
    """How it is written; empty for new text."""
    is_computed: bool = False


class _Literal(NamedTuple):
    quoted: Quoted
    tokens: list[_Token]


class StringEditor:
    def __init__(self, string: CodeString) -> None:
        self._string, self._code = string, string.program.code.text
        self._runs: list[list[_Literal]] = [[]]
        """The literals before, between and after the operands of `+` that are not literals."""
        self.computed: list[_Token] = []
        for start, end, piece in string.ranges:
            run = self._runs[-1]
            if isinstance(piece, Quoted):
                if not run or run[-1].quoted.literal_start != piece.literal_start:
                    run.append(_Literal(piece, []))
                run[-1].tokens.extend(self._old_tokens(start, end, piece))
                continue
            self.computed.append(_Token(string.value[start:end], piece.text, True))
            if run and piece.start < run[-1].quoted.literal_end:
                run[-1].tokens.append(self.computed[-1])
            else:
                self._runs.append([])
        self._names = re.compile("|".join(re.escape(t.text) for t in self.computed) or "(?!)")
        # A first line that follows a line continuation is indented like the others.
        self._line_start = r"(?:\A|(?<=\n))" if re.match(r"  |\t", string.value) else r"(?<=\n)"
        margins = re.findall(rf"{self._line_start}[ \t]*(?=\S)", string.value)
        is_block = any("\n" in self._code[q.start : q.literal_end] for q, _ in self._literals())
        least, most = min(margins, default=""), max(margins, default="")
        self._margin = least[: common_start(least, most)] if is_block else ""
        self.text = re.sub(rf"{self._line_start}{self._margin}(?=[ \t]*\S)", "", string.value)
        """The value without the indentation that it has from the code around it."""

    @property
    def holes(self) -> list[Range]:
        """Where the computed parts stand in `text`."""
        return [match.span() for match in self._names.finditer(self.text)]

    @property
    def is_ambiguous(self) -> bool:
        """Whether its plain text has something that reads like one of its computed parts."""
        return len(self.holes) != len(self.computed)

    @property
    def keeps_order(self) -> bool:
        """Whether its computed parts cannot change places."""
        is_unclear = len(set(self.computed)) > len({token.text for token in self.computed})
        has_effect = any(re.search(_HAS_EFFECT, token.code) for token in self.computed)
        return len(self._runs) > 1 or is_unclear or has_effect

    def value_for(self, text: str) -> str:
        """The value that the string has once it is rewritten to `text`."""
        return re.sub(rf"{self._line_start}(?=[ \t]*\S)", self._margin, text)

    def splices(self, text: str) -> Iterator[Splice]:
        """Raises `RejectedError`. The caller must read the result back, and compare its value."""
        code = self._string.program.code
        inside = {id(token) for _, tokens in self._literals() for token in tokens}
        runs: list[list[_Token]] = [[]]
        for token in self._new_tokens(self.value_for(text)):
            if token.is_computed and id(token) not in inside:
                runs.append([])
            else:
                runs[-1].append(token)
        for literals, tokens in zip(self._runs, runs, strict=True):
            if tokens and not literals:
                raise RejectedError("it puts text beside a computed part, where the code has none.")
            for cut in self._cuts(literals, self._run(literals, tokens)) if literals else ():
                start, end, written, _ = code.cut_in_file(cut)
                yield Splice(Span(code.source, start, end), written)

    def _cuts(self, literals: list[_Literal], code: str) -> Iterator[Cut]:
        """Cuts of only the lines that differ, since a notebook keeps each line in a string."""
        start, end = literals[0].quoted.literal_start, literals[-1].quoted.literal_end
        old, new = (re.findall(r"[^\n]+|\n", text) for text in (self._code[start:end], code))
        edges = list(accumulate(map(len, old), initial=start))
        for kind, first, last, new_first, new_last in SequenceMatcher(None, old, new).get_opcodes():
            if kind != "equal":
                yield Cut(edges[first], edges[last], "".join(new[new_first:new_last]))

    def _literals(self) -> Iterator[_Literal]:
        return (literal for run in self._runs for literal in run)

    def _old_tokens(self, start: int, end: int, piece: Quoted) -> Iterator[_Token]:
        """Each with its code, which takes along a line continuation before it."""
        offsets, done = self._string.offset_map(), piece.start
        for word in _TOKEN.finditer(self._string.value, start, end):
            stop = piece.end if word.end() == end else offsets.locate(*word.span())[1]
            yield _Token(word[0], self._code[done:stop])
            done = stop

    def _new_tokens(self, value: str) -> Iterator[_Token]:
        old, new = [token.text for token in self.computed], self._names.findall(value)
        for name in old:
            if old.count(name) != new.count(name):
                raise RejectedError(f"`{name}` is computed, and must stand as often as it did.")
        if self.keeps_order and old != new:
            raise RejectedError("the computed parts must stay in their order.")
        waiting = defaultdict(list)
        for token in reversed(self.computed):
            waiting[token.text].append(token)
        for plain, name in zip(self._names.split(value), [*new, ""], strict=True):
            yield from map(_Token, _TOKEN.findall(plain))
            yield from [waiting[name].pop()] if name else ()

    def _run(self, literals: list[_Literal], tokens: list[_Token]) -> str:
        """The code for adjacent literals. Where they stand line by line, so does the new text."""
        spans = pairwise(literal.quoted for literal in literals)
        gaps = ["", *(self._code[one.literal_end : other.literal_start] for one, other in spans)]
        has_comment = any(re.search("[#/]", gap) for gap in gaps)
        new_line = next((gap for gap in gaps if "\n" in gap and not re.search("[#/]", gap)), "")
        width = max(_NARROWEST, *(len(_joined(literal.tokens)) for literal in literals))
        code = ""
        for literal, gap, new in zip(literals, gaps, _share_out(literals, tokens), strict=True):
            quoted = literal.quoted
            if _joined(new) == _joined(literal.tokens):
                written = self._code[quoted.literal_start : quoted.literal_end]
            elif new or has_comment:
                is_one_line = new_line and "\n" not in self._code[quoted.start : quoted.literal_end]
                lines = _lines(new, width) if is_one_line else [new]
                written = new_line.join(self._literal(literal, line) for line in lines)
            else:
                continue
            code += (gap if code else "") + written
        return code or self._literal(literals[0], [])

    def _literal(self, old: _Literal, tokens: list[_Token]) -> str:
        quote, is_python = old.quoted.quote, self._string.program.dialect.is_python
        prefix = self._code[old.quoted.literal_start : old.quoted.start].removesuffix(quote)
        is_plain = "f" not in old.quoted.prefix if is_python else quote != "`"
        if is_plain and any(token.is_computed for token in tokens):
            prefix, quote = (prefix.strip("uU") + "f", quote) if is_python else ("", "`")
            tokens = [token if token.is_computed else _Token(token.text) for token in tokens]
        # A literal that can hold line breaks gets them, unless its author wrote them as escapes.
        breaks = [token.code for token in old.tokens if token.text == "\n"]
        has_lines = old.quoted.quote in ("`", '"""', "'''") and set(breaks) != {"\\n"}
        newline = ("\r\n" if "\r\n" in self._code else "\n") if has_lines else "\\n"
        # A `$` needs no escape before a computed part.
        value = "".join(" " * len(t.text) if t.is_computed else t.text for t in tokens)
        done, code = 0, ""
        for token in tokens:
            done += len(token.text)
            written = token.code or token.text
            if not token.code and "r" not in old.quoted.prefix:
                written = re.sub(r"[\\\x00-\x1f\x7f\u2028\u2029]", _escape, written)
            if token.text == "\n" and not token.code:
                written = newline
            elif token.text in ("{", "}") and "f" in prefix.lower() and not token.code:
                written *= 2
            elif written[-2:-1] != "\\" and _needs_escape(
                token.text, value[done : done + 2], quote
            ):
                written = written[:-1] + "\\" + token.text
            code += written
        return prefix + quote + code + quote


def _share_out(literals: list[_Literal], tokens: list[_Token]) -> list[list[_Token]]:
    """The new tokens of each literal. Those that stay are the old ones, with their code."""
    old = [(number, token) for number, each in enumerate(literals) for token in each.tokens]
    shares: list[list[_Token]] = [[] for _ in literals]
    matcher = SequenceMatcher(None, [token.text for _, token in old], [t.text for t in tokens])
    for kind, start, end, new_start, new_end in matcher.get_opcodes():
        new = tokens[new_start:new_end]
        if kind == "equal":
            for (number, was), now in zip(old[start:end], new, strict=True):
                shares[number].append(now if now.is_computed else was)
        else:
            at = start - 1 if kind == "insert" and start else start
            shares[old[at][0] if old else 0] += new
    return shares


def _lines(tokens: list[_Token], width: int) -> list[list[_Token]]:
    """Divided after line breaks, and after a space where a line would grow too long."""
    ends = [number for number, token in enumerate(tokens, 1) if token.text[-1].isspace()]
    lines: list[list[_Token]] = [[]]
    for word in filter(None, (tokens[a:b] for a, b in pairwise([0, *ends, len(tokens)]))):
        line, text = _joined(lines[-1]), _joined(word)
        if line and text != "\n" and (line.endswith("\n") or len(line + text) > width):
            lines.append([])
        lines[-1] += word
    return lines


def _needs_escape(text: str, after: str, quote: str) -> bool:
    """Whether a token would end its literal, or open an interpolation."""
    if text == "$":
        return quote == "`" and after.startswith("{")
    return text == quote[0] and (len(quote) == 1 or not after.strip(text))


def _escape(match: re.Match[str]) -> str:
    return ascii(match[0])[1:-1]


def _joined(tokens: list[_Token]) -> str:
    return "".join(token.text for token in tokens)
