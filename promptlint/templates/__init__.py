"""Template languages: find the placeholders in a string, or fill them in.

Offsets count code points.
"""

from collections.abc import Mapping

from promptlint.templates.base import (
    Include,
    IncludedTemplate,
    MissingValueError,
    Placeholder,
    RenderError,
    Scan,
    TemplateFault,
)
from promptlint.templates.registry import DIALECTS, LANGUAGES, Inference, find, infer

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
