"""Runs git: only its plumbing, which neither runs a repository's programs nor uses the network."""

import os
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import TYPE_CHECKING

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

Lines = dict[str, list[str]]
"""Some lines of each file, by its path from the root."""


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
                env=_env(),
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


def run_git(root: str, *arguments: str, stdin: bytes = b"") -> bytes | None:
    return Command(root, *arguments, stdin=stdin).output()


def list_files(root: str, folder: str) -> list[str] | None:
    """The tracked and the unignored files under `folder`. Both it and they are from the root."""
    output = run_git(root, "ls-files", "-z", "-co", "--exclude-standard", "--", folder)
    return None if output is None else os.fsdecode(output).split("\0")[:-1]


def file_states(root: str) -> dict[str, str]:
    """The tracked and the unignored files, each with a letter such as `UNTRACKED` or `LEFT_OUT`."""
    output = run_git(root, "ls-files", "-z", "-t", "-co", "--exclude-standard")
    return {entry[2:]: entry[0] for entry in os.fsdecode(output or b"").split("\0")[:-1]}


def ignores(root: str, path: str) -> bool | None:
    """Whether a path from the root is ignored and not tracked; None if git does not answer."""
    # This command takes plain paths only, and refuses the flag that says so.
    command = ("--no-literal-pathspecs", "check-ignore", "--quiet", "--", f"./{path}")
    code = Command(root, *command).finish()[0]
    return code == 0 if code in (0, 1) else None


def files_without(root: str, words: Iterable[bytes], globs: list[str]) -> set[str]:
    """The unignored files that hold none of some words, in any case, nor a NUL as UTF-16 does.

    It is empty if git lacks Perl's patterns, the only kind that it finds quicker than Python would.
    """
    # Each pattern by itself takes a twentieth of the time that it takes in an alternation.
    patterns = [re.escape(max(word.decode().split("\n"), key=len)) for word in words]
    options = ("-zaiLP", "--threads=1", "--untracked", *_PLAIN_GREP, r"-e\x00")
    command = ("--no-literal-pathspecs", "grep", *options, *(f"-e{each}" for each in patterns))
    return set(os.fsdecode(run_git(root, *command, "--", *globs) or b"").split("\0")[:-1])


class Grep(Command):
    """A search for any of some extended regular expressions, in the files that globs match."""

    def __init__(self, root: str, patterns: list[str], globs: list[str], untracked: bool) -> None:
        options = ["-zIE", *_PLAIN_GREP, "--untracked" if untracked else "--no-untracked"]
        options += (f"-e{pattern}" for pattern in patterns)
        super().__init__(root, "--no-literal-pathspecs", "grep", *options, "--", *globs)

    def lines(self) -> Lines:
        lines: Lines = {}
        for path, line in re.findall(r"([^\0]*)\0(.*)\n", os.fsdecode(self.output() or b"")):
            lines.setdefault(path, []).append(line)
        return lines


def staged(root: str, path: str) -> bytes | None:
    """What the index holds of a file; None if it is not tracked."""
    return run_git(root, "cat-file", "blob", f":0:{path}")


def deleted_files(root: str) -> list[str]:
    """The files of HEAD that the next commit removes or renames."""
    staged = Command(root, "diff-index", "-z", "--cached", "--name-only", "--diff-filter=D", "HEAD")
    # `git commit --all` stages these in an index of its own.
    unstaged = run_git(root, "ls-files", "-z", "--deleted")
    return os.fsdecode((staged.output() or b"") + (unstaged or b"")).split("\0")[:-1]


def parents_of(root: str, commit: str) -> list[str]:
    """Read from the commit itself: to `git log`, the oldest one in a shallow clone has none."""
    header = os.fsdecode(run_git(root, "cat-file", "commit", commit) or b"").partition("\n\n")[0]
    return [line.split()[1] for line in header.split("\n") if line.startswith("parent ")]


def left_out(root: str, under: str = ".") -> set[str]:
    """The tracked files that a sparse checkout keeps off the disk."""
    entries = os.fsdecode(run_git(root, "ls-files", "-z", "-t", "--", under) or b"").split("\0")
    return {entry[2:] for entry in entries if entry.startswith("S ")}


class Objects:
    """Reads any number of a repository's objects through one git process."""

    def __init__(self, root: str) -> None:
        self._root = root
        self._process: Popen[bytes] | None = None

    def read(self, name: str, limit: int | None = None) -> bytes:
        """An object's content, or its first `limit` bytes."""
        process = self._process or self._start()
        assert process.stdin
        assert process.stdout
        try:
            process.stdin.write(f"{name}\n".encode())
            process.stdin.flush()
            header = process.stdout.readline().split()
        except OSError:
            header = []
        if len(header) != 3:
            raise MissingObjectError(
                "This clone lacks the base's files. If it is a partial clone, fetch them with "
                "`git fetch --refetch --no-filter`."
            )
        size = int(header[2])
        content = process.stdout.read(size if limit is None else min(size, limit))
        rest = size - len(content) + 1  # A line break follows each object.
        while rest and (skipped := process.stdout.read(min(rest, 1 << 20))):
            rest -= len(skipped)
        return content

    def _start(self) -> "Popen[bytes]":
        import weakref
        from subprocess import DEVNULL, PIPE, Popen

        command = [git_program(), *_OPTIONS, "cat-file", "--batch"]
        process = Popen(
            command, cwd=self._root, env=_env(), stdin=PIPE, stdout=PIPE, stderr=DEVNULL
        )
        weakref.finalize(self, _end, process, os.getpid())
        self._process = process
        return process


def _end(process: "Popen[bytes]", owner: int) -> None:
    """A forked worker inherits the pipes, so neither side may wait for git to see them close."""
    if os.getpid() == owner:
        with process:
            process.kill()


def git_program() -> str:
    if program := find_program("git"):
        return program
    raise FileNotFoundError(0, "it is not installed", "git")


def _env() -> dict[str, str]:
    return {k: v for k, v in os.environ.items() if k not in _HOOK_VARIABLES} | _OFFLINE | _BYTES
