"""What the code and the files around a fill show about it."""

import posixpath
import re
from collections.abc import Iterable, Iterator, Sequence

from promptlint.formats.code.journeys import name_given
from promptlint.formats.generic.keys import LIKELY, classify
from promptlint.formats.generic.wording import wording_score
from promptlint.formats.names import path_weight, suffix_of
from promptlint.prompt.fills import Template
from promptlint.source.files import Files
from promptlint.syntax import TYPESCRIPT_SUFFIXES
from promptlint.syntax.code.expressions import Expr, Module
from promptlint.values import Frame
from promptlint.values.conditions import conditions_around, conditions_before, handlers

_MAX_SIBLINGS = 50
_LOOKS_FIRST = r"(?i)exists|is_?file|\bin\b|\.has\w*\("


def shows_a_prompt(templates: Sequence[Template], names: Iterable[str], call: Expr) -> bool:
    """`format`, `replace` and Jinja also fill mail, pages and SQL, which are not checked."""
    held = (*names, name_given(call), call.parts[0].text[-80:], *(each.name for each in templates))
    if any("prompt" in name.lower() or classify(name).weight >= LIKELY for name in held):
        return True
    texts = (each.text for each in templates)
    return any(path_weight(t.node.source.path) or wording_score(t.value) >= LIKELY for t in texts)


def is_used_nearby(files: Files, templates: Sequence[Template], name: str) -> bool:
    """Templates are often given the same values as the others of their file or their folder."""
    pattern = rf"\{{[{{%]?[^{{}}\n]*?\b{re.escape(name)}\b"
    for template in templates:
        node = template.text.node
        source = node.source
        texts = [source.text[: node.start] + source.text[node.end :]]
        if node.style == "raw":
            folder = posixpath.dirname(source.path) or "."
            names = files.glob(folder, f"*{suffix_of(source.path)}")[:_MAX_SIBLINGS]
            siblings = (files.read(files.join(folder, each)) for each in names)
            texts = [each.text for each in siblings if each and each.path != source.path]
        elif node.style == "code":  # Where it opens a mapping of the program, a brace is no field.
            pattern = rf"\{{\{{?%?[ -]*+(?:if |for \w+ in )?{re.escape(name)}\b(?!\s*+[:,] )"
        if any(re.search(pattern, text) for text in texts):
            return True
    return False


def is_passed_elsewhere(files: Files, program: Module, template: Template, name: str) -> bool:
    """Whether any program that refers to the template has the name as a keyword or a key."""
    pattern = rf"""\b{re.escape(name)}\s*+=(?!=)|["']{re.escape(name)}["']"""
    if re.search(pattern, program.code.text):
        return True
    suffixes = (".py",) if program.dialect.is_python else TYPESCRIPT_SUFFIXES
    word = template.name
    if word not in program.code.text:  # A loader adds the folder and the suffix.
        word = posixpath.basename(word).partition(".")[0]
    sources = map(files.read, files.mentioning(word, suffixes) if word else ())
    return any(source and re.search(pattern, source.text) for source in sources)


def is_global(files: Files, name: str) -> bool:
    """Whether any program gives Jinja a global of this name."""
    word = re.escape(name)
    pattern = rf"""\.globals(?:\[["']{word}["']\]|(?:\.update\(|\s*+\|?=)[^)]*?\b{word}\b)"""
    sources = map(files.read, files.mentioning("globals", (".py",)))
    return any(source and re.search(pattern, source.text) for source in sources)


def _places(expr: Expr, frame: Frame | None) -> Iterator[Expr]:
    """An expression, and then each call that leads to it."""
    yield expr
    while frame:
        yield from [frame.arguments] if frame.arguments else []
        frame = frame.caller


def is_caught(fill: Expr) -> bool:
    """Whether the code expects a fill to fail: it catches `KeyError`, or reuses the template."""
    template = re.escape(fill.parts[0].parts[0].text[:200])
    expects = rf"\A[^:]*KeyError|(?:return|=)\s++{template}(?!\w)"
    return any("raise" not in e.text and re.search(expects, e.text) for e in handlers(fill))


def is_optional(read: Expr, frame: Frame | None) -> bool:
    """Whether the code can do without what it reads: it looks first, or catches the error."""
    function = read.scope.function.owner or read.module.root
    if re.search(r"\.write\w*\(", function.text):  # It may have made the file itself.
        return True
    for place in _places(read, frame):
        if any(not re.search(r"\b(?:raise|throw)\b", each.text) for each in handlers(place)):
            return True
        leaving = (each for each in conditions_before(place) if not only_raises(each))
        tests = (each.text for each in (*conditions_around(place), *leaving))
        if any(re.search(_LOOKS_FIRST, test) and "cache" not in test.lower() for test in tests):
            return True
    return False


def only_raises(condition: Expr) -> bool:
    """Whether the statement that a condition decides leaves its function by an error alone."""
    statement = condition.decides.text if condition.decides else "raise"
    return re.search(r"\b(?:raise|throw)\b", statement) is not None and "return" not in statement
