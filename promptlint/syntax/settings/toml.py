"""TOML. The standard library's parser gives no positions."""

from promptlint.source.file import Source
from promptlint.source.tree import Mapping, Sequence
from promptlint.syntax.base import Document
from promptlint.syntax.settings.base import SettingsDocument, SettingsSyntax, add_entry
from promptlint.syntax.settings.scalars import ValueParser, table_at


class Toml(SettingsSyntax):
    languages = ("toml",)

    def parse(self, source: Source) -> Document:
        document = SettingsDocument(source, self)
        parser = ValueParser(document, r"#[^\r\n]*+", "=")
        table = root = Mapping(source, 0, flow=False)
        depth = 0
        while not parser.at_end():
            if parser.take("["):
                table, depth = _read_header(parser, root)
            else:
                parser.entry(table, depth)
        document.roots.append(root)
        return document


def _read_header(parser: ValueParser, root: Mapping) -> tuple[Mapping, int]:
    """The table that `[name]` or `[[name]]` opens, and its depth."""
    in_list = parser.take("[")
    keys = parser.dotted_key(0)
    parser.expect("]]" if in_list else "]")
    if in_list:
        outer, key = table_at(root, keys[:-1]), keys[-1]
        tables = outer.get(key.value)
        if not isinstance(tables, Sequence):
            tables = Sequence(key.source, key.start, flow=False)
            add_entry(outer, key, tables)
        tables.items.append(Mapping(key.source, key.start, flow=False))
    return table_at(root, keys), len(keys)


SYNTAX = Toml()
