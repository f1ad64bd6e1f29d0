"""Languages of `{{ … }}` and `{% … %}` whose own parser promptlint does not have.

Only delimiters and the pairing of blocks are checked, so that nothing is refused that the real
engine accepts.
"""

import re
from collections.abc import Iterator, Mapping
from typing import ClassVar, NamedTuple

from promptlint.templates import braces
from promptlint.templates.base import MAX_TAGS, ExternalLanguage, FaultError, Placeholder, Scan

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
