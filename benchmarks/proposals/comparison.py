"""Measures the request that compares a rewrite with its original, on a set of pairs.

Each `[[pair]]` has these keys:

    old, new            a whole prompt file before and after; only its texts differ
    faithful            whether they mean the same, apart from what the feedback asks for
    label               what changed
    slip_old, slip_new  for a change, the words of each text that carry it; one may be empty
    feedback, file      optional

A request is named by its hash, so neither its name nor its order shows the label. Whoever stands
in for the model writes NAME.answer.json beside NAME.request.json.
"""

import hashlib
import json
from collections import Counter
from pathlib import Path
from typing import Any

from benchmarks.proposals.measures import Case, exact_warnings, target_of
from promptlint.propose.backends.locate import occurrences
from promptlint.propose.backends.own_prompts import DEFAULT_MODEL, OwnPromptsBackend
from promptlint.propose.cost import UsageLog
from promptlint.propose.draft import Difference, Draft, Rewrite
from promptlint.propose.errors import AnswerError
from promptlint.propose.http.client import Client
from promptlint.propose.http.connection import ANTHROPIC, connect
from promptlint.propose.target import Target
from promptlint.workspace.config import Config


class _UnansweredError(Exception):
    pass


class _Replay(OwnPromptsBackend):
    """The real back end, with a folder in the place of the server. It sends nothing."""

    def __init__(self, folder: Path) -> None:
        model = Config({"base": "none"}).settings.context.catalog.get(DEFAULT_MODEL)
        super().__init__(Client(connect(ANTHROPIC.hosted_url, {})), DEFAULT_MODEL, model)
        self.client.close()
        self.folder = folder
        self.asked: list[str] = []

    def write(self, request: dict[str, Any]) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        body = json.dumps(request, ensure_ascii=False, indent=2)
        (self.folder / f"{_name(request)}.request.json").write_text(body + "\n", "utf-8")

    def _complete(self, request: dict[str, Any], usage: UsageLog) -> str:
        self.asked.append(_name(request))
        answer = self.folder / f"{_name(request)}.answer.json"
        if not answer.exists():
            self.write(request)
            raise _UnansweredError(f"{answer} is missing; its request is beside it")
        return answer.read_text("utf-8")


def write_requests(pairs: list[Case], folder: Path) -> int:
    backend = _Replay(folder)
    requests = []
    for pair in pairs:
        old, new = _targets(pair)
        requests.append(backend.compare_request(old.draft, new.draft, pair.get("feedback")))
    # The times of the files must not show the order of the set either.
    for request in sorted(requests, key=_name):
        backend.write(request)
    return len(requests)


def measure(pairs: list[Case], folder: Path, details: list[str]) -> Counter[str]:
    """A change is named if a difference that is not marked as requested overlaps its slip."""
    counts, backend = Counter[str](), _Replay(folder)
    for pair in pairs:
        (old, new), feedback = _targets(pair), pair.get("feedback", "")
        texts = Rewrite(tuple(part.text for part in new.draft.parts))
        warnings, found, remarks = exact_warnings(old, texts, feedback), [], []
        backend.asked.clear()
        try:
            compared = backend.compare(old.draft, new.draft, feedback, UsageLog())
            found = [difference for difference in compared if not difference.requested]
        except (AnswerError, _UnansweredError) as error:
            counts["not compared" if isinstance(error, AnswerError) else "unanswered"] += 1
            remarks.append(f"No result: {error}")
        kind = "faithful" if pair["faithful"] else "changed"
        is_named = any(_names(difference, pair, old.draft, new.draft) for difference in found)
        counts[kind] += 1
        counts["named"] += is_named
        counts["retried"] += len(backend.asked) > 1
        counts[f"{kind} flagged"] += bool(found)
        counts[f"{kind} warned"] += bool(found or warnings)
        is_right = not (found or remarks) if pair["faithful"] else is_named
        remarks += (f"{d.effect} Old: {d.old!r} New: {d.new!r}" for d in found)
        line = f"{'right' if is_right else 'WRONG'} {kind}: {pair['label']}"
        details.append("\n    ".join([line, *remarks, *(f"Exact: {w}" for w in warnings)]))
    return counts


def _targets(pair: Case) -> tuple[Target, Target]:
    old, new = (target_of(pair.get("file", "a.prompt.yaml"), pair[key]) for key in ("old", "new"))
    if [part.role for part in old.draft.parts] != [part.role for part in new.draft.parts]:
        raise SystemExit(f"The versions of “{pair['label']}” must have the same turns.")
    slips = [(pair.get("slip_old"), old), (pair.get("slip_new"), new)]
    is_marked = [any(occurrences(p.text, s) for p in t.draft.parts) for s, t in slips if s]
    if not pair["faithful"] and not (is_marked and all(is_marked)):
        raise SystemExit(f"The slip of “{pair['label']}” must be quoted from its texts.")
    return old, new


def _names(difference: Difference, pair: Case, old: Draft, new: Draft) -> bool:
    sides = (
        (old, difference.old, pair.get("slip_old", "")),
        (new, difference.new, pair.get("slip_new", "")),
    )
    return not pair["faithful"] and any(
        start < slip_end and slip_start < end
        for draft, quote, slip in sides
        for part in draft.parts
        for start, end in occurrences(part.text, quote)
        for slip_start, slip_end in occurrences(part.text, slip)
    )


def _name(request: dict[str, Any]) -> str:
    """A hash of what the model reads, so that answers outlive a change of the default model."""
    said = json.dumps([request["system"], request["messages"]])
    return hashlib.sha256(said.encode()).hexdigest()[:12]
