"""The languages by name, and which of them a text is in when its file does not say."""

import re
from collections.abc import Collection, Sequence
from functools import cache
from importlib import import_module
from typing import NamedTuple

from promptlint.errors import PromptlintError
from promptlint.spelling import did_you_mean
from promptlint.templates.base import NAME, Language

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
