"""How many changes to labelled prompts `diff` shows: `python -m benchmarks.coverage --help`.

Each prompt gets a word of its own, in a copy of its repository. It counts if `diff` prints that
word. The word is placed without promptlint's help, so a prompt that it cannot see is a miss.
"""

import csv
import json
import random
import re
import shutil
import tempfile
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import click

from benchmarks.command import run_promptlint
from benchmarks.inputs import commit_all

_PROGRAMS = (".py", ".ts", ".tsx", ".js", ".jsx", ".mjs", ".cjs", ".mts", ".cts")
_LITERAL = (
    r"""(?s)"{3}(.*?)"{3}|'{3}(.*?)'{3}|`((?:\\.|[^`])*)`"""
    r"""|"((?:\\.|[^"\n])*)"|'((?:\\.|[^'\n])*)'"""
)
# A field is passed over. A gap is a space between two words, or the place between two Han letters.
_HAN = r"[\u4e00-\u9fff]"
_GAP = rf"\{{[^{{}}]*\}}|(?P<gap>(?<=[^\W\d_][^\W\d_])(?= [^\W\d_])|(?<={_HAN})(?={_HAN}))"
_WORDS_KEPT = 6
"""The new word comes after this many, so that it leaves the prompt's opening as it is."""


class Label(NamedTuple):
    path: str
    line: int
    """Where the prompt's string begins; 0 for a whole file."""

    @property
    def kind(self) -> str:
        return "Prompts in code" if self.path.endswith((*_PROGRAMS, ".ipynb")) else "Prompt files"


def _stretch(text: str, label: Label) -> tuple[int, int]:
    """The longest literal that opens on a prompt's line or, in a file, its longest line."""
    lines = list(re.finditer(r"[^\n]*\n?", text))
    if not label.path.endswith(_PROGRAMS):
        following = lines[label.line - 1 :][:10] if label.line > 1 else lines
        prose = [line for line in following if not line[0].lstrip().startswith("#")] or following
        return max(prose, key=lambda line: len(_gaps(text, *line.span()))).span()
    line = lines[min(label.line, len(lines)) - 1]
    literals = []
    for match in re.compile(_LITERAL).finditer(text, line.start()):
        if match.start() >= line.end():
            break
        literals.append(match.span(match.lastindex or 0))
    return max(literals, key=lambda span: span[1] - span[0], default=line.span())


def _gaps(text: str, start: int, end: int) -> list[int]:
    found = re.compile(_GAP).finditer(text, start, end)
    return [match.start() for match in found if match["gap"] is not None]


def _change(folder: Path, labels: list[Label]) -> dict[Label, str]:
    """Put a new word into each prompt, and give those words."""
    words = {label: f"zq{number}qz" for number, label in enumerate(labels)}
    for path in {label.path for label in labels}:
        text = (folder / path).read_bytes().decode("utf-8", "surrogateescape")
        places = []
        for label in (label for label in labels if label.path == path):
            start, end = _stretch(text, label)
            places.append(([start, *_gaps(text, start, end)[:_WORDS_KEPT]][-1], words[label]))
        for offset, word in sorted(places, reverse=True):
            text = f"{text[:offset]} {word}{text[offset:]}"
        (folder / path).write_bytes(text.encode("utf-8", "surrogateescape"))
    return words


def _shown(checkout: Path, labels: list[Label]) -> dict[Label, bool]:
    with tempfile.TemporaryDirectory() as folder:
        without_git = shutil.ignore_patterns(".git")
        shutil.copytree(checkout, folder, symlinks=True, ignore=without_git, dirs_exist_ok=True)
        commit_all(Path(folder))
        words = _change(Path(folder), labels)
        output = run_promptlint(Path(folder), "diff", "HEAD", "--allow-empty")
    return {label: word in output for label, word in words.items()}


def _checkout(checkouts: Path, repo: str) -> Path:
    for name in (repo, repo.replace("/", "+")):
        if (checkouts / name).is_dir():
            return checkouts / name
    raise click.ClickException(f"{checkouts / repo} is missing.")


def _print_sample(folders: Iterable[Path], size: int) -> None:
    """The first line of some listed texts, for a reader to judge."""
    texts = [
        (folder, row)
        for folder in folders
        for row in json.loads(run_promptlint(folder, "list", "--format", "json", "--allow-empty"))
        if row["tokens"] and row["format"] != "model-id"
    ]
    print(f"Listed texts: {len(texts)}")
    for folder, row in random.Random(0).sample(texts, min(size, len(texts))):
        lines = (folder / row["path"]).read_text("utf-8", "replace").split("\n")
        opening = " ".join(" ".join(lines[row["line"] - 1 :][:3]).split())[:120]
        print(f"{folder.name}/{row['path']}:{row['line']}: {opening}")


@click.command()
@click.argument("table", type=click.File(encoding="utf-8"))
@click.argument("checkouts", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--details", is_flag=True, help="List the changes that were not shown.")
@click.option("--sample", type=int, metavar="N", help="Instead, print N listed texts at random.")
def main(table: Iterable[str], checkouts: Path, details: bool, sample: int | None) -> None:
    """Change each prompt of a TABLE with the columns `repo`, `path` and `line`, and run `diff`.

    The repositories are in CHECKOUTS/OWNER/NAME or CHECKOUTS/OWNER+NAME, and are not changed. A
    prompt file needs no line.
    """
    repositories = defaultdict(list)
    for row in csv.DictReader(table, delimiter="\t", restval="", quoting=csv.QUOTE_NONE):
        repositories[row["repo"]].append(Label(row["path"], int(row["line"] or 0)))
    if sample:
        _print_sample([_checkout(checkouts, repo) for repo in repositories], sample)
        return
    figures = defaultdict(list)
    for repo, labels in repositories.items():
        for label, is_shown in _shown(_checkout(checkouts, repo), labels).items():
            figures[label.kind].append(is_shown)
            if details and not is_shown:
                print(f"{repo}/{label.path}:{label.line}: not shown")
    print(f"Repositories: {len(repositories)}")
    for name, hits in sorted(figures.items()):
        print(f"{name}: {sum(hits)} of {len(hits)} changes shown ({sum(hits) / len(hits):.0%})")


if __name__ == "__main__":
    main()
