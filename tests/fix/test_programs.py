"""A move never breaks a program: generated programs run before and after it."""

import os
import random

import pytest

from tests.fix.programs import LANGUAGES, MOVES, generate, run_all

PROGRAMS = int(os.environ.get("PROMPTLINT_TEST_PROGRAMS", "20"))


def without(request, *keys):
    return {key: value for key, value in request.items() if key not in keys}


def allowed_results(vendor, old):
    """The requests that a move may make of one, with the fully repaired request first."""
    moved = old | {"model": MOVES[vendor][1]}
    if vendor == "anthropic":
        return [without(moved, "temperature"), moved]
    renamed = without(moved, "max_tokens") | {"max_completion_tokens": old["max_tokens"]}
    off = {"reasoning_effort": "none"}
    return [
        *(renamed | off, without(renamed, "temperature"), renamed),
        *(moved | off, without(moved, "temperature"), moved),
    ]


@pytest.mark.parametrize("vendor", MOVES)
@pytest.mark.parametrize("language", LANGUAGES.values(), ids=LANGUAGES)
def test_requests_differ_only_as_the_move_says(project, language, vendor):
    project.init()
    is_inline = {}
    for seed in range(PROGRAMS):
        dice = random.Random(f"{seed}{vendor}{language.suffix}")
        files, inline = generate(dice, language, vendor, f"p{seed}")
        is_inline[f"p{seed}_main{language.suffix}"] = inline
        for path, text in files.items():
            project.write(path, text.encode())
    old_id, new_id = MOVES[vendor]

    before = run_all(language, project.path)
    result = project.run("fix", "--unsafe", "--verbose", "--from", old_id, "--model", new_id)
    after = run_all(language, project.path)

    left = result.out.partition("Still to look at:")[2]
    assert before.keys() == after.keys() == is_inline.keys()
    for path, events in before.items():
        for old, new in zip(events, after[path], strict=True):
            if old.get("request", {}).get("model") != old_id:
                assert new == old, project.read(path)
                continue
            repaired, *others = allowed_results(vendor, old["request"])
            if new["request"] != repaired:
                assert new["request"] in others, project.read(path)
                assert not is_inline[path], project.read(path)
                assert f" {path.partition('_')[0]}_" in left, project.read(path)
