"""Floors for the figures of `benchmarks/proposals`, and its way of scoring a comparison."""

import json
import shutil

from benchmarks.proposals import comparison
from benchmarks.proposals.measures import FOLDER, measure_rewrites, measure_values, read_set


def test_the_check_of_exact_facts_keeps_its_figures():
    counts = measure_rewrites(read_set(FOLDER / "rewrites.toml")["case"], [])
    assert counts["changed flagged"] >= 15
    assert (counts["faithful flagged"], counts["faithful"]) == (0, 15)


def test_offline_templatize_keeps_its_figures():
    counts = measure_values(read_set(FOLDER / "values.toml")["case"], [])
    assert counts["found"] >= 71
    assert counts["shown"] >= 79
    assert counts["proposed"] - counts["good"] <= 10


def test_the_answers_to_the_pairs_still_verify_and_name_the_changes(tmp_path):
    """After a change to the comparing prompt, a model has to answer its new requests."""
    answers = shutil.copytree(FOLDER / "pairs", tmp_path / "pairs")
    counts = comparison.measure(read_set(FOLDER / "pairs.toml")["pair"], answers, [])
    assert (counts["unanswered"], counts["not compared"]) == (0, 0)
    assert (counts["named"], counts["faithful flagged"], counts["faithful"]) == (30, 0, 20)


def test_only_a_verified_quote_of_the_slip_names_a_change(tmp_path):
    old, new = (
        f"system: Be kind. Pay {word} delivery.\nmessages: [{{role: user, content: Hello}}]\n"
        for word in ("after", "before")
    )
    pair = {"old": old, "new": new, "faithful": False, "label": "turned round", "slip_old": "after"}
    comparison.write_requests([pair], tmp_path)
    (request,) = tmp_path.iterdir()
    assert "turned round" not in request.read_text("utf-8")

    def score(quote):
        found = {"old": quote, "new": "", "effect": "It differs.", "requested": False}
        answer = tmp_path / request.name.replace("request", "answer")
        answer.write_text(json.dumps({"differences": [found]}), "utf-8")
        counts = comparison.measure([pair], tmp_path, [])
        return counts["named"], counts["changed flagged"], counts["unanswered"]

    assert [score(quote) for quote in ("Pay after", "Be kind", "Pay later")] == [
        (1, 1, 0),
        (0, 1, 0),
        (0, 0, 1),
    ]
