"""What a repository shows of the libraries that a program runs with: releases and settings."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from promptlint.formats.ids import live_sources
from promptlint.source.files import Files
from promptlint.syntax.code.expressions import Module

_Release = tuple[int, int, int]
_LOWEST, _HIGHEST = (0, 0, 0), (10**9, 0, 0)

_CLAUSE = r"(===?|[<>~!]=|[<>^~=])?\s*+v?(\d{1,9}(?:\.\d{1,9}){0,2})[\w.*+-]*+"
# In these patterns, NAME stands for the package.
_EXTRAS = r"NAME(?:\[[\w, -]*+\])?"
_SPECIFIER = r"[ \t(]*+(?P<versions>[<>=~!][\d.*<>=~!, a-z]*+)?"
_TOML_LOCK = r'^name = "NAME"\r?\nversion = "(?P<versions>[^"]++)"'
_LINE = rf"^{_EXTRAS}{_SPECIFIER}[ \t)]*+(?:$|[\r;#\\]|--hash)"
_QUOTED = rf"""^[^#\n]*?["']{_EXTRAS}{_SPECIFIER}\)?[ \t]*+["';]"""
_KEY = (
    r"""^"?NAME"?[ \t]*+=[ \t]*+(?:\{[^}\n]*?version[ \t]*+=[ \t]*+)?"""
    r"""["'](?P<versions>[^"'\n]*+)"""
)
# The files of a folder in the order in which they decide, each with the patterns for a package.
_PYTHON_FILES = (
    ("uv.lock", (_TOML_LOCK,)),
    ("poetry.lock", (_TOML_LOCK,)),
    ("pdm.lock", (_TOML_LOCK,)),
    ("Pipfile.lock", (r'"NAME": \{[^{}]*?"version": "(?P<versions>[^"]++)"',)),
    ("requirements.txt", (_LINE,)),
    ("requirements*.txt", (_LINE,)),
    ("requirements/*.txt", (_LINE,)),
    ("pyproject.toml", (_KEY, _QUOTED)),
    ("Pipfile", (_KEY,)),
)
# These lists of a pyproject.toml may hold the word without requiring the package.
_NOT_REQUIREMENTS = r"(?m)^(?:keywords|module|modules|known[\w-]*+)\s*+=\s*+(?:\[[^\]]*+\]|.*)"

_NPM_DEPENDENCY = r'"(?:d|\w+D)ependencies"\s*+:\s*+\{[^{}]*?"NAME"\s*+:\s*+"([^"]*+)'
_NPM_LOCKS = {
    "package-lock.json": r'"(?:[^"\n]*node_modules/)?NAME": \{\s*+"version": "([^"]++)"',
    "pnpm-lock.yaml": r"(?m)^  ['\"/]?NAME[@/](\d[\w.-]*+)",
    "yarn.lock": r'(?m)^"?NAME@.*+\n\s++version:? "?([\w.-]++)',
    "bun.lock": r'\["NAME@(\d[^"]*+)"',
}


class Requirement(NamedTuple):
    """The releases that a file allows: from `lowest`, and below `limit`."""

    file: str
    lowest: _Release
    limit: _Release

    def reaches(self, release: str) -> bool | None:
        """Whether it installs this release or a later one; None if it may or may not."""
        wanted = _release(release)
        return True if self.lowest >= wanted else False if self.limit <= wanted else None


class Installed:
    def __init__(self, files: Files, program: Module) -> None:
        self._files, self._program = files, program

    def requirement(self, package: str) -> Requirement | None:
        """What the repository asks for; None if no file names the package."""
        files, is_python = self._files, self._program.dialect.is_python
        folders = files.folders_above(self._program.source.path)
        read = _python_requirement if is_python else _npm_requirement
        return files.remember((read, folders[0], package), lambda: read(files, folders, package))

    def reaches(self, package: str, release: str) -> bool | None:
        """Whether the program gets this release or a later one; None if that is not known."""
        needed = self.requirement(package)
        return needed.reaches(release) if needed else None

    def settings(self, module: str) -> dict[str, str]:
        """What any file assigns to a library's module, as in `litellm.api_base = ...`.

        Each name comes with the code of its value. The program's own assignments win.
        """
        if not (module and self._program.dialect.is_python):
            return {}
        others = self._files.remember((Installed, module), lambda: self._in_all_files(module))
        return others | _assigned(self._program.code.text, module)

    def _in_all_files(self, module: str) -> dict[str, str]:
        sources = live_sources(self._files, module, (".py",))
        return {k: v for source in sources for k, v in _assigned(source.text, module).items()}


def _assigned(code: str, module: str) -> dict[str, str]:
    found = re.findall(rf"(?m)^[ \t]*+{module}\.(\w++)[ \t]*+=[ \t]*+([^=\r\n][^\r\n]*+)", code)
    return {name: value for name, value in found if not value.startswith(("None", "False"))}


def _python_requirement(files: Files, folders: list[str], package: str) -> Requirement | None:
    """The nearest file that names the package decides, but a lock further up outranks a range."""
    found = list(_python_entries(files, folders, package))
    if found and found[0].file == "pyproject.toml":  # In a workspace, the lock is at the root.
        return next((each for each in found if each.file.endswith(".lock")), found[0])
    return next(iter(found), None)


def _python_entries(files: Files, folders: list[str], package: str) -> Iterator[Requirement]:
    name = package.replace("-", "[-_]")
    for folder in folders:
        for wanted, patterns in _PYTHON_FILES:
            for file in files.glob(folder, wanted) if "*" in wanted else [wanted]:
                text = _text(files, folder, file)
                if not re.search(name, text, re.I):
                    continue
                text = re.sub(_NOT_REQUIREMENTS, "", text)
                matches = (re.search(p.replace("NAME", name), text, re.M | re.I) for p in patterns)
                if match := next(filter(None, matches), None):
                    yield _allowed(file, match["versions"] or "")


def _npm_requirement(files: Files, folders: list[str], package: str) -> Requirement | None:
    """The nearest `package.json` that names the package gives a range, and a lock narrows it."""
    name, wanted = re.escape(package), None
    for folder in folders:
        manifest = _text(files, folder, "package.json")
        if not wanted and (match := re.search(_NPM_DEPENDENCY.replace("NAME", name), manifest)):
            is_range = not re.search(r"[:/]|^[a-uw-z]", match[1])  # Not a path, a URL or a tag.
            wanted = _allowed("package.json", match[1] if is_range else "")
        for file, pattern in _NPM_LOCKS.items():
            versions = re.findall(pattern.replace("NAME", name), _text(files, folder, file))
            # A lock may hold several releases, for the other packages that need them.
            locked = [_allowed(file, version) for version in versions]
            locked = [r for r in locked if not wanted or wanted.lowest <= r.lowest < wanted.limit]
            if locked:
                return _spanning(locked)
    return wanted


def _text(files: Files, folder: str, name: str) -> str:
    source = files.read(files.join(folder, name))
    return source.text if source else ""


def _allowed(file: str, specifier: str) -> Requirement:
    """Read a specifier in the notation of pip, Poetry or npm."""
    if "||" in specifier:
        return _spanning([_allowed(file, part) for part in specifier.split("||")])
    lowest, limit = _LOWEST, _HIGHEST
    for operator, version in re.findall(_CLAUSE, specifier.replace(" - ", ",<=")):
        release, given = _release(version), version.count(".") + 1
        if operator not in ("<", "<=", "!="):
            lowest = max(lowest, release)
        if operator == "<":
            limit = min(limit, release)
        elif operator not in (">", ">=", "!="):
            leading = next((n + 1 for n, number in enumerate(release) if number), 3)
            fixed = {"^": leading, "~": 2, "~=": max(given - 1, 1)}.get(operator, given)
            limit = min(limit, _after(release, min(fixed, given)))
    return Requirement(file, lowest, limit)


def _spanning(ranges: list[Requirement]) -> Requirement:
    return Requirement(ranges[0].file, min(r.lowest for r in ranges), max(r.limit for r in ranges))


def _release(version: str) -> _Release:
    major, minor, patch, *_ = (*map(int, version.split(".")), 0, 0)
    return major, minor, patch


def _after(release: _Release, fixed: int) -> _Release:
    """The first release that differs from this one in its first `fixed` numbers."""
    return _release(".".join(map(str, (*release[: fixed - 1], release[fixed - 1] + 1))))
