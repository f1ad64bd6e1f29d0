"""The languages by name."""

from functools import cache
from importlib import import_module

from promptlint.errors import PromptlintError
from promptlint.spelling import did_you_mean
from promptlint.templates.base import Language

# By name, the module and the class of each language. These are what `template_format` may say.
_STATED = {
    "simple": "simple.Simple",
    "jinja": "jinja.Jinja",
    "handlebars": "handlebars.Handlebars",
    "format": "format.Format",
    "dollar": "dollar.Dollar",
    "none": "simple.Verbatim",
}
# What a file's runtime implies, and the two lenient readings that only inference picks.
_IMPLIED = {
    "crewai": "flat.CrewAI",
    "dotprompt": "handlebars.Dotprompt",
    "github-models": "flat.GitHubModels",
    "handlebars-net": "handlebars.HandlebarsNet",
    "liquid": "tag_language.Liquid",
    "mustache": "mustache.Mustache",
    "nunjucks": "tag_language.Nunjucks",
    "semantic-kernel": "flat.SemanticKernel",
    "loose-dollar": "dollar.LooseDollar",
    "loose-format": "flat.LooseFormat",
}
LANGUAGES = tuple(_STATED)
DIALECTS = tuple(_IMPLIED)


@cache
def find(name: str) -> Language:
    """A language by its name. Its module is imported when a text first needs it."""
    home = _STATED.get(name) or _IMPLIED.get(name)
    if home is None:
        raise PromptlintError(f"`{name}` is no template language.{did_you_mean(name, LANGUAGES)}")
    module, _, class_name = home.partition(".")
    language: Language = getattr(import_module(f"{__package__}.{module}"), class_name)()
    return language
