"""promptlint beside other tools on the same files: `python -m benchmarks.speed [PART...]`."""

import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks import inputs
from benchmarks.measure import Run, measure, tool

_SCHEMA = Path(__file__).resolve().parent.parent / "schemas" / "prompt.schema.json"
_COMMIT = ["git", "-c", "user.name=Bench", "-c", "user.email=bench@example.com", "commit", "-qm."]
_YAMLLINT_RULES = "{extends: relaxed, rules: {line-length: disable}}"


@contextmanager
def _repository(texts: list[str], suffix: str = ".prompt.yaml") -> Iterator[tuple[Path, list[str]]]:
    """A folder with the texts committed, so that the version rules have their work to do."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        names = inputs.write(folder, texts, suffix)
        for step in (["git", "init", "-q"], ["git", "add", "."], _COMMIT):
            subprocess.run(step, cwd=folder, check=True)
        yield folder, names


def _promptlint(command: str, *arguments: str) -> list[str]:
    return [tool("promptlint"), command, *arguments, "--allow-empty", "--as-of", "2026-12-24"]


def _compare(title: str, folder: Path, commands: dict[str, list[str]], repeats: int) -> float:
    """Print a row for each command, and return the median time of the first."""
    runs: dict[str, list[Run]] = {label: [] for label in commands}
    for _ in range(repeats):  # In turn, so that a slow spell hits all alike.
        for label, command in commands.items():
            run = measure(command, folder)
            # `git grep` exits 1 if it finds nothing, and `fix --diff` if it finds something.
            failed = run.code > (label == "git grep" or "--diff" in command)
            if failed or (command[1] == "check" and "no findings" not in run.output):
                raise SystemExit(f"{label} failed on {title}:\n{run.output[:2000]}")
            runs[label].append(run)
    times = {name: statistics.median(run.seconds for run in each) for name, each in runs.items()}
    first = next(iter(times.values()))
    for label, seconds in times.items():
        peak = max(run.megabytes for run in runs[label])
        figures = f"{seconds:8.3f} s {seconds / first:6.2f}x {peak:6.0f} MB"
        print(f"{title:30} {label:17} {figures}", flush=True)
    return first


def _check(title: str, texts: list[str], repeats: int, suffix: str = ".prompt.yaml") -> float:
    with _repository(texts, suffix) as (folder, _):
        return _compare(title, folder, {"promptlint": _promptlint("check")}, repeats)


def rivals() -> None:
    for kind, make in (("turns", inputs.prompt), ("block", inputs.block_prompt)):
        for count, repeats in ((1, 31), (1000, 5)):
            with _repository([make(number) for number in range(count)]) as (folder, names):
                target = names[0] if count == 1 else "."
                commands = {
                    "promptlint": _promptlint("check", target),
                    "yamllint": [tool("yamllint"), "-d", _YAMLLINT_RULES, target],
                    "check-jsonschema": [
                        tool("check-jsonschema"),
                        f"--schemafile={_SCHEMA}",
                        *names,
                    ],
                }
                _compare(f"Prompts, {kind}: {count:,}", folder, commands, repeats)


def programs() -> None:
    with _repository([inputs.program(number) for number in range(10_000)], ".py") as (
        folder,
        names,
    ):
        grep = ["/usr/bin/env", "git", "grep", "-il", "claude"]
        scan = {"git grep": grep, "promptlint": _promptlint("check")}
        _compare("Scan of 10,000 source files", folder, scan, repeats=7)
        (folder / "a.prompt.yaml").write_text(inputs.block_prompt(0), encoding="utf-8")
        hook = {
            "1 prompt": _promptlint("check", "--as-scan", "a.prompt.yaml"),
            "20 source files": _promptlint("check", "--as-scan", *names[:20]),
        }
        _compare("A commit in that repository", folder, hook, repeats=21)


def _growth(what: str, small: int, time_of: Callable[[int], float]) -> None:
    ratio = time_of(small * 10) / time_of(small)
    print(f"Ten times the {what} take {ratio:.1f} times as long\n")


def _fix(title: str, name: str, text: str, *flags: str) -> float:
    with _repository([text], name) as (folder, _):
        return _compare(title, folder, {"promptlint": _promptlint("fix", "--diff", *flags)}, 3)


def growth() -> None:
    def files(count: int) -> float:
        return _check(f"{count:,} prompts", [inputs.prompt(n) for n in range(count)], 3)

    def text(size: int) -> float:
        return _check(f"A prompt of {size // 1000:,} KB", [inputs.prompt(0, size)], 5)

    def quoting(count: int) -> float:
        return _fix(f"Quoting {count:,} texts", "-prompts.yaml", inputs.unquoted_colons(count))

    def templatize(count: int) -> float:
        documents = inputs.documents_with_values(count)
        flags = ("--templatize", "--backend", "offline")
        return _fix(f"Templatize, {count:,} documents", ".prompt.yaml", documents, *flags)

    _growth("files", 1000, files)
    _growth("characters", 200_000, text)
    _growth("repairs", 400, quoting)
    _growth("documents", 100, templatize)
    _check("10,000 other YAML files", [inputs.other(n) for n in range(10_000)], 3, ".yaml")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (rivals, programs, growth)}
    for chosen in sys.argv[1:] or parts:
        if chosen not in parts:
            raise SystemExit(f"There is no part `{chosen}`. Choose from {', '.join(parts)}.")
        parts[chosen]()
        print()
