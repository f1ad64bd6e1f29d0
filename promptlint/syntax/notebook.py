"""A Jupyter notebook: the Python in its code cells, read as one program.

Positions are those of the JSON file, and edits are written back into its strings.
"""

import json
import re
from collections.abc import Iterator

from promptlint.source import limits
from promptlint.source.cuts import Cut
from promptlint.source.file import Source, SourceError, Span
from promptlint.source.offsets import OffsetMap, Run, verbatim
from promptlint.syntax.code.text import Code
from promptlint.syntax.python import Python

_TOKEN = r'"(?:[^"\\]++|\\.)*+"(\s*+:)?|[\[\]{}]'
_JSON_ESCAPE = r"\\u[dD][89abAB]..\\u[dD][c-fC-F]..|\\u....|\\."
# A cell that starts with another of IPython's `%%` commands is not Python.
_OTHER_LANGUAGE = r"\s*+%%(?!time|capture|prun)"
_MAGIC = r"(?m)^([ \t]*+)[%!](?=[%A-Za-z./]| (?:pip|conda|uv) )"
_MAX_JSON_VALUES = 3_000_000


class Notebook(Python):
    languages = ("notebook", *Python.languages)
    between_comments = r'\s++|\\[nr]|[",]'
    comment_forms = (r'"# %s\n",',)

    def code(self, source: Source) -> Code:
        return _Cells(source)


SYNTAX = Notebook()


class _Cells(Code):
    def __init__(self, source: Source) -> None:
        super().__init__(source)
        texts = []
        runs: list[Run] = []
        for strings in _code_cells(source):
            pieces = [piece for string in strings for piece in _decoded(source.text, *string)]
            cell = "".join(text for text, _ in pieces)
            if cell and not re.match(_OTHER_LANGUAGE, cell):
                texts.append(re.sub(_MAGIC, r"\1#", cell) + "\n")
                runs += (run for _, run in pieces)
                runs.append((1, strings[-1][1], strings[-1][1]))
        self.text = "".join(texts)
        self._offsets = OffsetMap(runs, 0)

    def span(self, start: int, end: int) -> Span:
        return Span(self.source, *self._offsets.locate(start, end))

    def cut_in_file(self, cut: Cut) -> Cut:
        _, start, end = self.span(cut.start, cut.end)
        if cut.start < cut.end and self.text[cut.end - 1] == "\n":
            # Each line is a string of its own, so a line that is removed takes its quotes along.
            end = self.span(cut.end, cut.end).start
        text = json.dumps(cut.text, ensure_ascii=self.source.text.isascii())[1:-1]
        return Cut(start, end, text, cut.rank)


def _code_cells(source: Source) -> Iterator[list[tuple[int, int]]]:
    """For each code cell, where the strings of its `source` stand, without their quotes."""
    cells = _python_cells(source)
    keys: list[str] = []  # The latest key in each bracket that is open.
    strings: list[tuple[int, int]] = []
    number = 0
    for token in re.finditer(_TOKEN, source.text):
        mark = source.text[token.start()]
        if mark in "[{":
            keys.append("")
        elif mark in "]}":
            keys.pop()
            if keys == ["cells", ""]:
                if number in cells and strings:
                    yield strings
                number, strings = number + 1, []
        elif token[1]:
            keys[-1] = token[0][1 : -len(token[1]) - 1]
        elif keys[:3] == ["cells", "", "source"]:
            strings.append((token.start() + 1, token.end() - 1))


def _python_cells(source: Source) -> set[int]:
    whole = Span(source, 0, 0)
    if sum(map(source.text.count, ",[{")) > _MAX_JSON_VALUES:
        raise limits.exceeded(whole, f"The notebook holds over {_MAX_JSON_VALUES:,} values")
    try:
        notebook = json.loads(source.text)
        language = notebook.get("metadata", {}).get("kernelspec", {}).get("language", "python")
        kinds = [cell["cell_type"] for cell in notebook["cells"]]
    except RecursionError:
        raise limits.exceeded(whole, limits.TOO_DEEP) from None
    except (ValueError, LookupError, TypeError, AttributeError):
        message = "The file is not a notebook in Jupyter's JSON format"
        raise SourceError("syntax", whole, message, "Save it from Jupyter again.") from None
    is_python = str(language).lower().startswith("python")
    return {number for number, kind in enumerate(kinds) if kind == "code" and is_python}


def _decoded(text: str, start: int, end: int) -> Iterator[tuple[str, Run]]:
    for escape in re.compile(_JSON_ESCAPE).finditer(text, start, end):
        yield text[start : escape.start()], verbatim(start, escape.start())
        yield json.loads(f'"{escape[0]}"'), (1, *escape.span())
        start = escape.end()
    yield text[start:end], verbatim(start, end)
