"""The files of one commit, read only as far as they are asked for."""

import os
import posixpath
import re
from functools import cached_property
from io import BytesIO

from promptlint.history.base_commit import Base
from promptlint.source.file import Source, SourceError
from promptlint.source.limits import max_bytes
from promptlint.source.read import read_stream
from promptlint.workspace import git
from promptlint.workspace.config import Config, relative_path
from promptlint.workspace.discovery import File, shown_path
from promptlint.workspace.loading import Content, Loaded, load_file

_FOLDER, _SUBMODULE, _LINK, _REGULAR_FILE = b"40000", b"160000", b"120000", b"100"
_MAX_PATH = 4096
_FEW = 10
"""Asking git for this many files is quicker than importing `hashlib`."""
_Entries = dict[str, tuple[bytes, str]]
"""A folder's names, each with its mode and its object's id."""


class Commit:
    """Paths are from the repository's root."""

    def __init__(self, root: str, base: Base, config: Config) -> None:
        self.root = root
        self.base = base
        self.config = config
        self._objects = git.Objects(root)
        self._folders: dict[str, _Entries] = {}
        self._filtered: dict[str, dict[str, str]] = {}
        """By folder and path, each file's `filter` attribute."""
        self._submodules: dict[str, Commit] = {}
        self._comparisons = 0

    def blob(self, path: str) -> str | None:
        """The id of a regular file's content."""
        folder, _, name = path.rpartition("/")
        mode, object_id = self._folder(folder).get(name, (b"", None))
        return object_id if mode.startswith(_REGULAR_FILE) else None

    def content(self, path: str) -> bytes | None:
        """A regular file's bytes, up to just past the limit."""
        blob = self.blob(path)
        return self._objects.read(blob, max_bytes(path) + 1) if blob else None

    def text(self, path: str) -> Content | None:
        """The text of a file or of a link's target, or why it has none."""
        folder, _, name = path.rpartition("/")
        mode, link = self._folder(folder).get(name, (b"", ""))
        target = os.fsdecode(self._objects.read(link, _MAX_PATH)) if mode == _LINK else name
        return self._content(posixpath.normpath(posixpath.join(folder, target)), self.shown(path))

    def path_of(self, source: Source) -> str:
        return self._place(source.path)

    def _place(self, shown: str) -> str:
        """Where a file of the work tree would be. Git knows a link's target, not the link."""
        path = relative_path(shown, self.root)
        if self.blob(path):
            return path
        return relative_path(os.path.realpath(shown), os.path.realpath(self.root))

    def id_of(self, source: Source) -> str:
        """The id that git would give to a text."""
        import hashlib

        data = source.to_bytes()
        algorithm = hashlib.sha1 if len(self.base.commit) == 40 else hashlib.sha256
        return algorithm(b"blob %d\0%b" % (len(data), data), usedforsecurity=False).hexdigest()

    def holds(self, path: str, source: Source) -> bool:
        """Whether a file had this very text, but for the line ends that a checkout converts."""
        blob = self.blob(path)
        if not blob and (inner := self._in_submodule(path)):
            return inner[0].holds(inner[1], source)
        self._comparisons += 1
        if blob and self._comparisons <= _FEW:
            data = self._objects.read(blob, max_bytes(path) + 1)
            return data in (own := source.to_bytes(), own.replace(b"\r\n", b"\n"))
        return blob == self.id_of(source) or (
            "\r\n" in source.text
            and blob == self.id_of(source.with_text(source.text.replace("\r\n", "\n")))
        )

    def clean_filter(self, path: str) -> str | None:
        """The name of a filter that makes what git stores of a file differ from the file."""
        if not self._filters:
            return None
        folder = path.rpartition("/")[0]
        if folder not in self._filtered:  # One process answers for a whole folder.
            paths = (f"{folder}/{name}".lstrip("/") for name in self._folder(folder))
            listed = os.fsencode("\0".join(paths))
            output = git.run_git(self.root, "check-attr", "-z", "--stdin", "filter", stdin=listed)
            fields = os.fsdecode(output or b"").split("\0")
            self._filtered[folder] = dict(zip(fields[::3], fields[2::3], strict=False))
        name = self._filtered[folder].get(path)
        return name if name in self._filters else None

    @cached_property
    def _filters(self) -> set[str]:
        """The filters that are set up in this clone. Git ignores any other name."""
        keys = r"^filter\..*\.(clean|process)$"
        output = git.run_git(self.root, "config", "-z", "--name-only", "--get-regexp", keys)
        return set(re.findall(r"filter\.([^\0]*)\.", os.fsdecode(output or b"")))

    def load(self, path: str, scanned: bool = True) -> Loaded:
        """A file's prompts as they were, with the files that they refer to as those were."""
        file = File(self.shown(path), self.root, scanned=scanned)
        content = self._content(path, file.path)
        if content is None:
            return Loaded(file)
        overlay: dict[str, Source | None] = {}
        loaded = load_file(file, self.config, content)
        # A file as it was may refer to others than it does now.
        while unseen := loaded.dependencies - overlay.keys():
            for shown in unseen:
                earlier = self._content(self._place(shown), shown)
                overlay[shown] = earlier if isinstance(earlier, Source) else None
            loaded = load_file(file, self.config, content, overlay)
        return loaded

    def shown(self, path: str) -> str:
        return shown_path(os.path.normpath(os.path.join(self.root, path)))

    @cached_property
    def files(self) -> dict[str, str]:
        """Every regular file, with its content's id."""
        output = git.run_git(self.root, "ls-tree", "-r", "-z", self.base.commit) or b""
        entries = (entry.split(b"\t", 1) for entry in output.split(b"\0")[:-1])
        return {
            os.fsdecode(path): details.split()[2].decode()
            for details, path in entries
            if details.startswith(_REGULAR_FILE)
        }

    def _content(self, path: str, shown: str) -> Content | None:
        blob = self.blob(path)
        if blob is None:
            inner = self._in_submodule(path)
            return inner[0]._content(inner[1], shown) if inner else None
        try:
            return read_stream(shown, BytesIO(self._objects.read(blob, max_bytes(path) + 1)))
        except SourceError as error:
            return error

    def _in_submodule(self, path: str) -> "tuple[Commit, str] | None":
        """The commit that a checked-out submodule was at, and the path inside that submodule."""
        parts = path.split("/")
        for depth, name in enumerate(parts[:-1]):
            mode, commit = self._folder("/".join(parts[:depth])).get(name, (b"", ""))
            root = os.path.join(self.root, *parts[: depth + 1])
            if mode == _SUBMODULE and git.repository_root(root) == root:
                if root not in self._submodules:
                    self._submodules[root] = Commit(root, Base(commit, commit), self.config)
                return self._submodules[root], "/".join(parts[depth + 1 :])
        return None

    def _folder(self, path: str) -> _Entries:
        if path not in self._folders:
            parent, _, name = path.rpartition("/")
            if path:
                mode, tree = self._folder(parent).get(name, (b"", ""))
            else:
                mode, tree = _FOLDER, f"{self.base.commit}^{{tree}}"
            data = self._objects.read(tree) if mode == _FOLDER else b""
            self._folders[path] = _entries(data, len(self.base.commit) // 2)
        return self._folders[path]


def _entries(tree: bytes, id_size: int) -> _Entries:
    """A tree object is a run of `mode name`, a NUL and a binary id."""
    entries, start = {}, 0
    while start < len(tree):
        end = tree.index(b"\0", start)
        mode, name = tree[start:end].split(b" ", 1)
        start = end + 1 + id_size
        entries[os.fsdecode(name)] = mode, tree[end + 1 : start].hex()
    return entries
