"""Jinja2's own parser, made to give offsets and to tolerate an application's own tags."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from functools import lru_cache

from jinja2 import Environment, TemplateSyntaxError, nodes
from jinja2.lexer import TokenStream
from jinja2.parser import Parser

from promptlint.spelling import near_miss, quote
from promptlint.templates import braces
from promptlint.templates.base import FaultError, Include, Placeholder, Scan, TemplateFault
from promptlint.templates.jinja_scopes import Scopes

MAX_TOKENS = 100_000

_ENVIRONMENT = Environment(keep_trailing_newline=True)
_BLOCKS = ("for", "if", "block", "macro", "call", "filter", "with", "autoescape", "set")
_STATEMENTS = frozenset((*_BLOCKS, "extends", "print", "include", "from", "import"))


@lru_cache(maxsize=8)  # Inference compiles a text just before the rules scan it.
def parse(text: str) -> Scan:
    parser = _OffsetParser(text)
    try:
        tree = parser.parse()
        scopes = Scopes(parser.mentioned)
        scopes.visit(tree)
    except FaultError as error:
        fault = error.fault
    except TemplateSyntaxError as error:
        fault = parser.explain(error.message or "invalid syntax")
    except ValueError:
        fault = parser.explain("the number is too long")
    except RecursionError:
        fault = parser.past_limit("This template nests too deeply for Jinja to read")
    else:
        uses = sorted((parser.with_braces(use) for use in scopes.uses), key=lambda use: use.start)
        includes = tuple(map(parser.with_tag, scopes.includes))
        complete = scopes.complete and not parser.extensions_seen
        if not includes:
            return Scan(tuple(uses), (), complete)
        self_contained = all(include.defined is None for include in includes)
        return Scan(tuple(uses), (), complete and self_contained, includes, complete)
    return Scan((), (fault,), complete=False)


class _OffsetParser(Parser):
    """Jinja knows only line numbers, so each token is given its offset as its line number."""

    def __init__(self, text: str) -> None:
        super().__init__(_ENVIRONMENT, "")
        self.text = text
        self.extensions_seen: set[str] = set()
        self.mentioned: set[str] = set()  # The names in those tags, which may define them.
        self._starts: list[int] = []  # Of every tag read so far.
        self._ends: dict[int, int] = {}
        self._open: list[tuple[str, int]] = []
        self._offset = 0

    def parse(self) -> nodes.Template:
        self.stream = TokenStream(_ENVIRONMENT.lexer.wrap(self._tokens()), None, None)
        return super().parse()

    def _tokens(self) -> Iterator[tuple[int, str, str]]:
        source = self.text.replace("\r", " ")  # The lexer would shorten each CRLF.
        count = 0
        for _, kind, value in _ENVIRONMENT.lexer.tokeniter(source, None):
            count += kind != "whitespace"
            if count > MAX_TOKENS:
                message = f"This template has more than {MAX_TOKENS:,} Jinja tokens"
                raise FaultError(self.past_limit(message))
            start = source.find(value, self._offset)  # Past any whitespace that `{%-` strips.
            self._offset = start + len(value)
            if kind.endswith("_begin"):
                self._starts.append(start)
            elif kind.endswith("_end"):
                self._ends[self._starts[-1]] = start + len(value.rstrip())
            yield start, kind, value
        if self._starts and self._starts[-1] not in self._ends:
            raise TemplateSyntaxError("unexpected end of template", 0)

    def parse_statement(self) -> nodes.Node | list[nodes.Node]:
        token = self.stream.current
        start = self.text.rfind("{%", 0, token.lineno)
        if token.type == "name" and token.value not in _STATEMENTS:
            return self._parse_extension(token.value, start)
        self._open.append((token.value, start))
        statement = super().parse_statement()
        self._open.pop()
        return statement

    def _parse_extension(self, tag: str, start: int) -> list[nodes.Node]:
        """Step over a tag that an extension may define, unless it is a misplaced built-in."""
        inside = self._open[-1][0] if self._open else None
        is_synonym = tag in ("elseif", "elsif")
        right = "elif" if is_synonym else near_miss(tag, ("else", "elif"))
        if inside == "if" and right and right != tag:
            at = self.stream.current.lineno
            message = f"Jinja has no tag `{tag}`"
            fault = TemplateFault(
                at, at + len(tag), message, f"Write `{right}`.", right, is_synonym
            )
            raise FaultError(fault)
        closes_nothing = tag.startswith("end") and tag[3:] not in self.extensions_seen
        if closes_nothing or (tag in ("else", "elif") and not self.extensions_seen):
            expected = inside and f"{{% end{inside} %}}"
            raise FaultError(braces.stray_tag(self.text, start, self._end_of(start), expected))
        self.extensions_seen.add(next(self.stream).value)
        while self.stream.current.type not in ("block_end", "eof"):
            if (token := next(self.stream)).type == "name":
                self.mentioned.add(token.value)
        return []

    def with_braces(self, use: Placeholder) -> Placeholder:
        """Take in the braces of a name that stands alone between them."""
        start = self.text.rfind("{{", max(0, use.start - 80), use.start)
        end = self._ends.get(start, 0)
        if end > use.end and self.text[start + 2 : end - 2].strip().strip("-").strip() == use.name:
            return use._replace(start=start, end=end)
        return use

    def with_tag(self, include: Include) -> Include:
        start = self._starts[bisect_right(self._starts, include.start) - 1]
        end = self._ends[start]
        if self.text.startswith("{%-", start):
            while start and self.text[start - 1].isspace():
                start -= 1
        if self.text.endswith("-%}", 0, end):
            while end < len(self.text) and self.text[end].isspace():
                end += 1
        return include._replace(tag=(start, end))

    def explain(self, reason: str) -> TemplateFault:
        """The fault behind a syntax error, placed on the tag that has to change."""
        text, start = self.text, self._starts[-1]
        if reason.startswith("Unexpected end of template") and self._open:
            tag, start = self._open[-1]
            return braces.unclosed_block(text, start, self._end_of(start), f"{{% end{tag} %}}")
        if re.compile(r"\{%[-+]?\s*+raw\s*+-?%\}").match(text, start):
            return braces.unclosed_block(text, start, self._end_of(start), "{% endraw %}")
        opener = text[start : start + 2]
        end = self._end_of(start)
        runs_on = end == start + 2 or text.find(opener, start + 2, end) >= 0
        if opener == "{{" and braces.is_half_closed(text, start):
            return braces.unclosed_placeholder(text, start)
        if runs_on:
            fault = braces.unclosed_tag(start, opener, braces.CLOSERS[opener])
            return fault._replace(help=f"{fault.help} {braces.AS_RAW}")
        reason = reason.replace("'end of print statement'", "'}}'")
        reason = reason.replace("'end of statement block'", "'%}'")
        reason = quote(re.sub(r" at \d+$|token |\.$", "", reason), limit=100).strip("`")
        message = f"Jinja cannot read {quote(text[start:end])}: {reason}"
        return TemplateFault(start, end, message, f"Correct the tag. {braces.AS_RAW}")

    def past_limit(self, message: str) -> TemplateFault:
        start = self._starts[-1]
        return TemplateFault(start, start + 2, message, "Simplify it, or split it.", limit=True)

    def _end_of(self, start: int) -> int:
        close = self.text.find(braces.CLOSERS[self.text[start : start + 2]], start + 2)
        return self._ends.get(start, start + 2 if close < 0 else close + 2)
