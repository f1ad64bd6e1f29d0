"""How many labelled prompts `extract` moves: `python -m benchmarks.extraction --help`."""

import ast
import csv
import json
import re
import shutil
import subprocess
import sys
import tempfile
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

import click

from benchmarks.command import PROMPTLINT
from promptlint.formats.code import parse_program
from promptlint.source.read import read_source
from promptlint.syntax import PROGRAM_SUFFIXES

_CHECK = ("check", "--format", "json", "--base", "none", "--allow-empty")
_PATCH = "promptlint-patches/extract.patch"


def _run(folder: Path, *command: str, worst: int = 0) -> str:
    done = subprocess.run(command, cwd=folder, capture_output=True)
    if not 0 <= done.returncode <= worst:
        said = done.stderr.decode(errors="replace")
        raise click.ClickException(f"`{' '.join(command[:5])}` failed in {folder}:\n{said}")
    return done.stdout.decode(errors="replace")


def _promptlint(folder: Path, *arguments: str) -> str:
    return _run(folder, *PROMPTLINT, *arguments, worst=1)


def _errors(folder: Path) -> Counter[str]:
    findings = json.loads(_promptlint(folder, *_CHECK))["findings"]
    return Counter(f"{f['path']}: {f['rule']}" for f in findings if f["severity"] == "error")


def _syntax_errors(path: Path) -> int:
    """Python's own parser judges Python, and tree-sitter the rest."""
    if path.suffix != ".py":
        return len(parse_program(read_source(str(path)), path.name).errors)
    try:
        with warnings.catch_warnings(action="ignore"):
            ast.parse(path.read_bytes())
    except SyntaxError:
        return 1
    return 0


def _removed_lines(patch: str) -> Iterator[tuple[str, int]]:
    """The lines of the old files that a patch takes out or changes."""
    path, number = "", 0
    for line in patch.split("\n"):
        if line.startswith("diff --git"):
            path = ""
        elif not path and line.startswith("--- "):
            path = line[4:].rstrip("\t").removeprefix("a/")
        elif hunk := re.match(r"@@ -(\d+)", line):
            number = int(hunk[1])
        elif line[:1] in ("-", " "):
            yield from [(path, number)] * (line[0] == "-")
            number += 1


def _measure(folder: Path) -> tuple[set[tuple[str, int]], list[str], str]:
    """Extract in a copy. Returns the lines that moved, what went wrong, and what was printed."""
    before = _errors(folder)
    try:
        said = _promptlint(folder, "extract", ".")
    except click.ClickException as error:
        print(error.message.rstrip())
        return set(), [], ""
    if not (folder / _PATCH).exists():
        return set(), [], said
    names = _run(folder, "git", "apply", "--numstat", "-z", _PATCH).split("\0")[:-1]
    paths = [folder / name.split("\t")[2] for name in names if not name.endswith(".yaml")]
    broken = {path: _syntax_errors(path) if path.exists() else 0 for path in paths}
    _run(folder, *said.rpartition("root: ")[2].split())  # The command that it printed.
    faults = [f"{path} no longer parses" for path in paths if _syntax_errors(path) > broken[path]]
    faults += (f"new error: {error}" for error in _errors(folder) - before)
    patch = (folder / _PATCH).read_bytes().decode(errors="replace")
    return set(_removed_lines(patch)), faults, said


@click.command()
@click.argument("table", type=click.File(encoding="utf-8"))
@click.argument("clones", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--keep", type=click.Path(path_type=Path), help="Keep the patched copies here.")
@click.option("--details", is_flag=True, help="List the prompts that were left, with the reason.")
def main(table: Iterable[str], clones: Path, keep: Path | None, details: bool) -> None:
    """Extract from copies of the repositories in CLONES, as OWNER/NAME or OWNER+NAME.

    TABLE has the columns repo, path and line, with a row for each prompt in code. A prompt counts
    as extracted if the patch takes its line away. Exits 1 if a patch does any harm.
    """
    labels = defaultdict(list)
    for row in csv.DictReader(table, delimiter="\t"):
        if row["path"].endswith(PROGRAM_SUFFIXES):
            labels[row["repo"]].append((row["path"], int(row["line"])))
    moved = harms = 0
    for repo, places in labels.items():
        name = repo.replace("/", "+")
        with tempfile.TemporaryDirectory() as temporary:
            copy = (keep or Path(temporary)) / name
            origin = clones / name if (clones / name).is_dir() else clones / repo
            shutil.copytree(origin, copy, symlinks=True)
            removed, faults, said = _measure(copy)
        moved += len(removed.intersection(places))
        harms += len(faults)
        for fault in faults:
            print(f"{repo}: {fault}")
        for path, line in sorted(set(places) - removed) if details else ():
            reason = re.search(rf"(?m)^{re.escape(path)}:{line}: left: (.*)", said)
            print(f"{repo}/{path}:{line}: {reason[1] if reason else 'not taken for a prompt'}")
    total = sum(map(len, labels.values()))
    print(f"Repositories: {len(labels)}")
    print(f"Prompts extracted: {moved} of {total} ({moved / max(total, 1):.0%})")
    print(f"Files that no longer parse, and new errors: {harms}")
    sys.exit(int(harms > 0))


if __name__ == "__main__":
    main()
