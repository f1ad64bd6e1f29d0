"""Guesses the language of texts that hold more than `{{name}}`."""

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import islice

from promptlint.spelling import near_miss
from promptlint.templates.base import IDENTIFIER, NAME
from promptlint.templates.prose import Prose
from promptlint.templates.registry import find

Guess = tuple[str, bool]  # A language, and whether it is certain.

_MAX_SIGNS = 200  # How many matches of one pattern are looked at in a text.

_STATEMENT = (
    r"\{%[-+]?\s*+(?:(?:if|elif|for|set|macro|include|extends|import|from|block|filter|with)"
    r"\s++(?![-%.…])[^{}%]{1,300}|(?:raw|endif|endfor)\s*+-?%\})"
)
# Liquid and Django share Jinja's delimiters, but not these.
_NOT_JINJA = (
    r"\{%-?\s*+(?:assign|capture|elsif|unless|case|comment|load|url|csrf_token|empty)\b"
    r"|\{\{[^{}|]{1,100}\|\s*+\w++:|\bforloop\."
)
_BLOCK = (
    r"\{\{~?(?:#(?:if|unless|each|with)\s++(?![.…])[^{}]{1,300}|/(?:if|unless|each|with))\}\}"
    rf"|\{{\{{[#^]{NAME}\}}\}}"
)
_EXPRESSION = (
    rf"\{{\{{(?:-\s*+{IDENTIFIER}|\s*+{IDENTIFIER}"
    r"(?:\.\w|[\[(]|\s*+[|~]|\s++(?:if|or|[-+*/])\s|\s*+-\}\}))[^{}]{0,300}"
)
_ANY_TAG = {"jinja": r"\{%[-+]?\s*+\w++\s[^{}%]{1,300}", "handlebars": r"\{\{~?[#^][^{}]{1,300}"}
_ANY_EXPRESSION = rf"\{{\{{ (?! *+{NAME} *+\}})[^\n]{{1,200}}? \}}\}}"
_COMMENTS = {"jinja": r"\{#[-\s][^#]{0,2000}#\}", "handlebars": r"\{\{(?:!|> *+\w)[^{}]{0,300}\}\}"}
_DOUBLE = rf"\{{\{{[ \t]*+({NAME})[ \t]*+\}}"
_SINGLE = rf"\{{(?<![{{$]\{{)({NAME})(?:[.\[!][^\s{{}}]{{1,60}}|:[^\s{{}}\"']{{1,20}})?\}}"
_DOLLAR = rf"\$(?<![$\w]\$)\{{?({IDENTIFIER})"
_DOUBLED_JSON = r"""\{\{\s*+["'][^"'\n]{0,100}["']\s*+:"""


class LanguageGuesser:
    def __init__(self, texts: Sequence[str], declared: Collection[str] | None) -> None:
        self._texts = [Prose(text) for text in texts if "{" in text or "$" in text]
        self._declared = declared

    def guess(self) -> Guess:
        return self._blocks() or self._expressions() or self._comments() or self._placeholders()

    def _find(self, pattern: str) -> Iterator[tuple[Prose, re.Match[str]]]:
        for prose in self._texts:
            for match in islice(re.finditer(pattern, prose.text), _MAX_SIGNS):
                yield prose, match

    def _has(self, pattern: str) -> bool:
        return any(self._find(pattern))

    def _compiles(self, language: str) -> bool:
        return not any(find(language).scan(prose.text).faults for prose in self._texts)

    def _names_declared(self, source: str) -> bool:
        words = re.findall(rf"(?<![\w.]){IDENTIFIER}", source)
        return any(word in (self._declared or ()) for word in words)

    def _blocks(self) -> Guess | None:
        """Loops and conditions decide the language, unless they are in a code sample."""
        found = []
        for language, pattern in (("jinja", _STATEMENT), ("handlebars", _BLOCK)):
            signs = list(self._find(pattern))
            if not signs:
                continue
            # The tag that names a variable may be the one that is misspelt.
            tags = self._find(_ANY_TAG[language])
            declared = sum(self._names_declared(match[0]) for _, match in tags)
            in_prose = sum(not prose.in_code(match.start()) for prose, match in signs)
            found.append((declared, in_prose, language, signs))
        if not found:
            return None
        declared, in_prose, language, signs = max(found, key=lambda entry: entry[:2])
        if language == "jinja" and self._is_liquid():
            language = "liquid"
        if declared:
            return language, True
        if self._compiles(language):
            return (language, bool(in_prose)) if in_prose or self._declared is None else None
        if in_prose and self._is_in_use(signs):
            return language, True
        return None

    def _is_liquid(self) -> bool:
        return any(not prose.in_code(match.start()) for prose, match in self._find(_NOT_JINJA))

    def _is_in_use(self, signs: list[tuple[Prose, re.Match[str]]]) -> bool:
        """Whether tags that do not compile are a broken template, and not prose about one."""
        if self._has(_SINGLE) and not self._has(_DOUBLE):
            return False
        begins_line = any(
            not prose.text[max(0, match.start() - 80) : match.start()].rpartition("\n")[2].strip()
            for prose, match in signs
        )
        if begins_line:
            return True
        # Within a sentence: a tag that binds or tests a name that a placeholder then shows.
        shown = {match[1] for _, match in self._find(rf"\{{\{{\s*+({IDENTIFIER})")}
        return any(shown.intersection(re.findall(IDENTIFIER, match[0])) for _, match in signs)

    def _expressions(self) -> Guess | None:
        """`{{ user.name }}` and `{{ name | upper }}`, which CI files and Vue also write."""
        signs = list(self._find(_EXPRESSION))
        if not signs:
            return ("jinja", True) if self._computes_with_declared() else None
        declared = any(self._is_declared(re.findall(IDENTIFIER, match[0])[0]) for _, match in signs)
        if not declared:
            if any(prose.in_notation(match.start()) for prose, match in signs):
                return None
            in_code = all(prose.in_code(match.start()) for prose, match in signs)
            if (in_code and self._declared is not None) or self._is_single_braced():
                return None
        if self._compiles("jinja"):
            return "jinja", declared or not in_code
        if not declared:
            return None
        if self._is_liquid():
            return ("liquid", False) if self._compiles("liquid") else None
        filtered = any("|" in match[0] for _, match in signs)
        return (
            ("handlebars", False)
            if not filtered and self._compiles("handlebars")
            else ("jinja", True)
        )

    def _computes_with_declared(self) -> bool:
        """`{{ ", ".join(tags) }}` and other expressions that do not start with their variable."""
        signs = self._find(_ANY_EXPRESSION)
        if not any(self._names_declared(m[0]) and not p.in_code(m.start()) for p, m in signs):
            return False
        uses = (use for prose in self._texts for use in find("jinja").scan(prose.text).placeholders)
        inside = any(use.start == use.name_start and self._is_declared(use.name) for use in uses)
        return inside and self._compiles("jinja")

    def _comments(self) -> Guess | None:
        for language, pattern in _COMMENTS.items():
            signs = self._find(pattern)
            in_prose = any(not prose.in_code(match.start()) for prose, match in signs)
            if in_prose and self._has(_DOUBLE) and self._compiles(language):
                return language, False
        return None

    def _is_declared(self, name: str) -> bool:
        declared = self._declared or ()
        return name in declared or (len(name) > 3 and near_miss(name, declared) is not None)

    def _is_single_braced(self) -> bool:
        if self._declared is not None:
            return self._declares(_SINGLE) and not self._declares(_DOUBLE)
        return self._has_single() and not self._has(_DOUBLE)

    def _declares(self, pattern: str) -> bool:
        return any(map(self._is_declared, {match[1] for _, match in self._find(pattern)}))

    def _has_single(self) -> bool:
        return any(not prose.doubtful_brace(match.start()) for prose, match in self._find(_SINGLE))

    def _placeholders(self) -> Guess:
        """The language of texts without logic, by the way that they mark names."""
        doubled_json = self._has(_DOUBLED_JSON)
        if self._declared is not None:
            if self._declares(_SINGLE) and (doubled_json or not self._declares(_DOUBLE)):
                return self._format(doubled_json)
            if self._declares(_DOUBLE):
                return "simple", True
            if self._declares(_DOLLAR):
                return self._dollar(), True
            return "simple", False
        if self._has_single():
            if doubled_json or not self._has(_DOUBLE):
                return self._format(doubled_json)
            return "simple", False
        if self._has(_DOUBLE):
            return "simple", not doubled_json
        braced = self._find(rf"\$\{{({IDENTIFIER})\}}")
        if any(not prose.doubtful_dollar(match[1], *match.span()) for prose, match in braced):
            return self._dollar(), False
        return "simple", False

    def _format(self, doubled_json: bool) -> Guess:
        """Doubled braces show `str.format`; bare ones are as likely to mean `str.replace`."""
        if self._compiles("format"):
            others = self._undeclared(_SINGLE)
            if doubled_json or not any(prose.doubtful_brace(m.start()) for prose, m in others):
                return "format", doubled_json or self._declared is not None
        elif doubled_json:
            return "format", True
        return "loose-format", False

    def _dollar(self) -> str:
        others = self._undeclared(_DOLLAR)
        doubtful = any(prose.doubtful_dollar(match[1], *match.span()) for prose, match in others)
        return "dollar" if not doubtful and self._compiles("dollar") else "loose-dollar"

    def _undeclared(self, pattern: str) -> list[tuple[Prose, re.Match[str]]]:
        return [sign for sign in self._find(pattern) if sign[1][1] not in (self._declared or ())]
