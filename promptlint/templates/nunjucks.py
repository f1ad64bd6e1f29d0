"""Nunjucks as promptfoo runs it: Jinja's look, with JavaScript's operators and literals."""

from collections.abc import Mapping
from itertools import takewhile
from typing import ClassVar

from promptlint.spelling import quote
from promptlint.templates.base import FaultError, TemplateFault
from promptlint.templates.braces import AS_RAW
from promptlint.templates.tag_language import STRING, TagLanguage, TemplateTag, Token

_LOOPS = ("for", "asyncEach", "asyncAll")


class Nunjucks(TagLanguage):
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


LANGUAGE = Nunjucks()
