"""Languages of `{{ … }}` and `{% … %}` whose own parser promptlint does not have.

Only delimiters and the pairing of blocks are checked, so that nothing is refused that the real
engine accepts.
"""

import re
from collections.abc import Iterator, Mapping
from itertools import pairwise, takewhile
from typing import ClassVar, NamedTuple

from promptlint.spelling import quote
from promptlint.templates import braces
from promptlint.templates.base import (
    MAX_TAGS,
    ExternalLanguage,
    FaultError,
    Placeholder,
    Scan,
    TemplateFault,
)
from promptlint.templates.braces import AS_RAW

STRING = r""""(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+'"""


class Token(NamedTuple):
    text: str
    start: int


class TemplateTag(NamedTuple):
    start: int
    end: int
    name: str  # Empty for `{{ … }}`.
    tokens: list[Token]  # What follows the name.
    bare: bool = False  # A `{{ … }}` that strips no whitespace.


class TagLanguage(ExternalLanguage):
    spelling = "{{ %s }}"
    tags = braces.JINJA_TAGS
    token: str  # The pattern of a string, a word or a sign.
    blocks: frozenset[str]  # Tags that need an `end…`.
    verbatim: tuple[str, ...]  # Blocks whose content is not parsed.
    keywords: frozenset[str]  # Words that are no variables.
    conditions: frozenset[str]
    expressions: frozenset[str]  # Tags whose words are known to be expressions.
    closers: ClassVar[Mapping[str, str]] = {}  # Where a block does not end with `end` + its name.

    def scan(self, text: str) -> Scan:
        try:
            tags = list(self._paired(text))
        except FaultError as error:
            return Scan((), (error.fault,), complete=False)
        uses: list[Placeholder] = []
        local: set[str] = set()  # Scopes are not followed: once defined, a name stays defined.
        exempt: set[str] = set()
        complete = True
        for tag in tags:
            known = not tag.name or tag.name in self.expressions or tag.name in self.conditions
            complete = complete and (known or not tag.tokens)
            targets = set(self.targets(tag))
            for use in self._uses(tag):
                if use.name in local or (use.name, use.start) in targets:
                    continue
                if use.name in exempt or not known:
                    use = use._replace(optional=True, condition=False)
                elif use.optional and tag.name in self.conditions:
                    exempt.add(use.name)
                uses.append(use)
            local.update(token.text for token in targets)
        return Scan(tuple(uses), (), complete)

    def targets(self, tag: TemplateTag) -> list[Token]:
        """The names that `tag` gives a value."""
        raise NotImplementedError

    def opens(self, tag: TemplateTag) -> bool:
        return tag.name in self.blocks

    def check(self, text: str, tag: TemplateTag) -> None:
        """Raise `FaultError` for a tag that the engine is certain to refuse."""

    def _uses(self, tag: TemplateTag) -> Iterator[Placeholder]:
        words = ["", *(token.text for token in tag.tokens), "", ""]
        fallback = "default" in words or "or" in words or "if" in words or "defined" in words
        is_test = tag.name in self.conditions
        condition = is_test and "defined" not in words
        for index, (name, start) in enumerate(tag.tokens, 1):
            before, after = words[index - 1], words[index + 1]
            if not re.fullmatch(r"[^\W\d][\w-]*", name) or name in self.keywords:
                continue
            tests = before == "is" or (before == "not" and words[index - 2] == "is")
            if before in (".", "|") or after in ("=", ":") or tests:
                continue
            alone = not tag.name and len(tag.tokens) == 1 and tag.bare
            span = (tag.start, tag.end) if alone else (start, start + len(name))
            optional = is_test or fallback or after == "("
            yield Placeholder(name, *span, start, optional, condition and after != "(")

    def _paired(self, text: str) -> Iterator[TemplateTag]:
        opened: list[tuple[TemplateTag, str]] = []
        ends = {self.closers.get(name, f"end{name}") for name in self.blocks}
        for count, tag in enumerate(self._tags(text)):
            if count == MAX_TAGS:
                raise FaultError(braces.too_many_tags(tag.start, tag.end))
            if self.opens(tag):
                opened.append((tag, self.closers.get(tag.name, f"end{tag.name}")))
            elif tag.name in ends:
                expected = opened.pop()[1] if opened else None
                if expected != tag.name:
                    closer = expected and f"{{% {expected} %}}"
                    raise FaultError(braces.stray_tag(text, tag.start, tag.end, closer))
            yield tag
        if opened:
            tag, expected = opened[-1]
            raise FaultError(braces.unclosed_block(text, tag.start, tag.end, f"{{% {expected} %}}"))

    def _tags(self, text: str) -> Iterator[TemplateTag]:
        opener_pattern = re.compile("|".join(map(re.escape, self.openers)))
        offset = 0
        while opener := opener_pattern.search(text, offset):
            start = opener.start()
            if opener[0] == "{#":
                offset = text.find("#}", start + 2) + 2
                if offset < 2:
                    raise FaultError(braces.unclosed_tag(start, "{#", "#}"))
                continue
            tag = self._tag(text, start, opener[0])
            offset = tag.end
            if tag.name in self.verbatim:
                close = re.compile(rf"\{{%-?\s*+end{tag.name}\s*+-?%\}}").search(text, offset)
                if not close:  # Some engines take the rest as text.
                    return
                offset = close.end()
            else:
                self.check(text, tag)
                yield tag

    def _tag(self, text: str, start: int, opener: str) -> TemplateTag:
        closer = braces.CLOSERS[opener]
        if opener == "{{" and braces.is_half_closed(text, start):
            raise FaultError(braces.unclosed_placeholder(text, start))
        if text.find(closer, start) < 0:
            raise FaultError(braces.unclosed_tag(start, opener, closer))
        first = start + 2 + text.startswith("-", start + 2)
        pattern = re.compile(rf"(?s)(-?{re.escape(closer)})|{self.token}")
        tokens: list[Token] = []
        for match in pattern.finditer(text, first):
            if match[1]:
                if opener == "{%" and tokens:
                    return TemplateTag(start, match.end(), tokens[0].text, tokens[1:])
                return TemplateTag(
                    start, match.end(), "", tokens, first == start + 2 and match[1] == "}}"
                )
            if match[0] in ("'", '"'):  # An open string: looking on for its end would never stop.
                break
            tokens.append(Token(match[0], match.start()))
        raise FaultError(braces.unclosed_tag(start, opener, closer))


_DEFINING = ("for", "tablerow", "assign", "capture", "increment", "decrement")


class Liquid(TagLanguage):
    """Liquid, one of Semantic Kernel's template formats."""

    title = "Liquid"
    openers = ("{{", "{%")
    token = r""""[^"]*+"|'[^']*+'|(?<=[%\s-])#[^%\n]*+|\w++(?:-\w++)*|\.\.|[=!<>]=|\S"""
    blocks = frozenset(("if", "unless", "case", "for", "tablerow", "capture"))
    verbatim = ("raw", "comment")
    conditions = frozenset(("if", "elsif", "unless"))
    expressions = frozenset((*_DEFINING, "case", "when", "cycle", "echo"))
    keywords = frozenset(
        {"and", "or", "contains", "in", "reversed", "true", "false", "nil", "null", "empty"}
        | {"blank", "continue", "forloop", "tablerowloop"}
    )

    def targets(self, tag: TemplateTag) -> list[Token]:
        if tag.name == "liquid":  # Many statements in one tag.
            return [token for before, token in pairwise(tag.tokens) if before.text in _DEFINING]
        return tag.tokens[:1] if tag.name in _DEFINING else []


_LOOPS = ("for", "asyncEach", "asyncAll")


class Nunjucks(TagLanguage):
    """Nunjucks as promptfoo runs it: Jinja's look, with JavaScript's operators and literals."""

    title = "Nunjucks"
    openers = ("{{", "{%", "{#")
    token = rf"{STRING}|r/(?:[^/\\]|\\.)*+/[gimy]*+|[\w$]++|[=!<>]==?|\S"
    blocks = frozenset(
        (*_LOOPS, "if", "ifAsync", "macro", "call", "filter", "block", "switch", "set")
    )
    closers: ClassVar[Mapping[str, str]] = {
        "asyncEach": "endeach",
        "asyncAll": "endall",
        "ifAsync": "endif",
    }
    verbatim = ("raw", "verbatim")
    conditions = frozenset(("if", "ifAsync", "elif", "elseif"))
    expressions = frozenset((*_LOOPS, "set", "macro", "call", "switch", "case"))
    keywords = frozenset(
        {"and", "or", "not", "in", "is", "if", "else", "true", "false", "none", "null", "undefined"}
        | {"loop", "caller", "super", "env"}
    )

    def opens(self, tag: TemplateTag) -> bool:
        if tag.name == "set":
            return all(token.text != "=" for token in tag.tokens)
        return super().opens(tag)

    def check(self, text: str, tag: TemplateTag) -> None:
        """`{{ first name }}` and `{{"key": 1}}`: a value followed by what cannot follow one."""
        if tag.name or len(tag.tokens) < 2:
            return
        first, second = (token.text for token in tag.tokens[:2])
        two_words = all(
            word.isidentifier() and word not in self.keywords for word in (first, second)
        )
        if two_words or (second == ":" and first[0] in "\"'"):
            message = f"Nunjucks cannot read {quote(text[tag.start : tag.end])}"
            raise FaultError(
                TemplateFault(tag.start, tag.end, message, f"Correct the tag. {AS_RAW}")
            )

    def targets(self, tag: TemplateTag) -> list[Token]:
        if tag.name in (*_LOOPS, "set"):
            return list(takewhile(lambda token: token.text not in ("in", "="), tag.tokens))
        if tag.name in ("macro", "import", "from"):
            return tag.tokens
        if tag.name == "call" and tag.tokens and tag.tokens[0].text == "(":
            return list(takewhile(lambda token: token.text != ")", tag.tokens))
        return []
