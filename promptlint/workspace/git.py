"""Runs git: only its plumbing, which neither runs a repository's programs nor uses the network."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import IO, TYPE_CHECKING

from promptlint.errors import PromptlintError
from promptlint.system import find_program, is_within
from promptlint.workspace.config import relative_path
from promptlint.workspace.config_file import upward

if TYPE_CHECKING:
    from subprocess import Popen

# A repository's config can name a file-system monitor, which git would run.
_OPTIONS = ("-c", "core.fsmonitor=false", "--literal-pathspecs")
# A hook inherits these from its repository, and they would hold in a submodule too.
_HOOK_VARIABLES = ("GIT_DIR", "GIT_WORK_TREE", "GIT_COMMON_DIR", "GIT_INDEX_FILE")
# A partial clone would download the objects that it lacks.
_OFFLINE = {"GIT_NO_LAZY_FETCH": "1", "GIT_ALLOW_PROTOCOL": "none"}
# A search then takes any file as bytes, which is also quicker.
_BYTES = {"LC_ALL": "C"}
# These undo what a user's git config may ask for.
_PLAIN_GREP = ("--no-color", "--no-line-number", "--no-column", "--no-recurse-submodules")

UNTRACKED = "?"
LEFT_OUT = "S"
"""The state of a tracked file that a sparse checkout keeps off the disk."""
MODIFIED, DELETED, LINK = "M", "D", "L"
_LINK_MODE = "120000"


class MissingObjectError(PromptlintError):
    """The clone lacks something that one of its commits names."""


def repository_root(folder: str) -> str | None:
    """The top of the work tree that holds an absolute folder, found without running git."""
    return next((f for f in upward(folder) if os.path.exists(os.path.join(f, ".git"))), None)


def working_root() -> str:
    """The top of the working folder's repository; outside one, the working folder itself."""
    here = os.getcwd()
    return repository_root(here) or here


def path_from_root(path: str) -> str:
    """A file's path as a code host knows it: from the repository's root, with links resolved.

    A submodule's files go by their place in the working folder's repository.
    """
    here, real = os.getcwd(), os.path.realpath(path)
    root = repository_root(here)
    if root is None or not is_within(real, root):
        root = repository_root(os.path.dirname(real)) or here
    return relative_path(real, root)


class Command:
    """A git command at the top of a work tree. It runs while the caller does other work."""

    def __init__(self, root: str, *arguments: str, stdin: bytes = b"") -> None:
        from subprocess import DEVNULL, PIPE, Popen

        self._stdin = stdin
        self._process: Popen[bytes] | None = None
        with suppress(OSError):
            self._process = Popen(
                [git_program(), *_OPTIONS, *arguments],
                cwd=root,
                env=_env(root),
                stdin=PIPE if stdin else DEVNULL,
                stdout=PIPE,
                stderr=DEVNULL,
            )

    def finish(self) -> tuple[int | None, bytes]:
        """The exit code, which is None if git is absent, and the output."""
        if self._process is None:
            return None, b""
        output = self._process.communicate(self._stdin or None)[0]
        return self._process.returncode, output

    def output(self) -> bytes | None:
        """None if the command fails."""
        code, output = self.finish()
        return output if code == 0 else None

    def names(self) -> list[str]:
        """The output of a command that has `-z`; none if it fails."""
        return os.fsdecode(self.output() or b"").split("\0")[:-1]


def run_git(root: str, *arguments: str, stdin: bytes = b"") -> bytes | None:
    return Command(root, *arguments, stdin=stdin).output()


def list_files(root: str, folder: str) -> list[str] | None:
    """The tracked and the unignored files under `folder`. Both it and they are from the root."""
    output = run_git(root, "ls-files", "-z", "-co", "--exclude-standard", "--", folder)
    return None if output is None else os.fsdecode(output).split("\0")[:-1]


def file_states(root: str) -> dict[str, str]:
    """The tracked and the unignored files, each with a letter such as `UNTRACKED` or `LEFT_OUT`."""
    entries = Command(root, "ls-files", "-z", "-t", "-co", "--exclude-standard").names()
    return {entry[2:]: entry[0] for entry in entries}


def files_without(root: str, words: Iterable[bytes], globs: list[str]) -> set[str]:
    """The unignored files that hold none of some words, in any case, nor a NUL as UTF-16 does.

    It is empty if git lacks Perl's patterns, the only kind that it finds quicker than Python would.
    """
    patterns = _few_patterns({max(word.decode().split("\n"), key=len) for word in words})
    options = ("-zaiLP", "--threads=1", "--untracked", *_PLAIN_GREP, r"-e\x00")
    command = ("--no-literal-pathspecs", "grep", *options, *(f"-e{each}" for each in patterns))
    return set(Command(root, *command, "--", *globs).names())


def _few_patterns(words: set[str]) -> Iterator[str]:
    """Patterns that find the words quickly. Each costs one pass over the files.

    A pass for one word is twenty times quicker than one for a choice of words, unless all of the
    choice hangs on one character, of those that are less common in code.
    """
    words = {word for word in words if not any(other in word for other in words - {word})}
    for mark in "-\"'kxvwyg":
        group = sorted(word for word in words if mark in word)
        if len(group) > 2:
            words -= set(group)
            halves = (map(re.escape, word.partition(mark)) for word in group)
            choice = "|".join(f"(?<={before}{at}){after}" for before, at, after in halves)
            yield f"{re.escape(mark)}(?:{choice})"
    yield from map(re.escape, sorted(words))


class Grep(Command):
    """A search for any of some words, in the text files with some suffixes."""

    def __init__(
        self, root: str, words: Iterable[str], suffixes: Iterable[str], untracked: bool
    ) -> None:
        options = ["-zIlF", "--threads=1", *_PLAIN_GREP, f"--{'' if untracked else 'no-'}untracked"]
        options += (f"-e{word}" for word in words)
        globs = (f"*{suffix}" for suffix in suffixes)
        super().__init__(root, "--no-literal-pathspecs", "grep", *options, "--", *globs)


def staged(root: str, path: str) -> bytes | None:
    """What the index holds of a file; None if it is not tracked."""
    return run_git(root, "cat-file", "blob", f":0:{path}")


class StagedChanges(Command):
    """How the next commit differs from HEAD."""

    def __init__(self, root: str) -> None:
        super().__init__(root, "diff-index", "-z", "--cached", "--no-renames", "HEAD", "--")

    def states(self) -> dict[str, str]:
        """By name, git's letter for each change, or `LINK` if the file is now a link."""
        fields = self.names()
        changes = zip(fields[1::2], map(str.split, fields[::2]), strict=True)
        return {
            name: LINK if mode == _LINK_MODE else state for name, (_, mode, *_, state) in changes
        }


def unstaged_removals(root: str) -> list[str]:
    """None are listed during a commit, since its own index says what it removes."""
    return [] if _own_index(root) else Command(root, "ls-files", "-z", "--deleted").names()


def changed(root: str, commit: str) -> list[str]:
    """The files that may differ from a commit's: edited, removed, added and untracked ones."""
    differing = Command(root, "diff-index", "-z", "--name-only", "--no-renames", commit, "--")
    return Command(root, "ls-files", "-zo", "--exclude-standard").names() + differing.names()


def tracks_all(root: str, paths: list[str]) -> bool:
    return not paths or len(Command(root, "ls-files", "-z", "--", *paths).names()) >= len(paths)


def links(root: str) -> list[str]:
    """The tracked symbolic links."""
    entries = Command(root, "ls-files", "-z", "--stage").names()
    return [entry.partition("\t")[2] for entry in entries if entry.startswith(_LINK_MODE)]


def parents_of(root: str, commit: str) -> list[str]:
    """Read from the commit itself: to `git log`, the oldest one in a shallow clone has none."""
    header = os.fsdecode(run_git(root, "cat-file", "commit", commit) or b"").partition("\n\n")[0]
    return [line.split()[1] for line in header.split("\n") if line.startswith("parent ")]


def left_out(root: str) -> set[str]:
    """The tracked files that a sparse checkout keeps off the disk."""
    entries = Command(root, "ls-files", "-z", "-t", "--", ".").names()
    return {entry[2:] for entry in entries if entry.startswith("S ")}


class _Dialogue:
    """A git command that answers any number of questions. It starts at the first."""

    _ARGUMENTS: tuple[str, ...]

    def __init__(self, root: str) -> None:
        self._root = root
        self._process: Popen[bytes] | None = None
        self._owner = 0

    def _ask(self, question: bytes) -> IO[bytes]:
        """Returns the stream that the answer comes through. Raises `OSError`."""
        if self._process is None or self._owner != os.getpid():  # A worker needs its own.
            self._process, self._owner = self._start(), os.getpid()
        assert self._process.stdin
        assert self._process.stdout
        self._process.stdin.write(question)
        self._process.stdin.flush()
        return self._process.stdout

    def _start(self) -> "Popen[bytes]":
        import weakref
        from subprocess import DEVNULL, PIPE, Popen

        command = [git_program(), *_OPTIONS, *self._ARGUMENTS]
        env = _env(self._root) | {"GIT_FLUSH": "1"}
        process = Popen(command, cwd=self._root, env=env, stdin=PIPE, stdout=PIPE, stderr=DEVNULL)
        weakref.finalize(self, _end, process, os.getpid())
        return process


class Objects(_Dialogue):
    """Reads a repository's objects."""

    _ARGUMENTS = ("cat-file", "--batch")

    def read(self, name: str, limit: int | None = None) -> bytes:
        """An object's content, or its first `limit` bytes."""
        try:
            answer = self._ask(os.fsencode(f"{name}\n"))
            header = answer.readline().split()
        except OSError:
            header = []
        if len(header) != 3 or not header[2].isdigit():
            raise MissingObjectError(
                "This clone lacks the base's files. If it is a partial clone, fetch them with "
                "`git fetch --refetch --no-filter`."
            )
        size = int(header[2])
        content = answer.read(size if limit is None else min(size, limit))
        rest = size - len(content) + 1  # A line break follows each object.
        while rest and (skipped := answer.read(min(rest, 1 << 20))):
            rest -= len(skipped)
        return content


class IgnoreRules(_Dialogue):
    """Says which paths a repository's rules ignore, whether they are tracked or not."""

    # This command takes plain paths only, and refuses the flag that says so.
    _ARGUMENTS = ("--no-literal-pathspecs", "check-ignore", "--stdin", "-zvn", "--no-index")

    def match(self, path: str) -> bool | None:
        """`path` is from the root. None if git does not answer."""
        fields = b""
        with suppress(OSError):
            answer = self._ask(os.fsencode(f"./{path}\0"))
            while fields.count(b"\0") < 4 and (more := os.read(answer.fileno(), 1 << 16)):
                fields += more
        if fields.count(b"\0") < 4:
            self._process = None
            return None
        pattern = fields.split(b"\0")[2]
        return bool(pattern) and not pattern.startswith(b"!")


def _end(process: "Popen[bytes]", owner: int) -> None:
    """A forked worker inherits the pipes, so neither side may wait for git to see them close."""
    if os.getpid() == owner:
        with suppress(OSError), process:
            process.kill()


def git_program() -> str:
    if program := find_program("git"):
        return program
    raise FileNotFoundError(0, "it is not installed", "git")


def _env(root: str) -> dict[str, str]:
    kept = {name: value for name, value in os.environ.items() if name not in _HOOK_VARIABLES}
    return kept | _own_index(root) | _OFFLINE | _BYTES


def _own_index(root: str) -> dict[str, str]:
    """The variable that names the index of the commit in progress, if that is in this repository.

    `git commit --all` and `git commit PATH` stage their files in an index of their own.
    """
    index, folder = os.environ.get("GIT_INDEX_FILE"), os.path.join(root, ".git")
    if not index:
        return {}
    with suppress(OSError, ValueError):
        if os.path.isfile(folder):  # In a submodule or a linked work tree, it names the folder.
            with open(folder, encoding="utf-8") as file:
                folder = os.path.join(root, file.read().removeprefix("gitdir:").strip())
        if os.path.samefile(os.path.dirname(os.path.abspath(index)), folder):
            return {"GIT_INDEX_FILE": os.path.abspath(index)}
    return {}
