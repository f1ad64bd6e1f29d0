"""promptlint beside other tools on the same files: `python -m benchmarks.speed [PART...]`.

`--applications FOLDER` names a folder of repositories to scan beside pyflakes, and `--release
COMMAND` an earlier promptlint to compare a commit with.
"""

import argparse
import statistics
import subprocess
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks import inputs
from benchmarks.measure import Run, measure, tool
from promptlint.syntax import TYPESCRIPT_SUFFIXES

_SCHEMA = Path(__file__).resolve().parent.parent / "schemas" / "prompt.schema.json"
_YAMLLINT_RULES = "{extends: relaxed, rules: {line-length: disable}}"


@contextmanager
def _repository(texts: list[str], suffix: str = ".prompt.yaml") -> Iterator[tuple[Path, list[str]]]:
    """A folder with the texts committed, so that the version rules have their work to do."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        names = inputs.write(folder, texts, suffix)
        inputs.commit_all(folder)
        yield folder, names


def _promptlint(command: str, *arguments: str) -> list[str]:
    return [tool("promptlint"), command, *arguments, "--allow-empty", "--as-of", "2026-12-24"]


def _medians(title: str, folder: Path, commands: dict[str, list[str]], repeats: int) -> list[Run]:
    runs: dict[str, list[Run]] = {label: [] for label in commands}
    for _ in range(repeats):  # In turn, so that a slow spell hits all alike.
        for label, command in commands.items():
            run = measure(command, folder)
            if run.code > 1:
                raise SystemExit(f"{label} failed on {title}:\n{run.output[:2000]}")
            runs[label].append(run)
    return [
        each[-1]._replace(
            seconds=statistics.median(run.seconds for run in each),
            processor_seconds=statistics.median(run.processor_seconds for run in each),
            megabytes=max(run.megabytes for run in each),
        )
        for each in runs.values()
    ]


def _print(title: str, runs: dict[str, Run]) -> None:
    """A row for each run, with its times as multiples of the first's."""
    first = next(iter(runs.values()))
    for label, (wall, processor, megabytes, *_) in runs.items():
        figures = (
            f"{wall:7.3f} s {wall / first.seconds:5.2f}x   processor {processor:7.3f} s "
            f"{processor / first.processor_seconds:5.2f}x {megabytes:5.0f} MB"
        )
        print(f"{title:30} {label:22} {figures}", flush=True)


def _compare(title: str, folder: Path, commands: dict[str, list[str]], repeats: int) -> float:
    """Time commands on good files. Returns the time of the first."""
    runs = dict(zip(commands, _medians(title, folder, commands, repeats), strict=True))
    for label, run in runs.items():
        command = commands[label]
        has_findings = command[1] == "check" and run.output and "no findings" not in run.output
        if has_findings or (run.code and "--diff" not in command):
            raise SystemExit(f"{label} failed on {title}:\n{run.output[:2000]}")
    _print(title, runs)
    return next(iter(runs.values())).seconds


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


def programs(release: str | None) -> None:
    texts = [inputs.program(number) for number in range(10_000)]
    with _repository(texts, ".py") as (folder, names):
        grep = ["/usr/bin/env", "git", "grep", "-il", "claude"]
        scan = {"git grep": grep, "promptlint": _promptlint("check")}
        _compare("Scan of 10,000 source files", folder, scan, repeats=7)
        (folder / "a.prompt.yaml").write_text(inputs.block_prompt(0), encoding="utf-8")
        subprocess.run(["git", "add", "."], cwd=folder, check=True)
        hook = {
            "1 prompt": _promptlint("check", "--quiet", "--hook", "a.prompt.yaml"),
            "1 program with a call": _promptlint("check", "--quiet", "--hook", names[0]),
            "20 other programs": _promptlint("check", "--quiet", "--hook", *names[1:21]),
        }
        if release:
            hook["the same, released"] = [release, "check", "--quiet", "--as-scan", *names[1:21]]
        _compare("A commit in that repository", folder, hook, repeats=11)


def applications(folder: Path) -> None:
    """Scans of the repositories in a folder that have more Python files than JavaScript ones."""
    totals = {"pyflakes": Run(0, 0, 0, 0, ""), "promptlint": Run(0, 0, 0, 0, "")}
    for repository in sorted(path.parent for path in folder.glob("*/.git")):
        names = subprocess.check_output(["git", "ls-files", "-z"], cwd=repository, text=True)
        suffixes = Counter(Path(name).suffix for name in names.split("\0"))
        if suffixes[".py"] <= sum(suffixes[suffix] for suffix in TYPESCRIPT_SUFFIXES):
            continue
        commands = {"pyflakes": [tool("pyflakes"), "."], "promptlint": _promptlint("check")}
        runs = dict(zip(commands, _medians(repository.name, repository, commands, 3), strict=True))
        _print(repository.name[:30], runs)
        for label, run in runs.items():
            wall, processor, megabytes, *_ = totals[label]
            times = wall + run.seconds, processor + run.processor_seconds
            totals[label] = Run(*times, max(megabytes, run.megabytes), 0, "")
    if not totals["pyflakes"].seconds:
        raise SystemExit(f"{folder} holds no git repository that is mostly Python.")
    _print("All the applications", totals)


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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help="rivals, programs or growth")
    parser.add_argument("--applications", type=Path, metavar="FOLDER")
    parser.add_argument("--release", metavar="COMMAND")
    given = parser.parse_args()
    parts = {"rivals": rivals, "programs": lambda: programs(given.release), "growth": growth}
    if unknown := set(given.parts) - set(parts):
        parser.error(f"There is no part `{unknown.pop()}`. Choose from {', '.join(parts)}.")
    for chosen in given.parts or (() if given.applications else parts):
        parts[chosen]()
        print()
    if given.applications:
        applications(given.applications)


if __name__ == "__main__":
    main()
