"""Measures proposals on the sets in this folder, or on others of the same form.

Usage: python -m benchmarks.proposals [--details] [SET.toml ...]
       python -m benchmarks.proposals PAIRS.toml --write-requests FOLDER
       python -m benchmarks.proposals PAIRS.toml --answers FOLDER [--details]

Models wrote and labelled every set, without seeing promptlint's code. docs/proposals.md has the
method, and `comparison.py` the form of a set of pairs.
"""

import argparse
from collections import Counter
from pathlib import Path

from benchmarks.proposals import comparison
from benchmarks.proposals.measures import FOLDER, measure_rewrites, measure_values, read_set


def figures(path: Path, answers: Path | None, details: list[str]) -> str:
    cases = read_set(path)
    if "pair" in cases:
        counts = comparison.measure(cases["pair"], answers or path.with_suffix(""), details)
        return (
            f"the comparison named {share(counts, 'named', 'changed')} changes, and flagged "
            f"{share(counts, 'faithful flagged', 'faithful')} faithful rewrites; with the check of "
            f"exact facts, {share(counts, 'changed warned', 'changed')} and "
            f"{share(counts, 'faithful warned', 'faithful')} got a warning; "
            f"{counts['retried']} retried, {counts['not compared']} not compared, "
            f"{counts['unanswered']} waiting for an answer"
        )
    if "answer" in cases["case"][0]:
        counts = measure_rewrites(cases["case"], details)
        return (
            f"the check of exact facts caught {share(counts, 'changed flagged', 'changed')} "
            f"changes, and flagged {share(counts, 'faithful flagged', 'faithful')} faithful "
            "rewrites"
        )
    counts = measure_values(cases["case"], details)
    return (
        f"found {share(counts, 'found', 'wanted')} wanted values, and "
        f"{share(counts, 'shown', 'wanted')} with the `--var` hints; "
        f"{share(counts, 'good', 'proposed')} proposals were wanted or acceptable"
    )


def share(counts: Counter[str], part: str, whole: str) -> str:
    return f"{counts[part]} of {counts[whole]} ({counts[part] / max(counts[whole], 1):.0%})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", type=Path)
    parser.add_argument("--details", action="store_true", help="show the result of each case")
    parser.add_argument("--write-requests", type=Path, help="write each pair's request here")
    parser.add_argument("--answers", type=Path, help="the answers [default: the set's name]")
    arguments = parser.parse_args()
    for path in arguments.sets or sorted(FOLDER.glob("*.toml")):
        if arguments.write_requests:
            count = comparison.write_requests(read_set(path)["pair"], arguments.write_requests)
            print(f"{path.stem}: wrote {count} requests. Answer each in NAME.answer.json.")
            continue
        details: list[str] = []
        summary = figures(path, arguments.answers, details)
        print(*details if arguments.details else (), f"{path.stem}: {summary}", sep="\n")


if __name__ == "__main__":
    main()
