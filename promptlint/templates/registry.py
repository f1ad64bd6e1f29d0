"""The languages by name."""

from functools import cache
from importlib import import_module

from promptlint.errors import PromptlintError
from promptlint.spelling import did_you_mean
from promptlint.templates.base import Language

# What `template_format` may say.
LANGUAGES = ("simple", "jinja", "handlebars", "format", "dollar", "none")

# What a file's runtime implies, and the two lenient readings that only inference picks.
DIALECTS = (
    "crewai",
    "dotprompt",
    "github-models",
    "handlebars-net",
    "liquid",
    "mustache",
    "nunjucks",
    "semantic-kernel",
    "loose-dollar",
    "loose-format",
)


@cache
def find(name: str) -> Language:
    """The `LANGUAGE` of the module of that name."""
    if name not in LANGUAGES and name not in DIALECTS:
        raise PromptlintError(f"`{name}` is no template language.{did_you_mean(name, LANGUAGES)}")
    language: Language = import_module(f"{__package__}.{name.replace('-', '_')}").LANGUAGE
    return language
