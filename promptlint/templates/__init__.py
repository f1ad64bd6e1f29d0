"""Template languages: tell which one a text is in, find its placeholders, or fill them in.

Offsets count code points.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from promptlint.templates.base import (
    NAME,
    Include,
    IncludedTemplate,
    MissingValueError,
    Placeholder,
    RenderError,
    Scan,
    TemplateFault,
)
from promptlint.templates.registry import DIALECTS, LANGUAGES, find

__all__ = [
    "DIALECTS",
    "LANGUAGES",
    "Include",
    "IncludedTemplate",
    "Inference",
    "MissingValueError",
    "Placeholder",
    "RenderError",
    "Scan",
    "TemplateFault",
    "escape",
    "infer",
    "render",
    "scan",
    "spell",
    "unescape",
]

_PLAIN = re.compile(rf"\{{\{{ *+({NAME}) *+\}}\}}")
_OTHER_BRACE = re.compile(r"\{(?:[%#]|(?<!\{\{)[^\W\d])")  # JSON has none.


class Inference(NamedTuple):
    language: str
    certain: bool


def infer(texts: Sequence[str], declared: Collection[str] | None) -> Inference:
    """The language of `texts`. `declared` is None where the variables are not known.

    A weak guess never picks a language in which the text would be an error.
    """
    text = "\n".join([text for text in texts if "{" in text or "$" in text])
    names = _PLAIN.findall(text)
    plain = text.count("{{") == len(names) and not _OTHER_BRACE.search(text)
    if plain and not ("$" in text and re.search(r"\$[^\W\d]", text)):
        return Inference("simple", bool(names))

    from promptlint.templates.guessing import LanguageGuesser

    return Inference(*LanguageGuesser(texts, declared).guess())


def scan(language: str, text: str) -> Scan:
    """The placeholders and syntax faults of `text`, in order. Parses, and never evaluates."""
    return find(language).scan(text)


def render(
    language: str,
    text: str,
    values: Mapping[str, object],
    files: Mapping[str, IncludedTemplate | None] | None = None,
) -> str:
    """`text` with each value inserted once, as text. `files` are those that a Jinja text loads.

    Raises `MissingValueError`, or `RenderError` for what cannot be rendered faithfully.
    """
    found = scan(language, text)
    if found.faults:
        raise RenderError(f"{found.faults[0].message}. {found.faults[0].help}")
    if files:
        from promptlint.templates import jinja_sandbox

        return jinja_sandbox.render(text, values, files)
    return find(language).render(text, found, values)


def spell(language: str, name: str) -> str:
    """The placeholder that `language` fills with the variable `name`."""
    return find(language).spelling % name


def escape(language: str, text: str) -> str:
    """Template text that renders as `text`. A language with no escapes returns it unchanged."""
    return find(language).escape(text)


def unescape(language: str, text: str) -> str:
    """What a stretch of template text without placeholders renders as."""
    return find(language).unescape(text)
