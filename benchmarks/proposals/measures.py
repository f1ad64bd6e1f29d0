"""The measures that need no model: the check of exact facts, and offline templatize.

Each returns its counts, and adds a line for each case to `details`.
"""

import os
import tomllib
from collections import Counter
from pathlib import Path
from typing import Any

from promptlint.lint.linter import Linter
from promptlint.propose.apply.edited_file import EditedFile
from promptlint.propose.apply.rewrite import rewrite
from promptlint.propose.apply.substitute import substitute
from promptlint.propose.backends.answers import read_rewrite
from promptlint.propose.backends.offline.finder import OfflineFinder
from promptlint.propose.draft import Rewrite
from promptlint.propose.errors import RejectedError
from promptlint.propose.target import Target, make_target
from promptlint.source.file import decode
from promptlint.workspace.config import Config
from promptlint.workspace.discovery import File

Case = dict[str, Any]
FOLDER = Path(__file__).parent
# A proposal may differ from the labelled value by this many words at its ends: `6` for `6-day`.
_SPARE_WORDS = 2


def read_set(path: Path) -> dict[str, list[Case]]:
    return tomllib.loads(path.read_text("utf-8"))


def target_of(name: str, content: str) -> Target:
    linter = Linter(Config({"base": "none"}))
    linted = linter.lint(File(name, os.getcwd()), decode(name, content.encode()))
    return make_target(EditedFile(linter, linted), 0)


def exact_warnings(target: Target, answer: Rewrite, feedback: str = "") -> list[str]:
    """The rejection, or the doubts, that a rewrite gets with no second request."""
    try:
        return [doubt.what for doubt in rewrite(target, feedback, answer).doubts]
    except RejectedError as error:
        return [f"Rejected: {error}"]


def measure_rewrites(cases: list[Case], details: list[str]) -> Counter[str]:
    counts = Counter[str]()
    for case in cases:
        target = target_of(case["file"], case["prompt"])
        for answer in case["answer"]:
            parts = [{"id": int(number), "text": text} for number, text in answer["parts"].items()]
            written = {"parts": parts, "changes": "", "questions": ""}
            warnings = exact_warnings(target, read_rewrite(target.draft, written))
            kind = "faithful" if answer["faithful"] else "changed"
            counts[kind] += 1
            counts[f"{kind} flagged"] += bool(warnings)
            verdict = "WRONG" if bool(warnings) == answer["faithful"] else "right"
            line = f"{verdict} {case['file']}, {kind}: {answer['label']}"
            details.append("\n    ".join([line, *warnings]))
    return counts


def measure_values(cases: list[Case], details: list[str]) -> Counter[str]:
    counts = Counter[str]()
    for case in cases:
        target = target_of(case["file"], case["prompt"])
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
                details.append(f"missed   {case['file']}: {value[:80]!r}")
        for variable in variables:
            is_good = any(is_same(v, variable.value) for v in case["wanted"] + case["acceptable"])
            counts["proposed"] += 1
            counts["good"] += is_good
            verdict = "proposed" if is_good else "UNWANTED"
            details.append(f"{verdict} {case['file']}: {variable.name} = {variable.value[:80]!r}")
    return counts


def is_same(labelled: str, proposed: str) -> bool:
    """Equal, but for a unit or an article. Half of a name or of a phrase does not count."""
    shorter, longer = sorted((" ".join(text.split()) for text in (labelled, proposed)), key=len)
    before, found, after = longer.partition(shorter)
    is_number = any(map(str.isdigit, shorter)) or (len(shorter.split()) == 1 and shorter.islower())
    has_unit = is_number and after[:1] in " -" and len(after.split()) <= _SPARE_WORDS
    return (
        bool(found) and before.lower() in ("", "a ", "an ", "the ") and (after in "." or has_unit)
    )
