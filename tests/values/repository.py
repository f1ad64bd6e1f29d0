"""Repositories in memory, for the tests of the evaluator."""

import re
import textwrap

from promptlint.source.file import Source
from promptlint.source.files import Files
from promptlint.syntax import by_suffix
from promptlint.values import Evaluator


def split_files(text):
    """The files in a text, each after a line `--- path`. Text before any such line is `main.py`."""
    first, *parts = re.split(r"(?m)^--- (\S+)\n", textwrap.dedent(text).lstrip("\n"))
    return ({"main.py": first} if first else {}) | dict(zip(parts[::2], parts[1::2], strict=True))


def marked(text):
    """An evaluator of the file that has `use(value)`, and that value."""
    sources = {path: Source(path, code) for path, code in split_files(text).items()}
    source = next(each for each in sources.values() if re.search(r"\buse\(", each.text))
    program = by_suffix(source.path).parse(source)
    return Evaluator(program, Files(overlay=sources)), program.calls(r"\buse\b")[0].parts[1].parts[
        0
    ]
