"""JSON, with the comments, bare keys and final commas that settings files often have."""

from promptlint.source.file import Source
from promptlint.syntax.base import Document
from promptlint.syntax.settings.base import SettingsDocument, SettingsSyntax
from promptlint.syntax.settings.scalars import ValueParser


class Json(SettingsSyntax):
    languages = ("json",)
    comment_forms = ()  # Most programs refuse a comment in JSON.

    def parse(self, source: Source) -> Document:
        document = SettingsDocument(source, self)
        parser = ValueParser(document, r"//[^\r\n]*+|/\*(?s:.*?)\*/", ":")
        document.roots.append(parser.value(0))
        if not parser.at_end():
            raise parser.error("the end of the file")
        return document


SYNTAX = Json()
