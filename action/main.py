"""The GitHub Action: turns its inputs into promptlint commands, and publishes what they say."""

import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from checkout import Checkout, FetchError, trust_workspace

from promptlint import formats
from promptlint.cli.output import prepare_streams
from promptlint.errors import COULD_NOT_RUN, PromptlintError
from promptlint.fix.patches import DEFAULT_FOLDER
from promptlint.report import github, markdown

_PROPOSALS = ("templatize", "improve")
_MODEL_ACCESS = ("ANTHROPIC_API_KEY", "ANTHROPIC_AUTH_TOKEN", "ANTHROPIC_BASE_URL")


def main() -> int:
    prepare_streams()
    try:
        return _run()
    except PromptlintError as error:
        _announce("error", str(error))
        return COULD_NOT_RUN


def _run() -> int:
    proposals, only_new = _proposals(), _switch("only-new")
    paths = _words("paths") or ["."]
    try:
        os.chdir(_input("working-directory") or ".")
    except OSError as error:
        raise PromptlintError(f"Cannot enter `working-directory`: {error.strerror}.") from None
    trust_workspace()
    checkout = Checkout(_input("token"))
    checkout.require_pull_request()
    if base := _base(checkout):
        checkout.fetch_files(base)
    shared = [f"--base={base or 'none'}", *_flags("config"), *_words("args")]
    verdict = _check([*shared, *_flags("baseline", "fail-on"), *only_new], paths)
    if base:
        with _optional("There is no prompt diff."):
            _summarise(_promptlint("diff", *shared, "--format=markdown", "--", *paths).stdout)
    patch_dir = _input("patch-dir") or (DEFAULT_FOLDER if proposals else "")
    fix = ["fix", *shared, f"--patch-dir={patch_dir}"]
    if patch_dir:
        with _optional("Some fixes have no patch."):
            _log(_promptlint(*fix, "--patch", "--unsafe", "--", *paths), findings=False)
    if proposals:
        _propose(fix, proposals, paths, checkout.changed_files(base, paths) if base else [])
    return verdict


def _check(flags: list[str], paths: list[str]) -> int:
    """Check once, for the annotations, the summary and SARIF. Returns the exit code."""
    with tempfile.TemporaryDirectory(dir=os.environ.get("RUNNER_TEMP")) as folder:
        summary = Path(folder, "summary")
        reports = ["--format=github", f"--report=markdown={summary}"]
        if sarif_file := _input("sarif-file"):
            reports.append(f"--report=sarif={sarif_file}")
        done = _promptlint("check", *flags, *reports, "--", *paths)
        _log(done)
        _summarise(summary.read_text(encoding="utf-8"))
    return done.returncode


def _base(checkout: Checkout) -> str | None:
    wanted = _input("base")
    if wanted == "none":
        return None
    if wanted not in ("", "auto"):
        return checkout.base_named(wanted)
    try:
        return checkout.base_of_event()
    except FetchError as error:
        _announce("warning", f"Versions are not checked. {error}")
        return None


@contextmanager
def _optional(missing: str) -> Iterator[None]:
    """Only the check decides the result. If an extra fails, as when the API is down, warn."""
    try:
        yield
    except PromptlintError as error:
        _announce("warning", f"{missing} {error}")


def _proposals() -> list[str]:
    names = _input("propose").replace(",", " ").split()
    if not set(names) <= {*_PROPOSALS, "both"}:
        raise PromptlintError(
            f"`propose` is `{_input('propose')}`. Write `templatize`, `improve` or `both`."
        )
    return [name for name in _PROPOSALS if name in names or "both" in names]


def _propose(fix: list[str], proposals: list[str], paths: list[str], changed: list[str]) -> None:
    if key := _input("api-key"):
        os.environ["ANTHROPIC_API_KEY"] = key
    if "improve" in proposals and not any(map(os.environ.get, _MODEL_ACCESS)):
        proposals = [name for name in proposals if name != "improve"]
        _announce("notice", "`improve` is skipped: there is no API key, as on any run from a fork.")
    files = [path for path in changed if path.lower().endswith(formats.SUFFIXES)]
    if proposals and not files:
        print("No prompt is known to have changed, so there is nothing to propose.")
    # A named file is taken for a prompt on less evidence, so only those in `paths` count as named.
    named = [path for path in files if os.path.abspath(path) in map(os.path.abspath, paths)]
    for flags, some in (([], named), (["--as-scan"], [p for p in files if p not in named])):
        if proposals and some:
            with _optional("The proposals were not finished."):
                _log(_promptlint(*fix, *flags, *(f"--{name}" for name in proposals), "--", *some))


def _promptlint(*arguments: str) -> subprocess.CompletedProcess[str]:
    # -I keeps the pull request's own Python files off the import path.
    command = [sys.executable, "-I", "-X", "utf8", "-m", "promptlint", *arguments]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    if done.returncode not in (0, 1):
        lines = done.stderr.strip().splitlines() or [f"promptlint exited with {done.returncode}."]
        reason = next((line for line in lines if line.lower().startswith("error: ")), None)
        raise PromptlintError(reason.partition(" ")[2] if reason else lines[-1])
    return done


def _log(done: subprocess.CompletedProcess[str], findings: bool = True) -> None:
    print(done.stdout if findings else "", done.stderr, sep="", end="", flush=True)


def _announce(level: str, message: str) -> None:
    print(github.command(level, message, title="promptlint"), end="", flush=True)
    _summarise(f"**promptlint {level}:** {markdown.prose(message)}\n")


def _summarise(markdown: str) -> None:
    if path := os.environ.get("GITHUB_STEP_SUMMARY"):
        with open(path, "a", encoding="utf-8") as file:
            file.write(f"{markdown}\n")


def _input(name: str) -> str:
    return os.environ.get(f"INPUT_{name.upper().replace('-', '_')}", "").strip()


def _flags(*names: str) -> list[str]:
    return [f"--{name}={_input(name)}" for name in names if _input(name)]


def _switch(name: str) -> list[str]:
    value = _input(name).lower()
    if value not in ("", "true", "false"):
        raise PromptlintError(f"`{name}` is `{_input(name)}`. Write `true` or `false`.")
    return [f"--{name}"] if value == "true" else []


def _words(name: str) -> list[str]:
    """Split an input as a shell would, but keep the backslashes of a Windows path."""
    words = shlex.shlex(_input(name), posix=True)
    words.whitespace_split, words.commenters = True, ""
    if os.environ.get("RUNNER_OS") == "Windows" or not re.search(r"\\[ '\"]", _input(name)):
        words.escape = ""
    try:
        return list(words)
    except ValueError as error:
        raise PromptlintError(
            f"Cannot read the input `{name}`: {error}. Check its quotes."
        ) from None


if __name__ == "__main__":
    sys.exit(main())
