"""Dotprompt: Handlebars with a few more helpers."""

from promptlint.templates.handlebars import Handlebars


class Dotprompt(Handlebars):
    same_context = Handlebars.same_context | {"ifEquals", "unlessEquals", "role"}
    helpers = Handlebars.helpers | same_context | {"history", "section", "media", "json"}


LANGUAGE = Dotprompt()
