"""A repository's files on the disk, as one run sees them.

It refuses the files that must stay out of a report: a pull request can name any path in a prompt,
and a report or a request would then quote the file.
"""

import os
import stat
from fnmatch import fnmatchcase
from io import BytesIO
from weakref import WeakKeyDictionary

from promptlint.source.file import Source, SourceError
from promptlint.source.files import Store
from promptlint.source.limits import max_bytes
from promptlint.source.read import read_source, read_stream
from promptlint.system import is_in_another_case, is_within
from promptlint.workspace import git
from promptlint.workspace.config import Config, relative_path
from promptlint.workspace.discovery import is_gone, shown_path
from promptlint.workspace.listing import IgnoreFiles, is_vendored, some_files_under

_MAX_KEPT_CHARACTERS = 64_000_000

_repositories: "WeakKeyDictionary[Config, dict[str, Repository]]" = WeakKeyDictionary()


def repository_at(root: str, config: Config) -> "Repository":
    """The one that all the lints under a config share."""
    known = _repositories.setdefault(config, {})
    if root not in known:
        known[root] = Repository(root, config.get("as-scan", False))
    return known[root]


class Repository(Store):
    def __init__(self, top: str, for_commit: bool = False) -> None:
        """`top` is absolute. Outside git, it is the folder beyond which nothing is read.

        With `for_commit`, a tracked file sees only the files that will be committed with it.
        """
        super().__init__()
        self.top = top
        self.root = shown_path(top)
        self._real_top = os.path.realpath(top)
        self._drives = {os.path.splitdrive(each)[0].lower() for each in (top, self._real_top)}
        self._kept_characters = 0
        self._for_commit = for_commit
        self.named_files: set[str] = set()
        """The paths that the user gave. They count as a part of the commit."""

    def normal(self, path: str) -> str:
        if os.sep == "/" and not path.startswith("/") and ".." not in path:  # It is already shown.
            return os.path.normpath(path)
        return self.once(("normal", path), lambda: shown_path(os.path.abspath(path)))

    def real(self, path: str) -> str | None:
        return None if "\0" in path else self.once(("real", path), lambda: self._real(path))

    def refusal(self, path: str, origin: str | None) -> str | None:
        real = self.real(path) or path
        if ".git" in f"{path}/{real}".lower().split("/"):
            return "it is one of git's own files"
        # A package that is installed in an ignored folder, such as `.venv`, may read its own.
        if self.is_ignored(real) and not (origin and self.is_ignored(origin)):
            return "git ignores it"
        return None

    def is_left_behind(self, path: str, origin: str | None) -> bool:
        if not (self._for_commit and origin) or path in self.named_files:
            return False
        states = (self._state(os.path.abspath(each)) for each in (path, self.real(path) or path))
        is_tracked = self._state(os.path.abspath(origin)) not in (None, git.UNTRACKED)
        return is_tracked and git.UNTRACKED in states

    def kind(self, path: str) -> str | None:
        return self.once(("kind", path), lambda: self._kind(path))

    def read(self, path: str) -> Source | SourceError | None:
        if self._kept_characters > _MAX_KEPT_CHARACTERS:
            return self._read(path)
        return self.once(("read", path), lambda: self._read(path))

    def glob(self, folder: str, pattern: str) -> list[str]:
        def search() -> list[str]:
            import glob

            names = glob.glob(pattern, root_dir=folder, recursive=True)
            found = [name.replace(os.sep, "/") for name in names]
            # Windows matches in any case, and macOS does so where the pattern has no wildcard.
            exact = (name for name in found if fnmatchcase(name, pattern.replace("**/", "*")))
            return [name for name in exact if self.kind(os.path.join(folder, name))]

        return self.once(("glob", folder, pattern), search)

    def named(self, name: str) -> list[str]:
        def by_name() -> dict[str, list[str]]:
            paths: dict[str, list[str]] = {}
            for path in self.own_files():
                paths.setdefault(path.rpartition("/")[2], []).append(path)
            return paths

        found = self.once("names", by_name).get(name, [])
        return [path for path in map(self.shown, found) if self.kind(path)]

    def mentioning(self, word: str, suffixes: tuple[str, ...]) -> list[str]:
        from promptlint.workspace.words import WordSearch

        def start(suffix: str) -> WordSearch:
            return WordSearch(self.top, (name for name in names if name.lower().endswith(suffix)))

        def search(suffix: str) -> list[str]:
            """Each suffix is searched apart, so that two sets of them share their work."""
            texts = self.once(("search", suffix), lambda: start(suffix))
            return self.once(("word", word, suffix), lambda: [*map(self.shown, texts.find(word))])

        new = tuple(suffix for suffix in suffixes if ("search", suffix) not in self.memory)
        names = [name for name in self.own_files() if name.lower().endswith(new)] if new else []
        return [path for suffix in suffixes for path in search(suffix)]

    def shown(self, name: str) -> str:
        """The path of a file that is named from the root."""
        return name if self.root == "." else self.normal(os.path.join(self.top, name))

    def own_files(self, vendored: bool = False) -> list[str]:
        """The names, from the root, of the files that are not ignored, nor by default vendored."""

        def listed() -> list[str]:
            names = self._states(self.top) or some_files_under(self.top)
            return [name for name in names if vendored or not is_vendored(name)]

        return self.once(("own", vendored), listed)

    def committed(self, path: str) -> Source | None:
        """A file's text in HEAD, which is empty if it is no text. None if HEAD lacks the file."""

        def read() -> Source | None:
            try:
                return self._stored("HEAD", path, os.path.abspath(path))
            except SourceError:
                return Source(path, "")

        return self.once(("committed", path), read)

    def is_ignored(self, path: str) -> bool:
        """Whether a file is ignored and not tracked."""
        return self.once(("ignored", path), lambda: self._is_ignored(os.path.abspath(path)))

    def _is_ignored(self, absolute: str) -> bool:
        if self._state(absolute):
            return False
        top = self._top_of(absolute)
        rules = self.once(("rules", top), lambda: git.IgnoreRules(top)) if top else None
        answer = rules.match(relative_path(absolute, top)) if rules and top else None
        return IgnoreFiles(top or self.top, absolute).match(absolute) if answer is None else answer

    def _top_of(self, absolute: str) -> str | None:
        """The top of the work tree that holds a file, which may be a submodule's."""
        folder = os.path.dirname(absolute)
        return self.once(("top", folder), lambda: git.repository_root(folder))

    def _state(self, absolute: str) -> str | None:
        """What `git.file_states` says of a file."""
        top = self._top_of(absolute)
        return self._states(top).get(relative_path(absolute, top)) if top else None

    def _states(self, top: str) -> dict[str, str]:
        return self.once(("states", top), lambda: git.file_states(top))

    def _real(self, path: str) -> str | None:
        # To resolve `//host/share`, Windows would contact that host, and log in there.
        if os.path.splitdrive(os.path.abspath(path))[0].lower() not in self._drives:
            return None
        folder, name = os.path.split(path)
        if folder and name not in ("", ".", "..") and is_gone(path):  # Most that are asked for are.
            real = self.real(folder)
            return real and self.normal(f"{real}/{name}")
        real = os.path.realpath(path)
        return shown_path(real) if is_within(real, self._real_top) else None

    def _kind(self, path: str) -> str | None:
        """A name in another case is absent on every system, as it is on Linux."""
        try:
            kind = "folder" if stat.S_ISDIR(os.stat(path).st_mode) else "file"
        except OSError:
            return None
        return None if is_in_another_case(self.top, relative_path(path, self.top)) else kind

    def _read(self, path: str) -> Source | SourceError | None:
        real = self.real(path) or path
        try:
            if not is_gone(real):
                is_absent = self.kind(path) != "file" and os.path.exists(path)
                source = None if is_absent else read_source(path)
            elif self._state(os.path.abspath(real)) == git.LEFT_OUT:
                source = self._stored(":0", path, os.path.abspath(real))
            else:
                return None
        except SourceError as error:
            return error
        self._kept_characters += len(source.text) if source else 0
        return source

    def _stored(self, revision: str, path: str, absolute: str) -> Source | None:
        top = self._top_of(absolute) or self.top
        name, limit = relative_path(absolute, top), max_bytes(path) + 1
        objects = self.once(("objects", top), lambda: git.Objects(top))
        try:
            stored = None if "\n" in name else objects.read(f"{revision}:{name}", limit)
        except git.MissingObjectError:
            return None
        return None if stored is None else read_stream(path, BytesIO(stored))
