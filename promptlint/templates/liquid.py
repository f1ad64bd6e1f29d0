"""Liquid, one of Semantic Kernel's template formats."""

from itertools import pairwise

from promptlint.templates.tag_language import TagLanguage, TemplateTag, Token

_DEFINING = ("for", "tablerow", "assign", "capture", "increment", "decrement")


class Liquid(TagLanguage):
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


LANGUAGE = Liquid()
