"""Changes as diffs to read and as patch files for `git apply`. Neither ever holds a credential."""

import contextlib
import hashlib
import os
import re
from collections.abc import Callable, Iterable, Sequence

from promptlint import system
from promptlint.errors import PromptlintError
from promptlint.fix.changes import FileChange
from promptlint.redact import mask, visible
from promptlint.redact.passwords import lines_to_leave_out, mask_file
from promptlint.source import unified
from promptlint.source.write import WriteError, write_file
from promptlint.workspace import git
from promptlint.workspace.config import relative_path
from promptlint.workspace.discovery import File

DEFAULT_FOLDER = "promptlint-patches"
_SIGNATURE = "# Patch written by promptlint. Apply it with `git apply` in the repository's root.\n"
_NEEDS_UNIDIFF_ZERO = "A line with a credential is left out, so use `git apply --unidiff-zero`."
_BY_A_MODEL = "A model wrote it, for `promptlint fix {}`."
_REPLIES_SIGNATURE = "<!-- Written by promptlint. It is deleted with its patch. -->\n"
_MAX_NAME_BYTES = 200


class PatchError(PromptlintError):
    def __init__(self, path: str, reason: str) -> None:
        super().__init__(f"No patch for {path}: {reason}")


def patched_path(file: File) -> str:
    """A file's path from the root. Links are followed, since git would patch the link itself."""
    return relative_path(os.path.realpath(file.path), os.path.realpath(file.root))


class _MaskedLines:
    """The lines of a change with their credentials masked, and which old lines that altered."""

    def __init__(self, change: FileChange) -> None:
        mark = change.old.bom.decode() if change.old.encoding == "utf-8" else ""
        texts = mark + change.old.text, mark + change.new.text
        old, new = map(unified.split_lines, texts)
        self.changes = unified.find_changes(old, new)
        masked = (mask_file(text, change.file.path) for text in texts)
        self.old, self.new = map(unified.split_lines, masked)
        self._secret = {n for n, line in enumerate(old) if line != self.old[n]}
        self._new_secret = {n for n, line in enumerate(new) if line != self.new[n]}
        self._avoided = self._secret | lines_to_leave_out(texts[0], change.file.path)

    def hunks(self) -> str:
        return unified.hunks(self.old, self.new, self.changes, avoid=self._avoided)

    def quoted_secret(self, whole_file: bool) -> int | None:
        """The first line with a credential that is changed, or that is anywhere in the file."""
        if whole_file and self._secret:
            return min(self._secret) + 1
        for old, new in self.changes:
            if found := self._secret.intersection(old):
                return min(found) + 1
            if not self._new_secret.isdisjoint(new):
                return old.start + 1
        return None

    def lacks_context(self) -> bool:
        """Whether a hunk has no line after its change, so that git takes it to end the file."""
        return any(old.stop in self._avoided for old, _ in self.changes)


def diff_of(change: FileChange, header: Iterable[str] = ()) -> str:
    """A diff of the decoded text, with credentials masked. It may hold control characters."""
    named = unified.file_header(patched_path(change.file), change.is_new)
    lines = _MaskedLines(change)
    if lines.lacks_context():
        header = [*header, _NEEDS_UNIDIFF_ZERO]
    return _comment(header) + named + lines.hunks()


def patch_of(change: FileChange, header: Iterable[str] = ()) -> bytes:
    """A patch that reproduces the new bytes exactly. Raises `PatchError` if none can be made."""
    return whole_patch_of([change], header)


def whole_patch_of(changes: Sequence[FileChange], header: Iterable[str] = ()) -> bytes:
    """One patch for several files, which git applies whole or not at all."""
    masked = [_MaskedLines(change) for change in changes]
    if any(lines.lacks_context() for lines in masked):
        header = [*header, _NEEDS_UNIDIFF_ZERO]
    return (_SIGNATURE + _comment(header) + "".join(map(_body_of, changes, masked))).encode()


def quotes_a_credential(change: FileChange) -> bool:
    """Whether a changed line holds one, so that no patch can be made."""
    return _MaskedLines(change).quoted_secret(whole_file=False) is not None


def _body_of(change: FileChange, lines: _MaskedLines) -> str:
    file, old, new, is_new = change
    if file.escapes():
        raise PatchError(file.path, "it is outside the repository.")
    path = patched_path(file)
    is_text = old.encoding == "utf-8" or _is_stored_as_utf8(file.root, path)
    if line := lines.quoted_secret(whole_file=not is_text):
        raise PatchError(
            file.path, f"it would have to quote the credential on line {line}. Remove that first."
        )
    if is_text:
        return unified.file_header(path, is_new) + lines.hunks()
    readable = [text.rstrip("\r\n") for text in unified.split_lines(lines.hunks())]
    header = _comment([f"git treats {old.encoding.upper()} as binary. As text:", *readable])
    hashed_by = git.run_git(file.root, "rev-parse", "--show-object-format") or b""
    algorithm = "sha256" if hashed_by.strip() == b"sha256" else "sha1"
    return header + unified.binary_patch(path, old.to_bytes(), new.to_bytes(), algorithm)


def _is_stored_as_utf8(root: str, path: str) -> bool:
    """Whether `working-tree-encoding` makes git convert a file before it applies a patch."""
    found = git.run_git(root, "check-attr", "-z", "working-tree-encoding", "--", path)
    return found is not None and found.split(b"\0")[2].upper().startswith(b"UTF")


def _comment(lines: Iterable[str]) -> str:
    """Text that git skips, that a terminal only shows, and that no CI runner obeys."""
    shown = (visible(line) for text in lines for line in mask(text).split("\n"))
    return "".join(f"# {line}".rstrip() + "\n" for line in shown)


class PatchFolder:
    """One patch per file, side by side. Only promptlint's own are ever replaced or deleted.

    A patch that a model wrote was paid for, so only a run of the same kind replaces or deletes it.
    """

    def __init__(
        self,
        path: str = DEFAULT_FOLDER,
        notify: Callable[[str], None] = lambda message: None,
        model_flags: str | None = None,
    ) -> None:
        """`model_flags`, such as `--improve`, are those of a run in which a model writes."""
        self.path, self._notify, self._model_flags = path, notify, model_flags
        self._apply_flags = ""
        self._written: list[str] = []
        root = git.working_root()
        if relative_path(path, root).split("/")[0] != ".." and File(path, root).escapes():
            raise PromptlintError(
                f"{path} is a link to somewhere outside the repository. Name the folder itself "
                "with `--patch-dir`."
            )
        if os.path.lexists(path) and not os.path.isdir(path):
            raise PromptlintError(f"{path} is not a folder. Name another with `--patch-dir`.")

    def why_kept(self, file: File) -> str | None:
        """Why this run may not replace the file's earlier patch; None if it may."""
        path = self._path_for(file)
        flags = _model_flags_of(path)
        if flags is None or flags == self._model_flags:
            return None
        return f"a model wrote {path} for `fix {flags}`. Apply it if you want it, then delete it."

    def write(self, change: FileChange, header: Iterable[str] = ()) -> str:
        """Write the file's patch and return its path. Raises `PatchError` or `WriteError`."""
        path = self._path_for(change.file)
        if reason := self.why_kept(change.file):
            raise PatchError(change.file.path, reason)
        origin = [_BY_A_MODEL.format(self._model_flags)] if self._model_flags else []
        try:
            patch = patch_of(change, [*origin, *header])
        except PatchError:
            self.discard(change.file)
            raise
        earlier = _read_own(path, _SIGNATURE)
        self._write_own(path, patch, _SIGNATURE)
        self._written.append(os.path.basename(path))
        _delete_own(_replies_path(path), _REPLIES_SIGNATURE)
        if earlier not in (None, patch):
            self._notify(f"Replaced the earlier patch for {change.file.path}.")
        return path

    def write_whole(
        self, name: str, changes: Sequence[FileChange], header: Iterable[str] = ()
    ) -> str:
        """Write one patch, `NAME.patch`, for several files. Returns its path."""
        path = self._path_named(name)
        self._write_own(path, whole_patch_of(changes, header), _SIGNATURE)
        return path

    def apply_command(self, file: File, name: str | None = None, whole: bool = False) -> str:
        """The command for all the patches, or the one called `name`, to run in a file's root.

        git applies patch files one by one. With `whole`, it first checks that all of them fit.
        """
        relative = relative_path(self.path, file.root)
        folder = os.path.abspath(self.path) if relative.startswith("../") else relative
        if name or system.WINDOWS:  # No shell there expands a `*`.
            names = [f"{name}.patch"] if name else self._written
            patches = " ".join(system.shell_word(f"{folder}/{each}") for each in names)
        else:
            patches = f"{system.shell_word(folder)}/*.patch"
        arguments = self._apply_flags + patches
        check = f"git apply --check {arguments} && " if whole and len(self._written) > 1 else ""
        return f"{check}git apply {arguments}"

    def write_replies(self, file: File, markdown: str) -> str:
        """Write the report of `--try` beside the file's patch, and return its path."""
        path = _replies_path(self._path_for(file))
        data = (_REPLIES_SIGNATURE + markdown).encode(errors="backslashreplace")
        self._write_own(path, data, _REPLIES_SIGNATURE)
        return path

    def _write_own(self, path: str, data: bytes, signature: str) -> None:
        if os.path.lexists(path) and _read_own(path, signature) is None:
            raise WriteError(path, "promptlint did not write the file there. Move it away.")
        write_file(path, data)
        if f"\n# {_NEEDS_UNIDIFF_ZERO}\n".encode() in data:
            self._apply_flags = "--unidiff-zero "
        ignore_file = os.path.join(self.path, ".gitignore")
        if os.path.normpath(self.path) == DEFAULT_FOLDER and not os.path.lexists(ignore_file):
            write_file(ignore_file, b"# Written by promptlint.\n*\n")

    def discard(self, file: File) -> bool:
        """Delete an earlier run's patch for a file. Says whether it did."""
        path = self._path_for(file)
        if self.why_kept(file) or not _delete_own(path, _SIGNATURE):
            return False
        _delete_own(_replies_path(path), _REPLIES_SIGNATURE)
        verb = "gets" if self._model_flags else "needs"
        self._notify(f"Deleted the earlier patch for {file.path}, which {verb} none now.")
        return True

    def _path_for(self, file: File) -> str:
        """`a/b.yaml` gives `a__b.yaml.patch`. A hash is added where two paths could meet."""
        path = patched_path(file)
        name = re.sub(r"^\.", "_.", path).replace("/", "__")  # `*.patch` skips hidden files.
        encoded = os.fsencode(name)
        if re.search(r"__|(?:^|/)_|_/", path) or len(encoded) > _MAX_NAME_BYTES:
            name = encoded[:_MAX_NAME_BYTES].decode(errors="ignore")
            name += "." + hashlib.sha256(os.fsencode(path)).hexdigest()[:8]
        return self._path_named(name)

    def _path_named(self, name: str) -> str:
        return f"{self.path.rstrip('/' + os.sep)}/{name}.patch"


def _replies_path(patch_path: str) -> str:
    return patch_path.removesuffix(".patch") + ".replies.md"


def _read_own(path: str, signature: str) -> bytes | None:
    """The bytes of a file that promptlint wrote; None for any other."""
    if os.path.islink(path) or not os.path.isfile(path):
        return None
    with open(path, "rb") as file:
        start = file.read(len(signature))
        return start + file.read() if start == signature.encode() else None


def _delete_own(path: str, signature: str) -> bool:
    if _read_own(path, signature) is None:
        return False
    with contextlib.suppress(FileNotFoundError):
        os.unlink(path)
    return True


def _model_flags_of(path: str) -> str | None:
    """The flags of the run in which a model wrote this patch; None if no model did."""
    header = (_read_own(path, _SIGNATURE) or b"").partition(b"\ndiff --git")[0]
    text = header.decode(errors="replace").removeprefix(_SIGNATURE)
    if match := re.match("# " + _BY_A_MODEL.format("(.+)"), text):
        return match[1]
    if not re.match("# Proposed by (?!the offline)", text):
        return None
    # Earlier versions did not record the flags, so the header has to show them.
    sections = {"--templatize": "\n# Variables", "--improve": "\n# Rewritten"}
    return " ".join(flag for flag, start in sections.items() if start in text)
