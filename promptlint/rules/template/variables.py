"""How a prompt's placeholders match its declared variables.

The template rules share this analysis, so that one mistake gives one finding.
"""

import re
from collections.abc import Collection, Iterator
from functools import lru_cache
from itertools import islice

from promptlint import templates
from promptlint.prompt import Prompt, Text, Variable
from promptlint.rules.markup import ZERO_WIDTH
from promptlint.source.file import LINE_END
from promptlint.source.tree import Node, Scalar
from promptlint.spelling import near_miss
from promptlint.templates import Placeholder
from promptlint.templates.lookalikes import (
    Lookalike,
    lookalikes,
    may_have_lookalikes,
    single_braced,
)

# Every undefined name is compared with every declared one, up to this many pairs.
_MAX_COMPARISONS = 20_000
# All the prompts of a promptfoo config share its variables, so their number is bounded too.
_MAX_DECLARED = 150
# Home-made template languages write their blocks like placeholders: `${endif}`.
_KEYWORDS = ("else", "endif", "endfor")


def lookalikes_of(text: Text, names: Collection[str] = ()) -> list[Lookalike]:
    if text.unquoted:  # Whatever the language makes of it, YAML has not read it as text.
        return lookalikes("none", text.value, templates.Scan(), names)
    if text.language == "none":
        return []
    return lookalikes(text.language, text.value, text.scan, names)


def is_mangled(prompt: Prompt, text: Text, found: Lookalike) -> bool:
    """Whether spaced braces were a placeholder, rather than nested blocks or sets."""
    if not found.spaced:
        return False
    if text.unquoted:
        return not text.value.startswith("{{")
    if not templates.spell(text.language, "").startswith("{{"):
        return False
    if found.name in (prompt.variables or ()):
        return True
    as_formatted = text.value[found.start : found.end] == f"{{ {{ {found.body} }} }}"
    return as_formatted and not found.doubtful and len(found.name) > 1


def _is_damaged(text: Text) -> bool:
    """Whether a fault that another rule reports may have cut or split a placeholder."""
    node = text.node
    after = re.split(LINE_END, node.source.text[node.end : node.end + 200])[0]
    cut = not node.style and after.startswith(" #") and "{" in after
    return cut or re.search(r"\{[\w ]{0,60}" + ZERO_WIDTH, text.value) is not None


@lru_cache(maxsize=1)  # All the prompts of a promptfoo config have the whole file as their node.
def _has_dynamic_part(node: Node) -> bool:
    return any(part.dynamic for part in node.walk())


class VariableUsage:
    def __init__(self, prompt: Prompt) -> None:
        self._prompt = prompt
        self._declared = prompt.variables or {}
        self.used = {use.name for text in prompt.texts for use in text.scan.placeholders}
        self.renamed = [] if self.used.issuperset(self._declared) else self._find_renamed()

    def undefined(self) -> dict[str, list[tuple[Text, Placeholder]]]:
        """Each name that needs a value and is not declared, with all of its uses."""
        names = self.used.difference(self._declared, _KEYWORDS)
        if not names:
            return {}
        names -= {name.partition(".")[0] for name in self._declared}
        names -= {part for name in self.hyphenated() for part in name.split("-")}
        uses: dict[str, list[tuple[Text, Placeholder]]] = {}
        for text in self._prompt.texts:
            for use in text.scan.placeholders if text.certain else ():
                if use.name in names:
                    uses.setdefault(use.name, []).append((text, use))
        return {
            name: found
            for name, found in uses.items()
            if any(use.condition or not use.optional for _, use in found)
        }

    def hyphenated(self) -> dict[str, tuple[Text, Placeholder]]:
        """Each declared name that Jinja splits at a hyphen, with its first use."""
        found: dict[str, tuple[Text, Placeholder]] = {}
        for text in self._prompt.texts:
            for use in text.scan.placeholders if text.certain and text.language == "jinja" else ():
                start = use.name_start
                written = re.match(r"\w*+-[\w-]*+", text.value[start : start + 200])
                if written and written.group() in self._declared:
                    found.setdefault(written.group(), (text, use))
        return found

    def intended_name(self, name: str) -> str | None:
        """The declared variable that `name` is a misspelling of."""
        declared = len(self._declared)
        if declared > _MAX_DECLARED or len(self.used) * declared > _MAX_COMPARISONS:
            return None
        unused = self._declared.keys() - self.used
        return near_miss(name, unused) or near_miss(name, self._declared)

    def in_wrong_syntax(self) -> Iterator[tuple[Text, Lookalike]]:
        """Variables in another language's syntax."""
        for text in self._prompt.texts:
            if text.certain and not text.unquoted and may_have_lookalikes(text.value, text.scan):
                for found in lookalikes_of(text, self._declared):
                    if self._is_in_wrong_syntax(text, found):
                        yield text, found
                if self._fills_double_braces(text):
                    for found in single_braced(text.value, text.scan):
                        if found.name not in self._declared and not self.renamed:
                            yield text, found

    def _fills_double_braces(self, text: Text) -> bool:
        """Whether `{{name}}` is sure to be filled, and no second step fills `{name}`."""
        runtime = self._prompt.runtime
        if text.language == "none" or not templates.spell(text.language, "").startswith("{{"):
            return False
        if runtime.known and not runtime.own_format:
            return not self.used or bool(text.scan.placeholders)
        return text.language != "simple" and bool(text.scan.placeholders)

    def _find_renamed(self) -> list[tuple[Text, Lookalike, Variable]]:
        """The one undeclared `{name}` of a prompt that has one declared variable left unused."""
        unused = list(islice((v for name, v in self._declared.items() if name not in self.used), 2))
        if len(unused) != 1:
            return []
        found = [
            (text, braced, unused[0])
            for text in self._prompt.texts
            if text.language != "none" and not text.unquoted
            for braced in single_braced(text.value, text.scan)
        ]
        names = {braced.name for _, braced, _ in found}
        is_new = len(names) == 1 and not any(name in self._declared for name in names)
        return found[:1] if is_new and self._all_uses_are_visible() else []

    def _is_in_wrong_syntax(self, text: Text, found: Lookalike) -> bool:
        if is_mangled(self._prompt, text, found):
            return False
        if found.name in self._declared:
            return not (found.doubtful and found.name in self.used)
        # Undeclared, it counts only if spaces are all that keeps it from being filled.
        written = text.value[found.start : found.end].replace(" ", "")
        exact = written == templates.spell(text.language, found.name)
        return exact and found.doubled and not found.spaced and not found.doubtful

    def unused(self) -> list[Variable]:
        """The declared variables that nothing uses, or is already reported as trying to use."""
        names = {name for name in self._declared if name.partition(".")[0] not in self.used}
        names -= self.used
        if not names or not self._all_uses_are_visible():
            return []
        names -= self.hyphenated().keys()
        names -= {self.intended_name(name) for name in self.undefined()}
        for text in self._prompt.texts:
            names -= {found.name for found in lookalikes_of(text, self._declared)}
        names -= self._used_elsewhere()
        names -= {variable.name for _, _, variable in self.renamed}
        return [variable for name, variable in self._declared.items() if name in names]

    def _all_uses_are_visible(self) -> bool:
        prompt = self._prompt
        # `none` also stands in for a language that is not understood.
        verbatim = prompt.node.string("template_format") == "none"
        return (
            bool(prompt.texts)
            and all(text.scan.complete and not _is_damaged(text) for text in prompt.texts)
            and (verbatim or all(text.language != "none" for text in prompt.texts))
            and all(message.blocks for message in prompt.conversation)
            and not _has_dynamic_part(prompt.node)
        )

    def _used_elsewhere(self) -> set[str]:
        """The names in placeholders outside the texts, such as an image's URL or a default."""
        prompt = self._prompt
        texts = {text.node.start for text in prompt.texts if text.certain}
        names: set[str] = set()
        for node in prompt.node.walk():
            if isinstance(node, Scalar) and node.start not in texts:
                for tag in re.findall(r"\{[^{}]++\}|\$\w++", node.value):
                    names.update(re.findall(r"\w[\w-]*+", tag))
        return names


@lru_cache(maxsize=1)  # Rules ask in turn about one prompt.
def usage_of(prompt: Prompt) -> VariableUsage:
    return VariableUsage(prompt)
