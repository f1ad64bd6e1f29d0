"""Measures the meaning check and offline templatize on the sets in this folder.

Usage: python -m benchmarks.proposals [--details] [SET.toml ...]

Models wrote and labelled every set, without seeing promptlint's code. docs/proposals.md has the
method, and says which sets the heuristics were tuned on.
"""

import argparse
import os
import tomllib
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from promptlint.lint.linter import Linter
from promptlint.propose.apply.edited_file import EditedFile
from promptlint.propose.apply.rewrite import rewrite
from promptlint.propose.apply.substitute import substitute
from promptlint.propose.backends.answers import read_rewrite
from promptlint.propose.backends.offline.finder import OfflineFinder
from promptlint.propose.errors import RejectedError
from promptlint.propose.target import Target, make_target
from promptlint.source.file import decode
from promptlint.workspace.config import Config
from promptlint.workspace.discovery import File

Case = dict[str, Any]
# A proposal may differ from the labelled value by this many words at its ends: `6` for `6-day`.
_SPARE_WORDS = 2


def target_of(case: Case) -> Target:
    linter, name = Linter(Config({"base": "none"})), case["file"]
    linted = linter.lint(File(name, os.getcwd()), decode(name, case["prompt"].encode()))
    return make_target(EditedFile(linter, linted), 0)


def warnings_for(target: Target, answer: Case) -> list[str]:
    """The rejection, or the `Check:` lines, that the answer gets."""
    parts = [{"id": int(number), "text": text} for number, text in answer["parts"].items()]
    rewritten = read_rewrite(target.draft, {"parts": parts, "changes": "", "questions": ""})
    try:
        return rewrite(target, "", rewritten).notes
    except RejectedError as error:
        return [f"Rejected: {error}"]


def measure_rewrites(cases: list[Case]) -> Iterator[str]:
    """Yields the details, and last the figures."""
    total, warned = Counter[bool](), Counter[bool]()
    for case in cases:
        target = target_of(case)
        for answer in case["answer"]:
            warnings = warnings_for(target, answer)
            total[answer["faithful"]] += 1
            warned[answer["faithful"]] += bool(warnings)
            kind = "faithful" if answer["faithful"] else "changed"
            verdict = "WRONG" if bool(warnings) == answer["faithful"] else "right"
            yield "\n    ".join([f"{verdict} {case['file']}, {kind}: {answer['label']}", *warnings])
    yield (
        f"caught {share(warned[False], total[False])} changes of meaning; "
        f"flagged {share(warned[True], total[True])} faithful rewrites"
    )


def measure_values(cases: list[Case]) -> Iterator[str]:
    """Yields the details, and last the figures."""
    counts = Counter[str]()
    for case in cases:
        target = target_of(case)
        extraction = OfflineFinder([target.draft]).find(target.draft)
        try:
            variables = substitute(target, extraction).variables
        except RejectedError:
            variables = []
        proposed = [variable.value for variable in variables]
        suggested = [text for _, text in extraction.suggestions]
        for value in case["wanted"]:
            is_found = any(is_same(value, text) for text in proposed)
            counts["wanted"] += 1
            counts["found"] += is_found
            counts["shown"] += is_found or any(is_same(value, text) for text in suggested)
            if not is_found:
                yield f"missed   {case['file']}: {value[:80]!r}"
        for variable in variables:
            is_good = any(is_same(v, variable.value) for v in case["wanted"] + case["acceptable"])
            counts["proposed"] += 1
            counts["good"] += is_good
            verdict = "proposed" if is_good else "UNWANTED"
            yield f"{verdict} {case['file']}: {variable.name} = {variable.value[:80]!r}"
    yield (
        f"found {share(counts['found'], counts['wanted'])} wanted values, and "
        f"{share(counts['shown'], counts['wanted'])} with the `--var` hints; "
        f"{share(counts['good'], counts['proposed'])} proposals were wanted or acceptable"
    )


def is_same(labelled: str, proposed: str) -> bool:
    """Equal, but for a unit or an article. Half of a name or of a phrase does not count."""
    shorter, longer = sorted((" ".join(text.split()) for text in (labelled, proposed)), key=len)
    before, found, after = longer.partition(shorter)
    is_number = any(map(str.isdigit, shorter)) or (len(shorter.split()) == 1 and shorter.islower())
    has_unit = is_number and after[:1] in " -" and len(after.split()) <= _SPARE_WORDS
    return (
        bool(found) and before.lower() in ("", "a ", "an ", "the ") and (after in "." or has_unit)
    )


def share(part: int, whole: int) -> str:
    return f"{part} of {whole} ({part / max(whole, 1):.0%})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", type=Path)
    parser.add_argument("--details", action="store_true", help="show the result of each case")
    arguments = parser.parse_args()
    for path in arguments.sets or sorted(Path(__file__).parent.glob("*.toml")):
        cases = tomllib.loads(path.read_text("utf-8"))["case"]
        *details, figures = (measure_rewrites if "answer" in cases[0] else measure_values)(cases)
        for line in details if arguments.details else ():
            print(line)
        print(f"{path.stem}: {figures}")


if __name__ == "__main__":
    main()
