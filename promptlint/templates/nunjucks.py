"""Nunjucks as promptfoo runs it: Jinja's look, with JavaScript's operators and literals."""

from collections.abc import Mapping
from itertools import takewhile
from typing import ClassVar

from promptlint.templates.tag_language import STRING, Tag, TagLanguage, Token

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

    def opens(self, tag: Tag) -> bool:
        if tag.name == "set":
            return all(token.text != "=" for token in tag.tokens)
        return super().opens(tag)

    def targets(self, tag: Tag) -> list[Token]:
        if tag.name in (*_LOOPS, "set"):
            return list(takewhile(lambda token: token.text not in ("in", "="), tag.tokens))
        if tag.name in ("macro", "import", "from"):
            return tag.tokens
        if tag.name == "call" and tag.tokens and tag.tokens[0].text == "(":
            return list(takewhile(lambda token: token.text != ")", tag.tokens))
        return []


LANGUAGE = Nunjucks()
