"""Reads which version of Anthropic's Python SDK a repository installs."""

import re
from collections.abc import Iterator

from promptlint.formats.base import Hints
from promptlint.prompt import SdkVersion

_FIRST_WITHOUT_SAMPLING = 1
_NAME = r"anthropic(?:\[[\w, -]*+\])?"
_CLAUSE = r"(===?|[<>~!]=|[<>^~])?\s*+(\d{1,9})([\d.]*+)"
_SPECIFIER = r"[ \t(]*+(?P<versions>[<>=~!][\d.*<>=~!, a-z]*+)?"
_TOML_LOCK = r'^name = "anthropic"\r?\nversion = "(?P<versions>[^"]++)"'
_LINE = rf"^{_NAME}{_SPECIFIER}[ \t)]*+(?:$|[\r;#\\]|--hash)"
_QUOTED = rf"""^[^#\n]*?["']{_NAME}{_SPECIFIER}\)?[ \t]*+["';]"""
_KEY = (
    r"""^"?anthropic"?[ \t]*+=[ \t]*+(?:\{[^}\n]*?version[ \t]*+=[ \t]*+)?"""
    r"""["'](?P<versions>[^"'\n]*+)"""
)
# The files of a folder in the order in which they decide, each with the patterns for the SDK in it.
_FILES = (
    ("uv.lock", (_TOML_LOCK,)),
    ("poetry.lock", (_TOML_LOCK,)),
    ("pdm.lock", (_TOML_LOCK,)),
    ("Pipfile.lock", (r'"anthropic": \{[^{}]*?"version": "(?P<versions>[^"]++)"',)),
    ("requirements.txt", (_LINE,)),
    ("requirements*.txt", (_LINE,)),
    ("requirements/*.txt", (_LINE,)),
    ("pyproject.toml", (_KEY, _QUOTED)),
    ("Pipfile", (_KEY,)),
)
# These lists of a pyproject.toml may hold the word without requiring the package.
_NOT_REQUIREMENTS = r"(?m)^(?:keywords|module|modules|known[\w-]*+)\s*+=\s*+(?:\[[^\]]*+\]|.*)"


def sdk_without_sampling(hints: Hints) -> SdkVersion | None:
    """Why the SDK may be one that takes no sampling arguments; None if it is not, or is unknown.

    The nearest file that names the SDK decides, but a lock further up goes before a range.
    """
    found = list(_requirements(hints))
    locks = (entry for entry in found if entry[0].endswith(".lock"))
    name, versions = next(iter(found), ("", ""))
    if name == "pyproject.toml":  # A member of a workspace, whose lock is at its root.
        name, versions = next(locks, (name, versions))
    if not name:
        return None
    is_certain = False
    for operator, major, rest in re.findall(_CLAUSE, versions):
        is_old = int(major) < _FIRST_WITHOUT_SAMPLING
        if operator == "<" and int(major) == _FIRST_WITHOUT_SAMPLING and not rest.strip(".0"):
            return None
        if is_old and operator not in (">", ">=", "!="):
            return None
        is_certain |= operator not in ("<", "<=", "!=") and not is_old
    return SdkVersion(name, is_certain)


def _requirements(hints: Hints) -> Iterator[tuple[str, str]]:
    """Each file that names the SDK, from the program's folder upwards, with the versions."""
    for depth in range(hints.path.count("/") + 1):
        folder = "../" * depth
        for name, patterns in _FILES:
            for path in hints.references.find(folder + name) if "*" in name else [folder + name]:
                text = re.sub(_NOT_REQUIREMENTS, "", hints.references.read_text(path) or "")
                matches = (re.search(pattern, text, re.M | re.I) for pattern in patterns)
                if "anthropic" in text.lower() and (match := next(filter(None, matches), None)):
                    yield path.removeprefix(folder), match["versions"] or ""
